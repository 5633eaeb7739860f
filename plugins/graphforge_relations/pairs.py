"""A many-to-many relation: from its recipe's simple graph to its rows, with their loops and repeats."""

from __future__ import annotations

import attrs
import numpy as np
from numpy.random import Generator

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
    repeats
        The model of each pair's number of rows; None if it is always one.
    """

    edges: float
    loops: float
    repeats: Column | None

    @classmethod
    def of(cls, around: Surroundings, table: str, pairs: TableRows, pool: int, rng: Generator) -> Pairs:
        """Learn from the `distinct_pairs`."""
        first, second = pairs.parents.values()
        loops = np.count_nonzero(first == second) if len(set(pairs.refers_to.values())) == 1 else 0
        counts, edges = pairs.numbers[_REPEATS], pairs.count - int(loops)
        repeats = Column.of(around, table, _REPEATS, pairs, pool, rng) if counts.max() > 1 else None
        return cls(edges / counts.sum(), loops / edges, repeats)

    def with_loops(self, rows: TableRows, rng: Generator) -> TableRows:
        """Add the loops, at rows that have other pairs."""
        if not self.loops:
            return rows
        active = np.unique(np.concatenate(list(rows.parents.values())))
        chosen = rng.permutation(active)[: round(self.loops * rows.count)]
        parents = {link: np.append(ends, chosen) for link, ends in rows.parents.items()}
        return attrs.evolve(rows, count=rows.count + len(chosen), parents=parents)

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
        # A loop has no edge, and takes the columns of some row.
        loops = np.arange(len(edges), count)
        return np.append(pair[used], loops), _columns(graph, np.append(used, rng.choice(used, len(loops))))


def _columns(graph: Graph, rows: np.ndarray) -> dict[str, np.ndarray | Label]:
    holder = graph.rows or graph
    found: dict[str, np.ndarray | Label] = {name: column[rows].astype(float) for name, column in holder.weights.items()}
    if graph.rows is not None:
        taken = graph.rows.take(rows)
        found |= taken.label_columns
        if taken.time_form and taken.times is not None:
            found[taken.time_form.name] = taken.time_form.in_units(taken.times)
    return found
