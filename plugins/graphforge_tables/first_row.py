"""Whether a first row with no usual names in it is a header, or data."""

import re
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from graphforge.toolkit import end_columns, flag, note, warn
from graphforge_tables.lines import is_number
from graphforge_tables.opening import Opening

_COLUMN_WORD = re.compile(
    r"(?i).*(id|name|node|user|item|person|actor|gene|friend|from|source|target|relation|type|_[ab12])"
)
# Among fewer rows than this, a vertex often has only one edge.
_FEW_ROWS = 10


def is_a_header(path: Path, rows: list[list[str]], columns: list[Any], remedy: str) -> bool:
    """Judge the first of `rows`. `columns` hold the whole table, that row included. `remedy` undoes a wrong yes."""
    head, below = rows[0], rows[1:]
    if _numbers_columns(head) and below and not any(is_number(c) for r in below for c in r[:2]):
        return True
    if any(map(is_number, head)):
        return False
    below = _without_repeats_of(head, below)
    if _names_the_rows(head, below):
        return True
    over_numbers = _columns_of_numbers(below, len(head))
    if _has_an_end_below(head, below) and not {0, 1} & over_numbers:
        return False
    if not over_numbers and _is_like_the_rest(head, below, columns):
        return False
    if not end_columns(head):
        say = note if over_numbers or _reads_like_names(head) else warn
        say(f"{path}: took the first row ({', '.join(head[:4])[:200]}) as a header; if it is data, {remedy}")
    return True


def _without_repeats_of(head: list[str], below: list[list[str]]) -> list[list[str]]:
    """Files that were joined repeat their header. Only numbers in the other rows tell that from a repeated edge."""
    once = [row for row in below if row != head]
    return once if once and all(any(map(is_number, row[2:])) for row in once) else below


def _names_the_rows(head: list[str], below: list[list[str]]) -> bool:
    """Say whether a row is the names of a matrix's columns, which start its rows and stand nowhere else."""
    firsts, others = {row[0] for row in below}, {cell for row in below for cell in row[1:]}
    return len(head) > 2 and len(firsts) > 1 and firsts <= set(head[1:]) and not set(head) & others


def _columns_of_numbers(rows: list[list[str]], width: int) -> set[int]:
    filled = ([row[i] for row in rows if row[i : i + 1] and row[i]] for i in range(width))
    return {i for i, cells in enumerate(filled) if cells and all(map(is_number, cells))}


def _has_an_end_below(head: list[str], below: list[list[str]]) -> bool:
    return any(cell in head[:2] for row in below for cell in row[:2])


def _reads_like_names(head: list[str]) -> bool:
    """Say whether a row has a usual word for a column, or starts with two words that begin or end alike."""
    alike = len(head) > 1 and len(head[0]) > 3 and (head[0][:3] == head[1][:3] or head[0][-3:] == head[1][-3:])
    return alike or any(map(_COLUMN_WORD.fullmatch, head))


def _numbers_columns(row: list[str]) -> bool:
    """Say whether a row is 0, 1, 2..., which pandas writes above columns that have no names."""
    return row == [str(index) for index in range(len(row))]


def doubt_about_first_edge(path: Path, opening: Opening, columns: list[Any]) -> str:
    """Return a warning if a first row that is read as data may be pandas' header, and else nothing.

    In a plain CSV file nothing can tell the two apart. Lists with spaces or below comments seldom come from pandas, and
    often start with the edge 0 1, so there it is doubted only if it is out of place.
    """
    first = opening.rows[0]
    if len(columns) < 2 or len(columns[0]) < 2 or not _numbers_columns(first):
        return ""
    if (opening.delimiter == " " or opening.skipped) and _is_in_place(columns[0][1:], columns[1][1:]):
        return ""
    return (
        f"{path}: the first row, {','.join(first)}, is read as an edge, but pandas writes it as a header; "
        f"give {flag('--header')} if it is one, or {flag('--no-header')} if it is an edge"
    )


def _is_in_place(source: Any, target: Any) -> bool:
    """Say whether the edge 0 1 fits ahead of these: the next touches it, none repeats it, and 0 is a vertex."""
    touched = bool({source[0].as_py(), target[0].as_py()} & {"0", "1"})
    from_zero = pc.equal(source, "0")
    repeated = pc.any(pc.and_(from_zero, pc.equal(target, "1"))).as_py()
    has_zero = pc.any(pc.or_(from_zero, pc.equal(target, "0"))).as_py()
    return touched and not repeated and (has_zero or len(source) < _FEW_ROWS)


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
