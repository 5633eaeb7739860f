"""Choosing edges among candidate pairs: short ones, with the wanted shares of each degree and each clustering."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from graphforge import Graph
from graphforge.toolkit import below, components, exponential, inline, kernel, stream, stub_lists, triangles

CLUSTERING_BINS = 40
_HOT, _COLD = 0.25, 0.03
# With every vertex on the wrong side of one cut of a histogram, moving one across it is worth this many unit lengths.
_STIFFNESS = 60.0
_FEWEST_SWEEPS, _MOST_SWEEPS, _STEPS = 8, 30, 3_000_000
# A sample may have this many times the edges that are asked for, if it takes so many to connect it.
_FOREST_EXCESS = 1.05


class Targets(NamedTuple):
    """The share of the vertices at or below each degree and each bin of clustering, and the triangles at a vertex."""

    degrees: np.ndarray
    clustering: np.ndarray
    triangles: float


class _State(NamedTuple):
    """The candidates' `stub_lists`, which are chosen, each vertex's counts, and the excess at each cut of a histogram.

    The last entry of `excess` is that of the triangles.
    """

    starts: np.ndarray
    others: np.ndarray
    pair_of: np.ndarray
    chosen: np.ndarray
    degree: np.ndarray
    closed: np.ndarray
    marks: np.ndarray
    excess: np.ndarray
    triangle_weight: float


def choose(
    n_nodes: int,
    pairs: np.ndarray,
    lengths: np.ndarray,
    forced: np.ndarray,
    n_edges: int,
    targets: Targets,
    rng: Generator,
) -> np.ndarray:
    """Return about `n_edges` of `pairs`, among them the `forced` ones, that connect whatever the pairs connect.

    Where they are too few for that, they form a forest.
    """
    starts, others, stubs = stub_lists(Graph(n_nodes, pairs))
    sweeps = int(np.clip(_STEPS / max(len(pairs), 1), _FEWEST_SWEEPS, _MOST_SWEEPS))
    # Where triangles are rare, each counts for more.
    triangle_weight = 1 / 3 + 0.1 / (targets.triangles + 1 / n_nodes)
    fixed, chosen = forced, np.zeros(len(pairs), bool)
    # Annealing first runs free, and so may cut the graph apart. It runs again around a spanning forest of its result.
    for hottest in (_HOT, 2 * _COLD):
        preference = np.lexsort((lengths, ~chosen, ~fixed))
        chosen = fixed.copy()
        chosen[preference[:n_edges]] = True
        graph = Graph(n_nodes, pairs[chosen])
        degree, closed = graph.degrees(), triangles(graph)
        marks, excess = np.zeros(n_nodes, np.int64), _excess(degree, closed, targets)
        state = _State(starts, others, stubs >> 1, chosen, degree, closed, marks, excess, triangle_weight)
        _anneal(state, pairs, lengths, fixed, len(targets.degrees), np.geomspace(hottest, _COLD, sweeps), stream(rng))
        if fixed is forced:
            order = np.lexsort((lengths + rng.random(len(pairs)), ~chosen))  # Kruskal's spanning forest stays.
            forest = order[~components(pairs[order], n_nodes)[1]]
            fixed = forced.copy()
            fixed[forest if len(forest) <= _FOREST_EXCESS * n_edges else forest[:n_edges]] = True
    return pairs[chosen]


def histograms(degree: np.ndarray, closed: np.ndarray, n_degrees: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the vertices at or below each degree, the last standing for all higher, and each bin of clustering."""
    bins = -(-2 * closed * (CLUSTERING_BINS - 2) // (degree * (degree - 1)).clip(min=1))
    bins += (2 * closed == degree * (degree - 1)) & (closed > 0)
    degrees = np.bincount(degree.clip(max=n_degrees - 1), minlength=n_degrees)
    return degrees.cumsum(), np.bincount(bins, minlength=CLUSTERING_BINS).cumsum()


@inline
def _bin(degree: int, closed: int) -> int:
    """The bin that `histograms` gives a vertex: 0 and 1 have bins of their own."""
    if closed == 0:
        return 0
    twice_wedges = degree * (degree - 1)
    return -(-2 * closed * (CLUSTERING_BINS - 2) // twice_wedges) + (2 * closed == twice_wedges)


def _excess(degree: np.ndarray, closed: np.ndarray, targets: Targets) -> np.ndarray:
    made = np.concatenate([*histograms(degree, closed, len(targets.degrees)), [closed.sum()]])
    return made - len(degree) * np.concatenate([targets.degrees, targets.clustering, [targets.triangles]])


@kernel
def _anneal(
    state: _State,
    pairs: np.ndarray,
    lengths: np.ndarray,
    fixed: np.ndarray,
    n_degrees: int,
    temperatures: np.ndarray,
    random: np.ndarray,
) -> None:
    """Offer to trade each chosen pair for another at one of its ends, or nearby, by the Metropolis rule."""
    starts, others, pair_of, chosen = state.starts, state.others, state.pair_of, state.chosen
    stiffness = _STIFFNESS / len(state.degree)
    for temperature in temperatures:
        for old in range(len(pairs)):
            if fixed[old] or not chosen[old]:
                continue
            v = pairs[old, below(random, 2)]
            for _ in range(below(random, 3)):
                v = others[starts[v] + below(random, starts[v + 1] - starts[v])]
            new = pair_of[starts[v] + below(random, starts[v + 1] - starts[v])]
            if chosen[new]:
                continue
            cost = _toggle(state, pairs, old, n_degrees) + _toggle(state, pairs, new, n_degrees)
            if stiffness * cost + lengths[new] - lengths[old] > temperature * exponential(random):
                _toggle(state, pairs, new, n_degrees)
                _toggle(state, pairs, old, n_degrees)


@kernel
def _toggle(state: _State, pairs: np.ndarray, pair: int, n_degrees: int) -> float:
    """Choose a pair, or give it up. Return the change in the sum of the squared excesses."""
    starts, others, pair_of, chosen, degree, closed, marks, excess, triangle_weight = state
    u, v, step = pairs[pair, 0], pairs[pair, 1], -1 if chosen[pair] else 1
    chosen[pair] = step > 0
    cost, common = 0.0, 0
    for entry in range(starts[u], starts[u + 1]):
        marks[others[entry]] = chosen[pair_of[entry]]
    for entry in range(starts[v], starts[v + 1]):
        if chosen[pair_of[entry]] and marks[others[entry]]:
            cost += _change(degree, closed, excess, n_degrees, others[entry], 0, step)
            common += 1
    for entry in range(starts[u], starts[u + 1]):
        marks[others[entry]] = 0
    for end in (u, v):
        cost += _change(degree, closed, excess, n_degrees, end, step, step * common)
    before = excess[-1]
    excess[-1] += 3 * step * common
    return cost + (excess[-1] ** 2 - before**2) * triangle_weight


@inline
def _change(
    degree: np.ndarray, closed: np.ndarray, excess: np.ndarray, n_degrees: int, v: int, edges: int, triangles: int
) -> float:
    cost = _move(excess, min(degree[v], n_degrees - 1), min(degree[v] + edges, n_degrees - 1))
    old, new = _bin(degree[v], closed[v]), _bin(degree[v] + edges, closed[v] + triangles)
    degree[v] += edges
    closed[v] += triangles
    # Clustering has more cuts than the degrees, so each counts for less.
    return cost + _move(excess, n_degrees + old, n_degrees + new) / 4


@inline
def _move(excess: np.ndarray, old: int, new: int) -> float:
    """Move a vertex from one bin to another, across the cuts between them."""
    cost, step = 0.0, 1 if new < old else -1
    for cut in range(min(old, new), max(old, new)):
        cost += 1 + 2 * step * excess[cut]
        excess[cut] += step
    return cost
