"""Whether what is found on a sample holds on the real graph: at its size, grown, and at a hundred times the size.

Usage: python -m benchmarks.conclusions DATA [uses|growth|partition]

DATA/graphs and DATA/events hold the graphs and logs. `partition` needs pymetis.
"""

from pathlib import Path

import numpy as np

import graphforge as gf
from benchmarks.common import distances, mean_and_range, print_table, read_folder, run_experiments
from benchmarks.fidelity import LFR, LOCAL, SEEDS, plain, recipe, score
from graphforge.toolkit import neighbours, simple_edges, skeleton

TEN = ("enron", "cora", "grqc", "gnutella", "pgp", "email-eu", "school", "airports", "bitcoin", "lastfm")
OF_STRUCTURE = ["epidemics", "robustness", "link-prediction", "community-detection", "graphlet-counts", "twin-vertices"]
OF_COLUMNS = ["label-propagation", "directed-triads", "strong-ties"]


def uses(data: Path) -> None:
    """Give each evaluator's mean distance, over its statistics and the graphs that have them, and the worst graph."""
    found: dict[tuple[str, str], dict[str, list[float]]] = {}
    for name, real in read_folder(data / "graphs", TEN).items():
        wanted = {evaluator: gf.measure(real, evaluator) for evaluator in OF_STRUCTURE + OF_COLUMNS}
        for title, make, evaluators in (("auto", recipe("auto"), wanted), ("LFR", LFR, OF_STRUCTURE)):
            fakes = [make(real, seed) for seed in SEEDS]
            for evaluator in filter(wanted.get, evaluators):
                made = [gf.measure(fake, evaluator) for fake in fakes]
                gaps = [np.mean([own.distance(one[key]) for key, own in wanted[evaluator].items()]) for one in made]
                found.setdefault((title, evaluator), {})[name] = gaps

    def row(evaluator: str) -> list[str]:
        ours, peer = found["auto", evaluator], found.get(("LFR", evaluator))
        worst = max(ours, key=lambda name: np.mean(ours[name]))
        means = [mean_and_range(np.mean([*side.values()], axis=0)) if side else "" for side in (ours, peer)]
        return [f"`{evaluator}`", means[0], f"{worst}, {np.mean(ours[worst]):.2f}", means[1]]

    print_table(["evaluator", "auto", "its worst graph", "NetworKit LFR"], map(row, OF_STRUCTURE + OF_COLUMNS))


def _first_events(data: Path, name: str, share: float) -> gf.Graph:
    """Return the undirected graph of the first events of a log."""
    import pandas as pd

    events = pd.read_csv(data / "events" / f"{name}.csv").sort_values("time", kind="stable")
    ends = np.unique(events[["source", "target"]][: int(share * len(events))], return_inverse=True)[1]
    return gf.Graph.from_edges(simple_edges(ends.reshape(-1, 2), directed=False))


def growth(data: Path) -> None:
    """Fit to the start of a log, and sample at the whole log's size and densification."""

    def row(name: str, share: float) -> list[str]:
        early, late = _first_events(data, name, share), _first_events(data, name, 1)
        power = np.log(late.n_edges / early.n_edges) / np.log(late.n_nodes / early.n_nodes)
        fakes = [gf.fit(early, seed=seed).sample(seed, size=late.n_nodes, densification=power) for seed in SEEDS]
        leaves = [mean_and_range([np.mean(one.degrees() == 1) for one in side], ".0%") for side in ([late], fakes)]
        hubs = [f"{np.mean([one.degrees().max() for one in side]):.0f}" for side in ([late], fakes)]
        scores = mean_and_range([score(late, fake) for fake in fakes])
        return [f"{name}, first {share:.0%}", f"{power:.2f}", scores, ", ".join(leaves), ", ".join(hubs)]

    header = ["fitted to", "densification", "score", "leaves: real, sample", "largest degree: real, sample"]
    print_table(header, (row(*case) for case in (("ratings", 0.25), ("college", 0.1))))


def _cut(graph: gf.Graph) -> float:
    import pymetis

    pairs = skeleton(graph)
    return pymetis.part_graph(16, pymetis.CSRAdjacency(*neighbours(pairs)))[0] / pairs.n_edges


def partition(data: Path) -> None:
    """Give the share of the edges that a 16-way METIS partition cuts, and the distances of the local statistics."""

    def row(name: str, real: gf.Graph) -> list[str]:
        fakes = (recipe("auto", 100)(real, seed) for seed in SEEDS)
        found = np.array([[_cut(fake), *distances(plain(real), plain(fake), LOCAL).values()] for fake in fakes])
        local = [mean_and_range(of(found[:, 1:], axis=1)) for of in (np.mean, np.max)]
        return [name, f"{_cut(real):.1%}", mean_and_range(found[:, 0], ".1%"), *local]

    graphs = read_folder(data / "graphs", ["bitcoin", "lastfm", "email-eu"]).items()
    print_table(["graph", "cut", "cut at scale 100", "local score", "its worst part"], (row(*item) for item in graphs))


if __name__ == "__main__":
    run_experiments(uses, growth, partition)
