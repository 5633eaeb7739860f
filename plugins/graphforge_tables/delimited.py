"""Edge lists, with the vertices in a second file beside them."""

import csv
from pathlib import Path
from typing import Any, ClassVar

import attrs
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as pv

from graphforge import Graph, InputError, ReadOptions, Records
from graphforge.toolkit import end_columns, id_column
from graphforge_tables.text import read_table


def nodes_beside(path: Path) -> Path:
    return path.with_suffix(".nodes" + path.suffix)


@attrs.frozen
class EdgeList:
    """One edge a row. The delimiter, header and encoding are detected."""

    def read(self, path: Path, options: ReadOptions) -> Records:
        given = {name.lower() for name in (options.source, options.target) if name}
        table = read_table(path, lambda row: given <= set(map(str.lower, row)) if given else bool(end_columns(row)))
        columns = table.columns
        if not table.named:
            names = {"column1": "source", "column2": "target", "column3": "weight"}
            columns = {name if given else names.get(name, name): column for name, column in columns.items()}
        nodes = vertex_file(path, options)
        vertices = pa.table(read_table(nodes, lambda row: bool(id_column(row))).columns) if nodes else None
        return attrs.evolve(Records.of_tables(str(path), pa.table(columns), vertices, options), place=table.place)


def vertex_file(path: Path, options: ReadOptions) -> Path | None:
    """Return the table of vertices that goes with `path`, if there is one."""
    nodes = options.nodes or nodes_beside(path)
    if options.nodes or nodes.is_file():
        return nodes
    if options.labels:
        raise InputError(f"labels come from a table of vertices, and there is no {nodes}; give --nodes")
    return None


@attrs.frozen
class Csv(EdgeList):
    """``NAME.csv`` holds source, target and the weights; ``NAME.nodes.csv`` holds id and the labels.

    Text that a spreadsheet would run as a formula is written behind an apostrophe, which reading removes.
    """

    delimiter: ClassVar[str] = ","

    def write(self, graph: Graph, path: Path) -> None:
        for table, file in zip(graph.to_arrow(), (path, nodes_beside(path)), strict=True):
            self._write(pa.table(list(map(_guarded, table.columns)), table.column_names), file)

    def _write(self, table: Any, path: Path) -> None:
        texts = (column for column in table.columns if pa.types.is_string(column.type))
        awkward = any(pc.any(pc.match_substring_regex(text, '[,\t"\r\n]')).as_py() for text in texts)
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
