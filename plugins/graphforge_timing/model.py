"""The default timing model: its settings, and the fitting of its pieces."""

from __future__ import annotations

from typing import Any, ClassVar

import attrs
import numpy as np

from graphforge import Graph, setting
from graphforge.toolkit import record
from graphforge_timing.amounts import AmountModel
from graphforge_timing.calendars import Calendar, Grid
from graphforge_timing.calibration import calibrated
from graphforge_timing.chains import ChainModel
from graphforge_timing.counts import CountModel
from graphforge_timing.pairs import Pairs, at_vertices, pairs_of, timelines_of
from graphforge_timing.row_types import Types
from graphforge_timing.sampling import FittedBursts
from graphforge_timing.spans import SpanModel, real_spans
from graphforge_timing.triggers import TriggerModel
from graphforge_timing.vertices import degree_classes, ranked
from graphforge_timing.windows import PlacementModel, real_windows


@attrs.frozen
class Bursts:
    """Turn a graph into an event log, with the bursts, replies, forwards and daily rhythm of the real one.

    A *burst* is a run of events on one pair with only short gaps between them. A sample is made in steps:

    - Each vertex draws the span of time for which it is active, and each pair its number of events.
    - A Markov chain gives each event its gap and direction, which cuts a pair's events into bursts.
    - Bursts are placed where both ends are active, on a clock that follows the real trend and rhythm.
    - Some bursts move to just after an event at one of their ends, which makes forwards and messages to many.
    - Each event draws its weights, around those typical of its edge.

    The time is O(events × log events). The model holds histograms over classes of vertices and pairs, and no event's
    time.
    """

    burst: float = setting(0.0, "the longest gap inside a burst, as a share of the log; 0 chooses it", low=0, high=1)
    rounds: int = setting(10, "the most trial samples that fitting draws to correct the model", low=1)
    any_labels: ClassVar[bool] = True
    read_only: ClassVar[bool] = True
    state_version: ClassVar[int] = 2

    @staticmethod
    def migrate(fields: dict[str, Any], version: int) -> dict[str, Any]:
        """Version 1 also had `pulls`, for a step of sampling that brought logs no closer."""
        return {name: value for name, value in fields.items() if name != "pulls"}

    def fit(self, graph: Graph, rng: np.random.Generator) -> FittedBursts:
        events = graph.rows
        assert events is not None and events.times is not None and events.time_form is not None
        row, rows = events.grouped()
        types, grid = Types.fit(events, rows), Grid.of(events.times, events.time_form)
        kinds, degrees = types.of(rows), graph.degrees()
        calendar = Calendar.fit(grid, events.times, types.group[kinds[row]])
        pairs = pairs_of(graph.edges[rows.edge], kinds, degrees, graph.directed)
        steps = grid.steps(events.times)
        short = int(self.burst * grid.n_steps) if self.burst else _longest_short_gap(grid, pairs, row, steps)
        lines = timelines_of(pairs, row, steps, short)

        counts = np.diff(lines.first_event[lines.first_burst])
        busy = (at_vertices(pairs, counts, graph.n_nodes) + 0.01 * rng.random(graph.n_nodes)) / np.maximum(degrees, 1)
        classes = degree_classes(degrees)
        vertices = ranked(classes, degrees, graph.degrees("out"), busy / (1 + busy), rng)
        progress = calendar.clock().progress_at(lines.starts())
        first, last = progress[lines.first_burst[:-1]], progress[lines.first_burst[1:] - 1]
        spans = real_spans(pairs, lines, progress, graph.n_nodes)
        windows = real_windows(pairs, spans, first, last)

        model = FittedBursts(
            calendar,
            types,
            classes,
            SpanModel.fit(vertices, spans, len(classes) - 1),
            CountModel.fit(pairs, counts - np.diff(pairs.first), vertices, types, len(classes) - 1, rng),
            ChainModel.fit(pairs, lines, windows, short, types.repeats + 0.1),
            PlacementModel.fit(lines, progress, windows),
            TriggerModel.untriggered(degrees, at_vertices(pairs, np.diff(lines.first_burst), graph.n_nodes), short),
            AmountModel.fit(events, row, rows, types.group[kinds], grid, rng) if events.weights else None,
            len(events) / graph.n_edges,
            len(rows) / graph.n_edges,
        )
        record(step_ticks=grid.step, day_ticks=grid.day, burst_ticks=short * grid.step, bursts=len(progress))
        return calibrated(model, graph, pairs, lines, self.rounds, rng)


def _longest_short_gap(grid: Grid, pairs: Pairs, row: np.ndarray, steps: np.ndarray) -> int:
    """Return an hour in steps, or a thousandth of a log that has no clock; less, if most gaps are far shorter."""
    usual = grid.day // 24 // grid.step if grid.day else grid.n_steps // 1000
    lines = timelines_of(pairs, row, steps, grid.n_steps)
    gaps = np.delete(np.diff(lines.step), lines.first_event[1:-1] - 1)
    if np.count_nonzero(gaps) > 100:
        usual = min(usual, int(np.quantile(gaps[gaps > 0], 0.8)))
    return min(max(usual, grid.n_steps // 100_000, 1), grid.n_steps // 100)
