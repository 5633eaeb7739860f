"""Which inputs are several tables, and which reader or writer gets them."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from graphforge.errors import InputError
from graphforge.files.databases import folders, sqlite
from graphforge.files.databases.assembling import assemble
from graphforge.files.databases.schemas import parsed, schemas_of
from graphforge.files.databases.source import Source
from graphforge.files.formats.dispatch import claimant
from graphforge.files.formats.options import ReadOptions
from graphforge.files.formats.unpacking import read_utf8
from graphforge.files.interop.frames import cells_of, is_table, libraries_of
from graphforge.graph.columns import Label
from graphforge.registry import registry
from graphforge.relational.form import DatabaseForm
from graphforge.relational.schema import TableSchema
from graphforge.relational.value import Database
from graphforge.runtime.atomic import check_destination, mark_as_input
from graphforge.runtime.notes import without_notes


def is_database(thing: Any) -> bool:
    """Say whether a path or an object holds several tables."""
    if isinstance(thing, str | os.PathLike):
        return folders.holds_tables(Path(thing)) or _is_sqlite(Path(thing))
    return is_database_in_memory(thing)


def is_database_in_memory(thing: Any) -> bool:
    """Say whether an object holds several tables. A path does not, and is not opened."""
    if "torch_geometric" in libraries_of(thing):
        return any(cls.__name__ == "HeteroData" for cls in type(thing).__mro__)
    return isinstance(thing, Database) or (
        isinstance(thing, dict) and bool(thing) and all(map(is_table, thing.values()))
    )


def _is_sqlite(path: Path) -> bool:
    """A plugin that claims the file's ending, or its signature, keeps it."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        start = file.read(100).decode("latin-1")
    if not start.startswith(sqlite.SIGNATURE) or claimant(path):
        return False
    return not any(e.plugin.signature and re.match(e.plugin.signature, start) for e in registry().of_kind("format"))


def read_database(thing: Any, schema: Any = None, options: ReadOptions | None = None) -> Database:
    """Do the work of `graphforge.read`. A `Database` is returned as it is."""
    options = options or ReadOptions()
    others = attrs.evolve(options, skip_incomplete=False, dates=None)
    if given := [field.name for field in attrs.fields(ReadOptions) if getattr(others, field.name) is not field.default]:
        raise InputError(f"the option for {given[0]} is about one graph; for several tables, a schema says it all")
    if isinstance(thing, Database):
        return thing
    return assemble(source_of(thing, schema), options.skip_incomplete, options.dates)


def read_like(thing: Any, real: Database) -> Database:
    """Read a sample with the keys and roles of the real tables, whatever its own schema or values would suggest."""
    if isinstance(thing, Database) and thing._form.schemas == real._form.schemas:
        return _with_labels_of(real, thing)
    thing = {name: thing.table(name) for name in thing.rows} if isinstance(thing, Database) else thing
    source = source_of(thing, real.schema)
    for name in real.rows:
        has = [*source.tables[name].names, *source.tables[name].vectors] if name in source.tables else None
        wanted = real._real.get(name, real._form.schemas[name].roles)
        if lacking := [name] if has is None else [f"{name}.{column}" for column in wanted if column not in has]:
            raise InputError(f"{source.origin} lacks {lacking[0]}, so it is no sample of these tables")
    orders = (form.order for rows in real.rows.values() for form in rows.times.values())
    with without_notes():
        sample = assemble(source, dates=next(filter(None, orders), None))
    return _with_labels_of(real, sample)


def _with_labels_of(real: Database, sample: Database) -> Database:
    """Whether a text is there is a label only where some is not, and that may differ between the two."""
    tables = {}
    for name, rows in ((name, sample.rows[name]) for name in real.rows):
        filled = Label(np.zeros(rows.count, np.int32), np.array(["text"]))
        tables[name] = attrs.evolve(rows, labels={key: rows.labels.get(key, filled) for key in real.rows[name].labels})
    return attrs.evolve(sample, rows=tables)


def source_of(thing: Any, schema: Any = None) -> Source:
    """Read the tables of anything that `is_database`. `schema` is a file, or its content, and replaces their own."""
    schemas = _schemas(schema)
    if isinstance(thing, str | os.PathLike) and Path(thing).is_dir():
        return folders.read_folder(Path(thing), schemas)
    if isinstance(thing, str | os.PathLike):
        source = sqlite.read_sqlite(Path(thing))
    elif isinstance(thing, dict):
        source = Source("the tables", {str(name): cells_of(table, str(name)) for name, table in thing.items()})
    else:
        from graphforge.files.databases.hetero import read_hetero_data

        source = read_hetero_data(thing)
    return attrs.evolve(source, schemas=source.schemas | (schemas or {}))


def _schemas(schema: Any) -> dict[str, TableSchema] | None:
    if schema is None or isinstance(schema, Mapping):
        return None if schema is None else schemas_of(schema, "the schema")
    if not Path(schema).is_file():
        raise InputError(f"{schema}: no such file")
    mark_as_input(schema)
    return parsed(read_utf8(Path(schema)).decode(), str(schema))


def check_output(form: DatabaseForm, path: Path) -> None:
    """Refuse now to write tables like these where that is impossible, or where an input lies."""
    if path.suffix.lower() in sqlite.ENDINGS:
        check_destination(path)
    elif not path.is_dir() and claimant(path):
        raise InputError(f"{path} would hold one graph; several tables go to a folder, or to NAME{sqlite.ENDINGS[0]}")
    else:
        folders.check_folder(form, path)


def write_database(database: Database, path: Path) -> None:
    """Write a SQLite file if the ending says so, and else a folder."""
    check_output(database._form, path)
    (sqlite.write_sqlite if path.suffix.lower() in sqlite.ENDINGS else folders.write_folder)(database, path)
