"""A graph as adjacency lists that can change, with its six counts and their changes under a flip.

Counts are floats, so they cannot overflow; they are exact up to 2^53.
"""

import numpy as np

from graphforge import Graph
from graphforge.toolkit import inline, kernel, neighbours

SIX = ("edges", "wedges", "claws", "crosses", "triangles", "squares")
EDGES, WEDGES, CLAWS, CROSSES, TRIANGLES, SQUARES = range(len(SIX))
# The columns of a vertex's row: its list in the pool, and scratch space for the vertex u being examined.
START, ROOM, DEGREE, COMMON, ADJACENT = range(5)


class Lists:
    """Vertex v's neighbours are ``pool[rows[v, START]:][:rows[v, DEGREE]]``. ``used[0]`` entries are taken."""

    def __init__(self, graph: Graph) -> None:
        starts, targets = neighbours(graph)
        self.rows = np.zeros((graph.n_nodes, 5), np.int64)
        self.rows[:, START], self.rows[:, ROOM], self.rows[:, DEGREE] = starts[:-1], np.diff(starts), np.diff(starts)
        self.pool, self.used = targets, np.array([len(targets)])
        self.make_room()

    def make_room(self) -> None:
        """Leave room in the pool for at least one more flip."""
        if (needed := int(self.used[0]) + 8 * len(self.rows) + 32) > len(self.pool):
            self.pool = np.resize(self.pool, 2 * needed) if len(self.pool) else np.zeros(2 * needed, np.int32)

    def graph(self) -> Graph:
        """Return the current graph."""
        degrees = self.rows[:, DEGREE]
        entries = np.repeat(self.rows[:, START] - degrees.cumsum() + degrees, degrees) + np.arange(degrees.sum())
        arcs = np.column_stack([np.repeat(np.arange(len(degrees), dtype=np.int32), degrees), self.pool[entries]])
        return Graph(len(degrees), arcs[arcs[:, 0] < arcs[:, 1]])

    def counts(self) -> np.ndarray:
        """Count the `SIX` from scratch."""
        return np.append(star_counts(self.rows[:, DEGREE].astype(float)).sum(axis=1), _cycles(self.rows, self.pool))

    def changes(self, u: int) -> np.ndarray:
        """Return the (n, 6) changes in the counts if u's edge to each vertex were flipped; row u means nothing."""
        found = np.empty((len(self.rows), len(SIX)))
        changes(self.rows, self.pool, u, np.arange(len(self.rows)), found)
        return found


def star_counts(degrees: np.ndarray) -> np.ndarray:
    """Return each vertex's share of the edges, wedges, claws and crosses."""
    falling = np.cumprod([np.maximum(degrees - k, 0) for k in range(4)], axis=0)
    return falling / [[2], [2], [6], [24]]


@inline
def _spread(rows: np.ndarray, pool: np.ndarray, u: int, sign: int) -> None:
    """Add or remove the marks of u's neighbours, and of its common neighbours with every vertex."""
    for entry in range(rows[u, START], rows[u, START] + rows[u, DEGREE]):
        middle = pool[entry]
        rows[middle, ADJACENT] += sign
        for far in pool[rows[middle, START] : rows[middle, START] + rows[middle, DEGREE]]:
            rows[np.uint32(far), COMMON] += sign


@kernel
def _cycles(rows: np.ndarray, pool: np.ndarray) -> tuple[float, float]:
    triangles = squares = 0.0
    for u in range(len(rows)):
        _spread(rows, pool, u, 1)
        for middle in pool[rows[u, START] : rows[u, START] + rows[u, DEGREE]]:
            triangles += rows[middle, COMMON]
            for far in pool[rows[middle, START] : rows[middle, START] + rows[middle, DEGREE]]:
                if far != u:
                    squares += rows[far, COMMON] - 1
        _spread(rows, pool, u, -1)
    return triangles / 6, squares / 8


@kernel
def changes(rows: np.ndarray, pool: np.ndarray, u: int, candidates: np.ndarray, found: np.ndarray) -> None:
    """Fill `found` with the change in each count if u's edge to each candidate were flipped.

    With a = A[u, v], s = 1 − 2a, p = d(u) − a and q = d(v) − a: k-stars change by s(C(p, k−1) + C(q, k−1)), triangles
    by s·common(u, v), and squares by s·walks₃(u, v) + a(p + q + 1).
    """
    _spread(rows, pool, u, 1)
    for index in range(len(candidates)):
        v, walks = candidates[index], 0
        for near in pool[rows[v, START] : rows[v, START] + rows[v, DEGREE]]:
            walks += rows[np.uint32(near), COMMON]
        a = float(rows[v, ADJACENT])
        s, p, q = 1 - 2 * a, rows[u, DEGREE] - a, rows[v, DEGREE] - a
        found[index, EDGES] = s
        found[index, WEDGES] = s * (p + q)
        found[index, CLAWS] = s * (p * (p - 1) + q * (q - 1)) / 2
        found[index, CROSSES] = s * (p * (p - 1) * (p - 2) + q * (q - 1) * (q - 2)) / 6
        found[index, TRIANGLES] = s * rows[v, COMMON]
        found[index, SQUARES] = s * walks + a * (p + q + 1)
    _spread(rows, pool, u, -1)


@kernel
def flip(rows: np.ndarray, pool: np.ndarray, used: np.ndarray, u: int, v: int) -> None:
    """Add the edge if it is absent, else remove it. A full list moves to the end of the pool, with twice the room."""
    for vertex, other in ((u, v), (v, u)):
        start, degree = rows[vertex, START], rows[vertex, DEGREE]
        entry = 0
        while entry < degree and pool[start + entry] != other:
            entry += 1
        if entry < degree:
            pool[start + entry] = pool[start + degree - 1]
            rows[vertex, DEGREE] -= 1
            continue
        if degree == rows[vertex, ROOM]:
            for entry in range(degree):
                pool[used[0] + entry] = pool[start + entry]
            start = rows[vertex, START] = used[0]
            rows[vertex, ROOM] = 2 * degree + 4
            used[0] += 2 * degree + 4
        pool[start + degree] = other
        rows[vertex, DEGREE] += 1
