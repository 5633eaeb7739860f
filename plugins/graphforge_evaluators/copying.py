"""How much of the real graph a sample reproduces, whatever its numbering."""

import math

import numpy as np
from numpy.random import Generator

from graphforge import Fingerprints, Graph
from graphforge.toolkit import edge_keys, neighbourhood_hashes
from graphforge_evaluators.shared import clustering, degrees, undirected

_LEAST_DEGREE = 5
# A neighbourhood is distinctive if a random graph with the same degrees would hold fewer than this many like it.
_BY_CHANCE = 0.1
# With fewer distinctive vertices than this, a graph is fingerprinted whole, out to this many steps from each vertex.
_FEWEST, _RADIUS = 5, 6


class Copying:
    """The share of a sample's vertices whose triangles and neighbours' degrees are exactly those of a real vertex.

    It shows whether a model has copied the input, however the vertices are numbered, and is not part of the score. Only
    neighbourhoods that chance would seldom repeat count: those of degree 5 or more, outside cliques, whose neighbours'
    degrees are an unlikely draw. A graph with hardly any, such as a road map, is compared whole, so it scores all or
    nothing. For copies that are less exact, see `overlap`.
    """

    def measure(self, graph: Graph, rng: Generator) -> Fingerprints:
        distinctive = (degrees(graph) >= _LEAST_DEGREE) & (clustering(graph) < 1)
        distinctive &= _log_expected_twins(graph) < math.log(_BY_CHANCE)
        if np.count_nonzero(distinctive) >= _FEWEST:
            return Fingerprints(neighbourhood_hashes(undirected(graph))[distinctive])
        return Fingerprints(neighbourhood_hashes(undirected(graph), _RADIUS).sum(keepdims=True))


def _log_expected_twins(graph: Graph) -> np.ndarray:
    """Return ln(vertices of this degree × the multinomial chance of these neighbours' degrees), for each vertex."""
    degree, edges = degrees(graph), undirected(graph).edges
    alike = np.bincount(degree, minlength=1)
    log_factorial = np.append(0, np.log(np.arange(1, len(alike))).cumsum())
    seen = np.column_stack([edges.ravel(), degree[edges[:, ::-1].ravel()]])
    keys, times = np.unique(edge_keys(seen, directed=True), return_counts=True)
    vertex, other = np.divmod(keys, 2**32)
    terms = times * np.log(other * alike[other] / max(edges.size, 1)) - log_factorial[times]
    return np.log(alike[degree]) + log_factorial[degree] + np.bincount(vertex, terms, graph.n_nodes)
