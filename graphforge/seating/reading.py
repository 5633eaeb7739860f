"""The user's table of vertices, in a model's terms."""

import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import attrs
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphforge.errors import InputError, unknown
from graphforge.files.formats.cells import Cells
from graphforge.files.formats.records import Records
from graphforge.files.formats.vertex_table import VertexTable, is_indexed, usual_key
from graphforge.files.reading import vertex_cells
from graphforge.files.roles.dated import times_with_gaps
from graphforge.files.roles.features import choose_features
from graphforge.graph import Graph
from graphforge.graph.columns import Label, value_text
from graphforge.graph.likeness.types import as_type
from graphforge.models.pipeline import Pipeline
from graphforge.models.schema import Schema
from graphforge.runtime.notes import naming_originals, note

_BIN = re.compile(r"-?\d[\d.e+-]* to (-?\d[\d.e+-]*)")


@attrs.frozen(eq=False)
class Given:
    """Given vertices. The graph has their ids, the model's columns among theirs, and the others as ``carried``."""

    graph: Graph


@naming_originals()
def read_given(table: Any, model: Pipeline) -> Given:
    """Read a file or a frame, or pass on what was read before."""
    if isinstance(table, Given):
        return table
    path = Path(table) if isinstance(table, str | os.PathLike) else None
    cells = Cells.of(str(path), vertex_cells(path or table))
    if cells.fault or not len(cells):
        raise InputError(cells.fault or f"{cells.origin}: there are no vertices in it")
    schema, columns = model.schema, cells.by_name()
    ids = _ids(cells, columns, model)
    _check_names(cells, columns, model)
    labels = {name: _label(cells, name, values) for name, values in schema.labels.items() if name in columns}
    features = {
        name: _feature(cells, ids, name, schema) for name in schema.features if name in columns or name in cells.vectors
    }
    # A bin or a date, as the model holds it, may say less than the table does.
    exact = {*labels, *features} - {*schema.encodings.dates, *(k for k in labels if _tops(schema.labels[k]))}
    carried = {name: _as_it_came(cells, name) for name in columns if name not in exact}
    if unused := [name for name in columns if name not in labels and name not in features]:
        note(f"{cells.origin}: kept, though the model does not know them: {', '.join(unused)}")
    if drawn := [name for name in (*schema.labels, *schema.features) if name not in labels and name not in features]:
        note(f"{cells.origin}: drawn, as the table lacks them: {', '.join(drawn)}")
    names, none = ids.to_numpy(zero_copy_only=False), np.empty((0, 2), np.int32)
    graph = Graph(len(ids), none, schema.directed, labels, names=names, carried=carried)
    return Given(graph.with_features(cells.vectors | features))


def _ids(cells: Cells, columns: dict[str, Any], model: Pipeline) -> Any:
    """Return the ids, and take their column out of `columns`."""
    as_input = [column.heading for column in model.form.vertices.columns if column.is_id] if model.form else []
    key = next((name for name in as_input if name in columns), None) or usual_key(cells)
    if key in model.schema.labels or key in model.schema.features:
        note(f"{cells.origin}: no column holds ids, so the vertices are numbered from 0")
        return pa.array(np.arange(len(cells)))
    ids = columns.pop(key)
    if is_indexed(cells):  # Such as pandas writes: the numbers of the rows.
        columns.pop(cells.names[0], None)
    if not pa.types.is_integer(ids.type) or ids.null_count:
        ids = VertexTable.of(cells, key).ids
        if (row := pc.index(ids, "").as_py()) >= 0:
            raise InputError(f"{cells.origin}, {cells.place(row)}: the id is empty")
    if len(pc.unique(ids)) < len(ids):
        first = pc.index_in(ids, ids).to_numpy()
        row = int((first != np.arange(len(ids))).argmax())
        raise InputError(
            f"{cells.origin}, {cells.place(row)}: the vertex {ids[row].as_py()!r} is listed twice, first at "
            f"{cells.place(int(first[row]))} (the ids are the column {key!r})"
        )
    return ids


def _check_names(cells: Cells, columns: dict[str, Any], model: Pipeline) -> None:
    """Refuse a table in which a column that was surely meant would be drawn afresh."""
    lacking = [name for name in (*model.schema.labels, *model.schema.features) if name not in columns]
    if model.form and model.form.side in lacking:
        raise InputError(f"{cells.origin}: the input was two-mode, so give a column {model.form.side!r} of 1 and 2")
    for name in columns.keys() - {*model.schema.labels, *model.schema.features} if lacking else ():
        if cells.header is None:
            raise InputError(f"{cells.origin} has no header; add one, with names such as {', '.join(lacking)}")
        if alike := [own for own in lacking if own.lower() == name.lower()]:
            raise InputError(f"{cells.origin}: the model calls the column {name!r} {alike[0]!r}; rename it")


def _tops(values: np.ndarray) -> dict[float, int]:
    """If a label's values are bins of numbers, return each one's code by its highest number."""
    found = {code: _BIN.fullmatch(text) for code, text in enumerate(map(value_text, values.tolist())) if text}
    return {float(bin[1]): code for code, bin in found.items() if bin} if all(found.values()) else {}


def _label(cells: Cells, name: str, values: np.ndarray) -> Label:
    """Code a column by the model's values. A number goes to its bin, or to the nearest if it is beyond them all."""
    known, tops = {value_text(value): code for code, value in enumerate(values.tolist())}, _tops(values)
    if values.dtype.kind == "b":
        known |= {text.lower(): code for text, code in known.items()}

    def code_of(text: str) -> int:
        with suppress(ValueError):
            if text not in known and np.isfinite(number := float(text)):
                if tops:
                    return tops[min((top for top in tops if top >= number), default=max(tops))]
                text = value_text(number) if values.dtype.kind in "iuf" else text
        return known.get(text, -1)

    coded = cells.by_name()[name].dictionary_encode("encode")
    texts = list(map(value_text, coded.dictionary.to_pylist()))
    codes = np.array(list(map(code_of, texts)), np.int32)[coded.indices.to_numpy()]
    if codes.min() < 0:
        row = int(codes.argmin())
        fault = unknown(f"value of {name!r}", texts[coded.indices[row].as_py()], known)
        raise InputError(f"{cells.origin}, {cells.place(row)}: {fault}")
    return Label(codes, values)


def _feature(cells: Cells, ids: Any, name: str, schema: Schema) -> Any:
    vectors, width = cells.vectors.get(name), schema.features[name].width
    if width != (0 if vectors is None else vectors.shape[1]):
        wanted = f"a list of {width:,} numbers" if width else "one number"
        raise InputError(f"{cells.origin}: the feature {name!r} needs {wanted} for each vertex")
    if vectors is not None:
        return vectors
    if form := schema.encodings.dates.get(name):
        column = _as_it_came(cells, name)
        return times_with_gaps(name, column, lambda row: f"{cells.origin}, {cells.place(row)}", form.order or None)[0]
    listing = Records(cells.origin, ids[:0], ids[:0], ids=ids, node_columns=cells.by_name())
    return choose_features(listing, [name], ())[name]


def _as_it_came(cells: Cells, name: str) -> Any:
    """Cells hold only text and numbers, so a typed table's dates and booleans get their types back."""
    column = cells.by_name()[name]
    kind = cells.schema.field(name).type if cells.schema and cells.schema.names.count(name) == 1 else column.type
    typed = as_type(column, kind) if name in cells.dates or pa.types.is_boolean(kind) else None
    return column if typed is None else typed
