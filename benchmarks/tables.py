"""Several tables: how close samples are, and what they cost. The peer is the default on the tables as one graph.

python -m benchmarks.tables DATA [fidelity] [speed] [growth]

Each reads the folders that ``DATA/tables/index.tsv`` lists, and keeps the lookup table that it names.
"""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import graphforge as gf
from benchmarks.common import mean_and_range, peak_memory, print_table, read_index, run_experiments, timed
from graphforge.testing import example_tables
from graphforge.toolkit import simple_edges

SEEDS = (1, 2, 3)
GROWN = ("berka", "flights", "lastfm")


def read_sets(data: Path) -> dict[str, tuple[gf.Database, list[str]]]:
    index = read_index(data / "tables")
    return {row["name"]: (gf.read(data / "tables" / row["name"]), row["lookup"].split()) for row in index}


def flattened(tables: gf.Database) -> gf.Graph:
    """Return one graph of all the rows, labelled by table, in which a relation's rows are edges."""
    kinds = [name for name in tables.rows if name not in tables.relations]
    counts = [tables.rows[name].count for name in kinds]
    first, edges = dict(zip(kinds, np.cumsum([0, *counts]), strict=False)), []
    for name, rows in tables.rows.items():
        ends = [np.where(own < 0, -1, own + first[rows.refers_to[link]]) for link, own in rows.parents.items()]
        pairs = [ends] if name in tables.relations else [(first[name] + np.arange(rows.count), end) for end in ends]
        edges += [np.column_stack(pair)[pair[1] >= 0] for pair in pairs]
    return gf.Graph.from_edges(simple_edges(np.concatenate(edges), False), labels={"table": np.repeat(kinds, counts)})


def fidelity(data: Path) -> None:
    def row(name: str, real: gf.Database, keep: list[str]) -> list[str]:
        found = [gf.compare(real, gf.fit(real, keep=keep, seed=seed).sample(seed)) for seed in SEEDS]
        worst = max(found, key=lambda each: (each.overlap or 0) - (each.overlap_by_chance or 0)).to_dict()
        overlap = "" if worst["overlap"] is None else "{overlap:.0%} {overlap_remark}, against {overlap_by_chance:.0%}"
        broken = sum(len(each.broken_rules) for each in found)
        return [name, mean_and_range([each.score for each in found]), str(broken), overlap.format(**worst)]

    header = ["set", "score", "rules broken", "overlap furthest above chance"]
    print_table(header, (row(name, *each) for name, each in read_sets(data).items()))


def speed(data: Path) -> None:
    def row(name: str, real: gf.Database, keep: list[str]) -> list[str]:
        model, fitting = timed(gf.fit, real, keep=keep, seed=1)
        sampling, graph = timed(model.sample, 1)[1], flattened(real)
        peer = timed(lambda: gf.fit(graph, seed=1).sample(1))[1]
        total = sum(rows.count for rows in real.rows.values())
        return [name, f"{total:,}", f"{fitting:.1f}", f"{sampling:.1f}", f"{(fitting + sampling) / peer:.1f}"]

    gf.fit(example_tables(), seed=0).sample(0)
    header = ["set", "rows", "fit, s", "sample, s", "both, to the peer"]
    print_table(header, (row(name, *each) for name, each in read_sets(data).items()))


def _grown(path: Path, scale: float) -> tuple[float, int]:
    """Sample and write in a process of its own, whose peak memory is then all this job's."""
    model = gf.load(path)
    model.sample(0, scale=0.2)
    seconds = timed(lambda: gf.write(model.sample(1, scale=scale), path.with_name("sample")))[1]
    return seconds, peak_memory()


def growth(data: Path) -> None:
    def row(name: str, real: gf.Database, keep: list[str]) -> list[str]:
        total, found = sum(rows.count for table, rows in real.rows.items() if table not in keep), []
        with TemporaryDirectory() as folder:
            gf.fit(real, keep=keep, seed=1).save(path := Path(folder, "model.gfm"))
            for rows in (10**6, 10**7):
                with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                    found.append(pool.submit(_grown, path, rows / total).result())
        (small, _), (large, peak) = found
        return [name, f"{small:.0f}", f"{large:.0f}", f"{large / small:.1f}", f"{peak / 1e9:.1f}"]

    header = ["set", "a million rows, s", "ten million, s", "ratio", "peak at ten million, GB"]
    print_table(header, (row(name, *each) for name, each in read_sets(data).items() if name in GROWN))


if __name__ == "__main__":
    run_experiments(fidelity, speed, growth)
