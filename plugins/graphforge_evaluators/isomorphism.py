"""Recognising a renumbered copy, even of a graph so symmetric that half of its edges cannot settle a match."""

import numpy as np

from graphforge import Graph
from graphforge.toolkit import bare_igraph, edge_keys, kernel, neighbourhood_hashes, neighbours, triangles

_RADIUS = 6
# A walk may choose differently among a few equal vertices in the two graphs.
# Unrelated graphs agree on little but the walk's own tree.
_AGREEING = 0.99
# igraph's exact test can take cubic time, so it is kept for small graphs that the walk cannot settle.
_EXACT_NODES = 2000


def is_copy(first: Graph, second: Graph) -> bool:
    """Say whether two undirected graphs are the same but for their numbering and their isolated vertices."""
    if first.n_edges != second.n_edges:
        return False
    first, second = _without_isolated(first), _without_isolated(second)
    for trait in (Graph.degrees, triangles):
        if not np.array_equal(np.sort(trait(first)), np.sort(trait(second))):
            return False
    mine, theirs = neighbourhood_hashes(first, _RADIUS), neighbourhood_hashes(second, _RADIUS)
    if not np.array_equal(np.sort(mine), np.sort(theirs)):
        return False
    if np.isin(_walked_edges(first, mine), _walked_edges(second, theirs), assume_unique=True).mean() >= _AGREEING:
        return True
    return first.n_nodes <= _EXACT_NODES and bare_igraph(first).isomorphic_bliss(bare_igraph(second))


def _without_isolated(graph: Graph) -> Graph:
    busy = graph.degrees() > 0
    return Graph(int(busy.sum()), (busy.cumsum() - 1).astype(np.int32)[graph.edges])


def _walked_edges(graph: Graph, hashes: np.ndarray) -> np.ndarray:
    """Number the vertices as a breadth-first walk meets them, and return the edges' keys.

    The walk prefers low degrees and rare hashes, so it starts a grid at a corner and a path at an end.
    """
    _, kind, counts = np.unique(hashes, return_inverse=True, return_counts=True)
    edges = np.argsort(np.lexsort([kind, counts[kind], graph.degrees()])).astype(np.int32)[graph.edges]
    return edge_keys(_walk(*neighbours(Graph(graph.n_nodes, edges)))[edges], directed=False)


@kernel
def _walk(starts: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Return each vertex's place in breadth-first order."""
    places, queue = np.full(len(starts) - 1, -1), np.empty(len(starts) - 1, np.int64)
    head = tail = 0
    for root in range(len(places)):
        if places[root] < 0:
            places[root], queue[tail] = tail, root
            tail += 1
        while head < tail:
            for other in others[starts[queue[head]] : starts[queue[head] + 1]]:
                if places[other] < 0:
                    places[other], queue[tail] = tail, other
                    tail += 1
            head += 1
    return places
