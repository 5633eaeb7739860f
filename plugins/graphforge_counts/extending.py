"""Adding a count statistic from outside. Announce it in ``graphforge_extensions`` with ``kind="count"``."""

from itertools import combinations
from typing import Protocol

import numpy as np

from graphforge import Graph

__all__ = ["CountStatistic", "check_count"]


class CountStatistic(Protocol):
    """A number of subgraphs in an undirected graph."""

    def count(self, graph: Graph) -> float:
        """Count from scratch."""

    def changes(self, graph: Graph, u: int) -> np.ndarray:
        """Return, for every vertex v, the change in the count if the pair (u, v) were flipped. Entry u is ignored."""


def check_count(statistic: CountStatistic, n_nodes: int = 8, seed: int = 0) -> None:
    """Raise an `AssertionError` unless `changes` equals a recount, for every pair of random graphs of all densities."""
    rng = np.random.default_rng(seed)
    for density in (0, 0.2, 0.5, 0.8, 1):
        edges = {pair for pair in combinations(range(n_nodes), 2) if rng.random() < density}
        graph = Graph.from_edges(sorted(edges), n_nodes)
        before = statistic.count(graph)
        for u in range(n_nodes):
            for v, claimed in zip(range(n_nodes), statistic.changes(graph, u), strict=True):
                if v == u:
                    continue
                actual = statistic.count(Graph.from_edges(sorted(edges ^ {(min(u, v), max(u, v))}), n_nodes)) - before
                if not np.isclose(claimed, actual):
                    raise AssertionError(
                        f"flipping ({u}, {v}) in {sorted(edges)} changes it by {actual}, not {claimed}"
                    )
