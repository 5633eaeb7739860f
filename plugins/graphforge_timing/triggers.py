"""Bursts that are set off by an event on another pair: forwards, sessions, and one message to many.

A sweep through time moves some bursts back to just after the latest event at one of their ends. That changes which
events lie close together, and hardly changes the calendar, the spans or the long gaps.
"""

from __future__ import annotations

from typing import NamedTuple

import attrs
import numpy as np

from graphforge.toolkit import below, inline, kernel, stream, uniform
from graphforge_timing.histograms import bin_of, cumulative, draw_bin, inside, smoothed, tally, whole_bins
from graphforge_timing.pairs import OUTWARD, Pairs, Timelines, at_vertices, order_of, owners, vertex_bounds

# A cause is three bits: the earlier event was at the burst's target (not its source); that vertex received it (did
# not send it); and the earlier event's burst is still going on.
_AT_TARGET, _RECEIVED, _DURING = 4, 2, 1
_CAUSES = 8
# Vertices fall into classes of degree that each hold about the same number of events.
_SIZES = 4
# A source's streak is how many of its bursts in a row followed something that it sent itself.
_STREAKS = 4
# Bins for the number of targets that one message has.
AUDIENCES = whole_bins(10_000, 1.5)[1:]
# The share of the log by which any burst may be moved, and of a vertex's span by which its first or last one may.
_SLACK, _GIVE = 0.01, 0.05
_NEVER = -(2**62)


class _Limits(NamedTuple):
    """What a sweep needs to know besides the timelines.

    Attributes
    ----------
    size
        Each vertex's class of degree.
    spans
        For each vertex: the steps of its first and last burst, and by how many those may be moved.
    slack
        The most steps by which any burst may be moved, and for which a message waits for its targets.
    """

    directed: bool
    size: np.ndarray
    spans: np.ndarray
    slack: int


