"""Reading dates and times of day from text, and finding the pattern that writes them back."""

from __future__ import annotations

import re
import zoneinfo
from collections.abc import Callable
from datetime import datetime
from typing import Any

import attrs
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphforge.errors import InputError
from graphforge.graph.times import DAY, MONTHS, TimeForm, first_days, offset_text, zone_offsets
from graphforge.runtime.flags import flag
from graphforge.runtime.notes import note

ORDERS = ("day-first", "month-first")

# Python's and Arrow's regular expressions both read these. `first` and `second` are a day and a month, in some order.
_WEEKDAY = r"(?:(?P<weekday>[A-Za-z]{3,9}),? +)?"
_ZONE = r"(?: ?(?:Z|z|UTC|GMT))?(?: ?(?P<offset>[-+]\d\d(?::?\d\d)?))?(?P<remark> \([A-Za-z]+\))?"
_CLOCK = (
    r"(?:(?:[Tt_:]|,? +)(?P<hour>\d\d?)[:.](?P<minute>\d\d)(?:[:.](?P<seconds>\d\d)(?:[.,](?P<fraction>\d{1,9}))?)?"
    rf"(?: ?(?P<half>[AaPp][Mm]))?(?P<zone>{_ZONE}))?"
)
_PACKED_CLOCK = rf"(?:T?(?P<hour>\d\d)(?P<minute>\d\d)(?P<seconds>\d\d)?(?P<zone>{_ZONE}))?"
_SHAPES = [
    r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)" + _CLOCK,
    r"(?P<first>\d\d?)[-/.](?P<second>\d\d?)[-/.](?P<year>\d{4}|\d\d)" + _CLOCK,
    _WEEKDAY + r"(?P<day>\d\d?)[-/ ]?(?P<named>[A-Za-z]{3,9})[-/ ]?(?P<year>\d{4}|\d\d)" + _CLOCK,
    _WEEKDAY + r"(?P<named>[A-Za-z]{3,9})\.? +(?P<day>\d\d?),? (?P<year>\d{4})" + _CLOCK,
    r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)" + _PACKED_CLOCK,
    r"(?P<year>\d{4})[-/]?(?P<month>\d\d)",
]
_MONTH_NUMBERS = {
    spelling.lower(): number for number, name in enumerate(MONTHS, 1) for spelling in (name, name[:3], name[:4])
}
Fields = dict[str, Any]


@attrs.frozen(eq=False)
class TimeColumn:
    """An Arrow array of times that is being read, and where each of its rows is."""

    name: str
    values: Any
    place: Callable[[int], str]

    def require(self, fine: Any, fault: str) -> None:
        """Refuse the first row that is not `fine`."""
        if len(bad := np.flatnonzero(~np.asarray(fine))):
            row = int(bad[0])
            raise InputError(f"{self.place(row)}: {str(self.values[row].as_py())[:60]!r} in {self.name!r} {fault}")


def is_date(text: str) -> bool:
    """Say whether `text` has the shape of a date."""
    return any(re.fullmatch(shape, text) for shape in _SHAPES)


