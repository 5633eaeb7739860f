"""Naming a row of a graph in a message: by its place in the file, if that is still known."""

from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from graphforge.graph import Graph

# Finding a line needs the file's text, which is kept in memory only for a table of up to this many rows.
MOST_ROWS = 1_000_000


@attrs.frozen(eq=False)
class Places:
    """Says where the row that became each of a graph's is. It holds only for the graph that has these `edges`."""

    edges: np.ndarray
    of_edge_row: Callable[[int], str]
    of_vertex: Callable[[int], str]

    def __reduce__(self) -> Any:
        """Another process gets None."""
        return type(None), ()


def place_of_row(graph: Graph, row: int, of_vertices: bool = False) -> str:
    """Name a vertex, or one of a graph's edges or `Rows`, with its line if the graph is as it was read.

    Examples
    --------
    >>> place_of_row(gf.Graph.from_edges([(0, 1)], names=["ann", "bo"]), 0)
    "'ann' to 'bo'"
    """
    places = graph.places if graph.places and np.may_share_memory(graph.places.edges, graph.edges) else None
    vertices = [row] if of_vertices else graph.edges[row if graph.rows is None else graph.rows.edge[row]].tolist()
    name = " to ".join(repr(vertex if graph.names is None else graph.names.item(vertex)) for vertex in vertices)
    place = places and (places.of_vertex if of_vertices else places.of_edge_row)(row)
    return f"{name} ({place})" if place else name
