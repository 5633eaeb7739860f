"""A relation as an ordinary `Graph`."""

from __future__ import annotations

from collections.abc import Mapping

import attrs
import numpy as np

from graphforge.graph import Graph, Rows
from graphforge.graph.columns import Label, is_whole
from graphforge.graph.edges import edge_keys
from graphforge.graph.encodings import Encodings
from graphforge.relational.rows import TableRows

SIDE = "side"


@attrs.frozen
class Ends:
    """The two ends that each row of `table` joins: a foreign key each, or "" for the row itself."""

    table: str
    first: str
    second: str

    def kinds(self, tables: Mapping[str, TableRows]) -> tuple[str, str]:
        """Return the table at each end."""
        refers_to = tables[self.table].refers_to
        return refers_to.get(self.first, self.table), refers_to[self.second]

    def pairs(self, tables: Mapping[str, TableRows]) -> np.ndarray:
        """Return the two rows that each row joins, with -1 for none."""
        rows = tables[self.table]
        first = rows.parents[self.first] if self.first else np.arange(rows.count, dtype=np.int32)
        return np.column_stack([first, rows.parents[self.second]])


def relation_graph(tables: Mapping[str, TableRows], ends: Ends, columns: bool = True) -> Graph:
    """Return the simple graph of a relation. If it joins two tables, the first one's rows come first.

    With `columns`, the rows' categories and gapless numbers hang on the edges, and the first gapless date is the time.
    """
    rows, (first, second), pairs = tables[ends.table], ends.kinds(tables), ends.pairs(tables)
    known = (pairs >= 0).all(axis=1)
    n_nodes, labels, directed = tables[first].count, {}, first == second and not rows.undirected
    if first != second:
        pairs = pairs + np.array([0, n_nodes], np.int32)
        sides = np.repeat(np.arange(2, dtype=np.int32), [n_nodes, tables[second].count])
        n_nodes, labels = len(sides), {SIDE: Label(sides, np.array([first, second]))}
    used = np.flatnonzero(known & (pairs[:, 0] != pairs[:, 1]))
    _, example, edge = np.unique(edge_keys(pairs[used], directed), return_index=True, return_inverse=True)
    graph = Graph(n_nodes, pairs[used][example], directed, labels)
    if not columns:
        return graph
    if first == second:
        own = tables[first]
        graph = attrs.evolve(
            graph, label_columns=own.labels, features=own.numbers | own.vectors, encodings=Encodings(own.times)
        )
    return _with_columns(graph, rows.take(used), edge) if ends.first else graph


def _with_columns(graph: Graph, rows: TableRows, edge: np.ndarray) -> Graph:
    gapless = {name: column for name, column in rows.numbers.items() if not np.isnan(column).any()}
    weights = {k: v.astype(np.int64) if is_whole(v) else v for k, v in gapless.items() if k not in rows.times}
    form = next((form for name, form in rows.times.items() if name in gapless), None)
    ticks = None if form is None else form.in_ticks(gapless[form.name])
    graph = graph.with_rows(Rows(edge, rows.labels, weights, ticks, form))
    return graph if form or rows.labels else attrs.evolve(graph, rows=None)
