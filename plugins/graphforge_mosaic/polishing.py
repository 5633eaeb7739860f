"""Polishing a district: a few slots are kept free, and each wanders by taking an edge over from another vertex.

A free slot at x takes the edge y-z, which becomes y-x and frees a slot at z. The Metropolis rule judges each such step
by itself, so far more are accepted than of double swaps, which need two good edges at once. At the end the free slots
are joined to one another. A step costs O(degree).
"""

from typing import Any, NamedTuple

import numpy as np

from graphforge.toolkit import below, exponential, inline, kernel, uniform
from graphforge_mosaic.loom import (
    FRAGILE_CORE,
    Loom,
    Tables,
    any_neighbour,
    any_of_patch,
    at,
    cell_of,
    link,
    may_join,
    unlink,
    without,
)

# A cooling of fewer than `_FULL_HEAT` steps for each edge starts cooler, as it could not mend what heat undoes.
_HOT, _COLD, _FULL_HEAT = 0.6, 0.13, 50
# At the start this share of the slots is kept free; from `_CLOSING` of the way on, none is.
_FREE_SHARE, _CLOSING = 0.07, 0.9
# What joining two free slots is worth at the very end.
_LAST_REWARD = 10.0
# The cost of each neighbour by which a vertex misses its core, at the start and at the end; and the factor on that
# for a miss that may move a whole shell: a senior too many, or a peer too few in a fragile core.
_FIRST_CORE_COST, _LAST_CORE_COST, _GRAVE = 0.5, 8.0, 8
# The chances that y is a neighbour's neighbour, and that a free slot of its own is used if it has one.
_WALK, _JOIN = 0.8, 0.02
# A step that the cheap terms put further than this above the threshold is refused without counting triangles.
_HOPE = 4.0
# A vertex gets a row of the adjacency matrix if that takes no more than 64 bytes for each of its slots.
_BITS_PER_SLOT, _MOST_BYTES = 512, 2**28
# Triangles are easier to lose than to win, so while the total is short, a share of what each costs is paid for it.
_SUBSIDY_GAIN, _MOST_SUBSIDY = 40.0, 1.0
_STEPS_AT_ONE_TEMPERATURE = 64


class _Search(NamedTuple):
    """For finding common neighbours: rows of bits for the busy vertices, marks for the others, and what was found."""

    bits: np.ndarray
    marks: np.ndarray
    found: np.ndarray


@kernel
def polish(loom: Loom, steps: int, first: int, last: int, state: np.ndarray) -> None:
    """Take the steps ``first:last`` of a cooling that has `steps` in all."""
    vertices, adjacent, owner, _, _, _, tables = loom
    search = _Search(_bit_rows(vertices, adjacent), np.full(len(vertices), -1), np.empty(2 * len(vertices), np.int32))
    found = search.found
    free, n_free = _free_slots(vertices, len(adjacent))
    hottest = _COLD + (_HOT - _COLD) * min(1.0, 2 * steps / len(adjacent) / _FULL_HEAT)
    goal, total = _triangles_in_all(vertices)
    temperature = kept_free = reward = core_cost = subsidy = 0.0
    for step in range(first, last):
        if (step - first) % _STEPS_AT_ONE_TEMPERATURE == 0:
            done = step / steps
            temperature = _COLD * (hottest / _COLD) ** (1 - done)
            kept_free = (4 + _FREE_SHARE * min(len(adjacent), steps / 30)) * max(0.0, 1 - done / _CLOSING)
            reward = _LAST_REWARD * (max(0.0, done - _CLOSING) / (1 - _CLOSING)) ** 2
            core_cost = _FIRST_CORE_COST + (_LAST_CORE_COST - _FIRST_CORE_COST) * done
            # Each free slot stands for triangles that will come back when it is filled.
            shortfall = 1 - 3 * n_free / len(adjacent) - total / max(goal, 1)
            subsidy = max(min(_SUBSIDY_GAIN * shortfall, _MOST_SUBSIDY), -_MOST_SUBSIDY)
        threshold = temperature * exponential(state)

        if n_free < kept_free:
            slot = below(state, len(adjacent))
            y, z = owner[slot], adjacent[slot]
            if slot < vertices[y].start + vertices[y].degree:
                lost = _common(vertices, adjacent, search, 2 * step, y, z, 0)
                cost = _edge_cost(vertices, tables, y, z, -1, core_cost) + _off(vertices[y], -lost)
                cost += _off(vertices[z], -lost) + _third_costs(vertices, found, 0, lost)
                if cost < threshold or uniform(state) < 0.02:  # Where every edge is wanted, some must still go.
                    _remove(vertices, adjacent, tables, search, y, z, 0, lost)
                    free[n_free], free[n_free + 1] = y, z
                    n_free += 2
                    total -= lost
            continue
        if n_free == 0:
            return

        place = below(state, n_free)
        x = at(free, place)
        own = at(vertices, x)
        y = _propose(loom, own, free, n_free, kept_free == 0, state)
        pivot = at(vertices, y)
        if y == x or not may_join(own, pivot) or _joined(own, adjacent, search.bits, y):
            continue
        if pivot.degree < pivot.wanted and (pivot.degree == 0 or uniform(state) < (_JOIN if kept_free else 0.5)):
            z, cost = -1, _edge_cost(vertices, tables, y, x, 1, core_cost) - reward
        else:
            z, cost = _cheaper_of_two(vertices, adjacent, tables, x, y, core_cost, state)
        if cost > threshold + _HOPE:
            continue
        # The triangles won are ``found[:won]``, and those lost ``found[won:end]``.
        end = won = _common(vertices, adjacent, search, 2 * step, y, x, 0)
        if z >= 0:
            won = without(found, won, z)
            end = _common(vertices, adjacent, search, 2 * step + 1, y, z, won)
            cost += _off(at(vertices, z), won - end)
        cost += _off(own, won) + _off(pivot, 2 * won - end) + _third_costs(vertices, found, won, end)
        if cost - subsidy * (own.weight + pivot.weight) * (2 * won - end) > threshold:
            continue

        if z >= 0:
            _remove(vertices, adjacent, tables, search, y, z, won, end)
            free[place] = z
        else:
            free[place] = free[n_free - 1]
            n_free = without(free, n_free - 1, y)
        link(vertices, adjacent, tables, y, x)
        _account(vertices, search, y, x, 0, won, 1)
        total += 2 * won - end


