"""Small patterns that an analyst counts: graphlets, twins, directed triads, and how weights lie on triangles."""

import numpy as np
from numpy.random import Generator

from graphforge import Graph, Scalar, Shares
from graphforge.toolkit import (
    edge_keys,
    graphlets,
    rank_scores,
    shared_neighbours,
    triad_counts,
    triangle_sides,
    twins,
    warn,
)
from graphforge_evaluators.shared import degrees, undirected

_MOST_TRIANGLES = 5_000_000
# The first six of the `triad_counts` are wedges.
_WEDGES = 6


class Graphlets:
    """The induced 4-cycles, diamonds and 4-cliques for each vertex, with direction ignored.

    In a large or dense graph they are estimated from a sample of the edges.
    """

    def measure(self, graph: Graph, rng: Generator) -> dict[str, Scalar]:
        counts = graphlets(undirected(graph)) / max(graph.n_nodes, 1)
        names = ("4-cycles a vertex", "diamonds a vertex", "4-cliques a vertex")
        return {name: Scalar(count, estimate=True) for name, count in zip(names, counts, strict=True)}


class Twins:
    """The share of the vertices that have the same two or more neighbours as another, with or without each other."""

    def measure(self, graph: Graph, rng: Generator) -> float:
        return np.count_nonzero(twins(undirected(graph))) / max(graph.n_nodes, 1)


class DirectedTriads:
    """The mix of the six kinds of wedge and the seven of triangle in a directed graph, by their names in the census.

    *Cyclic triangles* is the share of cycles among the triangles that have no mutual pair; it is low in a hierarchy.
    """

    def measure(self, graph: Graph, rng: Generator) -> dict[str, Shares | Scalar]:
        if not graph.directed:
            return {}
        if not (found := triad_counts(graph)):
            warn("directed-triads is left out: the graph has too many triangles to list")
            return {}
        names, counts = list(found), np.array(list(found.values()))
        parts = {"wedges by direction": slice(_WEDGES), "triangles by direction": slice(_WEDGES, None)}
        mixes = {title: Shares(counts[part] / max(counts[part].sum(), 1), names[part]) for title, part in parts.items()}
        return {**mixes, "cyclic triangles": Scalar(found["030C"] / max(found["030C"] + found["030T"], 1))}


class StrongTies:
    """Whether strong ties are embedded: Spearman's correlation of a pair's weight with its share of common neighbours.

    A pair's weight is the mean of its directions. For a weight with negative values, there is also the share of the
    triangles that are *unbalanced*, with one or three negative pairs.
    """

    def measure(self, graph: Graph, rng: Generator) -> dict[str, Scalar]:
        if not graph.weights or not graph.n_edges:
            return {}
        _, first, pair = np.unique(edge_keys(graph.edges, directed=False), return_index=True, return_inverse=True)
        pairs, found = Graph(graph.n_nodes, graph.edges[first]), {}
        shared = shared_neighbours(pairs)
        embedded = rank_scores(shared / (degrees(graph)[pairs.edges].sum(axis=1) - 2 - shared).clip(min=1))
        for name, column in graph.weights.items():
            weight = np.bincount(pair, column) / np.bincount(pair)
            found[f"strong ties embedded: {name}"] = Scalar(float(np.mean(rank_scores(weight) * embedded)), span=1)
            if column.min() >= 0:
                continue
            if (sides := triangle_sides(pairs, _MOST_TRIANGLES)) is None:
                warn(f"the balance of {name} is left out: the graph has too many triangles to list")
            else:
                unbalanced = np.count_nonzero((weight < 0)[sides].sum(axis=1) % 2)
                found[f"unbalanced triangles: {name}"] = Scalar(unbalanced / max(len(sides), 1))
        return found
