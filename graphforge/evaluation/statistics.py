"""The shapes that a statistic can take.

That of one graph has a ``value`` to show and a ``distance`` from 0 (a match) to 1. `Difference` and `Overlap` are found
between the two sides.
"""

from __future__ import annotations

from functools import cached_property
from typing import ClassVar

import attrs
import numpy as np


def _plain(number: float) -> float:
    return np.asarray(number).item()


@attrs.frozen(eq=False, kw_only=True)
class _Statistic:
    """The marks that any statistic can carry.

    Attributes
    ----------
    estimate
        The figure comes from sampling, or from an approximate solver.
    scored
        If False, it is shown but left out of the score.
    size_bound
        It changes with a graph's size, so it is left out of the score of a scaled sample.
    duration_bound
        It changes with the length of a log, so it is left out of the score of a longer or shorter one.
    """

    estimate: bool = False
    scored: bool = True
    size_bound: bool = False
    duration_bound: bool = False


@attrs.frozen(eq=False)
class Scalar(_Statistic):
    """One number. Its distance is relative, or with `span` (the width of its range) absolute."""

    value: float = attrs.field(converter=_plain)
    span: float | None = None

    def distance(self, other: Scalar) -> float:
        scale = self.span or max(abs(self.value), abs(other.value))
        return min(1.0, round(abs(self.value - other.value) / scale, 9)) if scale else 0.0


@attrs.frozen(eq=False)
class Distribution(_Statistic):
    """Many numbers, such as one for each vertex, each seen `counts` times. Its distance is Kolmogorov-Smirnov's.

    The report draws the share at least x; or, if it is `cumulative`, the share at most x.
    """

    values: np.ndarray = attrs.field(converter=np.ravel)
    counts: np.ndarray | None = None
    cumulative: bool = attrs.field(default=False, kw_only=True)

    @property
    def value(self) -> float:
        """The mean."""
        return float(np.average(self.values, weights=self.counts)) if len(self.values) else 0.0

    @cached_property
    def _steps(self) -> tuple[np.ndarray, np.ndarray]:
        """The distinct values, rising; and the share that is at least each, and then 0."""
        if self.counts is None:
            distinct, counts = np.unique(self.values, return_counts=True)
        else:
            distinct, place = np.unique(self.values, return_inverse=True)
            counts = np.bincount(place, self.counts)
        tails = np.append(counts[::-1].cumsum()[::-1], 0)
        return distinct, tails / (tails[0] or 1)

    def ccdf(self, at: np.ndarray) -> np.ndarray:
        """Return the share of the values that are at least each of `at`, forgiving rounding noise."""
        distinct, shares = self._steps
        return shares[distinct.searchsorted(at - 1e-9 * np.abs(at) - 1e-12)]

    def distance(self, other: Distribution) -> float:
        at = np.union1d(self._steps[0], other._steps[0])
        return float(np.abs(self.ccdf(at) - other.ccdf(at)).max(initial=0))

    def details(self, other: Distribution) -> dict[str, float]:
        """Return log-KS and log-L2 between the CCDFs, over the positive values at which neither is 0."""
        at = np.union1d(self._steps[0], other._steps[0])
        mine, theirs = self.ccdf(at), other.ccdf(at)
        shared = (at > 0) & (mine > 0) & (theirs > 0)
        if shared.sum() < 2:
            return {}
        gaps, widths = np.log(mine[shared] / theirs[shared]), np.diff(np.log(at[shared]))
        return {
            "log_ks": float(np.abs(gaps).max()),
            "log_l2": float(np.sqrt(gaps[1:] ** 2 @ widths / (widths.sum() or 1))),
        }


