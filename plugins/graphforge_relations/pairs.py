"""A many-to-many relation: from its recipe's simple graph to its rows, with their loops and repeats."""

from __future__ import annotations

import attrs
import numpy as np
from numpy.random import Generator
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from graphforge import Graph, Label, TableRows
from graphforge.toolkit import edge_keys
from graphforge_relations.columns import Column
from graphforge_relations.surroundings import Surroundings

_REPEATS = "rows"


def distinct_pairs(rows: TableRows) -> TableRows:
    """Return each pair once, with the number of its rows as the only column."""
    pairs = np.column_stack(list(rows.parents.values()))
    _, first, counts = np.unique(edge_keys(pairs, not rows.undirected), return_index=True, return_counts=True)
    return attrs.evolve(rows.take(first), labels={}, numbers={_REPEATS: counts.astype(float)}, times={}, vectors={})


@attrs.frozen(eq=False)
class Pairs:
    """What a relation has that a simple graph has not.

    Attributes
    ----------
    edges
        The pairs of two different rows, for each of the relation's rows.
    loops
        The pairs that join a row to itself, for each that does not.
    mutual, acyclic
        For a directed relation within one table: whether every pair stands both ways, and whether there is no cycle.
    repeats
        The model of each pair's number of rows; None if it is always one.
    """

    edges: float
    loops: float
    mutual: bool
    acyclic: bool
    repeats: Column | None

    @classmethod
    def of(cls, around: Surroundings, table: str, pairs: TableRows, pool: int, rng: Generator) -> Pairs:
        """Learn from the `distinct_pairs`."""
        first, second = pairs.parents.values()
        loops = np.count_nonzero(first == second) if len(set(pairs.refers_to.values())) == 1 else 0
        counts, edges = pairs.numbers[_REPEATS], pairs.count - int(loops)
        repeats = Column.of(around, table, _REPEATS, pairs, pool, rng) if counts.max() > 1 else None
        is_directed = len(set(pairs.refers_to.values())) == 1 and not pairs.undirected
        mutual, acyclic = is_directed and not len(_one_way(pairs)), is_directed and not _in_cycles(pairs).any()
        return cls(edges / counts.sum(), loops / edges, mutual, acyclic, repeats)

    def completed(self, rows: TableRows, edges: np.ndarray, rng: Generator) -> tuple[TableRows, np.ndarray]:
        """Return a graph's pairs with the real ones' order, mutual pairs and loops; and the `edges` of the first."""
        pairs = np.column_stack(list(rows.parents.values()))
        if self.acyclic and (inside := _in_cycles(rows)).any():
            # Within a knot, each pair is turned to lead from the row that leads more often.
            size = pairs.max() + 1
            lead = (
                np.bincount(pairs[:, 0], minlength=size) - np.bincount(pairs[:, 1], minlength=size) + rng.random(size)
            )
            turned = inside & (lead[pairs[:, 0]] < lead[pairs[:, 1]])
            pairs[turned] = pairs[turned, ::-1]
            distinct = np.sort(np.unique(edge_keys(pairs, True), return_index=True)[1])
            pairs, edges = pairs[distinct], edges[distinct]
        if self.mutual:  # Half of the lone pairs get their reverse and half go, so that the count stays.
            staying, going = np.array_split(rng.permutation(_one_way(rows)), 2)
            pairs, edges = np.vstack([np.delete(pairs, going, axis=0), pairs[staying, ::-1]]), np.delete(edges, going)
        if self.loops:
            looped = rng.permutation(np.unique(pairs))[: round(self.loops * len(pairs))]
            pairs = np.vstack([pairs, np.column_stack([looped, looped])])
        return attrs.evolve(rows, count=len(pairs), parents=dict(zip(rows.parents, pairs.T, strict=True))), edges

    def rows(
        self, around: Surroundings, table: str, graph: Graph, edges: np.ndarray, rng: Generator
    ) -> tuple[np.ndarray, dict[str, np.ndarray | Label]]:
        """Return the pair of each row, and the columns that the recipe drew. `edges` has the graph's for each pair."""
        count = around.tables[table].count
        if not (graph.weights or graph.rows):
            repeats = self.repeats.draw(around, table, rng) if self.repeats else np.ones(count)
            return rng.permutation(np.repeat(np.arange(count), np.asarray(repeats, np.int64).clip(min=1))), {}
        pair_of = np.full(graph.n_edges, -1)
        pair_of[edges] = np.arange(len(edges))
        pair = pair_of if graph.rows is None else pair_of[graph.rows.edge]
        used = np.flatnonzero(pair >= 0)
        used = used if self.repeats else used[np.sort(np.unique(pair[used], return_index=True)[1])]
        # A pair that was added has no edge, and takes the columns of some row.
        added = np.arange(len(edges), count)
        return np.append(pair[used], added), _columns(graph, np.append(used, rng.choice(used, len(added))))


def _one_way(rows: TableRows) -> np.ndarray:
    """Return the pairs whose reverse is not among them."""
    pairs = np.column_stack(list(rows.parents.values()))
    return np.flatnonzero(~np.isin(edge_keys(pairs[:, ::-1], True), edge_keys(pairs, True)))


def _in_cycles(rows: TableRows) -> np.ndarray:
    """Say of each pair of two different rows whether it lies on a cycle."""
    first, second = rows.parents.values()
    size = int(max(first.max(initial=0), second.max(initial=0))) + 1
    knot = connected_components(csr_array((np.ones(rows.count), (first, second)), (size, size)), connection="strong")[1]
    return np.asarray((knot[first] == knot[second]) & (first != second))


def _columns(graph: Graph, rows: np.ndarray) -> dict[str, np.ndarray | Label]:
    holder = graph.rows or graph
    found: dict[str, np.ndarray | Label] = {name: column[rows].astype(float) for name, column in holder.weights.items()}
    if graph.rows is not None:
        taken = graph.rows.take(rows)
        found |= taken.label_columns
        if taken.time_form and taken.times is not None:
            found[taken.time_form.name] = taken.time_form.in_units(taken.times)
    return found
