"""The subgraph-count slides' precision experiment: the median error over KONECT networks, for each of three seeds.

python -m benchmarks.papers.counts DATA
"""

from pathlib import Path

import numpy as np

import graphforge as gf
from benchmarks.common import mean_and_range, print_table, run_experiments
from graphforge.toolkit import skeleton

RECIPES = ["counts", "er", "cl", "tcl"]
OPTIMISED = ["edges", "wedges", "claws", "crosses", "triangles", "squares"]
OTHERS = ["4-tours", "assortativity", "diameter", "Gini", "power-law exponent", "edge entropy", "transitivity"]


def statistics(graph: gf.Graph) -> list[float]:
    found = gf.measure(graph, "size+subgraphs+assortativity+diameter+inequality+transitivity")
    return [found[name].value for name in OPTIMISED + OTHERS]


def precision(data: Path) -> None:
    files = sorted((data / "formats" / "konect").glob("*/out.*"))
    graphs = [skeleton(gf.read(file, labels=[], weights=[])) for file in files]
    real = np.array(list(map(statistics, graphs)))
    # Assortativity lies near 0, so its error is absolute.
    scale = np.where((real == 0) | (np.array(OPTIMISED + OTHERS) == "assortativity"), 1, np.abs(real))
    columns = []
    for recipe in RECIPES:
        made = np.array([[statistics(gf.fit(g, recipe, seed=seed).sample(seed)) for g in graphs] for seed in range(3)])
        columns.append([mean_and_range(medians, ".2f") for medians in np.median(np.abs(made - real) / scale, axis=1).T])
    print_table([f"{len(graphs)} networks", *RECIPES], zip(OPTIMISED + OTHERS, *columns, strict=True))


if __name__ == "__main__":
    run_experiments(precision)
