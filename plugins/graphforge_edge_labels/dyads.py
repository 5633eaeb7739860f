"""Which sets of types go with which pairs: by their ends' labels, and together for the two edges of a mutual pair."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import Graph
from graphforge.toolkit import group_numbers, label_groups, reverse_edges

# A cell with fewer real dyads has no table of its own.
_SMALLEST_CELL = 5
# What an edge counts for in the table of a cell that it is not in, but may have to stand in for.
_STAND_IN = 0.02
_REWEIGHTING_ROUNDS = 40


class Dyads(NamedTuple):
    """Joined pairs. Each has the index of an edge, and of the edge that comes back, or -1."""

    forward: np.ndarray
    back: np.ndarray
    ends: np.ndarray
    # Twice the number of the pair of classes at the ends, plus 1 if mutual.
    keys: np.ndarray

    @classmethod
    def of(cls, graph: Graph, classes: np.ndarray, n_classes: int, reciprocity: float, rng: Generator) -> Dyads:
        """Pair each edge with its reverse, up to a share of the edges. The others stand alone."""
        edge, back = np.arange(graph.n_edges), np.full(graph.n_edges, -1)
        if graph.directed and reciprocity and graph.n_edges:
            back = reverse_edges(graph)
            chance = rng.random(graph.n_edges)[np.maximum(edge, back)]
            back[chance * np.mean(back >= 0) >= reciprocity] = -1
        forward = np.flatnonzero((back < 0) | (edge < back))
        back, ends = back[forward], graph.edges[forward]
        # A pair with no direction of its own has its lower class first, and is otherwise turned at random.
        first, second = classes[ends].T
        turned = (first > second) | ((first == second) & (rng.random(len(ends)) < 0.5))
        turned &= (back >= 0) | (not graph.directed)
        ends[turned] = ends[turned, ::-1]
        forward, back = np.where(turned & (back >= 0), [back, forward], [forward, back])
        return cls(forward, back, ends, 2 * (classes[ends[:, 0]] * n_classes + classes[ends[:, 1]]) + (back >= 0))


def vertex_classes(graph: Graph, groups: dict[str, list[str]]) -> tuple[np.ndarray, int]:
    """Return each vertex's combination of the labels in `groups`, and the number of combinations."""
    classes, count = np.zeros(graph.n_nodes, np.int64), 1
    for name, values in groups.items():
        classes, count = classes * (len(values) + 1) + group_numbers(graph, name, values) + 1, count * (len(values) + 1)
    return classes, count


def informative_labels(graph: Graph, chosen: np.ndarray) -> dict[str, list[str]]:
    """Return the labels that say most about the edges' sets, as many as leave most edges in cells of some size."""

    def cells(groups: dict[str, list[str]]) -> np.ndarray:
        classes, count = vertex_classes(graph, groups)
        ends = classes[graph.edges] if graph.directed else np.sort(classes[graph.edges], axis=1)
        return np.unique(ends[:, 0] * count + ends[:, 1], return_inverse=True)[1]

    def entropy(keys: np.ndarray) -> float:
        counts = np.unique(keys, return_counts=True)[1]
        return float(-counts @ np.log(counts / len(keys)) + len(counts))  # With a penalty for each value.

    def conditional_entropy(name: str) -> float:
        cell = cells({name: every[name]})
        return entropy(cell << 32 | chosen) - entropy(cell)

    every, kept = label_groups(graph), dict[str, list[str]]()
    for name in sorted(every, key=conditional_entropy):
        more = kept | {name: every[name]}
        if np.prod([len(values) + 1.0 for values in more.values()]) < 2**30:
            sizes = np.bincount(cells(more))
            if not kept or sizes[sizes >= 4 * _SMALLEST_CELL].sum() >= 0.8 * graph.n_edges:
                kept = more
    return kept


