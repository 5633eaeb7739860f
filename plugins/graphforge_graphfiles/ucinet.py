"""UCINET's DL files. igraph's reader knows neither half matrices nor two modes, nor the header that UCINET writes."""

import re
from collections.abc import Iterator
from pathlib import Path

import attrs
import numpy as np
import pyarrow as pa

from graphforge import ReadOptions, Records
from graphforge.toolkit import is_number, read_utf8, require_memory
from graphforge_graphfiles.collecting import Collector, collecting
from graphforge_graphfiles.writing import named_by

_CELL = re.compile(r'"[^"]*"|[^\s,]+')
_DATA = re.compile(r"(?i)\bdata[ \t]*:")
# What may follow dl in the header. Anything else there is a label.
_PHRASE = re.compile(
    r'(?i)(?P<quoted>"[^"]*")'
    r"|\b(?P<size>n[rcm]?)(?:\s*+=\s*+|[ \t]++(?=\d))(?P<count>\d+)"
    r"|\bformat\s*+=?\s*+(?P<format>\w+)"
    r"|\bdiagonal\s*+=?\s*+(?P<diagonal>present|absent)"
    r"|\b(?:(?P<whose>row|col|matrix|level)(?:umn)?[ \t]++)?labels[ \t]*+(?:(?P<embedded>embedded:?)|:)"
    r"|[^\s,]+"
)
_SHORT = {"fm": "fullmatrix", "uh": "upperhalf", "lh": "lowerhalf"}
_SHORT |= {f"{kind[0]}l{modes}": f"{kind}list{modes}" for kind in ("edge", "node") for modes in "12"}
_SIDES = ("row", "col")


@attrs.define
class _Header:
    """What stands above ``data:``. `labels` are kept by whose they are: "row", "col" or "matrix"."""

    sizes: dict[str, int] = attrs.Factory(dict)
    format: str = "fullmatrix"
    diagonal: bool = True
    labels: dict[str, list[str]] = attrs.Factory(dict)
    embedded: set[str] = attrs.Factory(set)

    @classmethod
    def of(cls, text: str) -> "_Header":
        header, listing = cls(), None
        for match in list(_PHRASE.finditer(text))[1:]:
            whose = [match["whose"].lower().replace("level", "matrix")] if match["whose"] else _SIDES
            if match["embedded"]:
                header.embedded.update(whose)
            elif match[0].lower().replace(" ", "").endswith("labels:"):
                header.labels |= dict.fromkeys(whose, listing := list[str]())
            elif not header.take_setting(match):
                if listing is None:
                    raise ValueError(f"{match[0][:40]!r} has no meaning in the header of a DL file")
                listing.append(match[0].strip('"'))
        if header.format not in _SHORT.values():
            raise ValueError(f"the format {header.format} is not read, only {', '.join(_SHORT.values())}")
        if "n" not in header.sizes and not {"nr", "nc"} <= header.sizes.keys():
            raise ValueError("the header lacks n=, or nr= and nc=")
        return header

    def take_setting(self, match: re.Match[str]) -> bool:
        """Keep a size, the format or the diagonal. Say whether it was one."""
        if match["size"]:
            self.sizes[match["size"].lower()] = int(match["count"])
        elif match["format"]:
            self.format = _SHORT.get(match["format"].lower(), match["format"].lower())
        elif match["diagonal"]:
            self.diagonal = match["diagonal"].lower() == "present"
        return bool(match["size"] or match["format"] or match["diagonal"])

    @property
    def shape(self) -> tuple[int, int]:
        return self.sizes.get("nr") or self.sizes.get("n", 0), self.sizes.get("nc") or self.sizes.get("n", 0)

    @property
    def is_two_mode(self) -> bool:
        height, width = self.shape
        is_named_alike = "row" in self.labels and self.labels["row"] == self.labels.get("col")
        return height != width or self.format.endswith("2") or ("n" not in self.sizes and not is_named_alike)

    def relation(self, index: int) -> dict[str, str]:
        """Return the column that says which of several matrices an edge is from."""
        if index >= (count := self.sizes.get("nm", 1)):
            raise ValueError(f"there are more matrices than nm={count}")
        names = self.labels.get("matrix", [])
        return {"relation": names[index] if index < len(names) else str(index + 1)} if count > 1 else {}


@attrs.define
class _Side:
    """The rows or the columns. Their labels are listed in the header, or else are learnt as they turn up."""

    size: int
    labels: list[str]
    _positions: dict[str, int] = attrs.Factory(dict)

    def __attrs_post_init__(self) -> None:
        if len(self.labels) > self.size:
            raise ValueError(f"there are {len(self.labels):,} labels for {self.size:,} vertices")
        self._positions = {label.lower(): position for position, label in enumerate(self.labels)}

    def position(self, cell: str, embedded: bool) -> int:
        """Return the position of a vertex, given by its number or its label. As in UCINET, case does not matter."""
        label = cell.strip('"')
        if not embedded and (label.isdecimal() or label.lower() not in self._positions):
            if not label.isdecimal() or not 1 <= int(label) <= self.size:
                raise ValueError(f"{label[:40]!r} is no vertex of 1..{self.size}; for names, add 'labels embedded'")
            return int(label) - 1
        if label.lower() not in self._positions:
            if len(self.labels) == self.size:
                raise ValueError(f"{label[:40]!r} is one vertex more than the {self.size:,} of the header")
            self._positions[label.lower()] = len(self.labels)
            self.labels.append(label)
        return self._positions[label.lower()]


