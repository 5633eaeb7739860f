"""A graph as tables like its input's. `Graph` imports this module, so it is typed here as ``Any``."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from functools import cached_property
from typing import Any

import attrs
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphforge.graph.features import is_sparse
from graphforge.graph.likeness.form import PLAIN, ColumnForm, InputForm, TableForm
from graphforge.graph.likeness.ids import IdForm
from graphforge.graph.likeness.types import as_type, with_pandas_types
from graphforge.graph.outward import edge_columns, edge_ends, vertex_columns
from graphforge.runtime.flags import flag
from graphforge.runtime.notes import note, warn

# A column with its form, and its values if the graph has any.
_Found = tuple[ColumnForm, Any]


@attrs.frozen(eq=False, slots=False)
class LikeInput:
    """The tables of a graph, or of the shard numbered `shard` among `shards`, of which the first gives the notes."""

    graph: Any
    shard: int = 0
    shards: int = 1

    @property
    def form(self) -> InputForm:
        return self.graph.form or PLAIN

    def tables(self) -> tuple[Any, Any | None]:
        """Return the tables of edges and of vertices. The second is None if the input had none, and none is needed."""
        on_edges = [column.name for column in self.form.edges.columns if column.end is not None and not column.is_id]
        elsewhere = {*on_edges, self.form.side}
        needed = self.form.vertices.given or not self.form.edges.given or self._on_vertices.keys() - elsewhere
        self.note_long_ids()
        return self.edges(), self.vertices(elsewhere if self.form.edges.given else ()) if needed else None

    def edges(self) -> Any:
        """Return the table of edges: the input's columns, and then any that the graph has gained."""
        form, ends, columns = self.form, edge_ends(self.graph), edge_columns(self.graph)
        if form.count in columns:
            counts = columns.pop(form.count).to_numpy()
            if not columns.keys() & self.graph.weights.keys():  # Sums cannot be taken apart again.
                rows = np.repeat(np.arange(len(ends)), np.rint(counts).astype(np.int64).clip(1))
                ends, columns = ends[rows], {name: column.take(rows) for name, column in columns.items()}
        if form.mirrored:
            rows = np.repeat(np.arange(len(ends)), 2)
            ends = np.stack([ends, ends[:, ::-1]], axis=1).reshape(-1, 2)
            columns = {name: column.take(rows) for name, column in columns.items()}
        found = [
            (column, columns.pop(column.name, None) if column.end is None else self._of(column, ends[:, column.end]))
            for column in form.edges.columns
        ]
        table = self._table(form.edges, found, columns, len(ends))
        direction = {b"directed": str(self.graph.directed)} if form.says_direction or not form.edges.given else {}
        return table.replace_schema_metadata({**(table.schema.metadata or {}), **direction})

    def vertices(self, leaving_out: Collection[str]) -> Any:
        """Return the table of vertices: the input's columns, and then the graph's others but for `leaving_out`."""
        form, listed = self.form.vertices, np.arange(self.graph.n_nodes)
        if self.form.side in leaving_out and self.form.listed_side and self._sides is not None:
            listed = listed[self._sides == self.form.listed_side - 1]
        placed = {*leaving_out, *(column.name for column in form.columns if not column.is_id)}
        others = {name: column.take(listed) for name, column in self._on_vertices.items() if name not in placed}
        return self._table(form, [(column, self._of(column, listed)) for column in form.columns], others, len(listed))

    def ids(self, vertices: np.ndarray) -> Any:
        """Return the ids of some vertices: their own if they have any, and else new ones."""
        if len(vertices) > self.graph.n_nodes:
            return self.ids(np.arange(self.graph.n_nodes)).take(vertices)
        if self.graph.names is not None:
            return without_side_names(pa.array(self.graph.names[vertices]), self.form)
        forms, sides = self.form.ids or (IdForm(),), self._sides
        if len(forms) == 1 or sides is None:
            return forms[0].new(vertices)
        # Each side is counted by itself. But two forms may be alike, so they never get the same position.
        ranks = np.where(sides, np.cumsum(sides), np.cumsum(1 - sides)) - 1
        ids = [form.new(vertices if form.places else ranks[vertices]).cast(pa.string()) for form in forms]
        return pc.if_else(sides[vertices] == 0, *ids)

    def note_long_ids(self) -> None:
        """Say so if the vertices are more than the input's form of ids has room for."""
        if self.graph.names is None and any(form.room < self.graph.n_nodes for form in self.form.ids):
            note("some ids are longer than the input's, as too few of its length are sure not to be real")

    @cached_property
    def _on_vertices(self) -> dict[str, Any]:
        return vertex_columns(self.graph)

    @cached_property
    def _sides(self) -> np.ndarray | None:
        label = self.graph.label_columns.get(self.form.side)
        return None if label is None else label.codes.clip(0, 1)

    def _of(self, column: ColumnForm, vertices: np.ndarray) -> Any | None:
        """Return what a column says of some vertices, or None if the graph does not know."""
        if column.is_id:
            return self.ids(vertices)
        if column.name in self._on_vertices:
            return self._on_vertices[column.name].take(vertices)
        if (vectors := self.graph.features.get(column.name)) is None or is_sparse(vectors):
            return None
        return pa.FixedSizeListArray.from_arrays(pa.array(vectors[vertices].ravel()), vectors.shape[1])

    def _table(self, form: TableForm, found: list[_Found], others: Mapping[str, Any], count: int) -> Any:
        arrays, pandas_types = [], {}
        for column, values in found:
            values = self._stand_in(column, count) if values is None else values
            if column.amounts and (pa.types.is_integer(values.type) or pa.types.is_floating(values.type)):
                values = pa.array(
                    [None if n is None else column.amounts.spelt(n) for n in values.to_pylist()], "string"
                )
            typed = values if column.arrow_type is None else as_type(values, column.arrow_type, column.categories)
            if typed is None and form.typed and self.shard == 0:
                warn(f"{column.heading!r} is written as {values.type}, as it does not fit {column.arrow_type}")
            if typed is not None and column.pandas_type:
                pandas_types[column.heading] = column.pandas_type
            arrays.append(values if typed is None else typed)
        table = pa.table([*arrays, *others.values()], [*(column.heading for column, _ in found), *others])
        return with_pandas_types(table, pandas_types, form.index)

    def _stand_in(self, column: ColumnForm, count: int) -> Any:
        """Fill a column that the graph lacks."""
        if self.shard == 0:
            note(_stand_in_note(column))
        if column.row_ids:
            return column.row_ids.new(np.arange(count) * self.shards + self.shard)
        if column.placeholder is None:
            return pa.nulls(count, pa.string())
        value, wanted = pa.array([column.placeholder]), column.arrow_type
        if pa.types.is_temporal(wanted) or pa.types.is_fixed_size_binary(wanted):  # Not all can be cast from text.
            value = pa.Array.from_buffers(wanted, 1, [None, pa.py_buffer(bytes(wanted.byte_width))])
        # The gaps stay, evenly spread, since pandas gives whole numbers with gaps another type.
        gaps = np.diff(np.ceil(np.arange(count + 1) * column.gaps)) > 0
        return value.take(pa.array(np.zeros(count, np.int8), mask=gaps))


def _stand_in_note(column: ColumnForm) -> str:
    name = repr(column.heading) if column.heading else "the column with no name"
    if column.row_ids:
        return f"{name} has a new id for each row"
    filling = "is left empty" if column.placeholder is None else f"holds the placeholder {column.placeholder!r}"
    remedy = f"; to keep it, read the input with {flag(column.kept_by, column.name)}" if column.kept_by else ""
    return f"{name} is not modelled, and {filling}{remedy}"


def without_side_names(names: Any, form: InputForm) -> Any:
    """Return the ids in an Arrow array of `Graph.names`."""
    if not form.side_names:
        return names
    return pc.replace_substring_regex(names, f"^({'|'.join(map(re.escape, form.side_names))}):", "", max_replacements=1)
