"""One table as numbers: each row's parents, and its columns."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

import attrs
import numpy as np

from graphforge.contracts import RuleTable
from graphforge.graph.columns import Label
from graphforge.graph.times import TimeForm


@attrs.frozen(eq=False)
class TableRows:
    """One table of a `Database`, as a `Joiner` sees it. Rows are numbered from 0, and have no keys.

    Attributes
    ----------
    count
        The number of rows.
    parents
        For each foreign key, by its column's name: the row that each row refers to, as int32, or -1 for none.
    refers_to
        For each foreign key, the name of the table that it leads to.
    labels
        Each categorical column, as a `Label`. Of free text there is only whether each row has some, if not all do.
    numbers
        Each number or date, as float64 with NaN for a gap. Dates are seconds since 1970, or months if all are monthly.
    times
        The `TimeForm` of each of the `numbers` that is a date.
    vectors
        Each column that holds a vector, as a matrix with a row for each row.
    undirected
        The two foreign keys lead to one table, and their order means nothing.

    Examples
    --------
    >>> orders = gf.TableRows(3, {"buyer": np.array([1, 0, 1])}, {"buyer": "people"})
    >>> orders.take(np.array([0, 2])).parents["buyer"].tolist()
    [1, 1]
    """

    count: int
    parents: dict[str, np.ndarray] = attrs.Factory(dict)
    refers_to: dict[str, str] = attrs.Factory(dict)
    labels: dict[str, Label] = attrs.Factory(dict)
    numbers: dict[str, np.ndarray] = attrs.Factory(dict)
    times: dict[str, TimeForm] = attrs.Factory(dict)
    vectors: dict[str, np.ndarray] = attrs.Factory(dict)
    undirected: bool = False

    def rule_table(self) -> RuleTable:
        """Return the labels and numbers as rules see them."""
        return RuleTable(dict(self.numbers), dict(self.labels), dict(self.times))

    def take(self, rows: np.ndarray) -> TableRows:
        """Return the rows at these positions. Whatever referred to the table must be numbered anew."""
        return attrs.evolve(
            self,
            count=len(rows),
            parents={name: column[rows] for name, column in self.parents.items()},
            labels={name: Label(label.codes[rows], label.values) for name, label in self.labels.items()},
            numbers={name: column[rows] for name, column in self.numbers.items()},
            vectors={name: column[rows] for name, column in self.vectors.items()},
        )


def combined(columns: Sequence[np.ndarray]) -> np.ndarray:
    """Return a number for each row of some columns of whole numbers from -1, equal just where the rows are."""
    keys = columns[0].astype(np.int64) + 1
    for column in columns[1:]:
        if keys.max(initial=0) >= 2**31:
            keys = np.unique(keys, return_inverse=True)[1]
        keys = (keys << 31) + column + 1
    return keys


def is_repeat(keys: np.ndarray) -> np.ndarray:
    """Say of each number whether an earlier one equals it."""
    repeats, ordered = np.zeros(len(keys), bool), np.sort(keys)
    if (same := ordered[1:] == ordered[:-1]).any():
        repeats[np.argsort(keys, kind="stable")[1:][same]] = True
    return repeats


def parents_first(refers_to: Mapping[str, Iterable[str]]) -> list[str]:
    """Order tables so that each follows those that it refers to, as far as circles allow."""
    order, waiting = list[str](), list(refers_to)
    while waiting:
        order.append(min(waiting, key=lambda name: len(set(refers_to[name]) - {name, *order})))
        waiting.remove(order[-1])
    return order
