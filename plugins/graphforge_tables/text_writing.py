"""Writing a table as text."""

import re
from pathlib import Path
from typing import Any

import attrs
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphforge import InputError
from graphforge.toolkit import Cells

_ROWS = 2**18
_NUMBER = r"^[+-]?[\d.,]+(e[+-]?\d+)?$"
HARMLESS = rf"{_NUMBER}|^[+@-][\w .@+-]*$"
"""Numbers, and the likes of a telephone number or ``@ann``, which start as a formula does but can call nothing."""


@attrs.frozen
class TextWriter:
    """Writes an Arrow table, with quotation marks around only the cells that need them.

    Text that a spreadsheet would run as a formula goes behind an apostrophe, unless it matches `unguarded`.
    """

    delimiter: str
    header: bool = True
    header_mark: str = ""
    unguarded: str = _NUMBER

    def write(self, table: Any, path: Path) -> None:
        names = table.column_names
        with path.open("wb") as file:
            if self.header:
                file.write(self.header_mark.encode())
                file.write(self._lines([self._cells(pa.array([name]), name) for name in names]))
            for batch in table.to_batches(_ROWS):
                file.write(self._lines(list(map(self._cells, batch.columns, names))))

    def _lines(self, cells: list[Any]) -> Any:
        lines = pc.binary_join_element_wise(
            *cells[:-1], pc.binary_join_element_wise(cells[-1], "\n", ""), self.delimiter
        )
        _, offsets, content = lines.buffers()
        return content[: np.frombuffer(offsets, np.int32)[len(lines)]] if len(lines) else b""

    def _cells(self, column: Any, name: str) -> Any:
        text = column_text(column, name).fill_null("")
        if pa.types.is_primitive(column.type) and self.delimiter != " ":
            return text
        # Unquoted, a row that starts with # or % could pass for a comment, and an empty cell between blanks is lost.
        awkward = rf'{re.escape(self.delimiter)}|[,\t"\r\n]|^[#%]' + ("|^$" if self.delimiter == " " else "")
        if not pc.any(pc.match_substring_regex(text, rf"{awkward}|^'*\s*[=+@-]")).as_py():
            return text
        guarded = pc.replace_substring_regex(text, r"^('*\s*[=+@-])", r"'\1")
        text = pc.if_else(pc.match_substring_regex(text, self.unguarded), text, guarded)
        has_decimal_comma = pc.and_(pc.match_substring_regex(text, _NUMBER), self.delimiter != ",")
        quoted = pc.binary_join_element_wise('"', pc.replace_substring(text, '"', '""'), '"', "")
        return pc.if_else(pc.and_not(pc.match_substring_regex(text, awkward), has_decimal_comma), quoted, text)


def with_decimal_marks(table: Any, mark: str) -> Any:
    """Return a table whose floats are written with a decimal mark, so that 7.0 is not read back as a whole number."""

    def spelt(column: Any) -> Any:
        if not pa.types.is_floating(column.type):
            return column
        text = pc.replace_substring_regex(column.cast(pa.string()), r"^(-?\d+)$", r"\1.0")
        return pc.replace_substring(text, ".", mark)

    return pa.table(list(map(spelt, table.columns)), table.column_names)


def column_text(column: Any, name: str) -> Any:
    """Return a column of any type as the text that reading would make of it."""
    if column.null_count == len(column):
        return pa.nulls(len(column), pa.string())
    if pa.types.is_nested(column.type):
        raise InputError(f"a cell cannot hold the several values of {name!r}; write parquet")
    return Cells.of(name, pa.table({name: column})).columns[0].cast(pa.string())
