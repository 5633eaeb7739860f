"""Tables of edge counts between groups of vertices, for each district and for the bridges."""

from __future__ import annotations

import attrs
import numpy as np

from graphforge import Graph
from graphforge.toolkit import edge_keys, map_threads, pair_counts, stable_order

# The places of a layer's tables. Each label has one, from the last place on.
BLOCK_TABLE, TIER_TABLE, SHELL_TABLE, LABEL_TABLES = range(4)


@attrs.frozen(eq=False)
class Counts:
    """A square table that is mostly zeros, kept as the counts that are not, and the steps from one to the next."""

    size: int
    steps: np.ndarray
    counts: np.ndarray

    @classmethod
    def of(cls, table: np.ndarray) -> Counts:
        cells = np.flatnonzero(table)
        columns = np.diff(cells, prepend=0), table.ravel()[cells]
        return cls(len(table), *(column.astype(np.min_scalar_type(int(column.max(initial=0)))) for column in columns))

    def table(self) -> np.ndarray:
        table = np.zeros(self.size**2)
        table[np.cumsum(self.steps, dtype=np.int64)] = self.counts
        return table.reshape(self.size, self.size)

    def __add__(self, other: Counts) -> Counts:
        return Counts.of(self.table() + other.table())


@attrs.frozen(eq=False)
class Layer:
    """The edges inside one district, or the bridges between districts, counted by the groups of their ends.

    Attributes
    ----------
    pairs
        Edges, each counted one way round: between blocks, between tiers, between shells, and then for each label.
    arcs
        For a directed graph, arcs: between sides, and then for each label.
    """

    pairs: list[Counts]
    arcs: list[Counts]

    def __add__(self, other: Layer) -> Layer:
        pairs, arcs = zip(self.pairs, other.pairs, strict=True), zip(self.arcs, other.arcs, strict=True)
        return Layer([a + b for a, b in pairs], [a + b for a, b in arcs])


def count_layers(
    graph: Graph,
    plain: Graph,
    layer: np.ndarray,
    n_layers: int,
    groupings: list[np.ndarray],
    arc_groupings: list[np.ndarray],
) -> list[Layer]:
    """Count the edges in each layer. `layer` has a number for each edge of the skeleton `plain`."""

    def counted(ends: np.ndarray, groups: np.ndarray) -> Counts:
        return Counts.of(pair_counts(ends, groups.max() + 1, directed=True))

    def by_layer(edges: np.ndarray, layer: np.ndarray) -> list[np.ndarray]:
        return np.split(edges.take(stable_order(layer), axis=0), np.bincount(layer, minlength=n_layers).cumsum()[:-1])

    def of_layer(index: int) -> Layer:
        arcs = [counted(groups.take(own_arcs[index]), groups) for groups in arc_groupings] if graph.directed else []
        return Layer([counted(lower_first(groups.take(own_edges[index])), groups) for groups in groupings], arcs)

    def lower_first(ends: np.ndarray) -> np.ndarray:
        return np.column_stack([np.minimum(*ends.T), np.maximum(*ends.T)])

    own_edges = by_layer(plain.edges, layer)
    if graph.directed:  # Its skeleton's edges are sorted.
        edge = edge_keys(plain.edges, directed=False).searchsorted(edge_keys(graph.edges, directed=False))
        own_arcs = by_layer(graph.edges, layer[edge])
    return map_threads(of_layer, range(n_layers))
