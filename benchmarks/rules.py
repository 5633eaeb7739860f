"""What finding and keeping rules costs, on a million events of twelve columns. The peer is the recipe without them.

python -m benchmarks.rules DATA [speed] [logs]

`logs` reads the tables that ``DATA/logs/index.tsv`` lists, and gives the share of rows that break their rules.
"""

import shlex
from pathlib import Path
from typing import Any

import numpy as np

import graphforge as gf
from benchmarks.common import heavy_tailed, mean_and_range, print_table, read_index, run_experiments, timed

SEEDS = (1, 2, 3)
ROWS = 1_000_000


def orders(curved: bool) -> gf.Graph:
    """Make a log with a time, a type and ten numbers, among which are a product, a sum, an order and a sign."""
    rng, graph = np.random.default_rng(0), heavy_tailed(ROWS // 4).with_labels({}).with_weights({})
    edge, kind = rng.integers(graph.n_edges, size=ROWS), rng.choice(["sale", "refund"], ROWS, p=[0.9, 0.1])
    price, fee, cost, extra, other = rng.lognormal(2, 0.7, (5, ROWS)).round(2)
    units = rng.integers(1, 9, ROWS)
    weights = {"units": units, "price": price, "net": (units * price).round(2), "fee": fee, "cost": cost}
    weights |= {"gross": (weights["net"] + fee).round(2), "limit": (cost + extra).round(2), "km": 10 + edge * 7 % 900}
    weights["points"] = np.where(kind == "refund", -1, 1) * rng.integers(1, 200, ROWS)
    weights["other"] = (np.abs(np.log(price) - 2) * 100 + other).round(2) if curved else other
    times = rng.integers(1_700_000_000, 1_730_000_000, ROWS)
    return graph.with_rows(gf.Rows(edge, {"kind": kind}, weights, times, gf.TimeForm("at", day=86_400)))


def speed(data: Path) -> None:
    def row(curved: bool) -> list[str]:
        real = orders(curved)
        gf.fit(gf.read("karate"), seed=0).sample(0)
        fits, samples = [], []
        for seed in SEEDS:
            model, whole_fit = timed(gf.fit, real, seed=seed)
            _, own_fit = timed(gf.part("rules(dependence=true)").fit, real, np.random.default_rng(seed))
            bare, bare_sample = timed(model.replace(reviser=None).sample, seed)
            _, own_sample = timed(model.fitted("reviser").sample, bare, np.random.default_rng(seed))
            fits.append(own_fit / (whole_fit - own_fit))
            samples.append(own_sample / bare_sample)
        shares = [mean_and_range(100 * np.array(each), ".0f") for each in (fits, samples)]
        return ["with a curve, so trees" if curved else "rules alone", str(len(model.summary()["rules"])), *shares]

    print_table(["table", "rules", "% added to the fit", "% added to a sample"], map(row, (False, True)))


def _arguments(flags: str) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for word in (words := iter(shlex.split(flags))):
        name = word[2:].replace("-", "_")
        if name in ("directed", "time"):
            found[name] = name == "directed" or next(words)
        else:
            found.setdefault(f"{name}s", []).append(next(words))
    return found


def logs(data: Path) -> None:
    def row(entry: dict[str, str]) -> list[str]:
        real = gf.read(data / "logs" / f"{entry['name']}.csv", **_arguments(entry["flags"]))
        model = gf.fit(real, seed=0)

        def worst(graph: gf.Graph) -> float:
            return 100 * max(count / rows for count, rows in model.fitted("reviser").broken(graph).values())

        models = model.replace(reviser=None), model
        shares = [mean_and_range([worst(each.sample(seed)) for seed in SEEDS], ".1f") for each in models]
        return [entry["name"], str(len(model.summary()["rules"])), f"{worst(real):.1f}", *shares]

    print_table(["table", "rules", "real", "`--no-rules`", "the default"], map(row, read_index(data / "logs")))


if __name__ == "__main__":
    run_experiments(speed, logs)
