"""What a step of polishing costs: in core numbers, in the tables of edge counts, and in triangles."""

from typing import Any

import numpy as np

from graphforge.toolkit import inline
from graphforge_mosaic.wiring import FRAGILE_CORE, Tables, any_neighbour, at, cell_of, wide

# The cost of each neighbour by which a vertex misses its core.
_CORE_COST = 4.0
# The factor on a miss that may move a whole shell: a senior too many, or a peer too few in a fragile core.
_SHELL_PENALTY = 8


@inline
def _core_faults(own: Any, peers: int, seniors: int, free: int) -> int:
    """Count the neighbours by which a vertex would miss its core. One with no senior may be cut off from the rest.

    A free stub may yet be filled with a peer, and counts as one unless the core is fragile.
    """
    too_many = _SHELL_PENALTY * max(seniors - own.quota, 0)
    if own.quota >= FRAGILE_CORE:
        return too_many + _SHELL_PENALTY * max(own.quota - peers, 0)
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
def edge_cost(vertices: np.ndarray, tables: Tables, u: int, v: int) -> float:
    """Return the cost, but for triangles, of adding the edge u, v."""
    groups, offsets, cells = tables
    a, b = at(vertices, u), at(vertices, v)
    cost = _CORE_COST * (_core_step(a, b, 1) + _core_step(b, a, 1))
    for table in range(len(offsets)):
        cell = cells[cell_of(groups, offsets, table, u, v)]
        cost += cell.stiffness * (1 + 2 * cell.excess)
    return cost


@inline
def cheaper_of_two(
    vertices: np.ndarray, adjacent: np.ndarray, tables: Tables, x: int, y: int, state: np.ndarray
) -> tuple[int, float]:
    """Draw two neighbours of y. Return the one that x replaces more cheaply, and the cost but for triangles."""
    groups, offsets, cells = tables
    own, pivot, best, least = at(vertices, x), at(vertices, y), -1, np.inf
    for _ in range(2):
        z = wide(any_neighbour(pivot, adjacent, state))
        other = at(vertices, z)
        peers = int(own.core >= pivot.core) - int(other.core >= pivot.core)
        seniors = int(own.rank < pivot.rank) - int(other.rank < pivot.rank)
        faults = _core_step(own, pivot, 1) + _core_step(other, pivot, -1) + _core_change(pivot, peers, seniors, 0)
        cost = _CORE_COST * faults
        for table in range(len(offsets)):
            if groups[np.uint64(z), table] != groups[np.uint64(x), table]:
                new, old = cells[cell_of(groups, offsets, table, y, x)], cells[cell_of(groups, offsets, table, y, z)]
                cost += new.stiffness * (1 + 2 * new.excess) + old.stiffness * (1 - 2 * old.excess)
        if cost < least and z != x:
            best, least = z, cost
    return best, least


@inline
def triangle_cost(own: Any, change: int) -> float:
    """Return the cost of a change in a vertex's triangles."""
    excess = own.triangles - own.goal
    return own.weight * (abs(excess + change) - abs(excess))


@inline
def third_costs(vertices: np.ndarray, found: np.ndarray, won: int, end: int) -> float:
    """Return the cost to the third corners of the triangles won and lost. A vertex may be in both lists."""
    cost = 0.0
    for index in range(won):
        third = at(vertices, at(found, index))
        cost += triangle_cost(third, 1)
        third.triangles += 1
    for index in range(won, end):
        cost += triangle_cost(at(vertices, at(found, index)), -1)
    for index in range(won):
        at(vertices, at(found, index)).triangles -= 1
    return cost
