"""The Dirichlet-process Gaussian mixture, by variational inference (Blei and Jordan 2006)."""

from __future__ import annotations

from typing import Any, ClassVar

import attrs
import numpy as np
from scipy.special import digamma

from graphforge_mixtures.extending import Components
from graphforge_mixtures.published import PapersMixture

_REDRAWS = 100


@attrs.frozen(eq=False)
class Gaussians(Components):
    """Normal-Wishart posteriors: the components' soft `counts`, `means`, and Cholesky `factors` of covariance."""

    counts: np.ndarray
    means: np.ndarray
    factors: np.ndarray
    dirichlet_process: ClassVar[bool] = True

    @classmethod
    def start(cls, data: np.ndarray, responsibilities: np.ndarray) -> Gaussians:
        """The prior is flat in the mean, and adds a sliver of each component's own scale to its covariance."""
        counts, width = responsibilities.sum(axis=0), data.shape[1]
        means = responsibilities.T @ data / counts[:, None]
        scatter = np.array([(data - m).T * r @ (data - m) for m, r in zip(means, responsibilities.T, strict=True)])
        prior = 1e-3 * np.minimum(means**2, data.var(axis=0) + 1e-4) + 1e-6 * np.einsum("mkk->mk", scatter) + 1e-250
        covariances = (scatter + prior[:, :, None] * np.eye(width)) / (counts + width)[:, None, None]
        return cls(counts, means, np.linalg.cholesky(covariances))

    def log_density(self, data: np.ndarray) -> np.ndarray:
        width = data.shape[1]
        freedom = self.counts + width
        log_precision = digamma((freedom[:, None] - np.arange(width)) / 2).sum(axis=1) + width * np.log(2 / freedom)
        log_precision -= 2 * np.log(np.einsum("mkk->mk", self.factors)).sum(axis=1)
        whitened = zip(self.means, np.linalg.inv(self.factors), strict=True)
        distances = np.column_stack([(((data - mean) @ inverse.T) ** 2).sum(axis=1) for mean, inverse in whitened])
        return (log_precision - width / self.counts - distances) / 2

    def draw(self, chosen: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Apply the paper's redraw rule to points out of range, keeping each to its component."""
        points, rows = self.means[chosen], np.arange(len(chosen))
        for _ in range(_REDRAWS):
            points[rows] = self._unbounded(chosen[rows], rng)
            rows = rows[((points[rows] < 0) | (points[rows] >= 1)).any(axis=1)]
            if len(rows) == 0:
                break
        return points.clip(0, 1)

    @staticmethod
    def within_support(data: np.ndarray) -> np.ndarray:
        return data

    def draw_as_published(self, proportions: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
        """Draw a negative point again from the whole mixture: the paper's tabula rasa rule."""
        points, rows = np.empty((count, self.means.shape[1])), np.arange(count)
        for _ in range(_REDRAWS):
            points[rows] = self._unbounded(rng.choice(len(proportions), len(rows), p=proportions), rng)
            rows = rows[(points[rows] < 0).any(axis=1)]
            if len(rows) == 0:
                break
        return points.clip(min=0)

    def _unbounded(self, chosen: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        noise = rng.standard_normal((len(chosen), self.means.shape[1]))
        return self.means[chosen] + np.einsum("nij,nj->ni", self.factors[chosen], noise)


@attrs.frozen
class Gaussian:
    """Gaussians with full covariances, which suit signed or bell-shaped weights: the family of `gmm`."""

    components: ClassVar[type[Components]] = Gaussians


@attrs.frozen
class GaussianMixture(PapersMixture):
    """Draw an edge's weights from a mixture of Gaussians, fitted to the real edges between the same labels.

    These are the weights of AGWAN in its 2013 form. They suit signed or bell-shaped weights; for heavy tails, see
    `bmm`. Several weights form one mixture with full covariances, which is fitted by variational inference under a
    Dirichlet process. Sampling is linear in the edges.

    It departs from the paper as `bmm` does. Also, a weight outside the real range is drawn again from the same
    component, where the paper redraws only a negative one, from the whole mixture. `published=true` turns all of these
    off.
    """

    distribution: ClassVar[Any] = Gaussians
