"""The subgraph-count optimiser: error and time by size, and a population.

python -m benchmarks.counts DATA [errors] [population]
"""

from pathlib import Path

import numpy as np

import graphforge as gf
from benchmarks.common import print_table, read_folder, run_experiments, timed


def recount(graph: gf.Graph) -> np.ndarray:
    """Count the six with the evaluators, which share no code with the optimiser."""
    found = gf.measure(graph, "size+subgraphs")
    return np.array([found[name].value for name in ("edges", "wedges", "claws", "crosses", "triangles", "squares")])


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


if __name__ == "__main__":
    run_experiments(errors, population)