@attrs.define
class _Body:
    """Reads what stands below ``data:`` into `found`, in which the columns of two modes follow the rows."""

    found: Collector
    header: _Header
    rows: _Side
    columns: _Side

    def link(self, row: int, column: int, weight: str, relation: dict[str, str]) -> None:
        self.found.link(row + 1, (self.found.first_side or 0) + column + 1, weight, None, **relation)

    def read_lists(self, lines: Iterator[list[str]]) -> None:
        embedded, matrix = self.header.embedded, 0
        for first, *rest in lines:
            if first == "!":
                matrix += 1
                continue
            row, weight = self.rows.position(first, "row" in embedded), ""
            if self.header.format.startswith("edge"):
                if len(rest) > 2:
                    raise ValueError(f"expected two vertices and a value, and found {len(rest) + 1} cells")
                rest, weight = rest[:1], "".join(rest[1:])
            for cell in rest:
                column = self.columns.position(cell, "col" in embedded)
                if not is_number(weight) or float(weight):
                    self.link(row, column, weight, self.header.relation(matrix))

    def read_matrices(self, cells: Iterator[str], directed: bool | None) -> bool:
        """Return whether the edges are directed. A symmetric matrix is undirected, unless the user says otherwise."""
        matrices = [self.matrix(cells) for _ in range(self.header.sizes.get("nm", 1))]
        if (extra := next(cells, None)) is not None:
            raise ValueError(f"{extra[:40]!r} is more than the header has room for")
        one_mode = not self.header.is_two_mode
        directed = one_mode and bool(directed or any((values != values.T).any() for values in matrices))
        weighted = any(((values != 0) & (values != 1)).any() for values in matrices)
        self.found.line = 0
        for index, values in enumerate(matrices):
            for row, column in np.argwhere(np.triu(values) if one_mode and not directed else values).tolist():
                weight = str(values[row, column]).removesuffix(".0") if weighted else ""
                self.link(row, column, weight, self.header.relation(index))
        return directed

    def matrix(self, cells: Iterator[str]) -> np.ndarray:
        header, (height, width) = self.header, self.header.shape
        require_memory(24 * height * width, f"the matrix in {self.found.path}")

        def take() -> str:
            if (cell := next(cells, None)) is None:
                raise ValueError(f"the matrix of {height:,} rows and {width:,} columns ends early")
            return cell

        order = [self.columns.position(take(), True) if "col" in header.embedded else i for i in range(width)]
        values = np.zeros((height, width))
        for index in range(height):
            row = self.rows.position(take(), True) if "row" in header.embedded else index
            span = {"upperhalf": range(index, width), "lowerhalf": range(index + 1)}.get(header.format, range(width))
            for column in (column for column in span if header.diagonal or column != index):
                values[row, order[column]] = _value(take())
        return values if header.format == "fullmatrix" else values + values.T - np.diag(values.diagonal())


def _value(cell: str) -> float:
    if not is_number(cell):
        raise ValueError(f"a matrix holds numbers, and this has {cell[:40]!r}; write 0 for no edge")
    return float(cell)


def _lines(text: str, found: Collector) -> Iterator[list[str]]:
    for found.line, line in enumerate(text.split("\n"), found.line):  # noqa: B020
        if cells := _CELL.findall(line):
            yield cells


@attrs.frozen
class Dl:
    """Full and half matrices, edge lists and node lists, of one mode or two. Several matrices give ``relation``."""

    def read(self, path: Path, options: ReadOptions) -> Records:
        with collecting(path) as found:
            above, *below = _DATA.split(read_utf8(path).decode(), maxsplit=1)
            if not below:
                raise ValueError("expected a header that starts with dl, and then 'data:'")
            header = _Header.of(above)
            (height, width), two_mode = header.shape, header.is_two_mode
            found.number_vertices(height + width * two_mode, height if two_mode else None)
            rows = _Side(height, list(header.labels.get("row") or ([] if two_mode else header.labels.get("col", []))))
            body = _Body(found, header, rows, _Side(width, list(header.labels.get("col", []))) if two_mode else rows)
            found.line = above.count("\n") + 1
            lines, directed = _lines(below[0], found), None
            if "list" in header.format:
                body.read_lists(lines)
            else:
                directed = body.read_matrices((cell for line in lines for cell in line), options.directed)
            records = attrs.evolve(found.records(), directed=directed, not_weights=["relation"])
        return _named(records, [body.rows, body.columns] if two_mode else [body.rows])


def _named(records: Records, sides: list[_Side]) -> Records:
    """Call the vertices by their labels. One that has none keeps its number."""
    labels = [label for side in sides for label in side.labels + [""] * (side.size - len(side.labels))]
    if not any(labels):
        return records
    names = pa.array(label or str(number) for number, label in enumerate(labels, 1))
    return named_by(attrs.evolve(records, node_columns=records.node_columns | {"name": names}), "name")
