"""The moments that the simulated method of moments matches."""

from collections.abc import Sequence

import numpy as np

from graphforge import Graph, measure
from graphforge.toolkit import kernel, skeleton

FIVE = ("edges", "mean-clustering", "mean-geodesic", "largest-component", "non-isolated")
_SOURCES = 63


def features(graph: Graph, names: Sequence[str], sources: int = _SOURCES) -> np.ndarray:
    """Return the named moments: any of `FIVE`, taken on the undirected skeleton, or an evaluator's statistics."""
    edges = skeleton(graph).edges
    five = dict(zip(FIVE, (graph.n_edges, *_walk(edges, graph.n_nodes, sources)), strict=True))
    found = ([five[name]] if name in five else [s.value for s in measure(graph, name).values()] for name in names)
    return np.array([value for values in found for value in values], float)


@kernel
def _walk(edges: np.ndarray, n_nodes: int, sources: int) -> tuple[float, float, int, int]:
    degrees = np.zeros(n_nodes, np.int64)
    for edge in range(len(edges)):
        degrees[edges[edge, 0]] += 1
        degrees[edges[edge, 1]] += 1
    busy = np.nonzero(degrees)[0]
    return _clustering(edges, degrees), _geodesic(edges, n_nodes, busy, sources), _largest(edges, n_nodes), len(busy)


@kernel
def _clustering(edges: np.ndarray, degrees: np.ndarray) -> float:
    """Find each triangle once, along edges that point to the higher degree."""
    n_nodes = len(degrees)
    starts, filled = np.zeros(n_nodes + 1, np.int64), np.zeros(n_nodes, np.int64)
    for vertex in range(n_nodes):
        starts[vertex + 1] = starts[vertex] + degrees[vertex]
    higher = np.empty(starts[-1], np.int32)
    for edge in range(len(edges)):
        u, v = edges[edge, 0], edges[edge, 1]
        if degrees[u] * n_nodes + u > degrees[v] * n_nodes + v:
            u, v = v, u
        higher[starts[u] + filled[u]] = v
        filled[u] += 1
    marks, total = np.zeros(n_nodes, np.int64), 0.0
    for u in range(n_nodes):
        for slot in range(starts[u], starts[u] + filled[u]):
            marks[higher[slot]] = u + 1
        for slot in range(starts[u], starts[u] + filled[u]):
            v = higher[slot]
            for far in range(starts[v], starts[v] + filled[v]):
                if marks[higher[far]] == u + 1:
                    for degree in (degrees[u], degrees[v], degrees[higher[far]]):
                        total += 2 / (degree * (degree - 1))
    return total / n_nodes


@kernel
def _geodesic(edges: np.ndarray, n_nodes: int, busy: np.ndarray, sources: int) -> float:
    """Search breadth-first from evenly spaced vertices, 63 at a time, one to a bit."""
    total, pairs, sources = 0.0, 0, min(sources, len(busy))
    for first in range(0, sources, _SOURCES):
        seen, grown = np.zeros(n_nodes, np.int64), np.zeros(n_nodes, np.int64)
        for source in range(first, min(first + _SOURCES, sources)):
            seen[busy[(2 * source + 1) * len(busy) // (2 * sources)]] = 1 << (source - first)
        for distance in range(1, n_nodes):
            for edge in range(len(edges)):
                grown[edges[edge, 0]] |= seen[edges[edge, 1]]
                grown[edges[edge, 1]] |= seen[edges[edge, 0]]
            reached = 0
            for vertex in busy:
                new = grown[vertex] & ~seen[vertex]
                seen[vertex] |= new
                while new:
                    new &= new - 1
                    reached += 1
            if reached == 0:
                break
            total, pairs = total + distance * reached, pairs + reached
    return total / max(pairs, 1)


@kernel
def _largest(edges: np.ndarray, n_nodes: int) -> int:
    parents, sizes, largest = np.arange(n_nodes), np.ones(n_nodes, np.int64), 1
    for edge in range(len(edges)):
        u, v = np.int64(edges[edge, 0]), np.int64(edges[edge, 1])
        while parents[u] != u:
            u = parents[u]
        while parents[v] != v:
            v = parents[v]
        if u != v:
            u, v = (u, v) if sizes[u] >= sizes[v] else (v, u)
            parents[v] = u
            sizes[u] += sizes[v]
            largest = max(largest, sizes[u])
    return largest
