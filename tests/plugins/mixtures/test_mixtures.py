import numpy as np
import pytest
from scipy.special import digamma, polygamma
from scipy.stats import beta, halfnorm, ks_2samp, kstest
from sklearn.mixture import BayesianGaussianMixture

import graphforge as gf
from graphforge_mixtures import inference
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
    components, proportions, converged, _ = fit_mixture(family, data, 8, rng)
    order = np.argsort(-proportions)
    assert converged
    assert proportions[order] == pytest.approx([0.7, 0.3], abs=0.03)
    assert means_of(components)[order] == pytest.approx(means, abs=0.015)


def test_gmm_agrees_with_scikit_learn():
    rng = np.random.default_rng(0)
    data = rng.normal(size=(2000, 2)) @ [[0.05, 0.03], [0, 0.04]] + np.where(rng.random((2000, 1)) < 0.4, 0.3, 0.7)
    ours, proportions, *_ = fit_mixture(Gaussians, data, 6, rng)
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


# A wide posterior, so that the terms in E[ln a] − ln E[a] are far from 0.
MU, ALPHA, NU, BETA = 3.0, 1.5, 5.0, 1.0
WIDE = Betas(*(np.array([[value]]) for value in (MU, ALPHA, NU, BETA)))


def test_the_beta_update_is_equations_a4_to_a7():
    x, r = np.array([0.1, 0.3, 0.6]), np.array([0.2, 1.0, 0.7])
    a, b, log_a, log_b = MU / ALPHA, NU / BETA, digamma(MU) - np.log(ALPHA), digamma(NU) - np.log(BETA)
    mu = 1 + r.sum() * a * (digamma(a + b) - digamma(a) + b * polygamma(1, a + b) * (log_b - np.log(b)))
    nu = 1 + r.sum() * b * (digamma(a + b) - digamma(b) + a * polygamma(1, a + b) * (log_a - np.log(a)))
    found = WIDE.updated(x[:, None], r[:, None])
    assert [found.mu.item(), found.nu.item()] == pytest.approx([mu, nu])
    assert [found.alpha.item(), found.beta.item()] == pytest.approx([-r @ np.log(x), -r @ np.log(1 - x)], abs=1.1e-3)


def test_the_beta_responsibilities_use_ma_and_leijons_bound():
    a, b = MU / ALPHA, NU / BETA
    shift_a, shift_b = digamma(MU) - np.log(MU), digamma(NU) - np.log(NU)
    wanted = beta.logpdf(0.3, a, b) + a * b * polygamma(1, a + b) * shift_a * shift_b
    for mean, shift, shape in ((a, shift_a, MU), (b, shift_b, NU)):
        wanted += mean * (digamma(a + b) - digamma(mean)) * shift
        wanted += mean**2 * (polygamma(1, a + b) - polygamma(1, mean)) * (shift**2 + polygamma(1, shape)) / 2
    assert WIDE.log_density(np.array([[0.3]])).item() == pytest.approx(wanted)


def test_one_beta_ends_at_the_maximum_likelihood_and_not_at_its_start():
    data = np.random.default_rng(0).lognormal(-4, 1, (4000, 1)).clip(max=0.9)
    fitted = fit_mixture(Betas, data, 1, np.random.default_rng(0)).components
    shapes = [(fitted.mu / fitted.alpha).item(), (fitted.nu / fitted.beta).item()]
    assert shapes == pytest.approx(beta.fit(data, floc=0, fscale=1)[:2], rel=0.1)


def test_stick_breaking_agrees_with_simulated_sticks():
    counts, rng = np.array([2.0, 9.0, 4.0]), np.random.default_rng(0)
    sticks = rng.beta(1 + np.array([9, 4, 2]), 1 / 3 + np.array([6, 2, 0]), (200_000, 3))
    logs = np.log(sticks) + np.column_stack([np.zeros(len(sticks)), np.log1p(-sticks[:, :2]).cumsum(axis=1)])
    assert inference._log_proportions(counts, True) == pytest.approx(logs.mean(axis=0)[[2, 0, 1]], abs=0.01)


@pytest.mark.parametrize("model", ["bmm", "gmm"])
def test_as_published_every_label_pair_has_its_own_scale_and_mixture(model, tmp_path):
    rng, sizes = np.random.default_rng(0), {"a": 1, "b": 1000, "c": 1e6}
    weights = np.concatenate([*(size * rng.uniform(1, 2, 20) for size in sizes.values()), [7.5]])
    labels = np.repeat([*sizes, "d"], [40, 40, 40, 2])
    real = gf.Graph.from_edges(np.arange(122).reshape(-1, 2), labels={"k": labels}, weights={"w": weights})
    gf.fit(real, f"blocks+{model}(published=true)", seed=0).save(tmp_path / "m.gfm")
    fake = gf.load(tmp_path / "m.gfm").sample(1, scale=30)
    kinds, made = fake.labels["k"][fake.edges[:, 0]], fake.weights["w"]
    assert set(made[kinds == "d"]) == {7.5}
    for kind, size in sizes.items():
        assert made[kinds == kind].mean() == pytest.approx(1.5 * size, rel=0.15)
        assert made[kinds == kind].std() == pytest.approx(0.29 * size, rel=0.4)
    assert gf.fit(real, f"er+{model}(published=true)", seed=0).sample(1).weights["w"].min() > 0


def test_the_published_gaussians_redraw_only_below_zero():
    one = Gaussians(np.ones(1), np.zeros((1, 1)), np.ones((1, 1, 1)))
    drawn = one.draw_as_published(np.ones(1), 100_000, np.random.default_rng(0))
    assert kstest(drawn.ravel(), halfnorm.cdf).pvalue > 0.001


def test_the_published_mixtures_refuse_negative_weights():
    with pytest.raises(gf.InputError, match=r"w has -2"):
        gf.fit(path_with([-2, 3]), "er+bmm(published=true)", seed=0)


@pytest.mark.parametrize("model", ["bmm", "bmm(published=true)"])
def test_a_mixture_says_when_it_has_not_converged(model, monkeypatch):
    monkeypatch.setattr(inference, "_ROUNDS", 1)
    with pytest.warns(gf.GraphforgeWarning, match="did not converge; try"):
        gf.fit(path_with(np.random.default_rng(0).random(200)), f"er+{model}", seed=0)
