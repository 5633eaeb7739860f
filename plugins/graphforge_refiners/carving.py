"""Cutting components of given sizes out of a graph, by trading ends so that degrees stay."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from graphforge.toolkit import (
    add_edges,
    add_key,
    below,
    edge_set,
    has_key,
    inline,
    kernel,
    pair_key,
    remove_key,
    stable_order,
    stream,
)
from graphforge_refiners.moving import Buckets
from graphforge_refiners.ties import Ties

# The part of a vertex that may be carved, and of one whose component is to stay as it is.
FREE, KEPT = -1, -2
_TRIES = 40
# A neighbour is taken in as it is, if the mean degree left for the rest of the component stays within this share.
_LEEWAY = 0.2


class _Wiring(NamedTuple):
    """Ends stay with their vertices here, and `mates` says which two make a tie."""

    owners: np.ndarray
    mates: np.ndarray
    groups: np.ndarray
    present: np.ndarray
    # Vertex v's ends are ``by_owner[starts[v]:starts[v + 1]]``.
    starts: np.ndarray
    by_owner: np.ndarray
    # The free vertices' ends, sorted by ``group << 32 | degree``, and those keys.
    by_degree: np.ndarray
    keys: np.ndarray


def carve(ties: Ties, parts: np.ndarray, sizes: np.ndarray, n_ties: np.ndarray, rng: Generator) -> Ties:
    """Make components of these `sizes`, with about `n_ties` each, of FREE vertices. Number them in `parts`."""
    degrees = np.bincount(ties.ends, minlength=ties.n_nodes)
    free = rng.permutation(np.flatnonzero(parts == FREE))
    singles = free[stable_order(degrees[free])[: np.count_nonzero(sizes == 1)]]
    parts[singles] = len(sizes) + np.arange(len(singles))
    present = edge_set(len(ties.pairs))
    add_edges(present, ties.pairs, False)
    ends, groups = np.flatnonzero(parts[ties.ends] == FREE), ties.groups()
    if len(ends) and (sizes > 1).any():
        keys = groups[ends].astype(np.int64) << 32 | degrees[ties.ends[ends]]
        order, mates = np.argsort(keys, kind="stable"), np.arange(len(groups)) ^ 1
        starts = np.append(0, degrees.cumsum())
        wiring = _Wiring(ties.ends, mates, groups, present, starts, stable_order(ties.ends), ends[order], keys[order])
        _grow_all(wiring, parts, sizes[sizes > 1], n_ties[sizes > 1], np.empty(len(groups), np.int64), stream(rng))
        # An arc's source is at an even end. Mutual ties may have traded an even end for an odd one.
        numbers, mutual = np.arange(len(mates)), np.repeat(ties.mutual, 2)
        first = np.flatnonzero(np.where(mutual, numbers < mates, numbers % 2 == 0))
        ties = Ties(np.column_stack([ties.ends[first], ties.ends[mates[first]]]), mutual[first], ties.classes)
    return _move_crossing_ties(ties, parts, present, rng)


def _move_crossing_ties(ties: Ties, parts: np.ndarray, present: np.ndarray, rng: Generator) -> Ties:
    """Put each tie between two parts inside one, between vertices of the same classes. Drop it if there is no room."""
    crossing = np.flatnonzero(parts[ties.pairs[:, 0]] != parts[ties.pairs[:, 1]])
    if not len(crossing):
        return ties
    usable, width = np.flatnonzero(parts != KEPT), np.int64(ties.classes.max() + 1)
    usable = usable[np.argsort(parts[usable] * width + ties.classes[usable], kind="stable")]
    keys, classes = parts[usable] * width + ties.classes[usable], Buckets.of(ties.classes)
    for attempt in range(4 * _TRIES):
        pairs, rows = ties.pairs[crossing], np.arange(len(crossing))
        # The free end stays, at first.
        side = parts[pairs].argmin(axis=1) if attempt < _TRIES else rng.integers(2, size=len(pairs))
        if attempt >= _TRIES:
            pairs[rows, side] = classes.like(pairs[rows, side], rng)
        wanted = parts[pairs[rows, side]] * width + ties.classes[pairs[rows, 1 - side]]
        low, high = keys.searchsorted(wanted), keys.searchsorted(wanted, "right")
        rows = rows[low < high]
        pairs[rows, 1 - side[rows]] = usable[rng.integers(low[rows], high[rows])]
        rows = rows[add_edges(present, pairs[rows], False)]
        ties.pairs[crossing[rows]] = pairs[rows]
        crossing = np.delete(crossing, rows)
    return ties.select(np.delete(np.arange(len(ties.pairs)), crossing))


@inline
def _degree(wiring: _Wiring, vertex: int) -> int:
    return wiring.starts[vertex + 1] - wiring.starts[vertex]


@inline
def _too_high(wanted: int) -> int:
    """Return the degree from which a vertex would lose too many edges, in a place meant for the degree `wanted`."""
    return 2 * wanted + 3


@kernel
def _remate(wiring: _Wiring, end: int, other: int) -> bool:
    """Make a tie of two ends, and another of their mates, unless that would make a loop or a repeat."""
    owners, mates, present = wiring.owners, wiring.mates, wiring.present
    mate, other_mate = mates[end], mates[other]
    u, v, x, y = owners[end], owners[other], owners[mate], owners[other_mate]
    if u == v or x == y or has_key(present, pair_key(u, v, False)) or has_key(present, pair_key(x, y, False)):
        return False
    remove_key(present, pair_key(u, x, False))
    remove_key(present, pair_key(v, y, False))
    add_key(present, pair_key(u, v, False))
    add_key(present, pair_key(x, y, False))
    mates[end], mates[other], mates[mate], mates[other_mate] = other, end, other_mate, mate
    return True


@kernel
def _find(wiring: _Wiring, parts: np.ndarray, like: int, degree: int, least: int, state: np.ndarray) -> int:
    """Return an end in the group of `like`, at a free vertex of about this `degree` and at least `least`; or -1."""
    key = np.int64(wiring.groups[like]) << 32
    floor, ceiling = np.searchsorted(wiring.keys, key + least), np.searchsorted(wiring.keys, key + _too_high(degree))
    low, high = np.searchsorted(wiring.keys, key + degree), np.searchsorted(wiring.keys, key + degree + 1)
    for attempt in range(_TRIES):
        widening = (1 << (attempt // 2)) >> 4
        start, stop = max(low - widening, floor), min(high + widening, ceiling)
        if start < stop:
            end = int(wiring.by_degree[start + below(state, int(stop - start))])
            if parts[wiring.owners[end]] == FREE and parts[wiring.owners[wiring.mates[end]]] == FREE:
                return end
    return -1


@inline
def _find_seed(wiring: _Wiring, parts: np.ndarray, degree: int, state: np.ndarray) -> int:
    """Like `_find`, in any group."""
    for _ in range(_TRIES):
        seed = _find(wiring, parts, wiring.by_degree[below(state, len(wiring.by_degree))], degree, 1, state)
        if seed >= 0:
            return seed
    return -1


@inline
def _exchange(wiring: _Wiring, parts: np.ndarray, end: int, degree: int, least: int, state: np.ndarray) -> bool:
    """Try to lead `end` to another free vertex, of about this degree."""
    for _ in range(3):
        other = _find(wiring, parts, wiring.mates[end], degree, least, state)
        if other >= 0 and _remate(wiring, end, other):
            return True
    return False


@inline
def _take_in(wiring: _Wiring, parts: np.ndarray, part: int, vertex: int, queue: np.ndarray, tail: int) -> int:
    """Add a vertex to a part, and its ends that lead to free vertices to the queue. Return the queue's new length."""
    parts[vertex] = part
    for place in range(wiring.starts[vertex], wiring.starts[vertex + 1]):
        if parts[wiring.owners[wiring.mates[wiring.by_owner[place]]]] == FREE:
            queue[tail] = wiring.by_owner[place]
            tail += 1
    return tail


