"""The types of rows: the combinations of their edge labels."""

from __future__ import annotations

import attrs
import numpy as np

from graphforge import Graph, Rows
from graphforge.toolkit import Classes

_MOST_GROUPS = 12
_EVENTS_IN_A_GROUP = 200


def _as_vertices(rows: Rows) -> Graph:
    return Graph(len(rows), np.zeros((0, 2), np.int32), label_columns=rows.label_columns)


@attrs.frozen(eq=False)
class Types:
    """The types of the real log, and one more at the end for any other.

    Attributes
    ----------
    group
        Each common type has a calendar and amounts of its own. The rest share one group.
    repeats
        The mean number of events on a row of each type, beyond the first.
    """

    classes: Classes
    group: np.ndarray
    repeats: np.ndarray

    @classmethod
    def fit(cls, events: Rows, rows: Rows) -> Types:
        """Learn from the events of a log, and from its distinct rows."""
        classes = Classes.of(_as_vertices(events))
        n_rows = np.bincount(classes.assign(_as_vertices(rows)), minlength=len(classes))
        rank = np.argsort(np.argsort(-classes.counts, kind="stable"))
        group = np.minimum(rank, min(int(np.sum(classes.counts >= _EVENTS_IN_A_GROUP)), _MOST_GROUPS))
        repeats = np.r_[classes.counts / n_rows, len(events) / len(rows)] - 1
        return cls(classes, np.r_[group, group.max()].astype(np.int8), repeats)

    def of(self, rows: Rows) -> np.ndarray:
        """Return the type of each row. Under another model's edge labels, or none, every row is of the other type."""
        known = self.classes.table
        if not all(
            name in rows.label_columns and np.array_equal(rows.label_columns[name].values, known[name].values)
            for name in known
        ):
            return np.full(len(rows), len(self.classes), np.int32)
        return self.classes.assign(_as_vertices(rows)) % np.int32(len(self.group))
