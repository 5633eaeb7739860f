"""Reading a ``schema.json``, and checking any schema against its tables."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from itertools import combinations
from typing import Any

import attrs

from graphforge.errors import InputError, find_column
from graphforge.files.formats.cells import Cells
from graphforge.relational.schema import ROLES, Link, TableSchema

_FIELDS = ("key", "foreign_keys", "unique", *ROLES, "undirected")


def parsed(text: str, origin: str) -> dict[str, TableSchema]:
    """Return the schemas in the text of a file."""
    try:
        return schemas_of(json.loads(text), origin)
    except json.JSONDecodeError as error:
        raise InputError(f"{origin}, line {error.lineno}: this is not JSON ({error.msg})") from None


def schemas_of(content: Any, origin: str) -> dict[str, TableSchema]:
    """Return the schemas in what a ``schema.json`` holds."""
    tables = content.get("tables") if isinstance(content, Mapping) else None
    if not isinstance(tables, Mapping) or not all(isinstance(entry, Mapping) for entry in tables.values()):
        raise InputError(f'{origin}: expected {{"tables": {{"NAME": {{"key": ..., "foreign_keys": ...}}, ...}}}}')
    return {name: _schema(entry, f"{origin}, table {name}") for name, entry in tables.items()}


def _schema(entry: Mapping[str, Any], origin: str) -> TableSchema:
    def names(value: Any, field: str) -> tuple[str, ...]:
        listed = [value] if isinstance(value, str) else value or []
        if not isinstance(listed, list | tuple) or not all(isinstance(name, str) for name in listed):
            raise InputError(f"{origin}: {field!r} must be a column's name, or a list of them; got {value!r}")
        return tuple(listed)

    if strange := entry.keys() - set(_FIELDS):
        raise InputError(f"{origin}: unknown field {min(strange)!r}; the fields are {', '.join(_FIELDS)}")
    foreign, unique = entry.get("foreign_keys") or {}, entry.get("unique") or []
    if not isinstance(foreign, Mapping) or not all(isinstance(parent, str) for parent in foreign.values()):
        raise InputError(f"{origin}: 'foreign_keys' must give a table's name for each column; got {foreign!r}")
    if not isinstance(undirected := entry.get("undirected", False), bool) or not isinstance(unique, list):
        raise InputError(f"{origin}: 'undirected' must be true or false, and 'unique' a list")
    roles: dict[str, str] = {}
    for role in ROLES:
        for name in names(entry.get(role), role):
            if roles.setdefault(name, role) != role:
                raise InputError(f"{origin}: {name!r} is listed as both {roles[name]!r} and {role!r}")
    links = tuple(_link(columns, target) for columns, target in foreign.items())
    groups = tuple(names(group, "unique") for group in unique)
    return TableSchema(names(entry.get("key"), "key"), links, groups, undirected, roles)


def _link(columns: str, target: str) -> Link:
    """Read ``"course,section": "sections"``, or ``"country": "countries(iso)"``."""
    found = re.fullmatch(r"(.*\S)\((.+)\)", target)
    parent, theirs = (found[1], found[2].split(",")) if found else (target, [])
    return Link(tuple(map(str.strip, columns.split(","))), parent, tuple(map(str.strip, theirs)))


def checked(schemas: Mapping[str, TableSchema], tables: Mapping[str, Cells], origin: str) -> dict[str, TableSchema]:
    """Return a schema for each table, with every name spelt as the table spells it, and each link's target."""
    named = {find_column(name, tables, "table", origin): schema for name, schema in schemas.items()}
    spelt = {name: _spelt(named.get(name, TableSchema()), cells) for name, cells in tables.items()}
    linked = {
        name: attrs.evolve(schema, links=tuple(_aimed(link, spelt, tables, name, origin) for link in schema.links))
        for name, schema in spelt.items()
    }
    targets = [(link.parent, link.parent_columns) for schema in linked.values() for link in schema.links]
    for name, schema in linked.items():
        links = tuple(link for link in schema.links if not any(_implies(o, link, linked) for o in schema.links))
        _refuse_odd_links(attrs.evolve(schema, links=links), tables[name].origin)
        groups = [*schema.unique, *(columns for parent, columns in targets if parent == name)]
        unique = tuple(group for group in dict.fromkeys(groups) if set(group) != set(schema.key))
        linked[name] = attrs.evolve(schema, links=links, unique=unique)
    return linked


def _columns(names: tuple[str, ...], cells: Cells) -> tuple[str, ...]:
    return tuple(find_column(name, cells.names, "column", cells.origin) for name in names)


def _spelt(schema: TableSchema, cells: Cells) -> TableSchema:
    return attrs.evolve(
        schema,
        key=_columns(schema.key, cells),
        links=tuple(attrs.evolve(link, columns=_columns(link.columns, cells)) for link in schema.links),
        unique=tuple(_columns(group, cells) for group in schema.unique),
        roles=dict(zip(_columns(tuple(schema.roles), cells), schema.roles.values(), strict=True)),
    )


def _aimed(link: Link, schemas: Mapping[str, TableSchema], tables: Mapping[str, Cells], name: str, origin: str) -> Link:
    parent = find_column(link.parent, tables, "table", f"{origin}, {name}.{link.name}")
    theirs = _columns(link.parent_columns, tables[parent]) or schemas[parent].key
    if len(theirs) != len(link.columns):
        has = f"whose key is {','.join(theirs)}" if theirs else "which has no key"
        raise InputError(f"{origin}: {name}.{link.name} cannot refer to {parent}, {has}")
    return Link(link.columns, parent, theirs)


def _implies(link: Link, other: Link, schemas: Mapping[str, TableSchema]) -> bool:
    """Say whether a composite key's parent has the `other` link itself, as a section does its course."""
    if not set(other.columns) < set(link.columns):
        return False
    passed_on = tuple(link.parent_columns[link.columns.index(name)] for name in other.columns)
    return attrs.evolve(other, columns=passed_on) in schemas[link.parent].links


def _refuse_odd_links(schema: TableSchema, origin: str) -> None:
    for first, second in combinations(schema.links, 2):
        if shared := set(first.columns) & set(second.columns):
            raise InputError(
                f"{origin}: {min(shared)!r} is part of two foreign keys, to {first.parent} and to {second.parent}, "
                "and samples cannot keep both; give a schema that has only one of them"
            )
    if schema.undirected and (len(schema.links) != 2 or schema.links[0].parent != schema.links[1].parent):
        raise InputError(f"{origin}: only a table with two foreign keys to one table can be undirected")
