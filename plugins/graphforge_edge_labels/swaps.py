"""Exchanging the sets of two dyads of one cell, until each vertex has about the edges of each type that it should.

An exchange changes no count of a type or of a set, in the graph or in a cell. The cost of a vertex with c edges of a
type where t are wanted is (f(c) - f(t))², with f(c) = √c + min(c, 1). The first unwanted edge costs most, so those that
cannot be avoided gather on few vertices.
"""

import math
from typing import NamedTuple

import numpy as np

from graphforge.toolkit import below, exponential, inline, kernel


class Board(NamedTuple):
    """The dyads in order of their cells, with their sets; and each vertex's counts, in a column for each followed type.

    In a directed graph the columns of the edges that leave come first, and of those that arrive from `arriving` on.
    """

    ends: np.ndarray
    forward: np.ndarray
    back: np.ndarray
    cell_starts: np.ndarray
    set_starts: np.ndarray
    set_columns: np.ndarray
    arriving: int
    counts: np.ndarray
    wanted: np.ndarray


@inline
def _level(count: float) -> float:
    return math.sqrt(count) + min(count, 1)


@inline
def _change(board: Board, vertex: int, column: int, step: int) -> float:
    wanted, count = _level(board.wanted[vertex, column]), board.counts[vertex, column]
    board.counts[vertex, column] += step
    return (_level(count + step) - wanted) ** 2 - (_level(count) - wanted) ** 2


@inline
def _put_edge(board: Board, source: int, target: int, chosen: int, step: int) -> float:
    cost = 0.0
    if chosen >= 0:
        for entry in range(board.set_starts[chosen], board.set_starts[chosen + 1]):
            column = board.set_columns[entry]
            cost += _change(board, source, column, step) + _change(board, target, board.arriving + column, step)
    return cost


@inline
def _put(board: Board, dyad: int, like: int, step: int) -> float:
    """Add (or with a step of -1, remove) on one dyad the sets that the dyad `like` has. Return the change in cost."""
    u, v = board.ends[dyad, 0], board.ends[dyad, 1]
    return _put_edge(board, u, v, board.forward[like], step) + _put_edge(board, v, u, board.back[like], step)


@inline
def _exchange(board: Board, a: int, b: int) -> float:
    cost = _put(board, a, a, -1) + _put(board, b, b, -1) + _put(board, a, b, 1) + _put(board, b, a, 1)
    board.forward[a], board.forward[b] = board.forward[b], board.forward[a]
    board.back[a], board.back[b] = board.back[b], board.back[a]
    return cost


@kernel
def count_types(board: Board) -> None:
    """Fill the counts of a board whose counts are 0."""
    for dyad in range(len(board.ends)):
        _put(board, dyad, dyad, 1)


@kernel
def sweep(board: Board, temperature: float, state: np.ndarray) -> None:
    """Offer each dyad one exchange, by Metropolis's rule."""
    for cell in range(len(board.cell_starts) - 1):
        first, last = board.cell_starts[cell], board.cell_starts[cell + 1]
        for a in range(first, last):
            b = first + below(state, last - first)
            if board.forward[a] == board.forward[b] and board.back[a] == board.back[b]:
                continue
            if _exchange(board, a, b) > temperature * exponential(state):
                _exchange(board, a, b)
