"""What each proposer keeps and loses: its mean distance from real graphs, on each statistic.

python -m benchmarks.proposers DATA
"""

from pathlib import Path

import numpy as np

import graphforge as gf
from benchmarks.common import print_table, read_folder, run_experiments

GRAPHS, SAMPLES = ["enron", "cora", "airports", "school"], 3
PROPOSERS = ["er", "cl", "tcl", "blocks", "mag", "kpgm", "mkpgm", "counts", "anneal", "mosaic", "spatial"]
EVALUATORS = ["degree", "clustering", "hops", "cores", "giant", "modularity", "reciprocity"]


def distance(real: gf.Graph, fakes: list[gf.Graph], evaluator: str) -> float:
    """Return the mean over samples, and over the evaluator's statistics; or NaN if it has none for this graph."""
    wanted = gf.measure(real, evaluator)
    found = [wanted[name].distance(made) for fake in fakes for name, made in gf.measure(fake, evaluator).items()]
    return float(np.mean(found)) if found else np.nan


def distances(data: Path) -> None:
    graphs = [graph.with_weights({}) for graph in read_folder(data / "graphs", GRAPHS).values()]

    def row(proposer: str) -> list[str]:
        groups = [list(gf.fit(real, proposer, seed=0).sample_many(SAMPLES, seed=0)) for real in graphs]
        table = [[distance(*pair, name) for name in EVALUATORS] for pair in zip(graphs, groups, strict=True)]
        return [proposer, *(f"{mean:.2f}" for mean in np.nanmean(table, axis=0))]

    print_table(["proposer", *EVALUATORS], (row(name) for name in PROPOSERS if name in gf.plugins("proposer")))


if __name__ == "__main__":
    run_experiments(distances)
