"""Where a pair's bursts lie in its window: the part of the log in which both its ends are active."""

from __future__ import annotations

from typing import NamedTuple

import attrs
import numpy as np

from graphforge.toolkit import exponential, kernel, stream, uniform
from graphforge_timing.histograms import EXACT, SHARES, Histograms, bin_of, draw_bin, inside
from graphforge_timing.pairs import Pairs, Timelines, owners
from graphforge_timing.spans import IDLE, LENGTHS, Spans, activity

_CANDIDATES = 4
_BURSTS = np.array([0, 2, 3, 4, 6, 10, 20, 50, 150, np.inf])
# Bins for a long gap over the mean long gap of its pair.
_RELATIVE_GAPS = np.r_[0, np.exp(np.arange(-12, 8, 0.4))]


class Windows(NamedTuple):
    """Each pair's window in progress, and whether the pair has a burst at its very start and at its very end.

    A vertex's span is only as long as its events show, so one of its pairs opens the span and one closes it.
    """

    start: np.ndarray
    length: np.ndarray
    opens: np.ndarray
    closes: np.ndarray

    def batch(self, which: slice) -> Windows:
        """Return the windows of a run of pairs."""
        return Windows(*(column[which] for column in self))

    def length_class(self) -> np.ndarray:
        """Return each window's class in `LENGTHS`."""
        return bin_of(LENGTHS, self.length).astype(np.int8)

    def needs_two_bursts(self) -> np.ndarray:
        """Return which pairs must have a long gap."""
        return np.asarray(self.opens & self.closes & (self.length > 0))


def real_windows(pairs: Pairs, spans: Spans, first: np.ndarray, last: np.ndarray) -> Windows:
    """Return the windows of real pairs, given the progress at each one's first and last burst."""
    start = np.maximum(spans.start[pairs.minor], spans.start[pairs.major])
    end = np.minimum(spans.end[pairs.minor], spans.end[pairs.major])
    return Windows(start, end - start, first == start, last == end)


def draw_windows(pairs: Pairs, spans: Spans, counts: np.ndarray, rng: np.random.Generator) -> Windows:
    """Return the windows of new pairs. Where two spans do not meet, it is the nearest point of the shorter."""
    return Windows(*_draw_windows(pairs.minor, pairs.major, spans, counts, stream(rng)))


