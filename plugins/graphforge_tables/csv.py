"""``NAME.csv`` (source, target, weights) with ``NAME.nodes.csv`` (id, labels)."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import attrs
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as pv

from graphforge import Graph, InputError, ReadOptions
from graphforge.toolkit import unknown


def _table(path: Path, text: Sequence[str]) -> Any:
    try:
        return pv.read_csv(path, convert_options=pv.ConvertOptions(column_types=dict.fromkeys(text, pa.string())))
    except pa.ArrowInvalid as error:
        raise InputError(f"{path}: {error}") from None


def _columns(table: Any, names: Sequence[str] | None, keys: int) -> dict[str, np.ndarray]:
    for name in set(names or ()) - set(table.column_names):
        raise unknown("column", name, table.column_names)
    return {name: table[name].to_numpy() for name in (table.column_names[keys:] if names is None else names)}


@attrs.frozen
class Csv:
    """Comma-separated edges, with the vertices in a second file beside them."""

    def read(self, path: Path, options: ReadOptions) -> Graph:
        edges = _table(path, ["source", "target"])
        nodes = _table(options.nodes or path.with_suffix(".nodes.csv"), ["id"])
        ends = np.column_stack([pc.index_in(edges[end], nodes["id"]).to_numpy() for end in ("source", "target")])
        labels, weights = _columns(nodes, options.labels, 1), _columns(edges, options.weights, 2)
        return Graph.from_edges(ends, len(nodes), bool(options.directed), labels, weights, nodes["id"].to_numpy())

    def write(self, graph: Graph, path: Path) -> None:
        ids = np.arange(graph.n_nodes) if graph.names is None else graph.names
        source, target = ids[graph.edges.T]
        pv.write_csv(pa.table({"source": source, "target": target, **graph.weights}), path)
        pv.write_csv(pa.table({"id": ids, **graph.labels}), path.with_suffix(".nodes.csv"))
