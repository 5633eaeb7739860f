"""What is not read is called by its name, promptly, and under the name that the user gave it."""

import gzip
import subprocess
import sys
import zipfile

import pytest

import graphforge as gf
from graphforge.cli import main

LFS = b"version https://git-lfs.github.com/spec/v1\noid sha256:ab\nsize 12\n"
XGMML = b'<?xml version="1.0"?>\n<graph label="x"\n xmlns="http://www.cs.rpi.edu/XGMML"><node id="1"/></graph>'
LINKS = b"<x:a> <x:p> <x:b> .\n<x:b> <x:p> <x:c> .\n"


@pytest.mark.parametrize("name", ["g", "g.csv", "g.json", "g.graphml", "g.xlsx", "g.txt.gz"])
@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b'[{"numberVerification": []}]', "CX.*export GraphML"),
        (b'[{"CXVersion": "2.0"}]', "CX.*export GraphML"),
        (b'[{"nodes": [{"@id": 0}]}]', "CX.*export GraphML"),
        (XGMML, "XGMML.*export GraphML"),
        (LINKS + b'<x:a> <x:p> "ash"@en .\n', "N-Triples.*keep only"),
        (b"@prefix x: <x:> .\nx:a x:p x:b .\n", "Turtle"),
        (bytes.fromhex("d0cf11e0a1b11ae1") + bytes(600), r"\.xls\).*save it as \.xlsx"),
        (LFS, "LFS pointer.*git lfs pull"),
        (b"nodedef>name VARCHAR\na\n", "GDF.*Gephi"),
        (b"\n<!DOCTYPE html>\n<html></html>", "web page"),
        (b'<?xml version="1.0"?>\n<osm></osm>', "neither GraphML nor GEXF"),
        (b"{'nodes': [{'id': 0}]}", "Python.*json.dump"),
    ],
)
def test_a_file_is_refused_by_name_with_the_way_forward(tmp_path, name, content, said):
    (tmp_path / name).write_bytes(gzip.compress(content) if name.endswith("gz") else content)
    with pytest.raises(gf.InputError, match=f"{name} is .*{said}"):
        gf.read(tmp_path / name)


def test_a_table_of_vertices_is_refused_too(tmp_path):
    (tmp_path / "people.csv").write_bytes(LFS)
    with pytest.raises(gf.InputError, match=r"people\.csv is a Git LFS pointer"):
        gf.read("karate", nodes=tmp_path / "people.csv")


