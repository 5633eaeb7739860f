"""Columns that are no plain numbers, which a graph holds as numbers so that any part can model them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import attrs
import numpy as np

from graphforge.graph.times import TimeForm


@attrs.frozen
class Encodings:
    """What some of a graph's features and weights stand for. They are written as that, and not as they are held.

    Attributes
    ----------
    dates
        The form of each feature that is a date, held in seconds since 1970 (in months, if the dates are monthly).
    lags
        For each weight that is a further time on an event: its form, and a unit. It is held as the time since the
        event's own, which is first rounded down to the unit if that is not 0.
    gaps
        For each weight with gaps: the weight that is 1 where it has one. It holds other rows' values there.
    clock
        If the events' time of day has a column of its own: the forms of the date and of that column.
    """

    dates: Mapping[str, TimeForm] = attrs.Factory(dict)
    lags: Mapping[str, tuple[TimeForm, int]] = attrs.Factory(dict)
    gaps: Mapping[str, str] = attrs.Factory(dict)
    clock: tuple[TimeForm, ...] = ()

    def __bool__(self) -> bool:
        return any((self.dates, self.lags, self.gaps, self.clock))

    def named(self, weights: Iterable[str]) -> list[str]:
        """Return those weights that are columns of a table: all but the marks of gaps."""
        return [name for name in weights if name not in self.gaps.values()]

    def written_own_time(self, rows: Any) -> dict[str, Any]:
        """Return the column of the events' time as an Arrow array, and that of its time of day if there is one."""
        if not self.clock:
            return {rows.time_form.name: rows.time_form.written(rows.times)}
        (date, clock), days = self.clock, rows.times // rows.time_form.ticks_in_a_day
        return {date.name: date.written(days * date.ticks_in_a_day), clock.name: clock.written(rows.times)}

    def lag_origins(self, name: str, rows: Any) -> np.ndarray:
        """Return the times that a lag counts from, for each of `rows`."""
        times, unit = rows.time_form.in_units(rows.times), self.lags[name][1]
        return times - times % unit if unit else times

    def meant(self, table: Any) -> dict[str, np.ndarray]:
        """Return the weights of a `Graph` or its `Rows` as they are meant: with NaN for gaps, and times for lags."""
        columns = dict(table.weights)
        for name in self.times_among(table):
            columns[name] = self.lag_origins(name, table) + columns[name]
        for name, marks in self.gaps.items():
            if name in columns and marks in columns:
                columns[name] = np.where(columns.pop(marks) >= 0.5, np.nan, columns[name])
        return columns

    def times_among(self, table: Any) -> dict[str, TimeForm]:
        """Return the form of each weight that `meant` turns into times. Without the events' own, a lag stays one."""
        if getattr(table, "time_form", None) is None:
            return {}
        return {name: form for name, (form, _) in self.lags.items() if name in table.weights}


def written_times(form: TimeForm, units: np.ndarray) -> Any:
    """Return times that are given in the form's units, with NaN for gaps, as an Arrow array."""
    import pyarrow.compute as pc

    gaps = np.isnan(units)
    written = form.written(form.in_ticks(np.where(gaps, 0, units)))
    return pc.if_else(gaps, None, written) if gaps.any() else written
