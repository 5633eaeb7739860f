from math import comb

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import graphforge as gf
from graphforge.toolkit import reverse_edges
from graphforge_counts.extending import check_count
from graphforge_counts.lists import Lists, star_counts


def recount(graph):
    matrix = np.zeros((graph.n_nodes, graph.n_nodes))
    matrix[tuple(graph.edges.T)] = matrix[tuple(graph.edges.T[::-1])] = 1
    stars = [sum(comb(int(d), k) for d in matrix.sum(axis=0)) for k in (1, 2, 3, 4)]
    square = matrix @ matrix
    squares = ((square**2).sum() - 4 * stars[1] - stars[0]) / 8
    return np.array([stars[0] / 2, *stars[1:], (square * matrix).sum() / 6, squares])


def error(real, fake):
    return np.sqrt(np.mean(((recount(fake) - recount(real)) / np.maximum(recount(real), 1)) ** 2))


class Isolated:
    def count(self, graph):
        return np.count_nonzero(graph.degrees() == 0)

    def changes(self, graph, u):
        degrees, joined = graph.degrees(), np.zeros(graph.n_nodes, bool)
        joined[graph.edges[(graph.edges == u).any(axis=1)]] = True
        return np.where(joined, (degrees == 1) * 1 + (degrees[u] == 1), (degrees == 0) * -1 - (degrees[u] == 0))


@settings(max_examples=12)
@given(st.integers(0, 5), st.integers(0, 1000))
def test_every_vector_of_changes_equals_a_recount(which, seed):
    class BuiltIn:
        def count(self, graph):
            return recount(graph)[which]

        def changes(self, graph, u):
            assert Lists(graph).counts().tolist() == recount(graph).tolist()
            return Lists(graph).changes(u)[:, which]

    check_count(BuiltIn(), 7, seed)


def test_the_helper_catches_a_wrong_vector():
    class Wrong(Isolated):
        def changes(self, graph, u):
            return np.zeros(graph.n_nodes)

    check_count(Isolated())
    with pytest.raises(AssertionError, match="changes it by -2"):
        check_count(Wrong())


def test_an_outside_count_is_optimised(scratch_registry):
    gf.register("isolated", Isolated, "count")
    fake = gf.specify("counts(targets={edges=60, isolated=5})", size=30).sample(1)
    assert (fake.n_edges, Isolated().count(fake)) == (60, 5)


def test_counts_past_two_to_the_63():
    assert star_counts(np.array([1e6]))[3, 0] == pytest.approx(comb(10**6, 4))


@pytest.mark.parametrize(
    ("graph", "bar"),
    [
        (nx.karate_club_graph(), 0.02),
        (nx.powerlaw_cluster_graph(1000, 3, 0.5, seed=0), 0.001),
        (nx.grid_2d_graph(6, 6), 0.05),
    ],
    ids=["karate", "clustered", "triangle-free"],
)
def test_targets_are_reached_by_an_independent_recount(graph, bar):
    real = gf.as_graph(graph)
    fake = gf.fit(real, "counts", seed=0).sample(1)
    assert error(real, fake) == pytest.approx(fake.diagnostics["counts"]["trace"][-1], abs=1e-6)
    assert error(real, fake) <= bar


def test_unreachable_targets_end_with_the_error_reached():
    with pytest.warns(gf.GraphforgeWarning) as caught:
        assert gf.specify("counts(targets={triangles=10})", size=4).sample(1).n_edges == 6
    assert "E = 0.600" in str(caught[0].message)


@pytest.mark.parametrize("scale", [0.1, 3])
def test_scaling_keeps_mean_degree_and_transitivity(scale):
    real = nx.powerlaw_cluster_graph(800, 3, 0.5, seed=0)
    fake = gf.fit(real, "counts", seed=0).sample(1, scale=scale)
    assert fake.n_edges == pytest.approx(scale * real.number_of_edges(), rel=0.05)
    assert nx.transitivity(fake.to_networkx()) == pytest.approx(nx.transitivity(real), rel=0.1)


def test_direction_keeps_reciprocity(toy):
    real = toy(True)
    fake = gf.fit(real, "counts", seed=0).sample(1)
    shares = [(reverse_edges(g) >= 0).mean() for g in (real, fake)]
    assert shares[1] == pytest.approx(shares[0], abs=0.01)


def test_a_population_gives_its_mean_and_spread():
    graphs = [gf.as_graph(nx.powerlaw_cluster_graph(n, 3, 0.5, seed=n)) for n in range(60, 160, 8)]
    fakes = gf.fit(graphs, "counts(tolerance=0.01)", seed=0).sample_many(40, seed=0)
    real, made = (np.log([recount(graph) for graph in group]) for group in (graphs, fakes))
    assert np.all(np.abs(made.mean(axis=0) - real.mean(axis=0)) < 3 * real.std(axis=0) / 40**0.5)
    assert made.std(axis=0) == pytest.approx(real.std(axis=0, ddof=1), rel=0.35)
