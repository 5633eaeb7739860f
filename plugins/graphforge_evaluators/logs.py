"""An event log as plain arrays, for the temporal statistics."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from graphforge import Graph
from graphforge_evaluators.shared import once

DAY = 86_400


class Log(NamedTuple):
    """Events in time order. Those that share a time are shuffled, since their order in a file means nothing.

    Attributes
    ----------
    elapsed
        Since the first event: in seconds if the log `has_clock`, else in the unit of its column.
    wall_clock
        Local seconds since 1970. Plain numbers that run past two days' worth of seconds are taken for seconds.
    """

    source: np.ndarray
    target: np.ndarray
    elapsed: np.ndarray
    has_clock: bool
    wall_clock: np.ndarray | None

    def pairs(self) -> np.ndarray:
        """Return a number for each event's pair, whatever its direction."""
        low, high = np.minimum(self.source, self.target), np.maximum(self.source, self.target)
        return np.asarray(low.astype(np.int64) << 32 | high)

    def by_vertex(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """List each event at both its ends, by vertex and then time: the vertex, the event, and whether it sent it."""
        ends = np.column_stack([self.source, self.target]).ravel()
        order = np.argsort(ends, kind="stable")
        return ends[order], order // 2, order % 2 == 0


@once
def log_of(graph: Graph) -> Log | None:
    """Return a graph's events, or None if it has none."""
    rows = graph.rows
    if rows is None or rows.times is None or rows.time_form is None or not len(rows):
        return None
    form = rows.time_form
    order = np.lexsort((np.random.default_rng(0).random(len(rows)), rows.times))
    source, target = graph.edges[rows.edge[order]].T
    unit = form.ticks_in_a_day / DAY if form.day else 10**form.digits
    elapsed = (rows.times - rows.times[0]) / unit
    wall_clock = form.local(rows.times) / unit if form.day or elapsed[-1] >= 2 * DAY else None
    return Log(source, target, elapsed, bool(form.day), wall_clock)
