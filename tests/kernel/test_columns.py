"""Features, edge labels and times on their way through the kernel."""

from pathlib import Path

import attrs
import numpy as np
import pyarrow as pa
import pytest
from scipy.sparse import csr_array

import graphforge as gf
from graphforge.testing import example_graph, with_edge_labels, with_features, with_times
from graphforge.testing.scaffold import create
from graphforge.testing.subject import content

pytestmark = pytest.mark.filterwarnings("ignore::graphforge.GraphforgeWarning")
PATH = gf.Graph.from_edges([(0, 1), (1, 2), (2, 3)])
SAVED = sorted((Path(__file__).parents[1] / "models").glob("v*/features/*.gfm"))


@pytest.fixture(scope="module")
def full():
    return with_times(with_edge_labels(with_features(example_graph())))


def test_rows_are_sorted_and_summed_and_leave_the_graph_simple():
    log = PATH.with_rows(gf.Rows([2, 0, 2, 2], {"t": list("abaa")}, {"w": [1, 2, 9, 4]}, np.array([7, 5, 3, 6])))
    assert (log.edges.tolist(), log.weights["w"].tolist()) == ([[0, 1], [2, 3]], [2, 14])
    assert (log.rows.edge.tolist(), log.rows.weights["w"].tolist()) == ([1, 0, 1, 1], [9, 2, 4, 1])
    typical = log.untimed()
    assert (typical.edge_labels["t"].tolist(), typical.rows.weights["w"].tolist()) == (["b", "a"], [2, 4])
    assert log.with_weights({**log.weights, "v": [1, 6]}).rows.weights["v"].tolist() == [2, 1, 2, 2]
    assert log.with_weights(log.weights).rows.weights["w"].tolist() == [9, 2, 4, 1]


@pytest.mark.parametrize(
    ("column", "message"),
    [
        ([1, 2, np.inf, 4], "is inf on vertex 2"),
        ([1, 2, 3], "3 rows for 4 vertices"),
        (list("abcd"), "must hold numbers"),
        ([[0, 1], [2, 3], [4, 5], [6, np.nan]], "is nan on vertex 3"),
        (csr_array([[0, 1], [0, 0], [-np.inf, 5], [6, 0]]), "is -inf on vertex 2"),
    ],
)
def test_a_bad_feature_is_named(column, message):
    with pytest.raises(gf.InputError, match=message):
        PATH.with_features({"x": column})


def test_an_older_recipe_drops_no_column(full):
    fake = gf.fit(full, "cl+independent+mean", seed=0).sample(1, scale=2)
    assert [list(table.column_names) for table in fake.to_arrow()] == [t.column_names for t in full.to_arrow()]
    assert fake.features["words"].shape == (80, 24)


def test_structural_parts_are_not_shown_the_further_columns(full):
    @attrs.frozen
    class Pruning:
        def fit(self, graph, rng):
            return gf.fit(attrs.evolve(graph, edges=graph.edges[:50], weights={}), "er", seed=0).fitted("proposer")

    assert gf.fit(full, Pruning(), seed=0).sample(1).timed


def test_weights_are_tied_to_types_and_saved(toy, tmp_path):
    real = with_edge_labels(toy())
    size = np.where(real.edge_labels["channel"] == "visit", 1000, 1) * real.rows.weights["calls"]
    model = gf.fit(real.with_rows(attrs.evolve(real.rows, weights={"size": size})), "er+mean", seed=0)
    model.save(tmp_path / "m.gfm")
    fake = gf.load(tmp_path / "m.gfm").sample(1)
    assert np.array_equal(fake.rows.weights["size"] > 500, fake.edge_labels["channel"] == "visit")
    assert content(fake) == content(model.sample(1))
    assert model.replace(edge_labels=None).sample(1).weights["size"].max() < 500


def test_more_types_than_layers_all_get_weights(toy):
    real = toy()
    real = real.with_rows(gf.Rows(np.arange(real.n_edges), {"t": np.arange(real.n_edges) % 50}, real.weights))
    model = gf.fit(real, "er+type-sets+mean", seed=0)
    fake = model.sample(1)
    assert (len(model.fitted("weights").states), len(set(fake.edge_labels["t"]))) == (33, 50)
    assert fake.rows.weights["minutes"].min() > 0


def test_parts_bring_their_columns_to_another_model(full):
    bare, rich = gf.fit(gf.read("karate"), "er", seed=0), gf.fit(full, "er", seed=0)
    fake = bare.replace(features=rich, edge_labels=rich).sample(1)
    assert (list(fake.features), list(fake.edge_labels), list(fake.rows.weights)) == (
        [*full.features],
        ["channel"],
        ["weight"],
    )
    assert rich.replace(features=None, timing=None, edge_labels=None).sample(1).rows is None


