"""Matrices: square ones, whose rows and columns are the same vertices, and two-mode ones. 0 is no edge."""

from collections import Counter
from typing import Any

import attrs
import numpy as np
import pyarrow as pa

from graphforge import InputError, ReadOptions, Records
from graphforge.toolkit import SIDE, note
from graphforge_layouts.grid import is_empty, is_symmetric


@attrs.frozen(eq=False)
class Matrix:
    """Numbers, with NaN for a blank, and the names of the rows and columns. `two_mode` says that these differ.

    `node_columns` run alongside the rows.
    """

    origin: str
    values: np.ndarray
    rows: list[str]
    columns: list[str]
    two_mode: bool = False
    node_columns: dict[str, Any] = attrs.Factory(dict)


def matrix_edges(matrix: Matrix, options: ReadOptions) -> Records:
    """Return an edge for each cell that is neither 0 nor blank."""
    values, rows, columns = matrix.values, matrix.rows, matrix.columns
    for what, names in (("row", rows), ("column", columns)):
        if "" in names or len(set(names)) < len(names):
            fault = "has no name" if "" in names else f"is called {Counter(names).most_common(1)[0][0]!r} like another"
            raise InputError(f"{matrix.origin}: a {what} of the matrix {fault}")
    kind = "two-mode matrix" if matrix.two_mode else "matrix"
    note(f"{matrix.origin}: read as a {kind} of {len(rows):,} rows and {len(columns):,} columns; 0 is no edge")
    directed: bool | None = None
    sides = {}
    if matrix.two_mode:
        ids, vertex_of = rows + columns, len(rows) + np.arange(len(columns), dtype=np.int32)
        sides[SIDE] = pa.array(np.repeat([1, 2], [len(rows), len(columns)]))
    else:
        position = {name: index for index, name in enumerate(dict.fromkeys(rows + columns))}
        ids, vertex_of = list(position), np.array([position[name] for name in columns], np.int32)
    present = ~is_empty(values)
    if not matrix.two_mode and len(ids) == len(rows) == len(columns):
        if columns != rows:
            order = np.argsort(vertex_of)
            values, present, vertex_of = values[:, order], present[:, order], vertex_of[order]
        if not options.directed and is_symmetric(values):
            present, directed = np.triu(present), False
        elif np.tril(present, -1).any() and np.triu(present, 1).any():
            directed = True
    weights = values[present]
    source = np.repeat(np.arange(len(rows), dtype=np.int32), present.sum(axis=1))
    target = np.broadcast_to(vertex_of, present.shape)[present]
    on_edges = {}
    if (weights != 1).any():
        whole = bool(((weights == np.rint(weights)) & (np.abs(weights) < 2**53)).all())
        on_edges["weight"] = pa.array(weights.astype(np.int64) if whole else weights)
    return Records(
        matrix.origin,
        pa.array(source),
        pa.array(target),
        on_edges,
        pa.array(ids, pa.string()),
        matrix.node_columns | sides,
        directed,
        lambda edge: f"row {rows[source[edge]]!r}, column {ids[target[edge]]!r}",
        numbered=True,
        sides=("row", "column") if matrix.two_mode else None,
    )