@attrs.frozen(eq=False)
class TriggerModel:
    """The odds that a burst has each cause, against its having none.

    Attributes
    ----------
    sizes, delays
        The edges of the classes of degree, and of the bins of the steps from a cause to its burst.
    odds
        By the source's streak, the sizes of source and target, and whether the burst is its pair's first; then by
        cause and delay.
    audiences
        By the size of the source: the chance of each bin in `AUDIENCES`, for a burst that is not part of a message yet.
    """

    sizes: np.ndarray
    delays: np.ndarray
    odds: np.ndarray
    audiences: np.ndarray

    @classmethod
    def untriggered(cls, degrees: np.ndarray, events: np.ndarray, short: int) -> TriggerModel:
        """Return the model that moves nothing, given the degree and the bursts of each real vertex."""
        cuts = np.quantile(degrees, np.arange(1, _SIZES) / _SIZES, weights=events, method="inverted_cdf")
        delays = whole_bins(short, 2.0)
        odds = np.zeros((_STREAKS, _SIZES, _SIZES, 2, _CAUSES, len(delays) - 1))
        return cls(np.r_[0, cuts + 0.5, np.inf], delays, odds, np.tile(np.eye(1, len(AUDIENCES) - 1), (_SIZES, 1)))

    def apparent_audiences(self, pairs: Pairs, lines: Timelines, degrees: np.ndarray) -> np.ndarray:
        """Count the messages in each bin of `AUDIENCES`. A message is the bursts that one source starts in one step."""
        pair, first = owners(lines.first_burst), lines.first_event[:-1]
        source = np.where(pairs.direction[lines.row[first]] == OUTWARD, pairs.minor[pair], pairs.major[pair])
        order = np.lexsort((lines.step[first], source))
        source, step = source[order], lines.step[first][order]
        begins = np.flatnonzero(np.r_[True, (np.diff(source) != 0) | (np.diff(step) != 0), True])
        size = bin_of(self.sizes, degrees[source[begins[:-1]]])
        return tally([(size, _SIZES), (bin_of(AUDIENCES, np.diff(begins)), len(AUDIENCES) - 1)])

    def with_audiences(self, real: np.ndarray, sampled: np.ndarray, gain: float) -> TriggerModel:
        """Return a model whose samples have more nearly the `real` apparent audiences than those from this one."""
        if not self.audiences[:, 1:].any():
            return attrs.evolve(self, audiences=smoothed(real, 1.0))
        audiences = self.audiences * np.clip((real + 2) / (sampled + 2), 0.5, 2) ** gain
        return attrs.evolve(self, audiences=audiences / audiences.sum(axis=1, keepdims=True))

    def apparent_odds(self, pairs: Pairs, lines: Timelines, degrees: np.ndarray, directed: bool) -> np.ndarray:
        """Return the odds that finished timelines show, if the latest event at either end is taken for the cause."""
        counts = np.zeros((*self.odds.shape[:-2], _CAUSES * self.odds.shape[-1] + 1))
        order, size = order_of(lines.step), bin_of(self.sizes, degrees)
        _count_causes(
            pairs,
            lines,
            owners(lines.first_event),
            owners(lines.first_burst),
            order,
            size,
            directed,
            self.delays,
            counts,
        )
        shares = smoothed(counts, 20.0)
        return np.asarray(shares[..., :-1] / (shares[..., -1:] + 0.01)).reshape(self.odds.shape)

    def with_odds(self, real: np.ndarray, sampled: np.ndarray, gain: float) -> TriggerModel:
        """Return a model whose samples are nearer to the `real` apparent odds than those `sampled` from this one.

        Chance puts some events close together, and some bursts have no cause within reach, so the odds to draw with
        are not the apparent ones.
        """
        if not self.odds.any():
            return attrs.evolve(self, odds=np.maximum(real - sampled, 0.1 * real))
        factor = np.clip((real + 1e-3) / (sampled + 1e-3), 0.4, 2.5) ** gain
        return attrs.evolve(self, odds=np.minimum(self.odds * factor, 100 * real))

    def apply(
        self,
        pairs: Pairs,
        lines: Timelines,
        starts: np.ndarray,
        degrees: np.ndarray,
        directed: bool,
        n_steps: int,
        rng: np.random.Generator,
    ) -> None:
        """Move some of the `starts` of bursts, in place. The timelines count steps from the start of each burst."""
        begin, end = vertex_bounds(pairs, lines, starts, len(degrees))
        give = (_GIVE * (end - begin)).astype(np.int64) + int(self.delays[-1])
        # A vertex with a single burst has no span to keep.
        give[at_vertices(pairs, np.diff(lines.first_burst), len(degrees)) == 1] = n_steps
        size = bin_of(self.sizes, degrees).astype(np.int8)
        limits = _Limits(directed, size, np.column_stack([begin, end, give]), int(_SLACK * n_steps))
        odds = self.odds.sum(axis=-1).reshape(-1, _CAUSES)
        tables = _Tables(odds, cumulative(self.odds), self.delays, cumulative(self.audiences))
        _sweep(pairs, lines, owners(lines.first_burst), order_of(starts), starts, limits, tables, stream(rng))


class _Tables(NamedTuple):
    odds: np.ndarray
    delay_table: np.ndarray
    delays: np.ndarray
    audiences: np.ndarray


@inline
def _ends(pairs: Pairs, pair: int, row: int) -> tuple[int, int]:
    """Return a row's source and target."""
    if pairs.direction[row] == OUTWARD:
        return pairs.minor[pair], pairs.major[pair]
    return pairs.major[pair], pairs.minor[pair]


@inline
def _lengthened(streak: int, cause: int) -> int:
    """Return a source's streak after a burst with this cause, which is `_CAUSES` if it had none."""
    return min(streak + 1, _STREAKS - 1) if cause <= _DURING else 0


