"""The overlap against samples whose true share of real edges is known."""

import networkx as nx
import numpy as np
import pytest

import graphforge as gf
from graphforge.toolkit import edge_keys, simple_edges, wire
from graphforge_evaluators.isomorphism import is_copy
from graphforge_evaluators.overlap import _with_the_degrees_of, shared_edges


def bare(graph):
    return gf.Graph.from_edges(list(nx.convert_node_labels_to_integers(graph).edges), len(graph))


def renumbered(graph, extra=0):
    order = np.random.default_rng(0).permutation(graph.n_nodes + extra)
    return gf.Graph.from_edges(order[graph.edges[::-1]], len(order), graph.directed)


def rewired(graph, share):
    """Wire a share of the edges afresh, keeping the degrees."""
    rng = np.random.default_rng(1)
    moved, kept = np.split(rng.permutation(graph.edges), [round(share * graph.n_edges)])
    fresh = wire(np.bincount(moved.ravel(), minlength=graph.n_nodes), None, rng)
    return gf.Graph(graph.n_nodes, simple_edges(np.concatenate([kept, fresh]), directed=False))


def facts(real, synthetic, evaluator="overlap"):
    return gf.compare(real, synthetic, [evaluator]).to_dict()


@pytest.fixture(scope="module")
def real():
    return bare(nx.powerlaw_cluster_graph(600, 6, 0.5, seed=0))


COPIES = {
    "edge": nx.path_graph(2),
    "star": nx.star_graph(3000),
    "clique": nx.complete_graph(5),
    "karate": nx.karate_club_graph(),
    "grid": nx.grid_2d_graph(50, 50),
    "torus": nx.grid_2d_graph(9, 11, periodic=True),
    "regular": nx.random_regular_graph(3, 200, seed=0),
    "tree": nx.balanced_tree(3, 7),
    "triangles": nx.disjoint_union_all([nx.complete_graph(3)] * 30),
}


@pytest.mark.parametrize("name", COPIES)
def test_a_renumbered_copy_gives_everything_back(name):
    graph = bare(COPIES[name])
    assert facts(graph, renumbered(graph, extra=3))["overlap"] == 1


def test_graphs_that_look_alike_from_every_vertex_are_not_copies():
    assert not is_copy(bare(nx.grid_2d_graph(6, 8, periodic=True)), bare(nx.grid_2d_graph(4, 12, periodic=True)))


@pytest.mark.parametrize("moved", [0.02, 0.1, 0.25])
def test_a_partly_rewired_copy_gives_back_what_it_kept(real, moved):
    sample = rewired(real, moved)
    kept = np.isin(edge_keys(real.edges, False), edge_keys(sample.edges, False)).mean()
    found = facts(real, renumbered(sample))
    assert 0.8 * kept < found["overlap"] < kept + 0.03
    assert found["is_near_twin"]


def test_the_numbering_makes_no_difference(real):
    sample = rewired(real, 0.5)
    assert facts(real, sample)["overlap"] == pytest.approx(facts(renumbered(real), renumbered(sample))["overlap"])


def test_the_match_is_not_fitted_to_the_edges_that_score_it():
    """Scored on the edges that voted, these unrelated graphs would share about a fifth."""
    first, second = (bare(nx.gnm_random_graph(500, 2500, seed)) for seed in range(2))
    found = facts(first, second)
    assert max(found["overlap"], found["overlap_by_chance"]) < 2.5 * nx.density(first.to_networkx())
    assert not found["is_near_twin"]


def test_a_random_graph_with_the_same_degrees_lies_at_chance(real):
    found = facts(real, rewired(real, 1))
    assert found["overlap"] == pytest.approx(found["overlap_by_chance"], abs=0.025)


def test_the_vertex_counts_may_differ(real):
    fewer = gf.Graph(550, real.edges[real.edges.max(axis=1) < 550])
    assert facts(real, renumbered(fewer))["overlap"] == pytest.approx(fewer.n_edges / real.n_edges, abs=0.08)
    assert facts(fewer, renumbered(real))["overlap"] > 0.9


def test_direction_is_ignored(real):
    mutual = gf.Graph.from_edges(np.vstack([real.edges, real.edges[:, ::-1]]), directed=True)
    assert facts(mutual, renumbered(real))["overlap"] == 1


def test_the_twin_in_a_set_is_found(toy, real):
    reals = [toy(seed=0), real, toy(seed=1)]
    found = facts(reals, [*(toy(seed=seed) for seed in range(2, 8)), rewired(real, 0.02)], "overlap(samples=3)")
    assert found["overlap"] > 0.9
    assert found["overlap_remark"] == "3 of the 7 samples matched"


def test_what_is_not_matched_is_said(real, toy):
    for sample, evaluator, remark in [
        (toy(), "overlap", "the edge counts differ"),
        (gf.Graph.from_edges([], 600), "overlap", "no edges"),
        (real, "overlap(max_edges=1000)", f"overlap(max_edges={real.n_edges})"),
    ]:
        comparison = gf.compare(real, sample, [evaluator])
        assert comparison.overlap is comparison.overlap_by_chance is None
        assert remark in str(comparison).partition("overlap not measured")[2]
    assert facts(real, [real] * 4, "overlap(max_edges=12000)")["overlap_remark"] == "2 of the 4 samples matched"


def test_the_leaves_of_a_hub_are_spread_over_those_of_its_partner():
    stars = bare(nx.disjoint_union_all([nx.star_graph(leaves) for leaves in range(100, 200, 10)]))
    assert facts(stars, renumbered(gf.Graph(stars.n_nodes, stars.edges[1:])))["overlap"] > 0.95


@pytest.mark.parametrize("hub", [0, 20_000])
def test_the_random_graph_beside_a_large_one_has_its_degrees_and_not_its_edges(hub):
    pairs = np.random.default_rng(0).integers(30_000, size=(60_000, 2))
    pairs[:hub, 0] = 0
    real = gf.Graph(30_000, simple_edges(pairs, directed=False))
    made = _with_the_degrees_of(real, np.random.default_rng(1))
    assert np.abs(made.degrees() - real.degrees()).sum() <= (0 if hub else 0.01 * real.n_edges)
    assert np.isin(*(edge_keys(graph.edges, False) for graph in (made, real))).mean() < (0.3 if hub else 0.001)


def test_a_match_in_parts_is_the_match_made_whole(real, monkeypatch):
    sample = renumbered(rewired(real, 0.3))
    whole = shared_edges(real, sample, np.random.default_rng(0))
    monkeypatch.setattr("graphforge_evaluators.matching._ENTRIES_IN_A_PART", 100)
    assert shared_edges(real, sample, np.random.default_rng(0)) == whole > 0.5


def test_a_large_random_graph_gives_as_much_after_one_round_as_after_all_and_a_large_twin_gets_them_all():
    large = bare(nx.powerlaw_cluster_graph(5100, 10, 0.5, seed=0))
    found, rng = facts(large, renumbered(rewired(large, 0.3))), np.random.default_rng(0)
    in_full = shared_edges(large, _with_the_degrees_of(large, rng), rng)
    assert large.n_edges > 50_000
    assert found["overlap_by_chance"] == pytest.approx(in_full, abs=0.005)
    assert found["overlap"] > 0.65
