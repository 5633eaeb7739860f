"""The baseline: a log with the real calendar and nothing else."""

from __future__ import annotations

from typing import ClassVar

import attrs
import numpy as np

from graphforge import Events, Graph
from graphforge.toolkit import require_memory, short_repr
from graphforge_timing.calendars import Calendar, Grid


@attrs.frozen
class PoissonTimes:
    """Give events independent times that follow the real trend and daily and weekly rhythm: the baseline for `bursts`.

    Every edge (or with edge labels, every type on an edge) gets one event, and the rest fall on edges at random. An
    event has the typical weights of its edge. There are no bursts or replies, and every vertex is active throughout.
    The time is O(events × log events).
    """

    edgewise: ClassVar[bool] = True
    any_labels: ClassVar[bool] = True
    read_only: ClassVar[bool] = True

    def fit(self, graph: Graph, rng: np.random.Generator) -> FittedPoissonTimes:
        events = graph.rows
        assert events is not None and events.times is not None and events.time_form is not None
        calendar = Calendar.fit(Grid.of(events.times, events.time_form), events.times, np.zeros(len(events), np.int8))
        return FittedPoissonTimes(calendar, len(events) / len(events.grouped()[1]))


@short_repr
@attrs.frozen(eq=False)
class FittedPoissonTimes:
    """A fitted `poisson-times`.

    Attributes
    ----------
    calendar
        The rate of events at each moment.
    events_on_a_row
        The mean number of events on an edge, or with edge labels on each type of an edge.
    """

    calendar: Calendar
    events_on_a_row: float

    def sample(self, graph: Graph, duration: float, rng: np.random.Generator) -> Events:
        assert graph.rows is not None
        n_rows = len(graph.rows)
        count = max(round(n_rows * self.events_on_a_row * duration), 1)
        require_memory(40 * count, f"{count:,} events")
        row = rng.permutation(np.r_[rng.permutation(n_rows)[:count], rng.integers(n_rows, size=max(count - n_rows, 0))])
        steps = self.calendar.clock(duration).step_at(np.sort(rng.random(count)))
        return Events(row, self.calendar.grid.to_ticks(steps))
