"""A SQLite file, whose samples are created by its own statements, and so have its constraints."""

import re
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import groupby
from pathlib import Path
from typing import Any

import attrs
import numpy as np
import pyarrow as pa

from graphforge.errors import InputError
from graphforge.files.databases.source import Source
from graphforge.files.formats.cells import Cells
from graphforge.files.interop.frames import arrow_column
from graphforge.relational.schema import Link, TableSchema
from graphforge.relational.value import Database
from graphforge.runtime.atomic import mark_as_input, staged
from graphforge.runtime.flags import flag
from graphforge.runtime.notes import warn

SIGNATURE = "SQLite format 3\0"
ENDINGS = (".sqlite", ".sqlite3", ".db", ".db3")
_BATCH = 2**16
_CREATES = r"(?i)CREATE\s+(TABLE|(UNIQUE\s+)?INDEX|VIEW|TRIGGER)\b"
# The statements come from a file. They may create things in the new database, and reach nothing else.
_FORBIDDEN = (sqlite3.SQLITE_ATTACH, sqlite3.SQLITE_PRAGMA, sqlite3.SQLITE_SELECT, sqlite3.SQLITE_CREATE_VTABLE)


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def read_sqlite(path: Path) -> Source:
    """Read every ordinary table, with its keys. The file is opened read-only."""
    mark_as_input(path)
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as connection:
            listed = "SELECT type, tbl_name, sql FROM sqlite_master WHERE name NOT LIKE 'sqlite\\_%' ESCAPE '\\'"
            entries = _ordinary(connection.execute(listed).fetchall(), path)
            made = {name: sql for kind, name, sql in entries if kind == "table"}
            read = {name: _cells(connection, name, f"{path}, table {name}") for name in made}
            schemas = {name: _schema(connection, name, sql, read[name][0]) for name, sql in made.items()}
    except sqlite3.Error as error:
        raise InputError(f"{path} cannot be read as SQLite: {error}") from None
    tables, blobs = ({name: pair[at] for name, pair in read.items()} for at in (0, 1))
    return Source(str(path), tables, {}, schemas, statements=tuple(sql for _, _, sql in entries), blobs=blobs)


def _ordinary(entries: list[tuple[str, str, str]], path: Path) -> list[tuple[str, str, str]]:
    """Leave out virtual tables, such as indexes of text, with their own tables and the triggers that fill them."""
    virtual = [name for _, name, sql in entries if re.match(r"(?i)CREATE\s+VIRTUAL", sql)]
    if not virtual:
        return entries
    warn(f"{path}: virtual tables are not read, and samples lack them: {', '.join(virtual)}")
    mention = re.compile(
        rf"\b({'|'.join(map(re.escape, virtual))})(_(data|idx|content|docsize|config|node|rowid|parent|seg\w+|stat))?\b"
    )
    return [e for e in entries if not (mention.fullmatch(e[1]) or (e[0] != "table" and mention.search(e[2])))]


def _cells(connection: sqlite3.Connection, table: str, origin: str) -> tuple[Any, Any]:
    """Return a table's cells, and its columns of bytes. Generated columns are left to the database."""
    names = [name for (name,) in connection.execute("SELECT name FROM pragma_table_info(?)", [table])]
    cursor = connection.execute(f"SELECT {', '.join(map(_quoted, names))} FROM {_quoted(table)}")
    values: list[list[Any]] = [[] for _ in names]
    while batch := cursor.fetchmany(_BATCH):
        for column, more in zip(values, zip(*batch, strict=True), strict=True):
            column.extend(more)
    columns = {name: arrow_column(values.pop(0)) for name in names}
    blobs = {name: column for name, column in columns.items() if column.type == pa.binary()}
    spelt = {name: pa.array([v and v.hex() for v in column.to_pylist()], pa.string()) for name, column in blobs.items()}
    cells = Cells.of(origin, pa.table(columns | spelt))
    return attrs.evolve(cells, schema=pa.table(columns).schema), blobs


def _schema(connection: sqlite3.Connection, table: str, statement: str, cells: Cells) -> TableSchema:
    def ask(query: str, name: str = table) -> list[Any]:
        return connection.execute(query, [name]).fetchall()

    key = tuple(name for (name,) in ask("SELECT name FROM pragma_table_info(?) WHERE pk ORDER BY pk"))
    links = []
    for _, group in groupby(ask("SELECT * FROM pragma_foreign_key_list(?) ORDER BY id DESC, seq"), lambda row: row[0]):
        _, _, parents, columns, theirs, *_ = zip(*group, strict=True)
        links.append(Link(columns, parents[0], theirs if all(theirs) else ()))
    indexes = ask("SELECT name FROM pragma_index_list(?) WHERE \"unique\" AND origin != 'pk' AND NOT partial")
    groups = [tuple(name for (name,) in ask("SELECT name FROM pragma_index_info(?)", index)) for (index,) in indexes]
    checks = list(_checks_in(statement))
    # A column that a check compares with words must go on holding those.
    listed = {name: "categorical" for name in cells.names if _mentions(checks, rf"{_named(name)}\s*(IN\s*\(|==?\s*')")}
    undirected = len(links) == 2 and links[0].parent == links[1].parent
    undirected = undirected and _mentions(checks, rf"^\s*{_named(links[0].name)}\s*<=?\s*{_named(links[1].name)}\s*$")
    unique = tuple(group for group in groups if set(group) <= set(cells.names))
    return TableSchema(key, tuple(dict.fromkeys(links)), unique, undirected, listed)


