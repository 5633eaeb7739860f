"""The form of an input's tables, found when it is read."""

import json
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import attrs
import numpy as np
import pyarrow as pa

from graphforge.files.formats.cells import Cells
from graphforge.files.formats.records import Records
from graphforge.files.formats.vertex_table import SIDE
from graphforge.files.likeness.columns import amount_form, spelt_type, with_stand_in
from graphforge.graph import Graph
from graphforge.graph.columns import value_text
from graphforge.graph.likeness.form import ENDS, ID, ColumnForm, InputForm, TableForm, type_text
from graphforge.graph.outward import edge_columns, vertex_columns
from graphforge.graph.value import first_rows

# The types that pandas gives of itself, for which its metadata is not needed.
_IMPLIED = (
    "int",
    "uint",
    "float",
    "bool",
    "object",
    "str",
    "datetime64",
    "timedelta64",
    "category",
    "period",
    "interval",
)


def form_of(records: Records, graph: Graph, side_names: Sequence[str], mirrored: bool) -> InputForm:
    """Return the form of the tables in `records`, of which `graph` was made."""
    on_edges, on_vertices = edge_columns(first_rows(graph, 1)), {*vertex_columns(graph), *graph.features}
    edges, vertices = (
        _untabled(ENDS, records.edge_columns, on_edges),
        _untabled([ID], records.node_columns, on_vertices),
    )
    if records.table:
        edges = _table(records.table, _edge_forms(records, on_edges, on_vertices, graph), graph)
    listed_side, listed = 0, records.listing.columns if records.listing else {}
    if records.listing and records.listing.cells:
        vertices = _table(
            records.listing.cells, _vertex_forms(records.listing.cells, records.listing.key, on_vertices), graph
        )
    side = SIDE if SIDE in graph.labels and (records.sides or SIDE not in listed) and records.table else ""
    if side and (described := [name for name in listed if name in records.node_columns]):
        sides = np.unique(graph.label_columns[SIDE].codes[_is_known(records.node_columns[described[0]])])
        listed_side = int(sides[0]) + 1 if len(sides) == 1 else 0
    counted = [name for name in graph.weights if name in ("count", "rows") and name not in records.edge_columns]
    return InputForm(
        edges,
        vertices,
        ending="".join(Path(records.origin).suffixes).lower() if edges.delimiter else "",
        side=side,
        side_names=tuple(side_names),
        listed_side=listed_side,
        count=counted[0] if counted and edges.given else "",
        mirrored=mirrored and edges.given,
        says_direction=bool(records.table and records.table.directed is not None),
        tensors=records.tensors,
    )


def _is_known(column: Any) -> np.ndarray:
    return np.flatnonzero(column.is_valid())


def _untabled(ids: Sequence[ColumnForm], columns: Mapping[str, Any], kept: Collection[str]) -> TableForm:
    """An input with no table, such as a networkx graph, may still have types to keep."""
    types = {name: columns[name].type for name in columns if name in kept}
    exact = [name for name, kind in types.items() if pa.types.is_boolean(kind) or pa.types.is_integer(kind)]
    forms = [ColumnForm(name, name, type_text(kind) if name in exact else "") for name, kind in types.items()]
    return TableForm((*ids, *forms), typed=True)


def _edge_forms(
    records: Records, on_edges: Collection[str], on_vertices: Collection[str], graph: Graph
) -> list[ColumnForm]:
    cells: Any = records.table
    names = cells.names
    if cells.header is None:  # The layout may have named them.
        others = iter(records.edge_columns)
        names = [
            ENDS[records.ends.index(at)].name if at in records.ends else next(others, names[at])
            for at in range(len(names))
        ]
    moved = {pair[end]: (name, end) for name, pair in records.end_columns.items() for end in (0, 1)}
    forms = []
    for at, (name, column) in enumerate(zip(names, cells.columns, strict=True)):
        form = plain_form(cells, at, name)
        if at in records.ends:
            form = attrs.evolve(form, end=records.ends.index(at), is_id=True, amounts=None)
        elif name in moved and name not in records.edge_columns:
            form = attrs.evolve(form, name=moved[name][0], end=moved[name][1])
            form = form if form.name in on_vertices else with_stand_in(form, column, False, graph.timed)
        elif name not in on_edges:
            form = with_stand_in(form, column, True, graph.timed)
        forms.append(form)
    return forms


