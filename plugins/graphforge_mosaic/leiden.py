"""The Leiden algorithm (Traag, Waltman and van Eck, 2019) for the constant Potts model, on the job's threads.

A vertex gains its edges into a community, less its weight times the community's. Each pass moves vertices, refines each
community into connected clusters, and repeats on the graph of those clusters. It costs about O(edges).

It departs from the paper in two ways. Vertices choose their moves in batches, all from the same state, so that threads
can share a batch and no result depends on their number. And refinement takes the best merge, not a random good one.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.random import Generator

from graphforge import Graph
from graphforge.toolkit import bare_igraph, inline, kernel, map_threads, stable_order, stub_lists

R = TypeVar("R")

# On fewer edges than this, igraph has finished before these kernels have compiled.
_LEAST_EDGES = 100_000
# With more batches, fewer neighbours move at once, as when two trade places.
_BATCHES, _MOST_SWEEPS = 16, 12
_MOST_PARTS, _ENTRIES_IN_A_PART = 8, 2**15


class _Level(NamedTuple):
    """A graph of clusters. Those joined to v are ``others[starts[v]:starts[v + 1]]``, each by so many `edges`."""

    starts: np.ndarray
    others: np.ndarray
    edges: np.ndarray
    weights: np.ndarray


def leiden(graph: Graph, weights: np.ndarray, passes: int, rng: Generator) -> np.ndarray:
    """Return a community for each vertex. Weights of ``degree / √(2 × edges)`` make the objective modularity."""
    if graph.n_edges < _LEAST_EDGES:
        found = bare_igraph(graph).community_leiden("CPM", node_weights=weights.tolist(), n_iterations=passes)
        return np.array(found.membership)
    starts, others, _ = stub_lists(graph)
    first = _Level(starts, others.view(np.uint32), np.ones(len(others), np.int32), weights)
    # For each part of a step: a count for every label, and room to list the labels that have one.
    tallies = np.zeros((_MOST_PARTS, 2, graph.n_nodes + 1), np.uint32)
    community = np.arange(graph.n_nodes, dtype=np.uint32)
    for _ in range(passes):
        level, node = first, np.arange(graph.n_nodes)
        while True:
            _move(level, community, tallies, rng)
            cluster, count = _refined(level, community, tallies, rng)
            if count == len(cluster):
                break
            level, node = _aggregated(level, cluster, tallies), cluster[node]
            of_cluster = np.empty(count, np.uint32)
            of_cluster[cluster] = community
            community = _numbered(of_cluster)
        community = community[node]
    return community.astype(np.int64)


def _numbered(labels: np.ndarray) -> np.ndarray:
    return (np.cumsum(np.bincount(labels) > 0) - 1).astype(np.uint32)[labels]


def _in_parts(
    work: Callable[[np.ndarray, np.ndarray], R],
    level: _Level,
    order: np.ndarray,
    groups: np.ndarray,
    tallies: np.ndarray,
) -> list[R]:
    """Call `work` with each run of `order`, and a tally. The `groups` along the order rise, and none is cut."""
    entries = np.cumsum(level.starts[order + 1] - level.starts[order])
    count = min(1 + entries[-1] // _ENTRIES_IN_A_PART, _MOST_PARTS)
    middles = entries.searchsorted(entries[-1] * np.arange(1, count) // count)
    cuts = pairwise([0, *groups.searchsorted(groups[middles]), len(order)])
    return map_threads(lambda part: work(order[slice(*part[0])], part[1]), zip(cuts, tallies, strict=False))


def _move(level: _Level, community: np.ndarray, tallies: np.ndarray, rng: Generator) -> None:
    """Move vertices to better communities. One is looked at again only when a neighbour has moved."""
    totals, waiting = np.bincount(community, level.weights, len(community)), np.ones(len(community), bool)
    wanted, links = community.copy(), np.zeros(len(community))

    def choose(vertices: np.ndarray, tally: np.ndarray) -> None:
        _choose_moves(level, vertices, community, totals, tally, wanted, links, waiting)

    for _ in range(_MOST_SWEEPS):
        vertices = np.flatnonzero(waiting)
        batches = rng.integers(_BATCHES, size=len(vertices), dtype=np.uint8)
        for number in np.flatnonzero(np.bincount(batches)):
            batch = vertices[batches == number]
            waiting[batch] = False
            _in_parts(choose, level, batch, batch, tallies)
            _make_moves(batch, wanted, links, level.weights, community, totals)


def _refined(level: _Level, community: np.ndarray, tallies: np.ndarray, rng: Generator) -> tuple[np.ndarray, int]:
    """Return a cluster for each vertex, which is a connected part of its community, and the number of clusters."""
    order = rng.permutation(len(community))
    order = order[stable_order(community[order])]
    cluster, totals, alone = np.arange(len(order), dtype=np.uint32), level.weights.copy(), np.ones(len(order), bool)

    def merge(vertices: np.ndarray, tally: np.ndarray) -> None:
        _merge_within(level, vertices, community, tally, cluster, totals, alone)

    _in_parts(merge, level, order, community[order], tallies)
    cluster = _numbered(cluster)
    return cluster, int(cluster.max()) + 1


def _aggregated(level: _Level, cluster: np.ndarray, tallies: np.ndarray) -> _Level:
    order, degrees = stable_order(cluster), np.zeros(cluster.max() + 1, np.int64)

    def join(vertices: np.ndarray, tally: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        room = (level.starts[vertices + 1] - level.starts[vertices]).sum()
        others, edges = np.empty(room, np.uint32), np.empty(room, np.int32)
        count = _join_clusters(level, vertices, cluster, tally, degrees, others, edges)
        return others[:count], edges[:count]

    others, edges = map(np.concatenate, zip(*_in_parts(join, level, order, cluster[order], tallies), strict=True))
    return _Level(np.append(0, degrees.cumsum()), others, edges, np.bincount(cluster, level.weights))


@inline
def _count(tally: np.ndarray, n_listed: np.int64, label: np.uint32, edges: int) -> np.int64:
    """Add edges to a label's count, and return how many labels are listed now."""
    tally[1, np.uint64(n_listed)] = label
    n_listed += tally[0, label] == 0
    tally[0, label] += edges
    return n_listed


