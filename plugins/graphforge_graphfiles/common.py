"""What the readers and writers share."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import attrs
import pyarrow as pa

from graphforge import Graph, InputError, Records
from graphforge.toolkit import note, read_utf8, require_memory, warn


@attrs.define
class Collector:
    """Gathers a file's vertices and edges, as text. `line` is where the reader is, for messages."""

    path: Path
    directed: bool | None = None
    line: int = 0
    nodes: list[tuple[str, dict[str, str]]] = attrs.Factory(list)
    edges: list[tuple[str, str, dict[str, str], int]] = attrs.Factory(list)

    def lines(self) -> Iterator[str]:
        for self.line, text in enumerate(read_utf8(self.path).decode().split("\n"), 1):  # noqa: B020
            yield text.strip()

    def edge(self, source: str, target: str, values: dict[str, str]) -> None:
        self.edges.append((source, target, values, self.line))

    def number_vertices(self, count: int, first_side: int | None = None) -> None:
        """List the vertices 1..count; if the graph is bipartite, the first few are one side."""
        require_memory(400 * count, f"{self.path}, which claims {count:,} vertices,")
        self.nodes = [(str(v + 1), {} if first_side is None else {"side": "12"[v >= first_side]}) for v in range(count)]

    def vertex(self, text: str) -> str:
        if not 1 <= int(text) <= len(self.nodes):
            raise ValueError(f"vertex {text} is outside 1..{len(self.nodes)}")
        return str(int(text))

    def settle_direction(self, directions: list[bool], default: bool) -> None:
        """Take the direction from each edge's own; in a mixed graph, an undirected edge goes both ways."""
        self.directed = any(directions) if directions else default
        if self.directed and not all(directions):
            note(f"{self.path}: its undirected edges are read as a directed edge each way")
            pairs = zip(self.edges, directions, strict=True)
            self.edges += [(v, u, values, line) for (u, v, values, line), directed in pairs if not directed]

    def records(self) -> Records:
        def columns(rows: list[dict[str, str]]) -> dict[str, Any]:
            return {key: text([row.get(key, "") for row in rows]) for key in dict.fromkeys(k for r in rows for k in r)}

        def text(values: list[str]) -> Any:
            return pa.array(values, pa.string())

        sources, targets, values, lines = map(list, zip(*self.edges, strict=True)) if self.edges else ([], [], [], [])
        if any("weight" in row for row in values):  # In all these formats an edge's weight is 1 unless it is given.
            values = [{"weight": "1"} | row for row in values]
        return Records(
            str(self.path),
            text(sources),
            text(targets),
            columns(values),
            text([name for name, _ in self.nodes]) if self.nodes else None,
            columns([row for _, row in self.nodes]),
            self.directed,
            lambda row: f"line {lines[row]}" if lines[row] else f"edge {row + 1}",
        )


@contextmanager
def collecting(path: Path) -> Iterator[Collector]:
    """Yield a collector, and turn a parser's stumble into an error that names the line."""
    collector = Collector(path)
    try:
        yield collector
    except InputError:
        raise
    except (ValueError, LookupError) as error:
        problem = (
            "a value is missing"
            if isinstance(error, IndexError)
            else f"{error} is missing"
            if isinstance(error, KeyError)
            else error
        )
        raise InputError(f"{path}{f', line {collector.line}' * bool(collector.line)}: {problem}") from None


def weighted_lines(graph: Graph, path: Path, larger_first: bool = False) -> Iterator[str]:
    """Yield each edge's ends from 1 and its first weight, for a format that holds no more."""
    if lost := [*graph.labels, *list(graph.weights)[1:]]:
        warn(f"{path.name} leaves out {', '.join(lost)}; csv, parquet and graphml keep everything")
    weights = [column.tolist() for column in list(graph.weights.values())[:1]]
    for ends, *weight in zip((graph.edges + 1).tolist(), *weights, strict=True):
        yield " ".join(map(str, [*(sorted(ends, reverse=True) if larger_first else ends), *weight])) + "\n"
