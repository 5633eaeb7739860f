"""Polishing a district: a few stubs are kept free, and each wanders by taking an edge over from another vertex.

A free stub at x takes the edge y-z, which becomes y-x and frees a stub at z. The Metropolis rule judges each such step
by itself, so far more are accepted than of double swaps, which need two good edges at once. At the end the free stubs
are joined to one another. A step costs O(degree).
"""

from typing import Any, NamedTuple

import numpy as np

from graphforge.toolkit import below, exponential, inline, kernel, uniform
from graphforge_mosaic.costs import cheaper_of_two, edge_cost, third_costs, triangle_cost
from graphforge_mosaic.neighbours import Search, account, bit_rows, common, is_joined, remove
from graphforge_mosaic.shapes import Shapes, allows, most_gain
from graphforge_mosaic.wiring import Wiring, any_neighbour, any_of_patch, at, link, may_join, wide, without

_HOT, _COLD = 0.6, 0.13
# At the start this share of the stubs is kept free; from `_CLOSING` of the way on, none is.
_FREE_SHARE, _CLOSING = 0.07, 0.9
# A short cooling frees fewer, since each needs about this many steps to find a good place.
_STEPS_FOR_A_STUB = 30
# The chances that y is a neighbour's neighbour, a senior, and (while closing) another vertex with a free stub.
_WALK, _SENIOR, _PAIRING = 0.8, 0.1, 0.3
# The share of the walks that take a third step while shapes are steered, as a 4-cycle or a twin needs.
_THIRD_STEP = 0.2
# The chance that y uses a free stub of its own if it has one: before closing, and during it.
_JOIN, _LAST_JOIN = 0.02, 0.5
# A step that the cheap terms put further than this above the threshold is refused without counting triangles.
_SCREENING_MARGIN = 4.0
# Triangles are easier to lose than to win, so while the total is short, a share of what each costs is paid for it.
_SUBSIDY_GAIN, _MOST_SUBSIDY = 40.0, 1.0
_STEPS_AT_ONE_TEMPERATURE = 64


class _Stage(NamedTuple):
    """What changes as the cooling goes on.

    Attributes
    ----------
    kept_free
        While fewer stubs than this are free, a step removes an edge.
    subsidy
        The share of a triangle's cost that is paid for making it.
    """

    temperature: float
    kept_free: float
    subsidy: float


@kernel
def polish(wiring: Wiring, shapes: Shapes, steps: int, first: int, last: int, state: np.ndarray) -> None:
    """Take the steps ``first:last`` of a cooling that has `steps` in all."""
    vertices, n_stubs = wiring.vertices, len(wiring.adjacent)
    marks, found = np.full(len(vertices), -1), np.empty(2 * len(vertices), np.int32)
    search = Search(bit_rows(vertices, wiring.adjacent), marks, found)
    free, n_free = _free_stubs(vertices, n_stubs)
    goal, total = _triangles_in_all(vertices)
    for start in range(first, last, _STEPS_AT_ONE_TEMPERATURE):
        # Each free stub stands for triangles that will come back when it is filled.
        shortfall = 1 - 3 * n_free / n_stubs - total / max(goal, 1)
        stage = _stage(start, steps, n_stubs, shortfall)
        step, stop = start, min(start + _STEPS_AT_ONE_TEMPERATURE, last)
        # Each kind of step has a loop of its own, since a call for every step would add a third to the time.
        while step < stop:
            if n_free < stage.kept_free:
                step, n_free, gained = _remove_edges(wiring, shapes, search, free, n_free, stage, step, stop, state)
            elif n_free:
                step, n_free, gained = _move_stubs(wiring, shapes, search, free, n_free, stage, step, stop, state)
            else:
                return
            total += gained


@inline
def _stage(step: int, steps: int, n_stubs: int, shortfall: float) -> _Stage:
    """Return the stage at a step, given the share of the triangles that is missing."""
    done = step / steps
    return _Stage(
        temperature=_COLD * (_HOT / _COLD) ** (1 - done),
        kept_free=(4 + _FREE_SHARE * min(n_stubs, steps / _STEPS_FOR_A_STUB)) * max(0.0, 1 - done / _CLOSING),
        subsidy=max(min(_SUBSIDY_GAIN * shortfall, _MOST_SUBSIDY), -_MOST_SUBSIDY),
    )


