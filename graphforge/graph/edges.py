"""Edge arrays: checking them, and treating them as sets."""

from typing import Any

import numpy as np

from graphforge.errors import InputError
from graphforge.runtime.parallel import map_rows


def possible_edges(n_nodes: int, directed: bool) -> int:
    """Return the most edges that a simple graph of `n_nodes` vertices can have."""
    return n_nodes * (n_nodes - 1) // (1 if directed else 2)


def edge_keys(edges: np.ndarray, directed: bool) -> np.ndarray:
    """Return an int64 for each row of an (m, 2) array, equal exactly where the edges are: ``source << 32 | target``.

    An undirected edge has its smaller end as the source. Keys let ``np.isin`` and ``np.unique`` work on edges.

    Examples
    --------
    >>> keys = edge_keys(np.array([[2, 1], [1, 2], [0, 3]]), directed=False)
    >>> edges_from_keys(np.unique(keys)).tolist()
    [[0, 3], [1, 2]]
    """
    source, target = edges[:, 0], edges[:, 1]
    if not directed:
        source, target = np.minimum(source, target), np.maximum(source, target)
    keys = source.astype(np.int64)
    keys <<= 32
    keys |= target
    return keys


def edges_from_keys(keys: np.ndarray) -> np.ndarray:
    """Return the (m, 2) int32 edges whose `edge_keys` these are."""
    edges = np.empty((len(keys), 2), np.int32)
    edges[:, 0], edges[:, 1] = keys >> 32, keys & 0xFFFFFFFF
    return edges


def simple_edges(edges: Any, directed: bool) -> np.ndarray:
    """Return pairs of vertex numbers as a sorted (m, 2) int32 array without loops or repeats, as a proposer must.

    Unless `directed`, (u, v) repeats (v, u), and the smaller end comes first.

    Examples
    --------
    >>> simple_edges([(2, 1), (1, 2), (3, 3), (0, 1)], directed=False).tolist()
    [[0, 1], [1, 2]]
    """
    edges = np.asarray(edges, np.int64).reshape(-1, 2)
    keys = edge_keys(edges, directed)[edges[:, 0] != edges[:, 1]]
    keys.sort()
    return edges_from_keys(keys[np.diff(keys, prepend=-1) != 0])


def check_vertices(ends: np.ndarray, n_nodes: int) -> None:
    if ends.size and (ends.min() < 0 or ends.max() >= n_nodes):
        raise InputError(f"an edge names vertex {ends[(ends < 0) | (ends >= n_nodes)][0]}, outside 0..{n_nodes - 1}")


def checked_edges(edges: Any, n_nodes: int, directed: bool, *, known_distinct: bool = False) -> np.ndarray:
    """Return `edges` as an (m, 2) int32 array, or raise an `InputError` that names the first fault."""
    try:
        array = np.asarray(edges if hasattr(edges, "__array__") else list(edges))
    except (TypeError, ValueError):
        raise InputError(f"edges must be pairs of vertex numbers; got {type(edges).__name__}") from None
    if array.size == 0:
        return np.empty((0, 2), np.int32)
    if array.ndim != 2 or array.shape[1] != 2:
        raise InputError(f"edges must have shape (m, 2); got {array.shape}")
    if array.dtype.kind not in "iu" and not (array.dtype.kind == "f" and np.all(array == np.rint(array))):
        raise InputError(f"edges must hold whole vertex numbers; got {array.dtype}")

    def check(rows: np.ndarray) -> bool:
        check_vertices(rows, n_nodes)
        return bool((rows[:, 0] == rows[:, 1]).any())

    if any(map_rows(check, array)):
        loop = np.argmax(array[:, 0] == array[:, 1])
        raise InputError(f"edge {loop} is a loop on vertex {int(array[loop, 0])}")
    array = np.ascontiguousarray(array, np.int32)
    if not known_distinct:
        keys = edge_keys(array, directed)
        keys.sort()
        if (repeats := keys[1:] == keys[:-1]).any():
            source, target = edges_from_keys(keys[1:][repeats])[0]
            raise InputError(f"the edge ({source}, {target}) is repeated")
    return array
