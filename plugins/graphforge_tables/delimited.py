"""Edge lists, with the vertices in a second file beside them."""

import csv
import re
from pathlib import Path
from typing import Any, ClassVar

import attrs
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as pv

from graphforge import Graph, InputError, ReadOptions, Records
from graphforge.toolkit import find_column, note
from graphforge_tables.text import read_table

_ENDS = [
    ("source", "target"), ("from", "to"), ("src", "dst"), ("src", "dest"), ("source", "destination"), ("u", "v"),
    ("origin", "destination"), ("sender", "receiver"), ("sender", "recipient"), ("node1", "node2"),
    ("fromnodeid", "tonodeid"), ("sourceid", "targetid"), ("fromid", "toid"), ("id1", "id2"),
]  # fmt: skip
_IDS = ("id", "nodeid", "node", "vertex", "name")


def _plain(name: str) -> str:
    return re.sub(r"[ _.-]", "", name.lower())


def _end_columns(names: list[str]) -> list[str]:
    by_plain = {_plain(name): name for name in names}
    return next(([by_plain[a], by_plain[b]] for a, b in _ENDS if a in by_plain and b in by_plain), [])


def _nodes_beside(path: Path) -> Path:
    kept = 2 if path.suffix.lower() in (".gz", ".bz2") else 1
    stem, *endings = path.name.rsplit(".", kept)
    return path.with_name(".".join([stem, "nodes", *endings]))


@attrs.frozen
class EdgeList:
    """One edge a row. The delimiter, header, encoding and packing (gz, bz2) are detected."""

    def read(self, path: Path, options: ReadOptions) -> Records:
        given = [name for name in (options.source, options.target) if name]
        if len(given) == 1:
            raise InputError("give both --source and --target, or neither")
        wanted = {name.lower() for name in given}
        table = read_table(path, lambda row: wanted <= set(map(str.lower, row)) if given else bool(_end_columns(row)))
        columns = dict(table.columns)
        ends = [find_column(name, columns, "column", str(path)) for name in given] or _end_columns(list(columns))
        if not ends and (len(columns) < 2 or (table.named and len(columns) > 2)):
            raise InputError(f"{path}: cannot tell the edges' ends among {list(columns)}; give --source and --target")
        if len(set(ends := ends or list(columns)[:2])) < 2:
            raise InputError("--source and --target name the same column")
        source, target = (columns.pop(name) for name in ends)
        if not table.named and "column3" in columns:
            columns = {"weight" if name == "column3" else name: column for name, column in columns.items()}
        directed = None
        for name in [name for name in columns if name.lower() == "type"]:  # Gephi's tables
            if (kinds := set(pc.unique(pc.utf8_lower(columns[name])).to_pylist())) in ({"directed"}, {"undirected"}):
                directed = "directed" in kinds
                del columns[name]
        return Records(str(path), source, target, columns, *self._vertices(path, options), directed, table.place)

    def _vertices(self, path: Path, options: ReadOptions) -> tuple[Any, dict[str, Any]]:
        nodes = options.nodes or _nodes_beside(path)
        if options.nodes is None and not nodes.is_file():
            if options.labels:
                raise InputError(f"labels come from a table of vertices, and there is no {nodes}; give --nodes")
            return None, {}
        columns = dict(read_table(nodes, lambda row: any(_plain(cell) in _IDS for cell in row)).columns)
        by_plain = {_plain(name): name for name in reversed(columns)}
        key = next((by_plain[name] for name in _IDS if name in by_plain), next(iter(columns)))
        if _plain(key) != "id":
            note(f"{nodes}: took the column {key!r} as the vertices' ids")
        return columns.pop(key), columns


@attrs.frozen
class Csv(EdgeList):
    """``NAME.csv`` holds source, target and the weights; ``NAME.nodes.csv`` holds id and the labels.

    Text that a spreadsheet would run as a formula is written behind an apostrophe, which reading removes.
    """

    delimiter: ClassVar[str] = ","

    def write(self, graph: Graph, path: Path) -> None:
        if clash := {"source", "target"} & graph.weights.keys() | {"id"} & graph.labels.keys():
            raise InputError(f"the column {min(clash)!r} has the name of one of the file's own; rename it")
        ids = _guarded(np.arange(graph.n_nodes) if graph.names is None else graph.names)
        source, target = (ids.take(end) for end in graph.edges.T)
        labels = {name: _guarded(label.values).take(label.codes) for name, label in graph.label_columns.items()}
        self._write({"source": source, "target": target, **graph.weights}, path)
        self._write({"id": ids, **labels}, _nodes_beside(path))

    def _write(self, columns: dict[str, Any], path: Path) -> None:
        table = pa.table(columns)
        texts = (column for column in table.columns if pa.types.is_string(column.type))
        awkward = any(pc.any(pc.match_substring_regex(text, '[,\t"\r\n]')).as_py() for text in texts)
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, delimiter=self.delimiter, lineterminator="\n").writerow(columns)
        with path.open("ab") as file:
            style = "needed" if awkward else "none"
            pv.write_csv(
                table, file, pv.WriteOptions(include_header=False, delimiter=self.delimiter, quoting_style=style)
            )


@attrs.frozen
class Tsv(Csv):
    """As csv, with tabs."""

    delimiter: ClassVar[str] = "\t"


def _guarded(values: np.ndarray) -> Any:
    array = pa.array(values)
    if not pa.types.is_string(array.type):
        return array
    number = pc.match_substring_regex(array, r"^[+-]?[\d.]+$")
    return pc.if_else(number, array, pc.replace_substring_regex(array, r"^('*[=+@-])", r"'\1"))
