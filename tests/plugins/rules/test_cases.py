"""The awkward files and the real logs, with no recipe given."""

import csv
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import graphforge as gf

FOLDER = Path(__file__).parents[2] / "files" / "awkward" / "rules"
INDEX = list(csv.DictReader((FOLDER / "index.tsv").read_text(encoding="utf-8").splitlines(), delimiter="\t"))
pytestmark = pytest.mark.filterwarnings("ignore::graphforge.GraphforgeWarning")


def arguments(flags):
    found, words = {}, iter(shlex.split(flags))
    for word in words:
        name = word[2:].replace("-", "_")
        if name in ("directed", "time"):
            found[name] = name == "directed" or next(words)
        else:
            found.setdefault(name + "s", []).append(next(words))
    return found


def off_cents(values):
    return ((values * 100).round() / 100 - values).abs() > 2e-5


def no_dates(values, pattern):
    return pd.to_datetime(values.astype(str), format=pattern, errors="coerce").isna()


def km_of_pairs(edges):
    ends = edges[["source", "target"]]
    return edges.groupby([ends.min(axis=1), ends.max(axis=1)]).km.nunique()


def far_from(nodes, real):
    return np.hypot(*(nodes[name].to_numpy()[:, None] - real[name].to_numpy() for name in ("lat", "lon"))).min(1) > 1


def kinds_by_turnover(nodes):
    return pd.cut(nodes.turnover, [0, 1e3, 1e5, 1e9], labels=["person", "shop", "bank"]).astype(str)


def strange_triples(nodes, real):
    return len(nodes) - len(nodes.merge(real[["team", "dept", "division"]].drop_duplicates()))


# Each takes the sample's edges and vertices, and then the input's.
VIOLATIONS = {
    "order_years": lambda e, n, *_: n.hired > n.left,
    "order_fares": lambda e, *_: e.fare > e.paid,
    "sum_vertices": lambda e, n, *_: (n.wages + n.bonus - n.pay).abs() > 0.011,
    "product_events": lambda e, *_: (e.units * e.price - e.total).abs() > 0.011,
    "type_sign": lambda e, *_: (e.kind == "refund") != (e.amount < 0),
    "type_notes": lambda e, *_: ~e[e.kind == "cashpoint"].amount.isin([20, 50, 100, 200]),
    "label_range": lambda e, n, *_: kinds_by_turnover(n) != n.kind,
    "nested_org": lambda e, n, _, real: strange_triples(n, real),
    "pair_distance": lambda e, *_: km_of_pairs(e) > 1,
    "digits_joined": lambda e, n, *_: no_dates(n.joined, "%Y%m%d"),
    "digits_month": lambda e, *_: no_dates(e["at"], "%Y%m"),
    "closed_weekends": lambda e, *_: pd.to_datetime(e["at"]).dt.day_of_week > 4,
    "closed_mornings": lambda e, *_: e["at"].str[11:] < "09:30",
    "places_world": lambda e, n, _, real: far_from(n, real),
    "round_one_stray": lambda e, n, *_: off_cents(n.balance),
    "round_float32": lambda e, *_: off_cents(e.amount.astype(float)),
    "drop_end_time": lambda e, *_: e["at"] > e.until,
    "drop_vertex_date": lambda e, n, _, real: ~n.opened.between(real.opened.min(), real.opened.max()),
    "two_columns_iso": lambda e, *_: ~e.clock.str.fullmatch(r"\d\d:\d\d:\d\d") | (e["at"].str.len() != 10),
    "gaps_tip": lambda e, n, real, _: abs(e.tip.isna().sum() - real.tip.isna().sum()),
}


def tables(path):
    read, nodes = (
        pd.read_parquet if path.suffix == ".parquet" else pd.read_csv,
        path.with_suffix(".nodes" + path.suffix),
    )
    return read(path), read(nodes) if nodes.exists() else None


@pytest.mark.parametrize("case", INDEX, ids=lambda case: case["file"])
def test_each_awkward_case_is_within_what_it_allows(case, tmp_path):
    path = FOLDER / case["file"]
    model = gf.fit(gf.read(path, **arguments(case["flags"])), seed=0)
    model.save(tmp_path / "model.gfm")
    for seed, drawer in enumerate([model, model, gf.load(tmp_path / "model.gfm")]):
        gf.write(drawer.sample(seed), tmp_path / path.name, like_input=seed == 1)
        assert np.sum(VIOLATIONS[path.stem](*tables(tmp_path / path.name), *tables(path))) <= int(case["allowed"])


def test_taxi_trips_add_up_and_keep_their_columns(data):
    real = gf.read(data / "logs" / "taxis.csv", directed=True, time="pickup", edge_labels=["payment"])
    trips, _ = gf.fit(real, seed=0).sample(1).to_pandas(like_input=True)
    assert list(trips) == list(pd.read_csv(data / "logs" / "taxis.csv", nrows=1))
    assert (trips.total >= trips.fare + trips.tip + trips.tolls - 0.011).all()
    assert (trips.dropoff >= trips.pickup).all()
    assert not trips.tip[trips.payment == "cash"].any()
    assert (trips.fare % 0.5 > 0).mean() < 0.03
