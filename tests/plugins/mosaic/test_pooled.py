import numpy as np
import pytest
from scipy.stats import spearmanr

import graphforge as gf
from graphforge.toolkit import reverse_edges, simple_edges
from graphforge_mosaic.strengths import compacted


def ks(a, b):
    return gf.Distribution(a).distance(gf.Distribution(b))


@pytest.fixture(scope="module")
def real():
    """Senders differ far more than receivers, edges within a team are heavy, and a pair's directions are alike."""
    rng, n = np.random.default_rng(0), 1000
    pairs = simple_edges(rng.integers(n, size=(5000, 2)), directed=False)
    edges, team = np.concatenate([pairs, pairs[:, ::-1]]), rng.integers(3, size=n)
    logs = (
        rng.normal(0, 1, n)[edges[:, 0]]
        + (team[edges[:, 0]] == team[edges[:, 1]])
        + np.tile(rng.normal(2, 1, len(pairs)), 2)
    )
    seats = 10 * np.ceil(np.exp(logs)).astype(int)
    weights = {"seats": seats, "sold": np.floor(seats * rng.uniform(0.3, 1, len(edges))).astype(int)}
    return gf.Graph.from_edges(edges, n, True, {"team": team}, weights)


@pytest.fixture(scope="module")
def model(real):
    return gf.fit(real, "mosaic(effort=0.2)+pooled", seed=0)


@pytest.fixture(scope="module")
def fake(model):
    return model.sample(1)


def strength_errors(real, fake, name):
    return [ks(*(graph.to_scipy(name).sum(axis=axis) for graph in (real, fake))) for axis in (0, 1)]


@pytest.mark.parametrize("name", ["seats", "sold"])
def test_weights_and_both_strengths_are_kept(real, fake, name):
    assert ks(real.weights[name], fake.weights[name]) < 0.01
    assert max(strength_errors(real, fake, name)) < 0.05
    # The test can tell: blind weights miss the senders' totals.
    blind = fake.with_weights({name: np.random.default_rng(0).permutation(fake.weights[name])})
    assert max(strength_errors(real, blind, name)) > 0.15


def test_labels_columns_and_directions_stay_tied(real, fake):
    def ties(graph):
        logs, teams = np.log(graph.weights["seats"]), graph.labels["team"][graph.edges]
        same = teams[:, 0] == teams[:, 1]
        columns = spearmanr(graph.weights["seats"], graph.weights["sold"])[0]
        return logs[same].mean() - logs[~same].mean(), columns, spearmanr(logs, logs[reverse_edges(graph)])[0]

    (gap, columns, directions), (made_gap, made_columns, made_directions) = ties(real), ties(fake)
    assert made_gap == pytest.approx(gap, abs=0.3)
    assert made_columns == pytest.approx(columns, abs=0.05)
    assert made_directions == pytest.approx(directions, abs=0.2)


def test_multiples_and_the_order_of_columns_are_kept(fake):
    assert (fake.weights["seats"] % 10 == 0).all()
    assert (fake.weights["sold"] <= fake.weights["seats"]).all()


def test_shards_keep_the_strengths(real, model):
    shards = list(model.sample_batches(1, scale=40, shard_edges=200_000))
    edges = np.concatenate([shard.edges for shard in shards])
    whole = gf.Graph(40_000, edges, True).with_weights({"seats": np.concatenate([s.weights["seats"] for s in shards])})
    assert len(shards) > 1
    assert max(strength_errors(real, whole, "seats")) < 0.1


def test_no_run_holds_fewer_than_ten_values(model):
    for column in model.fitted("weights").columns.values():
        for quantiles in (column.values, *column.strengths[0], *column.strengths[1]):
            assert quantiles.runs[:, 0].min() >= 10


def test_signed_weights_keep_their_range(toy):
    real = toy(n=400)
    real = real.with_weights({"rating": np.random.default_rng(0).choice([-10, -1, 1, 2, 10], real.n_edges)})
    made = gf.fit(real, "er+pooled", seed=0).sample(1).weights["rating"]
    assert set(made) == {-10, -1, 1, 2, 10}


def test_money_keeps_its_decimals(toy):
    real = toy(n=400)
    real = real.with_weights({"amount": np.random.default_rng(0).normal(20, 50, real.n_edges).round(2)})
    made = gf.fit(real, "er+pooled", seed=0).sample(1).weights["amount"]
    assert np.array_equal(made, made.round(2))
    assert not np.array_equal(made, made.round(1))


def test_compacting_keeps_which_ends_are_equal():
    edges = np.random.default_rng(0).choice(np.arange(500) * 4096, (1000, 2)).astype(np.int32)
    renumbered, count = compacted(edges, 2**22)
    assert (
        count == len(np.unique(edges)) == len(np.unique(np.column_stack([edges.ravel(), renumbered.ravel()]), axis=0))
    )
    assert renumbered.max() == count - 1
