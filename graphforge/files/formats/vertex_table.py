"""A table of vertices as its file has it, and which of its columns holds the ids."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphforge.errors import InputError
from graphforge.files.formats.cells import Cells
from graphforge.files.values.ids import id_text
from graphforge.files.values.text import as_text
from graphforge.files.words import id_column, name_means, vocabulary
from graphforge.runtime.notes import note, warn

SIDE = "side"
"""The label of a two-mode graph: 1 for sources or rows, and 2 for targets or columns."""
_ENDS_MATCHED = 1000


@attrs.frozen(eq=False)
class VertexTable:
    """A table of vertices: the name of its id column, the ids, its other columns, and vectors as in `Records`.

    `cells` are those that it was made of.
    """

    key: str
    ids: Any
    columns: dict[str, Any]
    vectors: dict[str, tuple[str, Any]] = attrs.Factory(dict)
    cells: Cells | None = None

    @classmethod
    def of(cls, cells: Cells, key: str = "") -> VertexTable:
        """Take the ids from the column `key`, or else from the usual one."""
        if cells.fault or not cells.columns:
            raise InputError(cells.fault or f"{cells.origin}: the table of vertices has no columns")
        columns, names = cells.by_name(), cells.names
        key = key or usual_key(cells)
        if is_indexed(cells) and key != names[0]:
            del columns[names[0]]
        if key.lower() != "id":
            note(f"{cells.origin}: took the vertices' column {key!r} as their ids")
        vectors = {name: (cells.origin, matrix) for name, matrix in cells.vectors.items()}
        ids = id_text(columns.pop(key), cells.origin)
        if (blank := pc.index(ids, "").as_py()) >= 0:
            warn(f"{cells.origin}, {cells.place(blank)}: a vertex has an empty id; delete the row if it is no vertex")
        return cls(key, ids, columns, vectors, cells)

    def has_unique_ids(self) -> bool:
        """Say whether no id is listed twice."""
        return len(pc.unique(self.ids)) == len(self.ids)


def is_indexed(cells: Cells) -> bool:
    return bool(cells.header and name_means(cells.header[0], "row number"))


def usual_key(cells: Cells) -> str:
    """Return the column with a usual name for ids, or else the first that is not a row number."""
    names = cells.names
    if names[0] == "index" and cells.ends_first:  # Netzschleuder's edges refer to this, whatever else is an id.
        return names[0]
    key = id_column(names) or names[0]
    if (
        is_indexed(cells)
        and key == names[0]
        and len(names) > 1
        and vocabulary().thing_named(names[1]) != names[1].lower()
    ):
        return names[1]
    return key


def column_of_ends(cells: Cells, source: Any, target: Any) -> str:
    """Return the column of a table that names the edges' ends, or ``""`` if none does.

    That is the usual column of ids if it names any. Another must have no value twice, and name most of them, or else
    be called an id and hold little else.
    """
    if cells.fault or not cells.columns:
        return ""
    ends = pc.unique(pa.concat_arrays([source[:_ENDS_MATCHED], target[:_ENDS_MATCHED]]))
    columns, usual = dict(zip(cells.names, cells.columns, strict=True)), usual_key(cells)
    if pc.any(pc.is_in(as_text(columns[usual]), ends)).as_py():
        return usual
    for name, column in columns.items():
        named = pc.filter(text := as_text(column), pc.not_equal(text, ""))
        enough = min(len(ends), len(named)) if name_means(name, "id") else len(ends)
        if 2 * np.count_nonzero(pc.is_in(ends, named)) > enough and len(pc.unique(named)) == len(named):
            return name
    return ""
