"""Rows that are about a table and not in it: totals, subtotals and the header again."""

import re
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphforge.toolkit import Cells, as_text, id_column, is_number, note, plain_amounts, warn

TOTALS = re.compile(r"((grand|sub) ?)?(totals?|sum|all|summe|gesamt)[.:]?", re.IGNORECASE)
# As a spreadsheet labels a group's sum: "Subtotal", "Ann Total" or "Total for March".
_SUBTOTAL = r"(?i)^(.* )?(sub-?)?totals?:?$|^sub-?total |^total (for|of) "
# As the end of an edge, each of these may be a firm's name, or else stand for all the others.
_SUM_WORDS = [
    spelt for word in ("Total", "Subtotal", "Sub-total", "Sum") for spelt in (word, word.lower(), word.upper())
]
# A longer table is no spreadsheet, and searching it would slow the reading.
_SHEET_ROWS = 2**20


def without_margins(cells: Cells, ends: list[int]) -> Cells:
    """Return the rows of an edge list that are edges."""
    if cells.ours:
        return cells
    cells = _without_last_total(_without_endless(cells, ends), ends)
    return cells if len(cells) > _SHEET_ROWS else _without_sums_as_ends(_without_header_again(cells, ends), ends)


def _skipping(cells: Cells, skipped: np.ndarray, what: str) -> Cells:
    if not (count := int(np.count_nonzero(skipped))):
        return cells
    others = f", and {count - 1:,} more below" if count > 1 else ""
    note(f"{cells.origin}, {cells.place(int(skipped.argmax()))}: skipped {what}{others}")
    return cells.take(np.flatnonzero(~skipped))


def _without_header_again(cells: Cells, ends: list[int]) -> Cells:
    """Files that were joined, or pages of a report, repeat the header. Single letters may well be vertices."""
    if not cells.header or not all(len(cells.header[end]) > 1 and not is_number(cells.header[end]) for end in ends):
        return cells
    again = np.ones(len(cells), bool)
    for name, column in zip(cells.header, cells.columns, strict=True):
        if not (pa.types.is_string(column.type) and again.any()):
            return cells
        again &= np.asarray(pc.equal(as_text(column), name))
    return _skipping(cells, again, "the header again")


def _without_sums_as_ends(cells: Cells, ends: list[int]) -> Cells:
    """Drop rows such as ``Ann, Total, 30`` if they add up to what all the others do."""
    worded = [cells.columns[end] for end in ends if pa.types.is_string(cells.columns[end].type)]
    marks = [np.asarray(pc.is_in(column, pa.array(_SUM_WORDS))) for column in worded]
    if not (is_sum := np.any(marks, axis=0)).any():
        return cells
    for column in (plain_amounts(column) for index, column in enumerate(cells.columns) if index not in ends):
        total = _sum(column.filter(is_sum))
        if (
            total
            and np.count_nonzero(is_sum) < np.count_nonzero(~is_sum)
            and _is_sum(str(total), column.filter(~is_sum))
        ):
            return _skipping(cells, is_sum, "a row of totals")
    row = int(is_sum.argmax())
    word = next(cell for cell in cells.row(row) if cell in _SUM_WORDS)
    say = warn if word.lower().startswith("sub") else note
    say(f"{cells.origin}, {cells.place(row)}: {word!r} is read as a vertex; delete its rows if they are totals")
    return cells


def _without_endless(cells: Cells, ends: list[int]) -> Cells:
    """Drop the rows that lack an end because they are blank, or because they sum up a group."""
    endless = np.flatnonzero(pc.or_(*(_is_blank(cells.columns[end]) for end in ends)))
    if not len(endless):
        return cells
    rows = cells.take(endless)
    # A data frame's index has no name, and a value even in a blank row.
    named = [column for i, column in enumerate(rows.columns) if i in ends or not rows.header or rows.header[i]]
    is_blank = np.all([_is_blank(column) for column in named], axis=0)
    is_sum = np.any([pc.match_substring_regex(as_text(column), _SUBTOTAL) for column in named], axis=0)
    if key := id_column(rows.names):  # A row with an id of its own is an edge or a vertex.
        ids = as_text(rows.columns[rows.names.index(key)])
        is_sum &= np.asarray(pc.or_(_is_blank(ids), pc.match_substring_regex(ids, _SUBTOTAL)))
    skipped = np.zeros(len(cells), bool)
    skipped[endless[is_sum]] = True
    kept = np.delete(np.arange(len(cells)), endless[is_blank])
    return _skipping(cells.take(kept) if is_blank.any() else cells, skipped[kept], "a row of totals")


def _is_blank(column: Any) -> Any:
    if pa.types.is_string(column.type):
        return pc.equal(column, "").fill_null(True)
    return column.is_null(nan_is_null=True)


def _without_last_total(cells: Cells, ends: list[int]) -> Cells:
    """Drop a last row that sums up the others."""
    if len(cells) < 2:
        return cells
    last, above = cells.row(len(cells) - 1), cells.rows(0, len(cells) - 1)
    word = next((cell for cell in last if TOTALS.fullmatch(cell)), "")
    filled = [last[end] for end in ends if last[end]]
    if filled and not word:
        return cells
    if word and any(pc.index(as_text(above.columns[end]), word).as_py() >= 0 for end in ends):
        return cells
    others = [i for i in range(len(last)) if i not in ends]
    adds_up = any(_is_sum(last[i], above.columns[i]) for i in others)
    if adds_up or (word and (len(filled) < 2 or all(map(TOTALS.fullmatch, filled)))):
        note(f"{cells.origin}, {cells.place(len(above))}: skipped a row of totals")
        return above
    if word in filled and word not in _SUM_WORDS and word.lower().startswith(("total", "grand")):
        note(f"{cells.origin}, {cells.place(len(above))}: {word!r} is read as a vertex; delete the row if it is totals")
    return cells


def without_vertex_totals(vertices: Cells) -> Cells:
    """Drop the last row of a table of vertices, if its id calls it a total and it sums up a column."""
    if len(vertices) < 3 or vertices.vectors:
        return vertices
    last, above = vertices.row(len(vertices) - 1), vertices.rows(0, len(vertices) - 1)
    name = last[vertices.names.index(id_column(vertices.names) or vertices.names[0])]
    if not TOTALS.fullmatch(name):
        return vertices
    where = f"{vertices.origin}, {vertices.place(len(above))}"
    # Zeros add up by chance.
    if any(cell.strip("0.") and _is_sum(cell, column) for cell, column in zip(last, above.columns, strict=True)):
        note(f"{where}: skipped a row of totals")
        return above
    note(f"{where}: {name!r} is read as a vertex; delete the row if it is totals")
    return vertices


def _sum(column: Any) -> float | None:
    if pa.types.is_string(column.type):
        column = column.filter(pc.not_equal(column, ""))
    try:
        return pc.sum(column.cast(pa.float64())).as_py() or 0
    except ValueError:
        return None


def _is_sum(cell: str, column: Any) -> bool:
    return is_number(cell) and (total := _sum(column)) is not None and bool(np.isclose(float(cell), total))
