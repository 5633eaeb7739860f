"""Each refiner against networkx, on a graph whose own structure the proposer lacks."""

from collections import Counter

import networkx as nx
import numpy as np
import pytest

import graphforge as gf
from graphforge.toolkit import dyad_degrees

pytestmark = pytest.mark.filterwarnings("error::graphforge.GraphforgeWarning")


def labelled(library, directed=False):
    """Label a graph by thirds. If it is directed, edges run toward vertex 0, and a third of them both ways."""
    edges = np.sort(np.array(library.edges), axis=1)[:, ::-1]
    if directed:
        edges = np.concatenate([edges, edges[::3, ::-1]])
    return gf.Graph.from_edges(edges, len(library), directed, {"third": np.arange(len(library)) * 3 // len(library)})


def islands(directed=False):
    """Two large components with hubs and triangles, and many small ones."""
    large = [nx.powerlaw_cluster_graph(size, 2, 0.5, seed=1) for size in (500, 200)]
    small = [nx.path_graph(2), nx.path_graph(3), nx.complete_graph(3), nx.star_graph(4), nx.empty_graph(1)] * 15
    return labelled(nx.disjoint_union_all([*large, *small]), directed)


def before_and_after(real, base, refiners, **sizing):
    """Return one seed's samples without and with the refiners. The second is checked to be simple."""
    before, after = (gf.fit(real, recipe, seed=0).sample(1, **sizing) for recipe in (base, f"{base}+{refiners}"))
    gf.Graph.from_edges(after.edges, after.n_nodes, after.directed)
    assert np.array_equal(before.labels["third"], after.labels["third"])
    return before, after


def mixing_gap(first, second):
    def shares(graph):
        ends = graph.labels["third"][graph.edges]
        ends = ends if graph.directed else np.sort(ends, axis=1)
        return np.bincount(ends @ [3, 1], minlength=9) / graph.n_edges

    return np.abs(shares(first) - shares(second)).sum() / 2


def ks(a, b):
    return gf.Distribution(a).distance(gf.Distribution(b))


def pairs(graph):
    return set(map(frozenset, graph.edges.tolist()))


def component_sizes(graph):
    return Counter(map(len, nx.connected_components(graph.to_networkx().to_undirected())))


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("base", ["er+agm", "er+independent"])
@pytest.mark.parametrize("scale", [0.5, 1, 3])
def test_match_degrees_gives_the_real_degrees_and_keeps_the_mixing(directed, base, scale):
    real = islands(directed)
    before, after = before_and_after(real, base, "match-degrees", scale=scale)
    assert ks(real.degrees(), before.degrees()) > 0.1
    for wanted, made in zip(dyad_degrees(real).T, dyad_degrees(after).T, strict=True):
        assert ks(wanted, made) < 0.02
    assert mixing_gap(before, after) < 0.01


def test_match_degrees_moves_nothing_when_the_degrees_are_right():
    real = islands().with_labels({})
    assert pairs(gf.fit(real, "observed+match-degrees", seed=0).sample(1)) == pairs(real)


def test_match_degrees_follows_a_densification():
    real = islands()
    _, after = before_and_after(real, "er+agm", "match-degrees", scale=2, densification=2)
    assert after.n_edges == 4 * real.n_edges
    assert ks(2 * real.degrees(), after.degrees()) < 0.02


def test_match_degrees_warns_when_the_size_does_not_allow_them():
    real = gf.Graph.from_edges(nx.complete_multipartite_graph(1, 2, 300).edges)
    with pytest.warns(gf.GraphforgeWarning, match="do not allow the real degrees"):
        gf.fit(real, "er+match-degrees", seed=0).sample(1, size=60)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("base", ["er+agm", "cl+agm+match-degrees"])
def test_connect_gives_the_real_component_sizes_and_keeps_the_mixing(directed, base):
    real = islands(directed)
    before, after = before_and_after(real, base, "connect")
    wanted, made = component_sizes(real), component_sizes(after)
    assert max(component_sizes(before)) > 750
    assert (wanted - made).total() <= 3
    assert max(made) == pytest.approx(500, abs=10)
    assert mixing_gap(before, after) < 0.002
    changes = np.abs(before.degrees() - after.degrees())
    assert changes.sum() / 2 < 0.1 * before.degrees().sum()
    assert changes.max() < 10


def test_connect_grows_the_large_components_and_multiplies_the_small():
    _, after = before_and_after(islands(), "cl+agm+match-degrees", "connect", scale=3)
    made = component_sizes(after)
    assert sorted(made)[-2:] == pytest.approx([600, 1500], rel=0.03)
    assert [made[size] for size in (1, 2, 3, 5)] == pytest.approx([45, 45, 90, 45], abs=2)


def test_connect_joins_everything_if_the_input_is_connected():
    before, after = before_and_after(labelled(nx.barabasi_albert_graph(900, 2, seed=1)), "cl+agm", "connect")
    assert component_sizes(before).total() > 20
    assert component_sizes(after) == {900: 1}


def test_connect_warns_when_there_are_too_few_edges():
    with pytest.warns(gf.GraphforgeWarning, match="in the largest component, not 100%"):
        gf.fit(nx.wheel_graph(300), "er(mean_degree=1)+connect", seed=0).sample(1)


def test_connect_follows_one_graph_of_a_population():
    reals = [nx.barabasi_albert_graph(size, 3, seed=1) for size in (100, 150, 200)]
    assert component_sizes(gf.fit(reals, "counts+connect", seed=0).sample(1)).total() == 1


def citations():
    library = nx.gnm_random_graph(600, 2400, seed=1)
    return gf.Graph.from_edges(labelled(library).edges, 600, True, {"third": np.arange(600) % 3})


@pytest.mark.parametrize("scale", [0.5, 1, 3])
def test_acyclic_keeps_the_skeleton_the_mixing_and_most_degrees(scale):
    before, after = before_and_after(citations(), "cl(exact_degrees=true)+agm", "acyclic", scale=scale)
    assert not nx.is_directed_acyclic_graph(before.to_networkx())
    assert nx.is_directed_acyclic_graph(after.to_networkx())
    assert pairs(before) == pairs(after)
    assert mixing_gap(before, after) < 0.015
    assert np.abs(before.degrees("in") - after.degrees("in")).sum() / 2 / before.n_edges < 0.03


def test_acyclic_leaves_an_acyclic_graph_as_it_is():
    real = citations()
    assert sorted(gf.fit(real, "observed+acyclic", seed=0).sample(1).edges.tolist()) == sorted(real.edges.tolist())


def test_acyclic_makes_a_forest_of_an_undirected_sample_only_if_the_input_is_one():
    before, after = before_and_after(labelled(nx.barabasi_albert_graph(900, 1, seed=1)), "cl+agm", "acyclic")
    assert not nx.is_forest(before.to_networkx())
    assert nx.is_forest(after.to_networkx())
    assert after.n_edges >= 0.9 * before.n_edges
    with pytest.warns(gf.GraphforgeWarning, match="acyclic has no effect"):
        gf.fit(islands(), "er+acyclic", seed=0)


def recount(graph):
    library = graph.to_networkx().to_undirected()
    adjacency, degrees = nx.to_numpy_array(library), np.array([degree for _, degree in library.degree], float)
    stars = np.cumprod([degrees - k for k in range(4)], axis=0).sum(axis=1) / [2, 2, 6, 24]
    paths = adjacency @ adjacency
    return np.array([*stars, (paths * adjacency).sum() / 6, ((paths**2).sum() - 4 * stars[1] - 2 * stars[0]) / 8])


@pytest.mark.parametrize("directed", [False, True])
def test_match_counts_reaches_the_real_counts_and_keeps_the_mixing(directed):
    real = islands(directed)
    before, after = before_and_after(real, "cl+agm", "match-counts")
    errors = [np.sqrt(np.mean((recount(graph) / recount(real) - 1) ** 2)) for graph in (before, after)]
    assert errors[0] > 0.1
    assert errors[1] < 0.01
    assert mixing_gap(before, after) < 0.01
    assert after.n_edges == pytest.approx(real.n_edges, rel=0.01)
    assert len(pairs(before) & pairs(after)) > before.n_edges / 10  # A fresh graph would share about 2%.


def test_match_counts_keeps_the_transitivity_of_a_larger_sample():
    real = islands()
    _, after = before_and_after(real, "cl+agm", "match-counts", scale=3)
    assert nx.transitivity(after.to_networkx()) == pytest.approx(nx.transitivity(real.to_networkx()), rel=0.02)


def test_match_counts_takes_a_registered_count(scratch_registry):
    class Isolated:
        def count(self, graph):
            return (graph.degrees() == 0).sum()

        def changes(self, graph, u):
            joined, degrees = graph.to_scipy()[[u]].toarray()[0], graph.degrees()
            return np.where(joined, 1 * (degrees == 1) + (degrees[u] == 1), -1 * (degrees == 0) - (degrees[u] == 0))

    gf.register("isolated", Isolated, "count")
    real = gf.Graph.from_edges(nx.gnm_random_graph(40, 120, seed=1).edges, labels={"third": np.arange(46) % 3})
    before, after = before_and_after(real, "er", "match-counts(statistics=[edges, isolated], tolerance=0.05)")
    assert Isolated().count(before) < Isolated().count(after) == 6
    assert mixing_gap(before, after) < 0.06
