"""All the columns of one table: each in turn, then its rules, and then its vectors."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np
from numpy.random import Generator

import graphforge as gf
from graphforge import Graph, Label, TableRows, TimeForm
from graphforge.toolkit import simple_edges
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
    times
        The form of each date.
    rules, vectors
        The fitted rules among the columns, and the fitted model of features for the vectors; or None.
    """

    columns: dict[str, Column]
    times: dict[str, TimeForm]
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
        return cls(columns, real.times, fitted, graph and gf.part(_FEATURES).fit(graph, rng))

    def draw(self, around: Surroundings, table: str, given: Mapping[str, np.ndarray | Label], rng: Generator) -> None:
        """Add the columns to their surroundings. Those that a recipe has drawn are `given`."""
        for name, column in self.columns.items():
            around.add(table, name, given[name] if name in given else column.draw(around, table, rng))
        if self.rules and around.tables[table].count:
            kept = self.rules.sample(around.tables[table].rule_table(), rng)
            for name, column in self.columns.items():
                is_label = name in kept.labels
                around.add(
                    table,
                    name,
                    kept.labels[name] if is_label else column.bounds.kept(kept.numbers[name], around, table),
                )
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
        return [f"{table}: {words}" for words in found]


def _as_graph(around: Surroundings, table: str) -> Graph:
    """Return a table's rows as vertices with their labels and classes, joined by any relation among them."""
    rows, tables = around.tables[table], around.tables
    own = [step for step in steps_from(tables, table) if step.target(tables) == table]
    edges = simple_edges(np.column_stack(own[0].pairs(tables)), False) if own else np.zeros((0, 2), np.int32)
    classes = {f"{CLASS} of the row": around.classes[table]} if table in around.classes else {}
    return Graph(rows.count, edges).with_labels(rows.labels | classes)
