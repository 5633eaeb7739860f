"""Wiring a district in one pass. Vertices arrive by rank, and each joins as many senior ones as its core number.

For each edge it takes the best of a few candidates, judged by the tables and by the triangles that it needs. A vertex
has few seniors, and they come first in its stubs, so triangles are cheap to count: the cost is O(edges × core number).
"""

from typing import Any, NamedTuple

import numpy as np

from graphforge.toolkit import below, inline, kernel, prefetch, uniform
from graphforge_mosaic.wiring import Tables, Wiring, any_neighbour, any_of_patch, at, cell_of, link, may_join, wide

# What a vertex needs at its turn, by rank.
TURN = np.dtype(
    [
        ("closure", np.float32),  # the share of the pairs of its seniors that should be joined
        ("followers", np.int32),  # the vertices of its patch and core number that are still to come
        ("spare", np.float32),  # at the first of a shell: the edges by which the shell falls short of its core numbers
    ]
)
# For each edge: the candidates judged, and the draws to find them. A vertex that finds none has some last resorts.
_CANDIDATES, _ATTEMPTS, _LAST_RESORTS = 3, 13, 40
# The chances that a candidate is a neighbour's neighbour, and that it is one of the latest arrivals in the patch.
_WALK, _RECENT = 0.25, 0.03
# A vertex seeks a triangle once it is this many behind.
_BEHIND = 0.3
# One with this few edges to make has few chances of a triangle, so it mostly walks, and until it finds one.
_FEW_EDGES, _EAGER_WALK = 10, 0.9
# The worth, in a candidate's score, of helping it into its core. Each triangle off costs 1.
_CORE_WORTH = 2.0
# A further cost of each triangle off, shared among a vertex's edges: with few, one triangle moves its clustering far.
_CLUSTERING_COST = 30.0
# A vertex may leave this many times its shell's spare edges to its followers, to begin a clique.
_SPARE_FOR_CLIQUES = 2
# It holds one edge back while they are this many times its own, so that the shell does not form a deeper core.
_SPARE_TO_HOLD_BACK = 2.5
# Taken from the count of shared neighbours of a vertex that cannot be chosen.
_OUT = 2**20
# Free stubs are drawn ahead, this many at most, so that their reads from memory overlap.
_BATCH = 32


class _Free(NamedTuple):
    """The free stubs. The owners of a patch's lie in `owners`, from the patch's first stub up to its entry in `ends`.

    `drawn` has a row for each of a batch: its patch, its place in `owners`, and its owner or -1.
    """

    owners: np.ndarray
    ends: np.ndarray
    drawn: np.ndarray


@kernel
def build(wiring: Wiring, turns: np.ndarray, state: np.ndarray) -> None:
    """Let every vertex arrive. A few stubs stay free, for which no partner was found."""
    vertices, adjacent, _, patches, _, _, order, tables = wiring
    # For the arriving vertex u: `marks` is u at those it has chosen, and `shared` counts the chosen juniors of each.
    marks, shared = np.full(len(vertices), -1, np.int32), np.zeros(len(vertices), np.int32)
    free = _Free(np.empty(len(adjacent), np.int32), patches[:-1].copy(), np.empty((_BATCH, 3), np.int32))
    spare = 0.0
    for rank in range(len(order)):
        u = wide(order[rank])
        own, turn = vertices[u], turns[rank]
        most = min(own.quota, own.wanted)
        spare += turn.spare
        aim = most - 1 if most > 1 and spare > _SPARE_TO_HOLD_BACK * most else most
        marks[u] = u
        # The vertex that would close the most triangles; the last resorts used; the free stubs drawn and not yet tried.
        favourite, resorts, left = wide(-1), 0, wide(0)
        while own.degree < aim:
            # The triangles by which u is behind.
            lack = min(turn.closure * own.degree * (own.degree + 1) / 2, own.goal) - own.triangles
            if lack > _BEHIND and most - own.degree <= min(turn.followers, _SPARE_FOR_CLIQUES * spare):
                break  # Its followers will join it and its neighbours, which is how a clique begins.

            # This search stays here: as a function, it would count references to a dozen arrays for every edge.
            best, best_score, best_closed, seen = wide(-1), -np.inf, 0, 0
            eager = aim <= _FEW_EDGES and lack > 0.5  # One more triangle would bring it nearer to its goal.
            for attempt in range(_ATTEMPTS + _LAST_RESORTS):
                if seen >= _CANDIDATES and (best_closed or not eager):
                    break
                if attempt >= _ATTEMPTS:
                    if seen or resorts == _LAST_RESORTS:
                        break
                    resorts += 1
                draw = uniform(state)
                if attempt == 0 and favourite >= 0 and lack > _BEHIND:
                    v = favourite
                elif draw < (_EAGER_WALK if aim <= _FEW_EDGES else _WALK) and lack > _BEHIND:  # Two steps away.
                    via = at(vertices, any_neighbour(own, adjacent, state))
                    v = at(adjacent, via.start + below(state, via.seniors if attempt & 1 else via.degree))
                elif draw > 1 - _RECENT or attempt + own.degree == 0:  # A late arrival in the patch; first, the latest.
                    back = below(state, own.core + 1)
                    v = u - 1 - (back if attempt else 0)
                    if v < 0 or at(vertices, v).patch != own.patch:
                        continue
                else:  # A free stub in a patch to which this one sends edges; if that keeps failing, one patch further.
                    further = attempt > 2 * _ATTEMPTS
                    if further or not left:
                        left = 1 if further else min(2 * (aim - own.degree) + 1, _BATCH)
                        _draw_free(wiring, free, own.patch, further, left, state)
                    left -= 1
                    v = free.drawn[left, 2]
                if v < 0 or v == u or at(shared, v) < 0 or not may_join(own, vertices[v]):
                    continue
                other = vertices[v]
                seen += 1
                helps_core = other.peers < other.quota and other.core == own.core
                score, cost = _table_score(tables, u, v) + _CORE_WORTH * helps_core, 1 + _CLUSTERING_COST / aim
                if score - cost * max(at(shared, v) - lack, 0) <= best_score:
                    continue  # It cannot win, so its triangles need no counting.
                closed = at(shared, v) + _chosen_seniors(other, adjacent, marks, u)
                score -= cost * abs(lack - closed)
                if score > best_score:
                    best, best_score, best_closed = v, score, closed
            if best < 0:
                break

            favourite = _choose(own, vertices[best], adjacent, marks, shared, u, best)
            link(vertices, adjacent, tables, u, best)
        spare -= most - own.degree
        _end_turn(vertices, adjacent, marks, shared, u)
        own.listed = own.wanted - own.degree
        for _ in range(own.listed):
            free.owners[free.ends[own.patch]] = u
            free.ends[own.patch] += 1


