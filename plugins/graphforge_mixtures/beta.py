"""The Beta mixture model, by Ma and Leijon's variational inference (AGWAN 2015, Algorithm 2 and Appendix A)."""

from __future__ import annotations

from typing import Any, ClassVar

import attrs
import numpy as np
from scipy.special import betaln, digamma, zeta

from graphforge_mixtures.extending import Components
from graphforge_mixtures.published import PapersMixture

_PRIOR_SHAPE, _PRIOR_RATE = 1.0, 1e-3
# The paper's ε₁ and ε₂, whose values it leaves open.
_ABOVE_ZERO, _BELOW_ONE = 1e-12, 1e-3


@attrs.frozen(eq=False)
class Betas(Components):
    """Gamma posteriors on each Beta's shapes, as (M, K) arrays: a ~ Gamma(mu, alpha) and b ~ Gamma(nu, beta)."""

    mu: np.ndarray
    alpha: np.ndarray
    nu: np.ndarray
    beta: np.ndarray

    @classmethod
    def start(cls, data: np.ndarray, responsibilities: np.ndarray) -> Betas:
        """Match each component's mean and variance."""
        counts = responsibilities.sum(axis=0)[:, None]
        mean = responsibilities.T @ data / counts
        variance = np.maximum(responsibilities.T @ data**2 / counts - mean**2, 1e-3 * (mean * (1 - mean)) ** 2)
        size = np.maximum(mean * (1 - mean) / variance - 1, 0.5)
        shape = (_PRIOR_SHAPE + counts) * np.ones_like(mean)
        return cls(shape, shape / (mean * size), shape, shape / ((1 - mean) * size))

    def updated(self, data: np.ndarray, responsibilities: np.ndarray) -> Betas:
        """Apply equations A4 to A7. The prior's rates follow the data's scale, so b can reach the billions."""
        counts = responsibilities.sum(axis=0)[:, None]
        low, high = -(responsibilities.T @ np.log(data)), -(responsibilities.T @ np.log1p(-data))
        alpha, beta = (_PRIOR_RATE * np.minimum(1, total / counts) + total for total in (low, high))
        a, b, shift_a, shift_b = self._means()
        whole, slope = digamma(a + b), zeta(2, a + b)
        mu = _PRIOR_SHAPE + counts * a * np.maximum(whole - digamma(a) + b * slope * shift_b, 0)
        nu = _PRIOR_SHAPE + counts * b * np.maximum(_digamma_gap(b, a) + a * slope * shift_a, 0)
        return Betas(mu, alpha, nu, beta)

    def log_density(self, data: np.ndarray) -> np.ndarray:
        """Bound E[-ln B(a, b)] by its second-order expansion in ln a and ln b."""
        a, b, shift_a, shift_b = self._means()
        slope = zeta(2, a + b)
        bound = -betaln(a, b) + a * b * slope * shift_a * shift_b
        for own, other, shift, shape in ((a, b, shift_a, self.mu), (b, a, shift_b, self.nu)):
            curve = np.where(own > 1e6, -own * other / (own + other), own**2 * (slope - zeta(2, own)))
            bound += own * _digamma_gap(own, other) * shift + curve * (shift**2 + zeta(2, shape)) / 2
        return bound.sum(axis=1) + np.log(data) @ (a - 1).T + np.log1p(-data) @ (b - 1).T

    def draw(self, chosen: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        return rng.beta((self.mu / self.alpha).take(chosen, axis=0), (self.nu / self.beta).take(chosen, axis=0))

    @staticmethod
    def within_support(data: np.ndarray) -> np.ndarray:
        return data.clip(_ABOVE_ZERO, 1 - _BELOW_ONE)

    def draw_as_published(self, proportions: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
        return self.draw(rng.choice(len(proportions), count, p=proportions), rng)

    def _means(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """Return the means of a and b, and E[ln a] − ln E[a] and likewise for b."""
        shift_a, shift_b = (digamma(shape) - np.log(shape) for shape in (self.mu, self.nu))
        return self.mu / self.alpha, self.nu / self.beta, shift_a, shift_b


def _digamma_gap(own: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Return ψ(own + other) − ψ(own), which subtraction would lose where `own` is huge."""
    return np.where(own > 1e6, np.log1p(other / own), digamma(own + other) - digamma(own))


@attrs.frozen
class Beta:
    """Beta distributions, which suit heavy tails: the family of `bmm`."""

    components: ClassVar[type[Components]] = Betas


@attrs.frozen
class BetaMixture(PapersMixture):
    """Draw an edge's weights from a mixture of Beta distributions, fitted to the real edges between the same labels.

    These are the weights of AGWAN in its 2015 form, and they suit heavy tails. Several weights form one multivariate
    mixture, which is fitted by variational inference. Sampling is linear in the edges.

    Departures from the paper, all of which `published=true` turns off:

    - Weights on a grid, such as counts, are spread over their step before the fit, and rounded down after it.
    - One scale serves all pairs of labels, and samples stay within the real range.
    - Only the 24 largest pairs of labels, if they have 300 edges, get components of their own. The rest share those of
      the whole graph, in proportions of their own.
    - Components are fitted to at most 10,000 edges, and the fit chooses their number.
    - If a sample mixes labels unlike the input, its weights are mapped back to the real overall distribution.
    """

    distribution: ClassVar[Any] = Betas
