"""All the columns of one table: each in turn, then its rules, and then its vectors."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np
from numpy.random import Generator

import graphforge as gf
from graphforge import Graph, Label, TableRows
from graphforge.toolkit import beyond_chance, edge_keys, simple_edges
from graphforge_relations.columns import Column
from graphforge_relations.steps import steps_from
from graphforge_relations.surroundings import CLASS, Surroundings

_FEATURES = "copula"


@attrs.frozen(eq=False)
class Contents:
    """The model of one table's columns.

    Attributes
    ----------
    columns
        Each `Column`, in the order of drawing.
    mutual
        The columns in which a pair and its reverse agree.
    rules, vectors
        The fitted rules among the columns, and the fitted model of features for the vectors; or None.
    """

    columns: dict[str, Column]
    mutual: list[str]
    rules: Any = None
    vectors: Any = None

    @classmethod
    def of(cls, around: Surroundings, table: str, real: TableRows, rules: Any, pool: int, rng: Generator) -> Contents:
        """Learn the columns of the `real` rows, and add them to their surroundings."""
        columns, values = {}, real.labels | real.numbers
        # Early dates come first, so that later ones can be lags behind them.
        dates = sorted(real.times, key=lambda name: np.nanmedian(np.append(real.numbers[name], 0)))
        for name in [*real.labels, *dates, *(name for name in real.numbers if name not in dates)]:
            columns[name] = Column.of(around, table, name, real, pool, rng)
            around.add(table, name, values[name])
        fitted = rules.fit_table(table, real.rule_table(), rng) if values or rules.stated else None
        graph = _as_graph(around, table).with_features(real.vectors) if real.vectors else None
        return cls(columns, _mutual(real), fitted, graph and gf.part(_FEATURES).fit(graph, rng))

    def draw(self, around: Surroundings, table: str, given: Mapping[str, np.ndarray | Label], rng: Generator) -> None:
        """Add the columns to their surroundings. Those that a recipe has drawn are `given`."""
        for name, column in self.columns.items():
            around.add(table, name, given[name] if name in given else column.draw(around, table, rng))
        if self.rules:
            kept = self.rules.sample(around.tables[table].rule_table(), rng)
            for name, column in self.columns.items():
                is_label = name in kept.labels
                around.add(
                    table,
                    name,
                    kept.labels[name] if is_label else column.bounds.kept(kept.numbers[name], around, table),
                )
        if self.mutual:
            rows, reverse = around.tables[table], _reverse(around.tables[table])
            first = rows.take(np.where(reverse < 0, own := np.arange(rows.count), np.minimum(own, reverse)))
            for name in self.mutual:
                around.add(table, name, (first.labels | first.numbers)[name])
        if self.vectors:
            vectors = self.vectors.sample(_as_graph(around, table), rng)
            around.tables[table] = attrs.evolve(around.tables[table], vectors=dict(vectors))

    def words(self, table: str) -> list[str]:
        """Return the rules that samples keep."""
        found = list(getattr(self.rules, "words", ()))
        for name, column in self.columns.items():
            bounds = column.bounds
            found += [f"{name} = {column.copy.fact.words}"] if column.copy else []
            for sign, facts in ((">=", bounds.floors), ("<=", bounds.ceilings)):
                found += [f"{name} {sign} {fact.words}" for fact in facts if fact.steps and not column.copy]
            if once := column.once:
                for code in np.flatnonzero(once.single):
                    count = "just" if code == once.needed else "at most"
                    found.append(f"{name} is {column.values[code].item()!r} {count} once for each {once.link}")
            found += [f"{name} >= {bounds.link}.{name}"] if bounds.link else []
        found += [f"{name} is the same for a pair and its reverse" for name in self.mutual]
        return [f"{table}: {words}" for words in found]


def _reverse(rows: TableRows) -> np.ndarray:
    """Return for each row of a table of pairs a row with the reverse pair, or -1."""
    pairs = np.column_stack(list(rows.parents.values()))
    keys, wanted = edge_keys(pairs, True), edge_keys(pairs[:, ::-1], True)
    order = np.argsort(keys)
    found = order.take(keys[order].searchsorted(wanted), mode="clip")
    return np.where((keys[found] == wanted) & (pairs >= 0).all(axis=1), found, -1)


def _mutual(rows: TableRows) -> list[str]:
    if len(rows.parents) != 2 or len(set(rows.refers_to.values())) > 1:
        return []
    reverse, found = _reverse(rows), []
    both = np.flatnonzero(reverse > np.arange(rows.count))
    for name in (*rows.labels, *rows.numbers):
        values = np.nan_to_num(rows.rule_table().column(name), nan=np.inf)
        broken, by_chance = (int(np.sum(values[both] != values[each])) for each in (reverse[both], np.roll(both, 1)))
        found += [name] * beyond_chance(broken, by_chance, len(both))
    return found


def _as_graph(around: Surroundings, table: str) -> Graph:
    """Return a table's rows as vertices with their labels and classes, joined by any relation among them."""
    rows, tables = around.tables[table], around.tables
    own = [step for step in steps_from(tables, table) if step.target(tables) == table]
    edges = simple_edges(np.column_stack(own[0].pairs(tables)), False) if own else np.zeros((0, 2), np.int32)
    classes = {f"{CLASS} of the row": around.classes[table]} if table in around.classes else {}
    return Graph(rows.count, edges).with_labels(rows.labels | classes)
