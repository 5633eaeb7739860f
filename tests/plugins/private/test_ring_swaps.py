"""With little noise, the stand-in has what was measured."""

import networkx as nx
import numpy as np
import pytest

import graphforge as gf
from graphforge.privacy import curator
from graphforge.privacy.fitting import open_curator
from graphforge.toolkit import local_clustering, reverse_edges, skeleton
from graphforge_private.part import RingSwaps


@pytest.fixture(autouse=True)
def seeded_noise(monkeypatch):
    rng = np.random.default_rng(0)
    monkeypatch.setattr(curator, "add_noise", lambda counts, scale: [c + round(rng.laplace(0, scale)) for c in counts])


def stand_in(real, epsilon, **declared):
    edges, nodes = real.to_arrow()
    public = gf.PublicFacts(directed=real.directed, **declared)
    keeper, public = open_curator({"edges": edges, "nodes": nodes}, public, epsilon)
    return RingSwaps().stand_in(RingSwaps().measure(keeper, public), public, np.random.default_rng(1))


def ks(first, second):
    return gf.Distribution(first).distance(gf.Distribution(second))


def within(graph):
    return np.mean(np.equal(*graph.labels["team"][graph.edges].T))


@pytest.mark.parametrize("closure", [0, 0.8])
def test_degrees_triangles_and_components(closure):
    shape = nx.disjoint_union_all([nx.powerlaw_cluster_graph(1500, 3, closure, seed=0), *[nx.path_graph(2)] * 100])
    real = gf.Graph.from_edges(list(shape.edges))
    made = stand_in(real, 16)
    assert ks(real.degrees(), made.degrees()) < 0.02
    assert local_clustering(made).mean() == pytest.approx(local_clustering(real).mean(), abs=0.03)
    found = made.to_networkx()
    assert nx.degree_assortativity_coefficient(found) == pytest.approx(
        nx.degree_assortativity_coefficient(shape), abs=0.05
    )
    # Sizes come from a prior, and a component is left out if no vertices have the degrees for it.
    assert 60 < nx.number_connected_components(found) < 110


@pytest.mark.parametrize("public_labels", [False, True])
def test_labels_directions_and_weights(toy, public_labels):
    real, bounds = toy(True, 600), {"calls": (1, 100), "minutes": (0.0, 500.0)}
    made = stand_in(real, 8, labels={"team": ["red", "green", "blue"]}, weights=bounds, public_labels=public_labels)
    assert within(made) == pytest.approx(within(real), abs=0.04)
    assert np.mean(made.labels["team"] == "red") == pytest.approx(np.mean(real.labels["team"] == "red"), abs=0.01)
    assert np.mean(reverse_edges(made) >= 0) == pytest.approx(np.mean(reverse_edges(real) >= 0), abs=0.02)
    assert max(ks(real.weights[name], made.weights[name]) for name in bounds) < 0.04


def test_a_person_s_stand_in_has_degrees_and_homophily(toy):
    real = toy(False, 2000)
    made = stand_in(real, 8, labels={"team": ["red", "green", "blue"]}, unit="person", max_degree=64)
    assert made.n_nodes == pytest.approx(real.n_nodes, rel=0.03)
    assert ks(skeleton(real).degrees(), made.degrees()) < 0.05
    assert within(made) == pytest.approx(within(real), abs=0.1)


def test_wide_bounds_give_no_false_tail():
    from graphforge_private.estimates import without_false_tails

    rng, real = np.random.default_rng(0), np.array([0, 0, 900, 1500, 700, 200, 90, *[0] * 15])
    kept = np.array([without_false_tails(real + rng.laplace(0, 15, len(real)), 15) for _ in range(200)])
    assert kept[:, 2:6].all()
    assert kept[:, 12:].any(axis=1).mean() < 0.15
