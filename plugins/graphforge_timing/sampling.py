"""The fitted default model, and the order in which a sample is made."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import partial

import attrs
import numpy as np

from graphforge import EdgeStream, Events, Graph, Request
from graphforge.toolkit import (
    below,
    kernel,
    map_chunks,
    map_rows,
    map_threads,
    require_memory,
    short_repr,
    stable_order,
    stream,
)
from graphforge_timing.amounts import AmountModel
from graphforge_timing.calendars import Calendar, Clock
from graphforge_timing.chains import ChainModel
from graphforge_timing.counts import CountModel
from graphforge_timing.histograms import bin_of
from graphforge_timing.pairs import Pairs, Timelines, in_batches, owners, pairs_of
from graphforge_timing.row_types import Types
from graphforge_timing.spans import Anchors, SpanModel, Spans, add_anchors
from graphforge_timing.sweep import sweep
from graphforge_timing.triggers import TriggerModel
from graphforge_timing.vertices import Vertices, ranked
from graphforge_timing.windows import PlacementModel, draw_windows


@short_repr
@attrs.frozen(eq=False)
class FittedBursts:
    """A fitted `bursts`.

    Attributes
    ----------
    calendar
        The rate of events at each moment: a trend times a weekly rhythm.
    types
        The combinations of edge labels, and which of them share a calendar.
    degree_classes
        The edges of the bins of degree by which vertices are classed.
    spans
        How long each class of vertex is active, and when.
    counts
        How many events a pair has.
    chains
        The gap, direction and type of a pair's next event.
    placement
        Where a pair's bursts lie in the time for which both its ends are active.
    triggers
        How often a burst follows an event on another pair, and how soon.
    amounts
        The weights of events, or None if the log has none.
    events_on_an_edge, rows_on_an_edge
        The mean numbers of events, and of types of event, on an edge. The first sets the size of a sampled log.
    """

    calendar: Calendar
    types: Types
    degree_classes: np.ndarray
    spans: SpanModel
    counts: CountModel
    chains: ChainModel
    placement: PlacementModel
    triggers: TriggerModel
    amounts: AmountModel | None
    events_on_an_edge: float
    rows_on_an_edge: float

    def sample(self, graph: Graph, duration: float, rng: np.random.Generator, request: Request | None = None) -> Events:
        whole = EdgeStream.of(graph, request)
        pairs = self.pairs(graph, whole.degrees())
        return self.settled(whole, [pairs], duration, rng).events(graph, pairs, rng)

    def prepare(self, stream: EdgeStream, rng: np.random.Generator) -> Prepared:
        degrees, directed = stream.degrees(), stream.vertices.directed
        shards = (pairs_of(edges, np.zeros(len(edges), np.int32), degrees, directed) for edges in stream if len(edges))
        return self.settled(stream, shards, stream.request.duration, rng)

    def pairs(self, graph: Graph, degrees: np.ndarray) -> Pairs:
        """Return the pairs of a sample or of one of its shards."""
        assert graph.rows is not None
        return pairs_of(graph.edges[graph.rows.edge], self.types.of(graph.rows), degrees, graph.directed)

    def settled(
        self, whole: EdgeStream, shards: Iterable[Pairs], duration: float, rng: np.random.Generator
    ) -> Prepared:
        """Settle the vertices of a sample, in one pass over its pairs."""
        degrees = whole.degrees()
        require_memory(32 * len(degrees) * math.ceil(duration), f"a log {duration:g} times as long")
        vertices = ranked(self.degree_classes, degrees, whole.degrees("out"), rng.random(len(degrees)), rng)
        anchors, expected = Anchors.empty(len(degrees)), 0.0
        for pairs in shards:
            add_anchors(anchors, pairs.minor, pairs.major, stream(rng))
            expected += self.counts.expected(pairs, vertices)
        # Repeats make up for a structure with too few edges or too many, so that the log has the size asked for.
        wanted = self.events_on_an_edge * whole.request.n_edges - self.rows_on_an_edge * degrees.sum() / 2
        factor = max(wanted, 0) / expected if expected else 0.0
        spans = map_chunks(lambda _, rng: self.spans.draw(vertices, anchors, degrees, rng), math.ceil(duration), rng)
        clocks = [self.calendar.clock(duration, group) for group in range(len(self.calendar.trend))]
        return Prepared(
            self,
            whole.vertices.directed,
            duration,
            degrees,
            vertices,
            factor,
            spans,
            self.calendar.clock(duration),
            clocks,
        )


@attrs.frozen(eq=False)
class Prepared:
    """The vertices of one sample, on which all its shards agree.

    A longer log is a series of episodes, each with as many events as the real log, and spans of its own. So gaps and
    motifs do not depend on the duration. The last episode is cut short if the duration is not whole.

    Attributes
    ----------
    factor
        Multiplies every pair's repeats.
    spans
        For each episode.
    clock, clocks
        Of all events, and of each group of types.
    """

    model: FittedBursts
    directed: bool
    duration: float
    degrees: np.ndarray
    vertices: Vertices
    factor: float
    spans: list[Spans]
    clock: Clock
    clocks: list[Clock]

    def sample(self, graph: Graph, duration: float, rng: np.random.Generator) -> Events:
        return self.events(graph, self.model.pairs(graph, self.degrees), rng)

    def events(self, graph: Graph, pairs: Pairs, rng: np.random.Generator) -> Events:
        """Return the events of every episode on these pairs, in time order."""
        assert graph.rows is not None
        model, grid = self.model, self.model.calendar.grid
        total = int(graph.n_edges * model.events_on_an_edge * self.duration)
        require_memory(50 * total, f"about {total:,} events")
        episodes = map_chunks(lambda index, rng: self.episode(pairs, index, rng)[:2], len(self.spans), rng)
        row, steps = (np.concatenate(column) for column in zip(*episodes, strict=True))
        del episodes
        row, order = pairs.row[row], stable_order(steps)
        # What lies past the end of the log sorts last. One event stays, however short the log is.
        order = order[: max(np.count_nonzero(steps < self.clock.steps[-1]), 1)]
        row, steps = map_threads(partial(np.take, indices=order), [row, steps])
        del order
        np.minimum(steps, int(self.clock.steps[-1]) - 1, out=steps)
        weights = {}
        if model.amounts is not None:
            groups = model.types.group[model.types.of(graph.rows)]
            weights = model.amounts.draw(graph.rows.weights, groups, row, (grid, steps, self.duration), rng)
        return Events(row, grid.to_ticks(steps), weights)

    def episode(self, pairs: Pairs, index: int, rng: np.random.Generator) -> Timelines:
        """Return the timelines of one episode. Bursts that a short last episode leaves out lie past the log's end."""
        model = self.model
        lines, progress = self._bursts(pairs, index, rng)
        groups = model.types.group[pairs.kind[lines.row[lines.first_event[:-1]]]]
        starts, kept = self._starts(progress, np.diff(lines.first_event), groups, index)
        del progress
        starts -= lines.lengths() // 2
        size = bin_of(model.triggers.sizes, self.degrees)
        sweep(
            pairs, lines, starts, groups, size, model.triggers.tables(), self.directed, model.calendar.grid.n_steps, rng
        )
        lengths, end = lines.lengths(), int(self.clock.steps[-1])
        # Types have calendars of their own, which may have changed the order of a pair's bursts.
        order = np.arange(len(starts)) if len(self.clocks) == 1 else np.lexsort((starts, owners(lines.first_burst)))
        _keep_apart(starts, lengths, lines.first_burst, order, kept, int(model.chains.gaps[-1]), end, stream(rng))
        del order, lengths
        lines.step[:] += np.repeat(starts, np.diff(lines.first_event))
        return lines

    def _bursts(self, pairs: Pairs, index: int, rng: np.random.Generator) -> tuple[Timelines, np.ndarray]:
        """Return an episode's bursts, each starting at step 0, and their progress."""
        model, spans = self.model, self.spans[index]

        def count(which: slice, rng: np.random.Generator) -> np.ndarray:
            return model.counts.draw(pairs.batch(which), self.vertices, model.types, self.factor, rng).astype(np.int32)

        counts = np.concatenate(in_batches(count, pairs, rng))
        windows = draw_windows(pairs, spans, counts, rng)
        lines = model.chains.draw(pairs, windows, counts, rng)
        progress = np.empty(lines.first_burst[-1])

        def place(which: slice, rng: np.random.Generator) -> None:
            some, theirs = pairs.batch(which), windows.batch(which)
            first = lines.first_burst[which.start : which.stop + 1]
            progress[first[0] : first[-1]] = model.placement.draw(some, spans, first - first[0], theirs, rng)

        in_batches(place, pairs, rng)
        return lines, progress

    def _starts(
        self, progress: np.ndarray, sizes: np.ndarray, groups: np.ndarray, index: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """Turn each burst's progress in its episode into a step, by its type's clock. Also say which lie in the log."""
        starts, kept = np.empty(len(progress), np.int64), np.empty(len(progress), bool)
        for group, clock in enumerate(self.clocks):
            members = slice(None) if len(self.clocks) == 1 else np.flatnonzero(groups == group)
            overall = _evened(progress[members], sizes[members])
            overall += index
            overall /= self.duration
            starts[members], kept[members] = np.concatenate(map_rows(clock.step_at, overall)), overall <= 1
        return starts, kept


@kernel
def _keep_apart(
    starts: np.ndarray,
    lengths: np.ndarray,
    first_burst: np.ndarray,
    order: np.ndarray,
    kept: np.ndarray,
    gap: int,
    end: int,
    state: np.ndarray,
) -> None:
    """Part each pair's bursts that overlap by up to `gap`, inside the log. Those not `kept` go to its `end`."""
    for pair in range(len(first_burst) - 1):
        bursts, taken = order[first_burst[pair] : first_burst[pair + 1]], -1
        for burst in bursts:
            if starts[burst] <= taken:
                starts[burst] = taken + 1 + below(state, gap)
            taken = starts[burst] + lengths[burst]
        taken = end
        for burst in bursts[::-1]:
            if not kept[burst]:
                starts[burst] = end
                continue
            if starts[burst] + lengths[burst] >= taken:
                starts[burst] = max(taken - 1 - lengths[burst] - below(state, gap), 0)
            taken = starts[burst]


def _evened(progress: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """Bend the progress of bursts of these sizes smoothly, so that their events are spread evenly over it."""
    n_bins = min(len(progress) // 50 + 1, 256)
    scaled = np.clip(progress, 0, 1 - 1e-12) * n_bins
    bins = scaled.astype(np.int16)
    shares = np.bincount(bins, sizes, n_bins) / max(sizes.sum(), 1)
    scaled -= bins
    scaled *= shares[bins]
    scaled += (np.cumsum(shares) - shares)[bins]
    return np.asarray(np.minimum(scaled, 1, out=scaled))