@inline
def _best(
    tally: np.ndarray, n_listed: np.int64, own: np.uint32, weight: float, totals: np.ndarray
) -> tuple[int, float]:
    """Return the label that gains a vertex most, and how many more edges it has there. Clear the tally."""
    best, at_home = own, float(tally[0, own])
    most, links = at_home - weight * (totals[own] - weight), at_home
    for index in range(n_listed):
        label = tally[1, index]
        gain = tally[0, label] - weight * totals[label]
        if gain > most and label != own:
            best, most, links = label, gain, float(tally[0, label])
        tally[0, label] = 0
    return best, links - at_home  # type: ignore[return-value]


@kernel
def _choose_moves(
    level: _Level,
    vertices: np.ndarray,
    community: np.ndarray,
    totals: np.ndarray,
    tally: np.ndarray,
    wanted: np.ndarray,
    links: np.ndarray,
    waiting: np.ndarray,
) -> None:
    starts, others, edges, weights = level
    for v in vertices:
        entries, n_listed = range(np.uint64(starts[v]), np.uint64(starts[v + 1])), np.int64(0)
        for entry in entries:
            n_listed = _count(tally, n_listed, community[others[entry]], edges[entry])
        wanted[v], links[v] = _best(tally, n_listed, community[v], weights[v], totals)
        if wanted[v] != community[v]:
            for entry in entries:
                if community[others[entry]] != wanted[v]:
                    waiting[others[entry]] = True


@kernel
def _make_moves(
    vertices: np.ndarray,
    wanted: np.ndarray,
    links: np.ndarray,
    weights: np.ndarray,
    community: np.ndarray,
    totals: np.ndarray,
) -> None:
    """Make the moves that still gain, now that earlier ones have changed the communities' weights."""
    for v in vertices:
        if wanted[v] != community[v] and links[v] > weights[v] * (
            totals[wanted[v]] - totals[community[v]] + weights[v]
        ):
            totals[community[v]] -= weights[v]
            totals[wanted[v]] += weights[v]
            community[v] = wanted[v]


@kernel
def _merge_within(
    level: _Level,
    vertices: np.ndarray,
    community: np.ndarray,
    tally: np.ndarray,
    cluster: np.ndarray,
    totals: np.ndarray,
    alone: np.ndarray,
) -> None:
    """Let each vertex that is still alone join the best cluster of its own community."""
    starts, others, edges, weights = level
    for v in vertices:
        if alone[v]:
            n_listed = np.int64(0)
            for entry in range(np.uint64(starts[v]), np.uint64(starts[v + 1])):
                if community[others[entry]] == community[v]:
                    n_listed = _count(tally, n_listed, cluster[others[entry]], edges[entry])
            best = _best(tally, n_listed, cluster[v], weights[v], totals)[0]
            if best != v:
                cluster[v], alone[best] = best, False
                totals[best] += weights[v]


@kernel
def _join_clusters(
    level: _Level,
    vertices: np.ndarray,
    cluster: np.ndarray,
    tally: np.ndarray,
    degrees: np.ndarray,
    joined: np.ndarray,
    by_edges: np.ndarray,
) -> np.int64:
    """List the clusters to which each is joined, given the vertices cluster by cluster. Return the entries made."""
    starts, others, edges, _ = level
    count = n_listed = np.int64(0)
    for place in range(len(vertices)):
        v = vertices[place]
        for entry in range(np.uint64(starts[v]), np.uint64(starts[v + 1])):
            if cluster[others[entry]] != cluster[v]:
                n_listed = _count(tally, n_listed, cluster[others[entry]], edges[entry])
        if place + 1 == len(vertices) or cluster[vertices[place + 1]] != cluster[v]:
            for index in range(n_listed):
                other = tally[1, index]
                joined[count + index], by_edges[count + index], tally[0, other] = other, tally[0, other], 0
            count += n_listed
            degrees[cluster[v]], n_listed = n_listed, np.int64(0)
    return count
