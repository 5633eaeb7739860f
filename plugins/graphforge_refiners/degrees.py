"""The refiner match-degrees: which degree each vertex should have."""

from __future__ import annotations

from typing import ClassVar

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import Graph, Request
from graphforge.toolkit import Classes, apportion, below, edge_keys, kernel, record, short_repr, stream, warn
from graphforge_refiners.moving import mend, move_ends, resize, set_reciprocity
from graphforge_refiners.ties import IN, MUTUAL, OUT, Ties, pair_up, ranks

_WARN_ABOVE = 0.05
# A small sample holds a hub or lacks one by chance. Its edge count may follow that by this share.
_EDGE_LEEWAY = 0.04
# Among this many vertices of like degree, those with more edges out get the targets with more edges out.
_ALIKE = 16
# Trading stops after this many offers in a row are turned down.
_PATIENCE = 100_000


@attrs.frozen
class MatchDegrees:
    """Give a sample the real degrees, by moving edge ends from vertices that have too many to those with too few.

    Each vertex aims at the degree of a real vertex with its labels and its rank in degree. Ends move only between
    vertices of the same labels, so the label mixing stays. A directed graph gets the real degrees in, out and mutual,
    and so the real reciprocity.

    A larger sample repeats the real degrees, and a denser one multiplies them. The time is O(edges × log edges).
    """

    distinct_edges: ClassVar[bool] = True
    any_labels: ClassVar[bool] = True
    read_only: ClassVar[bool] = True

    def fit(self, graph: Graph, rng: Generator) -> FittedDegrees:
        ties = Ties.of(graph, rng)
        degrees = ties.degrees()
        rows, counts = np.unique(
            np.column_stack([degrees.sum(axis=1), ties.classes, degrees]), axis=0, return_counts=True
        )
        return FittedDegrees(Classes.of(graph), rows[:, 1], rows[:, 2:], counts)


@short_repr
@attrs.frozen(eq=False)
class FittedDegrees:
    """A histogram of the real vertices, in rising order of degree.

    Attributes
    ----------
    classes, row_classes
        The real combinations of labels, and which of them each row of the histogram is for.
    degrees
        Each row's neighbours by kind: out only, both ways (or undirected), in only.
    counts
        The vertices in each row.
    """

    classes: Classes
    row_classes: np.ndarray
    degrees: np.ndarray
    counts: np.ndarray

    def sample(self, graph: Graph, rng: Generator, request: Request | None = None) -> Graph:
        ties, n_edges = Ties.of(graph, rng), (request or Request.of(graph)).n_edges
        edges_per_end = np.array([0.5, 1 if graph.directed else 0.5, 0.5])
        real_mean = self.counts @ self.degrees @ edges_per_end / self.counts.sum()
        wanted = _multiplied(self._draw(graph, rng), n_edges / graph.n_nodes / real_mean, rng)
        totals = wanted.sum(axis=0)
        if not totals.any():
            return graph
        drawn_edges = totals @ edges_per_end
        n_edges = np.clip(drawn_edges, (1 - _EDGE_LEEWAY) * n_edges, (1 + _EDGE_LEEWAY) * n_edges)
        ties = resize(ties, n_edges, graph.directed, rng)
        if graph.directed:
            ties = set_reciprocity(ties, round(totals[MUTUAL] / 2 * n_edges / drawn_edges), rng)
        wanted = _assigned(_within_reach(wanted, rng), ties, rng)
        move_ends(ties, wanted, rng)
        ties = mend(ties, rng)
        refined, error = ties.into(graph), _distance(ties.degrees().sum(axis=1), wanted.sum(axis=1))
        before, after = (edge_keys(each.edges, graph.directed) for each in (graph, refined))
        record(error=error, edges_kept=np.intersect1d(before, after, assume_unique=True).size / graph.n_edges)
        if error > max(_WARN_ABOVE, 1 / np.sqrt(graph.n_nodes)):
            warn(f"match-degrees is off by {error:.2f} (KS): this size and label mixing do not allow the real degrees")
        return refined

    def _draw(self, graph: Graph, rng: Generator) -> np.ndarray:
        """Return a row of `degrees` for each vertex, of its own class where there are enough."""
        rows = np.repeat(np.arange(len(self.counts)), apportion(self.counts, graph.n_nodes, rng))
        # Line the rows up with the vertices by real class. Where a class has more vertices than rows, or is new, it
        # takes the rows that the other classes leave, so the histogram as a whole is always the real one.
        rows, real = rng.permutation(rows), self._real_classes(graph)
        shuffled = rng.permutation(graph.n_nodes)
        vertices, matched = pair_up(real[shuffled] + 1, self.row_classes[rows] + 1)
        row_of = np.full(graph.n_nodes, -1)
        row_of[shuffled[vertices]] = rows[matched]
        row_of[row_of < 0] = np.delete(rows, matched)
        return self.degrees[row_of]

    def _real_classes(self, graph: Graph) -> np.ndarray:
        """Return each vertex's class among `classes`, or -1. `Model.replace` may have brought other labels."""
        columns = graph.label_columns
        if all(
            name in columns and np.array_equal(columns[name].values, label.values)
            for name, label in self.classes.table.items()
        ):
            return self.classes.assign(graph)
        return np.full(graph.n_nodes, -1)


