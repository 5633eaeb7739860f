"""How close `anneal` comes to real graphs, and how many of their edges it gives back.

Usage: python -m benchmarks.overlap DATA

DATA/graphs and DATA/large hold the graphs and their index.tsv.
"""

import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import graphforge as gf
from benchmarks.common import mean_and_range, print_table, read_folder, run_experiments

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


if __name__ == "__main__":
    run_experiments(anneal)
