"""Writing tables as the sheets of a workbook."""

import io
import re
import zipfile
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from graphforge import InputError
from graphforge_tables.text_writing import column_text

EDGES, VERTICES = "edges", "vertices"
CREATOR = "graphforge"
# Excel's limits. It keeps 15 digits of a number, and has no date before 1900.
_MOST_ROWS, _LONGEST_TEXT, _LARGEST_WHOLE, _FIRST_DAY = 2**20 - 1, 32_767, 10**15, "1900-03-01"
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_WIDEST_COLUMN = 40


def write_workbook(tables: Mapping[str, Any], path: Path) -> None:
    """Write a sheet for each Arrow table. The same tables always give the same bytes."""
    import openpyxl
    from openpyxl.writer.excel import ExcelWriter

    sheets = {title: _columns(title, table) for title, table in tables.items()}
    book = openpyxl.Workbook(write_only=True)
    book.properties.creator = CREATOR
    book.properties.created = book.properties.modified = datetime(1980, 1, 1)
    for title, columns in sheets.items():
        _fill(book.create_sheet(title), columns)
    ExcelWriter(book, zipfile.ZipFile(dated := io.BytesIO(), "w")).save()
    with zipfile.ZipFile(dated) as source, zipfile.ZipFile(path, "w") as archive:
        for name in source.namelist():
            archive.writestr(zipfile.ZipInfo(name), source.read(name), zipfile.ZIP_DEFLATED)


def as_dates(times: Any) -> Any:
    """Return times as dates if they are text in the form that a sheet's dates take when they are read."""
    pattern = r"^\d{4}-\d\d-\d\d( \d\d:\d\d:\d\d)?$"
    if not pa.types.is_string(times.type) or not pc.all(pc.match_substring_regex(times, pattern)).as_py():
        return times
    moments = times.cast(pa.timestamp("s"))
    return moments.cast(pa.date32()) if moments.equals(pc.floor_temporal(moments, unit="day")) else moments


def _columns(title: str, table: Any) -> list[list[Any]]:
    """Return each column as its name and then its values, or say why a sheet cannot hold them."""
    if table.num_rows > _MOST_ROWS:
        raise InputError(
            f"a sheet holds {_MOST_ROWS:,} rows, and the {title} need {table.num_rows:,}; write csv or parquet"
        )
    columns = [[name, *_as_held(table[name], name).to_pylist()] for name in table.column_names]
    for name, *values in columns:
        for text in (value for value in (name, *values) if isinstance(value, str)):
            if len(text) > _LONGEST_TEXT or _NOT_IN_XML.search(text):
                raise InputError(f"a sheet cannot hold the text {text[:40]!r} in {name!r}; write csv or parquet")
    return columns


def _as_held(column: Any, name: str) -> Any:
    """Return a column as text if Excel would change its values, or has no such type."""
    kind = column.type
    if not len(column) or column.null_count == len(column):
        return column
    if pa.types.is_integer(kind):
        changed = pc.max(pc.abs(column)).as_py() >= _LARGEST_WHOLE
    elif pa.types.is_timestamp(kind) and (kind.tz or not column.equals(pc.floor_temporal(column, unit="second"))):
        changed = True
    elif pa.types.is_timestamp(kind) or pa.types.is_date(kind):
        changed = pc.min(column).cast(pa.string()).as_py() < _FIRST_DAY
    else:
        changed = not (pa.types.is_floating(kind) or pa.types.is_boolean(kind) or pa.types.is_decimal(kind))
    return column_text(column, name) if changed else column


def _fill(sheet: Any, columns: list[list[Any]]) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    def cell(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        # Reading takes one apostrophe off what looks like a guarded formula.
        text = WriteOnlyCell(sheet, re.sub(r"^('+\s*[=+@-])", r"'\1", value))
        text.data_type = "s"  # Never a formula.
        return text

    for number, column in enumerate(columns, 1):
        longest = max(len(str(value)) for value in column[:100])
        sheet.column_dimensions[get_column_letter(number)].width = min(max(longest + 2, 9), _WIDEST_COLUMN)
    sheet.freeze_panes = "A2"
    for row in zip(*columns, strict=True):
        sheet.append(list(map(cell, row)))
