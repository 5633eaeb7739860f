"""Gathering a file's vertices and edges in compact arrays, as a Python object for each would fill the memory."""

import io
from array import array
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import attrs
import numpy as np
import pyarrow as pa

from graphforge import InputError, Records
from graphforge.toolkit import note, read_utf8, require_memory

_BATCH = 2**13


@attrs.define
class Rows:
    """Rows of text, which are moved into Arrow arrays a batch at a time. A value that a row lacks is null."""

    count: int = 0
    _batch: list[Mapping[Any, str]] = attrs.Factory(list)
    _chunks: dict[Any, list[Any]] = attrs.Factory(lambda: defaultdict(list))

    def add(self, row: Mapping[Any, str]) -> None:
        self._batch.append(row)
        self.count += 1
        if len(self._batch) == _BATCH:
            self._flush()

    def _flush(self) -> None:
        for key in dict.fromkeys([*self._chunks, *(key for row in self._batch for key in row)]):
            if key not in self._chunks:
                self._chunks[key].append(pa.nulls(self.count - len(self._batch), pa.string()))
            self._chunks[key].append(pa.array([row.get(key) for row in self._batch], pa.string()))
        self._batch = []

    def take_columns(self) -> dict[Any, Any]:
        """Return the columns, and forget them."""
        self._flush()
        return {key: pa.concat_arrays(self._chunks.pop(key)) for key in list(self._chunks)}


@attrs.define
class Collector:
    """Gathers a graph whose vertices have names (`node`, `edge`), or numbers from 1 (`number_vertices`, `link`).

    `line` is where the reader is, for messages. The `defaults` fill in what a vertex or an edge leaves out.
    """

    path: Path
    directed: bool = False
    line: int = 0
    n_numbered: int | None = None
    first_side: int | None = None
    node_defaults: dict[str, str] = attrs.Factory(dict)
    edge_defaults: dict[str, str] = attrs.Factory(dict)
    nodes: Rows = attrs.Factory(Rows)
    edges: Rows = attrs.Factory(Rows)
    ends: "array[int]" = attrs.Factory(lambda: array("i"))
    _lines: "array[int]" = attrs.Factory(lambda: array("I"))
    _directions: bytearray = attrs.Factory(bytearray)

    def lines(self) -> Iterator[str]:
        for self.line, text in enumerate(io.BytesIO(read_utf8(self.path)), 1):  # noqa: B020
            yield text.decode().strip()

    def node(self, name: str, values: Mapping[Any, str]) -> None:
        self.nodes.add({**values, 0: name})

    def edge(
        self, source: str, target: str, values: Mapping[Any, str], directed: bool | None = None, line: int = 0
    ) -> None:
        """Add an edge. `line` is where it stood, if the reader has moved on since."""
        self._add_edge({**values, 0: source, 1: target}, directed, line)

    def number_vertices(self, count: int, first_side: int | None = None) -> None:
        """List the vertices 1..count; if the graph is two-mode, the first few are one side."""
        require_memory(150 * count, f"{self.path}, which claims {count:,} vertices,")
        if not 0 <= (first_side or 0) <= count < 2**31:
            raise ValueError(f"{count:,} cannot be the number of vertices")
        self.n_numbered, self.first_side = count, first_side

    def vertex(self, number: str | int) -> int:
        """Return the position of the vertex with a given number."""
        if not 1 <= int(number) <= (self.n_numbered or 0):
            raise ValueError(f"vertex {number} is outside 1..{self.n_numbered or 0}")
        return int(number) - 1

    def link(
        self, source: str | int, target: str | int, weight: str = "", directed: bool | None = None, **others: str
    ) -> None:
        self.ends.extend((self.vertex(source), self.vertex(target)))
        self._add_edge({"weight": weight, **others} if weight else others, directed)

    def _add_edge(self, row: Mapping[Any, str], directed: bool | None, line: int = 0) -> None:
        self.edges.add(row)
        self._lines.append(line or self.line)
        if directed is not None:
            self._directions.append(directed)

    def records(self) -> Records:
        """Return all that was gathered. In all these formats, an edge's weight is 1 unless it is given."""
        on_nodes, on_edges = self.nodes.take_columns(), self.edges.take_columns()
        if self.n_numbered is None:
            ids = on_nodes.pop(0, None)
            source, target = (on_edges.pop(end, pa.array([], pa.string())) for end in (0, 1))
        else:
            ids = pa.array(np.arange(1, self.n_numbered + 1)).cast(pa.string())
            source, target = map(pa.array, np.frombuffer(self.ends, np.int32).reshape(-1, 2).T)
        if self.first_side is not None:
            on_nodes["side"] = pa.array(np.where(np.arange(len(ids)) < self.first_side, 1, 2))
        weight = {"weight": "1"} if "weight" in on_edges else {}
        lines = np.frombuffer(self._lines, np.uint32)
        records = Records(
            str(self.path),
            source,
            target,
            _filled(on_edges, weight | self.edge_defaults, self.edges.count),
            ids,
            _filled(on_nodes, self.node_defaults, self.nodes.count),
            any(self._directions) if self._directions else self.directed,
            lambda row: f"line {lines[row]}" if lines[row] else f"edge {row + 1}",
            numbered=self.n_numbered is not None,
        )
        if not records.directed or all(self._directions):
            return records
        note(f"{self.path}: its undirected edges are read as a directed edge each way")
        return records.with_reversed(np.flatnonzero(np.frombuffer(self._directions, np.uint8) == 0))


def _filled(columns: dict[str, Any], defaults: dict[str, str], count: int) -> dict[str, Any]:
    columns = columns | {name: pa.nulls(count, pa.string()) for name in defaults if name not in columns and count}
    return {n: column.fill_null(defaults.get(n, "")) if column.null_count else column for n, column in columns.items()}


@contextmanager
def collecting(path: Path) -> Iterator[Collector]:
    """Yield a collector, and turn a parser's stumble into an error that names the line."""
    collector = Collector(path)
    try:
        yield collector
    except InputError:
        raise
    except (ValueError, LookupError, OverflowError) as error:
        problem = str(error)
        if isinstance(error, LookupError):
            problem = f"{error if isinstance(error, KeyError) else 'a value'} is missing"
        where = f"{path}, line {collector.line}" if collector.line else path
        raise InputError(f"{where}: {problem}") from None
