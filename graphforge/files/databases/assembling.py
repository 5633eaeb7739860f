"""From the tables that a reader found to a `Database`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphforge.errors import InputError
from graphforge.files.databases.keys import found_keys
from graphforge.files.databases.linking import Parents, linked, parents_of
from graphforge.files.databases.roles import dates_in, guessed_role, is_filled, numbers_in, repeats_any
from graphforge.files.databases.schemas import checked
from graphforge.files.databases.source import Source
from graphforge.files.databases.stand_ins import copied_from, counters_in, form_of
from graphforge.files.formats.cells import Cells
from graphforge.files.likeness.columns import spelt_type
from graphforge.files.roles.labels import label_of
from graphforge.files.roles.weights import as_numbers
from graphforge.graph.columns import Label
from graphforge.relational.form import DatabaseForm, TableShape
from graphforge.relational.rows import TableRows, combined, is_repeat, parents_first
from graphforge.relational.schema import TableSchema, as_json
from graphforge.relational.value import Database
from graphforge.runtime.flags import flag, on_command_line
from graphforge.runtime.notes import note


def keyed(source: Source) -> tuple[dict[str, TableSchema], list[str]]:
    """Return each table's keys, found if they were not given, and a sentence on each doubtful one."""
    if any(schema.links for schema in source.schemas.values()) or source.stores:
        return checked(source.schemas, source.tables, source.origin), []
    schemas, doubts = found_keys(source.tables, checked(source.schemas, source.tables, source.origin))
    return checked(schemas, source.tables, source.origin), doubts


def draft_schema(source: Source) -> tuple[dict[str, Any], list[str]]:
    """Return the likeliest ``schema.json``, whether its keys hold or not, and the doubts about them."""
    schemas, doubts = keyed(source)
    parents = {name: parents_of(source.tables, name, schema) for name, schema in schemas.items()}
    return as_json(with_roles(source.tables, schemas, parents)), doubts


def assemble(source: Source, skip_incomplete: bool = False, dates: str | None = None) -> Database:
    """Follow the keys, and give each other column its role."""
    schemas, doubts = keyed(source)
    if doubts or not any(schema.links for schema in schemas.values()):
        fault = "; ".join(doubts) or "no table refers to another"
        command = f"graphforge info {source.origin} --write-schema FILE"
        start = f"; {command} writes one to correct" if on_command_line.get() else ""
        raise InputError(f"{source.origin}: {fault}. State the keys with {flag('--schema')}{start}")
    if not any(schema.links for schema in source.schemas.values()):
        links = (f"{name}.{link.name} -> {link.parent}" for name, schema in schemas.items() for link in schema.links)
        note(f"{source.origin}: keys found by their names and values: {', '.join(links)}")
    staying, parents = linked(source.tables, schemas, skip_incomplete)
    tables = {
        name: cells if len(staying[name]) == len(cells) else _taken(cells, staying[name])
        for name, cells in source.tables.items()
    }
    schemas = with_roles(tables, schemas, parents)
    rows, shapes, earlier = {}, {}, dict[str, Cells]()
    for name in parents_first({name: [link.parent for link in schema.links] for name, schema in schemas.items()}):
        rows[name], shape = _table(tables[name], schemas[name], parents[name], earlier, dates)
        shapes[name], earlier[name] = attrs.evolve(shape, ending=source.endings.get(name, "")), tables[name]
    real = {name: cells.by_name() for name, cells in tables.items()}
    for name, blobs in source.blobs.items():
        real[name] |= {column: values.take(staying[name]) for column, values in blobs.items()}
    form = DatabaseForm(
        schemas, {name: shapes[name] for name in tables}, source.schema_file, source.statements, source.stores
    )
    return Database({name: rows[name] for name in tables}, form, real)


def _taken(cells: Cells, rows: np.ndarray) -> Cells:
    return attrs.evolve(cells.take(rows), vectors={name: matrix[rows] for name, matrix in cells.vectors.items()})


def with_roles(
    tables: Mapping[str, Cells], schemas: Mapping[str, TableSchema], parents: Parents
) -> dict[str, TableSchema]:
    """Give a role to each column that has none, but for foreign keys, counters, and a key that is just an id."""
    roles: dict[str, dict[str, str]] = {table: {} for table in tables}
    hidden = []
    for table, cells in tables.items():
        schema, counters = schemas[table], counters_in(cells, schemas[table])
        for name in (name for name in cells.names if not schema.link_of(name) and name not in counters):
            role = schema.roles.get(name) or guessed_role(cells, name, parents[table].values())
            is_id = name not in schema.roles and role != "dates" and (name,) == schema.key
            roles[table] |= {} if is_id else {name: role}
            hidden += [cells.by_name()[name]] * (is_id or role == "text")
    for table, own in roles.items():
        guessed = [name for name, role in own.items() if role == "categorical" and name not in schemas[table].roles]
        own |= {name: "text" for name in guessed if repeats_any(tables[table].by_name()[name], hidden)}
    return {table: attrs.evolve(schema, roles=roles[table]) for table, schema in schemas.items()}


def _table(
    cells: Cells, schema: TableSchema, parents: dict[str, np.ndarray], earlier: Mapping[str, Cells], order: str | None
) -> tuple[TableRows, TableShape]:
    labels, numbers, times, copies, markers = {}, {}, {}, {}, {}
    for name, role in schema.roles.items():
        column = cells.by_name()[name]
        if role == "categorical":
            labels[name] = label_of(column, len(cells))
        elif role == "numeric":
            numbers[name] = numbers_in(cells, name)
        elif role == "dates":
            numbers[name], times[name], markers[name] = dates_in(cells, name, order)
        elif copy := copied_from(column, schema, parents, earlier):
            copies[name] = copy
        elif not (filled := np.asarray(is_filled(column))).all():
            labels[name] = Label(filled.astype(np.int32), np.array(["", "text"]))
    counters, ordered = counters_in(cells, schema), _is_ordered(cells, schema)
    refers_to = {link.name: link.parent for link in schema.links}
    rows = TableRows(
        len(cells),
        parents,
        refers_to,
        labels,
        numbers,
        times,
        cells.vectors,
        schema.undirected and not _lists_both_ways(parents),
    )
    form = form_of(cells, schema, labels, {*counters, *copies})
    return rows, TableShape(
        form, counters=counters, copies=copies, markers={k: v for k, v in markers.items() if v}, ordered=ordered
    )


def _lists_both_ways(parents: Mapping[str, np.ndarray]) -> bool:
    """Say whether pairs stand once each way, and never twice one way. Their order then is part of the table."""
    ends = np.array(list(parents.values()))
    return bool(is_repeat(combined(list(np.sort(ends, axis=0)))).any() and not is_repeat(combined(list(ends))).any())


def _is_ordered(cells: Cells, schema: TableSchema) -> bool:
    """Say whether a table of pairs always has the smaller key first, as one of friendships may be made to.

    Only the schema can tell that from a directed relation such as citation, whose keys follow time.
    """
    if not schema.undirected or any(len(link.columns) > 1 for link in schema.links):
        return False
    ends = [cells.by_name()[link.name] for link in schema.links]
    if all(spelt_type(end) != pa.string() for end in ends):
        ends = [pa.array(as_numbers(end)) for end in ends if as_numbers(end) is not None]
    return len(ends) == 2 and ends[0].type == ends[1].type and bool(pc.all(pc.less_equal(*ends)).as_py())
