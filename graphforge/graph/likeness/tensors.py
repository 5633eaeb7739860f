"""A graph that came from PyTorch Geometric, as the tensors that it came in."""

from collections.abc import Collection, Mapping
from typing import Any

import attrs
import numpy as np

from graphforge.graph.features import is_sparse
from graphforge.graph.likeness.form import TensorForm
from graphforge.graph.outward import edge_columns, to_pyg, vertex_columns
from graphforge.runtime.limits import require_memory


def to_pyg_like_input(graph: Any) -> Any:
    """Put each column back in its tensor. Any others go where they do for a graph from elsewhere."""
    on_vertices = {name: np.asarray(column) for name, column in vertex_columns(graph).items()} | dict(graph.features)
    on_edges = {name: np.asarray(column) for name, column in edge_columns(graph).items()}
    found = [(form, _fitting(form, on_edges if form.on_edges else on_vertices)) for form in graph.form.tensors]
    data = to_pyg(_without(graph, {name for _, columns in found for name in columns}))
    import torch
    from torch_geometric.data import TemporalData

    for form, columns in found:
        if not columns:
            continue
        array = filled_tensor(form, columns)
        if form.name in data:
            data[f"other_{form.name}"] = data[form.name]
        data[form.name] = torch.from_numpy(array.repeat(2, axis=0) if form.on_edges and not graph.directed else array)
    if "t" not in data:
        return data
    others = {name: tensor for name, tensor in data.items() if name not in ("edge_index", "num_nodes")}
    return TemporalData(src=data.edge_index[0], dst=data.edge_index[1], **others)


def _without(graph: Any, names: Collection[str]) -> Any:
    def rest(columns: Mapping[str, Any]) -> dict[str, Any]:
        return {name: column for name, column in columns.items() if name not in names}

    if (rows := graph.rows) is not None:
        times = rows.times if rest(graph.times) else None
        rows = attrs.evolve(rows, label_columns=rest(rows.label_columns), weights=rest(rows.weights), times=times)
    labels, features = rest(graph.label_columns), rest(graph.features)
    return attrs.evolve(graph, label_columns=labels, features=features, weights=rest(graph.weights), rows=rows)


def _fitting(form: TensorForm, columns: Mapping[str, Any]) -> dict[str, Any]:
    """Return a tensor's columns, but for any that the user has dropped, or replaced by text or by another width."""
    return {
        name: column
        for name, column in columns.items()
        if name in form.columns and column.dtype.kind in "biuf" and column.shape[1:] in ((), form.columns[name].shape)
    }


def filled_tensor(form: TensorForm, columns: Mapping[str, Any]) -> np.ndarray:
    """Return one attribute, made of its columns."""
    count, width = next(iter(columns.values())).shape[0], int(np.prod(form.shape))
    require_memory(8.0 * count * width, f"a dense {form.name} of {count:,} by {width:,}")
    table, filled = np.zeros((count, width), form.dtype), np.zeros(width, bool)
    for name, column in columns.items():
        places, values = form.columns[name], column.toarray() if is_sparse(column) else column
        is_one_hot = values.ndim == 1 and len(places) > 1
        table[:, places] = values[:, None] == np.arange(len(places)) if is_one_hot else values.reshape(count, -1)
        filled[places] = True
    return table.reshape(count, *form.shape) if filled.all() else np.ascontiguousarray(table[:, filled])
