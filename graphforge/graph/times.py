"""What the times of an event log mean, and how they are written."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

import attrs
import numpy as np

from graphforge.errors import InputError

DAY = 86_400
# A spreadsheet's number for 1 January 1970.
SPREADSHEET_1970 = 25_569
MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
_WEEKDAYS = ("Thursday", "Friday", "Saturday", "Sunday", "Monday", "Tuesday", "Wednesday")  # From 1 January 1970.
_ARROW_UNITS = {0: "s", 3: "ms", 6: "us", 9: "ns"}
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
# Python's dates run from the year 1 to 9999.
_KNOWN_SECONDS = (-62_000_000_000, 253_000_000_000)


@attrs.frozen
class TimeForm:
    """What an event log's times mean, and how they are written. `read` finds it, and samples keep it.

    Times are held as whole ticks, each ``10**-digits`` of a unit. Dates count seconds since 1970 (in UTC, if they have
    a zone). Monthly dates count months, and numbers count whatever the column counts.

    Attributes
    ----------
    name
        The column's name.
    kind
        How it is stored: "integer", "float", "text", "spreadsheet" (days since 1899), or Arrow's "timestamp" or "date".
    digits
        The decimal places of a unit that ticks resolve: 3 for dates with milliseconds.
    day
        The units in a day, or 0 if that is not known, as for step numbers.
    pattern
        For dates as text or as digits (20240131): the fields in braces, such as ``{dd}/{mm}/{yyyy} {H}:{MM}``.
    zone
        An offset such as "+01:00" or a name such as "Europe/Paris"; empty if the times have none.
    decimals
        For a spreadsheet's day numbers: the decimal places that they are written with.
    day_of_month
        For dates that all fall on one day of the month: that day, or 31 for the last.

    Examples
    --------
    >>> form = gf.TimeForm("sent", kind="text", day=86_400, pattern="{dd}/{mm}/{yyyy}")
    >>> form.written(np.array([0, 31 * form.ticks_in_a_day])).to_pylist()
    ['01/01/1970', '01/02/1970']
    """

    name: str
    kind: str = "integer"
    digits: int = 0
    day: int = 0
    pattern: str = ""
    zone: str = ""
    decimals: int = 0
    day_of_month: int = 0

    @property
    def ticks_in_a_day(self) -> int:
        """The length of a day in ticks, or 0 if it is not known."""
        return int(self.day * 10**self.digits)

    @property
    def is_date(self) -> bool:
        """Whether the times were written as dates, and not as counts."""
        return self.kind in ("timestamp", "date", "spreadsheet") or bool(self.pattern)

    @property
    def order(self) -> str | None:
        """Whether a date such as 01/02/2024 is "day-first" or "month-first"; None for any other form."""
        if re.match(r"\{dd?\}.\{mm?\}", self.pattern):
            return "day-first"
        return "month-first" if re.match(r"\{mm?\}.\{dd?\}", self.pattern) else None

    def in_units(self, ticks: np.ndarray) -> np.ndarray:
        """Return ticks as float64 units, which for dates are seconds."""
        whole, fraction = np.divmod(ticks, 10**self.digits)
        return whole + fraction / 10**self.digits

    def in_ticks(self, units: np.ndarray) -> np.ndarray:
        """Undo `in_units`. A float holds a date to the microsecond."""
        whole = np.floor(units)
        fraction = np.round(units - whole, 6) if self.day else units - whole
        return whole.astype(np.int64) * 10**self.digits + np.rint(fraction * 10**self.digits).astype(np.int64)

    def local(self, ticks: np.ndarray) -> np.ndarray:
        """Return the ticks as the clock on the wall showed them, in the column's zone."""
        return ticks + zone_offsets(ticks // 10**self.digits, self.zone) * 10**self.digits if self.zone else ticks

    def written(self, ticks: np.ndarray) -> Any:
        """Return ticks as an Arrow array of times, in the form that they came in."""
        import pyarrow as pa

        ticks = np.asarray(ticks, np.int64)
        if self.day_of_month:
            days = np.minimum(first_days(ticks) + self.day_of_month, first_days(ticks + 1)) - 1
            return attrs.evolve(self, day=DAY, day_of_month=0).written(days * DAY)
        if self.kind == "spreadsheet":
            return pa.array(np.round(ticks / self.ticks_in_a_day + SPREADSHEET_1970, self.decimals))
        if self.kind == "timestamp":
            return pa.array(ticks, pa.timestamp(_ARROW_UNITS[self.digits], self.zone or None))
        if self.kind == "date":
            return pa.array((ticks // DAY).astype(np.int32), pa.date32())
        if self.pattern:
            text = _spelt(self, ticks)
            return text if self.kind == "text" else text.cast(pa.int64())
        return pa.array(ticks / 10**self.digits if self.kind == "float" else ticks)

    @staticmethod
    def common(forms: Sequence[TimeForm], ticks: Sequence[np.ndarray]) -> tuple[TimeForm, list[np.ndarray]]:
        """Return the finest of several logs' forms, and each log's ticks in it.

        Raises
        ------
        InputError
            If the forms cannot be compared, as with dates and step numbers.
        """
        finest = max(forms, key=lambda form: (form.digits, len(form.pattern), form.day))
        for form in forms:
            differ = form.day != finest.day and (form.is_date or (form.day and finest.day))
            if form.is_date != finest.is_date or differ:
                raise InputError(f"the logs' times in {form.name!r} are of different kinds; write them all in one way")
        return finest, [each * 10 ** (finest.digits - form.digits) for form, each in zip(forms, ticks, strict=True)]


def first_days(months: np.ndarray) -> np.ndarray:
    """Return the day on which each month begins. Both count from January 1970."""
    return months.astype("M8[M]").astype("M8[D]").astype(np.int64)


def months_of(days: np.ndarray) -> np.ndarray:
    """Return the month in which each day lies. Both count from January 1970."""
    return days.astype("M8[D]").astype("M8[M]").astype(np.int64)


def zone_offsets(seconds: np.ndarray, zone: str) -> np.ndarray:
    """Return how many seconds a zone is ahead of UTC at each of these instants."""
    if fixed := re.fullmatch(r"([-+])(\d\d):?(\d\d)", zone):
        offset = int(fixed[2]) * 3600 + int(fixed[3]) * 60
        return np.full(len(seconds), -offset if fixed[1] == "-" else offset)
    if zone in ("", "UTC"):
        return np.zeros(len(seconds), np.int64)
    try:
        rules = ZoneInfo(zone)  # Python finds the package tzdata on a system with no database, and Arrow does not.
    except (LookupError, ValueError, OSError):
        raise InputError(f"this machine does not know the time zone {zone!r}") from None

    def at(instants: np.ndarray) -> np.ndarray:
        moments = (_EPOCH + timedelta(seconds=each) for each in instants.clip(*_KNOWN_SECONDS).tolist())
        return np.array([moment.astimezone(rules).utcoffset() for moment in moments], "m8[s]").astype(np.int64)

    # Only on a day when the clocks change is each instant looked up.
    days, day_of = np.unique(seconds // DAY, return_inverse=True)
    at_start = at(days * DAY)
    offsets, changing = at_start[day_of], (at_start != at((days + 1) * DAY))[day_of]
    offsets[changing] = at(seconds[changing])
    return offsets


def offset_text(seconds: int, separator: str = ":") -> str:
    """Return an offset from UTC as ``+01:00``."""
    hours, minutes = divmod(abs(seconds) // 60, 60)
    return f"{'-' if seconds < 0 else '+'}{hours:02}{separator}{minutes:02}"


def _spelt(form: TimeForm, ticks: np.ndarray) -> Any:
    """Fill in the form's pattern for every time at once."""
    import pyarrow as pa
    import pyarrow.compute as pc

    seconds, fraction = np.divmod(ticks, 10**form.digits)
    offsets = zone_offsets(seconds, form.zone)
    days, clock = np.divmod(seconds + offsets, DAY)
    months = months_of(days) if form.day else ticks

    def digits(values: np.ndarray, width: int) -> Any:
        return pc.utf8_lpad(pa.array(values).cast(pa.string()), width, "0")

    def words(choices: Sequence[str], index: np.ndarray) -> Any:
        return pa.array(choices, pa.string()).take(index)

    def field(name: str) -> Any:
        match name:
            case "yyyy" | "yy":
                return digits((months // 12 + 1970) % 10 ** len(name), len(name))
            case "m" | "mm":
                return digits(months % 12 + 1, len(name))
            case "Mon" | "MON" | "Month":
                names = [month if name == "Month" else month[:3] for month in MONTHS]
                return words([each.upper() for each in names] if name == "MON" else names, months % 12)
            case "d" | "dd":
                return digits(days - first_days(months) + 1, len(name))
            case "Day" | "Weekday":
                return words([day[:3] if name == "Day" else day for day in _WEEKDAYS], days % 7)
            case "H" | "HH":
                return digits(clock // 3600, len(name))
            case "h" | "hh":
                return digits((clock // 3600 + 11) % 12 + 1, len(name))
            case "AM" | "am":
                return words(["AM", "PM"] if name == "AM" else ["am", "pm"], clock // (DAY // 2))
            case "MM":
                return digits(clock // 60 % 60, 2)
            case "SS":
                return digits(clock % 60, 2)
            case "fraction":
                return digits(fraction, form.digits)
            case "+00:00" | "+0000" | "+00":
                distinct, index = np.unique(offsets, return_inverse=True)
                texts = [offset_text(int(each), ":" if ":" in name else "") for each in distinct]
                return words([text.removesuffix("00") for text in texts] if name == "+00" else texts, index)
        raise InputError(f"unknown field {name!r} in the pattern of the times in {form.name!r}")

    # Splitting on a group leaves the literal text at the even places, and the fields at the odd ones.
    pieces = [field(piece) if i % 2 else piece for i, piece in enumerate(re.split(r"\{(.*?)\}", form.pattern))]
    return pc.binary_join_element_wise(*pieces, "")
