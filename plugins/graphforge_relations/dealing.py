"""Giving each foreign key its parent: dealing stubs within classes, or seating a recipe's vertices."""

import numpy as np
from numpy.random import Generator

from graphforge.toolkit import apportion, paired, stable_order


def dealt(wished: np.ndarray, classes: np.ndarray, degrees: np.ndarray, rng: Generator) -> np.ndarray:
    """Give each child a parent of the class that it `wished` for, in proportion to the parents' `degrees`.

    If no parent of that class wants a child, the nearest class serves.
    """
    if not degrees.any():
        degrees = np.ones_like(degrees)
    open_classes = np.flatnonzero(np.bincount(classes, degrees))
    middles = (open_classes[1:] + open_classes[:-1]) / 2
    wished = open_classes[middles.searchsorted(wished)]
    parents = np.empty(len(wished), np.int32)
    for children, members in zip(_grouped(wished, open_classes), _grouped(classes, open_classes), strict=True):
        members = rng.permutation(members)
        parents[children] = rng.permutation(np.repeat(members, apportion(degrees[members], len(children), rng)))
    return parents


def _grouped(keys: np.ndarray, wanted: np.ndarray) -> list[np.ndarray]:
    order = stable_order(keys)
    starts, stops = (keys[order].searchsorted(wanted, side) for side in ("left", "right"))
    return [order[start:stop] for start, stop in zip(starts, stops, strict=True)]


def seated(
    ends: np.ndarray, drawn: np.ndarray | None, classes: np.ndarray, degrees: np.ndarray, rng: Generator
) -> np.ndarray:
    """Return the row for each of a graph's `ends`. Vertices and rows are matched by class, and by rank of degree.

    `drawn` is the class of each vertex, if the recipe drew any. Vertices for which no row is left share one.
    """
    have = np.bincount(ends)
    vertices, rows = (_busiest_first(counts, rng) for counts in (have, degrees))
    vertices, idle, rows = vertices[have[vertices] > 0], rows[degrees[rows] == 0], rows[degrees[rows] > 0]
    seat = np.zeros(len(have), np.int32)
    if drawn is not None:
        mine, theirs = paired(drawn[vertices], classes[rows])
        seat[vertices[mine]] = rows[theirs]
        vertices, rows = np.delete(vertices, mine), np.delete(rows, theirs)
    rows = np.concatenate([rows, idle])[: len(vertices)]
    seat[vertices] = np.append(rows, rng.integers(len(classes), size=len(vertices) - len(rows)))
    return seat[ends]


def _busiest_first(degrees: np.ndarray, rng: Generator) -> np.ndarray:
    shuffled = rng.permutation(len(degrees))
    return shuffled[stable_order(-degrees[shuffled])]


def poured(
    ends: np.ndarray, drawn: np.ndarray | None, classes: np.ndarray, degrees: np.ndarray, rng: Generator
) -> np.ndarray:
    """As `seated`, for a kept table, whose rows keep their shares of the ends however many vertices there are."""
    have = np.bincount(ends)
    rank = np.argsort(_busiest_first(have, rng))
    order, rows = stable_order(rank[ends]), _busiest_first(degrees, rng)
    stubs = np.repeat(rows, apportion(degrees[rows], len(ends), rng))
    result = np.empty(len(ends), np.int32)
    if drawn is not None:
        mine, theirs = paired(drawn[ends[order]], classes[stubs])
        result[order[mine]] = stubs[theirs]
        order, stubs = np.delete(order, mine), np.delete(stubs, theirs)
    result[order] = stubs
    return result


def within_bounds(
    parents: np.ndarray, classes: np.ndarray, wanted: np.ndarray, bounds: tuple[int, float], rng: Generator
) -> np.ndarray:
    """Move children so that every parent has from the least to the most, as far as their number allows.

    Those above their `wanted` degree give first, and a child moves within its parent's class if it can.
    """
    have = np.bincount(parents, minlength=len(classes))
    least, most = bounds[0], int(min(bounds[1], len(parents)))
    goal = have.clip(least, max(most, least))
    if np.array_equal(goal, have):
        return parents
    if (spare := len(parents) - int(goal.sum())) > 0:
        for ceiling in (wanted.clip(max=most), np.where(goal > 0, most, 0), most):
            goal += _shared((ceiling - goal).clip(0, spare), len(parents) - int(goal.sum()), rng)
        goal += apportion(np.ones(len(goal)), len(parents) - int(goal.sum()), rng)
    else:
        for floor in (np.maximum(wanted, least), least, 0):
            goal -= _shared((goal - floor).clip(min=0), int(goal.sum()) - len(parents), rng)
    return _moved(parents, have - goal, classes, rng)


def in_proportion(parents: np.ndarray, classes: np.ndarray, degrees: np.ndarray, rng: Generator) -> np.ndarray:
    """Move the fewest children that give each parent its share of them, by its degree."""
    have = np.bincount(parents, minlength=len(classes))
    return _moved(parents, have - apportion(degrees, len(parents), rng), classes, rng) if degrees.any() else parents


def _shared(room: np.ndarray, count: int, rng: Generator) -> np.ndarray:
    """Share out as much of `count` as there is room for."""
    order, shares = rng.permutation(len(room)), np.zeros(len(room), np.int64)
    if count > 0 and room.any():
        shares[order] = apportion(room[order], min(count, int(room.sum())), rng)
    return shares


def _moved(parents: np.ndarray, surplus: np.ndarray, classes: np.ndarray, rng: Generator) -> np.ndarray:
    children = rng.permutation(np.flatnonzero(surplus[parents] > 0))
    rows = np.arange(len(surplus))
    movers = children[paired(parents[children], np.repeat(rows, surplus.clip(min=0)))[0]]
    movers, places = rng.permutation(movers), rng.permutation(np.repeat(rows, (-surplus).clip(min=0)))
    mine, theirs = paired(classes[parents[movers]], classes[places])
    moved = parents.copy()
    moved[movers[mine]] = places[theirs]
    movers, places = np.delete(movers, mine), np.delete(places, theirs)
    moved[movers[stable_order(classes[parents[movers]])]] = places[stable_order(classes[places])]
    return moved
