"""How close the default recipe comes to real graphs, beside NetworKit's Chung-Lu and LFR fits.

Usage: python -m benchmarks.fidelity DATA [NAME...]

DATA/graphs holds the graphs and their index.tsv. Every installed evaluator measures the undirected graph without
labels or weights, since NetworKit makes neither. A distance runs from 0 (a match) to 1.
"""

import argparse
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import fmean
from typing import Any

import networkit
import numpy as np

import graphforge as gf
from benchmarks.common import print_table, read_folder
from graphforge.toolkit import simple_edges, skeleton


def default_recipe(real: gf.Graph) -> gf.Graph:
    return gf.fit(real, seed=0).sample(seed=1)


def peer(generator: Any) -> Callable[[gf.Graph], gf.Graph]:
    def generate(real: gf.Graph) -> gf.Graph:
        networkit.setSeed(1, False)
        graph = networkit.Graph(real.n_nodes)
        for source, target in skeleton(real).edges.tolist():
            graph.addEdge(source, target)
        made = generator.fit(graph).generate()
        return gf.Graph.from_edges(simple_edges(np.array(list(made.iterEdges())), False), made.upperNodeIdBound())

    return generate


GENERATORS = {
    "auto": default_recipe,
    "NetworKit Chung-Lu": peer(networkit.generators.ChungLuGenerator),
    "NetworKit LFR": peer(networkit.generators.LFRGenerator),
}


def statistics(graph: gf.Graph) -> dict[str, Any]:
    """Measure the structure alone. The size is given to every generator, so it earns no credit."""
    plain = skeleton(graph).with_labels({}).with_weights({})
    found = {name: item for part in gf.plugins("evaluator") for name, item in gf.measure(plain, part).items()}
    return {name: item for name, item in found.items() if getattr(item, "scored", True) and name != "mean degree"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("names", nargs="*")
    arguments = parser.parse_args()
    networkit.setNumberOfThreads(1)
    default_recipe(gf.read("karate"))  # Compile before anything is timed.
    by_statistic: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))

    def rows() -> Iterator[list[Any]]:
        means, seconds = defaultdict(list), {}
        for name, real in read_folder(arguments.data / "graphs", arguments.names).items():
            wanted = statistics(real)
            for tool, generate in GENERATORS.items():
                start = time.process_time()
                fake = generate(real)
                seconds[tool] = time.process_time() - start
                found = statistics(fake)
                distances = {key: item.distance(found[key]) for key, item in wanted.items() if key in found}
                means[tool].append(fmean(distances.values()))
                for key, distance in distances.items():
                    by_statistic[key][tool].append(distance)
            yield [name, real.n_edges, *(f"{means[tool][-1]:.3f}" for tool in GENERATORS), f"{seconds['auto']:.1f}"]
        yield ["mean", "", *(f"{fmean(means[tool]):.3f}" for tool in GENERATORS), ""]

    print_table(["graph", "edges", *GENERATORS, "CPU seconds of auto"], rows())
    print_table(
        ["statistic", *GENERATORS],
        ([key, *(f"{fmean(found[tool]):.3f}" for tool in GENERATORS)] for key, found in by_statistic.items()),
    )


if __name__ == "__main__":
    main()
