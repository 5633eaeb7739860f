import networkx as nx
import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import graphforge as gf
from graphforge.toolkit import neighbours
from graphforge_chung_lu import degrees, transitive
from graphforge_chung_lu.closure import two_step_probabilities


def clustering(graph):
    return graph.to_igraph().transitivity_avglocal_undirected(mode="zero")


@pytest.mark.parametrize("directed", [False, True])
def test_mean_degrees_match_hubs_included(toy, directed):
    real, runs = toy(directed, n=40).with_labels({}).with_weights({}), 150
    samples = list(gf.fit(real, "cl", seed=0).sample_many(runs, seed=0, threads=1))
    for mode in ("out", "in"):
        means = np.mean([sample.degrees(mode) for sample in samples], axis=0)
        assert np.all(np.abs(means - real.degrees(mode)) <= 4 * np.sqrt(real.degrees(mode) / runs))


def test_the_hub_of_a_star_is_not_starved():
    samples = gf.fit(nx.star_graph(9), "cl", seed=0).sample_many(30, seed=0, threads=1)
    assert np.mean([sample.degrees()[0] for sample in samples]) > 8.8


@pytest.mark.parametrize("name", ["enron", "school", "airports", "bitcoin", "pgp"])
def test_exact_degrees_on_real_graphs(tidy, name):
    real = tidy(name)
    fake = gf.fit(real, "cl(exact_degrees=true)", seed=0).sample(1)
    assert all(np.array_equal(fake.degrees(mode), real.degrees(mode)) for mode in ("out", "in"))


def test_two_step_probabilities_equal_the_squared_walk_matrix(toy):
    real = toy(n=30)
    adjacency = nx.to_numpy_array(real.to_networkx())
    walk = adjacency / adjacency.sum(axis=1, keepdims=True).clip(min=1)
    found = two_step_probabilities(*neighbours(real), real.edges.copy())
    assert found == pytest.approx((walk @ walk)[tuple(real.edges.T)])


def test_tcl_fits_follow_the_rho_that_made_the_graph():
    base = nx.barabasi_albert_graph(3000, 4, seed=0)
    low, high = (gf.fit(base, f"tcl(rho={rho})", seed=0).sample(1) for rho in (0.0, 0.7))
    assert gf.fit(low, "tcl", seed=0).fitted("proposer").rho < 0.05
    assert gf.fit(high, "tcl", seed=0).fitted("proposer").rho == pytest.approx(0.7, abs=0.3)
    calibrated = gf.fit(high, "tcl(fit=clustering)", seed=0)
    assert clustering(calibrated.sample(2)) == pytest.approx(clustering(high), rel=0.1)


def test_tcl_says_when_clustering_is_out_of_reach():
    with pytest.warns(gf.GraphforgeWarning, match="out of tcl's reach"):
        gf.fit(nx.caveman_graph(100, 6), "tcl(fit=clustering)", seed=0)


def test_em_finds_the_rho_of_greatest_likelihood():
    graph = nx.powerlaw_cluster_graph(150, 3, 0.6, seed=0)
    adjacency = nx.to_numpy_array(graph)
    walk, chance = adjacency / adjacency.sum(axis=1, keepdims=True), adjacency.sum(axis=0) / adjacency.sum()
    best = minimize_scalar(
        lambda rho: -np.log((rho * walk @ walk + (1 - rho) * chance)[adjacency > 0]).sum(), bounds=(0, 1)
    )
    assert 0.1 < best.x < 0.9
    assert gf.fit(graph, "tcl", seed=0).fitted("proposer").rho == pytest.approx(best.x, abs=1e-3)


def test_fits_say_when_they_have_not_converged(monkeypatch):
    monkeypatch.setattr(transitive, "_EM_ROUNDS", 2)
    monkeypatch.setattr(degrees, "_step", lambda weights, *_: weights)
    for recipe in ("cl", "tcl"):
        with pytest.warns(gf.GraphforgeWarning, match=f"did not converge.*try {recipe}"):
            assert not gf.fit(gf.read("karate"), recipe, seed=0).diagnostics[recipe]["converged"]


def test_a_fitter_beside_a_given_rho_gets_a_warning():
    with pytest.warns(gf.GraphforgeWarning, match="no effect"):
        gf.fit(gf.read("karate"), "tcl(rho=0.5, fit=clustering)", seed=0)


def test_walks_obey_the_acceptance_table():
    """A walk of two steps in a two-sided graph ends on its own side, which this table forbids."""
    fitted, rng = (
        gf.fit(nx.gnm_random_graph(200, 1000, seed=0), "tcl(rho=1)", seed=0).fitted("proposer"),
        np.random.default_rng(0),
    )
    acceptance = gf.Acceptance(np.arange(200, dtype=np.int32) % 2, 1 - np.eye(2))
    edges = fitted.propose(gf.Request(200, 1000), rng).sample(acceptance, rng)
    assert set(edges.sum(axis=1) % 2) == {1}
