"""Vertices come and go inside their spans: shifts, holidays, busy weeks. Bursts move to where both ends are present."""

from __future__ import annotations

import numpy as np

from graphforge.toolkit import exponential, inline, kernel, mix_bits, stream, uniform
from graphforge_timing.pairs import Pairs, Timelines, owners
from graphforge_timing.windows import Windows

# At each scale, the log is cut into this many periods, and a vertex has a random presence in each.
PERIODS = np.array([12, 60, 300])
_CANDIDATES = 6
_GAIN, _MOST_EXCESS = 8, (-0.1, 0.15)
# A weaker pull than the first is not worth its time, and a stronger one than the second changes nothing.
_WEAKEST, _STRONGEST = 0.5, 12.0


def occupied(pairs: Pairs, lines: Timelines, progress: np.ndarray) -> np.ndarray:
    """Count, at each scale, the periods in which each vertex has a burst."""
    pair = owners(lines.first_burst)
    places = np.sort(np.r_[pairs.minor[pair], pairs.major[pair]] + np.tile(progress.clip(0, 1 - 1e-6), 2))
    return np.array([1 + np.count_nonzero(np.diff(np.floor(places * periods))) for periods in PERIODS])


def corrected(pulls: np.ndarray, real: np.ndarray, sampled: np.ndarray, gain: float) -> np.ndarray:
    """Return stronger pulls at the scales at which a sample's vertices occupy too many periods, and weaker at the rest.

    Each scale answers only for what the coarser ones leave.
    """
    excess = np.diff(np.log(sampled / real), prepend=0)
    return np.asarray(np.clip(pulls + _GAIN * gain * (1 + pulls) * excess.clip(*_MOST_EXCESS), 0, _STRONGEST))


def gathered(
    pairs: Pairs,
    first_burst: np.ndarray,
    windows: Windows,
    progress: np.ndarray,
    pulls: np.ndarray,
    key: int,
    rng: np.random.Generator,
) -> np.ndarray:
    """Return the bursts' progress after moving them, in order on each pair. `key` decides who is present when."""
    for scale in np.flatnonzero(pulls > _WEAKEST).tolist():
        _gather(pairs, first_burst, windows, progress, PERIODS[scale], pulls[scale], key + scale, stream(rng))
    offsets = 2.0 * owners(first_burst)
    progress += offsets
    progress.sort()
    return np.asarray(progress - offsets)


@inline
def _presence(key: int, vertex: int, position: float) -> float:
    """Return a fixed random number in [0, 1) for a vertex's period at a position. Each vertex's periods are offset."""
    period = np.uint64(np.int64(position + (vertex * 40_503 & 0xFFFF) / 0x10000 + 1))
    mixed = mix_bits(np.uint64(key) + np.uint64(vertex) * np.uint64(1024) + period)
    return float(np.int64(mixed >> np.uint64(11))) * 2.0**-53


@kernel
def _gather(
    pairs: Pairs,
    first_burst: np.ndarray,
    windows: Windows,
    progress: np.ndarray,
    periods: int,
    pull: float,
    key: int,
    state: np.ndarray,
) -> None:
    """Let each burst stay, or shift by a period or two, to where `pull` times its ends' presence beats a random cost.

    A pair's bursts share their candidate shifts and costs, so that those close together stay so.
    """
    shifts, costs = np.zeros(_CANDIDATES), np.zeros(_CANDIDATES)
    for pair in range(len(pairs.minor)):
        first, stop = first_burst[pair] + windows.opens[pair], first_burst[pair + 1] - windows.closes[pair]
        if first >= stop or windows.length[pair] * periods < 0.5:
            continue
        minor, major = pairs.minor[pair], pairs.major[pair]
        start, end = windows.start[pair], windows.start[pair] + windows.length[pair]
        for each in range(1, _CANDIDATES):
            shifts[each], costs[each] = (4 * uniform(state) - 2) / periods, 2 * exponential(state)
        for burst in range(first, stop):
            home, chosen, best = progress[burst], 0, -1.0
            for each in range(_CANDIDATES):
                at = home + shifts[each]
                both = _presence(key, minor, at * periods) + _presence(key, major, at * periods)
                allowed = (each == 0) | ((at >= start) & (at <= end))
                worth = pull * both - costs[each] - 100.0 * (not allowed)
                chosen, best = each if worth > best else chosen, max(worth, best)
            progress[burst] = home + shifts[chosen]
