"""The memory that each reader takes, as a multiple of its file's size. Short ids are the hard case.

python -m benchmarks.reading_memory [ENDING...]
"""

import logging
import multiprocessing
import sys
import tempfile
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import openpyxl
import pyarrow.parquet
import scipy.sparse

import graphforge as gf
from benchmarks.common import peak_memory, print_table
from graphforge.toolkit import simple_edges

Edges = list[list[int]]


def neighbours(n: int, edges: Edges) -> list[str]:
    lists: list[list[int]] = [[] for _ in range(n)]
    for u, v in edges:
        lists[u - 1].append(v)
        lists[v - 1].append(u)
    return [" ".join(map(str, row)) for row in lists]


def framed(head: str, row: str, tail: str = "") -> Callable[[int, Edges], Iterable[str]]:
    return lambda n, edges: [head.format(n=n, m=len(edges)), *(row.format(*edge) for edge in edges), tail]


def matrix(n: int, edges: Edges) -> Iterable[str]:
    upper = np.triu(np.random.default_rng(0).random((n // 10 + 5,) * 2) < 0.3, 1)
    return (",".join(row) for row in np.where(upper | upper.T, "1", "0").tolist())


TEXTS: dict[str, Callable[[int, Edges], Iterable[str]]] = {
    "csv": framed("source,target", "{},{}"),
    "txt": framed("", "{} {}"),
    "matrix.csv": matrix,
    "edgelist": framed("", "{} {} {{}}"),
    "ragged.txt": lambda n, edges: (f"{v} {row}" for v, row in enumerate(neighbours(n, edges), 1)),
    "adjlist": lambda n, edges: (f"{v} {row}" for v, row in enumerate(neighbours(n, edges), 1)),
    "sif": framed("", "{} pp {}"),
    "mtx": framed("%%MatrixMarket matrix coordinate pattern symmetric\n{n} {n} {m}", "{1} {0}"),
    "graph": lambda n, edges: [f"{n} {len(edges)}", *neighbours(n, edges)],
    "dimacs": framed("p edge {n} {m}", "e {} {}"),
    "konect": framed("% sym unweighted", "{} {}"),
    "net": framed("*Vertices {n}\n*Edges", "{} {}"),
    "gml": framed("graph [", "edge [ source {} target {} ]", "]"),
    "graphml": framed("<graphml><graph>", '<edge source="{}" target="{}"/>', "</graph></graphml>"),
    "gexf": framed("<gexf><graph><edges>", '<edge source="{}" target="{}"/>', "</edges></graph></gexf>"),
    "json": framed('{{"nodes":[],"links":[', '{{"source":{},"target":{}}},', '{"source":1,"target":1}]}'),
}


def write(path: Path, ending: str, n_nodes: int) -> None:
    edges = simple_edges(np.random.default_rng(0).integers(n_nodes, size=(50 * n_nodes, 2)), False) + 1
    if ending == "parquet":
        pyarrow.parquet.write_table(pyarrow.table(list(edges.T), ["source", "target"]), path)
    elif ending == "npz":
        scipy.sparse.save_npz(path, gf.Graph(n_nodes, edges - 1).to_scipy())
    elif ending == "xlsx":
        book = openpyxl.Workbook(write_only=True)
        sheet = book.create_sheet()
        for row in [["source", "target"], *edges[::5].tolist()]:
            sheet.append(row)
        book.save(path)
    else:
        path.write_text("\n".join(TEXTS[ending](n_nodes, edges.tolist())).strip() + "\n")


def growth(small: Path, large: Path) -> float:
    logging.disable(logging.INFO)
    gf.read(small)  # Loads the libraries, which are not the reader's doing.
    before = peak_memory()
    gf.read(large)
    return (peak_memory() - before) / large.stat().st_size


def main() -> None:
    context = multiprocessing.get_context("spawn")
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool:

        def row(ending: str) -> list[object]:
            small, large = (Path(folder, f"{name}.{ending}") for name in ("small", "large"))
            write(small, ending, 300)
            write(large, ending, 20_000)
            return [ending, large.stat().st_size / 1e6, pool.submit(growth, small, large).result()]

        print_table(
            ["file", "MB", "memory, in file sizes"], map(row, sys.argv[1:] or [*TEXTS, "parquet", "npz", "xlsx"])
        )


if __name__ == "__main__":
    main()
