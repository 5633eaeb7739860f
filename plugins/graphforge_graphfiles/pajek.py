"""Pajek networks."""

import re
from pathlib import Path

import attrs
import pyarrow as pa

from graphforge import Graph, ReadOptions, Records
from graphforge.toolkit import note
from graphforge_graphfiles.collecting import Collector, collecting
from graphforge_graphfiles.gml import unescape
from graphforge_graphfiles.writing import CREATOR, named_by, vertex_names, weighted_lines

_CELL = re.compile(r'"[^"]*"|\S+')
_LINKS = ("arcs", "edges", "arcslist", "edgeslist")


@attrs.define
class _Reader:
    """Takes a file's lines in turn. `section` is the keyword of the last line that began with a star."""

    found: Collector
    section: str = ""
    names: dict[int, str] = attrs.Factory(dict)
    partitions: list[tuple[str, list[str]]] = attrs.Factory(list)
    matrix_cells: int = 0

    def open_section(self, line: str) -> None:
        keyword, rest = re.findall(r"\*\s*([A-Za-z]*)(.*)", line)[0]
        keyword, sizes = keyword.lower(), rest.split()
        if keyword == "vertices" and self.section in ("partition", "unused"):
            return  # It gives the length of that section.
        self.close_section()
        if keyword in ("network", "vertices") and self.found.n_numbered is not None:
            note(f"{self.found.path}: only the first network is read")
            self.section = "over"
        elif keyword in ("network", "vertices", "partition", "matrix", *_LINKS):
            self.section = keyword
        else:
            note(f"{self.found.path}, line {self.found.line}: the section *{keyword} is not read")
            self.section = "unused"
        if self.section == "vertices":
            self.found.number_vertices(int(sizes[0]), int(sizes[1]) if len(sizes) > 1 else None)
        elif self.section == "partition":
            self.partitions.append((rest.strip().strip('"') or "partition", []))

    def close_section(self) -> None:
        height, width, _ = self.matrix_shape()
        if self.section == "matrix" and self.matrix_cells != height * width:
            raise ValueError(f"the matrix needs {height} rows of {width} values; found {self.matrix_cells} values")
        self.matrix_cells = 0

    def matrix_shape(self) -> tuple[int, int, int]:
        """Return the rows, the columns, and the vertices that come before the first column's."""
        count, first_side = self.found.n_numbered or 0, self.found.first_side or 0
        return first_side or count, count - first_side, first_side

    def read_row(self, cells: list[str]) -> None:
        if self.section == "vertices":
            self.names[self.found.vertex(cells[0])] = unescape("".join(cells[1:2]).strip('"'))
        elif self.section == "partition":
            self.partitions[-1][1].append(cells[0])
        elif self.section == "matrix":
            _, width, shift = self.matrix_shape()
            for value in cells:
                row, column = divmod(self.matrix_cells, max(width, 1))
                self.matrix_cells += 1
                if float(value):
                    self.found.link(row + 1, shift + column + 1, value, directed=not shift)
        elif self.section in _LINKS:
            listed = self.section.endswith("list")
            weight = cells[2] if not listed and cells[2:] and not cells[2][0].isalpha() else ""
            for target in cells[1:] if listed else [cells[1]]:
                self.found.link(cells[0], target, weight, directed=self.section.startswith("arcs"))
        elif self.section != "unused":
            raise ValueError("expected *Vertices")

    def records(self) -> Records:
        if (count := self.found.n_numbered) is None:
            raise ValueError("there is no network in it" if self.section else "the file is empty")
        self.close_section()
        columns = {"name": pa.array(self.names.get(vertex, "") for vertex in range(count))} if self.names else {}
        for name, values in self.partitions:
            if len(values) == count:
                columns[name] = pa.array(values, pa.string())
            else:
                note(f"{self.found.path}: the partition {name!r} has {len(values):,} values, and is not used")
        records = self.found.records()
        return attrs.evolve(records, node_columns=records.node_columns | columns)


@attrs.frozen
class Pajek:
    """Several relations merge into one graph. A project's partitions are labels; only its first network is read."""

    def read(self, path: Path, options: ReadOptions) -> Records:
        ours = False
        with collecting(path) as found:
            reader = _Reader(found)
            for line in found.lines():
                ours = ours or line == f"% {CREATOR}"
                if line.startswith("*"):
                    reader.open_section(line)
                elif line[:1] not in "%" and (cells := _CELL.findall(re.sub(r"^\d+\s*:", "", line))):
                    reader.read_row(cells)
                if reader.section == "over":
                    break
            return named_by(reader.records(), "name") if ours else reader.records()

    def write(self, graph: Graph, path: Path) -> None:
        with path.open("w", encoding="utf-8", newline="") as file:
            file.write(f"% {CREATOR}\n*Vertices {graph.n_nodes}\n")
            for number, name in enumerate(vertex_names(graph, path), 1):
                escaped = re.sub(r'["\\\x00-\x1f]|&(?=#?\w+;)', lambda match: f"&#{ord(match[0])};", str(name))
                file.write(f'{number} "{escaped}"\n')
            file.write("*Arcs\n" if graph.directed else "*Edges\n")
            file.writelines(weighted_lines(graph, path))
