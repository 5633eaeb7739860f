"""The AGM paper's Tables 1 and 2, on cora-ai. Its own figures are in brackets.

python -m benchmarks.papers.agm DATA
"""

from pathlib import Path

import numpy as np

import graphforge as gf
from benchmarks.common import beside, ks, print_table, read_folder, run_experiments, value

SAMPLES = 20
# Degree KS between the proposer with and without AGM; the correlation without it; and with it.
PAPER = {
    "cl": (0.003, 0.005, 0.835),
    "tcl": (0.021, -0.006, 0.856),
    "kpgm": (0.004, -0.002, 0.839),
    "kpgm(b=3)": (0.009, -0.004, 0.841),
    "mkpgm": (None, None, None),
}


def tables(data: Path) -> None:
    [real] = read_folder(data / "graphs", ["cora-ai"]).values()

    def samples(recipe: str) -> list[gf.Graph]:
        return list(gf.fit(real, recipe, seed=0).sample_many(SAMPLES, seed=0))

    def mean(graphs: list[gf.Graph], evaluator: str) -> float:
        return float(np.mean([value(graph, evaluator) for graph in graphs]))

    def row(proposer: str) -> list[object]:
        groups = samples(f"{proposer}+independent"), samples(f"{proposer}+agm")
        ours = [ks(*(np.concatenate([graph.degrees() for graph in group]) for group in groups))]
        ours += [mean(group, "label-correlation") for group in groups]
        return [proposer, *map(beside, ours, PAPER[proposer]), *(f"{mean(g, 'clustering'):.3f}" for g in groups)]

    header = ["proposer", "degree KS", "correlation alone", "with agm", "clustering alone", "with agm"]
    print_table(header, map(row, PAPER))
    print("correlation of the real graph:", beside(value(real, "label-correlation"), 0.837))
    print("correlation of mag:", beside(mean(samples("mag"), "label-correlation"), 0.835))


if __name__ == "__main__":
    run_experiments(tables)