@inline
def _propose(loom: Loom, own: Any, free: np.ndarray, n_free: int, closing: bool, state: np.ndarray) -> int:
    """Return a vertex that one with a free slot might join."""
    vertices, adjacent, owner, patches, tickets, order, _ = loom
    kind = uniform(state)
    if kind > (0.7 if closing else 0.98):
        return at(free, below(state, n_free))
    if kind < _WALK and own.degree and own.goal > 0:
        return any_neighbour(at(vertices, any_neighbour(own, adjacent, state)), adjacent, state)
    if kind > 0.9 and own.peers < own.quota:
        return at(order, below(state, min(own.rank + own.core + 1, len(order))))
    return any_of_patch(owner, patches, any_of_patch(tickets, patches, own.patch, state), state)


@inline
def _core_faults(own: Any, peers: int, seniors: int, free: int) -> int:
    """Count the neighbours by which a vertex would miss its core. One with no senior may be cut off from the rest.

    A free slot may yet be filled with a peer, and counts as one unless the core is fragile.
    """
    too_many = _GRAVE * max(seniors - own.quota, 0)
    if own.quota >= FRAGILE_CORE:
        return too_many + _GRAVE * max(own.quota - peers, 0)
    return too_many + max(own.quota - peers - free, 0) + int(seniors + free == 0)


@inline
def _core_change(own: Any, peers: int, seniors: int, edges: int) -> int:
    """Return the change in `_core_faults` from gaining these many peers, seniors and edges."""
    free = own.wanted - own.degree
    after = _core_faults(own, own.peers + peers, own.seniors + seniors, free - edges)
    return after - _core_faults(own, own.peers, own.seniors, free)


@inline
def _core_step(own: Any, other: Any, step: int) -> int:
    return _core_change(own, step * (other.core >= own.core), step * (other.rank < own.rank), step)


@inline
def _edge_cost(vertices: np.ndarray, tables: Tables, u: int, v: int, step: int, core_cost: float) -> float:
    """Return the cost, but for triangles, of adding (`step` is 1) or removing (-1) the edge u, v."""
    groups, offsets, cells = tables
    a, b = at(vertices, u), at(vertices, v)
    cost = core_cost * (_core_step(a, b, step) + _core_step(b, a, step))
    for table in range(len(offsets)):
        cell = cells[cell_of(groups, offsets, table, u, v)]
        cost += cell.stiffness * (1 + 2 * step * cell.excess)
    return cost


@inline
def _cheaper_of_two(
    vertices: np.ndarray, adjacent: np.ndarray, tables: Tables, x: int, y: int, core_cost: float, state: np.ndarray
) -> tuple[int, float]:
    """Draw two neighbours of y. Return the one that x replaces more cheaply, and the cost but for triangles."""
    groups, offsets, cells = tables
    own, pivot, best, least = at(vertices, x), at(vertices, y), -1, np.inf
    for _ in range(2):
        z = any_neighbour(pivot, adjacent, state)
        other = at(vertices, z)
        peers = int(own.core >= pivot.core) - int(other.core >= pivot.core)
        seniors = int(own.rank < pivot.rank) - int(other.rank < pivot.rank)
        faults = _core_step(own, pivot, 1) + _core_step(other, pivot, -1) + _core_change(pivot, peers, seniors, 0)
        cost = core_cost * faults
        for table in range(len(offsets)):
            if groups[np.uint64(z), table] != groups[np.uint64(x), table]:
                new, old = cells[cell_of(groups, offsets, table, y, x)], cells[cell_of(groups, offsets, table, y, z)]
                cost += new.stiffness * (1 + 2 * new.excess) + old.stiffness * (1 - 2 * old.excess)
        if cost < least and z != x:
            best, least = z, cost
    return best, least


