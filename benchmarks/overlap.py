"""How close `anneal` comes to real graphs, how many of their edges it gives back, and what measuring that costs.

Usage: python -m benchmarks.overlap DATA [anneal|cost]

DATA/graphs and DATA/large hold the graphs and their index.tsv.
"""

import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import graphforge as gf
from benchmarks.common import mean_and_range, print_table, read_folder, run_experiments, timed

SEEDS = (1, 2, 3)
GRAPHS = ("enron", "school", "airports", "cora", "email-eu", "grqc", "lastfm", "amherst")


def anneal(data: Path) -> None:
    """Score one fit's samples on structure and labels, and give their overlap."""

    def rows() -> Iterator[list[Any]]:
        for name, graph in read_folder(data / "graphs", GRAPHS).items():
            real = graph.with_weights({})
            model, start = gf.fit(real, "anneal", seed=0), time.process_time()
            samples = [model.sample(seed=seed) for seed in SEEDS]
            seconds = (time.process_time() - start) / len(SEEDS)
            found = [gf.compare(real, sample).to_dict() for sample in samples]
            scores, overlaps = ([facts[key] for facts in found] for key in ("score", "overlap"))
            shares = (f"{np.mean([facts[key] for facts in found]):.0%}" for key in ("overlap_by_chance", "copied"))
            yield [name, real.n_edges, mean_and_range(scores), mean_and_range(overlaps, ".0%"), *shares, seconds]

    gf.fit(gf.read("karate"), "anneal", seed=0)  # Compile before anything is timed.
    print_table(["graph", "edges", "score", "overlap", "by chance", "copied", "CPU seconds a sample"], rows())


def cost(data: Path) -> None:
    """Time the default comparison, and the overlap alone."""

    def rows() -> Iterator[list[Any]]:
        for name, real in read_folder(data / "large").items():
            fake = gf.fit(real, "tcl", seed=0).sample(seed=1)
            yield [name, real.n_edges, timed(gf.compare, real, fake)[1], timed(gf.compare, real, fake, ["overlap"])[1]]

    gf.compare(gf.read("karate"), gf.read("karate"))
    print_table(["graph", "edges", "seconds in all", "seconds for overlap"], rows())


if __name__ == "__main__":
    run_experiments(anneal, cost)