def read_dates(times: TimeColumn, order: str | None) -> tuple[np.ndarray, TimeForm]:
    """Return a column of text as ticks, and its form."""
    times = attrs.evolve(times, values=pc.replace_substring_regex(times.values, "[\u00a0\u202f]", " "))
    shape, fields = _split(times)
    if "first" in fields:
        day_first = _is_day_first(times, fields, order)
        names = {"first": "day", "second": "month"} if day_first else {"first": "month", "second": "day"}
        fields = {names.get(name, name): field for name, field in fields.items()}
        shape = shape.replace("<first>", f"<{names['first']}>").replace("<second>", f"<{names['second']}>")
    months = _months(times, fields)
    if "day" not in fields:
        return months, TimeForm(times.name, "text", pattern=_pattern(times, shape, fields))
    seconds = _days(times, fields, months) * DAY + _clock(times, fields)
    offsets = _offsets(times, fields)
    zone = ""
    if offsets is not None:
        seconds -= offsets
        zone = _zone(times.name, seconds, offsets)
    digits = int(_lengths(fields["fraction"]).max()) if "fraction" in fields else 0
    times.require(np.abs(seconds) < 2**62 // 10**digits, f"is too far from 1970 to keep {digits} decimal places")
    ticks = seconds * 10**digits
    if digits:
        ticks += _whole(pc.utf8_rpad(fields["fraction"], digits, "0"))
    return ticks, TimeForm(times.name, "text", digits, DAY, _pattern(times, shape, fields), zone)


def _split(times: TimeColumn) -> tuple[str, Fields]:
    """Return the shape that most of the first dates have, and every date's fields as text."""
    first = times.values[:200].to_pylist()
    matches = [sum(bool(re.fullmatch(shape, text)) for text in first) for shape in _SHAPES]
    shape = _SHAPES[int(np.argmax(matches))]
    found = pc.extract_regex(times.values, f"^{shape}$")
    example = next((text for text in first if re.fullmatch(shape, text)), None)
    if example is None:
        times.require(found.is_valid(), "is not a time; write a number, or a date such as 2024-01-31 09:30:00")
    times.require(found.is_valid(), f"is not a date written as the others are ({example})")
    return shape, {field.name: found.field(field.name) for field in found.type}


def _whole(field: Any) -> np.ndarray:
    """Return a field of digits as numbers; an absent one is 0."""
    return np.array(pc.utf8_lpad(field, 1, "0").cast(pa.int64()))


def _lengths(field: Any) -> np.ndarray:
    return np.asarray(pc.binary_length(field))


def _looked_up(field: Any, meaning: Callable[[str], int]) -> np.ndarray:
    coded = field.dictionary_encode()
    return np.array([meaning(text) for text in coded.dictionary.to_pylist()])[np.asarray(coded.indices)]


def _is_day_first(times: TimeColumn, fields: Fields, order: str | None) -> bool:
    if order is not None:
        return order == "day-first"
    first, second = _whole(fields["first"]), _whole(fields["second"])
    only_day_first, only_month_first = (first > 12) & (second <= 12), (second > 12) & (first <= 12)
    if only_day_first.any() or only_month_first.any():
        day_first = bool(only_day_first.sum() >= only_month_first.sum())
        example = times.values[int(np.argmax(only_day_first if day_first else only_month_first))].as_py()
        reason = f"as {example} shows"
    elif re.match(r"\d+\.", times.values[0].as_py()):
        day_first, reason = True, "as dates with dots are"
    else:
        choices = " or ".join(flag("--dates", choice) for choice in ORDERS)
        times.require(np.zeros(1, bool), f"may be day-first or month-first, and no date tells which; give {choices}")
    note(f"dates in {times.name!r} are {ORDERS[0] if day_first else ORDERS[1]}, {reason}")
    return day_first


def _months(times: TimeColumn, fields: Fields) -> np.ndarray:
    """Return the months since January 1970. Years of two digits lie in 1969 to 2068, as POSIX has it."""
    year = _whole(fields["year"])
    year = np.where(_lengths(fields["year"]) == 2, (year - 69) % 100 + 1969, year)
    if "named" in fields:
        month = _looked_up(fields["named"], lambda text: _MONTH_NUMBERS.get(text.lower(), 0))
    else:
        month = _whole(fields["month"])
    times.require((month >= 1) & (month <= 12), "is not a date: there is no such month")
    times.require((year > 1) & (year < 9999), "stands for a missing date; fill it in or remove the row")
    return (year - 1970) * 12 + month - 1


def _days(times: TimeColumn, fields: Fields, months: np.ndarray) -> np.ndarray:
    start, following = first_days(months), first_days(months + 1)
    days = start + _whole(fields["day"]) - 1
    times.require((days >= start) & (days < following), "is not a date: that month has no such day")
    return days


def _clock(times: TimeColumn, fields: Fields) -> np.ndarray:
    """Return the seconds since midnight. 24:00 and a leap second run on into what follows."""
    hour, minute, seconds = (_whole(fields[name]) for name in ("hour", "minute", "seconds"))
    fine = (minute < 60) & ((seconds < 60) | ((seconds == 60) & (minute == 59)))
    if "half" in fields:
        half = _looked_up(fields["half"], lambda text: ("", "am", "pm").index(text.lower()))
        fine &= (half == 0) | (hour <= 12)
        hour = np.where(half == 0, hour, hour % 12 + 12 * (half - 1))
    clock = hour * 3600 + minute * 60 + seconds
    times.require(fine & (clock <= DAY), "is not a time of day")
    return clock


def _offsets(times: TimeColumn, fields: Fields) -> np.ndarray | None:
    """Return each time's seconds ahead of UTC, or None if they have no zone."""
    zoned = _lengths(fields["zone"]) > 0
    if not zoned.any():
        return None
    if zoned.mean() >= 0.5:
        times.require(zoned, "has no time zone, though other times have one")
    times.require(zoned.all() | ~zoned, "has a time zone, though other times have none")

    def seconds(text: str) -> int:
        digits = text[1:].replace(":", "").ljust(4, "0")
        size = int(digits[:2]) * 3600 + int(digits[2:]) * 60 if int(digits[2:]) < 60 else DAY
        return -size if text.startswith("-") else size

    offsets = _looked_up(fields["offset"], seconds)
    times.require(np.abs(offsets) <= 14 * 3600, "has an impossible time zone")
    return offsets


def _zone(name: str, seconds: np.ndarray, offsets: np.ndarray) -> str:
    """Return the one offset of the times, or a zone whose summer time explains them, or else the commonest offset."""
    distinct, counts = np.unique(offsets, return_counts=True)
    commonest = offset_text(int(distinct[counts.argmax()]))
    if len(distinct) == 1:
        return commonest
    order = np.argsort(seconds)
    changes = np.flatnonzero(np.diff(offsets[order]))[:20]
    probes = [(int(seconds[row]), int(offsets[row])) for row in order[np.r_[changes, changes + 1]]]
    for zone in sorted(zoneinfo.available_timezones()):
        rules = zoneinfo.ZoneInfo(zone)
        shown = ((datetime.fromtimestamp(instant, rules).utcoffset(), offset) for instant, offset in probes)
        likely = all(ahead is not None and ahead.total_seconds() == offset for ahead, offset in shown)
        if likely and np.array_equal(zone_offsets(seconds, zone), offsets):
            return zone
    note(f"times in {name!r} come from several zones; they are kept as instants, and written at {commonest}")
    return commonest


def _pattern(times: TimeColumn, shape: str, fields: Fields) -> str:
    """Return the fullest date of the column, with the name of each field in place of its value."""
    fullness = sum(_lengths(fields[name]) for name in ("minute", "seconds", "fraction", "offset") if name in fields)
    text = times.values[int(np.argmax(fullness))].as_py()
    found = re.fullmatch(shape, text)
    assert found is not None
    present = [name for name, value in found.groupdict().items() if value and name != "zone"]
    for name in sorted(present, key=found.start, reverse=True):
        field = "" if name == "remark" else "{" + _field_name(name, found[name], fields) + "}"
        text = text[: found.start(name)] + field + text[found.end(name) :]
    return str(text)


def _field_name(name: str, example: str, fields: Fields) -> str:
    """Return what `TimeForm.pattern` calls a field that is written as this one is."""
    lengths = _lengths(fields[name])
    match name:
        case "year":
            return "y" * int(lengths.max())
        case "month" | "day":
            # October to December do not show whether months are padded, but the days beside them may.
            others = _lengths(fields.get("day" if name == "month" else "month", fields[name]))
            padded = pc.any(pc.starts_with(fields[name], "0")).as_py() or not (others == 1).any()
            return name[0] * (2 if padded and not (lengths == 1).any() else 1)
        case "hour":
            letter = "h" if "half" in fields and _lengths(fields["half"]).any() else "H"
            return letter * (1 if (lengths == 1).any() else 2)
        case "named":
            return "Month" if lengths.max() > 4 else "MON" if example.isupper() else "Mon"
        case "weekday":
            return "Weekday" if lengths.max() > 4 else "Day"
        case "half":
            return "AM" if example.isupper() else "am"
        case "offset":
            return "+00:00" if ":" in example else "+0000" if len(example) == 5 else "+00"
    return {"minute": "MM", "seconds": "SS", "fraction": "fraction"}[name]