def _vertex_forms(cells: Cells, key: str, on_vertices: Collection[str]) -> list[ColumnForm]:
    forms = []
    for at, (name, column) in enumerate(zip(cells.names, cells.columns, strict=True)):
        form = plain_form(cells, at, name)
        form = attrs.evolve(form, is_id=True, amounts=None) if name == key else form
        forms.append(form if form.is_id or name in on_vertices else with_stand_in(form, column, False, False))
    return forms


def plain_form(cells: Cells, at: int, name: str) -> ColumnForm:
    """Return the name and type of the column at a position."""
    heading = name if cells.header is None else cells.header[at]
    typed = cells.schema is not None and cells.schema.names.count(heading) == 1
    kind = cells.schema.field(heading).type if typed else spelt_type(cells.columns[at])
    amounts = amount_form(cells.columns[at]) if "string" in str(kind) else None
    return ColumnForm(name, heading, type_text(kind), amounts=amounts)


def _table(cells: Cells, forms: list[ColumnForm], graph: Graph) -> TableForm:
    return table_form(cells, [_with_categories(form, cells, graph) for form in forms])


def table_form(cells: Cells, forms: list[ColumnForm]) -> TableForm:
    """Return the form of a table, given that of each of its columns."""
    header = cells.header is not None
    if cells.schema is None or not header:
        return TableForm(
            tuple(forms),
            given=True,
            header=header,
            delimiter=cells.delimiter,
            decimal=cells.decimal,
            header_mark=cells.header_mark,
        )
    # The schema also has the columns that hold lists. And a frame's index with no name is no column to its owner.
    by_heading, (pandas_types, index) = {form.heading: form for form in forms}, _pandas_metadata(cells.schema)
    columns = [
        by_heading.get(field.name) or ColumnForm(field.name, field.name, type_text(field.type))
        for field in cells.schema
        if field.name and not field.name.startswith("__index_level_")
    ]
    columns += [attrs.evolve(form, heading=form.name) for form in forms if form.is_id and not form.heading]
    columns = [attrs.evolve(form, pandas_type=pandas_types.get(form.heading, "")) for form in columns]
    return TableForm(tuple(columns), given=True, typed=True, index=tuple(name for name in index if name in by_heading))


def _with_categories(form: ColumnForm, cells: Cells, graph: Graph) -> ColumnForm:
    """Keep the order of a label's categories. Only the label's values are named, which a model shows anyway."""
    label = {**graph.label_columns, **(graph.rows.label_columns if graph.rows else {})}.get(form.name)
    if label is None or form.is_id or form.heading not in cells.categories:
        return form
    in_use = set(map(value_text, label.values.tolist()))
    ordered = dict.fromkeys(cells.categories[form.heading].to_pylist())
    return attrs.evolve(form, categories=tuple(value for value in ordered if value in in_use))


def _pandas_metadata(schema: Any) -> tuple[dict[str, str], list[str]]:
    """Return the columns' types that are pandas' own, and the names of the index."""
    with suppress(ValueError, LookupError, TypeError):
        described = json.loads(schema.metadata[b"pandas"])
        types = {str(column["name"]): str(column["numpy_type"]) for column in described["columns"]}
        own = {name: kind for name, kind in types.items() if not _is_implied(kind)}
        return own, [name for name in described["index_columns"] if isinstance(name, str)]
    return {}, []


def _is_implied(pandas_type: str) -> bool:
    return pandas_type.partition("[")[0].rstrip("0123456789") in _IMPLIED and not pandas_type.endswith("[pyarrow]")
