"""Classes of alike vertices within a block, each summed up by a few moments of their traits."""

from __future__ import annotations

import heapq
from itertools import count

import attrs
import numpy as np
from numpy.random import Generator
from scipy.special import ndtri

from graphforge_mosaic.quantiles import moments, spread

_MOST_CLASSES = 1200
_RIDGE = 0.01


@attrs.frozen(eq=False)
class VertexClasses:
    """One row for each class.

    Attributes
    ----------
    degree, core
        The `moments` of its vertices' degrees and core numbers.
    agreement
        The correlation between the two.
    closed
        The share of its vertices' wedges that are closed.
    shares
        For each trait that is a share: its mean, its slopes on the log degree and log core number, and its noise.
    block, counts
        The block that it is in, and its number of vertices.
    """

    block: np.ndarray
    counts: np.ndarray
    degree: np.ndarray
    core: np.ndarray
    agreement: np.ndarray
    closed: np.ndarray
    shares: np.ndarray

    @classmethod
    def of(
        cls, block: np.ndarray, degree: np.ndarray, core: np.ndarray, shares: np.ndarray, pooled: np.ndarray, pool: int
    ) -> VertexClasses:
        """Split each block into classes of at least `pool` alike vertices. The first share is the clustering.

        Of vertices that are not `pooled`, only the number is kept.
        """
        likeness = np.column_stack([np.sqrt(degree), np.sqrt(core), shares[:, 0]])
        members = sorted(_split(block, likeness, pool), key=lambda rows: block[rows[0]])
        degrees, cores = np.zeros((2, len(members), 3), np.float32)
        agreement, closed = np.zeros((2, len(members)), np.float16)
        lines = np.zeros((len(members), 4, shares.shape[1]), np.float16)
        sizes = np.log1p(np.column_stack([degree, core]))
        for index, rows in enumerate(members):
            if not pooled[rows[0]]:
                continue
            degrees[index], cores[index] = moments(degree[rows]), moments(core[rows])
            x, y = sizes[rows] - sizes[rows].mean(axis=0), shares[rows] - shares[rows].mean(axis=0)
            products = x.T @ x + _RIDGE * np.eye(2)
            agreement[index] = products[0, 1] / np.sqrt(products[0, 0] * products[1, 1])
            slopes = np.linalg.solve(products, x.T @ y)
            lines[index] = shares[rows].mean(axis=0), *slopes, (y - x @ slopes).std(axis=0)
            closed[index] = wedges(degree[rows]) @ shares[rows, 0] / max(wedges(degree[rows]).sum(), 1)
        blocks, counts = np.array([(block[rows[0]], len(rows)) for rows in members], np.int32).T
        return cls(blocks.copy(), counts.copy(), degrees, cores, agreement, closed, lines)

    def draw_sizes(self, counts: np.ndarray, rng: Generator) -> tuple[np.ndarray, np.ndarray]:
        """Return rough degrees and core numbers for `counts` vertices of each class, in the order of the classes."""
        own = np.repeat(np.arange(len(counts)), counts)
        degree = spread(counts, self.degree) + 1e-3 * rng.random(len(own))
        agreement, place = self.agreement[own].astype(float), np.arange(len(own)) - (np.cumsum(counts) - counts)[own]
        leaning = agreement * ndtri((place + 0.5) / counts[own]) + (1 - agreement) * rng.standard_normal(len(own))
        core = np.empty(len(own))
        core[np.lexsort((leaning, own))] = spread(counts, self.core) + 1e-3 * rng.random(len(own))
        return degree, core

    def draw_shares(self, counts: np.ndarray, degree: np.ndarray, core: np.ndarray, rng: Generator) -> np.ndarray:
        """Return rough shares for those vertices, once their degrees and core numbers are settled."""
        own = np.repeat(np.arange(len(counts)), counts)
        mean, by_degree, by_core, noise = self.shares.astype(float)[own].transpose(1, 0, 2)
        shares = mean + (noise + 1e-3) * rng.standard_normal(mean.shape)
        for slope, size in ((by_degree, np.log1p(degree)), (by_core, np.log1p(core))):
            shares += slope * (size - np.bincount(own, size)[own] / counts[own])[:, None]
        # The largest degrees have most of the wedges, so chance in their clustering would move the count of triangles.
        pairs = wedges(degree)
        gap = np.bincount(own, pairs * (self.closed[own] - shares[:, 0].clip(0, 1)))
        shares[:, 0] += (gap / np.bincount(own, pairs**2).clip(min=1))[own] * pairs
        return shares


def wedges(degree: np.ndarray) -> np.ndarray:
    """Return the pairs of neighbours that vertices of these degrees have."""
    return degree * (degree - 1.0) / 2


def _split(block: np.ndarray, likeness: np.ndarray, pool: int) -> list[np.ndarray]:
    """Grow a regression tree in each block, always making the cut that removes the most variance."""
    queue: list[tuple[float, int, np.ndarray, int]] = []
    serials = count()

    def consider(rows: np.ndarray) -> None:
        gain, cut = 0.0, 0
        for column in range(likeness.shape[1] if len(rows) >= 2 * pool else 0):
            ordered = rows[np.argsort(likeness[rows, column], kind="stable")]
            sums = np.cumsum(likeness[ordered] - likeness[ordered].mean(axis=0), axis=0)
            sizes = np.arange(pool, len(rows) - pool + 1)
            gains = (sums[sizes - 1] ** 2).sum(axis=1) * (1 / sizes + 1 / (len(rows) - sizes))
            if gains.max() > gain + 1e-9:
                gain, cut, rows = gains.max(), sizes[gains.argmax()], ordered
        heapq.heappush(queue, (-gain, next(serials), rows, cut))

    for rows in np.split(np.argsort(block, kind="stable"), np.cumsum(np.bincount(block))[:-1]):
        consider(rows)
    while queue[0][0] < 0 and len(queue) < _MOST_CLASSES:
        _, _, rows, cut = heapq.heappop(queue)
        consider(rows[:cut])
        consider(rows[cut:])
    return [rows for _, _, rows, _ in queue]
