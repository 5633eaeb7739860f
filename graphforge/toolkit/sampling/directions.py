"""Directions for undirected edges, by simulated annealing: each becomes forward, mutual or backward."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from graphforge.toolkit.graphs.triads import TRIANGLE_OF, TRIANGLES, WEDGE_OF, WEDGES, triads_of, walks
from graphforge.toolkit.kernels.compiled import inline, kernel
from graphforge.toolkit.kernels.randomness import exponential, stream

_FORWARD, _MUTUAL, _BACKWARD = 0, 1, 2
_HOT, _COLD = 0.5, 0.02
# The first table holds the total of the arcs, and so the reciprocity, which must not give way to any vertex.
_TOTAL_STIFFNESS, _LABEL_STIFFNESS, _FORBIDDEN = 0.05, 2.0, 1e4
# An average edge pays about this much for its triads of one kind, if there are twice as many of them as wanted.
_TRIAD_STIFFNESS = 20.0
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


class _Triads(NamedTuple):
    """The kinds of triad, as rows like those of `_Counts`; with no rows, they are left to chance.

    Attributes
    ----------
    starts, onward
        The triangles on edge e are the rows ``starts[e]:starts[e + 1]`` of `onward`. Each is a walk that leaves by the
        edge's first end, and has the stubs by which it goes on.
    wanted
        The edges of each kind that each vertex should have, in the rows of `_Counts.ties`.
    """

    totals: np.ndarray
    starts: np.ndarray
    onward: np.ndarray
    wanted: np.ndarray


def anneal_directions(
    edges: np.ndarray,
    shares: np.ndarray,
    groups: np.ndarray,
    tables: Sequence[np.ndarray],
    sweeps: int,
    rng: Generator,
    triads: Mapping[str, float] | None = None,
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
    triads
        The `triad_counts` of a graph whose mix of wedges and of triangles is wanted. Each visit then also costs the
        edge's triangles, and with over five million in all, the mix is left to chance.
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
    edges, kinds, state = edges.astype(np.int32, copy=False), np.full(len(edges), -1, np.int8), stream(rng)
    mix = _Triads(np.empty((0, 2)), np.empty(0, np.int64), np.empty((0, 2), np.int32), ties.ravel())
    _sweep(edges, kinds, shares, counts, mix, allowed, np.ones(1), state)
    if triads and len(edges) and (triangles := walks(edges, len(shares))) is not None:
        mix = _Triads(
            _triad_totals(triads_of(edges, kinds, triangles), triads, len(edges)),
            *_by_edge(triangles, len(edges)),
            mix.wanted,
        )
    _sweep(edges, kinds, shares, counts, mix, allowed, temperatures, state)
    return kinds


def _triad_totals(made: np.ndarray, triads: Mapping[str, float], n_edges: int) -> np.ndarray:
    """Return the excess and stiffness of each kind of triad. The edges fix the number of wedges, and of triangles."""
    rows = []
    for names, own in zip((WEDGES, TRIANGLES), np.split(made, [len(WEDGES)]), strict=True):
        real = np.array([triads[name] for name in names])
        wanted = real * own.sum() / max(real.sum(), 1)
        on_an_edge = max(3 * own.sum() / n_edges, 1)
        rows.append(np.column_stack([own - wanted, _TRIAD_STIFFNESS / 2 / on_an_edge / (wanted + on_an_edge)]))
    return np.concatenate(rows)


def _by_edge(triangles: np.ndarray, n_edges: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the `starts` and `onward` of `_Triads`. A walk that leaves by an edge's second end is turned round."""
    first, onward = triangles.ravel(), triangles[:, [[1, 2], [2, 0], [0, 1]]].reshape(-1, 2)
    onward = np.where((first & 1)[:, None], onward[:, ::-1] ^ 1, onward)[np.argsort(first >> 1, kind="stable")]
    return np.append(0, np.bincount(first >> 1, minlength=n_edges).cumsum()), np.ascontiguousarray(onward, np.int32)


def as_arcs(ends: np.ndarray, kinds: np.ndarray) -> np.ndarray:
    """Return the rows of `ends` once for each way that their edge runs, reversed where it runs backward."""
    return np.concatenate([ends[kinds != _BACKWARD], ends[kinds != _FORWARD, ::-1]])


@kernel
def _sweep(
    edges: np.ndarray,
    kinds: np.ndarray,
    shares: np.ndarray,
    counts: _Counts,
    triads: _Triads,
    allowed: np.ndarray,
    temperatures: np.ndarray,
    state: np.ndarray,
) -> None:
    """Take each edge out and put back the cheapest kind. One that has no kind yet draws it from its ends' shares."""
    ties, arcs, groups, rows = counts
    totals, starts, onward, wanted = triads
    made = np.zeros((3, len(totals)))  # The triads that the edge would be in, if it were of each kind.
    for temperature in temperatures:
        for edge in range(len(edges)):
            u, v, old = edges[edge, 0], edges[edge, 1], kinds[edge]
            forward = backward = both = 0.0
            if old >= 0:
                _count(ties, groups, rows, arcs, u, v, old, -1)
                for table in range(groups.shape[1]):
                    there, back = rows[u, table] + groups[v, table], rows[v, table] + groups[u, table]
                    forward += _one_more(arcs, there)
                    backward += _one_more(arcs, back)
                    if there == back:  # Two arcs in one cell cost more than one in each of two.
                        both += 2 * arcs[there, _STIFFNESS]
            if len(totals):
                _triads_on(made, ties, wanted, kinds, onward[starts[edge] : starts[edge + 1]], u, v)
            best, least = _FORWARD, np.inf
            for kind in range(3):
                if old < 0:
                    cost = exponential(state) / np.sqrt(shares[u, kind] * shares[v, 2 - kind] + 1e-9)
                else:
                    cost = (forward, forward + backward + both, backward)[kind]
                    cost -= temperature * exponential(state)
                    cost += _one_more(ties, 3 * u + kind) + _one_more(ties, 3 * v + 2 - kind)
                    for triad in range(len(totals)):
                        change = made[kind, triad] - made[old, triad]
                        cost += totals[triad, _STIFFNESS] * change * (change + 2 * totals[triad, _EXCESS])
                if allowed[kind] and cost < least:
                    best, least = kind, cost
            kinds[edge] = best
            _count(ties, groups, rows, arcs, u, v, best, 1)
            for triad in range(len(totals)):
                totals[triad, _EXCESS] += made[best, triad] - made[old, triad]


@kernel
def _triads_on(
    made: np.ndarray, ties: np.ndarray, wanted: np.ndarray, kinds: np.ndarray, onward: np.ndarray, u: int, v: int
) -> None:
    """Count in `made` the triads that the edge u, v would be in. It is out of `ties`."""
    made[:] = 0
    for kind in range(3):
        for other in range(3):
            made[kind, WEDGE_OF[kind, other]] += ties[3 * u + other, _EXCESS] + wanted[3 * u + other]
            made[kind, WEDGE_OF[2 - kind, other]] += ties[3 * v + other, _EXCESS] + wanted[3 * v + other]
    for walk in range(len(onward)):
        second, third = _seen_from(kinds, onward[walk, 0]), _seen_from(kinds, onward[walk, 1])
        for kind in range(3):
            made[kind, TRIANGLE_OF[kind, second, third]] += 1


@inline
def _seen_from(kinds: np.ndarray, stub: int) -> int:
    return 2 - kinds[stub >> 1] if stub & 1 else kinds[stub >> 1]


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
