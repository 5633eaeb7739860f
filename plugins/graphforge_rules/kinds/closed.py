"""Days and hours at which nothing happens, by the clock of the column's own zone."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import Rule, RuleTable, TimeForm
from graphforge.toolkit import beyond_chance, thinned
from graphforge_rules.weeks import DAY, wall_seconds

_QUARTER_HOUR = 900
_DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_ROWS_JUDGED = 200_000
# A stretch is closed if its rate is at most this share of the mean.
_QUIET = 0.03
# Events come in bursts, so a day is at most this much evidence about the days of the week.
_EVIDENCE_IN_A_DAY = 10
_FEWEST_DAYS_FOR_HOURS, _FEWEST_DAYS_FOR_WEEKS = 3, 10
_TRIES = 60
# Where this many events are expected, chance gives none once in ten million times.
_CLEARLY_BUSIER = 16


@attrs.frozen(eq=False)
class Closed:
    """No time in `column` falls in a `closed` cell of the week. Times move by multiples of `step` seconds."""

    column: str
    closed: np.ndarray
    step: int
    words: str

    @property
    def columns(self) -> list[str]:
        return [self.column]

    def broken(self, table: RuleTable) -> np.ndarray:
        return self._falls_in(table.numbers[self.column], table.times[self.column])

    def mended(self, table: RuleTable, rows: np.ndarray, rng: Generator) -> np.ndarray:
        """Move each to an open time near by, within the column's span if that has one."""
        column, form = table.numbers[self.column], table.times[self.column]
        first, last = np.nanmin(column), np.nanmax(column)
        moved, waiting = column[rows], np.arange(len(rows))
        for attempt in range(_TRIES):
            reach = (1 if attempt < _TRIES // 4 and self.step < DAY else 7) * DAY // self.step
            tried = moved[waiting] + rng.integers(-reach, reach + 1, len(waiting)) * self.step * (form.day / DAY)
            fits = ~self._falls_in(tried, form) & ((first <= tried) & (tried <= last) | (attempt > _TRIES // 2))
            moved[waiting[fits]] = tried[fits]
            if not len(waiting := waiting[~fits]):
                break
        return moved

    def _falls_in(self, values: np.ndarray, form: TimeForm) -> np.ndarray:
        if not form.day:
            return np.zeros(len(values), bool)
        cells = wall_seconds(values, form) % (7 * DAY) // (7 * DAY // len(self.closed))
        return np.asarray(self.closed[cells] & ~np.isnan(values))


class ClosedTimes:
    """Find the days of the week, and the stretches of the day or of one day, in which a column of dates has none.

    Stretches begin and end on quarter hours.
    """

    def find(self, table: RuleTable, known: Sequence[Rule]) -> Iterator[Rule]:
        table = thinned(table, _ROWS_JUDGED)
        for name, form in table.times.items():
            values = table.numbers[name]
            if form.day and len(values := values[~np.isnan(values)]):
                # An event's further times follow its own, so their hours are no rule of their own.
                has_hours = name in table.fixed or table.pairs is None
                yield from _closed(name, wall_seconds(values, form), has_hours)

    def example(self) -> RuleTable:
        days = np.random.default_rng(0).integers(20_000, 20_100, 300)
        times = {"at": TimeForm("at", "date", day=DAY)}
        return RuleTable({"at": days[(days + 3) % 7 < 5] * float(DAY)}, times=times)


def _closed(name: str, seconds: np.ndarray, has_hours: bool) -> Iterator[Closed]:
    grid = int(np.gcd.reduce(seconds - seconds[0]))
    step = int(np.lcm(max(grid, 1), _QUARTER_HOUR))
    if not grid or DAY % step:
        return  # Weekly times stay on their weekday by their grid.
    step = step if has_hours else DAY
    days, in_a_day = np.unique(seconds // DAY, return_counts=True)
    counts = np.bincount(seconds % (7 * DAY) // step, minlength=7 * DAY // step).reshape(7, -1)
    closed, phrases = np.zeros(counts.shape, bool), []
    moments = len(np.unique(seconds // step))
    has_weeks = len(days) >= _FEWEST_DAYS_FOR_WEEKS and days[-1] - days[0] >= 11

    def is_closed(cells: np.ndarray, evidence: int) -> bool:
        share = counts[cells | closed].sum() / len(seconds)
        return beyond_chance(share * evidence, np.count_nonzero(cells & ~closed) / np.sum(~closed) * evidence, evidence)

    quiet = counts.sum(axis=1) <= _QUIET * len(seconds) / 7
    whole_days = np.broadcast_to(quiet[:, None], counts.shape)
    if has_weeks and is_closed(whole_days, int(in_a_day.clip(max=_EVIDENCE_IN_A_DAY).sum())):
        closed |= whole_days
        phrases.append("on a " + " or ".join(day for day, is_quiet in zip(_DAYS, quiet, strict=True) if is_quiet))
    if len(days) >= _FEWEST_DAYS_FOR_HOURS:
        for cells in _quiet_stretches(counts.sum(axis=0)):
            if is_closed(daily := np.broadcast_to(np.isin(np.arange(counts.shape[1]), cells), counts.shape), moments):
                closed |= daily
                phrases.append(_from_to(cells, step))
    if has_weeks and step < DAY:
        for day, name_of_day in enumerate(_DAYS):
            for cells in _quiet_stretches(counts[day], counts[~closed].mean()):
                once = np.zeros(counts.shape, bool)
                once[day, cells] = True
                # A little more beside the nightly stretch is no rule.
                is_long = np.count_nonzero(once & ~closed) * step >= 3 * 3600
                on_other_days = np.delete(counts[:, cells].sum(axis=1), day).mean()
                if is_long and on_other_days >= _CLEARLY_BUSIER and is_closed(once, moments):
                    closed |= once
                    phrases.append(f"on a {name_of_day} {_from_to(cells, step)}")
    if phrases:
        yield Closed(name, closed.ravel(), step, f"{name} is never {', nor '.join(phrases)}")


def _quiet_stretches(counts: np.ndarray, mean: float | None = None) -> list[np.ndarray]:
    """Return the cells of each quiet stretch of a day, the longest first. One may run on past midnight."""
    quiet = counts <= _QUIET * (counts.mean() if mean is None else mean)
    cells = np.roll(np.arange(len(counts)), -int(quiet.argmin()))
    pieces = np.split(cells, np.flatnonzero(np.diff(quiet[cells])) + 1)
    stretches = [piece for piece in pieces if quiet[piece[0]] and not quiet.all() and _stands_out(piece, counts)]
    return sorted(stretches, key=len, reverse=True)


def _stands_out(cells: np.ndarray, counts: np.ndarray) -> bool:
    """Say whether as long a time around a stretch is clearly busier. In a day's thin ends, some gap is chance."""
    around = np.concatenate([cells - len(cells), cells + len(cells)]) % len(counts)
    return bool(counts[around].sum() / 2 >= _CLEARLY_BUSIER + 5 * counts[cells].sum())


def _from_to(cells: np.ndarray, step: int) -> str:
    start, stop = (
        f"{second // 3600:02}:{second // 60 % 60:02}" for second in (cells[0] * step, (cells[-1] + 1) * step)
    )
    return f"from {start} to {stop}"
