"""The flags with which a written graph reads back as it was.

A file does not say which of its columns are labels, features or weights, and the guess depends on the graph's size:
ages that were a feature of 40 vertices pass for a label on 400.
"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa

from graphforge.files.formats.options import ReadOptions
from graphforge.files.formats.records import Records
from graphforge.files.roles import choosing
from graphforge.files.roles.weights import ROWS_JUDGED, choose_weights
from graphforge.graph import Graph
from graphforge.graph.outward import edge_columns, vertex_columns
from graphforge.graph.value import first_rows
from graphforge.runtime.flags import flag, on_command_line
from graphforge.runtime.notes import holding_warnings, note, without_notes


def note_flags_to_read(graph: Graph, path: Path) -> None:
    """Name the flags that `path` needs, if reading would mistake a label, a feature or a weight."""
    with holding_warnings(), without_notes():
        vertex_flags, weight_flags = _vertex_flags(graph), _weight_flags(graph)
    # Times and edge labels that are merely left out are no surprise: reading says so, and names their flags.
    if vertex_flags or weight_flags:
        separator = " " if on_command_line.get() else ", "
        flags = separator.join([*vertex_flags, *_row_flags(graph), *weight_flags])
        note(f"to read {path.name} back with the same columns, give {flags}")


def _vertex_flags(graph: Graph) -> list[str]:
    if not (columns := vertex_columns(graph)):
        return []
    ids = pa.array(np.arange(graph.n_nodes))
    records = Records("", ids[:0], ids[:0], ids=ids, node_columns=columns)
    labels, features, _ = choosing.vertex_columns(records, ReadOptions())
    numeric = [name for name in graph.features if name in columns]
    if (list(labels), list(features)) == (list(graph.labels), numeric):
        return []
    label_flags = _repeated("--label", "labels", list(graph.labels)) or [flag("--no-labels")]
    return label_flags + _repeated("--feature", "features", numeric)


def _row_flags(graph: Graph) -> list[str]:
    flags = _repeated("--edge-label", "edge_labels", list(graph.edge_labels))
    if graph.rows is not None and (form := graph.rows.time_form):
        flags.append(flag("--time", form.name))
        if form.order:
            flags.append(flag("--dates", form.order))
    return flags


def _weight_flags(graph: Graph) -> list[str]:
    written = edge_columns(first_rows(graph, ROWS_JUDGED))
    columns = {name: column for name, column in written.items() if not pa.types.is_temporal(column.type)}
    weights, ids = graph.encodings.named(graph.weights), pa.nulls(len(next(iter(written.values()), ())))
    amounts = [name for name in weights if name not in graph.encodings.lags]
    if list(choose_weights(Records("", ids, ids, columns), None)) == amounts:
        return []
    return _repeated("--weight", "weights", weights) or [flag("--no-weights")]


def _repeated(name: str, argument: str, columns: Sequence[str]) -> list[str]:
    """Spell a flag that is given once for each column, or the argument that lists them."""
    if on_command_line.get():
        return [flag(name, column) for column in columns]
    return [f"{argument}={list(columns)}"] if columns else []
