"""The compiled loops of `pooled`."""

import numpy as np

from graphforge.toolkit import kernel, mix_bits

_BINS = 4096
# The most that a round moves the scores of one vertex, in standard deviations.
_STEP = 0.5


def compacted(edges: np.ndarray, n_nodes: int) -> tuple[np.ndarray, int]:
    """Return the edges on fewer vertex numbers, and their count. A shard touches few of a huge graph's vertices."""
    return (edges.copy(), n_nodes) if n_nodes <= edges.size else _renumbered(edges.copy())


@kernel
def _renumbered(edges: np.ndarray) -> tuple[np.ndarray, int]:
    """Number the vertices as they are met. A vertex's first probe is its own number, which keeps neighbours close."""
    ends, size = edges.reshape(-1), 2 ** int(np.log2(edges.size) + 2)
    known, count = np.zeros((size, 2), np.int32), 0
    for index, vertex in enumerate(ends):
        bucket = vertex & (size - 1)
        while known[bucket, 0] and known[bucket, 0] != vertex + 1:
            bucket = (bucket + (np.int64(mix_bits(np.uint64(vertex)) >> np.uint64(32)) | 1)) & (size - 1)
        if not known[bucket, 0]:
            known[bucket, 0], known[bucket, 1] = vertex + 1, count
            count += 1
        ends[index] = known[bucket, 1]
    return edges, count


@kernel
def pair_noise(edges: np.ndarray, seeds: np.ndarray) -> np.ndarray:
    """Return, for each edge and seed, a uniform number in (0, 1) that is the same for both directions of a pair."""
    noise = np.empty((len(edges), len(seeds)))
    for edge in range(len(edges)):
        u, v = edges[edge, 0], edges[edge, 1]
        for column in range(len(seeds)):
            bits = mix_bits((np.uint64(min(u, v)) << np.uint64(32) | np.uint64(max(u, v))) + seeds[column])
            noise[edge, column] = (np.int64(bits >> np.uint64(12)) + 0.5) * 2.0**-52
    return noise


def balance(
    edges: np.ndarray, scores: np.ndarray, table: np.ndarray, aims: np.ndarray, degrees: np.ndarray, rounds: int
) -> np.ndarray:
    """Shift the scores at each vertex until its strength nears its aim, and return them with their first spread.

    The weights are `table`, placed in the order of the scores. `aims` and `degrees` have a row for the sources and
    one for the targets, or a single row if the graph is undirected.
    """
    deviation, unit = scores.std(), np.abs(table).mean() * 1e-3 + 1e-300
    typical = np.median(np.abs(table)) if table[0] < 0 else 0.0
    sums, least_size = np.append(0, np.cumsum(table)), np.abs(aims) + (unit + typical) * (degrees + 1)
    scores, bins = scores.copy(), np.empty(len(scores), np.uint16)
    for _ in range(rounds):
        low, counts, strengths = scores.min(), np.zeros(_BINS), np.zeros(aims.shape)
        _sort_into_bins(scores, low, (scores.max() - low) / (_BINS - 1) + 1e-12, bins, counts)
        # Each bin of scores gets the mean of its stretch of the table.
        stops = np.cumsum(counts) * len(table) / len(scores)
        totals = np.interp(np.append(0, stops), np.arange(len(sums)), sums)
        weights = np.diff(totals) / np.maximum(counts * len(table) / len(scores), 1e-12)
        _add_at_ends(edges, bins, weights, strengths[0], strengths[-1])
        shifts = deviation * _STEP * (aims - strengths) / (least_size + np.abs(strengths))
        _shift_by_ends(edges, shifts[0], shifts[-1], scores)
        scores -= scores.mean()
    return scores * (deviation / (scores.std() + 1e-12))


@kernel
def _sort_into_bins(scores: np.ndarray, low: float, width: float, bins: np.ndarray, counts: np.ndarray) -> None:
    for edge in range(len(scores)):
        bins[edge] = int((scores[edge] - low) / width)
        counts[bins[edge]] += 1


@kernel
def _add_at_ends(edges: np.ndarray, bins: np.ndarray, weights: np.ndarray, out: np.ndarray, into: np.ndarray) -> None:
    for edge in range(len(edges)):
        out[edges[edge, 0]] += weights[bins[edge]]
        into[edges[edge, 1]] += weights[bins[edge]]


@kernel
def _shift_by_ends(edges: np.ndarray, out: np.ndarray, into: np.ndarray, scores: np.ndarray) -> None:
    for edge in range(len(edges)):
        scores[edge] += out[edges[edge, 0]] + into[edges[edge, 1]]
