"""What graphforge writes reads back as it was, or it says how; what it could not write is refused before the fit."""

import json
import re
import shlex

import numpy as np
import pytest

import graphforge as gf
from graphforge.cli import main


def ring(n):
    return gf.Graph.from_edges([(v, (v + 1) % n) for v in range(n)])


def columns(graph):
    return [list(getattr(graph, kind)) for kind in ("labels", "features", "weights", "edge_labels", "times")]


ROWS = gf.Rows(np.arange(12), {"kind": gf.Label.of([1, 2] * 6)}, {"km": np.arange(12) % 5 + 1}, np.arange(12))
MISTAKEN = {
    "a feature with few values": ring(90).with_features({"age": 20 + np.arange(90) % 25}),
    "a label with many": ring(12).with_labels({"room": np.arange(12) % 7, "wing": list("abcdef") * 2}),
    "a label of fractions": ring(12).with_labels({"dose": [0.5, 1.5] * 6}).with_features({"x": np.arange(12) / 7}),
    "a feature named like an id": ring(12).with_features({"price_index": np.arange(12) * 3}),
    "a weight named like a time": ring(12).with_weights({"year": np.arange(12) + 1990, "km": np.arange(12) + 0.5}),
    "rows": ring(12).with_rows(ROWS),
}


@pytest.mark.parametrize("ending", ["csv", "parquet", "graphml"])
@pytest.mark.parametrize("case", MISTAKEN)
def test_writing_names_the_arguments_that_read_it_back(tmp_path, capsys, case, ending):
    gf.write(graph := MISTAKEN[case], path := tmp_path / f"g.{ending}")
    advice = re.search(f"to read g.{ending} back with the same columns, give (.*)", capsys.readouterr().err)[1]
    assert columns(gf.read(path)) != columns(graph)
    assert columns(gf.read(path, **eval(f"dict({advice})"))) == columns(graph)


def test_nothing_is_said_if_the_guess_is_right(tmp_path, capsys):
    graph = ring(12).with_labels({"team": [1, 2] * 6}).with_features({"x": np.arange(12) / 7})
    gf.write(graph, tmp_path / "g.csv")
    assert capsys.readouterr().err == ""
    assert columns(gf.read(tmp_path / "g.csv")) == columns(graph)


def test_times_and_edge_labels_that_pass_for_nothing_else_are_left_to_the_reader(tmp_path, capsys):
    rows = gf.Rows(np.arange(12), {"kind": gf.Label.of(["web", "shop"] * 6)}, times=np.arange(12))
    gf.write(ring(12).with_rows(rows), tmp_path / "g.csv")
    assert capsys.readouterr().err == ""
    gf.read(tmp_path / "g.csv")
    assert re.search(r"time='time'(.|\n)*edge_labels=\['kind'\]", capsys.readouterr().err)


def test_a_scaled_sample_comes_with_its_flags(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    gf.write(ring(40).with_labels({"my team": [1, 2] * 20}).with_features({"age": 20 + np.arange(40) % 25}), "g.csv")
    assert main(["synth", "g.csv", "-m", "er", "--scale", "5", "--seed", "1", "-o", "fake.csv"]) == 0
    advice = re.search("to read fake.csv back with the same columns, give (.*)", capsys.readouterr().err)[1]
    assert advice == "--label 'my team' --feature age"
    assert main(["info", "fake.csv", "--json", *shlex.split(advice)]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert (facts["labels"], facts["features"]) == (["my team"], ["age"])


@pytest.fixture
def clashing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = "".join(f"{v},{(v + 1) % 20},{'web' if v % 2 else 'shop'},{1 + v % 3}\n" for v in range(20))
    (tmp_path / "g.csv").write_text("a,b,source,target\n" + rows)
    return ["g.csv", "--source", "a", "--target", "b"]


@pytest.mark.parametrize("output", ["fake.csv", "fake.parquet", "fake.json"])
@pytest.mark.parametrize(
    ("name", "flags"), [("source", ["--edge-label", "source", "--no-weights"]), ("target", ["--weight", "target"])]
)
def test_a_column_named_like_an_end_is_refused_before_the_fit(clashing, capsys, monkeypatch, name, flags, output):
    monkeypatch.setattr(gf, "fit", lambda *args, **kwargs: pytest.fail("the fit began"))
    assert main(["synth", *clashing, *flags, "-o", output]) == 2
    assert re.search(f"error: cannot write {output}: .*'{name}'.*rename", capsys.readouterr().err)


def test_such_a_column_gets_a_warning_and_can_go_where_its_name_is_free(clashing):
    with pytest.warns(gf.GraphforgeWarning, match="the column 'target' cannot be written"):
        assert list(gf.read("g.csv", source="a", target="b").weights) == ["target"]
    assert main(["synth", *clashing, "-m", "er", "--seed", "1", "-o", "fake.graphml"]) == 0
    assert main(["fit", *clashing, "-m", "er", "--seed", "1", "-o", "model.gfm"]) == 0


@pytest.mark.parametrize("with_vertices", [True, False])
@pytest.mark.parametrize(
    ("header", "flags"),
    [
        ("payer,payee\n", ["--source", "payer", "--target", "payee"]),
        ("", ["--source", "column1", "--target", "column2"]),
        ("", ["--no-header"]),
    ],
)
def test_compare_keeps_the_real_files_flags_from_our_sample(
    tmp_path, capsys, monkeypatch, header, flags, with_vertices
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "real.csv").write_text(header + "".join(f"{u},{v}\n" for u, v in ring(20).edges))
    gf.write(ring(20), "fake.csv")
    if not with_vertices:
        (tmp_path / "fake.nodes.csv").unlink()
    seen, compare = [], gf.compare
    monkeypatch.setattr(
        gf, "compare", lambda reals, fakes, *a, **k: seen.extend(fakes) or compare(reals, fakes, *a, **k)
    )
    assert main(["compare", "real.csv", "fake.csv", *flags]) == 0
    assert "header" not in capsys.readouterr().err
    assert (seen[0].n_nodes, seen[0].n_edges) == (20, 20)