@kernel
def _remove_edges(
    wiring: Wiring,
    shapes: Shapes,
    search: Search,
    free: np.ndarray,
    n_free: int,
    stage: _Stage,
    first: int,
    stop: int,
    state: np.ndarray,
) -> tuple[int, int, int]:
    """Remove random edges until enough stubs are free. Return the next step, `n_free` and triangles gained."""
    vertices, adjacent, owner, _, _, _, _, tables = wiring
    total = 0
    for step in range(first, stop):
        if n_free >= stage.kept_free:
            return step, n_free, total
        stub = below(state, len(adjacent))
        y, z = wide(owner[stub]), wide(adjacent[stub])
        if stub >= vertices[y].start + vertices[y].degree:
            continue
        if len(shapes.totals):
            allows(shapes, adjacent, wide(-1), y, z, 0.0, np.inf)
        lost = common(vertices, adjacent, search, 2 * step, y, z, wide(0))
        remove(vertices, adjacent, tables, search, y, z, wide(0), lost)
        free[n_free], free[n_free + 1] = y, z
        n_free += 2
        total -= lost
    return stop, n_free, total


@kernel
def _move_stubs(
    wiring: Wiring,
    shapes: Shapes,
    search: Search,
    free: np.ndarray,
    n_free: int,
    stage: _Stage,
    first: int,
    stop: int,
    state: np.ndarray,
) -> tuple[int, int, int]:
    """Move free stubs while there are enough. Return the next step, `n_free` and the triangles gained.

    A vertex x with a free stub joins some y, which gives up its neighbour z or (if z is -1) a free stub of its own.
    """
    vertices, adjacent, _, _, _, _, _, tables = wiring
    found, total, steered = search.found, 0, len(shapes.totals) > 0
    leeway = most_gain(shapes.totals, n_free / len(adjacent)) if steered else 0.0
    for step in range(first, stop):
        if n_free < stage.kept_free or n_free == 0:
            return step, n_free, total
        threshold = stage.temperature * exponential(state)
        place = below(state, n_free)
        x = wide(at(free, place))
        own = at(vertices, x)
        y = wide(_propose(wiring, own, free, n_free, stage.kept_free == 0, steered, state))
        pivot = at(vertices, y)
        if y == x or not may_join(own, pivot) or is_joined(own, adjacent, search.bits, y):
            continue
        if pivot.degree < pivot.wanted and (
            pivot.degree == 0 or uniform(state) < (_JOIN if stage.kept_free else _LAST_JOIN)
        ):
            z, cost = -1, edge_cost(vertices, tables, y, x)
        else:
            z, cost = cheaper_of_two(vertices, adjacent, tables, x, y, state)
        if cost > threshold + _SCREENING_MARGIN:
            continue

        # The triangles won are ``found[:won]``, and those lost ``found[won:end]``.
        end = won = common(vertices, adjacent, search, 2 * step, y, x, wide(0))
        if z >= 0:
            won = without(found, won, z)
            end = common(vertices, adjacent, search, 2 * step + 1, y, z, won)
            cost += triangle_cost(at(vertices, z), won - end)
        gained = won - (end - won)
        cost += triangle_cost(own, won) + triangle_cost(pivot, gained) + third_costs(vertices, found, won, end)
        spare = threshold - cost + stage.subsidy * (own.weight + pivot.weight) * gained
        if spare < -leeway:
            continue
        if steered and not allows(shapes, adjacent, x, y, wide(z), n_free / len(adjacent), spare):
            continue

        if z >= 0:
            remove(vertices, adjacent, tables, search, y, z, won, end)
            free[place] = z
        else:
            free[place] = free[n_free - 1]
            n_free = without(free, n_free - 1, y)
        link(vertices, adjacent, tables, y, x)
        account(vertices, search, y, x, wide(0), won, 1)
        total += gained
    return stop, n_free, total


@inline
def _propose(
    wiring: Wiring, own: Any, free: np.ndarray, n_free: int, closing: bool, steered: bool, state: np.ndarray
) -> int:
    """Return a vertex that one with a free stub might join."""
    vertices, adjacent, owner, patches, destinations, routes, order, _ = wiring
    draw = uniform(state)
    if closing and draw > 1 - _PAIRING:
        return at(free, below(state, n_free))
    further = steered and draw < _WALK * _THIRD_STEP
    if draw < _WALK and own.degree and (own.goal > 0 or further):
        reached = any_neighbour(at(vertices, any_neighbour(own, adjacent, state)), adjacent, state)
        return any_neighbour(at(vertices, reached), adjacent, state) if further else reached
    if draw > 1 - _SENIOR and own.peers < own.quota:
        return at(order, below(state, min(own.rank + own.core + 1, len(order))))
    return any_of_patch(owner, patches, any_of_patch(destinations, routes, own.patch, state), state)


@kernel
def _free_stubs(vertices: np.ndarray, n_stubs: int) -> tuple[np.ndarray, int]:
    """Return room for every stub, beginning with the owner of each free one, and their number."""
    free, count = np.empty(n_stubs, np.int32), 0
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
