"""What a reviser must do, and a kind of rule. A reviser has the last word on a sample's columns."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Protocol

import attrs
import numpy as np
from numpy.random import Generator

from graphforge.graph import Graph
from graphforge.graph.columns import Label
from graphforge.graph.times import TimeForm


class FittedReviser(Protocol):
    """Changes the values in finished columns.

    One that keeps rules may also have ``words``, a list of them, and ``broken(graph)``, which maps each one's words to
    the number of rows that break it and the number of rows. ``info`` and ``compare`` show the default reviser's.
    """

    def sample(self, graph: Graph, rng: Generator) -> Graph:
        """Return `graph`, with the same edges and columns, and other values in them.

        For a sample in shards it is called on the vertices with their labels, then on them with their features too,
        and then on each shard, whose labels must stay as they are.
        """


class Reviser(Protocol):
    """The settings of a reviser. The default one also has the settings ``stated``, a tuple of rules, and ``find``.

    For several tables it has ``fit_table(name, table, rng)``, whose result takes a `RuleTable` in place of a graph.
    """

    def fit(self, graph: Graph, rng: Generator) -> FittedReviser:
        """Learn from one graph, or from a population laid side by side."""


@attrs.frozen(eq=False)
class RuleTable:
    """The vertices, the edges or the events, as rules see them.

    Attributes
    ----------
    numbers
        Each numeric column as float64, with NaN for a gap. Dates are seconds since 1970.
    labels
        Each `Label`, with the same codes in the input and in every sample. A directed edge also has its ends' labels,
        as ``source.kind`` and ``target.kind``.
    times
        The `TimeForm` of each of the `numbers` that is a time.
    fixed
        The columns that a rule should not change: the ends' labels, and an event's own time.
    pairs
        The two ends of each row; None in the table of vertices.
    directed
        Whether the order of the ends means anything.
    partial
        This is one shard, so the reverse of an edge may be in another table.

    Examples
    --------
    >>> table = gf.RuleTable({"fare": np.array([5.0, 8.0, 2.0])}, {"kind": gf.Label.of(["bus", "cab", "bus"])})
    >>> len(table), table.take(np.array([1])).numbers["fare"].tolist()
    (3, [8.0])
    """

    numbers: dict[str, np.ndarray] = attrs.Factory(dict)
    labels: dict[str, Label] = attrs.Factory(dict)
    times: dict[str, TimeForm] = attrs.Factory(dict)
    fixed: tuple[str, ...] = ()
    pairs: np.ndarray | None = None
    directed: bool = False
    partial: bool = False

    def __len__(self) -> int:
        return next((len(self.column(name)) for name in (*self.numbers, *self.labels)), 0)

    def column(self, name: str) -> np.ndarray:
        """Return a column's numbers, or a label's codes."""
        return self.numbers[name] if name in self.numbers else self.labels[name].codes

    def with_column(self, name: str, values: np.ndarray) -> RuleTable:
        """Return this table with other numbers, or other codes, in one column."""
        if name in self.numbers:
            return attrs.evolve(self, numbers=self.numbers | {name: values})
        return attrs.evolve(self, labels=self.labels | {name: Label(values, self.labels[name].values)})

    def take(self, rows: np.ndarray) -> RuleTable:
        """Return the rows at these positions."""
        return attrs.evolve(
            self,
            numbers={name: column[rows] for name, column in self.numbers.items()},
            labels={name: Label(label.codes[rows], label.values) for name, label in self.labels.items()},
            pairs=None if self.pairs is None else self.pairs[rows],
        )


class Rule(Protocol):
    """One rule: a frozen attrs class, saved with the model.

    With ``settles = True``, it alone decides its column. With ``listed = False``, it is kept but never shown.
    """

    @property
    def words(self) -> str:
        """The rule, as its owner would say it."""

    @property
    def columns(self) -> Sequence[str]:
        """The columns that it reads. The last is the one that it changes."""

    def broken(self, table: RuleTable) -> np.ndarray:
        """Say of each row whether it breaks the rule."""

    def mended(self, table: RuleTable, rows: np.ndarray, rng: Generator) -> np.ndarray:
        """Return new values, or codes, of the last column for the rows at these positions, which break the rule."""


class RuleKind(Protocol):
    """A way to find rules. For the conformance suite, ``example()`` returns a `RuleTable` that keeps one."""

    def find(self, table: RuleTable, known: Sequence[Rule]) -> Iterable[Rule]:
        """Return the rules of this kind that `table` keeps, given those found so far. The same table gives the same."""
