"""Bursts that are set off by an event on another pair: forwards, sessions, and one message to many.

A sweep through time moves some bursts back to just after the latest event at one of their ends. That changes which
events lie close together, and hardly changes the calendar, the spans or the long gaps.
"""

from __future__ import annotations

import attrs
import numpy as np

from graphforge.toolkit import kernel, stable_order
from graphforge_timing.histograms import bin_of, cumulative, read_only, smoothed, tally, whole_bins
from graphforge_timing.pairs import OUTWARD, Pairs, Timelines, ends_of, owners
from graphforge_timing.sweep import (
    AT_TARGET,
    AUDIENCES,
    CAUSES,
    DURING,
    NEVER,
    RECEIVED,
    SIZES,
    STREAKS,
    Tables,
    lengthened,
)

# The most by which one round of calibration multiplies or divides a figure.
_MOST_FACTOR = 2.0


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
    crossing
        Multiplies the odds of a cause whose type is in another group than the burst's.
    """

    sizes: np.ndarray
    delays: np.ndarray
    odds: np.ndarray
    audiences: np.ndarray
    crossing: float = 1.0

    @classmethod
    def untriggered(cls, degrees: np.ndarray, events: np.ndarray, short: int) -> TriggerModel:
        """Return the model that moves nothing, given the degree and the bursts of each real vertex."""
        cuts = np.quantile(degrees, np.arange(1, SIZES) / SIZES, weights=events, method="inverted_cdf")
        delays = whole_bins(short, 2.0)
        odds = np.zeros((STREAKS, SIZES, SIZES, 2, CAUSES, len(delays) - 1))
        return cls(np.r_[0, cuts + 0.5, np.inf], delays, odds, np.tile(np.eye(1, len(AUDIENCES) - 1), (SIZES, 1)))

    def apparent_audiences(self, pairs: Pairs, lines: Timelines, degrees: np.ndarray) -> np.ndarray:
        """Count the messages in each bin of `AUDIENCES`. A message is the bursts that one source starts in one step."""
        pair, first = owners(lines.first_burst), lines.first_event[:-1]
        source = np.where(pairs.direction[lines.row[first]] == OUTWARD, pairs.minor[pair], pairs.major[pair])
        order = np.lexsort((lines.step[first], source))
        source, step = source[order], lines.step[first][order]
        begins = np.flatnonzero(np.r_[True, (np.diff(source) != 0) | (np.diff(step) != 0), True])
        size = bin_of(self.sizes, degrees[source[begins[:-1]]])
        return tally([(size, SIZES), (bin_of(AUDIENCES, np.diff(begins)), len(AUDIENCES) - 1)])

    def with_audiences(self, real: np.ndarray, sampled: np.ndarray, gain: float) -> TriggerModel:
        """Return a model whose samples have more nearly the `real` apparent audiences than those from this one."""
        if not self.audiences[:, 1:].any():
            return attrs.evolve(self, audiences=smoothed(real))
        audiences = self.audiences * np.clip((real + 2) / (sampled + 2), 1 / _MOST_FACTOR, _MOST_FACTOR) ** gain
        return attrs.evolve(self, audiences=audiences / audiences.sum(axis=1, keepdims=True))

    def apparent_odds(
        self, pairs: Pairs, lines: Timelines, degrees: np.ndarray, groups: np.ndarray, directed: bool
    ) -> tuple[np.ndarray, float]:
        """Return the odds that finished timelines show, if the latest event at either end is taken for the cause.

        Also return the share of those causes that are of another group of types, given each row's group.
        """
        counts = np.zeros((*self.odds.shape[:-2], CAUSES * self.odds.shape[-1] + 1))
        order, size = stable_order(lines.step), bin_of(self.sizes, degrees)
        crossed = _count_causes(
            pairs,
            lines,
            owners(lines.first_event),
            owners(lines.first_burst),
            order,
            size,
            groups,
            directed,
            self.delays,
            counts,
        )
        shares = smoothed(counts)
        odds = np.asarray(shares[..., :-1] / (shares[..., -1:] + 0.01)).reshape(self.odds.shape)
        return odds, (crossed + 1) / (counts[..., :-1].sum() + 1)

    def with_odds(self, real: np.ndarray, sampled: np.ndarray, gain: float) -> TriggerModel:
        """Return a model whose samples are nearer to the `real` apparent odds than those `sampled` from this one.

        Chance puts some events close together, and some bursts have no cause within reach, so the odds to draw with
        are not the apparent ones.
        """
        if not self.odds.any():
            return attrs.evolve(self, odds=np.maximum(real - sampled, 0.1 * real))
        factor = np.clip((real + 1e-3) / (sampled + 1e-3), 1 / _MOST_FACTOR, _MOST_FACTOR) ** gain
        return attrs.evolve(self, odds=np.minimum(self.odds * factor, 100 * real))

    def tables(self) -> Tables:
        """Return what the sweep draws from."""
        odds = self.odds.sum(axis=-1).reshape(-1, CAUSES)
        return Tables(odds, cumulative(self.odds), read_only(self.delays), cumulative(self.audiences), self.crossing)


@kernel
def _count_causes(
    pairs: Pairs,
    lines: Timelines,
    burst_of: np.ndarray,
    pair_of: np.ndarray,
    order: np.ndarray,
    size: np.ndarray,
    groups: np.ndarray,
    directed: bool,
    delays: np.ndarray,
    counts: np.ndarray,
) -> int:
    """Count each burst under its apparent cause and delay, or last if it has none. Return how many cross groups."""
    latest, latest_cause = np.full(len(size), NEVER), np.zeros(len(size), np.int8)
    streak, latest_group, crossed = np.zeros(len(size), np.int8), np.zeros(len(size), np.int8), 0
    for event in order:
        burst, now = burst_of[event], lines.step[event]
        pair = pair_of[burst]
        source, target = ends_of(pairs, pair, lines.row[event])
        if event == lines.first_event[burst]:
            nearer = target if latest[target] > latest[source] else source
            outcome = counts.shape[-1] - 1
            if now - latest[nearer] < delays[-1]:
                cause, delay_bin = latest_cause[nearer] + (AT_TARGET if nearer == target else 0), 0
                while delays[delay_bin + 1] <= now - latest[nearer]:
                    delay_bin += 1
                outcome = cause * (len(delays) - 1) + delay_bin
                crossed += latest_group[nearer] != groups[lines.row[event]]
            counts[streak[source], size[source], size[target], int(burst == lines.first_burst[pair]), outcome] += 1
            streak[source] = lengthened(streak[source], outcome // (len(delays) - 1))
        during = DURING if event + 1 < lines.first_event[burst + 1] else 0
        latest[source], latest[target] = now, now
        latest_cause[source], latest_cause[target] = during, during + (RECEIVED if directed else 0)
        latest_group[source] = latest_group[target] = groups[lines.row[event]]
    return crossed
