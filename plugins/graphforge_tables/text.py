"""A table from text as people save it: any usual encoding, line end and delimiter."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any

import attrs
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as pv

from graphforge import InputError
from graphforge.toolkit import map_threads, note, read_utf8

_HEAD = 2**16


@attrs.frozen(eq=False)
class Table:
    """Text columns, and the line of each row. `named` says whether there was a header."""

    columns: dict[str, Any]
    named: bool
    place: Callable[[int], str]


def _cells(line: str, delimiter: str) -> list[str]:
    return (
        line.split()
        if delimiter == " "
        else [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter), [])]
    )


def _layout(lines: list[str], is_header: Callable[[list[str]], bool]) -> tuple[int, str, bool]:
    """Return the table's first line, its delimiter, and whether that line is a known header."""
    rows = [(i, line) for i, line in enumerate(lines) if line.strip(" \t,;") and line[0] not in "#%"]
    for index, line in rows[:20]:
        for delimiter in ",\t;| ":
            if is_header(_cells(line, delimiter)) and (delimiter != " " or not set(line) & set(",\t;|")):
                return index, delimiter, True
    for delimiter in "\t;,| ":
        if rows and len(_cells(rows[0][1], delimiter)) > 1:
            return rows[0][0], delimiter, False
    return rows[0][0] if rows else len(lines), ",", False


def read_table(path: Path, is_header: Callable[[list[str]], bool]) -> Table:
    """Read every cell as text. `is_header` recognises a header, which may stand below a title."""
    content = read_utf8(path)
    lines = content[:_HEAD].decode(errors="ignore").split("\n")
    first, delimiter, named = _layout(lines, is_header)
    if first == len(lines):
        raise InputError(f"{path} is empty")
    head, below = _cells(lines[first], delimiter), [_cells(line, delimiter) for line in lines[first + 1 : first + 50]]
    named = named or _looks_like_header(path, head, [row for row in below if any(row)])
    if title := [line for line in lines[:first] if line.strip(" \t,;") and line[0] not in "#%"]:
        note(f"{path}: skipped {len(title)} lines above the header, from {title[0][:40]!r}")
    names = [(cell if named else "") or f"column{i + 1}" for i, cell in enumerate(head)]
    if len(set(names)) < len(names):
        raise InputError(f"{path}, line {first + 1}: two columns are called {max(names, key=names.count)!r}")
    skipped = first + named
    body = b"".join(content.split(b"\n", skipped)[skipped:])
    if delimiter == " ":
        body = re.sub(rb"(?m)^ | $", b"", re.sub(rb"[ \t]{2,}|\t", b" ", body))

    def rows() -> Iterator[tuple[int, list[str]]]:
        reader = csv.reader(io.StringIO(body.decode()), delimiter=delimiter)
        return ((skipped + reader.line_num, row) for row in reader if any(cell.strip() for cell in row))

    try:
        columns = _parse(body, names, delimiter)
    except pa.ArrowInvalid as error:
        line, row = next(((line, row) for line, row in rows() if len(row) != len(names)), (0, []))
        problem = f", line {line}: expected {len(names)} cells, found {len(row)}" if line else f": {error}"
        raise InputError(f"{path}{problem}") from None
    if body.count(b'"') % 2 and len(last := columns[names[-1]]) and "\n" in last[-1].as_py():
        raise InputError(f"{path}: a quotation mark is opened and never closed")
    return Table(columns, named, lambda row: f"line {next(islice(rows(), row, None))[0]}")


def _looks_like_header(path: Path, head: list[str], below: list[list[str]]) -> bool:
    """A first row with no number in it is a header, unless its cells turn up again as data."""
    if any(re.fullmatch(r"[-+]?[\d.,]+(e[-+]?\d+)?", cell) for cell in head):
        return False
    if named := not set(head[:2]) & {cell for row in below for cell in row[:2]}:
        note(f"{path}: took the first row ({', '.join(head[:4])}) as a header; if it is data, put a header above it")
    return named


def _parse(body: bytes, names: list[str], delimiter: str) -> dict[str, Any]:
    if not body or body.isspace():
        return {name: pa.array([], pa.string()) for name in names}
    table = pv.read_csv(
        pa.BufferReader(body),
        read_options=pv.ReadOptions(column_names=names),
        parse_options=pv.ParseOptions(
            delimiter=delimiter,
            newlines_in_values=b'"' in body,
            invalid_row_handler=lambda row: "error" if row.text.strip(" \t" + delimiter) else "skip",
        ),
        convert_options=pv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
    )
    trimmed = map_threads(lambda column: pc.utf8_trim_whitespace(column).combine_chunks(), table.columns)
    columns = dict(zip(names, trimmed, strict=True))
    if pc.any(blank := pc.equal(columns[names[0]], "")).as_py():
        for column in columns.values():
            blank = pc.and_(blank, pc.equal(column, ""))
        columns = {name: column.filter(pc.invert(blank)) for name, column in columns.items()}
    for name, column in columns.items():
        if delimiter == ";" and pc.all(pc.match_substring_regex(column, r"^(-?\d+(,\d+)?([eE][-+]?\d+)?)?$")).as_py():
            columns[name] = pc.replace_substring(column, ",", ".")
        elif b"'" in body:  # Undo the guard that keeps a spreadsheet from running text as a formula.
            columns[name] = pc.replace_substring_regex(column, r"^'('*[=+@-])", r"\1")
    return columns
