"""Tables as text, with the vertices in a second file beside them."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, ClassVar

import attrs

from graphforge import Graph, InputForm, ReadOptions, Records
from graphforge.toolkit import Cells, end_columns, flag, id_column, mark_as_input, read_utf8
from graphforge_tables.text import read_cells, read_named_cells
from graphforge_tables.text_writing import HARMLESS, TextWriter, with_decimal_marks


def nodes_beside(path: Path) -> Path:
    return path.with_suffix(".nodes" + path.suffix)


def vertex_file(path: Path, options: ReadOptions) -> Path | None:
    """Return the table of vertices that lies beside `path`, if there is one and the user has named no other."""
    mark_as_input(nodes := nodes_beside(path))
    return nodes if nodes.is_file() and not options.nodes else None


def edge_cells(path: Path, content: bytes, options: ReadOptions, sheet: Callable[[int], str] | None = None) -> Cells:
    """Read a table that holds edges in any layout."""
    given = {str(name).lower() for name in (options.source, options.target) if name}
    others = {name.lower() for name in options.edge_columns()}

    def is_header(row: list[str]) -> bool:
        names = set(map(str.lower, row))
        if given:
            return given <= names
        return bool(end_columns(row)) or (len(row) > 2 and bool(others) and others <= names)

    by_position = bool(given) and all(re.fullmatch(r"column\d+", name) for name in given)
    adjacency = options.layout == "adjacency"
    remedy = f"give {flag('--no-header')}"
    return read_cells(
        path,
        content,
        is_header,
        remedy,
        has_header=options.header,
        headless=by_position,
        adjacency=adjacency,
        sheet=sheet,
    )


def vertex_cells(path: Path, content: bytes, sheet: Callable[[int], str] | None = None) -> Cells:
    """Read a table of vertices."""
    return read_cells(
        path, content, lambda row: bool(id_column(row)), "put a header above it, with 'id' first", sheet=sheet
    )


@attrs.frozen
class EdgeList:
    """A table in any layout. The delimiter, header and encoding are detected.

    It is written only like an input, with that input's delimiter.
    """

    delimiter: ClassVar[str] = "\t"
    # The input's delimiter stays if it is among these, or if its file had the same ending.
    others: ClassVar[tuple[str, ...]] = (",", ";", "|", " ", "::")

    def read(self, path: Path, options: ReadOptions) -> Records:
        cells, nodes = edge_cells(path, read_utf8(path), options), vertex_file(path, options)
        ours = nodes_beside(path).is_file() and (cells.header or [])[:2] == ["source", "target"]
        return Records.of_tables(str(path), attrs.evolve(cells, ours=ours), nodes and self.read_table(nodes), options)

    def read_table(self, path: Path) -> Cells:
        return vertex_cells(path, read_utf8(path))

    def companions(self, path: Path) -> list[Path]:
        return [nodes_beside(path)]

    def write_tables(self, edges: Any, vertices: Any, path: Path, form: InputForm) -> None:
        for table, like, file in ((edges, form.edges, path), (vertices, form.vertices, nodes_beside(path))):
            if table is None:
                continue
            text = like if like.delimiter else form.edges
            stays = text.delimiter in self.others or (text.delimiter and path.suffix.lower() in form.ending)
            delimiter, decimal, mark = (
                (text.delimiter, text.decimal, like.header_mark) if stays else (self.delimiter, ".", "")
            )
            TextWriter(delimiter, like.header, mark, HARMLESS).write(with_decimal_marks(table, decimal), file)


@attrs.frozen
class Csv(EdgeList):
    """``NAME.csv`` holds source, target and the edges' columns; ``NAME.nodes.csv`` holds id and the vertices'.

    Text that a spreadsheet would run as a formula is written behind an apostrophe, which reading removes.
    """

    delimiter: ClassVar[str] = ","
    others: ClassVar[tuple[str, ...]] = (";", "|")
    holds: ClassVar[tuple[str, ...]] = ("features", "edge_labels", "times")

    def read_named_table(self, path: Path) -> Cells:
        return read_named_cells(path, read_utf8(path), self.delimiter)

    def write(self, graph: Graph, path: Path) -> None:
        tables = attrs.evolve(graph, form=None).to_arrow()  # A label reads back as it is spelt.
        for table, file in zip(tables, (path, nodes_beside(path)), strict=True):
            TextWriter(self.delimiter).write(table, file)


@attrs.frozen
class Tsv(Csv):
    """As csv, with tabs."""

    delimiter: ClassVar[str] = "\t"
    others: ClassVar[tuple[str, ...]] = ()