@kernel
def _draw_windows(
    minor: np.ndarray, major: np.ndarray, spans: Spans, counts: np.ndarray, state: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    start, end = np.empty(len(minor)), np.empty(len(minor))
    for pair in range(len(minor)):
        a, b = minor[pair], major[pair]
        if spans.end[a] - spans.start[a] > spans.end[b] - spans.start[b]:
            a, b = b, a
        start[pair] = min(max(spans.start[b], spans.start[a]), spans.end[a])
        end[pair] = max(min(spans.end[b], spans.end[a]), spans.start[a])
    free = np.ones(len(minor), np.bool_)
    opens = _choose_pairs(minor, major, spans.start, start, counts, free, state)
    closes = _choose_pairs(minor, major, spans.end, end, counts, (counts > 1) | ~opens, state)
    return start, end - start, opens, closes


@kernel
def _choose_pairs(
    minor: np.ndarray,
    major: np.ndarray,
    of_vertex: np.ndarray,
    of_pair: np.ndarray,
    counts: np.ndarray,
    free: np.ndarray,
    state: np.ndarray,
) -> np.ndarray:
    """Mark for each vertex one free pair whose window has a bound where its span has. Busy pairs are likelier."""
    winner, best = np.full(len(of_vertex), -1, np.int32), np.full(len(of_vertex), np.inf)
    for pair in range(len(minor)):
        for vertex in (minor[pair], major[pair]):
            if free[pair] and of_pair[pair] == of_vertex[vertex]:
                wait = exponential(state) / np.sqrt(counts[pair])
                if wait < best[vertex]:
                    winner[vertex], best[vertex] = pair, wait
    chosen = np.zeros(len(minor), np.bool_)
    for won in winner:
        if won >= 0:
            chosen[won] = True
    return chosen


@attrs.frozen(eq=False)
class PlacementModel:
    """The bursts of a pair, in progress. Each histogram is by class of the number of bursts and of window length.

    Attributes
    ----------
    lives
        From the first burst to the last, as a share of the window.
    starts
        The first burst, as a share of the room that the life leaves in the window.
    gaps
        From one burst to the next, over the pair's mean.
    """

    lives: Histograms
    starts: Histograms
    gaps: Histograms

    @classmethod
    def fit(cls, lines: Timelines, progress: np.ndarray, windows: Windows) -> PlacementModel:
        """Learn from the progress at each real burst, leaving out what opening or closing a span decides."""
        bursts, first = np.diff(lines.first_burst), progress[lines.first_burst[:-1]]
        life = progress[lines.first_burst[1:] - 1] - first
        keys = [(bin_of(_BURSTS, bursts), len(_BURSTS) - 1), (windows.length_class(), len(LENGTHS) - 1)]

        def histograms(values: np.ndarray, edges: np.ndarray, pairs: np.ndarray) -> Histograms:
            return Histograms.fit(values, edges, [(key[pairs], size) for key, size in keys])

        lasting = np.flatnonzero((bursts > 1) & ~(windows.opens & windows.closes))
        loose = np.flatnonzero(~windows.opens & ~windows.closes)
        pair = owners(lines.first_burst)
        later = np.flatnonzero((np.diff(pair, prepend=-1) == 0) & (bursts[pair] > 2))
        mean_gap = np.maximum(life / np.maximum(bursts - 1, 1), EXACT)
        return cls(
            histograms(life[lasting] / windows.length[lasting], SHARES, lasting),
            histograms((first - windows.start)[loose] / (windows.length - life)[loose], SHARES, loose),
            histograms((progress[later] - progress[later - 1]) / mean_gap[pair[later]], _RELATIVE_GAPS, pair[later]),
        )

    def draw(
        self, pairs: Pairs, spans: Spans, first_burst: np.ndarray, windows: Windows, rng: np.random.Generator
    ) -> np.ndarray:
        """Return the progress at each burst, given where each pair's bursts begin."""
        classes = bin_of(_BURSTS, np.diff(first_burst)) * (len(LENGTHS) - 1) + windows.length_class()
        tables = self.lives.below, self.starts.below, self.gaps.below
        return _place_bursts(pairs, spans, first_burst, windows, classes, tables, stream(rng))


@kernel
def _place_bursts(
    pairs: Pairs,
    spans: Spans,
    first_burst: np.ndarray,
    windows: Windows,
    classes: np.ndarray,
    tables: tuple[np.ndarray, np.ndarray, np.ndarray],
    state: np.ndarray,
) -> np.ndarray:
    lives, starts, gaps = tables
    progress = np.zeros(first_burst[-1])
    for pair in range(len(classes)):
        first, stop, life = first_burst[pair], first_burst[pair + 1], 0.0
        if stop - first > 1:
            life = windows.length[pair]
            if not (windows.opens[pair] and windows.closes[pair]):
                life *= inside(SHARES, draw_bin(lives, classes[pair], state), state)
        start, room = windows.start[pair], windows.length[pair] - life
        if windows.closes[pair] and not windows.opens[pair]:
            start += room
        elif room > 0 and not windows.opens[pair]:
            # Choose among a few starts, in proportion to the activity of both ends.
            total = 0.0
            for _ in range(_CANDIDATES):
                at = windows.start[pair] + room * inside(SHARES, draw_bin(starts, classes[pair], state), state)
                weight = IDLE + activity(spans, pairs.minor[pair], at, at + life)
                weight *= IDLE + activity(spans, pairs.major[pair], at, at + life)
                total += weight
                if uniform(state) * total <= weight:
                    start = at
        for burst in range(first + 1, stop):
            progress[burst] = progress[burst - 1] + inside(_RELATIVE_GAPS, draw_bin(gaps, classes[pair], state), state)
        stretch = life / max(progress[stop - 1], 1e-300)
        for burst in range(first, stop):
            progress[burst] = start + stretch * progress[burst]
    return progress
