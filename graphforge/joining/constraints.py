"""What a schema asks of a table's drawn columns: that some do not repeat, and that SQLite's checks hold."""

import re

import attrs
import numpy as np
from numpy.random import Generator

from graphforge.files.databases.sqlite import checks_of, failing_rows
from graphforge.graph.columns import Label
from graphforge.relational.rendering import places_within
from graphforge.relational.rows import TableRows, combined, is_repeat
from graphforge.relational.value import Database
from graphforge.toolkit.columns.lattice import Lattice

# A row that fails a check takes one value from a row that passes, so many times; and then all that the check names.
_SINGLE_TRIES = 6


def with_constraints_kept(database: Database, rng: Generator) -> Database:
    """Return the sample with the fewest values changed that make it keep them."""
    for name in (name for name in database.rows if name not in database.kept and database.rows[name].count):
        for check in checks_of(database._form.statements, name):
            database = _passing(database, name, check, rng)
        for group in database._form.schemas[name].distinct:
            database = _with(database, name, _distinct(database, name, group))
    return database


def _with(database: Database, name: str, rows: TableRows) -> Database:
    return attrs.evolve(database, rows={**database.rows, name: rows})


def _drawn(database: Database, name: str) -> list[str]:
    roles, rows = database._form.schemas[name].roles, database.rows[name]
    return [column for column in (*rows.labels, *rows.numbers) if roles.get(column) != "text"]


def _passing(database: Database, name: str, check: str, rng: Generator) -> Database:
    rows = database.rows[name]
    named = [column for column in (*rows.labels, *rows.numbers) if re.search(rf"(?i)\b{re.escape(column)}\b", check)]
    for attempt in range(_SINGLE_TRIES + 1 if named else 0):
        failing = failing_rows(database.table(name), name, check)
        if not 0 < len(failing) < rows.count:
            break
        source = np.arange(rows.count)
        source[failing] = rng.choice(np.delete(source, failing), len(failing))
        changed, taken = named if attempt == _SINGLE_TRIES else [named[-1 - attempt % len(named)]], rows.take(source)
        labels = rows.labels | {column: taken.labels[column] for column in changed if column in rows.labels}
        numbers = rows.numbers | {column: taken.numbers[column] for column in changed if column in rows.numbers}
        database = _with(database, name, rows := attrs.evolve(rows, labels=labels, numbers=numbers))
    return database


def _distinct(database: Database, name: str, group: tuple[str, ...]) -> TableRows:
    """Move the group's last drawn column to the next free values, where it repeats within the others."""
    rows, drawn = database.rows[name], [column for column in _drawn(database, name) if column in group]
    if not drawn:
        return rows
    column = drawn[-1]
    others = database._renderer.groups(name, [other for other in group if other != column])
    if column in rows.labels:
        label = rows.labels[column]
        filled = (label.values != "")[label.codes]
        first = int(label.values[0] == "")
        codes = _spread(others, label.codes, filled, first, len(label.values) - 1)
        # More rows may agree in the others than the column has values.
        extra = np.arange(len(label.values), codes.max() + 1)
        more = extra + np.max(label.values) if label.values.dtype.kind in "iuf" else [f"{column} {n}" for n in extra]
        values = np.append(label.values, more) if len(extra) else label.values
        return attrs.evolve(rows, labels=rows.labels | {column: Label(codes.astype(np.int32), values)})
    values, filled = rows.numbers[column], ~np.isnan(rows.numbers[column])
    if not filled.any() or not (lattice := Lattice.of(values[filled])).spacing:
        return rows
    low = values[filled].min()
    steps = np.rint(np.nan_to_num(values - low) / lattice.spacing).astype(np.int64)
    moved = lattice.snap(low + lattice.spacing * _spread(others, steps, filled, 0, int(steps.max())))
    return attrs.evolve(rows, numbers=rows.numbers | {column: np.where(filled, moved, np.nan)})


def _spread(groups: np.ndarray, steps: np.ndarray, filled: np.ndarray, low: int, high: int) -> np.ndarray:
    """Return whole numbers that differ within each group: near `steps`, from `low`, and to `high` if there is room."""
    result, rows = steps.astype(np.int64), np.flatnonzero(filled)
    groups = np.unique(groups[rows], return_inverse=True)[1]
    if not is_repeat(combined([groups, np.unique(steps[rows], return_inverse=True)[1]])).any():
        return result
    order = np.lexsort((steps[rows], groups))
    groups, rows = groups[order], rows[order]
    place, sizes = places_within(groups), np.bincount(groups)[groups]
    # Less its place in its group, each number must be at least the one before. The ranks keep the sums small.
    levels, ranks = np.unique(result[rows] - place, return_inverse=True)
    floor = levels[np.maximum.accumulate(groups * len(levels) + ranks) % len(levels)]
    result[rows] = place + np.maximum(np.minimum(floor, high + 1 - sizes), low)
    return result
