"""What a reader is told and what it returns: the options, and the rows as a file gives them."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import attrs
import pyarrow as pa
import pyarrow.compute as pc

from graphforge.errors import InputError, find_column
from graphforge.files.headers import end_columns, id_column
from graphforge.runtime.notes import note

_DIRECTIONS = ({"directed"}, {"undirected"})


@attrs.frozen
class ReadOptions:
    """What the user said about a file: the arguments of `read`. None leaves the choice to the reader."""

    nodes: Path | None = None
    labels: Sequence[str] | None = None
    weights: Sequence[str] | None = None
    directed: bool | None = None
    source: str | None = None
    target: str | None = None
    merge: str | None = None
    bins: Sequence[str] | None = None
    layout: str | None = None
    bipartite: bool = False


@attrs.frozen(eq=False)
class Records:
    """A graph as its file has it. Every column is an Arrow array, of text or numbers.

    Attributes
    ----------
    origin
        The file's name, for messages.
    ids
        The vertices that the file lists, if it lists any; `node_columns` run alongside.
    directed
        None if the file does not say.
    place
        Says where the edge row of a given index is, such as ``"line 7"``.
    """

    origin: str
    source: Any
    target: Any
    edge_columns: dict[str, Any] = attrs.Factory(dict)
    ids: Any = None
    node_columns: dict[str, Any] = attrs.Factory(dict)
    directed: bool | None = None
    place: Callable[[int], str] = lambda row: f"edge {row}"

    @classmethod
    def of_tables(cls, origin: str, edges: Any, vertices: Any = None, options: ReadOptions | None = None) -> "Records":
        """Find the ends, ids and direction (Gephi's Type column) in Arrow tables of edges and of vertices."""
        columns = _columns(edges)
        given = [name for name in ((options.source, options.target) if options else ()) if name]
        ends = [find_column(name, columns, "column", origin) for name in given] or end_columns(list(columns))
        if len(set(ends := ends or list(columns))) != 2:
            raise InputError(f"{origin}: cannot tell the edges' ends among {list(columns)}; give --source and --target")
        source, target = (pc.cast(columns.pop(name), pa.string()).fill_null("") for name in ends)
        directed = None
        for name in [name for name in columns if name.lower() == "type"]:
            if (kinds := {str(kind).lower() for kind in pc.unique(columns[name]).to_pylist()}) in _DIRECTIONS:
                directed = "directed" in kinds
                del columns[name]
        if vertices is None:
            return cls(origin, source, target, columns, directed=directed)
        labels = _columns(vertices)
        if (key := id_column(list(labels)) or next(iter(labels))).lower() != "id":
            note(f"{origin}: took the vertices' column {key!r} as their ids")
        return cls(
            origin, source, target, columns, pc.cast(labels.pop(key), pa.string()).fill_null(""), labels, directed
        )


def _columns(table: Any) -> dict[str, Any]:
    """Return each column as one array: of numbers if it has them, else of text."""
    return {
        str(name): (
            c if pa.types.is_integer(c.type) or pa.types.is_floating(c.type) else c.cast(pa.string())
        ).combine_chunks()
        for name, c in zip(table.column_names, table.columns, strict=True)
        if not pa.types.is_nested(c.type) and not name.startswith("__index_level_")
    }
