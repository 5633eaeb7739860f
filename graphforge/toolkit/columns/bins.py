"""A column's values, pooled into bins that follow its clusters."""

from __future__ import annotations

import attrs
import numpy as np

_POOL = 5
_ABOUT_BINS = 100


@attrs.frozen(eq=False)
class Bins:
    """Each bin is a *heap*, a value that many rows share, or a *run* of at least five neighbouring other values.

    Attributes
    ----------
    lows, highs
        The stretch from which each bin's values are drawn, in ascending order after bin 0, which holds the gaps.
    cuts, between
        Values that cut the line, and the bin of each stretch between them. A heap has a cut just on each side.
    """

    lows: np.ndarray
    highs: np.ndarray
    cuts: np.ndarray
    between: np.ndarray

    @classmethod
    def of(cls, column: np.ndarray) -> Bins:
        """Pool the values of a column."""
        known = np.sort(column[np.isfinite(column)])
        distinct, counts = np.unique(known, return_counts=True)
        heaps = distinct[counts >= max(_POOL, len(known) / (2 * _ABOUT_BINS))]
        others = known[~np.isin(known, heaps)]
        runs = _runs(others, len(known) / _ABOUT_BINS) if len(others) >= _POOL else []
        if not runs and not len(heaps):
            runs = [known if len(known) else np.zeros(1)]
        stretches = np.array([*map(_stretch, runs), *((heap, heap) for heap in heaps)])
        order = np.argsort(stretches.mean(axis=1), kind="stable")
        number = np.argsort(order) + 1
        # Any other value belongs to the nearest run, or to the nearest heap if there is no run.
        nearest = stretches[: len(runs) or len(heaps)]
        borders = (nearest[1:, 0] + nearest[:-1, 1]) / 2
        near = 1e-12 * np.abs(heaps) + 1e-300
        cuts = np.sort(np.concatenate([borders, heaps - near, heaps + near]))
        between = number[borders.searchsorted(np.append(cuts, np.inf))]
        between[cuts.searchsorted(heaps)] = number[len(runs) :]
        lows, highs = np.vstack([[np.nan, np.nan], stretches[order]]).T
        return cls(lows, highs, cuts, between.astype(np.int16))

    def index(self, values: np.ndarray) -> np.ndarray:
        """Return the bin of each value."""
        return np.asarray(self.between[self.cuts.searchsorted(values)] * ~np.isnan(values))


def _runs(ordered: np.ndarray, size: float) -> list[np.ndarray]:
    """Cut sorted values at their wide gaps, until each run is short and has no such gap."""
    runs, waiting = [], [ordered]
    while waiting:
        run = waiting.pop()
        places = np.arange(_POOL, len(run) - _POOL + 1)
        gaps = run[places] - run[places - 1]
        if not gaps.any() or (len(run) <= size and gaps.max() < (run[-1] - run[0]) / 4 and not _is_skewed(run)):
            runs.append(run)
        else:
            cut = places[np.argmax(gaps * np.sqrt(np.minimum(places, len(run) - places)))]
            waiting += [run[cut:], run[:cut]]
    return runs


def _is_skewed(run: np.ndarray) -> bool:
    return not 0.3 < (run.mean() - run[0]) / (run[-1] - run[0]) < 0.7


def _stretch(run: np.ndarray) -> tuple[float, float]:
    """Return a stretch with about the run's mean and spread, which lies inside it and ends on neither extreme."""
    mean = float(run.mean())
    reach = min(np.sqrt(3) * run.std(), mean - run[0], run[-1] - mean)
    if reach > 0:
        unit = 10 ** np.floor(np.log10(reach)) / 4
        reach = reach // unit * unit
    return mean - reach, mean + reach
