"""Conversion from other libraries' graphs, matrices and tables."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from graphforge.errors import InputError
from graphforge.graph import Graph

if TYPE_CHECKING:
    from graphforge.files.options import ReadOptions
    from graphforge.files.records import Records


def as_graph(
    source: Any,
    *,
    labels: Sequence[str] | None = None,
    weights: Sequence[str] | None = None,
    directed: bool | None = None,
    merge: str | None = None,
) -> Graph:
    """Return a `Graph` for a networkx or igraph graph, a sparse matrix, or a pandas, polars or Arrow table.

    Layout and columns are chosen as `read` does, which takes the same objects and has more arguments.
    A `Graph` passes through.
    """
    if isinstance(source, Graph):
        return source
    from graphforge.files.assembly import assemble
    from graphforge.files.options import ReadOptions

    options = ReadOptions(None, labels, weights, directed, merge=merge)
    return assemble(records_of(source, options), options)


def records_of(source: Any, options: "ReadOptions", origin: str = "the graph") -> "Records":
    """Return the `Records` of anything that `as_graph` converts."""
    from graphforge.files.frames import cells_of, is_table, libraries_of
    from graphforge.files.records import Records
    from graphforge.files.sparse import matrix_records
    from graphforge.runtime.flags import flag

    libraries = libraries_of(source)
    if "scipy" in libraries and hasattr(source, "tocoo"):
        if source.shape[0] != source.shape[-1] and not options.bipartite:
            raise InputError(
                f"an adjacency matrix must be square; got the shape {source.shape} "
                f"(for a two-mode matrix, give {flag('--bipartite')} to gf.read)"
            )
        return matrix_records(origin, source, options.bipartite)
    if is_table(source):
        return Records.of_tables("the table", cells_of(source, "the table"), None, options)
    if "networkx" in libraries:
        number = {vertex: index for index, vertex in enumerate(source)}
        edges = [(number[u], number[v]) for u, v in source.edges()]
        on_nodes = [data for _, data in source.nodes(data=True)]
        on_edges = [data for _, _, data in source.edges(data=True)]
        return _attributed(origin, list(source), edges, on_nodes, on_edges, source.is_directed())
    if "igraph" in libraries:
        on_nodes, on_edges = ([item.attributes() for item in items] for items in (source.vs, source.es))
        names = source.vs["name"] if "name" in source.vs.attributes() else list(range(source.vcount()))
        return _attributed(origin, names, source.get_edgelist(), on_nodes, on_edges, source.is_directed())
    raise InputError(
        f"expected a Graph, a networkx or igraph graph, a sparse matrix or a table; got {type(source).__name__}"
    )


def _attributed(
    origin: str, names: list[Any], edges: Any, on_nodes: list[Any], on_edges: list[Any], directed: bool
) -> "Records":
    """Return the `Records` of a graph that has a dict of attributes on each vertex and edge."""
    import pyarrow as pa

    from graphforge.files.frames import arrow_column, texts_of
    from graphforge.files.records import Records

    def columns(rows: list[dict[Any, Any]]) -> dict[str, Any]:
        keys = dict.fromkeys(key for row in rows for key in row)
        arrays = {str(key): arrow_column([row.get(key) for row in rows]) for key in keys}
        return {name: a.cast(pa.string()) if pa.types.is_null(a.type) else a for name, a in arrays.items()}

    ids = arrow_column(names)
    ids = ids if pa.types.is_integer(ids.type) else texts_of(names)
    if ids.null_count or len(ids.unique()) < len(ids):  # 1 and "1" are two vertices with one name.
        ids = pa.array(np.arange(len(names)))
    source, target = map(pa.array, np.array(edges, np.int64).reshape(-1, 2).T)
    return Records(origin, source, target, columns(on_edges), ids, columns(on_nodes), directed, numbered=True)


def as_graphs(source: Any) -> list[Graph]:
    """Return one graph, or a list or tuple of them, as a list of `Graph`."""
    graphs = [as_graph(item) for item in (source if isinstance(source, list | tuple) else [source])]
    if not graphs:
        raise InputError("the list of graphs is empty")
    return graphs
