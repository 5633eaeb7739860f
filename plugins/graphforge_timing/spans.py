"""The span of the log for which each vertex is active, and the core of it in which the vertex is busiest."""

from __future__ import annotations

from typing import NamedTuple

import attrs
import numpy as np
from scipy.special import expit, logit, ndtr

from graphforge.toolkit import below, inline, kernel, stable_order, stream, uniform
from graphforge_timing.histograms import EXACT, SHARES, Histograms, Key, bin_of, draw_bin, inside, joint, ranks_within
from graphforge_timing.pairs import Pairs, Timelines, owners
from graphforge_timing.vertices import ROLES, SMALLEST_CLASS, Vertices

# Classes of the length of a span, as a share of the log.
LENGTHS = np.array([0, EXACT, 1e-4, 1e-3, 0.01, 0.05, 0.2, 0.5, 0.8, 1])
_MOST_LEVELS = 8
# The neighbours with whom a vertex tries to be active, and the starts among which it chooses.
_ANCHORS, _CANDIDATES = 8, 16
# A span shorter than this is placed by its neighbours alone.
_BRIEF = 0.1
# With fewer bursts than this, a vertex shows no core.
_BURSTS_FOR_A_CORE = 6
_LOAD_BINS = 32
_BLUR = 0.002
# The share of a vertex's bursts that its core has on top of its part of the span's.
_IN_CORE = 0.5
# How strongly a long span avoids a crowded part of the log: the power of the crowding.
_REPEL = 3
# Added to an activity, so that no place is ruled out.
IDLE = 0.02


class Spans(NamedTuple):
    """In progress: each vertex's first and last burst, and its core, the shortest stretch with half of its bursts."""

    start: np.ndarray
    end: np.ndarray
    core_start: np.ndarray
    core_end: np.ndarray


