"""Following the keys: each foreign key becomes its parent's row number, and a broken one is refused or skipped."""

from collections.abc import Iterator, Mapping

import numpy as np
import pyarrow.compute as pc

from graphforge.errors import InputError
from graphforge.files.databases.source import key_text, marks_a_gap
from graphforge.files.formats.cells import Cells
from graphforge.relational.rows import is_repeat
from graphforge.relational.schema import TableSchema
from graphforge.runtime.flags import flag
from graphforge.runtime.notes import warn
from graphforge.runtime.tabulating import counted

Parents = dict[str, dict[str, np.ndarray]]
_DANGLING = -2


def linked(
    tables: Mapping[str, Cells], schemas: Mapping[str, TableSchema], skip: bool
) -> tuple[dict[str, np.ndarray], Parents]:
    """Return the rows of each table that stay, and their parents. Skipping a row skips those that refer to it."""
    parents = {name: parents_of(tables, name, schema) for name, schema in schemas.items()}
    staying = {name: np.ones(len(cells), bool) for name, cells in tables.items()}
    for name, cells in tables.items():
        for faulty, columns, fault in _faults(cells, schemas[name], parents[name]):
            if faulty.any():
                _refuse_or_warn(cells, faulty, columns, fault, skip)
                staying[name] &= ~faulty
    if all(rows.all() for rows in staying.values()):
        return {name: np.arange(len(rows)) for name, rows in staying.items()}, parents
    _skip_orphans(staying, parents, schemas, tables)
    numbers = {name: np.append(np.cumsum(rows) - 1, -1).astype(np.int32) for name, rows in staying.items()}
    for name, schema in schemas.items():
        for link in schema.links:
            parents[name][link.name] = numbers[link.parent][parents[name][link.name][staying[name]]]
    return {name: np.flatnonzero(rows) for name, rows in staying.items()}, parents


def parents_of(tables: Mapping[str, Cells], name: str, schema: TableSchema) -> dict[str, np.ndarray]:
    """Return the parent of each of a table's rows, by foreign key: -1 for none, and less for one that is not there."""
    found = {}
    for link in schema.links:
        keys = key_text(tables[name], link.columns)
        rows = pc.index_in(keys, key_text(tables[link.parent], link.parent_columns), skip_nulls=True)
        found[link.name] = np.array(rows.fill_null(_DANGLING), np.int32)
        unfound = np.flatnonzero(found[link.name] == _DANGLING)
        found[link.name][unfound[np.asarray(marks_a_gap(keys.take(unfound)))]] = -1
    return found


def _faults(
    cells: Cells, schema: TableSchema, parents: Mapping[str, np.ndarray]
) -> Iterator[tuple[np.ndarray, tuple[str, ...], str]]:
    for group in schema.distinct:
        keys = key_text(cells, group)
        empty = np.asarray(keys.is_null())
        if group == schema.key:
            yield empty, group, "is empty, though it is the key"
        yield (
            is_repeat(np.asarray(keys.dictionary_encode("encode").indices)) & ~empty,
            group,
            "repeats an earlier row's",
        )
    for link in schema.links:
        yield parents[link.name] == _DANGLING, link.columns, f"is in no row of {link.parent}"


def _refuse_or_warn(cells: Cells, faulty: np.ndarray, columns: tuple[str, ...], fault: str, skip: bool) -> None:
    row, count = int(faulty.argmax()), int(faulty.sum())
    values = ",".join(cells.row(row)[cells.names.index(name)] for name in columns)
    text = f"{cells.origin}, {cells.place(row)}: {','.join(columns)}{f' {values!r}' if values else ''} {fault}"
    if not skip:
        others = f" ({counted(count, 'such row')} in all)" if count > 1 else ""
        raise InputError(f"{text}{others}; mend it, or give {flag('--skip-incomplete')}")
    warn(f"{text}; skipped {counted(count, 'such row')}")


def _skip_orphans(
    staying: dict[str, np.ndarray], parents: Parents, schemas: Mapping[str, TableSchema], tables: Mapping[str, Cells]
) -> None:
    before = {name: int(rows.sum()) for name, rows in staying.items()}
    total = -1
    while total != (total := sum(int(rows.sum()) for rows in staying.values())):
        for name, schema in schemas.items():
            for link in schema.links:
                staying[name] &= np.append(staying[link.parent], True)[parents[name][link.name].clip(min=-1)]
    for name, rows in staying.items():
        if lost := before[name] - int(rows.sum()):
            warn(f"{tables[name].origin}: skipped {counted(lost, 'row')} that refer to skipped rows")
