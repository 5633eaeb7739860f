"""Conditional histograms on fixed bins: the form in which these models hold every distribution."""

from __future__ import annotations

from collections.abc import Sequence

import attrs
import numpy as np
from scipy.special import expit

from graphforge.toolkit import inline, kernel, stable_order, uniform

# A class and how many classes there are. Each key refines the ones before it.
Key = tuple[np.ndarray, int]
# A share this near to 0 or 1 is taken to be exactly that.
EXACT = 1e-12
# Bins for a share: fine towards both ends, with one each for exactly 0 and exactly 1.
SHARES = np.r_[0, EXACT, expit(np.arange(-16, 12, 0.5)), 1 - EXACT, 1]


def read_only(array: np.ndarray) -> np.ndarray:
    """Return a view that cannot be written. A fitted model's arrays are such, and numba would compile for both."""
    view = array.view()
    view.flags.writeable = False
    return view


def whole_bins(largest: float, ratio: float) -> np.ndarray:
    """Return the edges of bins that hold the whole numbers 0 to `largest`, each about `ratio` times the last."""
    count = int(np.log(largest + 1) / np.log(ratio)) + 1
    return np.unique(np.r_[0, np.floor(ratio ** np.arange(count)), largest + 1]).astype(float)


def bin_of(edges: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Return each value's bin. One beyond the edges gets the nearest."""
    return np.searchsorted(edges[1:-1], values, side="right")


def joint(keys: Sequence[Key]) -> np.ndarray:
    """Number the combinations of several keys."""
    return np.asarray(np.ravel_multi_index([key for key, _ in keys], [size for _, size in keys]))


def tally(keys: Sequence[Key]) -> np.ndarray:
    """Count each combination of the keys, in an array with an axis for each."""
    shape = [size for _, size in keys]
    return np.bincount(joint(keys), minlength=int(np.prod(shape))).reshape(shape).astype(float)


def smoothed(counts: np.ndarray) -> np.ndarray:
    """Return the distribution along the last axis, in which each class borrows one case from the class above."""
    if counts.ndim == 1:
        return counts / counts.sum() if counts.any() else np.eye(1, len(counts))[0]
    above = smoothed(counts.sum(axis=-2))[..., None, :]
    return np.asarray((counts + above) / (counts.sum(axis=-1, keepdims=True) + 1))


def cumulative(shares: np.ndarray) -> np.ndarray:
    """Return a row for each class, which rises from 0 to exactly 1 and has one more entry than there are bins."""
    sums = np.cumsum(np.pad(shares.reshape(-1, shares.shape[-1]), ((0, 0), (1, 0))), axis=1)
    return np.asarray(sums / np.maximum(sums[:, -1:], 1e-300))


def ranks_within(classes: np.ndarray, scores: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Return each score's rank in its class, as a share. Drawing at these spreads a class evenly over its histogram.

    Scores lie in [0, 1).
    """
    sizes = np.bincount(classes)
    ranks = np.empty(len(classes))
    ranks[stable_order(classes + scores)] = np.arange(len(classes)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    return np.asarray((ranks + rng.random(len(ranks))) / sizes[classes])


@attrs.frozen(eq=False)
class Histograms:
    """A distribution for each class, uniform inside each bin.

    Attributes
    ----------
    below
        For each class, the share that lies below each of the `edges`.
    """

    edges: np.ndarray = attrs.field(converter=read_only)
    below: np.ndarray = attrs.field(converter=read_only)

    @classmethod
    def fit(cls, values: np.ndarray, edges: np.ndarray, keys: Sequence[Key]) -> Histograms:
        """Count `values` in the classes that `joint` makes of the keys."""
        return cls(edges, cumulative(smoothed(tally([*keys, (bin_of(edges, values), len(edges) - 1)]))))

    def at(self, classes: np.ndarray, ranks: np.ndarray) -> np.ndarray:
        """Return the value at each rank in [0, 1) of each class."""
        return _values_at(self.below, self.edges, classes.astype(np.int64, copy=False), ranks)

    def whole_means(self) -> np.ndarray:
        """Return each class's mean, for values that are rounded down."""
        return np.asarray(np.diff(self.below) @ ((self.edges[:-1] + self.edges[1:] - 1) / 2))


@inline
def _find_bin(below: np.ndarray, row: int, rank: float) -> int:
    """Search a row without branches, which the processor could not predict."""
    low, count = 0, below.shape[1] - 1
    while count > 1:
        half = count >> 1
        low += half & -int(below[np.uint64(row), np.uint64(low + half)] <= rank)
        count -= half
    return low


@kernel
def _values_at(below: np.ndarray, edges: np.ndarray, classes: np.ndarray, ranks: np.ndarray) -> np.ndarray:
    values = np.empty(len(ranks))
    for index, row in enumerate(classes):
        rank = min(ranks[index], 1 - 1e-12)
        found = _find_bin(below, row, rank)
        along = (rank - below[row, found]) / (below[row, found + 1] - below[row, found])
        values[index] = edges[found] + along * (edges[found + 1] - edges[found])
    return values


@inline
def draw_bin(below: np.ndarray, row: int, state: np.ndarray) -> int:
    """Draw a bin from one row of a `cumulative` table."""
    return _find_bin(below, row, uniform(state))


@inline
def inside(edges: np.ndarray, chosen: int, state: np.ndarray) -> float:
    """Draw a value inside a bin."""
    return float(edges[chosen] + uniform(state) * (edges[chosen + 1] - edges[chosen]))
