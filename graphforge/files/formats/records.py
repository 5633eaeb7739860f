"""What a reader returns: the rows as a file gives them."""

from collections.abc import Callable, Collection, Sequence
from typing import Any, Self

import attrs
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphforge.errors import InputError
from graphforge.files.formats.cells import Cells
from graphforge.files.formats.options import ReadOptions
from graphforge.files.formats.vertex_table import SIDE, VertexTable, column_of_ends
from graphforge.graph.likeness.form import TensorForm
from graphforge.registry import registry


@attrs.frozen(eq=False)
class Records:
    """A graph as its file has it, loops and repeats included: what `Format.read` returns.

    graphforge then numbers the vertices and chooses the columns, by the same rules for every format. Every column is an
    Arrow array, of text or numbers.

    Attributes
    ----------
    origin
        The file's name, for messages.
    source, target
        The ids of each row's two ends.
    edge_columns
        The other columns of those rows, by name.
    ids
        The vertices that the file lists, if it lists any.
    node_columns
        Columns that run alongside `ids`, by name.
    directed
        None if the file does not say.
    place
        Says where the edge row of a given index is, such as ``"line 7"``.
    numbered
        Whether `source` and `target` hold positions in `ids`, rather than ids.
    sides
        If sources and targets are different things even where their ids are equal: a name for each kind.
    not_weights
        Edge columns that are weights only if the user names them.
    end_columns
        Pairs of edge columns that may describe each row's source and target, by the name of that vertex column.
    vertices
        A further table of vertices, to be matched with the graph's by id; `with_vertices` sets it.
    vectors
        For each vector column: its source, for messages, and a matrix with a row for each of `ids`.
    dates
        The Arrow type of each edge column that held dates or times, and is now text.
    defaults
        What the source itself says of its columns, as arguments of `read`. They stand unless the user gives others.
    table, ends
        If each edge is a row of a table: its `Cells`, and the positions of the source's and the target's columns. A
        sample can then be written like that table.
    listing
        The table of vertices as it was given; `with_vertices` sets it.
    tensors
        For PyTorch Geometric: which columns each tensor became.

    Examples
    --------
    >>> import pyarrow as pa
    >>> table = pa.table({"from": ["ann", "bo"], "to": ["bo", "cy"], "km": [5, 8]})
    >>> records = gf.Records.of_tables("trips.db", table)
    >>> records.target.to_pylist(), list(records.edge_columns)
    (['bo', 'cy'], ['km'])
    """

    origin: str
    source: Any
    target: Any
    edge_columns: dict[str, Any] = attrs.Factory(dict)
    ids: Any = None
    node_columns: dict[str, Any] = attrs.Factory(dict)
    directed: bool | None = None
    place: Callable[[int], str] = lambda row: f"edge {row}"
    numbered: bool = False
    sides: tuple[str, str] | None = None
    not_weights: Collection[str] = ()
    end_columns: dict[str, tuple[str, str]] = attrs.field(factory=dict, kw_only=True)
    vertices: VertexTable | None = None
    vectors: dict[str, tuple[str, Any]] = attrs.Factory(dict)
    dates: dict[str, Any] = attrs.Factory(dict)
    defaults: dict[str, Any] = attrs.Factory(dict)
    table: Cells | None = attrs.field(default=None, kw_only=True)
    ends: Sequence[int] = attrs.field(default=(0, 1), kw_only=True)
    listing: VertexTable | None = attrs.field(default=None, kw_only=True)
    tensors: tuple[TensorForm, ...] = attrs.field(default=(), kw_only=True)

    @classmethod
    def of_tables(cls, origin: str, edges: Any, vertices: Any = None, options: ReadOptions | None = None) -> "Records":
        """Find the graph in a table, by the `Layout` that the user has named or else the default one.

        Parameters
        ----------
        origin
            The file's name, for messages.
        edges, vertices
            The table, and the table of vertices if there is one. Each is an Arrow table or `graphforge.toolkit.Cells`.
        options
            What `Format.read` was given, which may name the layout and the ends.
        """
        cells, options = Cells.of(origin, edges), options or ReadOptions()
        layout = registry().find(options.layout, ["layout"]) if options.layout else registry().default("layout")
        records = attrs.evolve(layout.load()().edges(cells, options), origin=origin, dates=cells.dates)
        return records if vertices is None else records.with_vertices(vertices)

    def take(self, rows: np.ndarray) -> Self:
        """Keep only the edges at the positions `rows`."""
        return attrs.evolve(
            self,
            source=self.source.take(rows),
            target=self.target.take(rows),
            edge_columns={name: column.take(rows) for name, column in self.edge_columns.items()},
            place=lambda row: self.place(int(rows[row])),
        )

    def with_reversed(self, rows: np.ndarray) -> Self:
        """Add a copy of the edges at the positions `rows`, pointing the other way."""
        return attrs.evolve(
            self.take(np.concatenate([np.arange(len(self.source)), rows])),
            source=pa.concat_arrays([self.source, self.target.take(rows)]),
            target=pa.concat_arrays([self.target, self.source.take(rows)]),
        )

    def with_vertices(self, vertices: Any) -> "Records":
        """Return these records with a table of vertices: an Arrow table or `Cells`."""
        cells, layout = Cells.of(self.origin, vertices), registry().default("layout").load()()
        if hasattr(layout, "vertices"):
            cells = layout.vertices(cells)
        if not pa.types.is_string(self.source.type):
            return attrs.evolve(self, vertices=(table := VertexTable.of(cells)), listing=table)
        table = VertexTable.of(cells, column_of_ends(cells, self.source, self.target) if self.ids is None else "")
        listed = attrs.evolve(self, ids=table.ids, node_columns=table.columns, vectors=table.vectors, listing=table)
        if self.ids is None and self.sides and SIDE in table.columns and table.has_unique_ids():
            return attrs.evolve(listed, sides=None)
        if self.ids is None and not self.sides:
            if not table.has_unique_ids():
                row = int((pc.index_in(table.ids, table.ids).to_numpy() != np.arange(len(cells))).argmax())
                fault = f"{cells.origin}, {cells.place(row)}: the vertex {table.ids[row].as_py()!r} is listed twice"
                advice = "; if the file has a value for each vertex and no ids, put a column 'id' before it"
                raise InputError(fault + ("" if table.columns else advice))
            return listed
        return attrs.evolve(self, vertices=table, listing=table)