@inline
def _off(own: Any, change: int) -> float:
    """Return the cost of a change in a vertex's triangles."""
    excess = own.triangles - own.goal
    return own.weight * (abs(excess + change) - abs(excess))


@inline
def _third_costs(vertices: np.ndarray, found: np.ndarray, won: int, end: int) -> float:
    """Return the cost to the third corners of the triangles won and lost. A vertex may be in both lists."""
    cost = 0.0
    for index in range(won):
        third = at(vertices, at(found, index))
        cost += _off(third, 1)
        third.triangles += 1
    for index in range(won, end):
        cost += _off(at(vertices, at(found, index)), -1)
    for index in range(won):
        at(vertices, at(found, index)).triangles -= 1
    return cost


@inline
def _has_bit(bits: np.ndarray, row: int, v: int) -> int:
    return at(bits, row + (v >> 3)) >> (v & 7) & 1


@inline
def _common(vertices: np.ndarray, adjacent: np.ndarray, search: _Search, stamp: int, u: int, v: int, first: int) -> int:
    """List the common neighbours of u and v in `search.found`, from `first` on, and return where the list ends."""
    bits, marks, found = search
    if at(vertices, u).wanted > at(vertices, v).wanted:
        u, v = v, u
    small, large, end = at(vertices, u), at(vertices, v), np.uint64(first)
    if large.row >= 0:
        for slot in range(small.start, small.start + small.degree):
            found[end] = third = at(adjacent, slot)
            end += np.uint64(_has_bit(bits, large.row, third))
    else:
        for slot in range(large.start, large.start + large.degree):
            marks[np.uint32(at(adjacent, slot))] = stamp
        for slot in range(small.start, small.start + small.degree):
            found[end] = third = at(adjacent, slot)
            end += np.uint64(at(marks, third) == stamp)
    return int(np.int64(end))


@inline
def _joined(own: Any, adjacent: np.ndarray, bits: np.ndarray, v: int) -> bool:
    if own.row >= 0:
        return _has_bit(bits, own.row, v) == 1
    joined = False
    for slot in range(own.start, own.start + own.degree):
        joined |= at(adjacent, slot) == v
    return joined


@inline
def _remove(
    vertices: np.ndarray, adjacent: np.ndarray, tables: Tables, search: _Search, u: int, v: int, first: int, end: int
) -> None:
    """Remove the edge u, v, whose triangles are ``search.found[first:end]``."""
    unlink(vertices, adjacent, tables, u, v)
    _account(vertices, search, u, v, first, end, -1)


@inline
def _account(vertices: np.ndarray, search: _Search, u: int, v: int, first: int, end: int, step: int) -> None:
    """Flip the bits of an edge that came (`step` is 1) or went (-1), and count its triangles in or out."""
    for index in range(first, end):
        at(vertices, at(search.found, index)).triangles += step
    for one, other in ((np.int64(u), np.int64(v)), (np.int64(v), np.int64(u))):
        own = vertices[one]
        own.triangles += step * (end - first)
        if own.row >= 0:
            search.bits[own.row + (other >> 3)] ^= 1 << (other & 7)


@kernel
def _bit_rows(vertices: np.ndarray, adjacent: np.ndarray) -> np.ndarray:
    width, used = len(vertices) // 8 + 1, 0
    for v in range(len(vertices)):
        own = vertices[v]
        own.row = -1
        if own.wanted * _BITS_PER_SLOT >= len(vertices) and used < _MOST_BYTES:
            own.row, used = used, used + width
    bits = np.zeros(used, np.uint8)
    for v in range(len(vertices)):
        own = vertices[v]
        for slot in range(own.start, own.start + own.degree * (own.row >= 0)):
            bits[own.row + (adjacent[slot] >> 3)] |= 1 << (adjacent[slot] & 7)
    return bits


@kernel
def _free_slots(vertices: np.ndarray, n_slots: int) -> tuple[np.ndarray, int]:
    """Return room for every slot, beginning with the owner of each free one, and their number."""
    free, count = np.empty(n_slots, np.int32), 0
    for v in range(len(vertices)):
        for _ in range(vertices[v].wanted - vertices[v].degree):
            free[count] = v
            count += 1
    return free, count


@kernel
def _triangles_in_all(vertices: np.ndarray) -> tuple[float, float]:
    """Return the triangles that the graph should have, and those that it has."""
    goal = total = 0.0
    for v in range(len(vertices)):
        goal += vertices[v].goal
        total += vertices[v].triangles
    return goal / 3, total / 3
