"""The sets of types that pairs have, and the baseline that gives them out at random."""

from __future__ import annotations

from typing import Any, ClassVar

import attrs
import numpy as np
from numpy.random import Generator
from scipy.sparse import csr_array

from graphforge import Graph, Label, Rows
from graphforge.toolkit import apportion, record, short_repr


@attrs.frozen(eq=False)
class Sets:
    """The distinct sets of types in a graph. A type is a combination of edge labels.

    Attributes
    ----------
    labels
        Each edge label's value in each type.
    members
        A sparse matrix with a row for each set, and a 1 for each of its types.
    counts
        The edges that have each set.
    """

    labels: dict[str, Label]
    members: Any
    counts: np.ndarray

    @classmethod
    def of(cls, graph: Graph) -> tuple[Sets, np.ndarray]:
        """Find the sets of a graph with edge labels. Return them, and the set of each edge."""
        rows = graph.rows or Rows(np.arange(graph.n_edges))
        types, labels = rows.types()
        on_edges = csr_array((np.ones(len(rows), np.int8), (rows.edge, types)))
        # Each type has a fixed random key. Two sets have the same sum of keys by a chance of 1 in 2^64.
        keys = np.random.default_rng(0).integers(2**64, size=on_edges.shape[1], dtype=np.uint64)
        sums = np.add.reduceat(keys[on_edges.indices], on_edges.indptr[:-1])
        _, first, chosen, counts = np.unique(sums, return_index=True, return_inverse=True, return_counts=True)
        return cls(labels, on_edges[first], counts), chosen

    def rows(self, chosen: np.ndarray) -> Rows:
        """Return the rows of edges that have these sets."""
        edge, types = self.members[chosen].nonzero()
        return Rows(edge, {name: Label(label.codes[types], label.values) for name, label in self.labels.items()})


@attrs.frozen
class TypeSets:
    """Give each joined pair one of the real sets of edge types, at random: the baseline for `roles`.

    It keeps each type's share, and which types come together on a pair, but nothing of which vertices have which types.
    The time is linear in the edges.
    """

    edgewise: ClassVar[bool] = True
    any_labels: ClassVar[bool] = True
    read_only: ClassVar[bool] = True

    def fit(self, graph: Graph, rng: Generator) -> FittedTypeSets:
        sets, _ = Sets.of(graph)
        record(types=sets.members.shape[1], sets=len(sets.counts))
        return FittedTypeSets(sets)


@short_repr
@attrs.frozen(eq=False)
class FittedTypeSets:
    """A fitted `type-sets`. Samples draw from `sets`, the real sets of types, in the proportions of ``sets.counts``."""

    sets: Sets

    def sample(self, graph: Graph, rng: Generator) -> Rows:
        counts = apportion(self.sets.counts, graph.n_edges, rng)
        return self.sets.rows(rng.permutation(np.repeat(np.arange(len(counts)), counts)))
