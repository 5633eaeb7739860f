"""How a weight lies on the triangles: whether strong ties are embedded (Granovetter), and signs balanced (Heider).

A pair's weight is the mean of its directions, and its embeddedness the share of its ends' other neighbours that they
have in common. A triangle is unbalanced if one or three of its pairs are negative.
"""

from __future__ import annotations

import attrs
import numpy as np

from graphforge import Graph
from graphforge.toolkit import edge_keys, in_order_of, rank_scores, shared_neighbours, triangle_sides

# The correlation is taken over at most this many pairs, and signs are steered among at most this many triangles.
_MOST_PAIRS, _MOST_TRIANGLES = 50_000, 5_000_000
# The most that one step toward balance moves a typical score, in standard deviations.
_BALANCING_STEP = 0.6
_BINS = 2**14


@attrs.frozen(eq=False)
class Triangles:
    """A graph's triangles, as its weights meet them.

    Attributes
    ----------
    pair
        For each edge, the number of the pair that it joins.
    embedded
        For each edge, the rank of its embeddedness, in standard units.
    measured
        The edges over which the correlation is taken.
    sides
        The three pairs of each triangle; none, if signs are not steered.
    """

    pair: np.ndarray
    embedded: np.ndarray
    measured: np.ndarray
    sides: np.ndarray

    @classmethod
    def of(cls, edges: np.ndarray, n_nodes: int, directed: bool, signed: bool) -> Triangles:
        pair = np.arange(len(edges))
        if directed:
            _, first, pair = np.unique(edge_keys(edges, directed=False), return_index=True, return_inverse=True)
            edges = edges[first]
        plain = Graph(n_nodes, edges)
        shared, degrees = shared_neighbours(plain), plain.degrees()
        overlap = shared / (degrees[edges[:, 0]] + degrees[edges[:, 1]] - 2 - shared).clip(min=1)
        sides = triangle_sides(plain, _MOST_TRIANGLES) if signed and shared.sum() <= 3 * _MOST_TRIANGLES else None
        measured = np.flatnonzero(pair % -(-len(edges) // _MOST_PAIRS) == 0)
        return cls(pair, _coarse_ranks(overlap)[pair], measured, np.empty((0, 3), np.int32) if sides is None else sides)

    def correlation(self, weights: np.ndarray) -> float:
        """Return Spearman's correlation between weight and embeddedness, given the weights of the `measured` edges."""
        _, first, pair = np.unique(self.pair[self.measured], return_index=True, return_inverse=True)
        return float(np.mean(rank_scores(_means(pair, weights)) * self.embedded[self.measured[first]]))

    def unbalanced(self, weights: np.ndarray) -> float:
        """Return the share of the triangles that are unbalanced."""
        return float(np.mean(self._signs(weights).prod(axis=1) < 0))

    def _signs(self, weights: np.ndarray) -> np.ndarray:
        return np.where(_means(self.pair, weights) < 0, -1, 1)[self.sides]

    def gaps(self, scores: np.ndarray, table: np.ndarray, correlation: float, unbalanced: float | None) -> np.ndarray:
        """Return by how much the correlation is too low, and as a share, the unbalanced triangles too many.

        The weights are `table`, placed in the order of the scores.
        """
        excess = 0.0
        if unbalanced is not None and len(self.sides):
            made = self.unbalanced(_roughly_in_order(table, scores))
            excess = (made - unbalanced) / max(made, unbalanced, 1e-9)
        return np.array([correlation - self.correlation(in_order_of(table, scores[self.measured])), excess])

    def steered(self, scores: np.ndarray, table: np.ndarray, gaps: np.ndarray) -> np.ndarray:
        """Move the scores a step toward closing these `gaps`."""
        step = gaps[0] * self.embedded
        if gaps[1]:
            signs = self._signs(_roughly_in_order(table, scores))
            # The triangles that each pair would balance by being positive, less those that it would by being negative.
            pull = np.bincount(self.sides.ravel(), (signs * signs.prod(axis=1, keepdims=True)).ravel(), len(scores))
            pull = (np.sign(pull) * np.sqrt(np.abs(pull)))[self.pair]
            pull -= self.embedded * np.mean(self.embedded * pull)  # So that the correlation stays.
            step += _BALANCING_STEP * gaps[1] * pull / max(pull.std(), 1e-9)
        return scores + scores.std() * step


def _roughly_in_order(table: np.ndarray, scores: np.ndarray) -> np.ndarray:
    """Return `in_order_of`, but for scores in one narrow bin, which needs no sorting."""
    bins = ((scores - scores.min()) / (np.ptp(scores) or 1) * _BINS).astype(np.int64)
    counts = np.bincount(bins)
    return table[((counts.cumsum() - counts / 2) * len(table) / len(scores)).astype(np.int64).clip(max=len(table) - 1)][
        bins
    ]


def _coarse_ranks(shares: np.ndarray) -> np.ndarray:
    """Return `rank_scores` of numbers from 0 to 1, cut into bins so that they need no sorting."""
    bins = np.ceil(np.sqrt(shares) * _BINS).astype(np.int64)
    counts = np.bincount(bins)
    ranks = (counts.cumsum() - (counts + len(bins)) / 2)[bins]
    return ranks / (ranks.std() or 1)


def _means(pair: np.ndarray, weights: np.ndarray) -> np.ndarray:
    return np.bincount(pair, weights) / np.bincount(pair)