@kernel
def _count_causes(
    pairs: Pairs,
    lines: Timelines,
    burst_of: np.ndarray,
    pair_of: np.ndarray,
    order: np.ndarray,
    size: np.ndarray,
    directed: bool,
    delays: np.ndarray,
    counts: np.ndarray,
) -> None:
    """Count each burst under its apparent cause and delay, or in the last place if it has none."""
    latest, latest_cause = np.full(len(size), _NEVER), np.zeros(len(size), np.int8)
    streak = np.zeros(len(size), np.int8)
    for event in order:
        burst, now = burst_of[event], lines.step[event]
        pair = pair_of[burst]
        source, target = _ends(pairs, pair, lines.row[event])
        if event == lines.first_event[burst]:
            nearer = target if latest[target] > latest[source] else source
            outcome = counts.shape[-1] - 1
            if now - latest[nearer] < delays[-1]:
                cause, delay_bin = latest_cause[nearer] + (_AT_TARGET if nearer == target else 0), 0
                while delays[delay_bin + 1] <= now - latest[nearer]:
                    delay_bin += 1
                outcome = cause * (len(delays) - 1) + delay_bin
            counts[streak[source], size[source], size[target], int(burst == lines.first_burst[pair]), outcome] += 1
            streak[source] = _lengthened(streak[source], outcome // (len(delays) - 1))
        during = _DURING if event + 1 < lines.first_event[burst + 1] else 0
        latest[source], latest[target] = now, now
        latest_cause[source], latest_cause[target] = during, during + (_RECEIVED if directed else 0)


@inline
def _reach(limits: _Limits, vertex: int, start: int) -> int:
    """Return the earliest step to which a vertex's burst may be moved back."""
    first, last, give = limits.spans[vertex]
    return int(max(start - limits.slack, (last if start == last else first) - give))


@inline
def _draw_cause(
    latest: np.ndarray, source: int, target: int, low: int, high: int, odds: np.ndarray, state: np.ndarray
) -> tuple[int, int]:
    """Return a cause whose step lies from `low` to `high`, and that step; or `_CAUSES` for none."""
    chosen, after, total = _CAUSES, 0, 1.0
    for cause in range(_CAUSES):
        step = latest[target if cause & _AT_TARGET else source, cause % _AT_TARGET]
        if low <= step <= high:
            total += odds[cause]
            if uniform(state) * total < odds[cause]:
                chosen, after = cause, step
    return chosen, after


@kernel
def _sweep(
    pairs: Pairs,
    lines: Timelines,
    pair_of: np.ndarray,
    order: np.ndarray,
    starts: np.ndarray,
    limits: _Limits,
    tables: _Tables,
    state: np.ndarray,
) -> None:
    """Visit the bursts in time order. Each draws among no cause and the causes that are within its reach."""
    # For each vertex, and each cause but for its first bit: the step of the latest such event.
    latest = np.full((len(limits.size), _AT_TARGET), _NEVER)
    short, streak = int(tables.delays[-1]), np.zeros(len(limits.size), np.int8)
    # For each vertex: the step of its open message, and how many more targets that wants.
    message, wanted = np.full(len(limits.size), _NEVER), np.zeros(len(limits.size), np.int32)
    for burst in order:
        pair, first, stop = pair_of[burst], lines.first_event[burst], lines.first_event[burst + 1]
        source, target = _ends(pairs, pair, lines.row[first])
        is_first = burst == lines.first_burst[pair]
        reach = max(_reach(limits, source, starts[burst]), _reach(limits, target, starts[burst]))
        if not is_first:
            reach = max(reach, starts[burst - 1] + lines.step[first - 1] + short)
        row = ((streak[source] * _SIZES + limits.size[source]) * _SIZES + limits.size[target]) * 2 + is_first
        limit = starts[burst] + limits.slack
        if wanted[source] > 0 and reach <= message[source] <= limit:
            starts[burst], chosen = message[source], 0
            wanted[source] -= 1
        else:
            chosen, after = _draw_cause(latest, source, target, reach, limit, tables.odds[row], state)
            if chosen < _CAUSES:
                delay_bin = draw_bin(tables.delay_table, row * _CAUSES + chosen, state)
                starts[burst] = after + int(inside(tables.delays, delay_bin, state))
            if wanted[source] == 0 or message[source] < starts[burst] - limits.slack:
                audience = inside(AUDIENCES, draw_bin(tables.audiences, limits.size[source], state), state)
                message[source], wanted[source] = starts[burst], int(audience) - 1
        streak[source] = _lengthened(streak[source], chosen)
        # Later bursts may follow this one's last event, or break in after a random earlier one.
        for during in range(2 if stop - first > 1 else 1):
            event = first + below(state, stop - first - 1) if during else stop - 1
            source, target = _ends(pairs, pair, lines.row[event])
            step, role = starts[burst] + lines.step[event], _RECEIVED if limits.directed else 0
            latest[source, during] = max(latest[source, during], step)
            latest[target, role + during] = max(latest[target, role + during], step)