@pytest.mark.parametrize(("name", "content"), [("g.nt", LINKS), ("g.xls", b"from\tto\na\tb\nb\tc\n")])
def test_a_table_under_such_an_ending_is_read(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    assert gf.read(tmp_path / name).n_edges == 2


@pytest.mark.parametrize(
    ("edges", "beside", "one", "many", "said"),
    [
        ("edge.csv", "num-node-list.csv", "4\n", "2\n2\n", "2 graphs of an OGB"),
        ("X_A.txt", "X_graph_indicator.txt", "1\n1\n1\n1\n", "1\n1\n2\n2\n", "2 graphs of a TUDataset"),
    ],
)
def test_many_graphs_are_not_merged_into_one(tmp_path, edges, beside, one, many, said):
    (tmp_path / edges).write_text("1,2\n3,4\n")
    (tmp_path / beside).write_text(one)
    assert gf.read(tmp_path / edges).n_edges == 2
    (tmp_path / beside).write_text(many)
    with pytest.raises(gf.InputError, match=said):
        gf.read(tmp_path / edges)


def test_an_outside_plugin_may_refuse_a_kind_or_take_over_a_refused_one(tmp_path, scratch_registry):
    class Secret:
        def check(self, path, content):
            raise gf.InputError(f"{path.name} is secret")

    class Xgmml:
        def read(self, path, options):
            return gf.Graph.from_edges([(0, 8)])

    gf.register("secret", gf.Plugin("secret", Secret, signature="TOP SECRET"), kind="refusal")
    gf.register("mine", gf.Plugin("mine", Xgmml, signature="(?s).*XGMML"), kind="format")
    (tmp_path / "g.txt").write_text("TOP SECRET\na b\n")
    with pytest.raises(gf.InputError, match=r"g\.txt is secret"):
        gf.read(tmp_path / "g.txt")
    (tmp_path / "g.xgmml").write_bytes(XGMML)
    assert gf.read(tmp_path / "g.xgmml").n_nodes == 9


@pytest.mark.parametrize(
    ("text", "hinted"),
    [
        ("ann bo cy\nbo dee\n", True),
        ("u1 i4 i7\nu2 i4\n", True),
        ("source,target\n1,2\n2,3,4\n", False),
        ("It was a dark night\nand nobody came\nto read the file at all\n", False),
        ("def f(x):\n    y = [x, 1]\n    return y + 2 * x\n", False),
    ],
)
def test_only_what_could_be_an_adjacency_list_gets_that_hint(tmp_path, text, hinted):
    (tmp_path / "g.txt").write_text(text)
    with pytest.raises(gf.InputError, match="cells, found") as refusal:
        gf.read(tmp_path / "g.txt")
    assert ("adjacency" in str(refusal.value).replace(str(tmp_path), "")) == hinted


@pytest.mark.parametrize("name", ["g.csv.gz", "g.zip"])
@pytest.mark.parametrize("people", ["name\ncafé\nbo\n", "name\ncafé\ncafé\n"])
def test_messages_name_the_users_files(tmp_path, monkeypatch, capsys, name, people):
    monkeypatch.chdir(tmp_path)
    edges = "boss,worker\ncafé,bo\n".encode("cp1252")
    (tmp_path / "g.csv.gz").write_bytes(gzip.compress(edges))
    (tmp_path / "people.csv.gz").write_bytes(gzip.compress(people.encode("cp1252")))
    with zipfile.ZipFile("g.zip", "w") as archive:
        archive.writestr("inner/edges.csv", edges)
    main(["info", name, "--nodes", "people.csv.gz"])
    lines = [line.removeprefix("warning: ").removeprefix("error: ") for line in capsys.readouterr().err.splitlines()]
    assert len(lines) > 3
    assert {line.split()[0].rstrip(":,") for line in lines} == {name, "people.csv.gz"}


LONG_LINES = [
    ("g.txt", "{}x\n", "1"),
    ("g.txt", "{}x\n", ", {'a"),
    ("g.txt", "{}x\n", "(a, "),
    ("g.txt", 'a b\nc d{}x"\n# x\n', " "),
    ("g.txt", 'a b\nc d{}x"\n', " # "),
    ("g.txt", "a b {{'w': 1, {}x}}\n", "a"),
    ("g.txt", "a b {{'w': 1, {}x}}\n", "a: ("),
    ("g.txt", "a b {{}}\n{}x}}\n", "a,"),
    ("g.csv", "{}x,b,c\n1,2,3\n", ":START_ID("),
    ("g.csv", "{}x,b,c\n1,2,3\n", "1"),
    ("g.adjlist", "a {}x\n", "( "),
]
READ_ALL = """
import contextlib, sys, graphforge as gf
for path in sys.argv[1:]:
    with contextlib.suppress(gf.InputError):
        gf.read(path)
"""


def test_one_long_line_does_not_hang_the_reader(tmp_path):
    """The limit only ends a hang: all of these take seconds, and work that grows with the square takes minutes."""
    paths = [tmp_path / f"{index}{name}" for index, (name, _, _) in enumerate(LONG_LINES)]
    for path, (_, text, unit) in zip(paths, LONG_LINES, strict=True):
        path.write_text(text.format(unit * (400_000 // len(unit) if unit.strip() in ("", "1", "a") else 30_000)))
    subprocess.run([sys.executable, "-c", READ_ALL, *paths], check=True, capture_output=True, timeout=120)
