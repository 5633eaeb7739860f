"""The energy of a sample, and the schedule that lowers it."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from graphforge import Graph
from graphforge.toolkit import pair_counts, progress, record, stream, stub_lists, triangles
from graphforge_anneal.layout import Layout
from graphforge_anneal.swaps import COUNT, KEY, LEAST, MOST, QUOTAS, Energy, Wiring, share_out_visits, sweep
from graphforge_anneal.targets import Targets

_ROUNDS = 100
_HOT, _COLD = 0.7, 0.05
_STRUCTURE_STIFFNESS, _LABEL_STIFFNESS = 0.4, 2.0
_QUOTA_WEIGHTS = (0.3, 3.0, 0.7, 0.5)
# A cell with a larger target may miss it by more.
_CELL_POWER = 0.6
# The factor by which the weight of a vertex's triangles changes in a round, and the most by which it grows in all.
_GROWTH, _MOST_GROWTH = 1.04, 4.0
# A vertex gets a row of bits if that takes no more than 64 bytes for each of its edges.
_BITS_PER_STUB = 512


def cool(
    edges: np.ndarray, targets: Targets, layout: Layout, proposals: float, slack: float, rng: Generator
) -> np.ndarray:
    """Return `edges` after about `proposals` proposed swaps, and record how near the targets they came.

    A `slack` above 1 loosens every term but those for labels and for staying connected.
    """
    wiring, energy = prepare(edges, targets, layout, slack)
    degree, base = np.diff(wiring.starts), energy.weight.copy()
    state, accepted, each = stream(rng), 0, max(1, round(proposals / _ROUNDS))
    temperatures, trace = np.geomspace(_HOT, _COLD, _ROUNDS), np.empty(_ROUNDS)
    with progress("annealing", _ROUNDS) as advance:
        for index, temperature in enumerate(temperatures):
            visits, trace[index] = share_out_visits(wiring.starts, energy, base, each, state)
            accepted += sweep(wiring, energy, visits, temperature, state)
            # Chance works against triangles, so a vertex that stays short of them is given more say.
            growth = np.where(base * np.abs(energy.excess) > 0.5, _GROWTH, 1 / _GROWTH)
            np.clip(energy.weight * growth, base, _MOST_GROWTH * base, out=energy.weight)
            advance(1)
    record(
        proposals=each * _ROUNDS,
        acceptance_rate=accepted / (each * _ROUNDS),
        triangle_error=np.abs(energy.excess).sum() / max(targets.triangles[layout.rows].sum(), 1),
        quota_error=_violations(energy).sum() / degree.sum(),
        trace=trace,
    )
    return edges_of(wiring)


def edges_of(wiring: Wiring) -> np.ndarray:
    """Return each edge once."""
    pairs = np.column_stack([wiring.adjacent[wiring.mate], wiring.adjacent]).astype(np.int32)
    return pairs[pairs[:, 0] < pairs[:, 1]]


def prepare(edges: np.ndarray, targets: Targets, layout: Layout, slack: float = 1) -> tuple[Wiring, Energy]:
    """Index a graph for swapping, and measure it against its targets."""
    rows, graph = layout.rows, Graph(len(layout.rows), edges)
    degree, fitted = graph.degrees(), targets.degree[rows]
    wanted = np.rint(targets.triangles[rows] * (degree * (degree - 1) / (fitted * (fitted - 1)).clip(min=1)))
    excess = triangles(graph) - wanted.astype(np.int64)
    weight = 1 / np.sqrt(slack * (1 + wanted))
    quotas = _quotas(edges, targets, rows, degree / fitted.clip(min=1))
    energy = Energy(
        *_tables(edges, targets, rows, slack),
        quotas,
        np.divide(_QUOTA_WEIGHTS, [slack, 1, slack, slack]),
        excess,
        weight,
    )
    return _wiring(graph, targets, layout), energy


def _wiring(graph: Graph, targets: Targets, layout: Layout) -> Wiring:
    starts, adjacent, stubs = stub_lists(graph)
    owner, mate = graph.edges.ravel()[stubs], np.argsort(stubs)[stubs ^ 1]
    n, degree, width = graph.n_nodes, np.diff(starts), graph.n_nodes // 8 + 1
    heavy = degree * _BITS_PER_STUB >= n
    row, bits = np.where(heavy, (np.cumsum(heavy) - 1) * width, -1), np.zeros(heavy.sum() * width, np.uint8)
    ends = adjacent[heavy[owner]]
    np.bitwise_or.at(bits, row[owner[heavy[owner]]] + (ends >> 3), (1 << (ends & 7)).astype(np.uint8))
    ranges = []
    for key in (layout.component * len(targets.degree) + targets.subcommunity[layout.rows], layout.component):
        first, last = starts[key.searchsorted(key)], starts[key.searchsorted(key, "right")]
        ranges += [first, last - first]
    side = targets.side[layout.rows].astype(np.int8)
    return Wiring(starts, adjacent.astype(np.uint32), mate.astype(np.uint32), row, bits, np.column_stack(ranges), side)


def _tables(
    edges: np.ndarray, targets: Targets, rows: np.ndarray, slack: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    tables = [(mixing, _STRUCTURE_STIFFNESS / slack) for mixing in targets.structure.values()]
    tables += [(mixing, _LABEL_STIFFNESS) for mixing in targets.label_mixing.values()]
    groups, offsets, cells, used = [], [], [], 0
    for mixing, stiffness in tables:
        group, size = mixing.groups[rows], len(mixing.counts)
        found = pair_counts(group[edges], size, directed=False)
        wanted = mixing.counts.astype(float) * (len(edges) / mixing.counts.sum(dtype=float))
        for _ in range(10):  # Each group can fill only the stubs that it has in this sample.
            factors = np.sqrt(found.sum(axis=1) / wanted.sum(axis=1).clip(min=1e-9))
            wanted *= np.outer(factors, factors)
        whole = 2 - np.eye(size)
        pair = [whole * (found - wanted), stiffness / (1 + whole * wanted) ** _CELL_POWER]
        cells.append(np.stack(pair, axis=-1).reshape(-1, 2))
        groups.append(group)
        offsets.append(used + group * size)
        used += size**2
    by_vertex = [np.column_stack(columns).astype(np.uint32) for columns in (groups, offsets)]
    return by_vertex[0], by_vertex[1], np.concatenate(cells).astype(np.float32)


def _quotas(edges: np.ndarray, targets: Targets, rows: np.ndarray, stretch: np.ndarray) -> np.ndarray:
    """Bound four counts of each vertex's neighbours.

    One neighbour nearer the root keeps a vertex in its component. At least k neighbours in its k-core, and at most k
    that are peeled no earlier, fix its core number at k.
    """
    inside, core = np.rint(targets.inside[rows] * stretch), np.rint(targets.core[rows] * stretch)
    bounds = [(inside, inside), (targets.depth[rows] > 0, len(rows)), (core, len(rows)), (0, core)]
    keys = [targets.community, targets.depth, targets.core, targets.layer]
    tests = [np.equal, np.less, np.greater_equal, np.greater_equal]
    quotas, own, other = np.empty((len(rows), QUOTAS, 4), np.int32), edges.ravel(), edges[:, ::-1].ravel()
    for quota in range(QUOTAS):
        key = quotas[:, quota, KEY] = keys[quota][rows]
        quotas[:, quota, COUNT] = np.bincount(own[tests[quota](key[other], key[own])], minlength=len(rows))
        quotas[:, quota, LEAST], quotas[:, quota, MOST] = bounds[quota]
    return quotas


def _violations(energy: Energy) -> np.ndarray:
    _, count, least, most = np.moveaxis(energy.quotas, 2, 0)
    return np.maximum(least - count, count - most).clip(min=0)
