"""Finding common neighbours while polishing, and keeping each vertex's count of triangles up to date."""

from typing import Any, NamedTuple

import numpy as np

from graphforge.toolkit import inline, kernel
from graphforge_mosaic.wiring import Tables, at, unlink

# A vertex gets a row of the adjacency matrix if that takes no more than 64 bytes for each of its stubs.
_BITS_PER_STUB, _MOST_BYTES = 512, 2**28


class Search(NamedTuple):
    """For finding common neighbours: rows of bits for the busy vertices, marks for the others, and what was found."""

    bits: np.ndarray
    marks: np.ndarray
    found: np.ndarray


@inline
def _has_bit(bits: np.ndarray, row: int, v: int) -> int:
    return at(bits, row + (v >> 3)) >> (v & 7) & 1


@inline
def common(vertices: np.ndarray, adjacent: np.ndarray, search: Search, stamp: int, u: int, v: int, first: int) -> int:
    """List the common neighbours of u and v in `search.found`, from `first` on, and return where the list ends.

    `stamp` must be new, so that old marks need no clearing. Each neighbour is written down, and kept by moving the end
    on: a branch there could not be predicted.
    """
    bits, marks, found = search
    if at(vertices, u).wanted > at(vertices, v).wanted:
        u, v = v, u
    small, large, end = at(vertices, u), at(vertices, v), np.uint64(first)
    if large.row >= 0:
        for stub in range(small.start, small.start + small.degree):
            found[end] = third = at(adjacent, stub)
            end += np.uint64(_has_bit(bits, large.row, third))
    else:
        for stub in range(large.start, large.start + large.degree):
            marks[np.uint32(at(adjacent, stub))] = stamp
        for stub in range(small.start, small.start + small.degree):
            found[end] = third = at(adjacent, stub)
            end += np.uint64(at(marks, third) == stamp)
    return int(np.int64(end))


@inline
def is_joined(own: Any, adjacent: np.ndarray, bits: np.ndarray, v: int) -> bool:
    """Say whether a vertex has the neighbour v."""
    if own.row >= 0:
        return _has_bit(bits, own.row, v) == 1
    joined = False
    for stub in range(own.start, own.start + own.degree):
        joined |= at(adjacent, stub) == v
    return joined


@inline
def remove(
    vertices: np.ndarray, adjacent: np.ndarray, tables: Tables, search: Search, u: int, v: int, first: int, end: int
) -> None:
    """Remove the edge u, v, whose triangles are ``search.found[first:end]``."""
    unlink(vertices, adjacent, tables, u, v)
    account(vertices, search, u, v, first, end, -1)


@inline
def account(vertices: np.ndarray, search: Search, u: int, v: int, first: int, end: int, step: int) -> None:
    """Flip the bits of an edge that came (`step` is 1) or went (-1), and count its triangles in or out."""
    for index in range(first, end):
        at(vertices, at(search.found, index)).triangles += step
    for one, other in ((np.int64(u), np.int64(v)), (np.int64(v), np.int64(u))):
        own = vertices[one]
        own.triangles += step * (end - first)
        if own.row >= 0:
            search.bits[own.row + (other >> 3)] ^= 1 << (other & 7)


@kernel
def bit_rows(vertices: np.ndarray, adjacent: np.ndarray) -> np.ndarray:
    """Return rows of the adjacency matrix, one bit to a pair, and note in each busy vertex where its row begins."""
    width, used = len(vertices) // 8 + 1, 0
    for v in range(len(vertices)):
        own = vertices[v]
        own.row = -1
        if own.wanted * _BITS_PER_STUB >= len(vertices) and used < _MOST_BYTES:
            own.row, used = used, used + width
    bits = np.zeros(used, np.uint8)
    for v in range(len(vertices)):
        own = vertices[v]
        if own.row < 0:
            continue
        for stub in range(own.start, own.start + own.degree):
            bits[own.row + (adjacent[stub] >> 3)] |= 1 << (adjacent[stub] & 7)
    return bits
