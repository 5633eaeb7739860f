"""A `Graph` as other libraries' graphs and tables. It imports this module, so it is typed here as ``Any``."""

from collections.abc import Collection, Iterator, Mapping
from importlib.util import find_spec
from typing import Any

import numpy as np

from graphforge.errors import InputError
from graphforge.graph.encodings import written_times
from graphforge.graph.features import is_sparse, numbers_as_arrow
from graphforge.runtime.limits import require_memory


def reserved_names(graph: Any) -> list[str]:
    """Return the columns that have the name of the written tables' own: ``source``, ``target`` or ``id``."""
    return _reserved([*graph.labels, *graph.features], [*graph.times, *graph.edge_labels, *graph.weights])


def _reserved(on_vertices: Collection[str], on_edges: Collection[str]) -> list[str]:
    return [name for name in on_edges if name in ("source", "target")] + [name for name in on_vertices if name == "id"]


def check_column_names(on_vertices: Collection[str], on_edges: Collection[str]) -> None:
    """Refuse columns that could not stand in the tables of vertices and edges."""
    if clash := _reserved(on_vertices, on_edges):
        raise InputError(f"the column {clash[0]!r} has the name of one of the tables' own; rename it")
    _refuse_repeats(list(on_vertices))
    _refuse_repeats(list(on_edges))


def _refuse_repeats(names: list[str]) -> None:
    if len(set(names)) < len(names):
        raise InputError(f"two columns are called {max(names, key=names.count)!r}; rename one")


def edge_ends(graph: Any) -> np.ndarray:
    """Return the two vertex numbers of each row that a format writes: one for each of `Graph.rows`, or each edge."""
    return graph.edges if graph.rows is None else graph.edges[graph.rows.edge]


def edge_columns(graph: Any) -> dict[str, Any]:
    """Return the time, the edge labels and the weights by name, as Arrow arrays that run alongside `edge_ends`."""
    import pyarrow as pa

    table, encodings, columns = graph if graph.rows is None else graph.rows, graph.encodings, dict[str, Any]()
    if (rows := graph.rows) is not None:
        _refuse_repeats([*graph.times, *rows.label_columns, *rows.weights])
        columns |= encodings.written_own_time(rows) if graph.timed else {}
        columns |= {name: pa.array(label.values).take(label.codes) for name, label in rows.label_columns.items()}
    times = encodings.times_among(table)
    for name, column in encodings.meant(table).items():
        if name in times:
            columns[name] = written_times(times[name], column)
        else:
            columns[name] = pa.array(table.weights[name], mask=np.isnan(column) if name in encodings.gaps else None)
    return columns


def numeric_columns(graph: Any) -> dict[str, Any]:
    """Return the features that are plain numbers or dates, as Arrow arrays."""
    dates = graph.encodings.dates
    return {
        name: written_times(dates[name], column) if name in dates else numbers_as_arrow(column)
        for name, column in graph.features.items()
        if column.ndim == 1
    }


def vertex_columns(graph: Any) -> dict[str, Any]:
    """Return the labels and the numeric features by name, as Arrow arrays with a value for each vertex."""
    import pyarrow as pa

    columns = {name: pa.array(label.values).take(label.codes) for name, label in graph.label_columns.items()}
    return columns | numeric_columns(graph) | graph.carried


def to_arrow(graph: Any) -> tuple[Any, Any]:
    """Return the tables of edges and of vertices."""
    import pyarrow as pa

    on_edges = edge_columns(graph)
    check_column_names([*graph.labels, *graph.features, *graph.carried.keys() & {"id"}], on_edges)
    ids = pa.array(np.arange(graph.n_nodes) if graph.names is None else graph.names)
    source, target = (ids.take(end) for end in edge_ends(graph).T)
    return pa.table({"source": source, "target": target, **on_edges}), pa.table({"id": ids, **vertex_columns(graph)})


