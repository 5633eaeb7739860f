"""The rows that hang on a simple graph's edges: one for each type that a pair has, or for each of its events."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from graphforge.errors import InputError
from graphforge.graph.columns import Decoded, Label, read_only, weight_column
from graphforge.graph.times import TimeForm


@attrs.frozen(eq=False)
class Rows:
    """Edge labels or events: a table in which each row belongs to an edge, and an edge may have many rows.

    `read` makes one when given `edge_labels` or `time`. `Graph.with_rows` checks your own and puts it on a graph.

    Attributes
    ----------
    edge
        For each row, the index of its pair in ``Graph.edges``.
    label_columns
        Each edge label, as a `Label`; `labels` gives the values themselves.
    weights
        Each weight, as a number for each row.
    times
        In an event log, each row's time in int64 ticks, ascending. Otherwise None.
    time_form
        In an event log, the `TimeForm` that turns ticks into written times; by default plain numbers called ``time``.

    Examples
    --------
    Three payments on two pairs:

    >>> rows = gf.Rows([0, 1, 0], weights={"amount": [5, 8, 2]}, times=[30, 10, 20])
    >>> log = gf.Graph.from_edges([(0, 1), (1, 2)]).with_rows(rows)
    >>> log.rows.edge.tolist(), log.times["time"].tolist()
    ([1, 0, 0], [10, 20, 30])
    >>> log.weights["amount"].tolist()
    [7, 8]
    """

    edge: np.ndarray = attrs.field(converter=read_only)
    label_columns: Mapping[str, Label] = attrs.field(factory=dict)
    weights: Mapping[str, np.ndarray] = attrs.field(factory=dict)
    times: np.ndarray | None = None
    time_form: TimeForm | None = None

    def __len__(self) -> int:
        return len(self.edge)

    @property
    def labels(self) -> Mapping[str, np.ndarray]:
        """Each edge label as one value per row."""
        return Decoded(self.label_columns)

    def take(self, index: np.ndarray) -> Rows:
        """Return the rows that an array of positions, or a mask, picks."""
        return Rows(
            self.edge[index],
            {name: Label(label.codes[index], label.values) for name, label in self.label_columns.items()},
            {name: column[index] for name, column in self.weights.items()},
            None if self.times is None else self.times[index],
            self.time_form,
        )

    def types(self) -> tuple[np.ndarray, dict[str, Label]]:
        """Number the combinations of edge labels that occur, from 0. Without edge labels every row has type 0.

        Returns
        -------
        types : numpy.ndarray
            Each row's type.
        labels : dict
            For each edge label, a `Label` with its value in each type.
        """
        types = np.zeros(len(self), np.int64)
        for label in self.label_columns.values():
            types = _renumbered(types * len(label.values) + label.codes)
        example = np.zeros(types.max(initial=-1) + 1, np.int64)
        example[types] = np.arange(len(self))
        return types, {name: Label(label.codes[example], label.values) for name, label in self.label_columns.items()}

    def grouped(self) -> tuple[np.ndarray, Rows]:
        """Gather the rows that share a pair and edge labels.

        Returns
        -------
        group : numpy.ndarray
            Each row's group.
        rows : Rows
            A row for each group, with no time. Its weights are the lower medians of the group's.
        """
        types, _ = self.types()
        keys = self.edge.astype(np.int64) * (types.max(initial=0) + 1) + types
        _, first, group, sizes = np.unique(keys, return_index=True, return_inverse=True, return_counts=True)
        middle = np.cumsum(sizes) - sizes + (sizes - 1) // 2
        medians = {name: column[np.lexsort((column, group))[middle]] for name, column in self.weights.items()}
        return group, attrs.evolve(self.take(first), weights=medians, times=None, time_form=None)


def _renumbered(keys: np.ndarray) -> np.ndarray:
    """Return each key's rank among the distinct keys."""
    if keys.max(initial=0) > len(keys):
        return np.unique(keys, return_inverse=True)[1]
    return (np.cumsum(np.bincount(keys) > 0) - 1)[keys]


def positions(what: str, given: Any, count: int) -> np.ndarray:
    """Return `given` as an array of positions among `count` things, or raise an `InputError` about `what`."""
    array = np.asarray(given)
    if array.ndim != 1 or (array.size and array.dtype.kind not in "iu"):
        raise InputError(f"{what} must be a list of whole numbers; got {array.dtype} of shape {array.shape}")
    if array.size and not 0 <= array.min() <= array.max() < count:
        raise InputError(f"{what} names {array[(array < 0) | (array >= count)][0]}, outside 0..{count - 1}")
    return array.astype(np.int32 if count < 2**31 else np.int64, copy=False)


def checked_rows(rows: Rows, n_edges: int) -> Rows:
    """Return `rows` with columns of the right types, in time order, or raise an `InputError` that names the fault."""
    edge = positions("Rows.edge", rows.edge, n_edges)
    labels = {name: Label.of(column) for name, column in rows.label_columns.items()}
    weights = {name: weight_column(name, column) for name, column in rows.weights.items()}
    lengths = {name: len(label.codes) for name, label in labels.items()} | {k: len(w) for k, w in weights.items()}
    times = None if rows.times is None else np.asarray(rows.times)
    if times is not None:
        if times.ndim != 1 or (times.size and times.dtype.kind not in "iu"):
            raise InputError(f"times must be a list of whole ticks; got {times.dtype} of shape {times.shape}")
        times, lengths["the time"] = read_only(times.astype(np.int64, copy=False)), len(times)
    for name, length in lengths.items():
        if length != len(edge):
            raise InputError(f"{name!r} has {length:,} values for {len(edge):,} rows")
    rows = Rows(edge, labels, weights, times, None if times is None else rows.time_form or TimeForm("time"))
    if times is not None and (times[1:] < times[:-1]).any():
        return rows.take(np.argsort(times, kind="stable"))
    return rows


def summed(rows: Rows, n_edges: int) -> dict[str, np.ndarray]:
    """Return each weight's total on each pair."""
    totals = {name: np.zeros(n_edges, column.dtype) for name, column in rows.weights.items()}
    for name, column in rows.weights.items():
        np.add.at(totals[name], rows.edge, column)
    return {name: read_only(total) for name, total in totals.items()}


def shared_out(rows: Rows, totals: np.ndarray) -> np.ndarray:
    """Return a weight for each row: an equal share of its pair's total."""
    if len(rows) == len(totals):  # Each pair has one row, so whole numbers stay whole.
        return totals[rows.edge]
    return (totals / np.bincount(rows.edge))[rows.edge]


def joined_rows(tables: Sequence[Rows], edge_counts: Sequence[int]) -> Rows:
    """Return the rows of graphs that are laid side by side, given the number of edges of each."""
    first, starts = tables[0], np.cumsum([0, *edge_counts]).tolist()
    form, times = None, None
    if forms := [rows.time_form for rows in tables if rows.time_form]:
        form, ticks = TimeForm.common(forms, [np.asarray(rows.times) for rows in tables])
        times = np.concatenate(ticks)
    return Rows(
        np.concatenate([rows.edge + start for rows, start in zip(tables, starts, strict=False)]),
        {name: Label.of(np.concatenate([rows.labels[name] for rows in tables])) for name in first.label_columns},
        {name: np.concatenate([rows.weights[name] for rows in tables]) for name in first.weights},
        times,
        form,
    )
