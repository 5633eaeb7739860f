"""What a table's keys are, and what its other columns hold."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import attrs

ROLES = ("categorical", "numeric", "dates", "text")


@attrs.frozen
class Link:
    """A foreign key: its `columns` hold the `parent_columns` of a row in the table `parent`."""

    columns: tuple[str, ...]
    parent: str
    parent_columns: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return ",".join(self.columns)


@attrs.frozen
class TableSchema:
    """One table's entry in a ``schema.json``.

    Attributes
    ----------
    key
        The columns that name a row, if any do.
    links
        The foreign keys.
    unique
        Other groups of columns that no two rows share.
    undirected
        The two links lead to one table, and their order means nothing.
    roles
        For each other column, one of `ROLES`.
    """

    key: tuple[str, ...] = ()
    links: tuple[Link, ...] = ()
    unique: tuple[tuple[str, ...], ...] = ()
    undirected: bool = False
    roles: dict[str, str] = attrs.Factory(dict)

    @property
    def distinct(self) -> list[tuple[str, ...]]:
        """Every group of columns that no two rows share."""
        return [group for group in dict.fromkeys((self.key, *self.unique)) if group]

    def link_of(self, column: str) -> Link | None:
        """Return the foreign key that a column is part of, if any."""
        return next((link for link in self.links if column in link.columns), None)


def as_json(schemas: Mapping[str, TableSchema]) -> dict[str, Any]:
    """Return the content of a ``schema.json``."""

    def target(link: Link) -> str:
        is_key = link.parent_columns == schemas[link.parent].key
        return link.parent if is_key else f"{link.parent}({','.join(link.parent_columns)})"

    def entry(schema: TableSchema) -> dict[str, Any]:
        return {
            "key": list(schema.key) if len(schema.key) > 1 else next(iter(schema.key), None),
            "foreign_keys": {link.name: target(link) for link in schema.links},
            **({"unique": [list(group) for group in schema.unique]} if schema.unique else {}),
            **{role: [name for name, own in schema.roles.items() if own == role] for role in ROLES},
            "undirected": schema.undirected,
        }

    return {"tables": {name: entry(schema) for name, schema in schemas.items()}}
