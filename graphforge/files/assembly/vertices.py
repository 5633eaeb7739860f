"""A graph's vertices while it is being read: their two sides, and the table that describes them."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphforge.errors import InputError
from graphforge.files.formats.vertex_table import SIDE, VertexTable
from graphforge.files.values.text import as_text
from graphforge.files.words import vocabulary
from graphforge.runtime.flags import flag
from graphforge.runtime.notes import note, warn
from graphforge.runtime.tabulating import counted

# Where graphforge, networkx and igraph keep it.
_SIDE_COLUMNS = (SIDE, "bipartite", "type")


@attrs.frozen(eq=False)
class Vertices:
    """Ids, and columns that may stop short of the last ones. The two sides of a graph may share ids."""

    origin: str
    ids: Any
    columns: dict[str, Any]
    kinds: tuple[str, str] = ("1", "2")

    def column(self, name: str) -> Any:
        """Return a column with a value, or a null, for every vertex."""
        column = self.columns[name]
        return pa.concat_arrays([column, pa.nulls(len(self.ids) - len(column), column.type)])

    def names(self) -> np.ndarray:
        """Return a name for each vertex: its id, behind its side's name if the sides share ids."""
        ids = self.ids
        if self._share_ids():
            kinds = pc.if_else(self._on_side(2), self.kinds[1], self.kinds[0])
            ids = pc.binary_join_element_wise(kinds, as_text(ids), ":")
        return ids.to_numpy(zero_copy_only=False)

    def side_names(self) -> tuple[str, ...]:
        """Return what `names` puts before the ids of each side, if anything."""
        return self.kinds if self._share_ids() else ()

    def _share_ids(self) -> bool:
        return SIDE in self.columns and len(pc.unique(self.ids)) < len(self.ids)

    def _on_side(self, side: int) -> Any:
        return pc.equal(as_text(self.column(SIDE)), str(side))

    def split(self, edges: np.ndarray) -> tuple[Vertices, np.ndarray]:
        """Put sources on side 1 and targets on side 2. An id that is both becomes two vertices."""
        count = len(self.ids)
        is_source, is_target = (np.bincount(ends, minlength=count) > 0 for ends in edges.T)
        both = np.flatnonzero(is_source & is_target)
        as_target = np.arange(count, dtype=np.int32)
        as_target[both] = count + np.arange(len(both))
        sides = np.concatenate([np.where(is_target & ~is_source, 2, 1), np.full(len(both), 2)])
        columns = _making_room(self.columns) | {SIDE: pa.array(sides)}
        vertices = attrs.evolve(self, ids=pa.concat_arrays([self.ids, self.ids.take(both)]), columns=columns)
        return vertices, np.column_stack([edges[:, 0], as_target[edges[:, 1]]])

    def with_sides(self, edges: np.ndarray) -> Vertices:
        """Find the two sides of vertices that a file lists one by one, and that therefore cannot be split."""
        for name in (name for name in _SIDE_COLUMNS if name in self.columns):
            values, sides = np.unique(as_text(self.column(name)).to_numpy(zero_copy_only=False), return_inverse=True)
            within = np.count_nonzero(sides[edges[:, 0]] == sides[edges[:, 1]])
            if name == SIDE and values.tolist() == ["1", "2"] and within:
                warn(f"{self.origin}: {counted(int(within), 'edge')} within a side, by its label {SIDE!r}")
            if len(values) == 2 and (not within or (name, *values) == (SIDE, "1", "2")):
                others = {key: column for key, column in self.columns.items() if key != name}
                return attrs.evolve(self, columns=_making_room(others) | {SIDE: pa.array(sides + 1)})
        if len(both := np.intersect1d(edges[:, 0], edges[:, 1])):
            raise InputError(
                f"{self.origin}: the vertex {self.ids[int(both[0])].as_py()!r} is both a source and a target, so its "
                f"side is unknown; give the vertices a column {SIDE!r}, or leave out {flag('--bipartite')}"
            )
        return self.split(edges)[0]

    def joined(self, table: VertexTable) -> Vertices:
        """Add a table's columns, and those of its vertices that are new."""
        if SIDE in table.columns and self._share_ids() and not table.has_unique_ids():
            keys, side = pc.binary_join_element_wise(as_text(self.column(SIDE)), as_text(self.ids), ":"), 0
            wanted = pc.binary_join_element_wise(as_text(table.columns[SIDE]), table.ids, ":")
        else:
            (keys, side), wanted = self._keys_for(table), table.ids
        counts = pc.value_counts(wanted)
        if len(counts) < len(wanted):
            twice = counts.field("values").filter(pc.greater(counts.field("counts"), 1))[0].as_py()
            raise InputError(f"{self.origin}: the vertex {twice!r} is listed twice")
        rows, is_new = pc.index_in(keys, wanted), pc.invert(pc.is_in(wanted, keys))
        if len(wanted) and len(rows) and rows.null_count == len(rows):
            raise InputError(
                f"{self.origin}: no vertex is in the table of vertices; the graph has {self.ids[0].as_py()!r}, "
                f"and the table {table.ids[0].as_py()!r}"
            )
        if rows.null_count:
            note(f"{self.origin}: the table of vertices lacks {counted(rows.null_count, 'vertex', 'vertices')}")
        new_rows = pa.array(np.flatnonzero(is_new), pa.int32())
        rows, columns = pa.concat_arrays([rows, new_rows]), dict(self.columns)
        added = table.columns
        if SIDE in columns:
            stated = added.get(SIDE)
            if stated is None or not set(pc.unique(as_text(stated)).to_pylist()) <= {"1", "2"}:
                stated, added = pa.array(np.full(len(wanted), side or 1)), _making_room(added)
            columns[SIDE] = pa.concat_arrays([as_text(self.column(SIDE)), as_text(stated).take(new_rows)])
        columns |= {name: column.take(rows) for name, column in added.items() if name != SIDE or name not in columns}
        ids = pa.concat_arrays([as_text(self.ids), table.ids.take(new_rows)]) if len(new_rows) else self.ids
        return attrs.evolve(self, ids=ids, columns=columns)

    def _keys_for(self, table: VertexTable) -> tuple[Any, int]:
        """Return what the table's ids refer to, for each vertex, and the side that it describes (0 for neither)."""
        # GML and Pajek number their vertices, and keep the names that people know them by in a column.
        choices = [self.ids, *(self.column(name) for name in ("name", "label") if name in self.columns)]
        keys = max(map(as_text, choices), key=lambda keys: np.count_nonzero(pc.is_in(table.ids, keys)))
        if SIDE not in self.columns:
            return keys, 0
        listed = np.asarray(pc.is_in(keys, table.ids))
        on = {side: np.asarray(self._on_side(side)) for side in (1, 2)}
        thing_named = vocabulary().thing_named
        clues = [
            [side for side in on if thing_named(table.key) == thing_named(self.kinds[side - 1])],
            [side for side in on if listed[on[side]].any()],
            [side for side in on if listed[on[side]].all() and on[side].sum() == len(table.ids)],
        ]
        side = next((sides[0] for sides in clues if len(sides) == 1), 0)
        if not self._share_ids():
            return keys, side
        if not side:
            raise InputError(
                f"{self.origin}: the two sides share ids, so the table of vertices could describe either; "
                f"call its id column {self.kinds[0]!r} or {self.kinds[1]!r}"
            )
        note(f"{self.origin}: took the table of vertices to describe side {side} ({self.kinds[side - 1]})")
        return pc.if_else(on[side], keys, None), side


def _making_room(columns: dict[str, Any]) -> dict[str, Any]:
    return {f"{name} (in the file)" if name == SIDE else name: column for name, column in columns.items()}
