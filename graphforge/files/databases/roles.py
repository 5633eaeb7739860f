"""What each of a table's own columns holds: a category, a number, a date, or text that no sample may show."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphforge.errors import InputError
from graphforge.files.formats.cells import Cells
from graphforge.files.roles.dated import CLOCK, times_of_day, times_with_gaps
from graphforge.files.roles.weights import as_numbers
from graphforge.files.values.amounts import plain_amounts
from graphforge.files.values.ids import GAPS
from graphforge.files.values.text import all_match, as_text, first_bad_row
from graphforge.files.values.times import holds_dates, missing_times
from graphforge.files.words import name_means
from graphforge.graph.times import TimeForm
from graphforge.relational.rows import combined
from graphforge.runtime.notes import note

# A column is a category if it has at most so many values, and this share of its rows have one that so many share.
_MOST_VALUES, _COMMON_SHARE, FEWEST_HOLDERS = 512, 0.8, 5
# In a column with this share of numbers, any other text is a slip.
_NEARLY_ALL = 0.9
_NAME_OR_ADDRESS = r"\w@\w|^\p{Lu}[\p{Ll}.'’-][\pL.'’-]*,?( \p{Ll}{2,3})*( \p{Lu}[\pL.'’-]*)+$"
_MARKER = r"^(9999|0000|0001)[-/]\d\d[-/]\d\d|^\d\d[-/.]\d\d[-/.]9999"


def guessed_role(cells: Cells, name: str, parents: Iterable[np.ndarray]) -> str:
    """Return one of `ROLES`."""
    column = _with_own_type(cells, name)
    known = column.filter(pa.array(~missing_times(column) & ~_is_marker(column)))
    if (holds_dates(known) and not name_means(name, "id")) or _are_clocks(known):
        return "dates"
    is_personal, filled = name_means(name, "personal"), column.filter(is_filled(column))
    if not len(filled):
        return "categorical"
    is_code = is_personal or (name_means(name, "id") and not pa.types.is_floating(column.type))
    if not is_code and _are_amounts(filled):
        return "numeric"
    is_shown = not is_personal and _is_category(column, parents) and not _are_names(name, pc.unique(filled))
    return "categorical" if is_shown else "text"


def _are_names(name: str, values: Any) -> bool:
    """Say whether words are people's: by what the column is called, or as most are addresses or full names."""
    text = as_text(values)
    if np.mean(pc.match_substring_regex(text, _NAME_OR_ADDRESS)) >= _COMMON_SHARE and len(values) > 2:
        return True
    are_words = np.mean(pc.match_substring_regex(text, r"\pL\pL")) > 0.5
    return bool(are_words and len(values) > 2 and (name_means(name, "person") or name_means(name, "actor")))


def repeats_any(column: Any, hidden: Iterable[Any]) -> bool:
    """Say whether most of a category's words are values of a column that samples must not show."""
    words = pc.unique(as_text(column).filter(is_filled(column)))
    words = words.filter(pc.match_substring_regex(words, r"\pL{3}"))
    others = (other for other in hidden if pa.types.is_string(other.type) and len(words))
    return any(2 * len(pc.unique(other.filter(pc.is_in(other, words)))) > max(len(words), 4) for other in others)


def _are_clocks(known: Any) -> bool:
    return pa.types.is_string(known.type) and len(known) > 0 and all_match(known, CLOCK)


def _is_marker(column: Any) -> np.ndarray:
    """Say of each cell whether it is a date that stands for never, or for always."""
    return np.asarray(pc.match_substring_regex(as_text(column), _MARKER))


def is_filled(column: Any) -> Any:
    """Say of each cell whether it has a value."""
    return pc.invert(pc.is_in(as_text(column), pa.array(GAPS)))


def _with_own_type(cells: Cells, name: str) -> Any:
    column = cells.by_name()[name]
    with suppress(pa.ArrowException):
        return column.cast(cells.dates[name]) if name in cells.dates else column
    return column


def _are_amounts(filled: Any) -> bool:
    """Codes such as 007 are not, and nor are whole numbers too long for a float."""
    text = as_text(plain_amounts(filled))
    if pc.any(pc.match_substring_regex(text, r"^0\d|^-?\d{16,}$")).as_py():
        return False
    is_number = pc.match_substring_regex(text, r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$")
    return bool(np.count_nonzero(is_number) >= _NEARLY_ALL * len(filled))


def _is_category(column: Any, parents: Iterable[np.ndarray]) -> bool:
    """A value that a parent fixes, as a customer does the address on each invoice, counts once for each parent."""
    codes = np.asarray(column.dictionary_encode("encode").indices)
    filled, holders = np.asarray(is_filled(column)), np.bincount(codes)
    if len(holders) > _MOST_VALUES or np.sum(holders == 1) > max(len(holders) / 2, FEWEST_HOLDERS):  # Free text.
        return False
    for parent in parents:
        examples = np.unique(combined([parent.clip(min=-1), codes]), return_index=True)[1]
        if _NEARLY_ALL * len(examples) <= len(np.unique(parent)) < len(codes):
            holders = np.minimum(holders, np.bincount(codes[examples]))
    return bool(len(holders) <= 2 < filled.sum() or np.mean(holders[codes[filled]] >= FEWEST_HOLDERS) >= _COMMON_SHARE)


def numbers_in(cells: Cells, name: str) -> np.ndarray:
    """Return a column as float64, with NaN for gaps."""
    column = cells.by_name()[name]
    if pa.types.is_string(column.type):
        column = plain_amounts(pc.if_else(is_filled(column), column, None).fill_null(""))
        column = pc.if_else(pc.equal(column, ""), None, column)

    def are_good(part: Any) -> bool:
        return (numbers := as_numbers(part)) is not None and not np.isinf(numbers).any()

    if not are_good(column):
        row = first_bad_row(column, are_good)
        raise InputError(
            f"{cells.origin}, {cells.place(row)}: {name!r} is {column[row].as_py()!r}, which is not a finite number; "
            "mend it, or list the column as categorical or text in the schema"
        )
    return np.array(as_numbers(column), np.float64)


def dates_in(cells: Cells, name: str, order: str | None) -> tuple[np.ndarray, TimeForm, str]:
    """Return a column of dates or times of day in its form's units, with NaN for gaps, and that form.

    A date such as 9999-12-31 counts as a gap. If most gaps are that, it is returned too, for samples to have in theirs.
    """

    def place(row: int) -> str:
        return f"{cells.origin}, {cells.place(row)}"

    column, marker = _with_own_type(cells, name), ""
    if (marked := _is_marker(column)).any():
        first = as_text(column.filter(marked))[0].as_py()
        marker = first if marked.sum() > missing_times(column).sum() else ""
        note(f"{cells.origin}: {first} in {name!r} is read as no date")
        column = pc.if_else(marked, None, column)
    if _are_clocks(column.filter(pa.array(~missing_times(column)))):
        return *times_of_day(name, column, place), ""
    return *times_with_gaps(name, column, place, order), marker
