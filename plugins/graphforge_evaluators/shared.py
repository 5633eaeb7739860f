"""Work that several evaluators need, done once for each graph."""

from collections.abc import Callable
from functools import wraps
from itertools import pairwise
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from graphforge import Graph
from graphforge.toolkit import PathLengths, bare_igraph, path_lengths, skeleton, triangles

T = TypeVar("T")

# Paths are searched from every vertex while vertices × (vertices + edges) stays under this.
_SEARCH_WORK = 5e8


def once(compute: Callable[[Graph], T]) -> Callable[[Graph], T]:
    """Keep a function's result for as long as its graph lives."""
    results: WeakKeyDictionary[Graph, T] = WeakKeyDictionary()

    @wraps(compute)
    def cached(graph: Graph) -> T:
        if graph not in results:
            results[graph] = compute(graph)
        return results[graph]

    return cached


_skeleton = once(skeleton)
triangle_counts = once(triangles)


def undirected(graph: Graph) -> Graph:
    """Return the skeleton. An undirected graph is its own, so that what is kept for the one serves the other."""
    return _skeleton(graph) if graph.directed else graph


@once
def plain(graph: Graph) -> Any:
    """Return the skeleton as an igraph graph."""
    return bare_igraph(undirected(graph))


@once
def clustering(graph: Graph) -> np.ndarray:
    return 2 * triangle_counts(undirected(graph)) / np.maximum(degrees(graph) * (degrees(graph) - 1), 1)


@once
def degrees(graph: Graph) -> np.ndarray:
    """Return the degrees of the undirected skeleton."""
    return undirected(graph).degrees()


@once
def paths(graph: Graph) -> tuple[PathLengths, bool]:
    """Return the skeleton's path lengths, and whether they are an estimate."""
    sources = max(128, int(_SEARCH_WORK / (graph.n_nodes + graph.n_edges + 1)))
    found = path_lengths(undirected(graph), sources)
    return found, bool(found.sizes.max(initial=0) > sources)


def matrix(graph: Graph, weights: np.ndarray | None = None) -> Any:
    """Return the sparse matrix of any numbers on the edges."""
    return graph.to_scipy() if weights is None else graph.with_weights({"w": weights.astype(float)}).to_scipy("w")


def weight_columns(graph: Graph) -> dict[str, np.ndarray]:
    """Return each weight under the ending that its statistics' names take; with no weights, ones."""
    return {f": {name}": column for name, column in graph.weights.items()} or {"": np.ones(graph.n_edges)}


_matrix = once(Graph.to_scipy)


def adjacency(graph: Graph) -> Any:
    """Return the matrix of the undirected skeleton."""
    return _matrix(undirected(graph))


def row_blocks(graph: Graph) -> list[slice]:
    """Cut the rows so that no block of the squared matrix is huge."""
    work = np.cumsum(adjacency(graph) @ degrees(graph))
    cuts = [0, *work.searchsorted(np.arange(2e7, work.max(initial=0), 2e7)), graph.n_nodes]
    return [slice(start, stop) for start, stop in pairwise(cuts) if start < stop]
