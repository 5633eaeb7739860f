"""Rules that are planted are found, and none is found by chance."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import graphforge as gf
from graphforge.testing import cases

SHAPES = [
    lambda rng, n: rng.lognormal(rng.uniform(0, 4), 1, n).round(2),
    lambda rng, n: rng.normal(rng.uniform(-3, 3), 1, n),
    lambda rng, n: rng.poisson(rng.uniform(0.1, 20), n),
    lambda rng, n: rng.integers(2, size=n),
    lambda rng, n: (rng.random(n) < 0.03) * rng.integers(1, 100, n),
    lambda rng, n: np.where(rng.random(n) < 0.3, np.nan, rng.uniform(0, 10, n).round(1)),
]


def on_vertices(numbers, labels=None):
    count = len(next(iter(numbers.values())))
    return gf.Graph.from_edges([(0, 1)], count, labels=labels).with_features(numbers)


def found(graph):
    return gf.part("rules").fit(graph, np.random.default_rng(0)).words


def independent(rng, rows, columns):
    return {f"c{index}": SHAPES[rng.integers(len(SHAPES))](rng, rows) for index in range(columns)}


@pytest.mark.parametrize("name", [*gf.plugins("rule")])
def test_each_kind_conforms(name):
    for case in cases(name, "rule"):
        case.run()


@pytest.mark.parametrize(("rows", "columns"), [(30, 5), (30, 30), (100, 30), (1000, 12), (10_000, 30)])
def test_independent_columns_have_no_rule(rows, columns):
    for seed in range(1 if rows > 1000 else 3):
        rng = np.random.default_rng([seed, rows])
        labels = {f"label{size}": rng.integers(size, size=rows) for size in (2, 5, rows // 3)}
        assert found(on_vertices(independent(rng, rows, columns), labels)) == []


PLANTED = {
    "z is x + y": lambda x, y, kind, rng: x + y,
    "z is x × y": lambda x, y, kind, rng: x * y,
    "z is x × y + 5": lambda x, y, kind, rng: x * y + 5,
    "z is 0.2 × x where kind is a": lambda x, y, kind, rng: np.where(kind == "a", 0.2, rng.random(len(x))) * x,
    "z is 0.2 × x + 3": lambda x, y, kind, rng: 0.2 * x + 3,
    "z is more than x + y": lambda x, y, kind, rng: x + y + rng.uniform(0.5, 2, len(x)),
    "z is 0 where kind is a": lambda x, y, kind, rng: (kind != "a") * rng.normal(0, 50, len(x)),
    "kind fixes z": lambda x, y, kind, rng: np.select([kind == "a", kind == "b"], [-1.5, 700.0], 4.0),
    "empty where kind is a": lambda x, y, kind, rng: np.where(kind == "a", np.nan, rng.normal(0, 50, len(x))),
}


@settings(max_examples=25)
@given(st.sampled_from(list(PLANTED)), st.integers(150, 2000), st.integers(0, 10), st.integers(0, 2**16))
def test_a_planted_rule_is_found_among_other_columns_and_strays(words, rows, others, seed):
    rng = np.random.default_rng(seed)
    (x, y), kind = rng.lognormal(3, 0.7, (2, rows)).round(2), rng.choice(["a", "b", "c"], rows)
    z = PLANTED[words](x, y, kind, rng).round(2)
    z[rng.choice(rows, rows // 600, replace=False)] = 1.23
    listed = found(on_vertices({"x": x, **independent(rng, rows, others), "y": y, "z": z}, {"kind": kind}))
    spellings = {words, words.replace("x + y", "y + x")}
    assert any(spelling in rule for rule in listed for spelling in spellings), listed


def test_an_invoice_adds_up():
    rng = np.random.default_rng(0)
    units, price, discount = rng.integers(1, 40, 600), rng.lognormal(3, 1, 600).round(2), rng.choice([0, 5, 15], 600)
    net = (units * price * (1 - discount / 100)).round(2)
    numbers = {
        "units": units,
        "price": price,
        "discount": discount,
        "net": net,
        "post": rng.uniform(0, 9, 600).round(2),
    }
    listed = found(on_vertices(numbers | {"listed": (units * price + numbers["post"]).round(2)}))
    assert {"net is units × price × (1 - discount / 100)", "listed is post + units × price"} <= set(listed), listed


def test_terms_fix_the_days_until_payment():
    rng = np.random.default_rng(0)
    at = pd.Timestamp("2024-01-01") + pd.to_timedelta(rng.integers(10**7, size=200), "s")
    days = rng.choice([14, 30], 200, p=[0.6, 0.4])
    due = at.normalize() + pd.to_timedelta(days, "D")
    log = pd.DataFrame({"source": range(200), "target": 200, "at": at, "due": due, "terms": days})
    assert "due is day(at) + 1209600, in seconds where terms is 14" in found(
        gf.read(log, time="at", edge_labels=["terms"])
    )


def test_an_order_between_ranges_that_do_not_meet_is_not_listed():
    rng = np.random.default_rng(0)
    assert found(on_vertices({"age": rng.integers(18, 70, 500), "pay": rng.integers(900, 5000, 500)})) == []


def test_a_chain_of_orders_lists_only_its_links():
    born, *gaps = np.random.default_rng(0).integers(1, [[300], [40], [40]], (3, 500))
    graph = on_vertices({"born": born, "hired": born + gaps[0], "left": born + gaps[0] + gaps[1]})
    assert found(graph) == ["hired is more than born", "left is more than hired"]


@pytest.mark.parametrize(("zone", "year"), [("Asia/Kolkata", 2023), ("Europe/Paris", 2023), ("Europe/Paris", 2040)])
@pytest.mark.parametrize("recipe", ["er+poisson-times", "er+bursts+rules"])
def test_office_hours_are_those_of_the_logs_own_zone(zone, year, recipe):
    rng = np.random.default_rng(0)
    seconds = rng.integers(364, size=2000) * 86_400 + rng.integers(9 * 3600, 17 * 3600, 2000)
    at = (pd.Timestamp(f"{year}-01-01") + pd.to_timedelta(seconds, "s")).tz_localize(zone)
    log = pd.DataFrame({"source": rng.integers(20, size=2000), "target": rng.integers(20, 40, 2000), "at": at})
    real = gf.read(log, time="at", directed=True)
    assert found(real) == ["at is never from 17:00 to 09:00"]
    hours = gf.fit(real, recipe, seed=1).sample(1).to_pandas()[0]["at"].dt.hour
    assert hours.between(9, 16).all()


def test_the_thin_ends_of_a_day_have_no_closed_gaps():
    rng = np.random.default_rng(0)
    for _ in range(5):
        seconds = rng.integers(300, size=5000) * 86_400 + rng.normal(13 * 3600, 2.6 * 3600, 5000).astype(int)
        log = pd.DataFrame({"source": 0, "target": 1, "at": pd.to_datetime(seconds, unit="s")})
        [night] = found(gf.read(log, time="at"))
        assert "nor" not in night
