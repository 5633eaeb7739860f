import numpy as np
import pytest
from scipy.stats import ks_2samp, spearmanr

import graphforge as gf
from graphforge.toolkit import reverse_edges


def strength_gap(real, fake, name):
    a, b = (np.bincount(g.edges.ravel(), np.repeat(g.weights[name], 2), g.n_nodes) for g in (real, fake))
    return ks_2samp(a, b, method="asymp").statistic


@pytest.mark.parametrize("directed", [False, True])
def test_heavy_edges_sit_on_heavy_vertices(toy, directed):
    real, rng = toy(directed, n=400), np.random.default_rng(0)
    calls = np.ceil(rng.lognormal(0, 1.5, 400)[real.edges].prod(axis=1) * 5)
    real = real.with_weights({"calls": calls, "minutes": calls * rng.lognormal(0, 1, len(calls))})
    fake, blind = (
        gf.fit(real, f"cl(exact_degrees=true)+{w}", seed=0).sample(1, scale=2) for w in ("strength", "empirical")
    )
    assert strength_gap(real, fake, "calls") < 0.07 < strength_gap(real, blind, "calls")
    assert np.array_equal(np.sort(fake.weights["calls"])[::2], np.sort(calls))
    assert spearmanr(*fake.weights.values())[0] == pytest.approx(spearmanr(*real.weights.values())[0], abs=0.01)


def test_the_two_directions_of_a_pair_stay_alike(toy):
    base = toy(n=200)
    weights = np.tile(base.weights["minutes"], 2)
    real = gf.Graph.from_edges(np.concatenate([base.edges, base.edges[:, ::-1]]), 200, True, weights={"w": weights})
    fake = gf.fit(real, "tcl+strength", seed=0).sample(1)
    assert np.array_equal(fake.weights["w"], fake.weights["w"][reverse_edges(fake)])


@pytest.mark.parametrize("name", ["enron", "school", "airports", "bitcoin"])
def test_real_strengths(tidy, name):
    real = tidy(name)
    fake = gf.fit(real, "cl(exact_degrees=true)+strength", seed=0).sample(1)
    assert max(strength_gap(real, fake, column) for column in real.weights) < 0.1
