"""The largest eigenvalues of a large graph, by Chebyshev-filtered subspace iteration (Zhou and Saad, 2007).

Lanczos's method must tell neighbouring eigenvalues apart, and a graph of many like parts has hundreds that are nearly
equal. A block of vectors need only lie among them. So the products that it takes depend on the tolerance, and hardly on
the graph's size. Each costs O(edges), in single precision.
"""

from itertools import pairwise
from typing import Any

import numpy as np

from graphforge.toolkit import kernel, map_threads, prefetch

# The vectors in the block: two lines of the cache for each vertex.
_WIDTH = 32
# A value has converged when its vector's residual is this share of it, and the last filter added half of that.
_TOLERANCE = 0.005
# The filter damps whatever lies this share or more under the last value that is wanted.
_MARGIN = 0.03
# A filter may favour the first vector this much before rounding drowns the others; the random start bears less.
_MOST_GAIN, _FIRST_GAIN = 1e5, 30.0
_MOST_DEGREE, _MOST_PRODUCTS = 24, 400
# Dense products take this many rows at a time, for which BLAS starts no threads to compete with the job's own.
_SLAB = 128
_BOUNDING_STEPS = 8
_ENTRIES_AT_ONCE, _AHEAD = 2**19, 16


def largest_eigenvalues(matrix: Any, count: int) -> np.ndarray | None:
    """Return the `count` (under 32) largest eigenvalues of a symmetric CSR matrix of ones, falling.

    Return None if they converge too slowly, as when a hub's eigenvalue dwarfs them.
    """
    starts, others = matrix.indptr.astype(np.int64), matrix.indices.astype(np.uint32)
    cuts = np.unique([0, *starts.searchsorted(np.arange(0, len(others), _ENTRIES_AT_ONCE)), len(starts) - 1])

    def multiply(block: np.ndarray, into: np.ndarray, *factors: float) -> np.ndarray:
        scale, shift, kept = map(np.float32, factors)
        map_threads(lambda rows: _multiply(starts, others, block, into, scale, shift, kept, *rows), pairwise(cuts))
        return into

    radius, products, gain = _radius_bound(matrix), 0, _FIRST_GAIN
    block = np.random.default_rng(0).standard_normal((matrix.shape[0], _WIDTH), np.float32)
    block = np.pad(block, ((0, -len(block) % _SLAB), (0, 0)))
    former = np.zeros(count)
    while products < _MOST_PRODUCTS:
        values, block, image = _ritz(block, multiply(block, np.zeros_like(block), 1, 0, 0))
        sizes = np.maximum(np.abs(values[:count]), 1)
        residuals = image - block * values.astype(np.float32)
        errors = np.sqrt(np.einsum("ij,ij->j", residuals, residuals)[:count])
        if (np.maximum(errors, 2 * np.abs(values[:count] - former)) <= _TOLERANCE * sizes).all():
            return values[:count]
        former = values[:count]
        # The polynomial stays within ±1 from -radius to the cut, and grows fastest above it.
        cut = max(min(values[-1], values[count - 1] - _MARGIN * sizes[-1]), -radius / 2)
        centre, reach = float(cut - radius) / 2, float(cut + radius) / 2
        degree = int(np.clip(np.arccosh(gain) / np.arccosh(max((radius - centre) / reach, 1.001)), 2, _MOST_DEGREE))
        earlier, block = block, (image - centre * block) / reach
        for _ in range(degree - 1):
            earlier, block = block, multiply(block, earlier, 2 / reach, centre, -1)
        products, gain = products + degree, min(gain * _FIRST_GAIN, _MOST_GAIN)
    return None


def _radius_bound(matrix: Any) -> float:
    """Return a bound on the size of every eigenvalue: Collatz and Wielandt's for the square, after a few steps."""
    vector = np.ones(matrix.shape[0])
    for _ in range(_BOUNDING_STEPS):
        earlier, vector = vector, matrix @ (matrix @ vector) + vector
    return float(np.sqrt((vector / earlier).max() - 1))


def _ritz(block: np.ndarray, image: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the best values in a block's span, falling; their unit vectors; and those vectors' images."""
    vectors, images = block.reshape(-1, _SLAB, _WIDTH), image.reshape(-1, _SLAB, _WIDTH)
    gram, projected = ((vectors.mT @ other).sum(axis=0, dtype=float) for other in (vectors, images))
    lengths = np.sqrt(gram.diagonal())
    spreads, axes = np.linalg.eigh(gram / np.outer(lengths, lengths))
    basis = axes / np.sqrt(spreads.clip(min=1e-6)) / lengths[:, None]
    values, turns = np.linalg.eigh(basis.T @ projected @ basis)
    turns = (basis @ turns[:, ::-1]).astype(np.float32)
    return values[::-1], (vectors @ turns).reshape(block.shape), (images @ turns).reshape(block.shape)


@kernel
def _multiply(
    starts: np.ndarray,
    others: np.ndarray,
    block: np.ndarray,
    into: np.ndarray,
    scale: np.float32,
    shift: np.float32,
    kept: np.float32,
    first: int,
    stop: int,
) -> None:
    """Set these rows of `into` to those of ``scale * (A - shift) @ block + kept * into``."""
    width = np.uint64(block.shape[1])  # Loops of a constant length would be unrolled, and then not vectorised.
    sums = np.empty(width, np.float32)
    for row in range(np.uint64(first), np.uint64(stop)):
        for column in range(width):
            sums[column] = -shift * block[row, column]
        for entry in range(starts[row], starts[row + np.uint64(1)]):
            other, coming = others[np.uint64(entry)], _WIDTH * others[np.uint64(min(entry + _AHEAD, len(others) - 1))]
            prefetch(block, coming)  # A row may lie across three lines of the cache.
            prefetch(block, coming + _WIDTH // 2)
            prefetch(block, coming + _WIDTH - 1)
            for column in range(width):
                sums[column] += block[other, column]
        for column in range(width):
            into[row, column] = scale * sums[column] + kept * into[row, column]
