"""The Poisson mixture, for weights that are counts."""

from __future__ import annotations

from typing import Any, ClassVar

import attrs
import numpy as np
from scipy.special import digamma, gammaln

from graphforge_mixtures.extending import Components
from graphforge_mixtures.pairs import Mixture
from graphforge_mixtures.scale import Scale

_CELLS = 1000


def _counted(scale: Scale) -> Scale:
    """Fractions are counted in at most `_CELLS` steps, each a whole number of those of their lattice."""
    if scale.decimals:
        return attrs.evolve(scale, step=scale.step * -(-scale.last_cell // _CELLS))
    return scale if scale.step else attrs.evolve(scale, step=(scale.high - scale.low) / _CELLS)


@attrs.frozen(eq=False)
class Poissons(Components):
    """Gamma posteriors on the (M, K) Poisson means, which are ``shapes / rates``."""

    shapes: np.ndarray
    rates: np.ndarray

    @staticmethod
    def encode(scale: Scale, column: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        return _counted(scale).cells(column)

    @staticmethod
    def decode(scale: Scale, cells: np.ndarray) -> np.ndarray:
        return _counted(scale).from_cells(np.floor(cells))

    @classmethod
    def start(cls, data: np.ndarray, responsibilities: np.ndarray) -> Poissons:
        return cls(0.5 + responsibilities.T @ data, 1e-6 + responsibilities.sum(axis=0)[:, None])

    def log_density(self, data: np.ndarray) -> np.ndarray:
        logs = data @ (digamma(self.shapes) - np.log(self.rates)).T - (self.shapes / self.rates).sum(axis=1)
        return logs - gammaln(data + 1).sum(axis=1, keepdims=True)

    def draw(self, chosen: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Return counts spread over their cells, so that quantiles can be matched."""
        counts = rng.poisson((self.shapes / self.rates)[chosen].clip(max=1e18))
        return counts + rng.random(counts.shape)


@attrs.frozen
class Poisson:
    """Poisson distributions, which suit small counts: the family of the part `poisson`."""

    components: ClassVar[type[Components]] = Poissons


@attrs.frozen
class PoissonMixture(Mixture):
    """Draw an edge's weights from a mixture of Poissons, fitted to the real edges between the same labels.

    It suits small counts. What is counted is the number of steps above the smallest weight, and a fractional weight is
    cut into 1,000 steps. Poissons are narrow, so very large counts come out in clumps; `bmm` suits those better. Pairs
    of labels with few edges share their components, as in `bmm`. Sampling is linear in the edges.
    """

    distribution: ClassVar[Any] = Poissons