def _multiplied(degrees: np.ndarray, factor: float | np.ndarray, rng: Generator) -> np.ndarray:
    return np.floor(np.round(degrees * factor, 6) + rng.random(degrees.shape)).astype(np.int64)


def _within_reach(degrees: np.ndarray, rng: Generator) -> np.ndarray:
    """Cut down the hubs that have more neighbours than there are other vertices."""
    totals = degrees.sum(axis=1, keepdims=True)
    return _multiplied(degrees, np.minimum(1, (len(degrees) - 1) / totals.clip(min=1)), rng)


def _assigned(wanted: np.ndarray, ties: Ties, rng: Generator) -> np.ndarray:
    """Reorder the targets so that each class's add up to the ends that it has, and each vertex's is near its degree."""
    degrees, classes = ties.degrees(), ties.classes
    if classes.any():
        surplus = np.column_stack([np.bincount(classes, column) for column in (wanted - degrees).T]).astype(np.int64)
        _trade(wanted, classes, surplus, stream(rng))

    def lined_up(rows: np.ndarray) -> np.ndarray:
        order = np.argsort(rows.sum(axis=1) + rng.random(len(rows)))
        block = ranks(classes[order]) // _ALIKE
        return order[np.lexsort(((rows[:, OUT] - rows[:, IN])[order], block, classes[order]))]

    assigned = np.empty_like(wanted)
    assigned[lined_up(degrees)] = wanted[lined_up(wanted)]
    return assigned


@kernel
def _trade(wanted: np.ndarray, classes: np.ndarray, surplus: np.ndarray, state: np.ndarray) -> None:
    """Let random pairs of vertices trade their targets, whenever that lowers the classes' squared `surplus`."""
    refused = 0
    while refused < _PATIENCE:
        refused += 1
        u, v = below(state, len(classes)), below(state, len(classes))
        a, b = classes[u], classes[v]
        growth = 0
        for kind in range(wanted.shape[1]):
            change = wanted[v, kind] - wanted[u, kind]
            growth += change * (surplus[a, kind] - surplus[b, kind] + change)
        if growth < 0:
            refused = 0
            for kind in range(wanted.shape[1]):
                change = wanted[v, kind] - wanted[u, kind]
                surplus[a, kind] += change
                surplus[b, kind] -= change
                wanted[u, kind], wanted[v, kind] = wanted[v, kind], wanted[u, kind]


def _distance(made: np.ndarray, wanted: np.ndarray) -> float:
    """Return the Kolmogorov-Smirnov distance between two lists of degrees of one length."""
    size = max(made.max(), wanted.max()) + 1
    gaps = np.bincount(made, minlength=size) - np.bincount(wanted, minlength=size)
    return float(np.abs(gaps.cumsum()).max() / len(made))
