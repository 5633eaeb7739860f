"""How busy a log is at each moment: a slow trend, times a daily and weekly rhythm."""

from __future__ import annotations

import attrs
import numpy as np

from graphforge import InputError, TimeForm
from graphforge.toolkit import require_memory
from graphforge_timing.histograms import Histograms, bin_of, smoothed, tally

_MOST_CELLS = 2**21
_TREND_BINS = 400
_EVENTS_IN_A_BIN = 50
# Plain numbers may count seconds, milliseconds, minutes, hours or days.
_POSSIBLE_DAYS = (86_400, 86_400_000, 1440, 24, 1)
# With fewer distinct times than this, their common divisor is chance.
_TIMES_TO_SHOW_A_GRID = 8


@attrs.frozen
class Grid:
    """The times that a log can show, which are numbered in steps from its origin.

    Attributes
    ----------
    origin, step
        In ticks. The origin is the start of the cell in which the log begins.
    cell, n_cells
        A cell is a whole number of steps, given in ticks, over which the rate of events is constant: at most an hour,
        if the log has a rhythm and steps so fine.
    day
        In ticks; 0 if the log has no known day.
    digits, zone
        As in the log's `TimeForm`.
    """

    origin: int
    step: int
    cell: int
    n_cells: int
    day: int
    digits: int
    zone: str

    @classmethod
    def of(cls, times: np.ndarray, form: TimeForm) -> Grid:
        """Find the grid of ascending times."""
        first, span = int(times[0]), int(times[-1] - times[0])
        day = form.ticks_in_a_day or _hidden_day(times, form.digits)
        gaps = np.diff(times)
        step = int(np.gcd.reduce(gaps))
        if np.count_nonzero(gaps) < _TIMES_TO_SHOW_A_GRID:
            step = int(np.gcd.reduce([step, first, day or 1]))
        cell = step * 2 ** int(np.log2(max(span / step / _TREND_BINS, 1)))
        if day and 2 * day <= span < _MOST_CELLS * max(day // 24, step):
            hour = max(day // 24 // step, 1) * step
            cell = hour if day // 24 % step == 0 or step >= day // 24 else cell
        origin = first - int(form.local(times[:1])[0]) % cell // step * step  # Some zones are half an hour off UTC.
        return cls(origin, step, cell, (int(times[-1]) - origin) // cell + 1, day, form.digits, form.zone)

    @property
    def n_steps(self) -> int:
        """The length of the log."""
        return self.n_cells * (self.cell // self.step)

    def steps(self, ticks: np.ndarray) -> np.ndarray:
        """Return the step of each time."""
        return (ticks - self.origin) // self.step

    def to_ticks(self, steps: np.ndarray) -> np.ndarray:
        """Turn steps into ticks, in place."""
        steps *= self.step
        steps += self.origin
        return steps

    def phases(self, n_cells: int) -> tuple[np.ndarray, int]:
        """Return each cell's place in the week (in the day, if the log is short), and the number of places."""
        cycle = 7 * self.day if self.n_cells * self.cell >= 14 * self.day else self.day
        if not self.day or self.n_cells * self.cell < 2 * cycle or cycle % self.cell or cycle // self.cell > 168:
            return np.zeros(n_cells, np.int64), 1
        clock = TimeForm("", digits=self.digits, zone=self.zone).local(self.origin + np.arange(n_cells) * self.cell)
        return clock % cycle // self.cell, cycle // self.cell


def _hidden_day(times: np.ndarray, digits: int) -> int:
    """Return the length of day at which plain numbers show a clear rhythm, or 0."""
    elapsed = (times[:: len(times) // 20_000 + 1] - times[0]).astype(float)

    def clarity(day: int) -> float:
        """The power at the period of a day (a week, if days are the unit), over that at periods near it."""
        period = 7 * day if day == 10**digits else day
        if not 2 * period <= elapsed[-1] <= 100_000 * period:
            return 0.0
        frequencies = np.r_[1, np.linspace(0.61, 0.83, 8), np.linspace(1.23, 1.77, 8)] / period
        power = np.abs(np.exp(2j * np.pi * np.outer(frequencies, elapsed)).sum(axis=1)) ** 2
        return float(power[0] / (power[1:].mean() + len(elapsed)))

    # Where there is no rhythm, the ratio passes 6 about once in 150 logs, and the rhythm then found is flat.
    best = max((day * 10**digits for day in _POSSIBLE_DAYS), key=clarity)
    return best if clarity(best) > 6 else 0


@attrs.frozen(eq=False)
class Clock:
    """Turns steps into progress, the share of all events that have happened by then, and back."""

    steps: np.ndarray
    progress: np.ndarray

    def progress_at(self, steps: np.ndarray) -> np.ndarray:
        """Return the progress at the middle of each step."""
        return np.asarray(np.interp(steps + 0.5, self.steps, self.progress))

    def step_at(self, progress: np.ndarray) -> np.ndarray:
        """Return the step in which each progress is reached."""
        steps = Histograms(self.steps, self.progress[None]).at(np.zeros(len(progress), np.int64), progress)
        return np.minimum(steps, self.steps[-1] - 1).astype(np.int64)


@attrs.frozen(eq=False)
class Calendar:
    """The rate of each group of events.

    Attributes
    ----------
    edges
        The cells at which the trend changes.
    trend, rhythm
        A row for each group: a rate for each bin of the trend, and a factor for each of the grid's phases.
    """

    grid: Grid
    edges: np.ndarray
    trend: np.ndarray
    rhythm: np.ndarray

    @classmethod
    def fit(cls, grid: Grid, times: np.ndarray, groups: np.ndarray) -> Calendar:
        """Fit the two factors to ascending times, each in turn given the other."""
        cells, group = (times - grid.origin) // grid.cell, (groups, int(groups.max()) + 1)
        # Bins of equal length find the silences, and bins of equal count the peaks.
        cuts = np.linspace(0, 1, min(len(times) // _EVENTS_IN_A_BIN, _TREND_BINS) + 2)
        by_count = cells[(cuts[1:-1] * len(cells)).astype(np.int64)]
        edges = np.unique(np.r_[np.rint(cuts * grid.n_cells).astype(np.int64), by_count])
        phases, n_phases = grid.phases(grid.n_cells)
        bins, n_bins = bin_of(edges, np.arange(grid.n_cells)), len(edges) - 1
        exposure = tally([(bins, n_bins), (phases, n_phases)])
        by_bin, by_phase = tally([group, (bins[cells], n_bins)]), tally([group, (phases[cells], n_phases)])
        rhythm = smoothed(by_phase)
        for _ in range(20):
            trend = by_bin / np.maximum(rhythm @ exposure.T, 1e-300)
            rhythm = by_phase / np.maximum(trend @ exposure, 1e-300)
        return cls(grid, edges, trend, rhythm)

    def by_phase(self, steps: np.ndarray) -> np.ndarray:
        """Count these steps in each phase of the rhythm."""
        phases, n_phases = self.grid.phases(self.grid.n_cells)
        return np.bincount(phases.take(steps // (self.grid.cell // self.grid.step), mode="clip"), minlength=n_phases)

    def clock(self, duration: float = 1.0, group: int | None = None) -> Clock:
        """Return the clock of one group or of all. A longer log has the trend drawn out, and the same rhythm."""
        length = max(round(self.grid.n_steps * duration), 1)
        if max(self.grid.origin, 0) + length * self.grid.step >= 2**62:
            raise InputError(f"times as fine as these cannot count a log {duration:g} times as long; round them")
        in_a_cell = self.grid.cell // self.grid.step
        n_cells = -(-length // in_a_cell)
        require_memory(60 * n_cells, f"a calendar {duration:g} times as long")
        bins, phases = bin_of(self.edges, (np.arange(n_cells) + 0.5) / duration), self.grid.phases(n_cells)[0]
        groups = range(len(self.trend)) if group is None else [group]
        rates = np.sum([self.trend[each, bins] * self.rhythm[each, phases] for each in groups], axis=0)
        steps = np.minimum(np.arange(n_cells + 1) * float(in_a_cell), length)
        events = np.r_[0, np.cumsum((rates if rates.any() else 1) * np.diff(steps))]
        return Clock(steps, events / events[-1])
