import numpy as np
import pytest

import graphforge as gf
from graphforge.toolkit import pair_counts


def densities(graph):
    codes = graph.label_columns["team"].codes
    sizes = np.bincount(codes)
    return pair_counts(codes[graph.edges], 3, graph.directed) / (np.outer(sizes, sizes) - np.diag(sizes))


@pytest.mark.parametrize("directed", [False, True])
def test_densification_of_two_keeps_each_pair_density(toy, directed):
    real = toy(directed, n=300)
    fake = gf.fit(real, "blocks(smoothing=0)+mean", seed=0).sample(1, scale=20, densification=2)
    assert densities(fake) == pytest.approx(densities(real), rel=0.1)


def test_priors_are_laplace_smoothed():
    real = gf.Graph.from_edges([(0, 1)], labels={"k": ["a", "a", "a", "b"]})
    assert gf.fit(real, "blocks", seed=0).fitted("proposer").priors == pytest.approx([4 / 6, 2 / 6])


@pytest.mark.parametrize("values", [1, 512])
def test_synthetic_labels_and_the_preset(toy, values):
    real = toy().with_labels({"synthetic": np.random.default_rng(0).integers(values, size=120)})
    model = gf.fit(real, "agwan", seed=0)
    assert model.recipe == "blocks+bmm"
    assert model.sample(1).n_edges == pytest.approx(real.n_edges, rel=0.2)


def test_a_bipartite_graph_stays_bipartite_in_shards():
    real = gf.Graph.from_edges([(u, v) for u in range(4) for v in range(4, 9)], labels={"side": np.arange(9) < 4})
    [shard] = gf.fit(real, "blocks", seed=0).sample_batches(1, scale=100)
    assert shard.n_edges > 1500
    assert not np.equal(*shard.labels["side"][shard.edges.T]).any()


def test_as_published_the_edge_count_follows_the_labels_drawn():
    real = gf.Graph.from_edges([(u, v) for u in range(20) for v in range(u)], 100, labels={"k": np.arange(100) < 20})
    model = gf.fit(real, "blocks(smoothing=0, rescale=false)", seed=0)
    with pytest.warns(gf.GraphforgeWarning, match="were asked for"):
        fakes = list(model.sample_many(10, seed=0, threads=1))
    members = np.array([np.count_nonzero(fake.degrees()) for fake in fakes])
    assert [fake.n_edges for fake in fakes] == list(members * (members - 1) // 2)
    assert len(set(members)) > 3


@pytest.mark.parametrize(("preset", "weights"), [("agwan", "bmm"), ("agwan-gmm", "gmm")])
def test_the_published_presets(toy, preset, weights):
    recipe = gf.fit(toy(), f"{preset}(published=true)", seed=0).recipe
    assert recipe == f"blocks(rescale=false)+{weights}(components=5, published=true)"


def test_settings_that_a_correlator_overrides_get_a_warning(toy):
    with pytest.warns(gf.GraphforgeWarning, match="no effect"):
        gf.fit(toy(), "blocks(smoothing=9)+agm", seed=0).sample(1)
