"""The distribution of one numeric column, as a smooth quantile function that keeps no lone value."""

from __future__ import annotations

import math

import attrs
import numpy as np
from scipy.special import ndtri

from graphforge.toolkit.columns.lattice import Lattice
from graphforge.toolkit.columns.ranks import in_order_of

# A knot is the mean of this many neighbouring values, and only a value that this many share is kept as it is.
_POOL = 5
_KNOTS = 200


@attrs.frozen(eq=False)
class Marginal:
    """The distribution of one numeric column, to draw from without giving back any lone real value.

    It follows columns that are whole, bounded, heavy-tailed or heaped on some values. It holds quantiles at knots,
    joined by lines against the normal score. Draws are rounded as the column was, and stay within its range.

    Attributes
    ----------
    scores, values
        The knots: a standard normal score, and the quantile there.
    step, decimals, offset
        The column's `Lattice`.

    Examples
    --------
    >>> Marginal.of(np.arange(0.0, 505.0, 5.0)).at(np.array([0.25, 0.5])).tolist()
    [125.0, 250.0]
    """

    scores: np.ndarray
    values: np.ndarray
    step: float = 0
    decimals: int = 0
    offset: float = 0

    @classmethod
    def of(cls, column: np.ndarray) -> Marginal:
        """Fit the values of a column that are not NaN. There must be at least one."""
        ordered = np.sort(column[~np.isnan(column)]).astype(np.float64)
        count = len(ordered)
        distinct, starts, sizes = np.unique(ordered, return_index=True, return_counts=True)
        # A heap is a value that enough rows share for it to be kept exactly.
        heaped = sizes >= max(min(_POOL, count), count / (5 * _KNOTS))
        ranks = _knot_ranks(count)
        ranks = ranks[~np.repeat(heaped, sizes)[ranks]]
        width = min(_POOL, count)
        means = ordered[(ranks - width // 2).clip(0, count - width)[:, None] + np.arange(width)].mean(axis=1)
        # A heap has a knot at each end, which makes a flat stretch. No other knot may pass it.
        passed = np.searchsorted(starts[heaped], ranks)
        means = means.clip(np.append(-np.inf, distinct[heaped])[passed], np.append(distinct[heaped], np.inf)[passed])
        places = np.concatenate([ranks + 0.5, starts[heaped] + 1e-6, (starts + sizes)[heaped] - 1e-6])
        order = np.argsort(places)
        places, values = places[order], np.concatenate([means, distinct[heaped], distinct[heaped]])[order]
        if places[0] > 0.5:
            places, values = np.append(0.5, places), np.append(_towards(values[0], ordered[0]), values)
        if places[-1] < count - 0.5:
            places, values = np.append(places, count - 0.5), np.append(values, _towards(values[-1], ordered[-1]))
        return cls(ndtri(places / count), values, *attrs.astuple(Lattice.of(column[~np.isnan(column)])))

    def at(self, shares: np.ndarray) -> np.ndarray:
        """Return the quantiles at `shares`, each from 0 to 1. Uniform random shares give independent draws."""
        values = np.interp(ndtri(shares), self.scores, self.values)
        return Lattice(self.step, self.decimals, self.offset).snap(values)

    def ordered_like(self, keys: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Draw one value from each of ``len(keys)`` equal slices of the distribution, and order them as `keys` are."""
        return in_order_of(self.at((np.arange(len(keys)) + rng.random(len(keys))) / len(keys)), keys)


def _knot_ranks(count: int) -> np.ndarray:
    """Space the knots evenly, and more closely in the tails; but never so that two share a value."""
    ranks, rank = [], _POOL // 2
    while 2 * rank + _POOL <= count - 1:
        ranks += [rank, count - 1 - rank]
        rank += max(_POOL, min(rank // 3, count // _KNOTS))
    return np.array(sorted(ranks) or [count // 2])


def _towards(knot: float, extreme: float) -> float:
    """Go from the outermost knot towards the extreme value, by that distance cut to one significant digit."""
    if (distance := abs(extreme - knot)) == 0:
        return knot
    unit = 10.0 ** math.floor(math.log10(distance))
    return knot + math.copysign(min(distance // unit * unit, distance), extreme - knot)