@attrs.frozen(eq=False)
class DyadTable:
    """How often the dyads of each cell have each pair of sets. A cell is the dyads with one key.

    Attributes
    ----------
    keys
        The keys of the cells from 2 on. Cells 0 and 1 hold all other one-way and mutual dyads.
    cell, forward, back, weight
        The entries, in order of their cells. `back` is -1 in a one-way cell.
    groups
        The labels, and their values, that divide the vertices into classes.
    reciprocity
        The real share of the edges that are in a mutual pair.
    """

    groups: dict[str, list[str]]
    reciprocity: float
    keys: np.ndarray
    cell: np.ndarray
    forward: np.ndarray
    back: np.ndarray
    weight: np.ndarray

    @classmethod
    def of(cls, graph: Graph, chosen: np.ndarray, rng: Generator) -> DyadTable:
        """Count the dyads of a real graph, given the set of each edge."""
        groups = informative_labels(graph, chosen)
        classes, count = vertex_classes(graph, groups)
        dyads, alone = (Dyads.of(graph, classes, count, share, rng) for share in (1.0, 0.0))
        keys, sizes = np.unique(dyads.keys, return_counts=True)
        keys, mutual = keys[sizes >= _SMALLEST_CELL], dyads.back >= 0
        forward, back, none = chosen[dyads.forward], np.where(mutual, chosen[dyads.back], -1), np.full(len(chosen), -1)
        # A sample may have one-way edges where the input had mutual ones, and classes that never met.
        stand_ins = [
            (_cells(keys, alone.keys), chosen, none),
            (np.zeros_like(none), chosen, none),
            (mutual.astype(np.int64), forward, back),
        ]
        entries = np.hstack([(_cells(keys, dyads.keys), forward, back), *stand_ins])
        weights = np.where(np.arange(entries.shape[1]) < len(forward), 1, _STAND_IN)
        order = np.lexsort(entries[::-1])
        starts = np.flatnonzero(np.diff(entries[:, order], prepend=-2).any(axis=0))
        cell, forward, back = entries[:, order[starts]]
        reciprocity = 2 * np.count_nonzero(mutual) / graph.n_edges
        return cls(groups, reciprocity, keys, cell, forward, back, np.add.reduceat(weights[order], starts))

    def dyads(self, graph: Graph, classes: tuple[np.ndarray, int], rng: Generator) -> tuple[Dyads, np.ndarray]:
        """Return a sample's dyads in order of their cells, and at random within each; and those cells."""
        dyads = Dyads.of(graph, *classes, self.reciprocity, rng)
        cells, order = _cells(self.keys, dyads.keys), rng.permutation(len(dyads.keys))
        order = order[np.argsort(cells[order], kind="stable")]
        return Dyads(*(column[order] for column in dyads)), cells[order]

    def reweighted(self, cells: Iterable[np.ndarray], set_counts: np.ndarray) -> DyadTable:
        """Weigh each set anew, so that dyads in these cells have the sets in the real proportions."""
        sizes = np.sum([np.bincount(each, minlength=len(self.keys) + 2) for each in cells], axis=0)
        weight, mutual = self.weight.astype(np.float64), self.back >= 0
        for _ in range(_REWEIGHTING_ROUNDS if sizes.any() else 0):
            expected = weight * (sizes / np.bincount(self.cell, weight, len(sizes)).clip(min=1e-300))[self.cell]
            totals = np.bincount(self.forward, expected, len(set_counts))
            totals += np.bincount(self.back[mutual], expected[mutual], len(set_counts))
            ratios = (set_counts / set_counts.sum() * totals.sum() / totals.clip(min=1e-9)).clip(0.5, 2)
            weight *= np.sqrt(ratios[self.forward] * ratios[np.where(mutual, self.back, self.forward)])
        return attrs.evolve(self, weight=weight)

    def draw(self, cells: np.ndarray, rng: Generator) -> tuple[np.ndarray, np.ndarray]:
        """Return the forward and back sets of dyads in these sorted cells, in the table's proportions."""
        sizes, shares = np.bincount(cells), self.weight / np.bincount(self.cell, self.weight)[self.cell]
        first, last = (np.searchsorted(self.cell, np.arange(len(sizes)), side)[cells] for side in ("left", "right"))
        place = (np.arange(len(cells)) - (sizes.cumsum() - sizes)[cells] + rng.random(len(sizes))[cells]) / sizes[cells]
        bounds = np.append(0, shares.cumsum())
        entry = (np.searchsorted(bounds, bounds[first] + place, "right") - 1).clip(first, last - 1)
        return self.forward[entry], self.back[entry]


def _cells(known: np.ndarray, keys: np.ndarray) -> np.ndarray:
    place = np.searchsorted(known, keys)
    return np.where(np.append(known, -1)[place] == keys, place + 2, keys % 2)