@kernel
def _grow_all(
    wiring: _Wiring, parts: np.ndarray, sizes: np.ndarray, n_ties: np.ndarray, queue: np.ndarray, state: np.ndarray
) -> None:
    """Grow each component breadth first, from vertices whose degrees add up to twice its ties. Then close it."""
    owners, mates = wiring.owners, wiring.mates
    for part in range(len(sizes)):
        left, budget = sizes[part], 2 * n_ties[part]
        mean = budget / left
        seed = _find_seed(wiring, parts, max(round(mean), 1), state)
        if seed < 0:
            continue
        head, tail = 0, _take_in(wiring, parts, part, owners[seed], queue, 0)
        left, budget = left - 1, budget - _degree(wiring, owners[seed])
        while left and head < tail:
            end = queue[head]
            head += 1
            if parts[owners[mates[end]]] != FREE:
                continue
            # A leaf on the last open end would finish the component too soon.
            least = 2 if head == tail and left > 1 else 1
            degree = _degree(wiring, owners[mates[end]])
            if degree < least or abs(budget - degree - mean * (left - 1)) > _LEEWAY * mean * (left - 1):
                wanted = max(round(budget / left), least)
                if not _exchange(wiring, parts, end, wanted, least, state) and degree >= _too_high(wanted):
                    continue
            tail = _take_in(wiring, parts, part, owners[mates[end]], queue, tail)
            left, budget = left - 1, budget - _degree(wiring, owners[mates[end]])
        _close(wiring, parts, part, queue[:tail], state)


@kernel
def _close(wiring: _Wiring, parts: np.ndarray, part: int, ends: np.ndarray, state: np.ndarray) -> None:
    """Of a part's `ends`, tie those that still lead out of it to each other, where their groups allow."""
    owners, mates, groups = wiring.owners, wiring.mates, wiring.groups
    count = 0
    for end in ends:
        ends[count] = end
        count += parts[owners[mates[end]]] != part
    for place in range(count):
        for _ in range(min(10 * count, 10 * _TRIES)):
            end, other = ends[place], ends[below(state, count)]
            if parts[owners[mates[end]]] == part:
                break
            alike = groups[other] == groups[mates[end]] or groups[end] == groups[mates[other]]
            if alike and parts[owners[mates[other]]] != part:
                _remate(wiring, end, other)
