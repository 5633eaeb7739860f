"""Bins for a weight between its public bounds, and values drawn from their noisy counts."""

import numpy as np

from graphforge.toolkit import apportion
from graphforge_private.estimates import shares

_FEWEST_BINS, _MOST_BINS = 4, 64
# Bins are even below this share of the largest bound, unless the bounds or whole numbers set a smallest size.
_FINEST = 1e-4


def _bend(bounds: tuple[float, float]) -> float:
    """Return the size up to which bins are even. Beyond it they grow in proportion, as most weights have long tails."""
    low, high = bounds
    return 1 if isinstance(low, int) else low if low > 0 else _FINEST * max(-low, abs(high))


def cuts_for(bounds: tuple[float, float], signal: float) -> np.ndarray:
    """Return where each bin but the first starts. `signal` is the number of ties, times the ε for this weight."""
    bend, count = _bend(bounds), int(np.clip(np.sqrt(signal), _FEWEST_BINS, _MOST_BINS))
    first, last = np.arcsinh(np.divide(bounds, bend))
    cuts = bend * np.sinh(np.linspace(first, last, count + 1)[1:-1])
    return np.unique(np.ceil(cuts) if isinstance(bounds[0], int) else cuts)


def draw_weights(
    bounds: tuple[float, float], cuts: np.ndarray, counts: np.ndarray, n_edges: int, rng: np.random.Generator
) -> np.ndarray:
    """Return a weight for each edge, in random order."""
    (low, high), bend = bounds, _bend(bounds)
    is_whole = isinstance(low, int)
    limits = np.arcsinh(np.array([low, *cuts, high + is_whole]) / bend)
    filled = np.flatnonzero(counts) if counts.any() else np.arange(len(counts))
    bins = rng.permutation(np.repeat(filled, apportion(shares(counts[filled], n_edges), n_edges, rng)))
    values = (bend * np.sinh(limits[bins] + rng.random(n_edges) * np.diff(limits)[bins])).clip(low, high)
    return np.floor(values).astype(np.int64) if is_whole else values
