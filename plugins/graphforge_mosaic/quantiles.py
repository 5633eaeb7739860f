"""Pooling sorted values: into bands, and into a distribution that holds only the moments of each run."""

from __future__ import annotations

from itertools import pairwise

import attrs
import numpy as np
from scipy.special import ndtri

from graphforge.toolkit import in_order_of, stable_order

# The skews that a run can have, as the σ of a log-normal; a negative one is its mirror image.
_SKEWS = np.concatenate([-np.geomspace(12, 0.1, 24), [0], np.geomspace(0.1, 12, 24)])
# A longer run is fitted on this many of its values, evenly spaced.
_FITTED_VALUES = 200


@attrs.frozen(eq=False)
class Quantiles:
    """Sorted values, cut into runs. Each row of `runs` is a run's count, mean, standard deviation and skew."""

    runs: np.ndarray

    @classmethod
    def of(cls, values: np.ndarray, pool: int, resolution: int) -> Quantiles:
        """Summarise `values` in about `resolution` runs of at least `pool` values each, if there are that many."""
        ordered = np.sort(values).astype(float)
        rows = [
            (stop - start, *moments(ordered[start:stop])) for start, stop in pairwise(_cuts(ordered, pool, resolution))
        ]
        return cls(np.array(rows).reshape(-1, 4))

    def values(self, count: int) -> np.ndarray:
        """Return `count` values in rising order, spread over the distribution as evenly as can be."""
        if not len(self.runs):
            return np.zeros(count)
        counts, means = self.runs[:, 0], self.runs[:, 1]
        sizes = np.diff(np.rint(np.cumsum(counts) * count / counts.sum()), prepend=0).astype(np.int64)
        # No run reaches past the middle of its neighbours, so a value that many share stays the least or the most.
        floors, ceilings = np.append(-np.inf, means[:-1]), np.append(means[1:], np.inf)
        return np.sort(spread(sizes, self.runs[:, 1:]).clip(np.repeat(floors, sizes), np.repeat(ceilings, sizes)))

    def by_rank(self, scores: np.ndarray) -> np.ndarray:
        """Return one value for each score, the highest score getting the highest value."""
        return in_order_of(self.values(len(scores)), scores, stable=True)


def _cuts(ordered: np.ndarray, pool: int, resolution: int) -> list[int]:
    """Cut from the top, where a long tail needs the shortest runs. A value that many share gets a run to itself."""
    count, cuts = len(ordered), [len(ordered)]
    while (stop := cuts[-1]) > 0:
        size = max(pool, min(count // resolution, (count - stop) // 2))
        start = max(stop - size, 0)
        first_equal, past_equal = ordered.searchsorted(ordered[start]), ordered.searchsorted(ordered[start], "right")
        if past_equal >= stop:
            start = first_equal
        elif past_equal - first_equal >= size and stop - past_equal >= pool:
            start = past_equal
        cuts.append(int(start) if start >= pool else 0)
    return cuts[::-1]


def moments(values: np.ndarray) -> tuple[float, float, float]:
    """Return the mean and standard deviation of `values`, and the skew with which `spread` comes closest to them."""
    values = np.sort(values)
    if values[0] == values[-1]:
        return values[0], 0, 0
    mean, deviation = values.mean(), values.std()
    fitted = values[np.linspace(0, len(values) - 1, min(len(values), _FITTED_VALUES)).round().astype(np.int64)]
    shapes = _skewed(ndtri((np.arange(len(fitted)) + 0.5) / len(fitted)), _SKEWS[:, None])
    shapes = (shapes - shapes.mean(axis=1, keepdims=True)) / shapes.std(axis=1, keepdims=True)
    return mean, deviation, _SKEWS[(shapes @ fitted).argmax()]


def spread(counts: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Return, for each row of `moments`, so many rising values that have exactly its mean and standard deviation."""
    own = np.repeat(np.arange(len(counts)), counts)
    place = np.arange(len(own)) - (np.cumsum(counts) - counts)[own]
    means, deviations, skews = rows.astype(float)[own].T
    shapes = _skewed(ndtri((place + 0.5) / counts[own]), skews)
    shapes -= np.bincount(own, shapes)[own] / counts[own]
    return means + deviations * shapes / np.sqrt(np.bincount(own, shapes**2)[own] / counts[own]).clip(min=1e-12)


def _skewed(normal: np.ndarray, skews: np.ndarray) -> np.ndarray:
    skews = np.where(skews == 0, 1e-6, skews)
    return np.expm1(skews * normal) / skews


def bands(vertices: np.ndarray, values: np.ndarray, ratio: float, pool: int) -> list[np.ndarray]:
    """Cut vertices into rising bands of at least `pool`, within which the values differ by less than `ratio`."""
    vertices = vertices[np.argsort(values[vertices], kind="stable")]
    ordered, cuts = values[vertices], [len(vertices)]
    while cuts[-1]:
        stop = cuts[-1]
        start = ordered.searchsorted(ordered[stop - 1] / ratio, "right")
        start = min(start, stop - pool)
        cuts.append(int(start) if start >= pool else 0)
    return np.split(vertices, cuts[-2:0:-1])


def bands_by_rank(scores: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Cut scores by rank into bands in the proportions of `counts`."""
    band, places = np.empty(len(scores), np.int64), (np.arange(len(scores)) + 0.5) / max(len(scores), 1)
    band[stable_order(scores)] = (np.cumsum(counts) / counts.sum()).searchsorted(places)
    return band