def as_list(column: Any) -> list[Any]:
    """Return an Arrow array as Python values. Times that only pandas could hold are ISO text if it is not installed."""
    import pyarrow as pa
    import pyarrow.compute as pc

    try:
        return column.to_pylist()
    except ValueError:
        return pc.replace_substring(column.cast(pa.string()), " ", "T").to_pylist()


def _attributes(graph: Any) -> tuple[dict[str, list[Any]], dict[str, list[Any]]]:
    """Return the columns of the vertices and of the edges as lists. A gap is None, and a sparse vector stays sparse."""
    on_vertices = {name: as_list(column) for name, column in vertex_columns(graph).items()}
    for name, column in graph.features.items():
        if column.ndim == 2:
            on_vertices[name] = [column[v : v + 1] for v in range(graph.n_nodes)] if is_sparse(column) else list(column)
    return on_vertices, {name: as_list(column) for name, column in edge_columns(graph).items()}


def _one_by_one(columns: Mapping[str, list[Any]], count: int) -> Iterator[dict[str, Any]]:
    for row in range(count):
        yield {name: column[row] for name, column in columns.items() if column[row] is not None}


def to_networkx(graph: Any) -> Any:
    """Return `graph` as a networkx graph on the vertices 0..n-1."""
    import networkx as nx

    simple, multiple = (nx.DiGraph, nx.MultiDiGraph) if graph.directed else (nx.Graph, nx.MultiGraph)
    result = simple() if graph.rows is None else multiple()
    (on_vertices, on_edges), ends = _attributes(graph), edge_ends(graph).tolist()
    result.add_nodes_from(enumerate(_one_by_one(on_vertices, graph.n_nodes)))
    result.add_edges_from((u, v, data) for (u, v), data in zip(ends, _one_by_one(on_edges, len(ends)), strict=True))
    return result


def to_igraph(graph: Any) -> Any:
    """Return `graph` as an igraph graph."""
    import igraph

    on_vertices, on_edges = _attributes(graph)
    return igraph.Graph(
        n=graph.n_nodes,
        edges=edge_ends(graph).tolist(),
        directed=graph.directed,
        vertex_attrs=on_vertices,
        edge_attrs=on_edges,
    )


def to_pyg(graph: Any) -> Any:
    """Return `graph` as PyTorch Geometric's ``Data``, in which an undirected edge stands both ways."""
    if find_spec("torch_geometric") is None:
        raise InputError("to_pyg needs PyTorch Geometric: pip install 'graphforge-synth[pyg]'")
    import torch
    from torch_geometric.data import Data

    def matrix(columns: Mapping[str, Any]) -> np.ndarray:
        narrow = (column.astype(np.float32) for column in columns.values())
        return np.column_stack([column.toarray() if is_sparse(column) else column for column in narrow])

    def codes(labels: Mapping[str, Any]) -> np.ndarray:
        table = np.column_stack([label.codes for label in labels.values()]).astype(np.int64)
        return table[:, 0] if len(labels) == 1 else table

    ends, table = edge_ends(graph).astype(np.int64), graph if graph.rows is None else graph.rows
    on_edges = {"time": graph.rows.times} if graph.timed else {}
    if table.weights:
        on_edges["edge_attr"] = matrix(table.weights)
    if graph.edge_labels:
        on_edges["edge_type"] = codes(table.label_columns)
    if not graph.directed:
        ends = np.stack([ends, ends[:, ::-1]], axis=1).reshape(-1, 2)
        on_edges = {name: np.repeat(column, 2, axis=0) for name, column in on_edges.items()}
    arrays = {"edge_index": ends.T, **on_edges}
    if graph.features:
        width = sum(np.prod(column.shape[1:], dtype=int) for column in graph.features.values())
        require_memory(8.0 * graph.n_nodes * width, f"a dense x of {graph.n_nodes:,} by {width:,}")
        arrays["x"] = matrix(graph.features)
    if graph.labels:
        arrays["y"] = codes(graph.label_columns)
    tensors = {name: torch.from_numpy(np.require(array, requirements=["C", "W"])) for name, array in arrays.items()}
    return Data(num_nodes=graph.n_nodes, **tensors)
