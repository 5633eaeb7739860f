"""Vertex columns that an edge list carries in pairs, such as ``from_team`` and ``to_team``."""

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphforge.files.assembly.vertices import Vertices
from graphforge.files.formats.options import ReadOptions
from graphforge.files.formats.records import Records
from graphforge.files.values.text import as_text
from graphforge.runtime.notes import note, warn
from graphforge.runtime.tabulating import counted

# If more cells than this differ from their vertex's usual value, the columns describe the row, as a balance does.
_MOST_SLIPS = 0.05


def with_end_columns(
    records: Records, vertices: Vertices, ends: np.ndarray, options: ReadOptions
) -> tuple[Records, Vertices]:
    """Move each pair of columns in which a vertex always, or nearly always, has one value to the vertices."""
    origin, on_edges, on_vertices = records.origin, dict(records.edge_columns), dict(vertices.columns)
    for name, pair in records.end_columns.items():
        if name in on_vertices or not set(pair) <= on_edges.keys() - set(options.edge_columns()):
            continue
        column, slips = _usual_values(on_edges, pair, ends, len(vertices.ids))
        if len(slips) > _MOST_SLIPS * ends.size:
            note(
                f"{origin}: {pair[0]} and {pair[1]} stay on the edges, as a vertex's {name} varies, "
                f"for one at {records.place(int(slips[0]) % len(ends))}"
            )
            continue
        note(f"{origin}: took {pair[0]} and {pair[1]} as the vertices' column {name!r}")
        if len(slips):
            end, row = divmod(int(slips[0]), len(ends))
            vertex = int(ends[row, end])
            warn(
                f"{origin}, {records.place(row)}: {vertices.ids[vertex].as_py()!r} has the {name} "
                f"{on_edges[pair[end]][row].as_py()!r}, but {column[vertex].as_py()!r} elsewhere; each vertex keeps "
                f"its commonest ({counted(len(slips), 'cell')} overruled)"
            )
        on_vertices[name] = column
        del on_edges[pair[0]], on_edges[pair[1]]
    return attrs.evolve(records, edge_columns=on_edges), attrs.evolve(vertices, columns=on_vertices)


def _usual_values(
    columns: Mapping[str, Any], pair: tuple[str, str], ends: np.ndarray, n_nodes: int
) -> tuple[Any, np.ndarray]:
    """Return each vertex's commonest value, and the cells that have another, counted down both columns in turn."""
    cells = pa.concat_arrays([as_text(columns[name]) for name in pair])
    filled = np.flatnonzero(pc.not_equal(cells, ""))
    coded, owners = cells.take(filled).dictionary_encode(), ends.T.ravel()[filled].astype(np.int64)
    codes = coded.indices.to_numpy()
    keys, counts = np.unique(owners << 32 | codes, return_counts=True)
    keys = keys[np.argsort(-counts, kind="stable")]
    vertex, commonest = np.unique(keys >> 32, return_index=True)
    usual = np.full(n_nodes, -1)
    usual[vertex] = keys[commonest] & 0xFFFFFFFF
    return coded.dictionary.take(pa.array(usual, mask=usual < 0)), filled[usual[owners] != codes]
