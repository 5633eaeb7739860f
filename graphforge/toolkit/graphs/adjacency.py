"""Other views of a graph's edges."""

from typing import Any

import numpy as np

from graphforge.graph import Graph
from graphforge.graph.edges import edge_keys, edges_from_keys
from graphforge.toolkit.columns.ranks import stable_order
from graphforge.toolkit.kernels.compiled import kernel
from graphforge.toolkit.kernels.sorting import sort_in_place


def skeleton(graph: Graph) -> Graph:
    """Return the undirected simple graph under `graph`, with its labels and without its weights."""
    edges = graph.edges
    if graph.directed:
        keys = sort_in_place(edge_keys(edges, directed=False))
        edges = edges_from_keys(keys[np.diff(keys, prepend=-1) != 0])
    return Graph(graph.n_nodes, edges, False, graph.label_columns)


def neighbours(graph: Graph) -> tuple[np.ndarray, np.ndarray]:
    """Return the adjacency lists ``(starts, targets)``, in a form that a `kernel` can take.

    The sorted neighbours of v (its out-neighbours, if directed) are ``targets[starts[v]:starts[v + 1]]``.

    Examples
    --------
    >>> starts, targets = neighbours(gf.Graph.from_edges([(0, 1), (1, 2)]))
    >>> targets[starts[1] : starts[2]].tolist()
    [0, 2]
    """
    arcs = graph.edges if graph.directed else np.concatenate([graph.edges, graph.edges[:, ::-1]])
    keys = sort_in_place(edge_keys(arcs, directed=True))
    return np.concatenate([[0], np.cumsum(graph.degrees("out"))]), keys.astype(np.int32)


def stub_lists(graph: Graph) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """List each vertex's stubs (its ends of edges, both in and out), for kernels that need to know the edges too.

    Returns
    -------
    starts : numpy.ndarray
        Vertex v has the entries ``starts[v]:starts[v + 1]`` of the next two arrays.
    others : numpy.ndarray
        The vertex at the other end of each entry's edge.
    stubs : numpy.ndarray
        Each entry's index in ``graph.edges.ravel()``: its edge is ``stub // 2``, and it is even at a source.
    """
    ends = graph.edges.astype(np.int32).ravel()
    starts = np.append(0, np.bincount(ends, minlength=graph.n_nodes).cumsum())
    others, stubs = np.empty(len(ends), np.int32), np.empty(len(ends), np.int64)
    _fill_entries(ends, starts[:-1].copy(), others, stubs)
    return starts, others, stubs


@kernel
def _fill_entries(ends: np.ndarray, next_free: np.ndarray, others: np.ndarray, stubs: np.ndarray) -> None:
    for stub in range(len(ends)):
        entry = next_free[ends[stub]]
        others[entry], stubs[entry], next_free[ends[stub]] = ends[stub ^ 1], stub, entry + 1


def reverse_edges(graph: Graph) -> np.ndarray:
    """Return, for each edge (u, v), the index of the edge (v, u), or -1 where there is none."""
    sources, targets = graph.edges.T
    keys = np.minimum(sources, targets).astype(np.int64) * graph.n_nodes + np.maximum(sources, targets)
    order, reverse = stable_order(keys), np.full(len(keys), -1)
    pairs = np.flatnonzero(np.diff(keys[order]) == 0)
    reverse[order[pairs]], reverse[order[pairs + 1]] = order[pairs + 1], order[pairs]
    return reverse


def bare_igraph(graph: Graph) -> Any:
    """Return the `skeleton` as an igraph graph with no attributes, for igraph's algorithms."""
    import igraph

    result = igraph.Graph(graph.n_nodes)
    edges = skeleton(graph).edges
    result.add_edges(zip(edges[:, 0].tolist(), edges[:, 1].tolist(), strict=True))
    return result
