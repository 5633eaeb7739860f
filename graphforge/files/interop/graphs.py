"""Conversion from other libraries' graphs, matrices and tables."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from graphforge.errors import InputError
from graphforge.graph import Graph
from graphforge.graph.features import is_sparse

if TYPE_CHECKING:
    from graphforge.files.formats.options import ReadOptions
    from graphforge.files.formats.records import Records


def as_graph(
    source: Any,
    *,
    labels: Sequence[str] | None = None,
    weights: Sequence[str] | None = None,
    directed: bool | None = None,
    merge: str | None = None,
    features: Sequence[str] | None = None,
    edge_labels: Sequence[str] | None = None,
    time: str | None = None,
) -> Graph:
    """Convert another library's graph, matrix or table to a `Graph`.

    `fit`, `compare` and `write` do this themselves, so call it to choose the columns. `read` takes the same objects,
    and has more arguments.

    Parameters
    ----------
    source
        A networkx, igraph or PyG graph; a scipy sparse matrix or a numpy array; or a pandas, polars or Arrow table.
        A `Graph` is returned as it is, whatever the other arguments say.
    labels, features
        The vertex attributes to keep as categories, and as numbers. An empty list keeps none, and None chooses.
    weights, edge_labels, time
        The edge attributes to keep as numbers, as categories, and as each event's time.
    directed, merge
        As for `read`.

    Examples
    --------
    >>> import networkx as nx
    >>> gf.as_graph(nx.karate_club_graph(), weights=[])
    Graph(34 vertices, 78 undirected edges, labels=['club'], weights=[])
    """
    if isinstance(source, Graph):
        return source
    from graphforge.files.assembly.assembling import assemble
    from graphforge.files.assembly.vectors import with_vectors
    from graphforge.files.formats.options import ReadOptions

    options = ReadOptions(
        None, labels, weights, directed, merge=merge, features=features, edge_labels=edge_labels, time=time
    )
    return assemble(*with_vectors(records_of(source, options), options))


def records_of(source: Any, options: "ReadOptions", origin: str = "the graph") -> "Records":
    """Return the `Records` of anything that `as_graph` converts."""
    from graphforge.files.formats.records import Records
    from graphforge.files.interop.frames import cells_of, is_table, libraries_of
    from graphforge.files.interop.pyg import pyg_records
    from graphforge.files.interop.sparse import matrix_records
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
    if "torch_geometric" in libraries:
        return pyg_records(source, options)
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
        f"expected a Graph, a networkx, igraph or PyG graph, a sparse matrix or a table; got {type(source).__name__}"
    )


def _attributed(
    origin: str, names: list[Any], edges: Any, on_nodes: list[Any], on_edges: list[Any], directed: bool
) -> "Records":
    """Return the `Records` of a graph that has a dict of attributes on each vertex and edge."""
    import pyarrow as pa

    from graphforge.files.formats.records import Records
    from graphforge.files.interop.frames import arrow_column, texts_of

    found = {key: _stacked([row.get(key) for row in on_nodes]) for key in (on_nodes[0] if on_nodes else ())}
    vectors = {str(key): (f"the attribute {key!r}", matrix) for key, matrix in found.items() if matrix is not None}

    def columns(rows: list[dict[Any, Any]]) -> dict[str, Any]:
        keys = dict.fromkeys(key for row in rows for key in row if rows is on_edges or str(key) not in vectors)
        arrays = {str(key): arrow_column([row.get(key) for row in rows]) for key in keys}
        return {name: a.cast(pa.string()) if pa.types.is_null(a.type) else a for name, a in arrays.items()}

    ids = arrow_column(names)
    ids = ids if pa.types.is_integer(ids.type) else texts_of(names)
    if ids.null_count or len(ids.unique()) < len(ids):  # 1 and "1" are two vertices with one name.
        ids = pa.array(np.arange(len(names)))
    source, target = map(pa.array, np.array(edges, np.int64).reshape(-1, 2).T)
    return Records(
        origin, source, target, columns(on_edges), ids, columns(on_nodes), directed, numbered=True, vectors=vectors
    )


def _stacked(values: list[Any]) -> Any:
    """Return the matrix of an attribute that is a numpy vector or a sparse row on every vertex, and else None."""
    if not all(hasattr(value, "dtype") and value.ndim and value.shape == values[0].shape for value in values):
        return None
    if all(map(is_sparse, values)):
        from scipy.sparse import vstack

        return vstack([value.reshape(1, -1) for value in values], format="csr")
    matrix = np.array(values)
    return matrix if matrix.ndim == 2 and matrix.dtype.kind in "biuf" and np.isfinite(matrix).all() else None


def as_graphs(source: Any) -> list[Graph]:
    """Return one graph, or a list or tuple of them, as a list of `Graph`."""
    graphs = [as_graph(item) for item in (source if isinstance(source, list | tuple) else [source])]
    if not graphs:
        raise InputError("the list of graphs is empty")
    return graphs
