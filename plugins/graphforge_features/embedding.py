"""Dense vectors: the mean of the class, a few principal factors, and normal noise with the remaining covariance."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np
from numpy.random import Generator

from graphforge.toolkit import Network, require_memory
from graphforge_features.classifier import symmetric_smoothing
from graphforge_features.controls import Controls

# The axes that go through the copula, and all those that are kept. Each needs some vertices, so that none is one's own.
_FACTORS, _AXES, _VERTICES_PER_AXIS = 16, 128, 8
_FITTED_ROWS = 20_000
_FEWEST_POOLED = 3


@attrs.frozen(eq=False)
class Embedding:
    """A mean, and what vertices add to it.

    Attributes
    ----------
    classes
        Each class's offset. A last row of zeros serves the vertices with no class.
    hints
        Likewise, how each class's neighbours differ from the mean of their own classes.
    factors, axes
        The leading principal axes within classes; and the next ones, each as long as its standard deviation.
    spreads
        The standard deviation that is left in each dimension.
    bounds
        The least and the greatest value that a sample may have.
    """

    mean: np.ndarray
    classes: np.ndarray
    hints: np.ndarray
    factors: np.ndarray
    axes: np.ndarray
    spreads: np.ndarray
    bounds: tuple[float, float]

    @classmethod
    def of(
        cls, vectors: np.ndarray, classes: np.ndarray, n_classes: int, adjacency: Any, rng: Generator
    ) -> tuple[Embedding, list[np.ndarray]]:
        """Return the model, and each real vertex's score on each of its factors."""
        n_nodes, width = vectors.shape
        # A mean that took in one or two vertices with no class would give them away, by what the classes leave over.
        strays = np.count_nonzero(classes < 0)
        pooled = vectors[classes >= 0] if n_classes and 0 < strays < _FEWEST_POOLED else vectors
        mean, offsets = pooled.mean(axis=0, dtype=np.float64), np.zeros((n_classes + 1, width))
        for index in np.unique(classes[classes >= 0]):
            offsets[index] = vectors[classes == index].mean(axis=0, dtype=np.float64) - mean
        rows = rng.permutation(n_nodes)[:_FITTED_ROWS]
        within = vectors[rows] - mean - offsets[classes[rows]]
        spreads, axes = _principal_axes(within, int(np.clip(n_nodes // _VERTICES_PER_AXIS, 1, min(_AXES, width))), rng)
        around = (symmetric_smoothing(adjacency, loops=False) @ np.eye(n_classes + 1, dtype=np.float32)[classes])[rows]
        hints = around.T @ within / (around.sum(axis=0)[:, None] + _VERTICES_PER_AXIS)
        left = np.sqrt(np.mean((within - within @ axes.T @ axes) ** 2, axis=0))
        factors, others = axes[:_FACTORS], (spreads[:, None] * axes)[_FACTORS:]
        scores = vectors @ factors.T - ((mean + offsets) @ factors.T)[classes]
        return cls(mean, offsets, hints, factors, others, left, _bounds(vectors)), list(scores.T)

    def draw(
        self,
        factors: list[np.ndarray],
        classes: np.ndarray,
        stand_ins: np.ndarray,
        network: Network,
        controls: Controls,
        rng: Generator,
    ) -> np.ndarray:
        """Return an (n, d) array. Each vertex takes the class of its entry in `stand_ins`."""
        n_nodes, width = network.n_nodes, len(self.mean)
        require_memory(16.0 * n_nodes * width, f"{n_nodes:,} vectors of {width:,} dimensions")
        counts = np.diff(network.adjacency.indptr).astype(np.float32)[:, None]
        vectors = rng.standard_normal((n_nodes, width), np.float32) * self.spreads.astype(np.float32)
        vectors += rng.standard_normal((n_nodes, len(self.axes)), np.float32) @ self.axes.astype(np.float32)
        vectors += network.adjacency @ vectors * (np.float32(controls.sharing) / np.sqrt(counts.clip(min=1)))
        vectors /= np.sqrt(1 + np.float32(controls.sharing**2) * (counts > 0))
        belonging = np.eye(len(self.classes), dtype=np.float32)[classes[stand_ins]]
        around = network.adjacency @ belonging / counts.clip(min=1)
        vectors += around @ (4 * controls.hints * self.hints).astype(np.float32)
        vectors += belonging @ ((1 + controls.signal) * self.classes).astype(np.float32)
        vectors += np.column_stack(factors).astype(np.float32) @ self.factors.astype(np.float32)
        vectors += self.mean
        return vectors.clip(*self.bounds, out=vectors)


def _bounds(vectors: np.ndarray) -> tuple[float, float]:
    """An extreme that many entries reach is a bound, and so is 0 if none is negative."""
    low, high = float(vectors.min()), float(vectors.max())
    reached = [np.count_nonzero(vectors == extreme) >= 5 for extreme in (low, high)]
    if not reached[0]:
        low = 0.0 if low >= 0 else -np.inf
    return low, high if reached[1] else np.inf


def _principal_axes(rows: np.ndarray, count: int, rng: Generator) -> tuple[np.ndarray, np.ndarray]:
    """Return the largest standard deviations and their axes, by the randomised method of Halko et al. (2011)."""
    basis = rng.standard_normal((rows.shape[1], min(count + 10, rows.shape[1])))
    for _ in range(3):
        basis = np.linalg.qr(rows.T @ (rows @ basis))[0]
    _, values, axes = np.linalg.svd(rows @ basis, full_matrices=False)
    return values[:count] / np.sqrt(len(rows)), axes[:count] @ basis.T
