"""Tables as text, with the vertices in a second file beside them."""

import csv
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, ClassVar

import attrs
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as pv

from graphforge import Graph, ReadOptions, Records
from graphforge.toolkit import Cells, end_columns, flag, id_column, mark_as_input, read_utf8
from graphforge_tables.text import read_cells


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
    """A table in any layout. The delimiter, header and encoding are detected."""

    def read(self, path: Path, options: ReadOptions) -> Records:
        cells, nodes = edge_cells(path, read_utf8(path), options), vertex_file(path, options)
        ours = nodes_beside(path).is_file() and (cells.header or [])[:2] == ["source", "target"]
        return Records.of_tables(str(path), attrs.evolve(cells, ours=ours), nodes and self.read_table(nodes), options)

    def read_table(self, path: Path) -> Cells:
        return vertex_cells(path, read_utf8(path))


@attrs.frozen
class Csv(EdgeList):
    """``NAME.csv`` holds source, target and the edges' columns; ``NAME.nodes.csv`` holds id and the vertices'.

    Text that a spreadsheet would run as a formula is written behind an apostrophe, which reading removes.
    """

    delimiter: ClassVar[str] = ","
    holds: ClassVar[tuple[str, ...]] = ("features", "edge_labels", "times")

    def companions(self, path: Path) -> list[Path]:
        return [nodes_beside(path)]

    def write(self, graph: Graph, path: Path) -> None:
        for table, file in zip(graph.to_arrow(), (path, nodes_beside(path)), strict=True):
            names = _guarded(pa.array(table.column_names)).to_pylist()
            self._write(pa.table(list(map(_guarded, table.columns)), names), file)

    def _write(self, table: Any, path: Path) -> None:
        texts = (column for column in table.columns if pa.types.is_string(column.type))
        awkward = any(pc.any(pc.match_substring_regex(text, '[,\t"\r\n]')).as_py() for text in texts)
        first = table.columns[0]  # Unquoted, a row that starts with # or % could be taken for a comment.
        awkward = awkward or (
            pa.types.is_string(first.type) and pc.any(pc.match_substring_regex(first, "^[#%]")).as_py()
        )
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, delimiter=self.delimiter, lineterminator="\n").writerow(table.column_names)
        with path.open("ab") as file:
            style = "needed" if awkward else "none"
            pv.write_csv(
                table, file, pv.WriteOptions(include_header=False, delimiter=self.delimiter, quoting_style=style)
            )


@attrs.frozen
class Tsv(Csv):
    """As csv, with tabs."""

    delimiter: ClassVar[str] = "\t"


def _guarded(array: Any) -> Any:
    if not pa.types.is_string(array.type):
        return array
    number = pc.match_substring_regex(array, r"^[+-]?[\d.]+$")
    return pc.if_else(number, array, pc.replace_substring_regex(array, r"^('*[=+@-])", r"'\1"))
