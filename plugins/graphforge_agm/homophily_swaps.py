"""Moving edges until a sample has the homophily that was asked for."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from graphforge import Graph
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
    reverse_edges,
    stream,
    warn,
)
from graphforge_agm.homophily import PRECISION
from graphforge_agm.mixing import Mixing

_ATTEMPTS_PER_EDGE, _LEAST_ATTEMPTS = 300, 100_000


class _Sample(NamedTuple):
    """The edges being moved, and how far they are from the homophily that is wanted.

    Attributes
    ----------
    reverse, present
        Each edge's reverse or -1, and the `edge_set`.
    codes
        Each vertex's value of each label.
    excess, enough
        For each label, the edges too many between equal values; and the size of excess at which to stop.
    """

    edges: np.ndarray
    reverse: np.ndarray
    present: np.ndarray
    codes: np.ndarray
    excess: np.ndarray
    enough: float
    directed: bool


def meet_homophily(
    edges: np.ndarray,
    classes: np.ndarray,
    mixing: Mixing,
    wanted: Mapping[str, float],
    directed: bool,
    rng: np.random.Generator,
) -> np.ndarray:
    """Return `edges` after moves that remove the rest of the miss, keeping degrees and reciprocity if they can."""
    codes = np.column_stack([mixing.classes.table[name].codes[classes] for name in wanted]).astype(np.int32)
    excess = (codes[edges[:, 0]] == codes[edges[:, 1]]).sum(axis=0) - len(edges) * np.array(list(wanted.values()))
    enough = max(PRECISION / 10 * len(edges), 1.0)
    if np.abs(excess).max() <= enough:
        return edges
    edges, present = np.array(edges, np.int32), edge_set(len(edges))
    add_edges(present, edges, directed)
    reverse = reverse_edges(Graph(len(classes), edges.copy(), True)) if directed else np.full(len(edges), -1)
    attempts = max(_ATTEMPTS_PER_EDGE * len(edges), _LEAST_ATTEMPTS)
    sample = _Sample(edges, reverse, present, codes, excess, enough, directed)
    _swap(sample, attempts, stream(rng))
    moved = 0
    # Last of all, a one-way edge may land opposite another, which doubles the room inside a small group.
    for opposite in (False, True) if directed else (False,):
        if np.abs(excess).max() > max(PRECISION * len(edges) * 3 / 4, 1):
            moved += _move_ends(sample, attempts, opposite, stream(rng))
    if moved:
        warn(f"no swap reaches this homophily, so {moved:,} edges had one end moved, and degrees change")
    return edges


@inline
def _end_gain(codes: np.ndarray, label: int, u: int, v: int, y: int) -> int:
    """Return 1 if (u, y) joins equal labels and (u, v) does not, and -1 for the opposite."""
    return int(codes[u, label] == codes[y, label]) - int(codes[u, label] == codes[v, label])


@inline
def _largest(excess: np.ndarray) -> float:
    largest = 0.0
    for value in excess:
        largest = max(largest, abs(value))
    return largest


@inline
def _gain(codes: np.ndarray, label: int, u: int, v: int, x: int, y: int) -> int:
    """Return the edges between equal labels that (u, y), (x, v) have more than (u, v), (x, y)."""
    return _end_gain(codes, label, u, v, y) + _end_gain(codes, label, x, y, v)


@inline
def _is_free(present: np.ndarray, u: int, v: int, directed: bool) -> bool:
    return u != v and not has_key(present, pair_key(u, v, directed)) and not has_key(present, pair_key(v, u, directed))


@inline
def _move(edges: np.ndarray, present: np.ndarray, edge: int, u: int, v: int, directed: bool) -> None:
    remove_key(present, pair_key(edges[edge, 0], edges[edge, 1], directed))
    add_key(present, pair_key(u, v, directed))
    edges[edge, 0], edges[edge, 1] = u, v


@kernel
def _swap(sample: _Sample, attempts: int, state: np.ndarray) -> None:
    """Turn (u, v), (x, y) into (u, y), (x, v) where that shrinks the labels' `excess` of edges between equals."""
    edges, reverse, present, codes, excess, enough, directed = sample
    for _ in range(attempts):
        one, two, side = below(state, len(edges)), below(state, len(edges)), 0 if directed else below(state, 2)
        u, v, x, y = edges[one, 0], edges[one, 1], edges[two, side], edges[two, 1 - side]
        arcs, growth = 2 if reverse[one] >= 0 else 1, 0.0
        for label in range(len(excess)):
            growth += (excess[label] + arcs * _gain(codes, label, u, v, x, y)) ** 2 - excess[label] ** 2
        if growth >= 0 or (reverse[one] >= 0) != (reverse[two] >= 0):
            continue
        if not (_is_free(present, u, y, directed) and _is_free(present, x, v, directed)):
            continue
        _move(edges, present, one, u, y, directed)
        _move(edges, present, two, x, v, directed)
        if arcs == 2:
            _move(edges, present, reverse[one], y, u, directed)
            _move(edges, present, reverse[two], v, x, directed)
        for label in range(len(excess)):
            excess[label] += arcs * _gain(codes, label, u, v, x, y)
        if _largest(excess) <= enough:
            return


@kernel
def _move_ends(sample: _Sample, attempts: int, opposite: bool, state: np.ndarray) -> int:
    """Move an edge's end from v to y, drawn by degree, where that shrinks the `excess`. Return how many moved."""
    edges, reverse, present, codes, excess, enough, directed = sample
    moved = 0
    for _ in range(attempts):
        edge, side = below(state, len(edges)), below(state, 2)
        u, v, y = edges[edge, side], edges[edge, 1 - side], edges[below(state, len(edges)), below(state, 2)]
        arcs, growth = 2 if reverse[edge] >= 0 else 1, 0.0
        for label in range(len(excess)):
            growth += (excess[label] + arcs * _end_gain(codes, label, u, v, y)) ** 2 - excess[label] ** 2
        source, target = (y, u) if side else (u, y)
        if growth >= 0 or u == y or has_key(present, pair_key(source, target, directed)):
            continue
        if not (opposite and arcs == 1) and has_key(present, pair_key(target, source, directed)):
            continue
        _move(edges, present, edge, source, target, directed)
        if arcs == 2:
            _move(edges, present, reverse[edge], target, source, directed)
        moved += arcs
        for label in range(len(excess)):
            excess[label] += arcs * _end_gain(codes, label, u, v, y)
        if _largest(excess) <= enough:
            break
    return moved
