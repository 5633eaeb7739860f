"""Directions for an annealed graph: each edge becomes forward, mutual or backward."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from graphforge.toolkit import below, exponential, inline, kernel, orient, pair_counts, record, stream
from graphforge_anneal.targets import Targets

_FORWARD, _MUTUAL, _BACKWARD = 0, 1, 2
_PAIR_WEIGHT = 2.0
_TOTAL_STIFFNESS = 0.1


def direct(
    edges: np.ndarray, targets: Targets, rows: np.ndarray, n_arcs: int, sweeps: int, rng: Generator
) -> np.ndarray:
    """Return about `n_arcs` arcs, annealed towards each vertex's ties of each kind and the arcs between labels."""
    n, (u, v) = len(rows), edges.astype(np.int64).T
    first = orient(edges, targets.dyads[rows], n_arcs, rng).astype(np.int64)
    keys = first[:, 0] * n + first[:, 1]
    kinds = 1 + np.isin(v * n + u, keys).astype(np.int64) - np.isin(u * n + v, keys)
    stretch = np.bincount(edges.ravel(), minlength=n) / targets.degree[rows].clip(min=1)
    ties = np.bincount(np.append(3 * u + kinds, 3 * v + 2 - kinds), minlength=3 * n).reshape(n, 3)
    ties = ties - targets.dyads[rows] * stretch[:, None]
    cells, pairs = np.zeros((len(edges), len(targets.label_arcs), 2), np.int64), np.zeros(0)
    for index, mixing in enumerate(targets.label_arcs.values()):
        group, size = mixing.groups[rows], len(mixing.counts)
        cells[:, index] = len(pairs) + group[edges] * size + group[edges[:, ::-1]]
        wanted = mixing.counts * (len(first) / mixing.counts.sum(dtype=float))
        pairs = np.append(pairs, pair_counts(group[first], size, directed=True) - wanted)
    _turn(u.copy(), v.copy(), kinds, ties, cells, pairs, np.geomspace(0.7, 0.1, sweeps), stream(rng))
    record(direction_error=np.abs(ties).sum() / (4 * len(edges)))
    return np.concatenate([edges[kinds != _BACKWARD], edges[kinds != _FORWARD, ::-1]])


@inline
def _shift(excess: np.ndarray, cell: int, step: int) -> float:
    before = excess[cell]
    excess[cell] += step
    return abs(before + step) - abs(before)


@kernel
def _turn(
    u: np.ndarray,
    v: np.ndarray,
    kinds: np.ndarray,
    ties: np.ndarray,
    cells: np.ndarray,
    pairs: np.ndarray,
    temperatures: np.ndarray,
    state: np.ndarray,
) -> None:
    """Change the kind of one edge at a time. `ties` and `pairs` hold the excess over their targets."""
    flat, surplus = ties.reshape(-1), 0
    for temperature in temperatures:
        for edge in range(len(kinds)):
            old = kinds[edge]
            new = (old + 1 + below(state, 2)) % 3
            forward = int(new != _BACKWARD) - int(old != _BACKWARD)
            backward = int(new != _FORWARD) - int(old != _FORWARD)
            cost = _TOTAL_STIFFNESS * ((surplus + forward + backward) ** 2 - surplus**2)
            for sign in (1, -1):  # The second pass undoes a refused change.
                cost += _shift(flat, 3 * u[edge] + old, -sign) + _shift(flat, 3 * u[edge] + new, sign)
                cost += _shift(flat, 3 * v[edge] + 2 - old, -sign) + _shift(flat, 3 * v[edge] + 2 - new, sign)
                for label in range(cells.shape[1]):
                    cost += _PAIR_WEIGHT * _shift(pairs, cells[edge, label, 0], sign * forward)
                    cost += _PAIR_WEIGHT * _shift(pairs, cells[edge, label, 1], sign * backward)
                if sign == 1 and cost <= temperature * exponential(state):
                    kinds[edge] = new
                    surplus += forward + backward
                    break