@inline
def _draw_free(wiring: Wiring, free: _Free, home: int, further: bool, count: int, state: np.ndarray) -> None:
    """Draw a batch in patches to which `home` sends edges. Each loop asks for the memory that the next one reads."""
    vertices, adjacent, _, patches, destinations, routes, _, tables = wiring
    owners, ends, drawn = free
    for row in range(count):
        patch = any_of_patch(destinations, routes, home, state)
        drawn[row, 0] = any_of_patch(destinations, routes, patch, state) if further else patch
    for row in range(count):
        first = at(patches, drawn[row, 0])
        drawn[row, 1] = first + below(state, at(ends, drawn[row, 0]) - first)
        prefetch(owners, drawn[row, 1])
    for row in range(count):
        if drawn[row, 1] < at(ends, drawn[row, 0]):
            prefetch(vertices, at(owners, drawn[row, 1]))
    for row in range(count):
        drawn[row, 2] = v = _owner(vertices, free, at(patches, drawn[row, 0]), drawn[row, 0], drawn[row, 1], state)
        if v >= 0:
            own = at(vertices, v)
            prefetch(adjacent, own.start)
            prefetch(adjacent, own.start + own.seniors // 2)
            prefetch(adjacent, own.start + own.seniors)
            prefetch(tables.groups, v * tables.groups.shape[1])


@inline
def _owner(vertices: np.ndarray, free: _Free, first: int, patch: int, place: int, state: np.ndarray) -> int:
    """Return the owner of a patch's free stub, or -1. A stub filled since is struck out, and another is drawn."""
    owners, ends, _ = free
    while at(ends, patch) > first:
        if place < at(ends, patch):
            own = at(vertices, at(owners, place))
            if own.listed <= own.wanted - own.degree:
                return at(owners, place)
            own.listed -= 1
            ends[patch] -= 1
            owners[np.uint64(place)] = at(owners, at(ends, patch))
        place = first + below(state, at(ends, patch) - first)
    return -1


@inline
def _chosen_seniors(other: Any, adjacent: np.ndarray, marks: np.ndarray, u: int) -> int:
    count = 0
    for stub in range(other.start, other.start + other.seniors):
        count += marks[np.uint32(at(adjacent, stub))] == u
    return count


@inline
def _table_score(tables: Tables, u: int, v: int) -> float:
    groups, offsets, cells = tables
    score = 0.0
    for table in range(len(offsets)):
        cell = cells[cell_of(groups, offsets, table, u, v)]
        score -= (cell.excess + 0.5) * cell.penalty
    return score


@inline
def _choose(own: Any, other: Any, adjacent: np.ndarray, marks: np.ndarray, shared: np.ndarray, u: int, v: int) -> int:
    """Count the triangles that v brings to u. Return the senior of v that would now bring the most, or -1."""
    closed, top = shared[v], np.int64(0)
    marks[v] = u
    shared[v] -= _OUT
    for stub in range(other.start, other.start + other.seniors):
        third = np.uint32(at(adjacent, stub))
        shared[third] += 1
        closed += marks[third] == u
        # The count in the high half and the vertex in the low one, so that one comparison keeps both.
        top = max(top, np.int64(shared[third]) << 32 | np.int64(third))
    own.triangles += closed
    return int(top & 0xFFFFFFFF) if top else -1


@inline
def _end_turn(vertices: np.ndarray, adjacent: np.ndarray, marks: np.ndarray, shared: np.ndarray, u: int) -> None:
    """Credit the triangles of u to the vertices that it chose, and clear `shared` but for those that are full."""
    own = vertices[u]
    for stub in range(own.start, own.start + own.degree):
        v = at(adjacent, stub)
        other = at(vertices, v)
        other.triangles += shared[v] + _OUT
        if other.degree < other.wanted:
            shared[v] += _OUT
    for stub in range(own.start, own.start + own.degree):
        other, closed = at(vertices, at(adjacent, stub)), 0
        for far in range(other.start, other.start + other.seniors):
            third = np.uint32(at(adjacent, far))
            shared[third] -= 1
            closed += marks[third] == u
        other.triangles += closed
    if own.degree == own.wanted:
        shared[u] -= _OUT
