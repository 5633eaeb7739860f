"""How many events each pair has."""

from __future__ import annotations

import attrs
import numpy as np
from scipy.special import ndtr, ndtri

from graphforge.toolkit import apportion
from graphforge_timing.histograms import Histograms, Key, joint, ranks_within, whole_bins
from graphforge_timing.pairs import MUTUAL, Pairs
from graphforge_timing.row_types import Types
from graphforge_timing.vertices import Vertices


@attrs.frozen(eq=False)
class CountModel:
    """A pair's repeats: its events beyond the one that each of its rows must have.

    Attributes
    ----------
    repeats
        By stratum, which is the pair's directions and the degree classes of its ends.
    slopes
        By degree class of the minor end. The normal score of a pair's rank in its stratum is linear in the busyness
        of its two ends and in how often its types repeat; the fourth column is the deviation of the noise.
    """

    repeats: Histograms
    slopes: np.ndarray

    @classmethod
    def fit(
        cls,
        pairs: Pairs,
        repeats: np.ndarray,
        vertices: Vertices,
        types: Types,
        n_classes: int,
        rng: np.random.Generator,
    ) -> CountModel:
        """Learn from the real pairs' repeats."""
        keys = _strata(pairs, vertices, n_classes)
        strata, jittered = joint(keys), (repeats + rng.random(len(repeats))) / (repeats.max() + 1)
        scores = ndtri(ranks_within(strata, jittered, rng).clip(1e-6, 1 - 1e-6))
        causes = np.column_stack(_causes(pairs, vertices, types))
        for cause in causes.T:
            cause -= (np.bincount(strata, cause) / np.maximum(np.bincount(strata), 1))[strata]
        slopes = np.tile([0.0, 0.0, 0.0, 1.0], (n_classes, 1))
        minor_class = vertices.degree_class[pairs.minor]
        for each in np.unique(minor_class):
            x, y = causes[minor_class == each], scores[minor_class == each]
            slope = np.linalg.solve(x.T @ x + np.eye(3), x.T @ y)
            slopes[each] = [*slope, max(np.std(y - x @ slope), 0.05)]
        return cls(Histograms.fit(repeats, whole_bins(repeats.max(), 1.25), keys), slopes)

    def expected(self, pairs: Pairs, vertices: Vertices) -> float:
        """Return the mean total of these pairs' repeats."""
        return float(self.repeats.whole_means()[joint(_strata(pairs, vertices, len(self.slopes)))].sum())

    def draw(
        self, pairs: Pairs, vertices: Vertices, types: Types, factor: float, rng: np.random.Generator
    ) -> np.ndarray:
        """Return each pair's number of events. The repeats sum to `factor` times what is `expected`."""
        minor_class = vertices.degree_class[pairs.minor]
        scores = self.slopes[minor_class, 3] * rng.standard_normal(len(minor_class))
        for column, cause in enumerate(_causes(pairs, vertices, types)):
            scores += self.slopes[minor_class, column] * cause
        strata = joint(_strata(pairs, vertices, len(self.slopes)))
        repeats = np.floor(self.repeats.at(strata, ranks_within(strata, 0.99 * ndtr(scores / 4), rng)))
        total = int(factor * self.expected(pairs, vertices) + rng.random())
        return np.asarray(np.diff(pairs.first) + apportion(repeats if repeats.any() else repeats + 1, total, rng))


def _strata(pairs: Pairs, vertices: Vertices, n_classes: int) -> list[Key]:
    ends = [(vertices.degree_class[end], n_classes) for end in (pairs.minor, pairs.major)]
    return [(pairs.directions - 1, MUTUAL), *ends]


def _causes(pairs: Pairs, vertices: Vertices, types: Types) -> list[np.ndarray]:
    usual = np.add.reduceat(types.repeats[pairs.kind], pairs.first[:-1])
    return [vertices.busyness[pairs.minor], vertices.busyness[pairs.major], np.log(0.1 + usual)]
