"""The refiners: what each mends, what it keeps, and its time beside the proposer's.

python -m benchmarks.refiners DATA [degrees] [counts] [acyclic] [speed]
"""

import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

import graphforge as gf
from benchmarks.common import ks, mean_and_range, print_table, read_folder, run_experiments
from benchmarks.counts import recount
from graphforge.toolkit import bare_igraph, skeleton

SEEDS = 5


def mixing_gap(real: gf.Graph, fake: gf.Graph) -> float:
    """Return the share of edges in the wrong pair of values, averaged over the labels."""

    def shares(graph: gf.Graph, name: str) -> np.ndarray:
        label = graph.label_columns[name]
        ends = label.codes[graph.edges] if graph.directed else np.sort(label.codes[graph.edges], axis=1)
        return np.bincount(ends @ [len(label.values), 1], minlength=len(label.values) ** 2) / graph.n_edges

    return float(np.mean([np.abs(shares(real, name) - shares(fake, name)).sum() / 2 for name in real.labels] or [0]))


def degree_gap(real: gf.Graph, fake: gf.Graph) -> float:
    return ks(skeleton(real).degrees(), skeleton(fake).degrees())


def giant_gap(real: gf.Graph, fake: gf.Graph) -> float:
    first, second = (max(bare_igraph(graph).components().sizes()) / graph.n_nodes for graph in (real, fake))
    return abs(first - second)


def count_error(real: gf.Graph, fake: gf.Graph) -> float:
    return float(np.sqrt(np.mean((recount(skeleton(fake)) / recount(skeleton(real)) - 1) ** 2)))


def rows(name: str, real: gf.Graph, base: str, refiners: str, *gaps: Callable[..., float]) -> Iterator[list[str]]:
    """Yield the mean and range of each gap, without the refiners and with them."""
    real = real.with_weights({})
    model = gf.fit(real, f"{base}+{refiners}", seed=0)
    for recipe, each in ((base, model.replace(refiner=None)), (f"+{refiners}", model)):
        found = np.array([[gap(real, fake) for gap in gaps] for fake in each.sample_many(SEEDS, seed=1)]).T
        yield [name, f"`{recipe}`", *map(mean_and_range, found)]


def degrees(data: Path) -> None:
    bases = {"cora": "mkpgm+agm", "lastfm": "cl+agm", "grqc": "er", "email-eu": "cl+agm"}
    graphs, gaps = read_folder(data / "graphs", bases), (degree_gap, giant_gap, mixing_gap)
    table = (
        row for name, base in bases.items() for row in rows(name, graphs[name], base, "match-degrees+connect", *gaps)
    )
    print_table(["graph", "recipe", "degree (KS)", "giant share", "label mixing"], table)


def counts(data: Path) -> None:
    graphs = read_folder(data / "graphs", ["cora", "grqc", "lastfm", "email-eu"])
    table = (row for item in graphs.items() for row in rows(*item, "cl+agm", "match-counts", count_error, mixing_gap))
    print_table(["graph", "recipe", "E", "label mixing"], table)


def made_acyclic(graph: gf.Graph) -> gf.Graph:
    """Point every edge toward the vertex that comes earlier in a random order."""
    edges, age = skeleton(graph).edges, np.random.default_rng(0).permutation(graph.n_nodes)
    forward = age[edges[:, :1]] > age[edges[:, 1:]]
    return gf.Graph(graph.n_nodes, np.where(forward, edges, edges[:, ::-1]), True, graph.label_columns)


def acyclic(data: Path) -> None:
    def on_cycles(_: gf.Graph, fake: gf.Graph) -> float:
        return sum(size for size in fake.to_igraph().components("strong").sizes() if size > 1) / fake.n_nodes

    gaps = [lambda real, fake, mode=mode: ks(real.degrees(mode), fake.degrees(mode)) for mode in ("in", "out")]
    table = (
        row
        for name, graph in read_folder(data / "graphs", ["cora", "lastfm", "email-eu"]).items()
        for row in rows(
            name, made_acyclic(graph), "cl(exact_degrees=true)+agm", "acyclic", on_cycles, *gaps, mixing_gap
        )
    )
    print_table(["graph", "recipe", "vertices on cycles", "in-degree (KS)", "out-degree (KS)", "label mixing"], table)


def speed(data: Path) -> None:
    """Time each refiner alone, on a sample of two million edges, beside igraph's rewiring of every edge once."""

    def seconds(work: Callable[..., object], *arguments: object) -> float:
        start = time.process_time()
        work(*arguments)
        return time.process_time() - start

    def row(name: str, real: gf.Graph) -> list[object]:
        model, rng = gf.fit(real, f"cl+agm+{name}", seed=0), np.random.default_rng(0)
        model.sample(1)  # Compiling is not timed.
        start = model.replace(refiner=None).sample(1, scale=2e6 / real.n_edges)
        ours, peer = (
            seconds(model.fitted("refiner").sample, start, rng),
            seconds(start.to_igraph().rewire, start.n_edges),
        )
        return [f"`{name}`", ours, ours / peer]

    cora = read_folder(data / "graphs", ["cora"])["cora"]
    inputs = dict.fromkeys(("match-degrees", "connect", "match-counts"), cora) | {"acyclic": made_acyclic(cora)}
    print_table(["refiner", "CPU seconds", "× igraph's rewiring"], (row(*item) for item in inputs.items()))


if __name__ == "__main__":
    run_experiments(degrees, counts, acyclic, speed)
