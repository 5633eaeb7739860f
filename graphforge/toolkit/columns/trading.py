"""Bringing the correlations across edges to given values, by letting vertices trade all their numbers."""

import numpy as np
from numpy.random import Generator

from graphforge.toolkit.columns.network import Network
from graphforge.toolkit.columns.ranks import rank_scores

# Trading starts beyond the first error, and stops within the second.
_TOO_FAR, _CLOSE_ENOUGH = 0.02, 0.005
# It takes as many rounds as this many products of a value and an edge allow.
_BUDGET, _MOST_ROUNDS = 1_500_000_000, 400
# Partners differ in the logarithm of their degree by about this much.
_DEGREE_NOISE = 0.15


def _scores(columns: list[np.ndarray], network: Network) -> np.ndarray:
    """Rank each column twice: among the vertices, and among the ends of edges, where a hub counts many times."""
    counts, on_ends = np.diff(network.adjacency.indptr), []
    for column in columns:
        place = np.unique(np.nan_to_num(column, nan=np.inf), return_inverse=True)[1]
        ends = np.bincount(place, counts * ~np.isnan(column))
        shares = (ends.cumsum() - ends / 2) / max(ends.sum(), 1) - 0.5
        on_ends.append(np.sqrt(12) * shares[place] * ~np.isnan(column))
    return np.column_stack([*map(rank_scores, columns), *on_ends]).astype(np.float32)


def _moments(scores: np.ndarray, network: Network) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the scores standardised over the ends of edges, their sums around each vertex, and correlations."""
    counts = np.diff(network.adjacency.indptr).astype(np.float32)
    weights = counts / max(counts.sum(), 1)
    centred = scores - weights @ scores
    standard = centred / np.sqrt(weights @ centred**2).clip(min=1e-6)
    around = network.adjacency @ standard
    return standard, around, np.einsum("ij,ij->j", standard, around) / max(counts.sum(), 1)


def across_edges(columns: list[np.ndarray], network: Network) -> np.ndarray:
    """Return each column's correlation across edges, by its ranks among vertices; and then by those among the ends."""
    return _moments(_scores(columns, network), network)[2]


def traded(columns: list[np.ndarray], network: Network, wanted: np.ndarray, rng: Generator) -> np.ndarray:
    """Return, for each vertex, the one whose numbers it should take for `across_edges` to be near `wanted`.

    Vertices trade only if they have the same labels and a like degree, so all else about the rows stays.

    Examples
    --------
    >>> graph, rng = gf.read("lesmis"), np.random.default_rng(0)
    >>> network, column = Network.of(gf.EdgeStream.of(graph), rng), rng.random(77)
    >>> column = column[traded([column], network, np.array([0.3, 0.3]), rng)]
    >>> bool(abs(across_edges([column], network)[0] - 0.3) < 0.03)
    True
    """
    holder, counts = np.arange(network.n_nodes), np.diff(network.adjacency.indptr)
    rounds = min(_BUDGET // max((counts.sum() + 30 * len(counts)) * len(wanted), 1), _MOST_ROUNDS)
    if rounds < _MOST_ROUNDS // 20 or not counts.any():
        return holder
    classes = np.zeros(network.n_nodes, np.int64)
    for label in network.vertices.label_columns.values():
        classes = np.unique(classes << 32 | label.codes, return_inverse=True)[1]
    best, least = holder.copy(), np.inf
    for done in range(rounds):
        if done % 10 == 0:  # The ranks among ends drift as the vertices trade.
            scores = _scores([column[holder] for column in columns], network)
        standard, around, reached = _moments(scores, network)
        lack = wanted - reached
        if lack @ lack < least:
            best, least = holder.copy(), lack @ lack
        if np.abs(lack).max() < (_CLOSE_ENOUGH if done else _TOO_FAR):
            break
        order = np.argsort(100 * classes + np.log1p(counts) + rng.normal(0, _DEGREE_NOISE, len(counts)))
        first, second = order[done % 2 : -1 : 2], order[done % 2 + 1 :: 2]
        alike = (classes[first] == classes[second]) & (np.abs(counts[first] - counts[second]) < counts[first] / 2 + 1)
        first, second = first[alike], second[alike]
        # What each trade would do to the correlations, if it were the only one.
        ours, theirs, more = standard[first], standard[second], (counts[first] - counts[second])[:, None]
        changes = (theirs - ours) * (2 * (around[first] - around[second]) - reached * more * (theirs + ours))
        chosen = _helpful(changes / counts.sum(), lack, rng)
        there, back = np.append(first[chosen], second[chosen]), np.append(second[chosen], first[chosen])
        holder[there], scores[there] = holder[back], scores[back]
    return best


def _helpful(changes: np.ndarray, lack: np.ndarray, rng: Generator) -> np.ndarray:
    """Choose trades that each lessen the error: at random, and together no more than mend half of it."""
    along = changes @ lack
    chosen = rng.permutation(np.flatnonzero(2 * along > np.einsum("ij,ij->i", changes, changes)))
    errors = ((changes[chosen].cumsum(axis=0) - lack / 2) ** 2).sum(axis=1)
    return chosen[: errors.argmin() + 1] if len(chosen) else chosen
