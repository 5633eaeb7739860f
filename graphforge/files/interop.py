"""Conversion from other libraries' graphs, matrices and tables."""

from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np

from graphforge.errors import InputError
from graphforge.graph import Graph

if TYPE_CHECKING:
    from graphforge.files.records import Records


def as_graph(
    source: Any,
    *,
    labels: Sequence[str] | None = None,
    weights: Sequence[str] | None = None,
    directed: bool | None = None,
    merge: str | None = None,
) -> Graph:
    """Return a `Graph` for a networkx or igraph graph, a sparse matrix, or a pandas, polars or Arrow table of edges.

    Columns are chosen as `read` does. A `Graph` passes through.
    """
    if isinstance(source, Graph):
        return source
    from graphforge.files.assembly import assemble
    from graphforge.files.records import ReadOptions

    return assemble(records_of(source), ReadOptions(None, labels, weights, directed, merge=merge))


def records_of(source: Any, origin: str = "the graph") -> "Records":
    """Return the `Records` of anything that `as_graph` converts."""
    import pyarrow as pa

    from graphforge.files.records import Records

    libraries = {cls.__module__.split(".")[0] for cls in type(source).__mro__}
    if "scipy" in libraries and hasattr(source, "tocoo"):
        entries = source.tocoo(copy=True)
        entries.eliminate_zeros()
        if entries.shape[0] != entries.shape[-1]:
            raise InputError(f"an adjacency matrix must be square; got the shape {entries.shape}")
        u, v, ids = (pa.array(np.asarray(a, np.int64)) for a in (entries.row, entries.col, np.arange(entries.shape[0])))
        weights = {"weight": pa.array(entries.data)} if (entries.data != 1).any() else {}
        return Records(origin, u, v, weights, ids, directed=bool((entries != entries.T).nnz))
    if libraries & {"pandas", "polars", "pyarrow"}:
        return Records.of_tables(origin, pa.table(source))
    if "networkx" in libraries:
        number = {vertex: index for index, vertex in enumerate(source)}
        edges = [(number[u], number[v]) for u, v in source.edges()]
        on_nodes = [data for _, data in source.nodes(data=True)]
        on_edges = [data for _, _, data in source.edges(data=True)]
    elif "igraph" in libraries:
        edges = source.get_edgelist()
        on_nodes, on_edges = ([item.attributes() for item in items] for items in (source.vs, source.es))
    else:
        raise InputError(
            f"expected a Graph, a networkx or igraph graph, a sparse matrix or a table; got {type(source).__name__}"
        )

    def column(values: list[Any]) -> Any:
        with suppress(pa.ArrowException, OverflowError):
            if not pa.types.is_nested((array := pa.array(values)).type) and array.null_count < len(array):
                return array
        return pa.array([None if value is None else str(value) for value in values], pa.string())

    def columns(rows: list[dict[Any, Any]]) -> dict[str, Any]:
        keys = dict.fromkeys(key for row in rows for key in row)
        return {str(key): column([row.get(key) for row in rows]) for key in keys}

    ends = np.array(edges, np.int64).reshape(-1, 2).T
    ids = pa.array(np.arange(len(on_nodes), dtype=np.int64))
    return Records(
        origin, pa.array(ends[0]), pa.array(ends[1]), columns(on_edges), ids, columns(on_nodes), source.is_directed()
    )


def as_graphs(source: Any) -> list[Graph]:
    """Return one graph, or a list or tuple of them, as a list of `Graph`."""
    graphs = [as_graph(item) for item in (source if isinstance(source, list | tuple) else [source])]
    if not graphs:
        raise InputError("the list of graphs is empty")
    return graphs
