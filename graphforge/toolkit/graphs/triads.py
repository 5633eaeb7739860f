"""The thirteen kinds of connected triad in a directed graph (Holland and Leinhardt 1970), and how to count them.

An edge of the skeleton is of one of three kinds: 0 runs forward, 1 both ways and 2 backward. Seen from its second end,
kind k is kind 2 - k.
"""

import numpy as np

from graphforge.graph import Graph
from graphforge.graph.edges import edge_keys
from graphforge.toolkit.graphs.adjacency import skeleton
from graphforge.toolkit.graphs.subgraphs import triangle_sides

# The wedges come first, closed or not, and then the triangles.
WEDGES = ("021D", "111U", "021C", "201", "111D", "021U")
TRIANGLES = ("030T", "030C", "120D", "120U", "120C", "210", "300")
# A wedge, by the kinds of its two edges as its middle sees them.
WEDGE_OF = np.array([[0, 1, 2], [1, 3, 4], [2, 4, 5]])
# More triangles than this are not listed.
MOST_TRIANGLES = 5_000_000


def _triangle_of(kinds: tuple[int, ...]) -> int:
    """Return a triangle's place among the triads, from the kinds of its edges on a walk round it."""
    mutual = kinds.count(1)
    if mutual == 1:  # The walk goes on to the corner that faces the mutual edge, and then back.
        after = kinds[kinds.index(1) - 2], kinds[kinds.index(1) - 1]
        name = {(2, 0): "120D", (0, 2): "120U"}.get(after, "120C")
    else:
        name = {0: "030C" if len(set(kinds)) == 1 else "030T", 2: "210", 3: "300"}[mutual]
    return len(WEDGES) + TRIANGLES.index(name)


TRIANGLE_OF = np.reshape([_triangle_of(kinds) for kinds in np.ndindex(3, 3, 3)], (3, 3, 3))


def walks(edges: np.ndarray, n_nodes: int) -> np.ndarray | None:
    """Return a walk round each triangle, as the three stubs that it leaves by; or None if there are too many.

    Edge e has the stubs 2e and 2e + 1, at its first end and its second.
    """
    sides = triangle_sides(Graph(n_nodes, edges), MOST_TRIANGLES)
    if sides is None:
        return None
    arrives_at_first = (edges[sides, :1] == edges[np.roll(sides, -1, axis=1)]).any(axis=2)
    return 2 * sides + arrives_at_first


def triads_of(edges: np.ndarray, kinds: np.ndarray, triangles: np.ndarray) -> np.ndarray:
    """Count each kind of wedge and triangle among undirected `edges` of these `kinds`, given their `walks`."""
    seen = np.column_stack([kinds, 2 - kinds]).ravel()
    ties = np.bincount(3 * edges.ravel().astype(np.int64) + seen, minlength=3 * (edges.max(initial=0) + 1))
    ties = ties.reshape(-1, 3).astype(float)
    pairs = (ties.T @ ties - np.diag(ties.sum(axis=0))) / 2
    closed = np.bincount(TRIANGLE_OF[*seen[triangles].T], minlength=len(WEDGES) + len(TRIANGLES))
    return closed + np.bincount(WEDGE_OF.ravel(), pairs.ravel(), len(closed))


def triad_counts(graph: Graph) -> dict[str, float]:
    """Count a directed graph's six kinds of wedge, closed or not, and its seven kinds of triangle.

    They have the names of the triad census, in which 030C is a cycle and 030T a transitive triangle. A graph with over
    five million triangles gives ``{}``.

    Examples
    --------
    >>> counts = triad_counts(gf.Graph.from_edges([(0, 1), (1, 2), (2, 0)], directed=True))
    >>> counts["030C"], counts["021C"], counts["030T"]
    (1.0, 3.0, 0.0)
    """
    edges = skeleton(graph).edges
    if (triangles := walks(edges, graph.n_nodes)) is None:
        return {}
    arcs = edge_keys(graph.edges, directed=True)
    forward, backward = (np.isin(edge_keys(ends, directed=True), arcs) for ends in (edges, edges[:, ::-1]))
    counts = triads_of(edges, 1 + backward.astype(np.int64) - forward, triangles)
    return dict(zip(WEDGES + TRIANGLES, counts.tolist(), strict=True))
