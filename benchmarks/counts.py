"""The subgraph-count optimiser: error and time by size, a population, and the slides' precision experiment.

python -m benchmarks.counts DATA [errors] [population] [precision]
"""

from pathlib import Path

import numpy as np
import scipy.sparse as sp
from scipy.special import comb

import graphforge as gf
from benchmarks.common import print_table, read_folder, run_experiments, timed
from graphforge.toolkit import bare_igraph, simple_edges


def recount(graph: gf.Graph) -> np.ndarray:
    """Count the six by matrix products, sharing no code with the optimiser."""
    matrix = sp.csr_array((np.ones(graph.n_edges), tuple(graph.edges.T)), (graph.n_nodes,) * 2)
    matrix, triangles, tours = matrix + matrix.T, 0, 0
    for start in range(0, graph.n_nodes, 2000):
        square = (rows := matrix[start : start + 2000]) @ matrix
        triangles, tours = triangles + square.multiply(rows).sum() / 6, tours + square.data @ square.data
    stars = [comb(graph.degrees(), k).sum() for k in (2, 3, 4)]
    return np.array([graph.n_edges, *stars, triangles, (tours - 4 * stars[0] - 2 * graph.n_edges) / 8])


def errors(data: Path) -> None:
    def row(name: str, real: gf.Graph) -> list[object]:
        fake, seconds = timed(lambda: gf.fit(real.with_labels({}), "counts", seed=0).sample(1))
        return [name, real.n_edges, np.sqrt(np.mean((recount(fake) / recount(real) - 1) ** 2)), seconds]

    graphs = {"karate": gf.read("karate")} | read_folder(
        data / "graphs", ["cora", "grqc", "gnutella", "pgp", "cora-ai"]
    )
    graphs |= read_folder(data / "large", ["github"])
    print_table(["graph", "edges", "E", "seconds"], (row(*item) for item in graphs.items()))


def population(data: Path) -> None:
    graphs = [graph.with_labels({}) for graph in read_folder(data / "addhealth").values()]
    fakes = gf.fit(graphs, "counts", seed=0).sample_many(50, seed=0)
    real, made = (np.log([recount(graph) for graph in group]) for group in (graphs, fakes))
    rows = {
        "real mean": real.mean(0),
        "mean": made.mean(0),
        "real spread": real.std(0, ddof=1),
        "spread": made.std(0, ddof=1),
    }
    header = ["log-count", "edges", "wedges", "claws", "crosses", "triangles", "squares"]
    print_table(header, ([name, *(f"{value:.2f}" for value in values)] for name, values in rows.items()))


def statistics(graph: gf.Graph) -> np.ndarray:
    degrees, other = np.sort(graph.degrees()), bare_igraph(graph)
    gini = 2 * degrees @ np.arange(1, len(degrees) + 1) / len(degrees) / degrees.sum() - 1 - 1 / len(degrees)
    paths = np.array(other.distances(range(0, graph.n_nodes, graph.n_nodes // 300 + 1)))
    return np.array([*recount(graph), other.assortativity_degree(), paths[np.isfinite(paths)].max(), gini])


def precision(data: Path) -> None:
    graphs = []
    for file in sorted((data / "formats" / "konect").glob("*/out.*")):
        ends = np.loadtxt(file, comments="%", usecols=(0, 1), dtype=int)
        ends[:, 1] += ends.max() * ("bip" in file.read_text()[:20])
        graphs.append(gf.Graph.from_edges(simple_edges(np.unique(ends, return_inverse=True)[1], False)))
    real = np.array([statistics(graph) for graph in graphs])
    # Assortativity lies near 0, so its error is absolute.
    scale = np.where((real == 0) | (np.arange(9) == 6), 1, np.abs(real))
    columns = []
    for recipe in (recipes := ["counts", "er", "cl", "tcl"]):
        made = np.array([statistics(gf.fit(graph, recipe, seed=0).sample(1)) for graph in graphs])
        quantiles = np.nanpercentile(np.abs(made - real) / scale, [50, 10, 90], axis=0).T
        columns.append(["{:.3f} ({:.3f}-{:.3f})".format(*row) for row in quantiles])
    names = ["edges", "wedges", "claws", "crosses", "triangles", "squares", "assortativity", "diameter", "Gini"]
    print_table([f"{len(graphs)} networks", *recipes], zip(names, *columns, strict=True))


if __name__ == "__main__":
    run_experiments(errors, population, precision)
