"""Keeping the label mixing while edges are flipped, and giving the flipped graph its directions back."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from graphforge import Graph
from graphforge.toolkit import Classes, apportion, edge_keys, inline

# The rarest combinations of labels beyond this many count as one.
_MOST_CLASSES = 2048


class Drift(NamedTuple):
    """Each vertex's class, and the joined pairs too many between two classes (the lower class is the row).

    Classes that are `apart` were never joined, as the sides of a two-mode graph are not, and never may be.
    """

    classes: np.ndarray
    surplus: np.ndarray
    apart: np.ndarray


def no_drift() -> Drift:
    """Return the drift of a search that ignores labels."""
    return Drift(np.zeros(0, np.int32), np.zeros((0, 0)), np.zeros((0, 0), bool))


@inline
def drift_change(drift: Drift, u: int, v: int, sign: float) -> float:
    """Return the growth in the total absolute surplus if the pair (u, v) were added (1) or removed (-1)."""
    a, b = drift.classes[u], drift.classes[v]
    surplus = drift.surplus[min(a, b), max(a, b)]
    return np.inf if drift.apart[min(a, b), max(a, b)] else abs(surplus + sign) - abs(surplus)


class Mixing:
    """A graph's edges by cell, which is an unordered pair of classes, scaled to `n_pairs` joined pairs and `n_edges`.

    A pair's direction is 0 if it runs up (to the higher class, or within a class to the higher vertex), 1 if it is
    mutual, and 2 if it runs down. `shares` has each cell's wanted pairs of each direction.
    """

    def __init__(self, graph: Graph, n_pairs: float, n_edges: float) -> None:
        found = Classes.of(graph)
        by_size = np.argsort(np.argsort(-found.counts, kind="stable")).clip(max=_MOST_CLASSES - 1)
        self.graph, self.classes = graph, by_size[found.assign(graph)].astype(np.int32)
        self.size = int(self.classes.max()) + 1
        cells, rising = self._cells(graph.edges), self._rising(graph.edges)
        up, down = (
            np.bincount(cells[side], minlength=self.size**2) * n_edges / graph.n_edges for side in (rising, ~rising)
        )
        within = slice(None, None, self.size + 1)
        up[within] = down[within] = (up[within] + down[within]) / 2
        room = np.minimum(up, down)
        mutual = room * np.clip((n_edges - n_pairs) / max(room.sum(), 1e-9), 0, 1)
        self.shares = np.column_stack([up - mutual, mutual, down - mutual])

    def _cells(self, edges: np.ndarray) -> np.ndarray:
        ends = self.classes[edges]
        return ends.min(axis=1) * self.size + ends.max(axis=1)

    def _rising(self, edges: np.ndarray) -> np.ndarray:
        source, target = (self.classes[edges].astype(np.int64) << 32 | edges).T
        return source < target

    def drift(self, pairs: np.ndarray, n_pairs: float, rng: Generator) -> Drift:
        """Measure undirected `pairs` against the mixing that `n_pairs` should have."""
        wanted = apportion(self.shares.sum(axis=1), round(n_pairs), rng)
        surplus = np.bincount(self._cells(pairs), minlength=self.size**2) - wanted
        apart = self.shares.sum(axis=1) == 0
        return Drift(self.classes, surplus.astype(float).reshape(self.size, -1), apart.reshape(self.size, -1))

    def orient(self, pairs: np.ndarray, rng: Generator) -> np.ndarray:
        """Direct undirected `pairs` in each cell's shares. Old ones keep their direction, if there is room."""
        pairs = np.where(self._rising(pairs)[:, None], pairs, pairs[:, ::-1])
        arcs = edge_keys(self.graph.edges, directed=True)
        was_up, was_down = (np.isin(edge_keys(each, directed=True), arcs) for each in (pairs, pairs[:, ::-1]))
        # In each cell, sort from up through mutual to down, with the new pairs in the two gaps between those.
        leaning = np.where(was_up | was_down, 1.0 + was_down - was_up, rng.choice([0.5, 1.5], len(pairs)))
        cells = self._cells(pairs)
        order = np.lexsort((leaning + rng.random(len(pairs)) / 4, cells))
        pairs, cells, counts = pairs[order], cells[order], np.bincount(cells)
        quantile = (np.arange(len(cells)) - cells.searchsorted(cells) + rng.random(len(counts))[cells]) / counts[cells]
        bounds = (self.shares[cells] + [1e-9, 0, 1e-9]).cumsum(axis=1)
        direction = (quantile[:, None] * bounds[:, 2:] > bounds[:, :2]).sum(axis=1)
        return np.concatenate([pairs[direction <= 1], pairs[direction >= 1, ::-1]])