def _named(column: str) -> str:
    return rf"[\"`\[]?\b{re.escape(column)}\b[\"`\]]?"


def _mentions(checks: list[str], pattern: str) -> bool:
    return any(re.search(pattern, check, re.IGNORECASE) for check in checks)


def _checks_in(statement: str) -> Iterator[str]:
    """Yield the condition of each CHECK in a statement."""
    for start in re.finditer(r"(?i)\bCHECK\s*\(", statement):
        depth = 1
        for mark in re.compile(r"'[^']*'|[()]").finditer(statement, start.end()):
            depth += {"(": 1, ")": -1}.get(mark[0], 0)
            if not depth:
                yield statement[start.end() : mark.start()]
                break


def checks_of(statements: Sequence[str], table: str) -> list[str]:
    """Return the conditions that a table's statement sets."""
    creates = rf"(?i)CREATE\s+TABLE\s+['\"`\[]?{re.escape(table)}['\"`\]]?\s*\("
    return [check for statement in statements if re.match(creates, statement) for check in _checks_in(statement)]


def failing_rows(table: Any, name: str, check: str) -> np.ndarray:
    """Return the rows of an Arrow table for which SQLite finds a condition false; none if it cannot tell."""
    columns = ", ".join(f"{_quoted(field.name)} {_affinity(field.type)}" for field in table.schema)
    with closing(sqlite3.connect(":memory:")) as connection:
        try:
            # Creating the check first has SQLite refuse any text that is more than a condition on one row.
            _create(connection, [f"CREATE TABLE {_quoted(name)} ({columns}, CHECK ({check}\n))"])
            connection.execute("PRAGMA ignore_check_constraints = ON")
            _fill(connection, name, table)
            found = connection.execute(f"SELECT _rowid_ - 1 FROM {_quoted(name)} WHERE NOT ({check}\n)").fetchall()
        except sqlite3.Error:
            found = []
    return np.array(found, np.int64).ravel()


def write_sqlite(database: Database, path: Path) -> None:
    """Create the tables and fill them; then the indexes, views and triggers, so that no trigger fires."""
    tables = {name: database.table(name) for name in database.rows}
    statements = database._form.statements or [_creation(database, name, tables[name]) for name in tables]
    first = [statement for statement in statements if re.match(r"(?i)CREATE\s+TABLE", statement)]
    with staged(path) as file, closing(sqlite3.connect(file)) as connection:
        try:
            _create(connection, first)
            for name, table in tables.items():
                _fill(connection, name, table)
            _create(connection, [statement for statement in statements if statement not in first])
            connection.commit()
            broken = connection.execute("PRAGMA foreign_key_check").fetchone()
        except sqlite3.IntegrityError as error:
            raise InputError(
                f"cannot write {path}, as the sample breaks a constraint ({error}). State it with "
                f"{flag('--rule', 'TABLE: RULE')} if it is about numbers or dates; else write a folder"
            ) from None
        except sqlite3.Error as error:
            raise InputError(f"cannot write {path}: {error}") from None
        if broken:
            raise InputError(f"cannot write {path}: {broken[0]} has a foreign key to {broken[2]} that the schema lacks")


def _create(connection: sqlite3.Connection, statements: list[str]) -> None:
    connection.set_authorizer(lambda action, *_: sqlite3.SQLITE_DENY if action in _FORBIDDEN else sqlite3.SQLITE_OK)
    for statement in statements:
        if not re.match(_CREATES, statement):
            raise InputError(f"the input's schema has a statement that creates nothing: {statement[:60]!r}")
        connection.execute(statement)
    connection.set_authorizer(None)


def _fill(connection: sqlite3.Connection, name: str, table: Any) -> None:
    names = ", ".join(map(_quoted, table.column_names))
    insert = f"INSERT OR ABORT INTO {_quoted(name)} ({names}) VALUES ({', '.join('?' * table.num_columns)})"
    for batch in table.to_batches(_BATCH):
        columns = (column if _affinity(column.type) != "TEXT" else column.cast(pa.string()) for column in batch.columns)
        connection.executemany(insert, zip(*(column.to_pylist() for column in columns), strict=True))


def _affinity(kind: Any) -> str:
    if pa.types.is_nested(kind):
        raise InputError("SQLite cannot hold a column of vectors or lists; write a folder")
    if pa.types.is_integer(kind) or pa.types.is_boolean(kind):
        return "INTEGER"
    return "REAL" if pa.types.is_floating(kind) else "BLOB" if "binary" in str(kind) else "TEXT"


def _creation(database: Database, name: str, table: Any) -> str:
    """Return the statement for a table that did not come from SQLite."""

    def listed(columns: tuple[str, ...]) -> str:
        return f"({', '.join(map(_quoted, columns))})"

    schema = database._form.schemas[name]
    lines = [f"{_quoted(field.name)} {_affinity(field.type)}" for field in table.schema]
    lines += [f"PRIMARY KEY {listed(schema.key)}"] if schema.key else []
    lines += [f"UNIQUE {listed(group)}" for group in schema.unique]
    for link in schema.links:
        lines.append(
            f"FOREIGN KEY {listed(link.columns)} REFERENCES {_quoted(link.parent)} {listed(link.parent_columns)}"
        )
    return f"CREATE TABLE {_quoted(name)} ({', '.join(lines)})"
