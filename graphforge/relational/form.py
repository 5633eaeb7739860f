"""What an input's tables look like, without what they hold."""

from __future__ import annotations

import attrs

from graphforge.graph.likeness.form import TableForm, TensorForm
from graphforge.relational.schema import TableSchema


@attrs.frozen(eq=False)
class TableShape:
    """How one table is laid out, and what fills the columns that no part draws.

    Attributes
    ----------
    form
        Its columns. One with ``row_ids`` gets new ids, and one with a ``placeholder`` that word and a number.
    ending
        The ending of its file, if it came from a folder.
    counters
        For each column that numbers the rows which agree in some others, as an order's lines: those, and the start.
    copies
        For each column of text that repeats one of a parent's: the foreign key, and the parent's column.
    markers
        For each column of dates that has one such as 9999-12-31 in place of a gap: that text.
    ordered
        Of its two foreign keys, the first always has the smaller value.
    """

    form: TableForm
    ending: str = ""
    counters: dict[str, tuple[tuple[str, ...], int]] = attrs.Factory(dict)
    copies: dict[str, tuple[str, str]] = attrs.Factory(dict)
    markers: dict[str, str] = attrs.Factory(dict)
    ordered: bool = False


@attrs.frozen(eq=False)
class StoreForm:
    """One type of vertex or edge in PyG's ``HeteroData``: the table that it became, and its attributes.

    With `reverse`, the type holds that table's pairs the other way round. With `both_ways`, it holds each twice.
    """

    key: tuple[str, ...]
    table: str
    tensors: tuple[TensorForm, ...]
    reverse: bool = False
    both_ways: bool = False


@attrs.frozen(eq=False)
class DatabaseForm:
    """All that a sample takes from its input, but for the rows.

    Attributes
    ----------
    schemas, shapes
        For each table, its keys and its layout.
    schema_file
        The text of the folder's own ``schema.json``; empty if it had none, and None if the input was no folder.
    statements
        From a SQLite file: the statements that create its tables, indexes, views and triggers.
    stores
        From ``HeteroData``: its types.
    """

    schemas: dict[str, TableSchema]
    shapes: dict[str, TableShape]
    schema_file: str | None = None
    statements: tuple[str, ...] = ()
    stores: tuple[StoreForm, ...] = ()
