"""Statistics of shortest paths, ignoring direction. Past 1,000 vertices they are estimated from sampled sources."""

from __future__ import annotations

from typing import NamedTuple

import attrs
import numpy as np
from numpy.random import Generator
from scipy.sparse.csgraph import dijkstra

from graphforge import Distribution, Graph, Scalar
from graphforge_evaluators.shared import clustering, degrees, matrix, once, plain

_EXACT_NODES, _WORK, _GRID = 1000, 5e7, 48


def _sources(graph: Graph) -> np.ndarray:
    if graph.n_nodes <= _EXACT_NODES:
        return np.arange(graph.n_nodes)
    count = int(np.clip(_WORK / (graph.n_edges + 8 * graph.n_nodes), 20, 500))
    return np.random.default_rng(0).choice(graph.n_nodes, count, replace=False)


class _Searches(NamedTuple):
    sources: np.ndarray
    pairs_by_length: np.ndarray
    mean_lengths: np.ndarray
    estimate: bool


@once
def _searches(graph: Graph) -> _Searches:
    sources, total, means = _sources(graph), np.zeros(graph.n_nodes + 1), []
    for source in sources.tolist():
        layers = np.diff(plain(graph).bfs(source)[1])[1:]
        total[1 : len(layers) + 1] += layers
        means.append(layers @ np.arange(1, len(layers) + 1) / max(layers.sum(), 1))
    return _Searches(sources, total, np.array(means), len(sources) < graph.n_nodes)


class Hops:
    """The length of the shortest path between connected pairs."""

    def measure(self, graph: Graph, rng: Generator) -> Distribution:
        found = _searches(graph)
        lengths = np.flatnonzero(found.pairs_by_length)
        return Distribution(lengths, found.pairs_by_length[lengths], estimate=found.estimate)


class Diameter:
    """The longest shortest path; and for each positive weight, the same with 1/weight as an edge's length."""

    def measure(self, graph: Graph, rng: Generator) -> dict[str, Scalar]:
        found = _searches(graph)
        values = {"diameter": np.flatnonzero(found.pairs_by_length).max(initial=0)}
        for name, weights in graph.weights.items():
            if len(weights) and weights.min() > 0:
                lengths = dijkstra(matrix(graph, 1 / weights), directed=False, indices=found.sources)
                values[f"diameter: 1/{name}"] = lengths[np.isfinite(lengths)].max()
        return {name: Scalar(value, estimate=found.estimate) for name, value in values.items()}


class Betweenness:
    """Each vertex's share of the shortest paths between other pairs."""

    def measure(self, graph: Graph, rng: Generator) -> Distribution:
        sources = _sources(graph).tolist()
        through = np.array(plain(graph).betweenness(sources=sources) if sources else [])
        return Distribution(2 * through / max(len(sources) * graph.n_nodes, 1), estimate=len(sources) < graph.n_nodes)


@attrs.frozen(eq=False)
class _Cloud:
    points: np.ndarray
    estimate: bool

    @property
    def value(self) -> float:
        """The mean geodesic."""
        return float(self.points[:, 2].mean()) if len(self.points) else 0.0

    def distance(self, other: _Cloud) -> float:
        """Return the largest gap between the joint CDFs on a grid of quantiles, in O(n log n)."""
        if not len(self.points) or not len(other.points):
            return float(len(self.points) != len(other.points))
        grid = np.quantile(np.vstack([self.points, other.points]), np.linspace(0, 1, _GRID), axis=0, method="lower").T
        gap = np.zeros((_GRID,) * 3)
        for points, sign in ((self.points, 1), (other.points, -1)):
            np.add.at(gap, tuple(map(np.searchsorted, grid, points.T)), sign / len(points))
        return round(float(np.abs(gap.cumsum(0).cumsum(1).cumsum(2)).max()), 9)


class JointShape:
    """KS-3D: the distance between the joint distributions of degree, clustering and mean geodesic."""

    def measure(self, graph: Graph, rng: Generator) -> _Cloud:
        found = _searches(graph)
        columns = degrees(graph)[found.sources], clustering(graph)[found.sources], found.mean_lengths
        return _Cloud(np.column_stack(columns).round(9), found.estimate)
