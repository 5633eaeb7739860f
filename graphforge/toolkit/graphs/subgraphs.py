"""Small subgraphs, with direction ignored: the triangles one by one, the shapes of four vertices, and twins."""

import numpy as np

from graphforge.graph import Graph
from graphforge.runtime.mixing import mix_bits
from graphforge.toolkit.graphs.adjacency import skeleton, stub_lists
from graphforge.toolkit.kernels.compiled import kernel

# About the most neighbours that `graphlets` looks at. Beyond that it takes every k-th edge.
_GRAPHLET_WORK = 3e8
# Two counts share one integer, so that the innermost loop is a plain sum.
_HIGH = 2**32


def shared_neighbours(graph: Graph) -> np.ndarray:
    """Return the number of triangles on each edge of the `skeleton`, in O(m^1.5).

    Examples
    --------
    >>> shared_neighbours(gf.Graph.from_edges([(0, 1), (1, 2), (0, 2), (2, 3)])).tolist()
    [1, 1, 1, 0]
    """
    return _triangles_of(skeleton(graph), 0)[0]


def triangle_sides(graph: Graph, most: int) -> np.ndarray | None:
    """Return a row for each triangle with its three edges of the `skeleton`, or None if there are over `most`."""
    shared, sides = _triangles_of(skeleton(graph), most)
    count = int(shared.sum()) // 3
    return sides[:count] if count <= most else None


def _triangles_of(plain: Graph, room: int) -> tuple[np.ndarray, np.ndarray]:
    starts, others, stubs = stub_lists(plain)
    shared, sides = np.zeros(plain.n_edges, np.int32), np.empty((room, 3), np.int32)
    _list_triangles(starts, others, (stubs >> 1).astype(np.int32), shared, sides)
    return shared, sides


@kernel
def _list_triangles(
    starts: np.ndarray, others: np.ndarray, edge_of: np.ndarray, shared: np.ndarray, sides: np.ndarray
) -> None:
    """Find each triangle once, along edges that point to the higher degree, and list those that there is room for."""
    n_nodes, count = len(starts) - 1, 0
    stops, edge_to = np.empty(n_nodes, np.int64), np.full(n_nodes, -1, np.int32)
    for u in range(n_nodes):
        stops[u] = starts[u]
        for entry in range(starts[u], starts[u + 1]):
            v = others[entry]
            if (starts[v + 1] - starts[v]) * n_nodes + v > (starts[u + 1] - starts[u]) * n_nodes + u:
                others[stops[u]], edge_of[stops[u]] = v, edge_of[entry]
                stops[u] += 1
    for u in range(n_nodes):
        for entry in range(starts[u], stops[u]):
            edge_to[others[entry]] = edge_of[entry]
        for entry in range(starts[u], stops[u]):
            for far in range(starts[others[entry]], stops[others[entry]]):
                third = edge_to[np.uint32(others[np.uint64(far)])]
                if third >= 0:
                    shared[edge_of[entry]] += 1
                    shared[edge_of[far]] += 1
                    shared[third] += 1
                    if count < len(sides):
                        sides[count, 0], sides[count, 1], sides[count, 2] = edge_of[entry], edge_of[far], third
                        count += 1
        for entry in range(starts[u], stops[u]):
            edge_to[others[entry]] = -1


def graphlets(graph: Graph) -> np.ndarray:
    """Count the induced 4-cycles, diamonds (4-cycles with one chord) and 4-cliques, ignoring direction.

    In a large or dense graph they are estimated from evenly spaced edges, so that it takes under a second.

    Examples
    --------
    >>> graphlets(gf.Graph.from_edges([(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)])).tolist()
    [0.0, 1.0, 0.0]
    """
    plain = skeleton(graph)
    starts, others, _ = stub_lists(plain)
    degrees = np.diff(starts)
    u, v = plain.edges.T
    around = np.bincount(u, degrees[v], graph.n_nodes) + np.bincount(v, degrees[u], graph.n_nodes)
    work = np.where(degrees[u] < degrees[v], around[u] + degrees[v], around[v] + degrees[u])
    chosen = np.argsort(work, kind="stable")[:: int(work.sum() / _GRAPHLET_WORK) + 1]
    # As columns of one array, they have the type that a table of vertices gives, so the kernel is compiled once.
    firsts, sizes = np.column_stack([starts[:-1], degrees]).astype(np.int32).T
    totals = _sum_graphlets(firsts, sizes, others, plain.edges[chosen].astype(np.int64))
    return totals * plain.n_edges / max(len(chosen), 1) / [4, 1, 6]


@kernel
def _sum_graphlets(starts: np.ndarray, degrees: np.ndarray, others: np.ndarray, edges: np.ndarray) -> np.ndarray:
    totals, marks = np.zeros(3), np.zeros(len(starts), np.int64)
    for edge in range(len(edges)):
        cycles, _, chords, cliques = graphlets_at(starts, degrees, others, marks, edges[edge, 0], edges[edge, 1])
        totals[0] += cycles
        totals[1] += chords
        totals[2] += cliques
    return totals


@kernel
def graphlets_at(
    starts: np.ndarray, degrees: np.ndarray, others: np.ndarray, marks: np.ndarray, u: int, v: int
) -> tuple[int, int, int, int]:
    """Count, inside a `kernel`, the induced shapes of four vertices that the edge u, v is in, or would be.

    They are 4-cycles, diamonds with the edge on the rim, diamonds with it as the chord, and 4-cliques. Vertex v has the
    `degrees[v]` neighbours from ``others[starts[v]]`` on. `marks` is an int64 zero for each vertex, and is left so.
    """
    if degrees[u] > degrees[v]:
        u, v = v, u
    near, far = others[starts[u] : starts[u] + degrees[u]], others[starts[v] : starts[v] + degrees[v]]
    for vertex in far:
        marks[vertex] = vertex != u
    shared = 0
    for vertex in near:
        shared += marks[vertex]
        marks[vertex] *= _HIGH
    from_own = from_shared = 0
    for vertex in near:
        if vertex != v:
            reached = 0
            for entry in range(starts[vertex], starts[vertex] + degrees[vertex]):
                reached += marks[np.uint32(others[np.uint64(entry)])]
            if marks[vertex]:
                from_shared += reached
            else:
                from_own += reached
    for vertex in far:
        marks[vertex] = 0
    cliques = from_shared // _HIGH // 2
    return from_own % _HIGH, from_own // _HIGH + from_shared % _HIGH, shared * (shared - 1) // 2 - cliques, cliques


def twins(graph: Graph) -> np.ndarray:
    """Mark the vertices that have the same two or more neighbours as another, with or without each other.

    Examples
    --------
    >>> twins(gf.Graph.from_edges([(0, 1), (1, 2), (0, 2), (2, 3)])).tolist()
    [True, True, False, False]
    """
    plain = skeleton(graph)
    tags = mix_bits.py_func(np.arange(1, graph.n_nodes + 1, dtype=np.uint64))
    sums, found = np.zeros(graph.n_nodes, np.uint64), np.zeros(graph.n_nodes, bool)
    np.add.at(sums, plain.edges.ravel(), tags[plain.edges[:, ::-1].ravel()])
    for keys in (sums, sums + tags):
        _, kind, count = np.unique(keys, return_inverse=True, return_counts=True)
        found |= count[kind] > 1
    return found & (plain.degrees() > 1)
