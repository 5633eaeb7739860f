"""Tables as PyTorch Geometric's ``HeteroData``."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from graphforge.errors import InputError
from graphforge.graph.likeness.tensors import filled_tensor
from graphforge.relational.form import DatabaseForm, StoreForm
from graphforge.relational.graphs import Ends
from graphforge.relational.rows import TableRows


def to_hetero_data(tables: Mapping[str, TableRows], form: DatabaseForm, relations: Collection[str]) -> Any:
    """Do the work of `Database.to_pyg`."""
    try:
        import torch
        from torch_geometric.data import HeteroData
    except ImportError:
        raise InputError("to_pyg needs PyTorch Geometric: install the extra 'pyg'") from None
    stores = {store.key: _like_input(store, tables) for store in form.stores} or _plain(tables, relations)
    data = HeteroData()
    for key, attributes in stores.items():
        store = data[key if len(key) > 1 else key[0]]
        if len(key) == 1:
            store.num_nodes = tables[key[0]].count
        for name, array in attributes.items():
            store[name] = torch.from_numpy(np.array(array, order="C"))
    return data


def _like_input(store: StoreForm, tables: Mapping[str, TableRows]) -> dict[str, np.ndarray]:
    rows = tables[store.table]
    labels = {name: label.decode().astype(float) for name, label in rows.labels.items()}
    columns = labels | rows.numbers | rows.vectors
    found = {form.name: filled_tensor(form, {name: columns[name] for name in form.columns}) for form in store.tensors}
    if len(store.key) == 1:
        return found
    ends = np.array(list(rows.parents.values()), np.int64)[:: -1 if store.reverse else 1]
    if store.both_ways:
        back = ends[0] != ends[1]
        ends = np.hstack([ends, ends[::-1, back]])
        found = {name: np.concatenate([array, array[back]]) for name, array in found.items()}
    return {"edge_index": ends, **found}


def _plain(tables: Mapping[str, TableRows], relations: Collection[str]) -> dict[tuple[str, ...], dict[str, Any]]:
    stores: dict[tuple[str, ...], dict[str, Any]] = {}
    for name, rows in tables.items():
        columns = {k: label.codes.astype(np.int64) for k, label in rows.labels.items()} | rows.numbers | rows.vectors
        if name in relations:
            ends = Ends(name, *rows.parents)
            first, second = ends.kinds(tables)
            stores[first, name, second] = {"edge_index": ends.pairs(tables).T.astype(np.int64), **columns}
            continue
        stores[name,] = columns
        for link, parents in rows.parents.items():
            linked = np.flatnonzero(parents >= 0)
            stores[name, link, rows.refers_to[link]] = {"edge_index": np.array([linked, parents[linked]], np.int64)}
    return stores
