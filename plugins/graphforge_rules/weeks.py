"""Dates by the clock on the wall, and the days of the week on which they are rare."""

from __future__ import annotations

import attrs
import numpy as np

from graphforge import RuleTable, TimeForm
from graphforge_rules.tables import own_time

DAY = 86_400
# A day is quiet if it has under a quarter of its share, in a column with at least this many different days.
_QUIET, _FEWEST_DAYS = 1 / 28, 50


def wall_seconds(values: np.ndarray, form: TimeForm) -> np.ndarray:
    """Return seconds since a Monday's midnight, on the clock of the zone."""
    seconds = np.floor(np.nan_to_num(values) * (DAY / form.day)).astype(np.int64)
    return attrs.evolve(form, digits=0).local(seconds) + 3 * DAY  # 1 January 1970 was a Thursday.


@attrs.frozen(eq=False)
class QuietDays:
    """The share of a column's dates on each quiet day, from Monday; 1 for the other days.

    No other part knows the weekday of a date that it draws as a number.
    """

    shares: np.ndarray

    @classmethod
    def of(cls, table: RuleTable, name: str) -> QuietDays | None:
        """Return None unless the column is such a date, and has quiet days."""
        if name in table.fixed or name not in table.times or not (form := table.times[name]).day:
            return None
        days = wall_seconds(table.numbers[name][~np.isnan(table.numbers[name])], form) // DAY
        shares = np.bincount(days % 7, minlength=7) / max(len(days), 1)
        if shares.min() >= _QUIET or len(np.unique(days)) < _FEWEST_DAYS:
            return None
        return cls(np.where(shares < _QUIET, shares, 1))

    def thinned(self, table: RuleTable, name: str, rng: np.random.Generator) -> np.ndarray:
        """Move the dates that a quiet day has too many of to other days near by. One on its event's own day stays."""
        values, form = table.numbers[name].copy(), table.times[name]
        days = wall_seconds(values, form) // DAY % 7
        surplus = rng.random(len(days)) * np.bincount(days, minlength=7)[days] > self.shares[days] * len(days)
        if (own := own_time(table)) is not None:
            surplus &= np.abs(values - own) >= form.day
        rows = np.flatnonzero(surplus & ~np.isnan(values))
        steps = np.array([-3, -2, -1, 1, 2, 3])
        is_open = self.shares[(days[rows, None] + steps) % 7] == 1
        values[rows] += form.day * steps[np.argmax(is_open * rng.random(is_open.shape), axis=1)]
        return values
