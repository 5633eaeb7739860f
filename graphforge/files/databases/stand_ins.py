"""What fills the columns that no part draws: new ids, counters, copies of a parent's text, and numbered words."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphforge.files.databases.roles import is_filled
from graphforge.files.databases.source import key_text
from graphforge.files.formats.cells import Cells
from graphforge.files.likeness.columns import are_row_ids, spelt_type
from graphforge.files.likeness.finding import plain_form, table_form
from graphforge.files.likeness.ids import id_form
from graphforge.files.roles.weights import as_numbers
from graphforge.files.values.ids import id_text
from graphforge.files.values.text import all_match, as_text, texts
from graphforge.graph.columns import Label
from graphforge.graph.likeness.form import ColumnForm, TableForm, type_text
from graphforge.relational.schema import TableSchema

# Real tables are dirty, so this share of the rows makes a column a copy, or a counter.
_NEARLY_ALL = 0.95


def counters_in(cells: Cells, schema: TableSchema) -> dict[str, tuple[tuple[str, ...], int]]:
    """Find each column of a composite key that counts from 0 or 1 within the others."""
    found = {}
    for group in (group for group in schema.distinct if len(group) > 1 and len(cells)):
        for name in [name for name in group if not schema.link_of(name)][-1:]:
            column, within = cells.by_name()[name], tuple(other for other in group if other != name)
            if spelt_type(column) != pa.int64() or (numbers := as_numbers(column)) is None:
                continue
            groups = np.asarray(key_text(cells, within).dictionary_encode("encode").indices)
            first = numbers.min()
            if first in (0, 1) and np.mean(numbers - first < np.bincount(groups)[groups]) >= _NEARLY_ALL:
                found[name] = within, int(first)
    return found


def copied_from(
    column: Any, schema: TableSchema, parents: Mapping[str, np.ndarray], tables: Mapping[str, Cells]
) -> tuple[str, str] | None:
    """Return the foreign key, and the column of its parent, that a column of text repeats with its gaps."""
    own, filled = as_text(column), np.asarray(is_filled(column))
    for link in (link for link in schema.links if link.parent in tables and filled.any()):
        rows = pa.array(parents[link.name], mask=parents[link.name] < 0)
        for name, theirs in tables[link.parent].by_name().items():
            same = np.asarray(pc.equal(own, as_text(theirs.take(rows))))
            if same[filled].mean() >= _NEARLY_ALL and np.array_equal(is_filled(theirs.take(rows)), filled):
                return link.name, name
    return None


def form_of(cells: Cells, schema: TableSchema, labels: Mapping[str, Label], derived: set[str]) -> TableForm:
    """Return a table's form. Its text, and the keys that have no role and are not `derived`, get stand-ins."""
    forms = []
    for at, (name, column) in enumerate(cells.by_name().items()):
        form, role = plain_form(cells, at, name), schema.roles.get(name)
        form = form if role == "numeric" else attrs.evolve(form, amounts=None)
        if role in ("text", None) and name not in derived and not schema.link_of(name):
            form = _with_stand_in(form, column.filter(is_filled(column)), cells, is_key=role is None)
        elif name in cells.categories and role == "categorical":
            used = set(texts(pa.array(labels[name].values)))
            form = attrs.evolve(form, categories=tuple(v for v in texts(cells.categories[name]) if v in used))
        if cells.schema is None and role in ("categorical", "dates") and form.arrow_type == pa.float64():
            form = attrs.evolve(form, stored_type="")  # Their text is spelt as it was.
        forms.append(form)
    return table_form(cells, forms)


def _with_stand_in(form: ColumnForm, filled: Any, cells: Cells, is_key: bool) -> ColumnForm:
    values = pc.unique(id_text(filled, cells.origin) if is_key else filled)
    has_parts = len(values) and all_match(
        values, r"\d+(\.\d+){2,}"
    )  # Such as IP addresses, whose parts differ in length.
    if is_key or (len(values) and are_row_ids(as_text(values)) and not has_parts):
        if cells.schema is None and spelt_type(values) == pa.int64():
            form = attrs.evolve(form, stored_type=type_text(pa.int64()))
        return attrs.evolve(form, row_ids=id_form(values))
    # With its number, it should be no longer than the real text, for which a database may have a limit.
    room = (pc.max(pc.utf8_length(as_text(values))).as_py() or len(form.name)) - len(f" {len(cells)}0")
    return attrs.evolve(form, placeholder=form.name[: max(room, 1)].strip())
