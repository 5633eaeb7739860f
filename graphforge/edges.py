"""Edge arrays: checking them, and treating them as sets."""

from typing import Any

import numpy as np

from graphforge.errors import InputError


def possible_edges(n_nodes: int, directed: bool) -> int:
    """Return the most edges that a simple graph of `n_nodes` vertices can have."""
    return n_nodes * (n_nodes - 1) // (1 if directed else 2)


def edge_keys(edges: np.ndarray, directed: bool) -> np.ndarray:
    """Return one int64 per edge, equal exactly where the edges are: ``source << 32 | target``.

    An undirected edge has its smaller end as the source.
    """
    source, target = edges[:, 0], edges[:, 1]
    if not directed:
        source, target = np.minimum(source, target), np.maximum(source, target)
    keys = source.astype(np.int64)
    keys <<= 32
    keys |= target
    return keys


def edges_from_keys(keys: np.ndarray) -> np.ndarray:
    """Undo `edge_keys`."""
    edges = np.empty((len(keys), 2), np.int32)
    edges[:, 0], edges[:, 1] = keys >> 32, keys & 0xFFFFFFFF
    return edges


def simple_edges(edges: Any, directed: bool) -> np.ndarray:
    """Return `edges`, sorted, without loops or repeats."""
    edges = np.asarray(edges, np.int64).reshape(-1, 2)
    keys = np.sort(edge_keys(edges[edges[:, 0] != edges[:, 1]], directed))
    return edges_from_keys(keys[np.diff(keys, prepend=-1) != 0])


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
    # Seen as unsigned, a negative number is a large one, so one pass checks both ends of the range.
    inside = array.view(np.uint32).max() < n_nodes if array.dtype == np.int32 else False
    if not inside and (array.min() < 0 or array.max() >= n_nodes):
        stray = array[(array < 0) | (array >= n_nodes)][0]
        raise InputError(f"an edge names vertex {stray}, outside 0..{n_nodes - 1}")
    array = np.ascontiguousarray(array, np.int32)
    if (loops := array[:, 0] == array[:, 1]).any():
        raise InputError(f"edge {loops.argmax()} is a loop on vertex {array[loops.argmax(), 0]}")
    if not known_distinct:
        keys = edge_keys(array, directed)
        keys.sort()
        if (repeats := keys[1:] == keys[:-1]).any():
            source, target = edges_from_keys(keys[1:][repeats])[0]
            raise InputError(f"the edge ({source}, {target}) is repeated")
    return array
