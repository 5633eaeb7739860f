import networkx as nx
import numpy as np
import pytest

import graphforge as gf
from graphforge_auto import preset


def recipe(graph):
    return gf.part("auto").recipe([graph if isinstance(graph, gf.Graph) else gf.as_graph(graph)])


GRID = gf.as_graph(nx.convert_node_labels_to_integers(nx.grid_2d_graph(30, 30)))
CHESSBOARD = np.add(*np.divmod(np.arange(900), 30)) % 2


@pytest.mark.parametrize(
    ("graph", "expected"),
    [
        (nx.karate_club_graph(), "mosaic(effort=4)+pooled+rules"),
        (nx.random_regular_graph(3, 3000, seed=0), "mosaic(effort=4)"),
        (GRID, "spatial"),
        (nx.path_graph(2), "mosaic(effort=4)"),
        (nx.star_graph(60), "mosaic(effort=4)"),
        (nx.balanced_tree(2, 6), "mosaic(effort=4)+acyclic"),
        (GRID.with_labels({"zone": np.arange(900) // 300}), "spatial+arrange"),
        (GRID.with_labels({"side": CHESSBOARD}), "mosaic(effort=4)"),
        (nx.gn_graph(100, seed=0), "mosaic(effort=4)+acyclic"),
        (nx.gnm_random_graph(100, 400, seed=0, directed=True), "mosaic(effort=4)"),
    ],
)
def test_the_choice_suits_the_input(graph, expected):
    assert recipe(graph) == expected


def test_a_large_input_is_polished_less_and_the_reason_is_given(monkeypatch, capsys):
    monkeypatch.setattr(preset, "_SMALL_EDGES", 50)
    assert recipe(nx.karate_club_graph()) == "mosaic+pooled+rules"
    assert "to save time on 78 edges" in capsys.readouterr().err


def test_an_acyclic_input_gives_acyclic_samples():
    edges = [(v, u) for u, v in map(sorted, nx.powerlaw_cluster_graph(300, 3, 0.5, seed=0).edges)]
    fake = gf.fit(gf.Graph.from_edges(edges, directed=True), seed=0).sample(1)
    assert nx.is_directed_acyclic_graph(fake.to_networkx())
    assert fake.n_edges == pytest.approx(len(edges), rel=0.02)


def test_a_tree_gives_forests():
    assert nx.is_forest(gf.fit(nx.barabasi_albert_graph(500, 1, seed=1), seed=0).sample(1).to_networkx())


def test_a_set_is_spatial_only_if_every_member_is():
    assert gf.part("auto").recipe([GRID, gf.as_graph(nx.barabasi_albert_graph(100, 2, seed=0))]) == "mosaic(effort=4)"


def test_the_default_shards():
    model = gf.fit(gf.read("lesmis"), seed=0)
    assert sum(shard.n_edges for shard in model.sample_batches(1, scale=5)) == pytest.approx(5 * 254, rel=0.03)
