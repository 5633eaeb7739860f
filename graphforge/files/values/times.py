"""Reading a column of times: numbers here, and dates in `dates`."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphforge.errors import InputError, unknown
from graphforge.files.values.dates import ORDERS, TimeColumn, is_date, read_dates
from graphforge.files.values.text import all_match, as_text, evenly_spread
from graphforge.files.words import name_means
from graphforge.graph.times import DAY, SPREADSHEET_1970, TimeForm, first_days, months_of
from graphforge.runtime.flags import flag
from graphforge.runtime.notes import note

_NUMBER = r"[-+]?(\d+([.,]\d*)?|\.\d+)([eE][-+]?\d+)?"
_MONTH_IN_DIGITS = r"(19|20)\d\d(0[1-9]|1[0-2])"
_DATE_IN_DIGITS = _MONTH_IN_DIGITS + r"(0[1-9]|[12]\d|3[01])(([01]\d|2[0-3])[0-5]\d([0-5]\d)?)?"
_MISSING = ["", "na", "n/a", "nan", "nat", "null", "none", "\\n", "#n/a", "-"]
_UNIX_UNITS = {"seconds": 1, "milliseconds": 10**3, "microseconds": 10**6, "nanoseconds": 10**9}
# Unix seconds from 1973 to 2128, and a spreadsheet's days from 1954 to 2064.
_UNIX_RANGE = (1e8, 5e9)
_SPREADSHEET_RANGE = (20_000, 60_000)
_MONTHS_TO_SHOW_A_GRID = 4
_LARGEST_TICK = 2**62


def read_times(
    name: str, column: Any, place: Callable[[int], str], order: str | None = None
) -> tuple[np.ndarray, TimeForm]:
    """Return an Arrow column of times as ticks, and its form.

    `place` says where a row is, for errors. `order` settles dates such as 01/02/2024: "day-first" or "month-first".
    """
    if order is not None and order not in ORDERS:
        raise unknown("order of dates", order, ORDERS)
    if isinstance(column, pa.ChunkedArray):
        column = column.combine_chunks()
    if len(column) == 0:
        return np.zeros(0, np.int64), TimeForm(name)
    kind = column.type
    if not (pa.types.is_integer(kind) or pa.types.is_floating(kind) or _is_date_type(kind)):
        column = pc.utf8_trim_whitespace(as_text(column))
    times = TimeColumn(name, column, place)
    _refuse_missing(times)
    return _by_month(*_read(times, order))


def _read(times: TimeColumn, order: str | None) -> tuple[np.ndarray, TimeForm]:
    name, column, kind = times.name, times.values, times.values.type
    if pa.types.is_timestamp(kind):
        digits = {"s": 0, "ms": 3, "us": 6, "ns": 9}[kind.unit]
        return _integers(column), TimeForm(name, "timestamp", digits, DAY, zone=kind.tz or "")
    if pa.types.is_date(kind):
        return _integers(column.cast(pa.timestamp("s"))), TimeForm(name, "date", day=DAY)
    if _are_dates_in_digits(column):
        ticks, form = read_dates(attrs.evolve(times, values=as_text(column)), order)
        return ticks, attrs.evolve(form, kind="integer")
    if pa.types.is_string(column.type):
        numeric = np.asarray(pc.match_substring_regex(column[:1000], f"^{_NUMBER}$"))
        if numeric.mean() <= 0.5:
            return read_dates(times, order)
        times = attrs.evolve(times, values=_numbers(times))
    return _read_numbers(times)


def _by_month(ticks: np.ndarray, form: TimeForm) -> tuple[np.ndarray, TimeForm]:
    """Count dates in months if they all fall on one day of the month, as statements do. No grid of days holds those."""
    if not (form.is_date and form.day) or form.zone or form.digits or (ticks % DAY).any():
        return ticks, form
    months = months_of(ticks // DAY)
    days = ticks // DAY - first_days(months) + 1
    at_end = bool((months_of(ticks // DAY + 1) > months).all())
    if not (at_end or (days == days[0]).all()) or len(np.unique(months)) < _MONTHS_TO_SHOW_A_GRID:
        return ticks, form
    return months, attrs.evolve(form, day=0, day_of_month=31 if at_end else int(days[0]))


def looks_like_times(name: str, column: Any) -> bool:
    """Say whether a column is probably one of times, by its name or its first values."""
    if _is_date_type(column.type):
        return True
    first = [text.strip() for text in as_text(column[:20]).to_pylist() if text.strip()]
    if first and all(re.fullmatch(_NUMBER, text) for text in first):
        return name_means(name, "time")
    return bool(first) and all(map(is_date, first))


def holds_dates(column: Any) -> bool:
    """Say whether a column with no gaps is one of dates: by its type, or as text or digits."""
    if not len(column) or _is_date_type(column.type):
        return len(column) > 0
    first = [text.strip() for text in as_text(column[:20]).to_pylist()]
    if not all(text.isdecimal() for text in first):
        return 2 * sum(is_date(text) and not text.isdecimal() for text in first) > len(first)
    return _are_dates_in_digits(column)


def _is_date_type(kind: Any) -> bool:
    return bool(pa.types.is_timestamp(kind) or pa.types.is_date(kind))


def _integers(column: Any) -> np.ndarray:
    return np.array(column.cast(pa.int64()))


def missing_times(column: Any) -> np.ndarray:
    """Say of each cell whether it is empty, or marks a missing value."""
    if pa.types.is_string(column.type):
        return np.asarray(pc.is_in(pc.ascii_lower(as_text(column)), pa.array(_MISSING)))
    return np.asarray(column.is_null(nan_is_null=True))


def _refuse_missing(times: TimeColumn) -> None:
    if len(rows := np.flatnonzero(missing_times(times.values))):
        others = f" (nor have {len(rows) - 1:,} more)" if len(rows) > 1 else ""
        where = times.place(int(rows[0]))
        raise InputError(
            f"{where}: the event has no time in {times.name!r}{others}; fill it in, or give {flag('--skip-incomplete')}"
        )


def _are_dates_in_digits(column: Any) -> bool:
    """Say whether the numbers are dates such as 20240131, or months such as 202401.

    A few dates may be impossible ones, which are then refused. Six digits say less, so every month must be one.
    """
    if pa.types.is_floating(column.type):
        return False
    spread = as_text(evenly_spread(column, 1000))
    if all_match(spread, _MONTH_IN_DIGITS):
        return len(pc.unique(spread)) > 1 and all_match(as_text(column), _MONTH_IN_DIGITS)
    return bool(np.asarray(pc.match_substring_regex(spread, f"^{_DATE_IN_DIGITS}$")).mean() > 0.9)


def _numbers(times: TimeColumn) -> Any:
    """Return text as numbers: whole ones if it can, since nanoseconds do not fit a float."""
    text = pc.utf8_ltrim(times.values, "+")
    if all_match(text, r"-?\d{1,18}|[1-8]\d{18}"):
        return text.cast(pa.int64())
    times.require(pc.match_substring_regex(text, f"^{_NUMBER}$"), "is not a number, as the other times are")
    commas = np.asarray(pc.match_substring(text, ","))
    if commas.any() and all_match(text, r"-?\d{1,3}(,\d{3})?"):
        times.require(~commas, "may have a decimal comma or a thousands separator; write it without the comma")
    return pc.replace_substring(text, ",", ".").cast(pa.float64())


def _read_numbers(times: TimeColumn) -> tuple[np.ndarray, TimeForm]:
    values = np.asarray(times.values)
    times.require(np.abs(values.astype(float)) < _LARGEST_TICK, "is too large to be a time")
    if values.dtype.kind == "f":
        digits = _decimals(values)
        ticks = np.rint(values.astype(float) * 10**digits).astype(np.int64)
    else:
        digits, ticks = 0, values.astype(np.int64)
    low, high = np.quantile(values.astype(float), [0.01, 0.99], method="nearest")
    if digits and _SPREADSHEET_RANGE[0] <= low and high < _SPREADSHEET_RANGE[1]:
        return _read_spreadsheet_days(times, values.astype(float), digits)
    day = _unix_day(times, values, low, high)
    return ticks, TimeForm(times.name, "float" if values.dtype.kind == "f" else "integer", digits, day)


def _read_spreadsheet_days(times: TimeColumn, days: np.ndarray, decimals: int) -> tuple[np.ndarray, TimeForm]:
    """Return day numbers as whole minutes or seconds, if they are those but for rounding; else as milliseconds."""
    note(f"times in {times.name!r}: a spreadsheet's day numbers")
    seconds, rounding = (days - SPREADSHEET_1970) * DAY, DAY * 0.51 * 10.0**-decimals + 1e-4
    for unit in (60, 1):
        whole = np.rint(seconds / unit).astype(np.int64) * unit
        if np.abs(whole - seconds).max() <= rounding:
            return whole, TimeForm(times.name, "spreadsheet", 0, DAY, decimals=decimals)
    return np.rint(seconds * 1000).astype(np.int64), TimeForm(times.name, "spreadsheet", 3, DAY, decimals=decimals)


def _decimals(values: np.ndarray) -> int:
    """Return the fewest decimal places that hold the values, or the most that a float of their size has."""
    most = int(np.clip(15.9 - np.log10(max(float(np.abs(values).max()), 1e-3)), 0, 18))
    wide = values.astype(float)
    return next((d for d in range(most) if np.array_equal(np.round(wide, d).astype(values.dtype), values)), most)


def _unix_day(times: TimeColumn, values: np.ndarray, low: float, high: float) -> int:
    """Return the units in a day if nearly all values, from `low` to `high`, have the size of Unix times; else 0."""
    for unit, in_a_second in _UNIX_UNITS.items():
        if _UNIX_RANGE[0] <= low / in_a_second and high / in_a_second < _UNIX_RANGE[1]:
            # A lone 0 or -1 stands for a missing time, and a far larger number is in another unit.
            plausible = (values > 0) & (values / in_a_second < 10 * _UNIX_RANGE[1])
            times.require(plausible, f"cannot be a time in Unix {unit}, as the others are")
            note(f"times in {times.name!r}: Unix {unit}")
            return DAY * in_a_second
    note(f"times in {times.name!r}: plain numbers")
    return 0
