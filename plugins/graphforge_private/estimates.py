"""From noisy answers to figures that some graph could have."""

import numpy as np
from scipy.optimize import isotonic_regression

from graphforge.toolkit import require_memory

# A figure is told from nothing if it is this many times the scale of its noise.
CLEAR = 3
# Before the noise is seen, a cell of a mixing table is taken to vary by this share of what its margins suggest.
_CELL_SPREAD = 0.8
# An outer bin is believed if it is this many times the scale of its noise, or ends a run of so many above that scale.
_OUTLYING, _RUN = 6, 3


def _falling(values: np.ndarray) -> np.ndarray:
    """Return the nearest falling sequence, with its flat steps smoothed into slopes."""
    fit = isotonic_regression(values, increasing=False)
    middles = (fit.blocks[:-1] + fit.blocks[1:] - 1) / 2
    return np.interp(np.arange(len(values)), middles, fit.x[fit.blocks[:-1]])


def degrees_from_boxes(boxes: np.ndarray, scale: float, columns: int) -> np.ndarray:
    """Return falling degrees from the answer to ``degrees``."""
    n_nodes = len(boxes) - columns
    ranks = np.arange(n_nodes)
    heights = np.rint(_falling(boxes[:columns]))
    # Only the rows that reach the last column have an excess. The noise in its height could hide a few hubs.
    reach = int(np.clip(heights[-1] + CLEAR * scale, 1, n_nodes))
    excess = np.zeros(n_nodes)
    excess[:reach] = _falling(boxes[columns:][:reach]).clip(min=0)
    is_long = (ranks < heights[-1]) | (excess > CLEAR * scale / np.sqrt(ranks + 1))
    degrees = np.where(is_long, columns + np.rint(excess), np.searchsorted(-heights, -ranks))
    return _possible(degrees)


def degrees_from_running_counts(counts: np.ndarray, scale: float) -> np.ndarray:
    """Return falling degrees from the answer to ``trimmed_degrees``."""
    # Once the counts are within the noise of their last level, what they still gain is noise, and would become hubs.
    rising = _falling(counts[::-1])[::-1].clip(min=0)
    level = np.median(rising[np.argmax(rising >= rising[-1] - CLEAR * scale) :])
    require_memory(50 * level * len(counts), "a stand-in with this much noise", "raise epsilon, or lower max_degree")
    return _possible(np.searchsorted(rising, np.arange(max(2, int(level))), side="right"))


def _possible(degrees: np.ndarray) -> np.ndarray:
    degrees = np.sort(degrees.clip(0, len(degrees) - 1).astype(np.int64))[::-1].copy()
    degrees[:2] = degrees[:2].clip(min=1)  # A recipe needs an edge to be fitted to.
    return degrees


def shares(counts: np.ndarray, total: float) -> np.ndarray:
    """Return the shares nearest to noisy `counts` of a known `total`: all are lowered alike, and none below 0."""
    falling = np.sort(counts)[::-1]
    lowered_by = ((falling.cumsum() - total) / np.arange(1, len(counts) + 1)).max()
    kept = (counts - lowered_by).clip(min=0) + 1e-9
    return kept / kept.sum()


def without_false_tails(counts: np.ndarray, scale: float) -> np.ndarray:
    """Return a histogram whose outer bins hold nothing, unless together they stand clear of the noise.

    Bounds are declared blind, so they are wide, and one count at the far end would outweigh many real ones.
    """
    counts, peak = counts.copy(), int(counts.argmax())
    for tail in (counts[peak:], counts[peak::-1]):
        for stop in range(len(tail), 1, -1):
            if tail[stop - 1] > _OUTLYING * scale or tail[max(stop - _RUN, 1) : stop].min() > scale:
                break
            tail[stop - 1] = 0
    return counts


def table_of(volumes: np.ndarray, within: float) -> np.ndarray:
    """Return the shares of ends by their own and the other end's category, if `within` of the ties stay in one."""
    across = np.outer(volumes, volumes) + 1e-12
    np.fill_diagonal(across, 0)
    return within * np.diag(volumes / volumes.sum()) + (1 - within) * across / max(across.sum(), 1e-12)


def mixing_table(cells: np.ndarray, scale: float, sizes: np.ndarray) -> np.ndarray:
    """Return a table like that of `table_of`, with each noisy cell drawn toward what the margins suggest."""
    upper, variance = np.triu_indices(len(sizes)), 2 * scale**2
    table = np.zeros((len(sizes), len(sizes)))
    table[upper] = cells
    table += table.T
    table *= np.outer(sizes > 0, sizes > 0)
    ends = max(table.sum(), 2 * scale)
    volumes = _drawn_toward(ends * sizes / sizes.sum(), table.sum(axis=1), variance * (len(sizes) + 3))
    suggested = ends * table_of(volumes, np.clip(np.trace(table) / ends, 0.01, 0.99))
    table = _drawn_toward(suggested, table, variance * (1 + 3 * np.eye(len(sizes)))) + 1e-12
    return table / table.sum()


def _drawn_toward(expected: np.ndarray, noisy: np.ndarray, variance: np.ndarray | float) -> np.ndarray:
    """Weigh `noisy` against `expected` by their variances. What stands clear of the noise is believed."""
    spread = (_CELL_SPREAD * expected) ** 2 + ((noisy - expected) ** 2 - CLEAR**2 * variance / 2).clip(min=0)
    return (expected + spread / (spread + variance) * (noisy - expected)).clip(min=expected / 20)
