"""Statistics of shortest paths, ignoring direction. On large graphs they are estimated from a sample of sources."""

import numpy as np
from numpy.random import Generator

from graphforge import Distribution, Graph, Scalar
from graphforge_evaluators.shared import matrix, paths, plain

# Weighted paths and betweenness search from one source at a time: from all of them up to this size.
_EXACT_NODES, _WORK = 1000, 5e7


def _sources(graph: Graph, rng: Generator) -> np.ndarray:
    if graph.n_nodes <= _EXACT_NODES:
        return np.arange(graph.n_nodes)
    return rng.choice(graph.n_nodes, int(np.clip(_WORK / (graph.n_edges + 8 * graph.n_nodes), 20, 500)), replace=False)


class Hops:
    """The distribution of the lengths of shortest paths between connected pairs, which the report draws as a hop plot.

    Direction and weights are ignored. On a large graph it is estimated from a sample of the sources.
    """

    def measure(self, graph: Graph, rng: Generator) -> Distribution:
        found, estimate = paths(graph)
        lengths = np.flatnonzero(found.pairs)
        return Distribution(lengths, found.pairs[lengths], cumulative=True, estimate=estimate, size_bound=True)


class Diameter:
    """The longest shortest path; and for each positive weight, the same with 1/weight as an edge's length.

    Direction is ignored. On a large graph it is estimated from a sample of the sources, which gives a lower bound.
    """

    def measure(self, graph: Graph, rng: Generator) -> dict[str, Scalar]:
        from scipy.sparse.csgraph import dijkstra

        (found, estimate), sources = paths(graph), _sources(graph, rng)
        values = {"diameter": Scalar(max(len(found.pairs) - 1, 0), estimate=estimate, size_bound=True)}
        for name, weights in graph.weights.items():
            if len(weights) and weights.min() > 0:
                lengths = dijkstra(matrix(graph, 1 / weights), directed=False, indices=sources)
                longest, estimate = lengths[np.isfinite(lengths)].max(), len(sources) < graph.n_nodes
                values[f"diameter: 1/{name}"] = Scalar(longest, estimate=estimate, size_bound=True)
        return values


class Betweenness:
    """The distribution of betweenness: each vertex's share of the shortest paths between other pairs.

    Direction and weights are ignored. Past 1,000 vertices it is estimated from 20 to 500 sources.
    """

    def measure(self, graph: Graph, rng: Generator) -> Distribution:
        sources = _sources(graph, rng).tolist()
        through = np.array(plain(graph).betweenness(sources=sources) if sources else [])
        shares = 2 * through / max(len(sources) * graph.n_nodes, 1)
        return Distribution(shares, estimate=len(sources) < graph.n_nodes, size_bound=True)
