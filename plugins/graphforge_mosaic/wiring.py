"""A graph under construction, and how far it is from its targets: the state that the compiled loops share."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from graphforge.toolkit import below, inline, kernel

# A vertex's fields lie together, in one line of the cache. Vertices are ranked by falling core number and degree, and
# one of earlier rank is called senior. `quota` is the core number, less the bridges that count towards it.
VERTEX = np.dtype(
    [
        ("start", np.int32),  # its first stub in `adjacent`
        ("degree", np.int32),  # the stubs in use
        ("wanted", np.int32),  # all of its stubs
        ("triangles", np.float32),  # those that it has
        ("goal", np.float32),  # those that it should have
        ("weight", np.float32),  # the cost of each that it is off
        ("core", np.int32),
        ("quota", np.int32),
        ("rank", np.int32),
        ("peers", np.int32),  # neighbours of as high a core number: with `quota` of them, it is in its core
        ("seniors", np.int32),  # senior neighbours: with no more than `quota`, it is in no deeper core
        ("component", np.int32),
        ("side", np.int32),  # two vertices may be joined if their sides add up to 0
        ("patch", np.int32),
        ("listed", np.int32),  # while building: its entries among the free stubs of its patch
        ("row", np.int32),  # while polishing: where its row of the adjacency matrix begins, or -1
    ]
)
# A pair of groups, such as two blocks or two label values. Each edge that it has beyond its target costs `penalty`
# while building; while polishing it costs `stiffness` × `excess`².
CELL = np.dtype([("excess", np.float32), ("penalty", np.float32), ("stiffness", np.float32)])
# From this core number on, one edge too many or too few can move a whole shell.
FRAGILE_CORE = 10
# numba compiles a function again for each width of integer, and each literal, that it is given. This makes them one.
wide: Any = np.int64


class Tables(NamedTuple):
    """Counts of edges between groups: each vertex's group in each table, and where each table begins in `cells`."""

    groups: np.ndarray
    offsets: np.ndarray
    cells: np.ndarray


class Wiring(NamedTuple):
    """The vertices are numbered patch by patch, and by rank within each. A patch is a block or a small component.

    Attributes
    ----------
    adjacent, owner
        For each stub: the neighbour in it, and the vertex that has it.
    patches
        The first stub of each patch, and then the number of stubs.
    destinations, routes
        Patches, and where each patch's run of them begins. A run is in proportion to the edges that it should send.
    order
        The vertices by rank.
    """

    vertices: np.ndarray
    adjacent: np.ndarray
    owner: np.ndarray
    patches: np.ndarray
    destinations: np.ndarray
    routes: np.ndarray
    order: np.ndarray
    tables: Tables

    @classmethod
    def empty(cls) -> Wiring:
        """Return one with no stubs. It has two vertices, so that views of their fields have the usual type."""
        short, long = np.empty(0, np.int32), np.empty(0, np.int64)
        tables = Tables(np.empty((0, 0), np.int16), long, np.empty(0, CELL))
        return cls(np.zeros(2, VERTEX), short, short, long, short, long, short, tables)

    def fresh(self) -> Wiring:
        """Return a copy to work on."""
        tables = self.tables._replace(cells=_copy(self.tables.cells))
        return self._replace(vertices=_copy(self.vertices), adjacent=np.empty_like(self.owner), tables=tables)


def _copy(records: np.ndarray) -> np.ndarray:
    """Copy as bytes; numpy would go field by field."""
    return records.view(np.uint8).copy().view(records.dtype)


@inline
def at(array: np.ndarray, index: Any) -> Any:
    """Return ``array[index]``, without the test for a negative index that numba would add."""
    return array[np.uint64(index)]


@inline
def cell_of(groups: np.ndarray, offsets: np.ndarray, table: int, u: int, v: int) -> Any:
    """Return the place in `cells` of the pair u, v. Each table is a lower triangle, row by row."""
    a, b = np.int64(groups[np.uint64(u), table]), np.int64(groups[np.uint64(v), table])
    high = max(a, b)
    return np.uint64(offsets[table] + (high * (high + 1) >> 1) + min(a, b))


@inline
def may_join(own: Any, other: Any) -> bool:
    """Say whether two vertices are in one component, and not on one side of a two-mode graph."""
    return own.component == other.component and own.side + other.side == 0


@inline
def count_edge(vertices: np.ndarray, tables: Tables, u: int, v: int, step: int) -> None:
    """Count the edge u, v in (`step` is 1) or out (-1), everywhere but in the triangles."""
    groups, offsets, cells = tables
    for table in range(len(offsets)):
        cells[cell_of(groups, offsets, table, u, v)].excess += step
    a, b = at(vertices, u), at(vertices, v)
    a.peers += step * (b.core >= a.core)
    b.peers += step * (a.core >= b.core)
    a.seniors += step * (b.rank < a.rank)
    b.seniors += step * (a.rank < b.rank)
    a.degree += step
    b.degree += step


@inline
def link(vertices: np.ndarray, adjacent: np.ndarray, tables: Tables, u: int, v: int) -> None:
    """Join two vertices that have free stubs."""
    a, b = at(vertices, u), at(vertices, v)
    adjacent[np.uint64(a.start + a.degree)], adjacent[np.uint64(b.start + b.degree)] = v, u
    count_edge(vertices, tables, u, v, 1)


@inline
def without(items: np.ndarray, count: int, item: int) -> int:
    """Take `item` once out of the first `count` of `items`, if it is there, and return how many remain."""
    for index in range(count):
        if items[index] == item:
            items[index] = items[count - 1]
            return count - 1
    return count


@inline
def unlink(vertices: np.ndarray, adjacent: np.ndarray, tables: Tables, u: int, v: int) -> None:
    """Remove the edge u, v."""
    without(adjacent[vertices[u].start :], vertices[u].degree, v)
    without(adjacent[vertices[v].start :], vertices[v].degree, u)
    count_edge(vertices, tables, u, v, -1)


@inline
def any_neighbour(own: Any, adjacent: np.ndarray, state: np.ndarray) -> int:
    """Return a random neighbour of a vertex that has one."""
    return at(adjacent, own.start + below(state, own.degree))


@inline
def any_of_patch(by_stub: np.ndarray, patches: np.ndarray, patch: int, state: np.ndarray) -> int:
    """Return the entry of `by_stub` for a random stub of a patch."""
    first = at(patches, patch)
    return at(by_stub, first + below(state, at(patches, patch + 1) - first))


@kernel
def edges_of(vertices: np.ndarray, adjacent: np.ndarray) -> np.ndarray:
    """Return each edge once."""
    edges, count = np.empty((len(adjacent) // 2 + 1, 2), np.int32), 0
    for u in range(len(vertices)):
        for stub in range(vertices[u].start, vertices[u].start + vertices[u].degree):
            edges[np.uint64(count), 0], edges[np.uint64(count), 1] = u, at(adjacent, stub)
            count += u < at(adjacent, stub)
    return edges[:count]
