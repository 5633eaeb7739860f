"""Reading a large CSV beside pyarrow alone, and the default comparison beside igraph's clustering alone.

python -m benchmarks.handling DATA
"""

import multiprocessing
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import attrs
import numpy as np
import pyarrow.csv

import graphforge as gf
from benchmarks.common import heavy_tailed, peak_memory, print_table, read_folder, timed


def reading(path: Path, ids: str) -> list[object]:
    graph, seconds = timed(gf.read, path, directed=False)
    peak = peak_memory() / 1e9
    return [f"read {graph.n_edges:,} edges, {ids}", seconds, peak, seconds / timed(pyarrow.csv.read_csv, path)[1]]


def comparing(data: Path) -> list[object]:
    [real] = read_folder(data / "large", ["facebook"]).values()
    _, seconds = timed(gf.compare, real, gf.fit(real, "cl", seed=0).sample(1))
    peak = peak_memory() / 1e9
    return ["compare facebook", seconds, peak, seconds / timed(real.to_igraph().transitivity_local_undirected)[1]]


def main() -> None:
    context = multiprocessing.get_context("spawn")
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool:
        rows = [pool.submit(comparing, Path(sys.argv[1])).result()]
        graph, path = heavy_tailed(10**7), Path(folder, "graph.csv")
        for ids, names in (("numbered", None), ("named", np.char.add("user", np.arange(graph.n_nodes).astype(str)))):
            gf.write(attrs.evolve(graph, names=names), path)
            rows.append(pool.submit(reading, path, ids).result())
    print_table(["job", "seconds", "peak GB", "times the peer's time"], rows)


if __name__ == "__main__":
    main()
