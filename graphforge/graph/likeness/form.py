"""What an input's tables look like, without what they hold."""

from __future__ import annotations

import base64
from typing import Any

import attrs
import numpy as np

from graphforge.errors import InputError
from graphforge.graph.likeness.ids import IdForm


@attrs.frozen
class AmountForm:
    """How numbers are spelt as text, such as ``$1,200.50`` or ``1.200,50 €``."""

    before: str
    thousands: str
    decimal: str
    decimals: int
    after: str

    def spelt(self, number: float) -> str:
        """Return one number as text."""
        marks = {ord(","): self.thousands, ord("."): self.decimal}
        digits = f"{abs(number):,.{self.decimals}f}".translate(marks)
        return f"{'-' if number < 0 else ''}{self.before}{digits}{self.after}"


@attrs.frozen(eq=False)
class ColumnForm:
    """One column of an input's table.

    Attributes
    ----------
    name
        What the graph calls it, or would.
    heading
        What the table calls it. That may be blank, or ``pickup_borough`` for the vertices' ``borough``.
    end
        In a table of edges: 0 if the column is about the source, and 1 if about the target.
    is_id
        Whether it holds the vertices' ids.
    stored_type
        Its Arrow type, as `type_text` spells it. For a column of text: the type that its cells spell.
    pandas_type
        Its type in pandas, if that is one that Arrow's does not imply, such as ``Int64``.
    amounts
        If it holds numbers as formatted text: how they are spelt.
    categories
        If it is a label that came as categories: their order.
    row_ids
        If the graph lacks the column, and it names each row: the form of those names.
    placeholder, gaps
        Otherwise, what stands in for its cells (None for empty ones), and the share of them that were empty.
    kept_by
        The flag that would make it part of the graph, if any.
    """

    name: str
    heading: str
    stored_type: str = ""
    pandas_type: str = ""
    end: int | None = None
    is_id: bool = False
    amounts: AmountForm | None = None
    categories: tuple[str, ...] = ()
    row_ids: IdForm | None = None
    placeholder: str | None = None
    gaps: float = 0.0
    kept_by: str = ""

    @property
    def arrow_type(self) -> Any:
        """The Arrow type, or None if any will do."""
        import pyarrow as pa

        if not self.stored_type:
            return None
        try:
            return pa.ipc.read_schema(pa.py_buffer(base64.b64decode(self.stored_type))).field(0).type
        except (pa.ArrowException, ValueError, LookupError, OSError):
            raise InputError(f"the model is damaged: the type of {self.heading!r} cannot be read") from None


def type_text(arrow_type: Any) -> str:
    """Spell any Arrow type as text that a model file can hold."""
    import pyarrow as pa

    return base64.b64encode(pa.schema([("", arrow_type)]).serialize().to_pybytes()).decode()


@attrs.frozen(eq=False)
class TableForm:
    """One table of an input.

    Attributes
    ----------
    columns
        Its columns, in order.
    given
        Whether the input had such a table. A GraphML file has none, and an edge list has none of vertices.
    typed
        Whether the columns had types of their own, as in Parquet, and were not text.
    header, delimiter, decimal
        For text: whether a row names the columns, what lies between cells, and the decimal mark.
    header_mark
        What stood before a header that was a comment, such as ``"# "``.
    index
        The columns that were a data frame's index.
    """

    columns: tuple[ColumnForm, ...]
    given: bool = False
    typed: bool = False
    header: bool = True
    delimiter: str = ""
    decimal: str = "."
    header_mark: str = ""
    index: tuple[str, ...] = ()


@attrs.frozen(eq=False)
class TensorForm:
    """One attribute of PyTorch Geometric's ``Data``.

    `shape` is that of each row. `columns` has the places in a row that each column of the graph fills. A label that
    fills several is one-hot.
    """

    name: str
    on_edges: bool
    dtype: str
    shape: tuple[int, ...]
    columns: dict[str, np.ndarray]


@attrs.frozen(eq=False)
class InputForm:
    """What an input's tables look like. `read` finds it, and models and samples keep it for ``like_input=True``.

    It holds the columns' names and types, and none of their values.

    Attributes
    ----------
    edges, vertices
        The two tables. Each has its ``columns``; and, if it was text, a ``header`` (True or False) behind any
        ``header_mark``, a ``delimiter`` and a ``decimal`` mark.
    ending
        The ending of the input's file, such as ``".csv"``.
    ids
        In a model or a sample: the form of the vertices' ids, or of each side's if they differ.
    side
        The label that reading added to tell the two sides of a two-mode graph apart, if it did.
    side_names
        What stands before an id in `Graph.names`, if the two sides share ids.
    listed_side
        The side that the table of vertices describes, 1 or 2; or 0 for both.
    count
        The weight in which reading counted the rows of each pair, if it did.
    mirrored
        Whether each undirected edge was listed both ways.
    says_direction
        Whether the table itself said if it is directed, as Parquet from graphforge does.
    tensors
        If the input came from PyTorch Geometric: which columns each of its tensors became.
    """

    edges: TableForm
    vertices: TableForm
    ending: str = ""
    ids: tuple[IdForm, ...] = ()
    side: str = ""
    side_names: tuple[str, ...] = ()
    listed_side: int = 0
    count: str = ""
    mirrored: bool = False
    says_direction: bool = False
    tensors: tuple[TensorForm, ...] = ()

    def id_headings(self) -> list[str]:
        """Return what the tables call the source, the target, and a vertex's id."""
        ends = sorted((column.end, column.heading) for column in self.edges.columns if column.is_id)
        return [heading for _, heading in ends] + [column.heading for column in self.vertices.columns if column.is_id]


ENDS = (ColumnForm("source", "source", end=0, is_id=True), ColumnForm("target", "target", end=1, is_id=True))
ID = ColumnForm("id", "id", is_id=True)
PLAIN = InputForm(TableForm(ENDS), TableForm((ID,)))
"""The form of a graph that was not read from anywhere."""
