"""Whether a first row with no usual names in it is a header, or data."""

import re
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from graphforge.toolkit import end_flags, note, warn
from graphforge_tables.lines import is_number

_COLUMN_WORD = re.compile(
    r"(?i).*(id|name|node|user|item|person|actor|gene|friend|from|source|target|relation|type|_[ab12])"
)


def is_a_header(path: Path, rows: list[list[str]], columns: list[Any]) -> bool:
    """Judge the first of `rows`. `columns` hold the whole table, that row included."""
    head, below = rows[0], rows[1:]
    if head == [str(i) for i in range(len(head))] and below and not any(is_number(c) for r in below for c in r[:2]):
        return True  # pandas numbers the columns that have no names.
    if any(map(is_number, head)):
        return False
    firsts, others = {row[0] for row in below}, {cell for row in below for cell in row[1:]}
    if len(head) > 2 and len(firsts) > 1 and firsts <= set(head[1:]) and not set(head) & others:
        return True  # The names of a matrix's columns.
    filled = [[row[i] for row in below if row[i : i + 1] and row[i]] for i in range(len(head))]
    over_numbers = [i for i, cells in enumerate(filled) if cells and all(map(is_number, cells))]
    if set(head[:2]) & {cell for row in below for cell in row[:2]} and not {0, 1} & set(over_numbers):
        return False
    if not over_numbers and _is_like_the_rest(head, below, columns):
        return False
    alike = len(head) > 1 and len(head[0]) > 3 and (head[0][:3] == head[1][:3] or head[0][-3:] == head[1][-3:])
    sure = over_numbers or alike or any(map(_COLUMN_WORD.fullmatch, head))
    advice = f"if it is data, give {end_flags('column1', 'column2')}"
    (note if sure else warn)(f"{path}: took the first row ({', '.join(head[:4])}) as a header; {advice}")
    return True


def _shape(cell: str) -> str:
    """Return what ids such as v12, P04637 or b have in common with others of their kind; else the empty string."""
    if re.search(r"\d", cell):
        return re.sub(r"[A-Z]", "A", re.sub(r"\d+", "9", cell))
    return "a" if len(cell) == 1 else ""


def _is_like_the_rest(head: list[str], below: list[list[str]], columns: list[Any]) -> bool:
    """Say whether the first row's cells turn up again further down, or are formed as the cells beneath them are."""
    shapes = [{_shape(cell) for row in below for cell in row[i : i + 1]} - {""} for i in range(min(2, len(head)))]
    if all(_shape(cell) in shape for cell, shape in zip(head, shapes, strict=False)):
        return True
    if any(cell and row[i : i + 1] == [cell] for row in below for i, cell in enumerate(head)):
        return True
    if any(map(_COLUMN_WORD.fullmatch, head)):
        return False
    return any(pc.any(pc.is_in(column[1:], pa.array(head[:2]))).as_py() for column in columns[:3])
