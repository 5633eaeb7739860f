"""How hard a label is to learn from features: a linear classifier on them, smoothed over 0, 1 and 2 hops.

This is the simplified graph convolution of Wu et al. (ICML 2019), with ridge regression in place of logistic. It is
solved by conjugate gradients without forming the smoothed features, so its cost is linear in the entries and edges.
"""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np
from numpy.random import Generator
from scipy.sparse import diags_array, eye_array

from graphforge.toolkit import is_sparse

HOPS = (0, 1, 2)
# The share of the vertices whose labels the classifier is given.
SHOWN = 0.2
_STEPS = 8
# Several choices of the shown vertices are solved at once, in about this many columns.
_COLUMNS = 36


def row_lengths(vectors: Any) -> np.ndarray:
    if is_sparse(vectors):
        return np.sqrt((vectors * vectors).sum(axis=1))
    return np.sqrt(np.einsum("ij,ij->i", vectors, vectors, dtype=np.float64)).astype(np.float32)


def unit_rows(vectors: Any) -> Any:
    """Return the rows scaled to length 1, as float32. Sparse rows stay sparse."""
    vectors = vectors.astype(np.float32)
    scale = 1 / row_lengths(vectors).clip(min=1e-12)
    return (diags_array(scale) @ vectors).tocsr() if is_sparse(vectors) else vectors * scale[:, None]


def cosines(unit: Any, pairs: np.ndarray) -> np.ndarray:
    """Return the cosine of each pair of `unit_rows`."""
    return (unit[pairs[:, 0]] * unit[pairs[:, 1]]).sum(axis=1)


def symmetric_smoothing(adjacency: Any, loops: bool = True) -> Any:
    """Return the matrix of one hop of a graph convolution, in which a vertex counts too unless `loops` is False."""
    scale = diags_array((np.diff(adjacency.indptr) + 1.0) ** -0.5)
    return (scale @ (adjacency + eye_array(scale.shape[0]) if loops else adjacency) @ scale).astype(np.float32).tocsr()


@attrs.frozen(eq=False)
class Task:
    """Vertices to classify.

    Attributes
    ----------
    classes
        Each vertex's class, or -1 for one that takes no part.
    shown
        For each vertex and each split of the vertices, whether the classifier is given its class.
    """

    smoothing: Any
    classes: np.ndarray
    n_classes: int
    shown: np.ndarray

    @classmethod
    def of(cls, adjacency: Any, classes: np.ndarray, n_classes: int, n_shown: float, rng: Generator) -> Task:
        """Choose the splits, each of which shows about `n_shown` vertices, and at most half."""
        # The vertices take turns, so that the splits together cover them evenly.
        share, splits = min(n_shown / len(classes), 0.5), np.arange(np.clip(_COLUMNS // n_classes, 2, 10))
        shown = (rng.random((len(classes), 1)) + splits * 0.618) % 1 < share
        return cls(symmetric_smoothing(adjacency), classes, n_classes, shown & (classes >= 0)[:, None])

    def smoothed(self, values: np.ndarray, hops: int) -> np.ndarray:
        for _ in range(hops):
            values = self.smoothing @ values
        return values

    def train(self, features: Any, hops: int) -> tuple[np.ndarray, np.ndarray]:
        """Return the weights and offsets of a classifier for each split, side by side."""
        mask = np.repeat(self.shown, self.n_classes, axis=1).astype(np.float32)
        averaging = mask / mask.sum(axis=0).clip(min=1)

        def centred(values: np.ndarray) -> np.ndarray:
            return (values - np.einsum("ij,ij->j", averaging, values)) * mask

        def gathered(values: np.ndarray) -> np.ndarray:
            return features.T @ self.smoothed(values, hops)

        wanted = np.tile(self.classes[:, None] == np.arange(self.n_classes), self.shown.shape[1]).astype(np.float32)
        # The penalty is the variance of a smoothed vector, as seen along some random directions.
        directions = np.random.default_rng(0).standard_normal((features.shape[1], 64), np.float32)
        penalty = max(self.smoothed(features @ directions, hops).var(axis=0).mean(), 1e-5)
        residual = direction = gathered(centred(wanted))
        weights, size = np.zeros_like(residual), np.einsum("ij,ij->j", residual, residual)
        for _ in range(_STEPS):
            image = gathered(centred(self.smoothed(features @ direction, hops))) + penalty * direction
            step = size / np.maximum(np.einsum("ij,ij->j", direction, image), penalty * size + 1e-20)
            weights, residual = weights + step * direction, residual - step * image
            before, size = size, np.einsum("ij,ij->j", residual, residual)
            direction = residual + size / before.clip(min=1e-20) * direction
        return weights, np.einsum("ij,ij->j", averaging, wanted - self.smoothed(features @ weights, hops))

    def accuracy(self, features: Any, hops: int, trained: tuple[np.ndarray, np.ndarray] | None = None) -> float:
        """Return the share of the hidden vertices that are classed rightly by classifiers trained here or elsewhere."""
        weights, offsets = trained or self.train(features, hops)
        votes = (self.smoothed(features @ weights, hops) + offsets).reshape(len(self.classes), -1, self.n_classes)
        hidden = ~self.shown & (self.classes >= 0)[:, None]
        return float(np.sum((votes.argmax(axis=2) == self.classes[:, None]) & hidden) / max(hidden.sum(), 1))
