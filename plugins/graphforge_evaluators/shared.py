"""Work that several evaluators need, done once for each graph."""

from collections.abc import Callable
from functools import wraps
from itertools import pairwise
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from graphforge import Graph
from graphforge.toolkit import bare_igraph, skeleton

T = TypeVar("T")


def once(compute: Callable[[Graph], T]) -> Callable[[Graph], T]:
    """Keep a function's result for as long as its graph lives."""
    results: WeakKeyDictionary[Graph, T] = WeakKeyDictionary()

    @wraps(compute)
    def cached(graph: Graph) -> T:
        if graph not in results:
            results[graph] = compute(graph)
        return results[graph]

    return cached


plain = once(bare_igraph)


@once
def degrees(graph: Graph) -> np.ndarray:
    """Return the degrees of the undirected skeleton."""
    return np.array(plain(graph).degree(), np.int64)


@once
def clustering(graph: Graph) -> np.ndarray:
    return np.array(plain(graph).transitivity_local_undirected(mode="zero"))


def matrix(graph: Graph, weights: np.ndarray | None = None) -> Any:
    """Return the sparse matrix of any numbers on the edges."""
    return graph.to_scipy() if weights is None else graph.with_weights({"w": weights.astype(float)}).to_scipy("w")


@once
def adjacency(graph: Graph) -> Any:
    """Return the matrix of the undirected skeleton."""
    return skeleton(graph).to_scipy()


def row_blocks(graph: Graph) -> list[slice]:
    """Cut the rows so that no block of the squared matrix is huge."""
    work = np.cumsum(adjacency(graph) @ degrees(graph))
    cuts = [0, *work.searchsorted(np.arange(2e7, work.max(initial=0), 2e7)), graph.n_nodes]
    return [slice(start, stop) for start, stop in pairwise(cuts) if start < stop]
