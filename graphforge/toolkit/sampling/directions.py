"""Directions for undirected edges, by simulated annealing: each becomes forward, mutual or backward."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from graphforge.toolkit.kernels.compiled import inline, kernel
from graphforge.toolkit.kernels.randomness import exponential, stream

_FORWARD, _MUTUAL, _BACKWARD = 0, 1, 2
_HOT, _COLD = 0.5, 0.02
# The first table holds the total of the arcs, and so the reciprocity, which must not give way to any vertex.
_TOTAL_STIFFNESS, _LABEL_STIFFNESS, _FORBIDDEN = 0.05, 2.0, 1e4
_EXCESS, _STIFFNESS = 0, 1


class _Counts(NamedTuple):
    """Counts that have targets. Each is a row of its excess and its stiffness, and costs stiffness × excess².

    Attributes
    ----------
    ties
        Vertex v's edges of each kind, as seen from v, are row ``3 * v + kind``.
    arcs, groups, rows
        In each table, the arcs from u's group to v's are row ``rows[u, table] + groups[v, table]`` of `arcs`.
    """

    ties: np.ndarray
    arcs: np.ndarray
    groups: np.ndarray
    rows: np.ndarray


def anneal_directions(
    edges: np.ndarray, shares: np.ndarray, groups: np.ndarray, tables: Sequence[np.ndarray], sweeps: int, rng: Generator
) -> np.ndarray:
    """Return each undirected edge's kind, for `as_arcs`: 0 is forward, 1 mutual and 2 backward.

    It comes closer than `orient` does, and follows several labels at once.

    Parameters
    ----------
    shares
        For each vertex, the shares of its neighbours that should be of each kind, in the order of `dyad_degrees`.
    groups, tables
        Each vertex's group in each table, and the arcs wanted from each group to each. The first table is kept most
        strictly, and a 0 in it forbids an arc. With a single group, it is the number of arcs.
    sweeps
        The visits to each edge.
    """
    ties = shares * np.bincount(edges.ravel(), minlength=len(shares))[:, None]
    arcs, groups = [table.ravel() for table in tables], groups.astype(np.int64)
    stiffness = [np.where(arcs[0] > 0, _TOTAL_STIFFNESS, _FORBIDDEN)]
    stiffness += [_LABEL_STIFFNESS / np.sqrt(1 + table) for table in arcs[1:]]
    rows = np.cumsum([0, *map(len, arcs[:-1])]) + groups * [len(table) for table in tables]
    tie_counts = np.stack([-ties, 1 / np.sqrt(1 + ties)], axis=-1).reshape(-1, 2)
    arc_counts = np.column_stack([-np.concatenate(arcs), np.concatenate(stiffness)])
    # Edges of which none should be mutual, or all, stay so.
    n_mutual = round(arcs[0].sum()) - len(edges)
    allowed = np.array([n_mutual < len(edges), n_mutual > 0, n_mutual < len(edges)])
    counts, temperatures = _Counts(tie_counts, arc_counts, groups, rows), np.geomspace(_HOT, _COLD, sweeps)
    return _anneal(edges.astype(np.int32, copy=False), shares, counts, allowed, temperatures, stream(rng))


def as_arcs(ends: np.ndarray, kinds: np.ndarray) -> np.ndarray:
    """Return the rows of `ends` once for each way that their edge runs, reversed where it runs backward."""
    return np.concatenate([ends[kinds != _BACKWARD], ends[kinds != _FORWARD, ::-1]])


@kernel
def _anneal(
    edges: np.ndarray,
    shares: np.ndarray,
    counts: _Counts,
    allowed: np.ndarray,
    temperatures: np.ndarray,
    state: np.ndarray,
) -> np.ndarray:
    """Draw each edge's kind from its ends' shares; then, sweep by sweep, take it out and put back the cheapest."""
    ties, arcs, groups, rows = counts
    kinds = np.empty(len(edges), np.int8)
    for sweep in range(-1, len(temperatures)):
        for edge in range(len(edges)):
            u, v = edges[edge, 0], edges[edge, 1]
            forward = backward = both = 0.0
            if sweep >= 0:
                _count(ties, groups, rows, arcs, u, v, kinds[edge], -1)
                for table in range(groups.shape[1]):
                    there, back = rows[u, table] + groups[v, table], rows[v, table] + groups[u, table]
                    forward += _one_more(arcs, there)
                    backward += _one_more(arcs, back)
                    if there == back:  # Two arcs in one cell cost more than one in each of two.
                        both += 2 * arcs[there, _STIFFNESS]
            best, least = _FORWARD, np.inf
            for kind in range(3):
                if sweep < 0:
                    cost = exponential(state) / np.sqrt(shares[u, kind] * shares[v, 2 - kind] + 1e-9)
                else:
                    cost = (forward, forward + backward + both, backward)[kind]
                    cost -= temperatures[sweep] * exponential(state)
                    cost += _one_more(ties, 3 * u + kind) + _one_more(ties, 3 * v + 2 - kind)
                if allowed[kind] and cost < least:
                    best, least = kind, cost
            kinds[edge] = best
            _count(ties, groups, rows, arcs, u, v, best, 1)
    return kinds


@inline
def _one_more(counts: np.ndarray, index: int) -> float:
    excess, stiffness = counts[np.uint64(index), _EXCESS], counts[np.uint64(index), _STIFFNESS]
    return stiffness * (1 + 2 * excess)


@inline
def _count(
    ties: np.ndarray, groups: np.ndarray, rows: np.ndarray, arcs: np.ndarray, u: int, v: int, kind: int, step: int
) -> None:
    ties[3 * u + kind, _EXCESS] += step
    ties[3 * v + 2 - kind, _EXCESS] += step
    for table in range(groups.shape[1]):
        arcs[rows[u, table] + groups[v, table], _EXCESS] += step * (kind != _BACKWARD)
        arcs[rows[v, table] + groups[u, table], _EXCESS] += step * (kind != _FORWARD)
