"""Which vertex each row of a matrix of vectors belongs to."""

from typing import Any

import attrs
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphforge.errors import InputError
from graphforge.files.assembly.vertices import Vertices
from graphforge.files.formats.records import Records
from graphforge.files.values.text import all_match
from graphforge.graph.features import feature_column
from graphforge.runtime.flags import flag

# Columns that follow each vertex through the reading, and say where the graph, and the further table of vertices,
# listed it. No file can have these names.
_IN_GRAPH, _IN_TABLE = "\0graph", "\0table"


def with_listing(records: Records) -> Records:
    """Note where each vertex is listed, if there are vectors. With no list, ids must be the vectors' row numbers."""

    def rows(ids: Any, vectors: dict[str, tuple[str, Any]]) -> Any:
        for origin, matrix in vectors.values():
            if (count := matrix.shape[0] if matrix.ndim else 0) != len(ids):
                raise InputError(f"{origin} has {count:,} rows, but {records.origin} lists {len(ids):,} vertices")
        return pa.array(np.arange(len(ids)))

    if (table := records.vertices) and table.vectors:
        table = attrs.evolve(table, columns=table.columns | {_IN_TABLE: rows(table.ids, table.vectors)})
        records = attrs.evolve(records, vertices=table)
    if not records.vectors:
        return records
    records = _numbered_by_vectors(records) if records.ids is None else records
    return attrs.evolve(records, node_columns=records.node_columns | {_IN_GRAPH: rows(records.ids, records.vectors)})


def _numbered_by_vectors(records: Records) -> Records:
    origin, matrix = next(iter(records.vectors.values()))
    ends, count = (records.source, records.target), matrix.shape[0] if matrix.ndim else 0
    if records.sides or not all(all_match(end, r"0|[1-9]\d{0,9}") for end in ends):
        raise InputError(
            f"{origin} has a row for each vertex, but nothing says in what order; give {flag('--nodes')}, a table of "
            "vertices in that order"
        )
    if (last := max(pc.max(pc.cast(end, pa.int64())).as_py() or 0 for end in ends)) >= count:
        raise InputError(
            f"{origin} has {count:,} rows, for the vertices 0 to {count - 1:,}, but {records.origin} has the vertex "
            f"{last}; if the rows are in another order, give {flag('--nodes')}"
        )
    return attrs.evolve(records, ids=pa.array(np.arange(count)).cast(records.source.type))


def ordered_vectors(records: Records, vertices: Vertices) -> tuple[dict[str, Any], Vertices]:
    """Return each vector column in the order of the graph's vertices; and those, without `with_listing`'s columns."""
    vectors = {}
    for key, found in {
        _IN_GRAPH: records.vectors,
        _IN_TABLE: records.vertices.vectors if records.vertices else {},
    }.items():
        for name, (origin, matrix) in found.items():
            if (listed := vertices.column(key)).null_count:
                vertex = vertices.ids[pc.index(listed.is_null(), True).as_py()].as_py()
                raise InputError(f"{origin} has no row for the vertex {vertex!r}, as it is not listed with the others")
            try:
                column = feature_column(name, matrix[:, None] if matrix.ndim == 1 else matrix, matrix.shape[0])
            except InputError as error:
                raise InputError(f"{origin}: {error}") from None
            order = listed.to_numpy()
            vectors[name] = column if np.array_equal(order, np.arange(column.shape[0])) else column[order]
    others = {name: column for name, column in vertices.columns.items() if name not in (_IN_GRAPH, _IN_TABLE)}
    return vectors, attrs.evolve(vertices, columns=others)
