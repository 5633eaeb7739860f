"""Samples keep the rules under any recipe, and a comparison says when they do not."""

import json
import subprocess
import sys
from pathlib import Path

import attrs
import numpy as np
import pandas as pd
import pytest
from scipy.stats import spearmanr

import graphforge as gf
from graphforge.cli import main
from graphforge.testing import example_graph

pytestmark = pytest.mark.filterwarnings("ignore:.*(two-mode|correlation of):graphforge.GraphforgeWarning")


@pytest.fixture(scope="module")
def orders():
    rng, count = np.random.default_rng(0), 800
    source, target = rng.integers(30, size=count), rng.integers(1, 30, count)
    target = (source + target) % 30
    kind = rng.choice(["sale", "refund"], count, p=[0.8, 0.2])
    units, price = rng.integers(1, 6, count), rng.lognormal(2, 0.6, count).round(2)
    at = pd.Timestamp("2024-01-01") + pd.to_timedelta(rng.integers(60 * 86_400, size=count), "s")
    return pd.DataFrame(
        {
            "source": source,
            "target": target,
            "at": at,
            "sent": at + pd.to_timedelta(rng.integers(60, 9000, count), "s"),
            "kind": kind,
            "units": units,
            "price": price,
            "total": (units * price).round(2),
            "points": np.where(kind == "refund", -1, 1) * rng.integers(1, 200, count),
            "km": 1000 + (source * target * 37) % 900,
        }
    )


@pytest.fixture(scope="module")
def real(orders):
    return gf.read(orders, time="at", edge_labels=["kind"], directed=True)


def faults(edges):
    ends = edges[["source", "target"]]
    return {
        "product": ((edges.units * edges.price - edges.total).abs() > 0.011).sum(),
        "sign": ((edges.kind == "refund") != (edges.points < 0)).sum(),
        "order": (edges.sent <= edges["at"]).sum(),
        "pair": (edges.groupby([ends.min(axis=1), ends.max(axis=1)]).km.nunique() > 1).sum(),
    }


def noise(graph, rng):
    return {name: rng.normal(5, 50, graph.n_edges) for name in ("sent", "units", "price", "total", "points", "km")}


@pytest.mark.filterwarnings("ignore:.*not positive")
@pytest.mark.parametrize("parts", [["gmm", "poisson-times"], [gf.as_part(noise, "weights"), "poisson-times"], []])
def test_rules_work_around_any_parts(real, parts):
    bare, kept = (gf.fit(real, ["er", *parts, *more], seed=0).sample(1).to_pandas()[0] for more in ([], ["rules"]))
    assert any(faults(bare).values())
    assert not any(faults(kept).values())
    assert len(kept) == len(bare)


def test_shards_keep_the_rules_and_read_back(real, tmp_path):
    model = gf.fit(real, "mosaic+empirical+poisson-times+rules(dependence=true)", seed=0)
    manifest = model.write_shards(tmp_path / "out", 1, scale=60, shard_edges=10_000)
    assert manifest["shards"] > 1
    assert not any(faults(gf.read(tmp_path / "out").to_pandas()[0]).values())


