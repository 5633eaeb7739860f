"""What follows each event on a pair: a short gap or a long one, a reply or not, the same type or another."""

from __future__ import annotations

from typing import NamedTuple

import attrs
import numpy as np

from graphforge import InputError
from graphforge.toolkit import below, inline, kernel, stream, uniform
from graphforge_timing.histograms import (
    Key,
    bin_of,
    cumulative,
    draw_bin,
    inside,
    joint,
    read_only,
    smoothed,
    tally,
    whole_bins,
)
from graphforge_timing.pairs import MUTUAL, Pairs, Timelines, in_batches, owners
from graphforge_timing.spans import LENGTHS
from graphforge_timing.windows import Windows

_COUNTS = np.array([0, 3, 4, 6, 10, 20, 50, 150, 500, np.inf])
# What came before a gap: nothing, a long gap, or a short gap in the lower or the upper half of the short ones.
_NOTHING, _LONG, _LOWER, _UPPER = range(4)
_HISTORIES = 4


class _Events(NamedTuple):
    """For each event: its row, its steps since its burst began, and whether it begins one."""

    row: np.ndarray
    step: np.ndarray
    begins: np.ndarray


class _Tables(NamedTuple):
    gaps: np.ndarray
    outcomes: np.ndarray
    median: float
    type_weights: np.ndarray
    keeps_type: float


@attrs.frozen(eq=False)
class ChainModel:
    """A Markov chain along each pair's events.

    Attributes
    ----------
    gaps
        The edges of the bins of short gaps, in steps. One more bin stands for every long gap.
    outcomes
        The chance of each bin, without and with a change of direction: by the length of the pair's window, whether
        it is mutual, its number of events, and the gap before.
    median
        Of the short gaps.
    type_weights
        A pair's events choose among its rows in proportion to these.
    keeps_type
        The chance that an event after a short gap makes no such choice, and has the type of the one before.
    """

    gaps: np.ndarray
    outcomes: np.ndarray
    median: float
    type_weights: np.ndarray
    keeps_type: float

    @classmethod
    def fit(cls, pairs: Pairs, lines: Timelines, windows: Windows, short: int, type_weights: np.ndarray) -> ChainModel:
        """Learn from the real timelines."""
        edges = whole_bins(short, 1.5)
        counts, pair, follows, outcome = _outcomes(pairs, lines, edges)
        gap = np.diff(lines.step, prepend=0)
        is_short = follows & (gap <= short)
        median = float(np.median(gap[is_short])) if is_short.any() else 0.0
        history = np.select([~follows, ~is_short, gap <= median], [_NOTHING, _LONG, _LOWER], _UPPER)
        retyped = np.diff(pairs.kind[lines.row], prepend=0) != 0
        keys = [(key[pair], size) for key, size in _keys(pairs, windows, counts)]
        keys += [(np.roll(history, 1), _HISTORIES), (outcome, 2 * len(edges))]
        outcomes = smoothed(tally([(key[follows], size) for key, size in keys]))
        # Types change across long gaps by free choice, and across short ones less often.
        has_choice = np.diff(pairs.first)[pair] > 1
        rates = [
            (retyped[mask].sum() + 1) / (mask.sum() + 1)
            for mask in (has_choice & is_short, has_choice & follows & ~is_short)
        ]
        return cls(edges, outcomes.astype(np.float32), median, type_weights, max(0.0, float(1 - rates[0] / rates[1])))

    def apparent_outcomes(self, pairs: Pairs, lines: Timelines) -> np.ndarray:
        """Return the shares of the outcomes in finished timelines, by mutuality and count. Rare ones are inflated."""
        counts, pair, follows, outcome = _outcomes(pairs, lines, self.gaps)
        keys = [(key[pair[follows]], size) for key, size in _kinds(pairs, counts)]
        seen = tally([*keys, (outcome[follows], self.outcomes.shape[-1])]) + 10
        return np.asarray(seen / seen.sum(axis=-1, keepdims=True))

    def scaled(self, outcomes: np.ndarray, types: np.ndarray) -> ChainModel:
        """Return the model with a factor on each of the `apparent_outcomes`, and on each type's weight."""
        odds = self.outcomes * outcomes[:, :, None, :]
        shares = (odds / odds.sum(axis=-1, keepdims=True)).astype(np.float32)
        return attrs.evolve(self, outcomes=shares, type_weights=self.type_weights * types)

    def draw(self, pairs: Pairs, windows: Windows, counts: np.ndarray, rng: np.random.Generator) -> Timelines:
        """Return timelines in which every burst starts at step 0."""
        outcomes = cumulative(self.outcomes.astype(float))
        tables = _Tables(read_only(self.gaps), outcomes, self.median, read_only(self.type_weights), self.keeps_type)
        first = np.r_[0, np.cumsum(counts)]
        if first[-1] >= 2**31:
            raise InputError(f"{first[-1]:,} events are too many to make at once; write shards instead")
        events = _Events(np.empty(first[-1], np.int32), np.zeros(first[-1], np.int64), np.ones(first[-1] + 1, bool))

        def run(which: slice, rng: np.random.Generator) -> None:
            some, theirs, bounds = pairs.batch(which), windows.batch(which), first[which.start : which.stop + 1]
            classes = joint(_keys(some, theirs, counts[which]))
            _run_chains(some, bounds, classes, theirs.needs_two_bursts(), tables, events, stream(rng))
            events.row[bounds[0] : bounds[-1]] += pairs.first[which.start]

        in_batches(run, pairs, rng)
        first_burst = np.cumsum(events.begins, dtype=np.int32)[first] - 1
        return Timelines(events.row, events.step, np.flatnonzero(events.begins).astype(np.int32), first_burst)


