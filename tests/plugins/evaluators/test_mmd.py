"""The MMD against its definition, pair by pair, on networkx's statistics."""

import networkx as nx
import numpy as np
import pytest
from scipy.stats import wasserstein_distance

import graphforge as gf

REAL = [nx.gnp_random_graph(20 + seed, 0.15, seed) for seed in range(4)]
FAKE = [nx.powerlaw_cluster_graph(25, 2, 0.5, seed) for seed in range(3)]


def histogram(graph, name):
    if name == "degree":
        return np.bincount([degree for _, degree in graph.degree()], minlength=30) / len(graph)
    if name == "clustering":
        return np.histogram(list(nx.clustering(graph).values()), 100, (0, 1))[0] / len(graph)
    return np.histogram(nx.normalized_laplacian_spectrum(graph).clip(0, 2), 200, (-1e-5, 2))[0] / len(graph)


@pytest.mark.parametrize("distance", ["tv", "emd"])
@pytest.mark.parametrize(("name", "sigma", "step"), [("degree", 1, 1), ("clustering", 0.1, 0.01), ("spectrum", 1, 1)])
def test_mmd_equals_its_definition(distance, name, sigma, step):
    def kernel(first, second):
        p, q = histogram(first, name), histogram(second, name)
        at = step * np.arange(len(p))
        gap = np.abs(p - q).sum() / 2 if distance == "tv" else wasserstein_distance(at, at, p, q)
        return np.exp(-(gap**2) / (2 * sigma**2))

    def mean(left, right):
        return np.mean([kernel(first, second) for first in left for second in right])

    found = gf.compare(REAL, FAKE, [f"mmd(distance={distance})"]).to_dict()["statistics"][f"{name} MMD"]
    assert found["distance"] == pytest.approx(mean(REAL, REAL) + mean(FAKE, FAKE) - 2 * mean(REAL, FAKE))


def test_a_set_has_no_discrepancy_from_itself():
    assert gf.compare(REAL, REAL[::-1], ["mmd"]).score == 0


def test_all_shows_the_mmd_without_scoring_it():
    comparison = gf.compare(REAL[0], FAKE[0], ["all"])
    row = comparison.to_dict()["statistics"]["degree MMD"]
    assert not row["scored"]
    assert f"({row['distance']:.3f})" in str(comparison)


def test_a_spectrum_too_large_is_left_out():
    with pytest.warns(gf.GraphforgeWarning, match=r"mmd\(max_nodes=25\)"):
        facts = gf.compare(REAL, FAKE, ["mmd(max_nodes=24)"]).to_dict()
    assert list(facts["statistics"]) == ["degree MMD", "clustering MMD"]