def real_spans(pairs: Pairs, lines: Timelines, progress: np.ndarray, n_nodes: int) -> Spans:
    """Return the spans that bursts at this progress show. A vertex with none ends before it starts."""
    pair = owners(lines.first_burst)
    vertex, when = np.r_[pairs.minor[pair], pairs.major[pair]], np.tile(progress, 2)
    order = np.lexsort((when, vertex))
    vertex, when = vertex[order], when[order]
    active, first, counts = np.unique(vertex, return_index=True, return_counts=True)
    last, half = first + counts - 1, np.repeat(counts // 2, counts)
    ahead = np.arange(len(when)) + half
    widths = np.where(ahead <= np.repeat(last, counts), when.take(ahead, mode="clip") - when, np.inf)
    best, has_core = np.lexsort((widths, vertex))[first], counts >= _BURSTS_FOR_A_CORE
    spans = Spans(np.ones(n_nodes), np.zeros(n_nodes), np.ones(n_nodes), np.zeros(n_nodes))
    spans.start[active], spans.end[active] = when[first], when[last]
    spans.core_start[active] = when[np.where(has_core, best, first)]
    spans.core_end[active] = when[np.where(has_core, ahead[best], last)]
    return spans


class Anchors(NamedTuple):
    """A random few of each vertex's neighbours of higher degree, and how many it has in all."""

    chosen: np.ndarray
    seen: np.ndarray

    @classmethod
    def empty(cls, n_nodes: int) -> Anchors:
        """Return anchors for `add_anchors` to fill."""
        return cls(np.zeros((n_nodes, _ANCHORS), np.int32), np.zeros(n_nodes, np.int32))


@kernel
def add_anchors(anchors: Anchors, minor: np.ndarray, major: np.ndarray, state: np.ndarray) -> None:
    """Offer each pair's major end to its minor end, by reservoir sampling."""
    for pair in range(len(minor)):
        vertex = minor[pair]
        seen = anchors.seen[vertex]
        anchor = seen if seen < _ANCHORS else below(state, seen + 1)
        if anchor < _ANCHORS:
            anchors.chosen[vertex, anchor] = major[pair]
        anchors.seen[vertex] += 1


@attrs.frozen(eq=False)
class SpanModel:
    """Spans, in progress.

    Attributes
    ----------
    levels
        For each degree class and role, the number of levels into which its vertices' ranks are cut.
    lengths
        By degree class, role and level.
    starts
        By class of length: the start, as a share of the room that the length leaves.
    core_lengths, core_starts
        The same for the core inside its span, by degree class and class of the span's length.
    """

    levels: np.ndarray
    lengths: Histograms
    starts: Histograms
    core_lengths: Histograms
    core_starts: Histograms

    @classmethod
    def fit(cls, vertices: Vertices, spans: Spans, n_classes: int) -> SpanModel:
        """Learn from the real vertices that have events."""
        active = spans.end >= spans.start
        vertices = Vertices(*(column[active] for column in vertices))
        start, end, core_start, core_end = (column[active] for column in spans)
        length, core = end - start, core_end - core_start
        sizes = np.zeros((n_classes, ROLES), np.int64)
        np.add.at(sizes, (vertices.degree_class, vertices.role), 1)
        levels = np.clip(sizes // SMALLEST_CLASS, 1, _MOST_LEVELS)
        by_length = (bin_of(LENGTHS, length), len(LENGTHS) - 1)
        by_both = [(vertices.degree_class, n_classes), by_length]
        return cls(
            levels,
            Histograms.fit(length, SHARES, _keys(vertices, levels)),
            Histograms.fit(start / np.maximum(1 - length, EXACT), SHARES, [by_length]),
            Histograms.fit((core + EXACT) / (length + EXACT), SHARES, by_both),
            Histograms.fit((core_start - start) / np.maximum(length - core, EXACT), SHARES, by_both),
        )

    def corrected(self, lengths: np.ndarray, real: np.ndarray, sampled: np.ndarray, gain: float) -> SpanModel:
        """Return a model with shorter spans where the `sampled` lifetimes exceed the `real` ones, and the reverse.

        A vertex outlives its span when a neighbour's does not meet it. `lengths` are those of the real spans.
        """
        ranks = np.searchsorted(np.sort(lengths), SHARES[2:-2]) / len(lengths)
        ratio = (np.quantile(real, ranks) + 1) / (np.quantile(sampled, ranks) + 1)
        edges = np.sort(expit(logit(self.lengths.edges[2:-2]) + gain / 2 * np.log(ratio.clip(0.5, 2))))
        return attrs.evolve(self, lengths=attrs.evolve(self.lengths, edges=np.r_[SHARES[:2], edges, SHARES[-2:]]))

    def draw(self, vertices: Vertices, anchors: Anchors, degrees: np.ndarray, rng: np.random.Generator) -> Spans:
        """Draw each span's shape, then place them from the highest degree down, each where its neighbours are busy."""
        classes, count = joint(_keys(vertices, self.levels)), len(degrees)
        length = self.lengths.at(classes, ranks_within(classes, rng.random(count), rng))
        length[length <= EXACT] = 0
        length_class = bin_of(LENGTHS, length)
        classes = joint([(vertices.degree_class, len(self.levels)), (length_class, len(LENGTHS) - 1)])
        core = length * self.core_lengths.at(classes, rng.random(count))
        lead = (length - core) * self.core_starts.at(classes, rng.random(count))
        spans = Spans(np.zeros(count), length, lead, lead + core)
        order = stable_order(degrees)[::-1].copy()
        _place(spans, order, degrees, length_class, anchors, self.starts.below, stream(rng))
        return spans


def _keys(vertices: Vertices, levels: np.ndarray) -> list[Key]:
    level = (ndtr(vertices.busyness) * levels[vertices.degree_class, vertices.role]).astype(np.int8)
    return [(vertices.degree_class, len(levels)), (vertices.role, ROLES), (level, _MOST_LEVELS)]


@inline
def _share_inside(start: float, end: float, low: float, high: float) -> float:
    """Return the share of the stretch from `start` to `end` that lies between `low` and `high`."""
    return max(min(end + 1e-9, high) - max(start, low), 0.0) / (end + 1e-9 - start)


@inline
def _share_between(spans: Spans, vertex: int, low: float, high: float) -> float:
    """Return the share of a vertex's bursts that lie from `low` to `high`."""
    in_span = _share_inside(spans.start[vertex], spans.end[vertex], low, high)
    in_core = _share_inside(spans.core_start[vertex], spans.core_end[vertex], low, high)
    return in_span * (1 - _IN_CORE) + in_core * _IN_CORE


@inline
def activity(spans: Spans, vertex: int, low: float, high: float) -> float:
    """Return a vertex's mean density of bursts from `low` to `high`, a stretch that is first widened a little."""
    return _share_between(spans, vertex, low - _BLUR, high + _BLUR) / (high - low + 2 * _BLUR)


@inline
def _active_moment(spans: Spans, vertex: int, state: np.ndarray) -> float:
    """Draw from a vertex's density of bursts."""
    if uniform(state) < _IN_CORE:
        return float(spans.core_start[vertex] + uniform(state) * (spans.core_end[vertex] - spans.core_start[vertex]))
    return float(spans.start[vertex] + uniform(state) * (spans.end[vertex] - spans.start[vertex]))


@kernel
def _place(
    spans: Spans,
    order: np.ndarray,
    degrees: np.ndarray,
    length_class: np.ndarray,
    anchors: Anchors,
    start_table: np.ndarray,
    state: np.ndarray,
) -> None:
    """Shift spans that start at 0. Each chooses among candidate starts in proportion to its anchors' activity there.

    That alone would crowd everyone around the first hub. So activity counts relative to the load, which is that of all
    the long spans placed so far.
    """
    load = np.arange(_LOAD_BINS + 1) * (degrees[order[0]] / _LOAD_BINS)  # Before each bin's edge.
    for vertex in order:
        length, n_anchors = spans.end[vertex], min(anchors.seen[vertex], _ANCHORS)
        follows = n_anchors > 0 and length < _BRIEF
        chosen, total = 0.0, 0.0
        for _ in range(min(4 * n_anchors - 3, _CANDIDATES) if follows else _CANDIDATES):
            leader = below(state, n_anchors) if follows else -1
            if follows:
                meeting = _active_moment(spans, anchors.chosen[vertex, leader], state)
                start = meeting - _active_moment(spans, vertex, state)
                start = min(abs(start), 2 * (1 - length) - start)  # Reflected at the ends of the log.
            else:
                start = inside(SHARES, draw_bin(start_table, length_class[vertex], state), state) * (1 - length)
            low, high = start + spans.core_start[vertex], start + spans.core_end[vertex]
            first, last = min(int(low * _LOAD_BINS), _LOAD_BINS - 1), min(int(high * _LOAD_BINS), _LOAD_BINS - 1)
            crowding = (load[last + 1] - load[first]) / (last + 1 - first) * _LOAD_BINS / load[-1]
            weight = 1.0 if follows else 1 / crowding**_REPEL
            for anchor in range(n_anchors):
                if anchor != leader:
                    weight *= IDLE + activity(spans, anchors.chosen[vertex, anchor], low, high) / crowding
            total += weight
            if uniform(state) * total <= weight:
                chosen = start
        spans.start[vertex] += chosen
        spans.end[vertex] += chosen
        spans.core_start[vertex] += chosen
        spans.core_end[vertex] += chosen
        if not follows:
            for edge in range(1, _LOAD_BINS + 1):
                load[edge] += degrees[vertex] * _share_between(spans, vertex, 0.0, edge / _LOAD_BINS)
