"""A table whose layout is not yet known, whatever it was read from."""

from __future__ import annotations

import json
import uuid
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import attrs
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphforge.errors import InputError
from graphforge.files.values.periods import with_pandas_values_spelt
from graphforge.files.values.text import as_text, texts
from graphforge.runtime.notes import note

_LONGEST_BINARY_ID = 64


@attrs.frozen(eq=False)
class Cells:
    """A table whose layout is not yet known, for `Records.of_tables`.

    Unlike an Arrow table, it may have no header, and can say which line of its file a row came from.

    Attributes
    ----------
    origin
        The file's name, for messages.
    columns
        Arrow arrays of text or numbers, all of one length.
    header
        The columns' names, with "" for a blank one; None if the table has no header.
    place
        Says where the row of a given index is, such as ``"line 7"``.
    ends_first
        Whether the first two columns are the ends unless the names say otherwise, as for a header in a comment.
    counts
        The whole numbers on a first line that is narrower or wider than the table.
    ragged
        In place of columns, if the rows differ in length: an Arrow array of each row's cells.
    fault
        With `counts` or `ragged`: what is wrong with the table if it is no more than an edge list.
    directed
        None if the file does not say.
    ours
        Whether the table comes as graphforge writes one, so that every row is an edge.
    dates
        The Arrow type of each column that held dates or times, and is now text.
    vectors
        The columns that held equally long lists of numbers, as matrices. They are not among `columns`.
    doubt
        A warning about the first row, to be given if the table proves to be an edge list.
    schema
        If the columns came with types: the Arrow schema that they had.
    categories
        For each column that was an ordered or unordered category: its values as text, in their order.
    delimiter, decimal, header_mark
        If they came as text: what lay between the cells, the decimal mark, and what made the header a comment.
    """

    origin: str
    columns: list[Any]
    header: list[str] | None = None
    place: Callable[[int], str] = lambda row: f"row {row + 1}"
    ends_first: bool = False
    counts: tuple[int, ...] = ()
    ragged: Any = None
    fault: str = ""
    directed: bool | None = None
    ours: bool = False
    dates: dict[str, Any] = attrs.Factory(dict)
    vectors: dict[str, Any] = attrs.Factory(dict)
    doubt: str = ""
    schema: Any = attrs.field(default=None, kw_only=True)
    categories: dict[str, Any] = attrs.field(factory=dict, kw_only=True)
    delimiter: str = attrs.field(default="", kw_only=True)
    header_mark: str = attrs.field(default="", kw_only=True)
    decimal: str = attrs.field(default=".", kw_only=True)

    @classmethod
    def of(cls, origin: str, table: Any) -> Cells:
        """Take the columns of an Arrow table, but for those that hold lists or blobs. `Cells` pass through."""
        if isinstance(table, Cells):
            return table
        table = with_pandas_values_spelt(table)
        metadata = table.schema.metadata or {}
        index = _pandas_index(metadata)
        named = [(name, _plain(column)) for name, column in zip(table.column_names, table.columns, strict=True)]
        lacking = [name for name, column in named if column is None]
        named = sorted((pair for pair in named if pair[1] is not None), key=lambda pair: pair[0] not in index)
        header = ["" if name.startswith("__index_level_") else name for name, _ in named]
        directed = {b"True": True, b"False": False}.get(metadata.get(b"directed", b""))
        dates = {f.name: f.type for f in table.schema if pa.types.is_timestamp(f.type) or pa.types.is_date(f.type)}
        columns = [column for _, column in named]
        matrices = zip(table.column_names, map(as_matrix, table.columns), strict=True)
        vectors = {name: matrix for name, matrix in matrices if matrix is not None}
        if lost := [name for name in lacking if name not in vectors]:
            note(f"{origin}: not used, as each cell holds several values or a blob: {', '.join(lost)}")
        ours = directed is not None
        return cls(
            origin,
            columns,
            header,
            directed=directed,
            ours=ours,
            dates=dates,
            vectors=vectors,
            schema=table.schema,
            categories=_categories(table),
        )

    def __len__(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    @property
    def names(self) -> list[str]:
        """Each column's name; ``column3`` for a third that has none."""
        return [name or f"column{i + 1}" for i, name in enumerate(self.header or [""] * len(self.columns))]

    def by_name(self) -> dict[str, Any]:
        """Return the columns by their names, which must differ."""
        if len(set(names := self.names)) < len(names):
            raise InputError(f"{self.origin}: two columns are called {Counter(names).most_common(1)[0][0]!r}")
        return dict(zip(names, self.columns, strict=True))

    def row(self, index: int) -> list[str]:
        """Return one row as text."""
        return [texts(column[index : index + 1])[0] for column in self.columns]

    def rows(self, start: int, stop: int | None = None) -> Cells:
        """Return the table of a run of rows."""
        columns = [column[start:stop] for column in self.columns]
        return attrs.evolve(self, columns=columns, place=lambda row: self.place(row + start))

    def take(self, rows: np.ndarray) -> Cells:
        """Return the table of the rows at some positions."""
        columns = [column.take(rows) for column in self.columns]
        return attrs.evolve(self, columns=columns, place=lambda row: self.place(int(rows[row])))


def as_matrix(column: Any) -> Any:
    """Return an Arrow column of equally long lists of numbers as a numpy matrix, and any other as None."""
    kind = column.type
    if not (pa.types.is_list(kind) or pa.types.is_large_list(kind) or pa.types.is_fixed_size_list(kind)):
        return None
    lengths = pc.unique(pc.list_value_length(column)).to_pylist()
    if not pa.types.is_primitive(kind.value_type) or pa.types.is_temporal(kind.value_type) or len(lengths) != 1:
        return None
    return np.asarray(pc.list_flatten(column)).reshape(len(column), -1) if lengths[0] else None


def _categories(table: Any) -> dict[str, Any]:
    coded = ((name, column) for name, column in zip(table.column_names, table.columns, strict=True) if len(column))
    found = {
        name: _plain(pa.chunked_array([chunk.dictionary for chunk in column.chunks]))
        for name, column in coded
        if pa.types.is_dictionary(column.type)
    }
    return {name: as_text(values) for name, values in found.items() if values is not None}


def _pandas_index(metadata: dict[bytes, bytes]) -> list[Any]:
    """Return the columns in which pandas stored a frame's index, at the end of the table."""
    with suppress(ValueError, LookupError, TypeError):
        return list(json.loads(metadata[b"pandas"])["index_columns"])
    return []


def _plain(column: Any) -> Any:
    """Return a column as one array, of numbers if it has them and else of text; or None if it can be neither."""
    kind = column.type
    if pa.types.is_dictionary(kind):
        # The values are made plain first, as Arrow cannot pick from those of every type.
        values = [_plain(pa.chunked_array([chunk.dictionary])) for chunk in column.chunks]
        if any(each is None for each in values):
            return None
        picked = [each.take(chunk.indices) for each, chunk in zip(values, column.chunks, strict=True)]
        return pa.concat_arrays(picked) if picked else pa.array([], pa.string())
    if isinstance(kind, pa.BaseExtensionType):
        return _plain(pa.chunked_array([chunk.storage for chunk in column.chunks], kind.storage_type))
    if pa.types.is_nested(kind):
        return None
    if pa.types.is_integer(kind) or pa.types.is_floating(kind):
        return (column.cast(pa.float32()) if kind == pa.float16() else column).combine_chunks()
    if kind != pa.binary(16):
        with suppress(pa.ArrowException):
            return column.cast(pa.string()).combine_chunks()
    if "binary" in str(kind) and any(len(v or b"") > _LONGEST_BINARY_ID for v in column[:100].to_pylist()):
        return None
    return pa.array(map(_spelt, column.to_pylist()), pa.string())


def _spelt(value: Any) -> str | None:
    if isinstance(value, bytes):
        return str(uuid.UUID(bytes=value)) if len(value) == 16 else value.hex()
    return None if value is None else str(value)
