import numpy as np
import pytest
from scipy.stats import ks_2samp
from sklearn.mixture import BayesianGaussianMixture

import graphforge as gf
from graphforge_mixtures.beta import Betas
from graphforge_mixtures.gaussian import Gaussians
from graphforge_mixtures.inference import fit_mixture
from graphforge_mixtures.poisson import Poissons

FAMILIES = {
    Betas: (lambda rng, m: rng.beta(40 * m, 40 * (1 - m)), lambda c: 1 / (1 + c.nu / c.beta * c.alpha / c.mu)),
    Gaussians: (lambda rng, m: rng.normal(m, 0.05), lambda c: c.means),
    Poissons: (lambda rng, m: rng.poisson(100 * m).astype(float), lambda c: c.shapes / c.rates / 100),
}


def ks(a, b):
    return ks_2samp(a, b, method="asymp").statistic


def path_with(weights):
    return gf.Graph.from_edges([(v, v + 1) for v in range(len(weights))], weights={"w": weights})


@pytest.mark.parametrize("width", [1, 3])
@pytest.mark.parametrize("family", FAMILIES)
def test_known_components_are_recovered(family, width):
    rng, (simulate, means_of) = np.random.default_rng(0), FAMILIES[family]
    means = np.array([[0.2, 0.6, 0.3], [0.7, 0.2, 0.8]])[:, :width]
    data = simulate(rng, means[(rng.random(3000) < 0.3).astype(int)])
    components, proportions, converged, _ = fit_mixture(family, data, 8, family is Gaussians, rng)
    order = np.argsort(-proportions)
    assert converged
    assert proportions[order] == pytest.approx([0.7, 0.3], abs=0.03)
    assert means_of(components)[order] == pytest.approx(means, abs=0.015)


def test_gmm_agrees_with_scikit_learn():
    rng = np.random.default_rng(0)
    data = rng.normal(size=(2000, 2)) @ [[0.05, 0.03], [0, 0.04]] + np.where(rng.random((2000, 1)) < 0.4, 0.3, 0.7)
    ours, proportions, *_ = fit_mixture(Gaussians, data, 6, True, rng)
    theirs = BayesianGaussianMixture(
        n_components=2, random_state=0, covariance_prior=1e-6 * np.eye(2), mean_precision_prior=1e-6
    ).fit(data)
    a, b = np.argsort(proportions), np.argsort(theirs.weights_)
    assert ours.means[a] == pytest.approx(theirs.means_[b], abs=1e-3)
    assert (ours.factors @ ours.factors.mT)[a] == pytest.approx(theirs.covariances_[b], rel=0.02)


@pytest.mark.parametrize("model", ["bmm", "gmm"])
@pytest.mark.parametrize(
    "draw",
    [
        lambda rng: 10 ** rng.uniform(-3, 6, 3000),
        lambda rng: np.rint(10 ** rng.uniform(0, 9, 3000)),
        lambda rng: rng.normal(-5, 2, 3000),
        lambda rng: 20 * rng.geometric(0.4, 3000),
        lambda rng: rng.integers(1, 11, 3000) / 2,
    ],
    ids=["nine orders", "nine orders, whole", "negative", "lattice", "halves"],
)
def test_awkward_weights_are_kept(model, draw):
    weights = draw(np.random.default_rng(0))
    made = gf.fit(path_with(weights), f"er+{model}", seed=0).sample(1, scale=3).weights["w"]
    assert ks(weights, made) < 0.05
    assert weights.min() <= made.min() <= made.max() <= weights.max()


@pytest.mark.parametrize("model", ["bmm", "gmm", "poisson"])
def test_weights_follow_label_pairs_and_keep_their_overall_distribution(toy, model):
    def inside(graph):
        return np.equal(*graph.labels["team"][graph.edges.T])

    real, rng = toy(n=600), np.random.default_rng(0)
    real = real.with_weights({"w": rng.poisson(np.where(inside(real), 30, 4))})
    fake = gf.fit(real, f"cl+agm+{model}(components=4)", seed=0).sample(1)
    assert fake.weights["w"][inside(fake)].mean() == pytest.approx(30, rel=0.05)
    assert fake.weights["w"][~inside(fake)].mean() < 10
    blind = gf.fit(real, f"er+{model}(components=4)", seed=0).sample(1)
    assert ks(real.weights["w"], blind.weights["w"]) < 0.05


@pytest.mark.parametrize("name", ["enron", "school", "bitcoin"])
def test_real_weights(tidy, name):
    real = tidy(name)
    fake = gf.fit(real, "cl+bmm", seed=0).sample(1)
    assert max(ks(column, fake.weights[key]) for key, column in real.weights.items()) < 0.05