def test_shards_keep_the_rules_of_vertices():
    graph, rng = example_graph(n_nodes=300), np.random.default_rng(0)
    team, (wages, bonus) = rng.integers(12, size=300), rng.lognormal(4, 1, (2, 300)).round(2)
    graph = graph.with_labels({"team": team, "floor": team // 4}).with_weights({})
    graph = graph.with_features({"wages": wages, "bonus": bonus, "pay": (wages + bonus).round(2)})
    model = gf.fit(graph, "er+marginals+rules", seed=0)
    for shard in model.sample_batches(1, scale=20, shard_edges=10_000):
        assert (shard.labels["team"] // 4 == shard.labels["floor"]).all()
        assert np.allclose(shard.features["wages"] + shard.features["bonus"], shard.features["pay"])


def test_another_process_opens_a_model_with_every_kind_of_rule():
    [path] = Path(__file__).parents[2].glob("models/0.3.0/er+*+rules.gfm")
    code = "import sys, graphforge; print(len(graphforge.load(sys.argv[1]).summary()['rules']))"
    assert int(subprocess.run([sys.executable, "-c", code, path], capture_output=True, check=True).stdout) >= 7


def test_two_keys_may_fix_one_label():
    rng = np.random.default_rng(0)
    region = rng.integers(3, size=400)
    labels = {"city": region * 10 + rng.integers(5, size=400), "shop": region * 10 + rng.integers(4, size=400)}
    graph = example_graph(n_nodes=400).with_labels(labels | {"region": region}).with_weights({})

    def apart(graph, rng):
        return {name: rng.choice(column, graph.n_nodes) for name, column in (labels | {"region": region}).items()}

    made = gf.fit(graph, ["er", gf.as_part(apart, "correlator"), "rules"], seed=0).sample(1).labels
    assert (made["city"] // 10 == made["region"]).all()
    assert (made["shop"] // 10 == made["region"]).all()


@pytest.mark.parametrize(
    ("recipe", "ending"),
    [
        (None, "+rules(dependence=true)"),
        ("empirical", "+rules"),
        ("gmm", "+bursts"),
        ("gmm+rules", "+rules"),
        ("er", "+bursts"),
    ],
)
def test_auto_has_rules_unless_a_papers_method_is_named(real, recipe, ending):
    assert gf.fit(real, recipe, seed=0).recipe.endswith(ending)


def test_replaced_columns_are_not_bent_back(real):
    model, other = gf.fit(real, "er+poisson-times+rules", seed=0), gf.fit(real, "er+mean+poisson-times", seed=0)
    assert "rules" not in model.replace(weights=other).recipe
    assert not any(faults(model.replace(weights=other, reviser=model).sample(1).to_pandas()[0]).values())


def test_a_comparison_names_broken_rules_and_never_calls_the_sample_close(real, tmp_path):
    weights = real.rows.weights | {"total": real.rows.weights["total"] + (np.arange(800) < 80)}
    comparison = gf.compare(real, real.with_rows(attrs.evolve(real.rows, weights=weights)), ["degree"])
    assert comparison.to_dict()["broken_rules"] == {"total is units × price": {"real": 0, "synthetic": 0.1}}
    assert "rule broken by 10% of rows (real: 0%): total is units × price" in str(comparison)
    assert gf.compare(real, real, ["degree"]).broken_rules == {}
    other = gf.compare(real, gf.fit(real, "mosaic+gmm", seed=0).sample(1), ["size"])
    other.write_report(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert other.score < 0.05
    assert "with impossible rows" in page
    assert "close look-alike" not in page


def test_the_commands_show_and_take_rules(orders, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    orders.to_csv("orders.csv", index=False)
    flags = ["orders.csv", "--time", "at", "--edge-label", "kind", "--directed"]

    def rules(*arguments):
        capsys.readouterr()
        assert main(["info", *arguments, "--json"]) == 0
        return json.loads(capsys.readouterr().out)["rules"]

    assert {"total is units × price", "sent is after at"} <= set(rules(*flags))
    assert main(["fit", *flags, "--no-rules", "-o", "none.gfm"]) == 0
    assert rules("none.gfm") == []
    assert main(["fit", *flags, "-m", "er", "--rule", "price <= 30", "-o", "one.gfm"]) == 0
    dear = orders[orders.price > 30]
    said = capsys.readouterr().err
    assert f"on {len(dear)} of 800 rows" in said
    assert f"(orders.csv, line {dear['at'].idxmin() + 2})" in said
    assert rules("one.gfm") == ["price <= 30"]
    assert main(["rank", *flags, "-m", "er+gmm", "--count", "1", "-e", "size"]) == 0
    assert "rules broken" in capsys.readouterr().out


@pytest.mark.filterwarnings("ignore:the input breaks")
@pytest.mark.parametrize(
    ("rule", "check"),
    [
        ("2 <= price < 20", lambda e: e.price.between(2, 20, "left")),
        ("if kind = 'sale' then total = units * price", lambda e: e.total > 0),
        ("total<=40", lambda e: e.total <= 40),
        ("if kind = 'refund' then units = 1", lambda e: (e.kind != "refund") | (e.units == 1)),
        ("units in (1, 3) or not price > 8", lambda e: e.units.isin([1, 3]) | (e.price <= 8)),
        ("sent - at <= 3600", lambda e: (e.sent - e["at"]).dt.total_seconds() <= 3600),
        ("abs(`points`) >= 10 * units", lambda e: e.points.abs() >= 10 * e.units),
        ("if at < '2024-02-01' then price < 9", lambda e: (e["at"] >= "2024-02-01") | (e.price < 9)),
    ],
)
def test_a_stated_rule_is_kept_beside_those_found(real, rule, check):
    edges = gf.fit(real, "er+poisson-times+rules", rules=rule, seed=0).sample(1).to_pandas()[0]
    assert check(edges).all()
    assert not faults(edges)["sign"]
    assert not faults(edges)["product"]


@pytest.mark.filterwarnings("ignore:the input breaks")
@pytest.mark.parametrize(
    ("rules", "message"),
    [
        (["price < 0"], "no row of the input keeps it"),
        (["price < units", "units < price"], "cannot be kept, given '(price|units) < "),
        (["prize < 3"], "did you mean 'price'"),
        (["kind = 'sale'"], "no weight or feature"),
        (["if kind = 'sael' then price > 0"], "sael"),
        (["price > 'low'"], "stands where a number should"),
        (["price <"], "expected a column.* at character 8"),
        (["price + 1"], "a value stands where a comparison should"),
        (["__import__('os').getcwd() > 0"], "cannot read"),
        (["(" * 100 + "price > 0" + ")" * 100], "levels of brackets"),
    ],
)
def test_a_rule_that_cannot_be_read_or_kept_is_refused(real, rules, message):
    with pytest.raises(gf.InputError, match=message):
        gf.fit(real, "er+poisson-times", rules=rules, seed=0)


def test_a_curve_is_kept_and_so_is_the_likeness_of_neighbours():
    graph, rng = example_graph(n_nodes=600).with_weights({}), np.random.default_rng(0)
    x = rng.normal(size=600)
    x = (x + graph.to_scipy() @ x / np.sqrt(graph.degrees().clip(1))).round(3)
    real = graph.with_features({"x": x, "y": (x**2 + rng.normal(0, 0.1, 600)).round(3)})

    def across(graph, name):
        return spearmanr(*graph.features[name][np.vstack([graph.edges, graph.edges[:, ::-1]]).T])[0]

    def off_the_curve(graph):
        return np.median(np.abs(graph.features["y"] - graph.features["x"] ** 2))

    model = gf.fit(real, seed=0)
    fake = model.sample(1)
    assert off_the_curve(fake) < 0.25 < 1 < off_the_curve(model.replace(reviser=None).sample(1))
    for name in "xy":
        assert across(fake, name) == pytest.approx(across(real, name), abs=0.05)
    assert len(set(zip(*real.features.values(), strict=True)) & set(zip(*fake.features.values(), strict=True))) < 6


def test_keeping_a_share_under_its_bound_does_not_lower_it(orders):
    tip = (orders.total * np.random.default_rng(0).uniform(0, 0.2, len(orders))).round(2)
    real = gf.read(orders[["source", "target", "at", "total"]].assign(tip=tip), time="at", directed=True)
    edges = (
        gf.fit(real, "er+rules(dependence=true)", rules="tip <= 0.2 * total + 0.01", seed=0).sample(1).to_pandas()[0]
    )
    assert (edges.tip / edges.total).mean() == pytest.approx((tip / orders.total).mean(), rel=0.02)
