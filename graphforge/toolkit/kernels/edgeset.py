"""A set of edges that kernels can test and change in constant time: open addressing with linear probing."""

import numpy as np

from graphforge.runtime.mixing import mix_bits
from graphforge.toolkit.kernels.compiled import inline, kernel

_EMPTY = -1


def edge_set(capacity: int) -> np.ndarray:
    """Return an empty set of edges, as an array that a `kernel` can test and change in constant time.

    It holds up to `capacity` keys made by `pair_key`. It never grows, and nothing checks that there is room.

    Examples
    --------
    >>> present = edge_set(10)
    >>> add_edges(present, np.array([[0, 1], [1, 0], [2, 2]]), False).tolist()
    [True, False, False]
    >>> has_key(present, pair_key(1, 0, False))
    True
    """
    return np.full(2 ** int(2 * capacity + 1).bit_length(), _EMPTY, np.int64)


@inline
def pair_key(source: int, target: int, directed: bool) -> int:
    """Return the key of one edge, as `edge_keys` does for an array."""
    if not directed and target < source:
        source, target = target, source
    return (np.int64(source) << 32) | np.int64(target)  # type: ignore[return-value]


@inline
def _home(table: np.ndarray, key: int) -> int:
    return np.int64(mix_bits(np.uint64(key))) & (len(table) - 1)  # type: ignore[return-value]


@inline
def _bucket(table: np.ndarray, key: int) -> int:
    bucket = _home(table, key)
    while table[bucket] != _EMPTY and table[bucket] != key:
        bucket = (bucket + 1) & (len(table) - 1)
    return bucket


@inline
def has_key(table: np.ndarray, key: int) -> bool:
    """Say whether the `edge_set` holds a `pair_key`."""
    return table[_bucket(table, key)] == key


@inline
def add_key(table: np.ndarray, key: int) -> bool:
    """Add a `pair_key` to the `edge_set`, and say whether it was new."""
    bucket = _bucket(table, key)
    new = table[bucket] == _EMPTY
    table[bucket] = key
    return new


@kernel
def remove_key(table: np.ndarray, key: int) -> None:
    """Remove a `pair_key` from the `edge_set`, if it is there."""
    hole = bucket = _bucket(table, key)
    mask = len(table) - 1
    while table[hole] != _EMPTY:
        bucket = (bucket + 1) & mask
        if table[bucket] == _EMPTY:
            table[hole] = _EMPTY
        elif (bucket - _home(table, table[bucket])) & mask >= (bucket - hole) & mask:
            table[hole], hole = table[bucket], bucket


@kernel
def add_edges(table: np.ndarray, edges: np.ndarray, directed: bool) -> np.ndarray:
    """Add (m, 2) edges to the `edge_set`, and return for each whether it went in: loops and repeats do not."""
    added = np.empty(len(edges), np.bool_)
    for edge in range(len(edges)):
        source, target = edges[edge, 0], edges[edge, 1]
        added[edge] = source != target and add_key(table, pair_key(source, target, directed))
    return added
