"""PyTorch Geometric's ``HeteroData`` as tables: one for each type of vertex, and one for each type of edge."""

from typing import Any

import attrs
import numpy as np
import pyarrow as pa

from graphforge.files.databases.source import Source
from graphforge.files.formats.cells import Cells
from graphforge.files.interop.pyg import array_of, has_rows, stand_both_ways, taken_apart
from graphforge.graph.edges import edge_keys
from graphforge.graph.features import is_sparse
from graphforge.graph.likeness.form import TensorForm
from graphforge.relational.form import StoreForm
from graphforge.relational.schema import Link, TableSchema
from graphforge.runtime.notes import note

_ORIGIN = "the graph"


def read_hetero_data(data: Any) -> Source:
    """A type of edge that only turns another round, as ``ToUndirected`` makes, is no table, and samples get it back."""
    tables, schemas, stores = {}, {}, []
    for kind in data.node_types:
        ids = {"id": np.arange(int(data[kind].num_nodes or 0))}
        tables[kind], roles, tensors = _table(kind, data[kind], ids, np.arange(len(ids["id"])))
        schemas[kind] = TableSchema(("id",), roles=roles)
        stores.append(StoreForm((kind,), kind, tensors))
    names = [*data.node_types, *(relation for _, relation, _ in data.edge_types)]
    for key in data.edge_types:
        ends = array_of(data[key].edge_index)
        if twin := next((store for store in stores if _is_reverse(data, key, store.key)), None):
            tensors = tuple(form for form in twin.tensors if form.name in data[key])
            stores.append(StoreForm(key, twin.table, tensors, reverse=True))
            continue
        name = key[1] if names.count(key[1]) == 1 else "_".join(key)
        both_ways = key[0] == key[2] and ends.size > 0 and stand_both_ways(ends.T)
        rows = np.flatnonzero((ends[0] <= ends[1]) | (not both_ways))
        tables[name], roles, tensors = _table(name, data[key], {"source": ends[0], "target": ends[1]}, rows)
        links = Link(("source",), key[0]), Link(("target",), key[2])
        schemas[name] = TableSchema((), links, undirected=both_ways, roles=roles)
        stores.append(StoreForm(key, name, tensors, both_ways=both_ways))
    return Source(_ORIGIN, tables, schemas=schemas, stores=tuple(stores))


def _is_reverse(data: Any, key: tuple[str, ...], earlier: tuple[str, ...]) -> bool:
    if key[::-2] != earlier[::2] or not set(data[key].keys()) <= set(data[earlier].keys()):
        return False
    mine, theirs = array_of(data[key].edge_index)[::-1].T, array_of(data[earlier].edge_index).T
    return np.array_equal(np.sort(edge_keys(mine, True)), np.sort(edge_keys(theirs, True)))


def _table(
    name: str, store: Any, keys: dict[str, np.ndarray], rows: np.ndarray
) -> tuple[Cells, dict[str, str], tuple[TensorForm, ...]]:
    """Return the cells of some `rows`, each column's role, and the form of each attribute."""
    count, attributes = len(next(iter(keys.values()))), sorted(set(store.keys()) - {"edge_index", "num_nodes"})
    used = [attribute for attribute in attributes if has_rows(store, attribute, count) and attribute not in keys]
    if others := [attribute for attribute in attributes if attribute not in used]:
        note(f"{_ORIGIN}, {name}: not used: {', '.join(others)}")
    pieces, forms = taken_apart(store, used, on_edges=False)
    columns, roles, vectors = {key: values[rows] for key, values in keys.items()}, {}, {}
    for piece in pieces:
        values = (piece.values.toarray() if is_sparse(piece.values) else piece.values)[rows]
        if piece.role == "vector" and values.shape[1] > 1:
            vectors[piece.name] = values
        else:
            roles[piece.name] = "categorical" if piece.role == "label" or values.dtype == bool else "numeric"
            columns[piece.name] = values.ravel().astype(np.int8 if values.dtype == bool else values.dtype)
    lists = {key: pa.FixedSizeListArray.from_arrays(v.ravel(), v.shape[1]) for key, v in vectors.items()}
    cells = Cells.of(f"{_ORIGIN}, {name}", pa.table(columns))
    schema = pa.table(columns | lists).schema
    return (
        attrs.evolve(cells, vectors=vectors, schema=schema, place=lambda row: f"index {rows[row]}"),
        roles,
        tuple(forms),
    )
