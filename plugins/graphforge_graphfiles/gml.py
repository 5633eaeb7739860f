"""GML. networkx writes it; it rejects repeated edges and unlabelled vertices, so the reader is our own."""

import html
import re
from pathlib import Path
from typing import Any

import attrs

from graphforge import Graph, InputError, ReadOptions, Records
from graphforge.toolkit import read_utf8
from graphforge_graphfiles.common import Collector, collecting

_TOKEN = re.compile(r'"[^"]*"|#[^\n]*|[\[\]\n]|[^\s\[\]]+')
_MAX_DEPTH = 200


def _parse(found: Collector) -> list[tuple[str, Any]]:
    """Return the file as (key, value) pairs, a value being text or more pairs."""
    stack: list[list[tuple[str, Any]]] = [[]]
    key, found.line = "", 1
    for token in _TOKEN.findall(read_utf8(found.path).decode()):
        found.line += token.count("\n")
        if token[0] in "#\n":
            continue
        if token == "]" and not key and len(stack) > 1:
            stack.pop()
        elif token == "]" or (token == "[" and (not key or len(stack) > _MAX_DEPTH)):
            raise ValueError(f"{token!r} is out of place, or nested more than {_MAX_DEPTH} deep")
        elif not key:
            key = token
        else:
            value: Any = [] if token == "[" else html.unescape(token.strip('"'))
            stack[-1].append((key, value))
            stack, key = [*stack, value] if token == "[" else stack, ""
    if key or len(stack) > 1:
        raise ValueError("the file ends early")
    found.line = 0
    return stack[0]


@attrs.frozen
class Gml:
    """Labels are node keys, and weights edge keys."""

    def read(self, path: Path, options: ReadOptions) -> Records:
        with collecting(path) as found:
            graphs = [value for key, value in _parse(found) if key == "graph" and isinstance(value, list)]
            if len(graphs) != 1:
                raise ValueError(f"expected one graph, found {len(graphs)}")
            found.directed = ("directed", "1") in graphs[0]
            for key, pairs in graphs[0]:
                values = (
                    {name: text for name, text in pairs if isinstance(text, str)} if isinstance(pairs, list) else {}
                )
                if key == "node":
                    found.nodes.append((values.pop("id"), values))
                elif key == "edge":
                    found.edge(values.pop("source"), values.pop("target"), values)
            return found.records()

    def write(self, graph: Graph, path: Path) -> None:
        import networkx as nx

        if clash := {"id", "label"} & graph.labels.keys() | {"source", "target"} & graph.weights.keys():
            raise InputError(f"GML keeps the key {min(clash)!r} for itself; rename that column, or write GraphML")
        try:
            nx.write_gml(graph.to_networkx(), path)
        except nx.NetworkXError as error:
            raise InputError(f"GML cannot hold this graph: {error}") from None