def test_a_population_keeps_every_column():
    graphs = [with_times(with_edge_labels(with_features(example_graph(n_nodes=n, seed=n)))) for n in (30, 40)]
    fake = gf.fit(graphs, "er", seed=0).sample(1)
    assert (len(fake.features), list(fake.edge_labels), fake.timed) == (4, ["channel"], True)
    with pytest.raises(gf.InputError, match=r"graph 2 is .* but graph 1 is .*features"):
        gf.fit([graphs[0], example_graph()], "er", seed=0)


def test_a_folder_of_shards_holds_every_column_and_is_mended(full, tmp_path):
    model, sizes = gf.fit(full, "er", seed=0), {"size": 6000, "shard_edges": 10_000}
    manifest, shards = model.write_shards(tmp_path / "big", 1, **sizes), list(model.sample_batches(1, **sizes))
    (tmp_path / "big" / manifest["vectors"]["words"]).unlink()
    with pytest.raises(gf.InputError, match=r"lacks _nodes\.features\.npz"):
        gf.read(tmp_path / "big")
    model.write_shards(tmp_path / "big", 1, **sizes)
    back = gf.read(tmp_path / "big")
    assert len(shards) > 1
    assert (back.n_edges, len(back.rows)) == (manifest["edges"], manifest["rows"])
    assert np.array_equal(back.times["time"], np.sort(np.concatenate([shard.times["time"] for shard in shards])))
    assert (back.features["words"] != shards[0].features["words"]).nnz == 0
    assert np.array_equal(back.features["score"], shards[1].features["score"], equal_nan=True)


def test_a_duration_without_times_is_reported():
    with pytest.warns(gf.GraphforgeWarning, match="duration has no effect"):
        gf.fit(example_graph(), "er", seed=0).sample(1, duration=2)


def channels(graph, edge):
    return gf.Rows(edge, {"channel": ["mail"] * len(edge)})


@pytest.mark.parametrize(
    ("kind", "function", "message"),
    [
        ("features", lambda graph: {"age": np.ones(graph.n_nodes)}, "expected the feature columns"),
        ("edge_labels", lambda graph: {"channel": []}, "expected Rows"),
        ("edge_labels", lambda graph: channels(graph, np.arange(1, graph.n_edges)), "edge 0 has no row"),
        ("edge_labels", lambda graph: channels(graph, np.arange(2 * graph.n_edges) // 2), "two rows with the same"),
        ("timing", lambda graph: gf.Events([len(graph.rows)], [0]), "Events.row names"),
        ("timing", lambda graph: gf.Events([0, 1], [0.5, 1]), "whole ticks"),
    ],
)
def test_a_faulty_part_is_blamed(full, kind, function, message):
    with pytest.raises(gf.PluginError, match=message):
        gf.fit(full, ["er+independent+mean", gf.as_part(function, kind)], seed=0).sample(1)


@pytest.mark.parametrize("kind", ["features", "edge_labels", "timing", "private"])
def test_a_scaffold_passes_its_conformance_cases(kind, tmp_path, monkeypatch, scratch_registry):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path / create(f"new_{kind}", kind) / "src")
    gf.register("fresh", __import__(f"new_{kind}.part").part.Part, kind)
    assert {case.run() for case in gf.testing.cases("fresh", kind)} == {None}


@pytest.mark.parametrize("path", SAVED, ids=lambda path: path.stem)
def test_saved_models_open(path):
    fake = gf.load(path).sample(1)
    assert (list(fake.features), list(fake.edge_labels)) == (["age", "score", "words", "embedding"], ["channel"])
    assert list(fake.rows.weights) == ["calls", "minutes"]


def test_every_built_in_has_a_saved_model():
    assert {*gf.plugins("features"), *gf.plugins("edge_labels")} <= {n for path in SAVED for n in path.stem.split("+")}


def test_a_two_mode_sample_keeps_each_side_in_its_column():
    rng = np.random.default_rng(0)
    table = pa.table(
        {name: rng.integers(count, size=400) for name, count in (("user", 60), ("item", 30), ("time", 999))}
    )
    model = gf.fit(gf.read(table, bipartite=True, time="time", directed=False), "cl+agm", seed=0)
    for sample in (model.sample(1), *model.sample_batches(1)):
        assert np.mean(sample.labels["side"][sample.edges] == [1, 2]) == 1
