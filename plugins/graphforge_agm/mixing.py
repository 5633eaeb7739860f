"""What is learnt about labels (Algorithm 3): who has them, and how they pair across edges."""

from __future__ import annotations

import attrs
import numpy as np

from graphforge import Graph, InputError
from graphforge.toolkit import PIECE_EDGES, Classes, apportion, inline, map_chunks, map_rows, pair_counts, record

MAX_CLASSES = 2048
# The share of edges in the wrong class pair that is never worth mending.
TOLERANCE = 0.003
# More vertices than this are labelled in interleaved batches, on threads.
_BATCH = 500_000


@attrs.frozen(eq=False)
class Mixing:
    """The labels of a graph, and how they pair across its edges.

    Attributes
    ----------
    classes
        The combinations of label values that occur, and how many vertices have each.
    shares
        The share of the edges that go from each class to each class. It sums to 1, and is symmetric if undirected.
    by_degree
        Rows of (degree, class, vertices), by rising degree.
    """

    classes: Classes
    shares: np.ndarray
    by_degree: np.ndarray

    @classmethod
    def of(cls, graph: Graph) -> Mixing:
        classes = Classes.of(graph)
        if len(classes) > MAX_CLASSES:
            raise InputError(
                f"the labels {list(graph.labels)} take {len(classes):,} combinations of values, and mixing is modelled "
                f"for at most {MAX_CLASSES:,}; use fewer labels, or bin them"
            )
        assigned = classes.assign(graph)
        cells, counts = np.unique(graph.degrees() * len(classes) + assigned, return_counts=True)
        shares = pair_counts(assigned[graph.edges], len(classes), graph.directed) / graph.n_edges
        record(classes=len(classes), class_pairs=np.count_nonzero(shares))
        return cls(classes, shares, np.column_stack([*np.divmod(cells, len(classes)), counts]))

    def by_rank(self, degrees: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Give each vertex the class of a real vertex of the same rank in degree."""
        drawn = np.empty(len(degrees), np.int32)
        n_batches = -(-len(degrees) // _BATCH)

        def label_batch(batch: int, rng: np.random.Generator) -> None:
            shuffled = rng.permutation(np.arange(batch, len(degrees), n_batches))
            counts = apportion(self.by_degree[:, 2], len(shuffled), rng)
            levels, classes = np.repeat(self.by_degree[:, :2], counts, axis=0).T
            drawn[shuffled[np.argsort(degrees[shuffled])]] = classes[np.argsort(levels + rng.random(len(levels)))]

        map_chunks(label_batch, n_batches, rng)
        return drawn

    def independent(self, n_nodes: int, rng: np.random.Generator) -> np.ndarray:
        """Draw each vertex's class on its own, from the real proportions, as the paper does."""
        counts = self.classes.counts
        return rng.choice(len(counts), n_nodes, p=counts / counts.sum()).astype(np.int32)

    def adopted(self, classes: np.ndarray, rng: np.random.Generator) -> np.ndarray | None:
        """Return a proposer's own classes as a start for arranging, or None if they will not do."""
        return classes if classes.min() >= 0 else None

    def count(self, edges: np.ndarray, classes: np.ndarray, directed: bool) -> np.ndarray:
        """Return the edges from each class to each class, given each vertex's."""
        size = len(self.classes)
        narrow = classes.astype(np.min_scalar_type(size))  # The smaller the table, the longer it fits the cache.
        step = max(PIECE_EDGES, 16 * size**2)
        return np.sum(map_rows(lambda rows: pair_counts(narrow.take(rows), size, directed), edges, step), axis=0)

    def distance(self, counts: np.ndarray) -> float:
        """Return the share of edges that are in the wrong class pair."""
        return float(np.abs(counts / counts.sum() - self.shares).sum() / 2) if counts.any() else 0.0

    def noise(self, n_edges: int, directed: bool) -> float:
        """Return the `distance` that independent edges with exactly the right probabilities would show."""
        return float(0.4 * np.sqrt(self.shares / max(n_edges * (1 if directed else 2), 1)).sum())

    def tolerated(self, n_edges: int, directed: bool) -> float:
        """Return the error that is left alone: what chance explains, up to 2% of the edges."""
        return min(self.noise(n_edges, directed), 0.02)

    def surplus(self, edges: np.ndarray, classes: np.ndarray, directed: bool) -> np.ndarray:
        """Return the edges too many in each class pair; undirected ones count once in each direction."""
        return (self.count(edges, classes, directed) - self.shares * len(edges)) * (1 if directed else 2)

    def banned(self) -> np.ndarray:
        """Mark the class pairs that share a side, if some two-valued label makes the real graph bipartite."""
        banned = np.zeros(self.shares.shape, bool)
        for label in self.classes.table.values():
            same = label.codes[:, None] == label.codes
            if len(label.values) == 2 and not self.shares[same].any():
                banned |= same
        return banned


@inline
def bump(surplus: np.ndarray, source: int, target: int, change: float, directed: bool) -> float:
    """Add `change` edges to a class pair, and return how much the total absolute surplus grew."""
    before = surplus[source, target]
    after = before + (2 * change if not directed and source == target else change)
    surplus[source, target] = after
    if directed or source == target:
        return abs(after) - abs(before)
    surplus[target, source] = after
    return 2 * (abs(after) - abs(before))
