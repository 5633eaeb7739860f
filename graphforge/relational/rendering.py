"""From numbered rows to the owner's tables: keys, stand-ins for text, dates and types."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphforge.graph.encodings import written_times
from graphforge.graph.likeness.form import ColumnForm
from graphforge.graph.likeness.types import as_type, with_pandas_types
from graphforge.relational.form import DatabaseForm
from graphforge.relational.rows import TableRows, combined
from graphforge.runtime.limits import MAX_NODES
from graphforge.runtime.notes import warn

_MOST_COLUMNS = 2**10


@attrs.frozen(eq=False)
class Renderer:
    """Makes the columns of some tables. Those in `real` are real, and come out as they were read."""

    form: DatabaseForm
    rows: Mapping[str, TableRows]
    real: Mapping[str, Mapping[str, Any]]

    def table(self, name: str, typed: bool = True) -> Any:
        """Return one table as Arrow. Unless `typed`, real cells that were text stay just as they were."""
        shape, schema = self.form.shapes[name], self.form.schemas[name]
        columns, pandas_types = {}, {}
        for form in shape.form.columns:
            values = self.column(name, form.name)
            fitted = None if name in self.real and not (typed or shape.form.typed) else _typed(values, form)
            if fitted is None and shape.form.typed:
                warn(f"{name}.{form.name} is written as {values.type}, as it does not fit {form.arrow_type}")
            elif fitted is not None and form.pandas_type:
                pandas_types[form.name] = form.pandas_type
            columns[form.name] = values if fitted is None else fitted
        if shape.ordered and name not in self.real:
            first, second = (link.name for link in schema.links)
            ends = columns[first], columns[second]
            columns[first], columns[second] = pc.min_element_wise(*ends), pc.max_element_wise(*ends)
        table = pa.table(list(columns.values()), [form.heading for form in shape.form.columns])
        return with_pandas_types(table, pandas_types, shape.form.index)

    def column(self, table: str, name: str) -> Any:
        """Return one column as an Arrow array, of any type that spells its values."""
        rows, shape = self.rows[table], self.form.shapes[table]
        form = next(form for form in shape.form.columns if form.name == name)
        if name in rows.vectors:
            return pa.FixedSizeListArray.from_arrays(rows.vectors[name].ravel(), rows.vectors[name].shape[1])
        if table in self.real:
            return self.real[table].get(name, pa.nulls(rows.count))
        if link := self.form.schemas[table].link_of(name):
            return self._of_parent(table, link.name, link.parent_columns[link.columns.index(name)])
        if name in shape.copies:
            return self._of_parent(table, *shape.copies[name])
        if name in shape.counters:
            within, first = shape.counters[name]
            return pa.array(first + places_within(self.groups(table, within)))
        if form.row_ids or form.placeholder is not None:
            return _stand_ins(form, rows, list(self.rows).index(table) * _MOST_COLUMNS + shape.form.columns.index(form))
        if name in rows.times:
            times = written_times(rows.times[name], rows.numbers[name])
            return times.cast(pa.string()).fill_null(shape.markers[name]) if name in shape.markers else times
        if name in rows.numbers:
            return pa.array(rows.numbers[name], from_pandas=True)
        if name in rows.labels:
            return pa.array(rows.labels[name].values).take(rows.labels[name].codes)
        return pa.nulls(rows.count)

    def groups(self, table: str, columns: Sequence[str]) -> np.ndarray:
        """Return a number for each row, equal just where the rows agree in these columns."""
        codes = [np.asarray(self.column(table, name).dictionary_encode("encode").indices) for name in columns]
        return combined(codes) if codes else np.zeros(self.rows[table].count, np.int64)

    def _of_parent(self, table: str, link: str, column: str) -> Any:
        parents = self.rows[table].parents[link]
        return self.column(self.rows[table].refers_to[link], column).take(pa.array(parents, mask=parents < 0))


def places_within(groups: np.ndarray) -> np.ndarray:
    """Return, for each row, how many earlier rows are in its group."""
    order, places = np.argsort(groups, kind="stable"), np.empty(len(groups), np.int64)
    places[order] = np.arange(len(groups)) - groups[order].searchsorted(groups[order])
    return places


def _stand_ins(form: ColumnForm, rows: TableRows, place: int) -> Any:
    """Where there is room, as among UUIDs, a column's `place` among all gives it ids that no other has."""
    numbers = np.arange(rows.count)
    if form.row_ids:
        start = place * MAX_NODES
        values = form.row_ids.new(numbers + start * (start + MAX_NODES < form.row_ids.room < np.inf))
    else:
        values = pc.binary_join_element_wise(form.placeholder, pa.array(numbers + 1).cast(pa.string()), " ")
    filled = rows.labels.get(form.name)
    return values if filled is None else pc.if_else((filled.values != "")[filled.codes], values, None)


def _typed(values: Any, form: ColumnForm) -> Any | None:
    if form.amounts and pa.types.is_floating(values.type):
        return pa.array([None if n is None else form.amounts.spelt(n) for n in values.to_pylist()], pa.string())
    return values if form.arrow_type is None else as_type(values, form.arrow_type, form.categories)
