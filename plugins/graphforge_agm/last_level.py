"""AGM over a hierarchical proposer, such as mKPGM.

Accepting proposals drawn from mKPGM's marginals would undo its tying, and with it the clustering. So every level but
the last is left alone, and the labels decide only which of the last level's candidates become edges. Costs a sort of
the candidates.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from graphforge import Candidates, Graph, Request
from graphforge.toolkit import apportion, reverse_edges
from graphforge_agm.mixing import Mixing


def chosen_edges(
    mixing: Mixing, candidates: Candidates, request: Request, label: Callable[[Graph], np.ndarray], rng: Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Let `label` put classes on one draw of the last level, then redraw it with each class pair's real share."""
    edges, chances, shares = candidates.edges, candidates.probabilities, mixing.shares
    # Candidates win in the order of their luck: their odds, over those of a uniform draw.
    draws = rng.random(len(edges))
    luck = draws / (1 - draws) * (1 - chances + 1e-9) / np.maximum(chances, 1e-200)
    partners = np.full(len(edges), -1)
    if candidates.paired and len(edges):
        partners = reverse_edges(Graph(request.n_nodes, edges, True))
    single, mutual = np.flatnonzero(partners < 0), np.flatnonzero(partners > np.arange(len(edges)))
    n_mutual = round(chances[mutual].sum())
    n_single = int(np.clip(round(chances.sum()) - 2 * n_mutual, 0, len(single)))

    def arcs(singles: np.ndarray, mutuals: np.ndarray) -> np.ndarray:
        return edges[np.concatenate([singles, mutuals, partners[mutuals]])]

    plain = (group[np.argsort(luck[group])[:count]] for group, count in ((single, n_single), (mutual, n_mutual)))
    classes = label(Graph(request.n_nodes, arcs(*plain), request.directed))
    if n_mutual:
        # A class pair can have no more mutual pairs than it has edges in its rarer direction.
        pairs = _fill_quotas(classes[edges[mutual]], luck[mutual], np.minimum(shares, shares.T), n_mutual, False, rng)
        mutual = mutual[pairs]
        placed = mixing.count(arcs(single[:0], mutual), classes, True)
        shares = np.maximum(shares * (n_single + 2 * n_mutual) - placed, 0)
    single = single[_fill_quotas(classes[edges[single]], luck[single], shares, n_single, request.directed, rng)]
    return arcs(single, mutual[:n_mutual]), classes


def _fill_quotas(
    ends: np.ndarray, luck: np.ndarray, shares: np.ndarray, count: int, directed: bool, rng: Generator
) -> np.ndarray:
    """Return `count` candidates, given their ends' classes: the luckiest of each class pair, up to its share."""
    if not directed:
        ends, shares = np.sort(ends, axis=1), np.triu(shares + shares.T) - np.diag(shares.diagonal())
    cells = ends[:, 0].astype(np.int64) * len(shares) + ends[:, 1]
    order = np.lexsort((luck, cells))
    rank = np.empty(len(cells))
    rank[order] = np.arange(len(cells)) - cells[order].searchsorted(cells[order])
    quota = apportion(shares.ravel(), count, rng)[cells] if shares.any() else 0
    # A pair that runs out of candidates leaves its places to the others, so the edge count stands.
    return np.argsort(np.where(rank < quota, -1, luck), kind="stable")[:count]
