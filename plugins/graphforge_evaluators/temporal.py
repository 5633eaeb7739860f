"""Statistics of an event log: how many events there are, when, and how far apart."""

from typing import Any

import numpy as np
from numpy.random import Generator

from graphforge import Distribution, Graph, Scalar, Shares
from graphforge_evaluators.logs import DAY, log_of

_PARTS = 50
_WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]


class EventCounts:
    """In an event log: the events in all, on each pair and at each vertex; and the weights of single events."""

    def measure(self, graph: Graph, rng: Generator) -> dict[str, Any]:
        if (log := log_of(graph)) is None or graph.rows is None:
            return {}
        on_pairs = np.unique(log.pairs(), return_counts=True)[1]
        at_vertices = np.bincount(np.r_[log.source, log.target])
        return {
            "events": Scalar(len(log.source), scored=False),
            "events on a pair": Distribution(on_pairs, duration_bound=True),
            "events at a vertex": Distribution(at_vertices[at_vertices > 0], duration_bound=True),
            **{f"per event: {name}": column for name, column in graph.rows.weights.items()},
        }


class Activity:
    """The trend of an event log: the share of its events in each fiftieth of its length.

    The distance is Kolmogorov-Smirnov's. The length is shown too, but not scored.
    """

    def measure(self, graph: Graph, rng: Generator) -> dict[str, Any]:
        if (log := log_of(graph)) is None:
            return {}
        length = log.elapsed[-1]
        counts = np.histogram(log.elapsed, _PARTS, (0, length or 1))[0]
        names = [f"{part / _PARTS:.0%}" for part in range(_PARTS)]
        duration = {"duration in days": length / DAY} if log.has_clock else {"duration": length}
        return {name: Scalar(value, scored=False) for name, value in duration.items()} | {
            "activity over time": Shares(counts / counts.sum(), names, ordered=True, cumulative=True)
        }


class Rhythm:
    """The share of a log's events in each hour of the day and on each day of the week, by the log's own clock.

    Times that are plain numbers are taken for seconds if they span at least two days' worth, and have no weekdays.
    """

    def measure(self, graph: Graph, rng: Generator) -> dict[str, Shares]:
        if (log := log_of(graph)) is None or log.wall_clock is None:
            return {}
        days, seconds = np.divmod(np.floor(log.wall_clock + 1e-4).astype(np.int64), DAY)
        found = {}
        if seconds.any():
            hours = np.bincount(seconds // 3600, minlength=24) / len(seconds)
            name = "hour of day" if log.has_clock else "hour of day (times as seconds)"
            found[name] = Shares(hours, [str(hour) for hour in range(24)], ordered=True)
        if log.has_clock:
            weekdays = np.bincount((days + 3) % 7, minlength=7) / len(days)  # 1970 began on a Thursday.
            found["day of week"] = Shares(weekdays, _WEEKDAYS, ordered=True)
        return found


class Gaps:
    """How bursty a log is: the distributions of the time between successive events, on a pair and at a vertex.

    It also gives the vertices' lifetimes, from first event to last. Times are in seconds, or in the unit of the column
    if it has plain numbers. Direction is ignored.
    """

    def measure(self, graph: Graph, rng: Generator) -> dict[str, Distribution]:
        if (log := log_of(graph)) is None:
            return {}
        pairs = log.pairs()
        order = np.argsort(pairs, kind="stable")
        on_pairs = np.diff(log.elapsed[order])[np.diff(pairs[order]) == 0]
        vertex, event, _ = log.by_vertex()
        when, first = log.elapsed[event], np.flatnonzero(np.diff(vertex, prepend=-1))
        lifetimes = np.maximum.reduceat(when, first) - when[first]
        unit = " (s)" if log.has_clock else ""
        # Rounding undoes the noise of subtracting floats, which would split equal gaps.
        return {
            f"gaps on a pair{unit}": Distribution(on_pairs.round(6), cumulative=True),
            f"gaps at a vertex{unit}": Distribution(np.diff(when)[np.diff(vertex) == 0].round(6), cumulative=True),
            f"vertex lifetimes{unit}": Distribution(lifetimes.round(6), cumulative=True, duration_bound=True),
        }