def _kinds(pairs: Pairs, counts: np.ndarray) -> list[Key]:
    return [((pairs.directions == MUTUAL).astype(np.int8), 2), (bin_of(_COUNTS, counts), len(_COUNTS) - 1)]


def _keys(pairs: Pairs, windows: Windows, counts: np.ndarray) -> list[Key]:
    return [(windows.length_class(), len(LENGTHS) - 1), *_kinds(pairs, counts)]


def _outcomes(
    pairs: Pairs, lines: Timelines, gaps: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Return each pair's count; and each event's pair, whether it follows another there, and as which outcome."""
    first = lines.first_event[lines.first_burst]
    pair, turns = owners(first), np.diff(pairs.direction[lines.row], prepend=0) != 0
    gap_bin = np.searchsorted(gaps[1:], np.abs(np.diff(lines.step, prepend=0)), side="right")
    return np.diff(first), pair, np.diff(pair, prepend=-1) == 0, 2 * gap_bin + turns


@kernel
def _run_chains(
    pairs: Pairs,
    first: np.ndarray,
    classes: np.ndarray,
    needs_two: np.ndarray,
    tables: _Tables,
    events: _Events,
    state: np.ndarray,
) -> None:
    row, step, begins = events
    uses, long_bin = np.zeros(len(pairs.row), np.int32), len(tables.gaps) - 1
    for pair in range(len(classes)):
        start, stop = first[pair], first[pair + 1]
        history, bursts, direction, kept = _NOTHING, 1, MUTUAL, -1
        for event in range(start, stop):
            if event > start:
                gap_bin, turns = divmod(draw_bin(tables.outcomes, classes[pair] * _HISTORIES + history, state), 2)
                if gap_bin == long_bin or (needs_two[pair] and bursts == 1 and event == stop - 1):
                    history, bursts = _LONG, bursts + 1
                else:
                    gap = int(inside(tables.gaps, gap_bin, state))
                    history = _LOWER if gap <= tables.median else _UPPER
                    step[event], begins[event] = step[event - 1] + gap, False
                direction = pairs.direction[row[event - 1]]
                if turns and pairs.directions[pair] == MUTUAL:
                    direction = MUTUAL - direction
                kept = pairs.kind[row[event - 1]] if history != _LONG and uniform(state) < tables.keeps_type else -1
            row[event] = _choose_row(pairs, pair, direction, kept, tables.type_weights, state)
            uses[row[event]] += 1
        _use_every_row(row, begins, start, stop, pairs, pair, uses, state)


@inline
def _choose_row(pairs: Pairs, pair: int, directions: int, kept: int, weights: np.ndarray, state: np.ndarray) -> int:
    """Choose one of a pair's rows in these directions: that of the type `kept`, or else one by weight."""
    chosen, total = pairs.first[pair], 0.0
    if pairs.first[pair + 1] == chosen + 1:
        return int(chosen)
    for row in range(pairs.first[pair], pairs.first[pair + 1]):
        if pairs.direction[row] & directions:
            if pairs.kind[row] == kept:
                return row
            weight = weights[pairs.kind[row]]
            total += weight
            if uniform(state) * total <= weight:
                chosen = row
    return int(chosen)


@inline
def _use_every_row(
    row: np.ndarray,
    begins: np.ndarray,
    start: int,
    stop: int,
    pairs: Pairs,
    pair: int,
    uses: np.ndarray,
    state: np.ndarray,
) -> None:
    """Give each row of a pair that has no event one from a row that has several: if it can, a burst of its own."""
    for wanting in range(pairs.first[pair], pairs.first[pair + 1]):
        tries = 0
        while uses[wanting] == 0:
            event, tries = start + below(state, stop - start), tries + 1
            alone = begins[event] and (event + 1 == stop or begins[event + 1])
            if uses[row[event]] > 1 and (alone or tries > 20):
                uses[row[event]] -= 1
                row[event], uses[wanting] = wanting, 1
