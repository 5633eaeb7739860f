"""Statistics of size, degree, clustering, weights and labels."""

import numpy as np
from numpy.random import Generator

from graphforge import Graph, Scalar
from graphforge.toolkit import bare_igraph, pair_counts


class Size:
    """The numbers of vertices and edges."""

    def measure(self, graph: Graph, rng: Generator) -> dict[str, int]:
        return {"vertices": graph.n_nodes, "edges": graph.n_edges}


class Degree:
    """Each vertex's degree."""

    def measure(self, graph: Graph, rng: Generator) -> np.ndarray:
        return graph.degrees()


class Clustering:
    """Each vertex's local clustering coefficient, ignoring direction; 0 below degree 2."""

    def measure(self, graph: Graph, rng: Generator) -> np.ndarray:
        return np.array(bare_igraph(graph).transitivity_local_undirected(mode="zero"))


class Strength:
    """Each vertex's total weight."""

    def measure(self, graph: Graph, rng: Generator) -> dict[str, np.ndarray]:
        ends = graph.edges.ravel()
        return {f"strength: {k}": np.bincount(ends, np.repeat(w, 2), graph.n_nodes) for k, w in graph.weights.items()}


class Weights:
    """Each edge's weights."""

    def measure(self, graph: Graph, rng: Generator) -> dict[str, np.ndarray]:
        return {f"weight: {name}": column for name, column in graph.weights.items()}


class LabelCorrelation:
    """Newman's assortativity of each label; for two values, Pearson's correlation across edges."""

    def measure(self, graph: Graph, rng: Generator) -> dict[str, Scalar]:
        found = {}
        for name, label in graph.label_columns.items():
            shares = pair_counts(label.codes[graph.edges], len(label.values), graph.directed) / max(graph.n_edges, 1)
            chance = shares.sum(axis=0) @ shares.sum(axis=1)
            found[f"label correlation: {name}"] = Scalar((shares.trace() - chance) / ((1 - chance) or 1), span=1)
        return found
