"""Small files in shapes that people really have. index.tsv gives each one's flags and its right reading."""

import csv
import json
import re
from collections import Counter
from pathlib import Path

import pytest

import graphforge as gf
from graphforge.cli import main

FOLDER = Path(__file__).with_name("awkward")
INDEX = [
    row | {"folder": folder}
    for folder in (FOLDER, FOLDER / "reading")
    for row in csv.DictReader((folder / "index.tsv").read_text(encoding="utf-8").splitlines(), delimiter="\t")
]


@pytest.mark.parametrize("row", INDEX, ids=lambda row: row["file"])
def test_each_file_is_read_rightly_or_its_fault_is_named(row, capsys, monkeypatch):
    monkeypatch.chdir(row["folder"])
    code = main(["info", row["file"], "--json", *row["flags"].split()])
    out, said = capsys.readouterr()
    # A refusal or a warning may stand for the right reading. An ordinary note may not.
    if re.escape(row["file"]) not in row["or_says"]:  # The file's name must not pass for the cause.
        said = said.replace(row["file"], "")
    complaints = re.findall(r"^(?:error|warning): .*", said, re.M)
    if row["or_says"] and any(re.search(row["or_says"], complaint) for complaint in complaints):
        assert code == (2 if complaints[-1].startswith("error") else 0)
        return
    assert code == 0, said
    facts = json.loads(out)
    found = {"vertices": str(facts["nodes"]), "edges": str(facts["edges"])}
    found |= {"directed": "yes" if facts["directed"] else "no", "weights": ",".join(facts["weights"]) or "-"}
    expected = {key: row[key] for key in found if row[key]}
    assert expected
    assert {key: found[key] for key in expected} == expected


@pytest.mark.parametrize(
    ("name", "label", "counts"),
    [
        ("bool.graphml", "smoker", {"true": 12, "false": 12}),
        ("ent.gml", "k", {"R&D": 6, "café": 6, "A&notB": 3, "x&copy=1": 3}),
        ("mergedlabel9.xlsx", "team", {"red": 5, "blue": 4}),
        ("partfirst.paj", "sex.clu", {1: 3, 2: 3}),
    ],
)
def test_labels_follow_the_formats_own_rules(name, label, counts):
    assert Counter(gf.read(FOLDER / name).labels[label].tolist()) == counts


def test_an_inner_graph_has_its_own_direction():
    graph = gf.read(FOLDER / "nested.graphml")
    assert graph.directed
    assert sorted(graph.names[graph.edges].tolist()) == [["c", "g::a"], ["g::a", "c"], ["g::a", "g::b"]]


@pytest.mark.parametrize("name", ["type", "id", "label", "start", "weight"])
def test_gexf_keeps_columns_with_the_names_of_its_own_attributes(tmp_path, name):
    real = gf.read(FOLDER / "type_weight.csv")
    real = real.with_weights({name: real.weights["type"]}).with_labels({name: list("xxyyx")})
    gf.write(real, tmp_path / "g.gexf")
    back = gf.read(tmp_path / "g.gexf", labels=[name], weights=[name])
    assert (back.directed, back.edges.tolist(), back.labels[name].tolist()) == (True, real.edges.tolist(), [*"xxyyx"])
    assert back.weights[name].tolist() == real.weights[name].tolist()


def test_a_column_name_is_guarded_like_a_cell(tmp_path):
    gf.write(gf.read(FOLDER / "formula_header.csv"), tmp_path / "g.csv")
    assert (tmp_path / "g.csv").read_text().startswith("source,target,'=1+1\n")
    assert list(gf.read(tmp_path / "g.csv").weights) == ["=1+1"]
