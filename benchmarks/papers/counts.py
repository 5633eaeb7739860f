"""The subgraph-count slides' precision experiment: median errors, with 10th and 90th percentiles, on KONECT networks.

python -m benchmarks.papers.counts DATA
"""

from pathlib import Path

import numpy as np

import graphforge as gf
from benchmarks.common import print_table, run_experiments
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
        made = np.array([statistics(gf.fit(graph, recipe, seed=0).sample(1)) for graph in graphs])
        quantiles = np.percentile(np.abs(made - real) / scale, [50, 10, 90], axis=0).T
        columns.append(["{:.3f} ({:.3f}-{:.3f})".format(*row) for row in quantiles])
    print_table([f"{len(graphs)} networks", *RECIPES], zip(OPTIMISED + OTHERS, *columns, strict=True))


if __name__ == "__main__":
    run_experiments(precision)
