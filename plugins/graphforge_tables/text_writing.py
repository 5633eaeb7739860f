"""Writing a table as text."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphforge import InputError

_ROWS = 2**16


def write_text(table: Any, path: Path, delimiter: str, header: bool = True) -> None:
    """Write an Arrow table, with quotation marks around only the cells that need them."""
    with path.open("wb") as file:
        if header:
            file.write(_lines([pa.array([name]) for name in table.column_names], table.column_names, delimiter))
        for batch in table.to_batches(_ROWS):
            file.write(_lines(batch.columns, table.column_names, delimiter))


def with_decimal_marks(table: Any, mark: str) -> Any:
    """Return a table whose floats are written with a decimal mark, so that 7.0 is not read back as a whole number."""

    def spelt(column: Any) -> Any:
        if not pa.types.is_floating(column.type):
            return column
        text = pc.replace_substring_regex(column.cast(pa.string()), r"^(-?\d+)$", r"\1.0")
        return pc.replace_substring(text, ".", mark)

    return pa.table(list(map(spelt, table.columns)), table.column_names)


def _lines(columns: list[Any], names: list[str], delimiter: str) -> Any:
    cells = [_cells(column, name, delimiter) for column, name in zip(columns, names, strict=True)]
    cells[-1] = pc.binary_join_element_wise(cells[-1], "\n", "")
    lines = pc.binary_join_element_wise(*cells, delimiter)
    _, offsets, content = lines.buffers()
    return content[: np.frombuffer(offsets, np.int32)[len(lines)]] if len(lines) else b""


def _cells(column: Any, name: str, delimiter: str) -> Any:
    try:
        text = column.cast(pa.string()).fill_null("")
    except pa.ArrowException:
        if column.null_count < len(column):
            raise InputError(f"a text file cannot hold {name!r}, which is {column.type}; write parquet") from None
        text = pa.repeat("", len(column))
    if pa.types.is_primitive(column.type) and delimiter != " ":
        return text
    # A spreadsheet would run these as formulas, even behind blanks.
    is_number = pc.match_substring_regex(text, r"^[+-]?[\d.,]+(e[+-]?\d+)?$")
    text = pc.if_else(is_number, text, pc.replace_substring_regex(text, r"^('*\s*[=+@-])", r"'\1"))
    # Unquoted, a row that starts with # or % could be taken for a comment, and an empty cell between blanks is lost.
    awkward = rf'{re.escape(delimiter)}|[,\t"\r\n]|^[#%]' + ("|^$" if delimiter == " " else "")
    needs_quotes = pc.and_not(pc.match_substring_regex(text, awkward), pc.and_(is_number, delimiter != ","))
    if not pc.any(needs_quotes).as_py():
        return text
    return pc.if_else(
        needs_quotes, pc.binary_join_element_wise('"', pc.replace_substring(text, '"', '""'), '"', ""), text
    )
