import networkx as nx
import numpy as np
import pytest
from scipy.stats import ks_2samp, rankdata

import graphforge as gf
from graphforge.toolkit import Marginal
from graphforge.toolkit.columns import copula

SHAPES = {
    "whole": lambda rng: rng.poisson(3, 2000),
    "bounded": lambda rng: rng.beta(0.3, 0.3, 2000),
    "heavy": lambda rng: rng.pareto(0.8, 2000),
    "mostly zero": lambda rng: np.where(rng.random(2000) < 0.7, 0, rng.lognormal(5, 1, 2000).round(2)),
    "hundreds": lambda rng: 100 * rng.integers(-500, 500, 2000),
    "three values": lambda rng: rng.choice([0, 1, 50], 2000),
    "constant": lambda rng: np.full(2000, 2.5),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_a_marginal_has_the_distribution_range_and_grid_of_its_column(shape):
    real = SHAPES[shape](rng := np.random.default_rng(0))
    made = Marginal.of(real).ordered_like(rng.random(2000), rng)
    assert ks_2samp(real, made, method="asymp").statistic < 0.01
    assert real.min() <= made.min() <= made.max() <= real.max()
    if shape in ("three values", "constant"):
        assert set(made) == set(real)
    step = {"whole": 1, "hundreds": 100, "mostly zero": 0.01}.get(shape)
    assert step is None or np.allclose(made / step, np.rint(made / step))


@pytest.mark.parametrize("count", [4, 30, 2000])
def test_a_marginal_holds_no_lone_value(count):
    real = np.random.default_rng(0).lognormal(size=count)
    assert not np.isin(Marginal.of(real).values, real).any()


@pytest.fixture(scope="module")
def real():
    """Income is alike across edges, rank unlike, and fame follows degree. Income's gaps are mostly in one team."""
    rng, graph = np.random.default_rng(0), gf.as_graph(nx.powerlaw_cluster_graph(800, 3, 0.5, seed=0))
    team, around, noise = (
        rng.integers(3, size=800),
        graph.to_scipy() / graph.degrees()[:, None],
        rng.normal(size=(4, 800)),
    )
    income = noise[0] + 2 * (around @ noise[0]) + 0.7 * team
    features = {
        "income": np.where(noise[3] + team > 2.2, np.nan, np.exp(income)),
        "rank": np.rint(10 * (noise[1] - 1.5 * (around @ noise[1]) + 0.3 * income)).astype(int),
        "fame": np.log(graph.degrees()) + 0.5 * noise[2],
    }
    return graph.with_labels({"team": team}).with_features(features)


def profile(graph):
    """Every tie, by scipy's ranks and numpy's correlations."""
    columns = np.column_stack([*graph.features.values(), np.isnan(graph.features["income"])])
    ranks = rankdata(columns, axis=0, nan_policy="omit") / np.sum(~np.isnan(columns), axis=0)
    ranks, (u, v) = np.nan_to_num(ranks, nan=0.5), graph.to_scipy().nonzero()
    across = [np.corrcoef(column[u], column[v])[0, 1] for column in ranks.T]
    means = [ranks[graph.labels["team"] == team].mean(axis=0) for team in range(3)]
    return np.concatenate([across, np.corrcoef(ranks.T, rankdata(graph.degrees())).ravel(), *means])


@pytest.mark.parametrize("recipe", ["cl+agm", "er+independent"])
def test_numbers_keep_their_ties_on_any_structure(real, recipe):
    fake = gf.fit(real, recipe, seed=0).sample(1)
    assert profile(real)[0] > 0.2 > -0.1 > profile(real)[1]
    assert np.abs(profile(fake) - profile(real)).max() < 0.04
    assert fake.features["rank"].dtype == np.int64
    assert np.isnan(fake.features["income"]).mean() == pytest.approx(
        np.isnan(real.features["income"]).mean(), abs=0.003
    )
    assert not np.isin(fake.features["fame"], real.features["fame"]).any()


def test_the_baseline_keeps_only_the_distributions(real):
    fake = gf.fit(real, "cl+agm+marginals", seed=0).sample(1)
    assert ks_2samp(real.features["fame"], fake.features["fame"]).pvalue > 0.01
    assert np.abs(profile(fake)[:4]).max() < 0.1


def test_a_large_sample_in_shards_keeps_the_ties(real, monkeypatch):
    monkeypatch.setattr(copula, "_MEASURED", 11_000)
    shards = list(gf.fit(real, "cl+agm", seed=0).sample_batches(1, scale=15, shard_edges=10_000))
    edges = np.concatenate([shard.edges for shard in shards])
    fake = gf.Graph.from_edges(edges, labels=shards[0].label_columns).with_features(shards[-1].features)
    assert len(shards) > 2
    assert np.abs(profile(fake) - profile(real)).max() < 0.06


def test_a_correlation_that_the_structure_rules_out_is_reported():
    path = gf.as_graph(nx.circulant_graph(300, range(1, 20))).with_features({"place": np.sin(np.arange(300) / 47.7)})
    with pytest.warns(gf.GraphforgeWarning, match="'place' across edges is 0.[23]., against 0.9"):
        gf.fit(path, "er", seed=0).sample(1)


def test_a_constant_column_stays_constant(toy):
    real = toy().with_features({"one": np.full(120, 7), "gap": np.full(120, np.nan)})
    fake = gf.fit(real, "er", seed=0).sample(1)
    assert fake.features["one"].tolist() == [7] * 120
    assert np.isnan(fake.features["gap"]).all()


def test_the_evaluator_measures_rank_correlations(real):
    found, expected = gf.measure(real, "numbers"), profile(real)
    assert list(found["features across edges"].figures.values()) == pytest.approx(expected[:3], abs=0.002)
    assert found["features with degree"].figures["fame"] == pytest.approx(expected[4 + 2 * 5 + 4], abs=1e-6)
    assert found["features by label"].figures["rank: team 2"] == pytest.approx(expected[-3], abs=0.002)
    shuffled = real.with_features({name: column[::-1] for name, column in real.features.items()})
    other = gf.measure(shuffled, "numbers")
    assert found["feature: fame"].distance(other["feature: fame"]) == 0
    assert found["features with degree"].distance(other["features with degree"]) > 0.5


def test_a_vertex_alone_in_its_group_does_not_get_its_own_numbers_back():
    rng, teams = np.random.default_rng(0), np.array(["chief", *"abc" * 20])
    pay = np.append(900.0, rng.uniform(20, 60, 60))
    real = gf.Graph.from_edges(nx.cycle_graph(61).edges, labels={"team": teams}).with_features({"pay": pay})
    model = gf.fit(real, "observed+independent", seed=0)
    assert model.fitted("features").copula.ties.by_group.sum() == pytest.approx(0, abs=1e-6)
    ranks = [rankdata(g.features["pay"])[g.labels["team"] == "chief"] for g in model.sample_many(10, seed=1)]
    assert np.concatenate(ranks).mean() < 45  # The real one is 61, and any vertex's 31 on average.