@attrs.frozen(eq=False)
class Series(_Statistic):
    """Numbers by rank, such as eigenvalues. Its distance is their summed difference, relative to their size."""

    values: np.ndarray

    @property
    def value(self) -> float:
        """The first."""
        return float(self.values[0]) if len(self.values) else 0.0

    def distance(self, other: Series) -> float:
        a, b = self._beside(other)
        size = np.maximum(np.abs(a), np.abs(b)).sum()
        return min(1.0, round(float(np.abs(a - b).sum() / size), 6)) if size else 0.0

    def details(self, other: Series) -> dict[str, float]:
        """Return the largest difference at one rank, and the Euclidean distance."""
        gaps = np.abs(np.subtract(*self._beside(other)))
        return {"largest_gap": float(gaps.max(initial=0)), "euclidean": float(np.linalg.norm(gaps))}

    def _beside(self, other: Series) -> list[np.ndarray]:
        length = max(len(self.values), len(other.values))
        return [np.pad(values, (0, length - len(values))) for values in (self.values, other.values)]


@attrs.frozen(eq=False)
class Shares(_Statistic):
    """A share for each of `names`, summing to 1. Its distance is the total variation.

    The report draws the largest as bars; or, if they are `ordered` as hours are, all of them as a line. If they are
    `cumulative` too, the distance is the largest difference between their running sums.
    """

    shares: np.ndarray
    names: list[str]
    ordered: bool = attrs.field(default=False, kw_only=True)
    cumulative: bool = attrs.field(default=False, kw_only=True)

    @property
    def value(self) -> float:
        """The largest share."""
        return float(np.max(self.shares, initial=0))

    def over(self, names: list[str]) -> np.ndarray:
        """Return the share of each of `names`, which is 0 for one that these lack."""
        known = dict(zip(self.names, self.shares, strict=True))
        return np.array([known.get(name, 0.0) for name in names])

    def distance(self, other: Shares) -> float:
        names = list(dict.fromkeys(self.names + other.names))
        gaps = self.over(names) - other.over(names)
        return float(np.abs(gaps.cumsum()).max(initial=0) if self.cumulative else np.abs(gaps).sum() / 2)


@attrs.frozen(eq=False)
class Table(_Statistic):
    """Shares for each pair of `names`, summing to 1. Its distance is the total variation."""

    shares: np.ndarray
    names: list[str]

    @property
    def value(self) -> float:
        """The share on the diagonal."""
        return float(self.shares.trace())

    def over(self, names: list[str]) -> np.ndarray:
        """Return the shares laid out over `names`, which must include this table's."""
        places, shares = [names.index(name) for name in self.names], np.zeros((len(names), len(names)))
        shares[np.ix_(places, places)] = self.shares
        return shares

    def distance(self, other: Table) -> float:
        names = list(dict.fromkeys(self.names + other.names))
        return float(np.abs(self.over(names) - other.over(names)).sum() / 2)


@attrs.frozen(eq=False)
class Fingerprints(_Statistic):
    """Hashes of small parts of a graph. Here the "distance" is the share of the other's that are among these.

    It measures copying, so it stands beside the score and never in it.
    """

    hashes: np.ndarray
    scored: bool = attrs.field(default=False, kw_only=True)

    @property
    def value(self) -> int:
        """How many there are."""
        return len(self.hashes)

    def distance(self, other: Fingerprints) -> float:
        return float(np.isin(other.hashes, self.hashes).mean()) if len(other.hashes) else 0.0


@attrs.frozen(eq=False)
class Difference(_Statistic):
    """What a `SetEvaluator` finds: a `distance` between the two sides, 0 for a match, and a value to show for each."""

    distance: float = attrs.field(converter=float)
    real: float | None = attrs.field(default=None, converter=attrs.converters.optional(float))
    synthetic: float | None = attrs.field(default=None, converter=attrs.converters.optional(float))


@attrs.frozen(eq=False)
class Overlap:
    """How much of a real graph a sample gives back. It stands beside the score and never in it.

    Attributes
    ----------
    share
        The share of the real edges that can be read back out of the sample, or None if that was not measured.
    chance
        The same for a random graph with the real degrees.
    remark
        Why it was not measured, or what was passed over.
    """

    share: float | None = None
    chance: float = 0.0
    remark: str = ""
    scored: ClassVar[bool] = False
