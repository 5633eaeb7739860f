"""GML. networkx writes it; it rejects repeated edges and unlabelled vertices, so the reader is our own."""

import html
import re
from collections.abc import Iterator
from html.entities import html5
from pathlib import Path
from typing import ClassVar

import attrs

from graphforge import Graph, InputError, ReadOptions, Records
from graphforge.toolkit import read_utf8
from graphforge_graphfiles.collecting import Collector, collecting
from graphforge_graphfiles.writing import CREATOR, edge_names, named_by, named_networkx

_TOKEN = re.compile(r'"[^"]*"|#[^\n]*|[\[\]\n]|[^\s\[\]]+')
_ENTITY = re.compile(r"&(#\d+;|#[xX][0-9a-fA-F]+;|\w+;)")
_MAX_DEPTH = 200


def unescape(text: str) -> str:
    """Decode whole entities alone. HTML's rules would also find one in A&notB."""
    return _ENTITY.sub(lambda m: html.unescape(m[0]) if m[1][0] == "#" else html5.get(m[1], m[0]), text)


def _lists(found: Collector) -> Iterator[tuple[list[str], dict[str, str]]]:
    """Yield each list as it closes, and last the file's own: the keys that lead to it, and its plain values."""
    keys, stack = list[str](), [dict[str, str]()]
    key, found.line = "", 1
    for match in _TOKEN.finditer(read_utf8(found.path).decode()):
        token = match[0]
        found.line += token.count("\n")
        if token[0] in "#\n":
            continue
        if token == "]" and not key and keys:
            yield keys, stack.pop()
            keys.pop()
        elif token == "]" or (token == "[" and (not key or len(stack) > _MAX_DEPTH)):
            raise ValueError(f"{token!r} is out of place, or nested more than {_MAX_DEPTH} deep")
        elif not key:
            key = token
        elif token == "[":
            keys.append(key)
            stack.append({})
            key = ""
        else:
            stack[-1][key], key = unescape(token.strip('"')) if "&" in token else token.strip('"'), ""
    if key or keys:
        raise ValueError("the file ends early")
    found.line = 0
    yield keys, stack[0]


@attrs.frozen
class Gml:
    """Every column is a key of the nodes or edges. A vertex's name is written as its ``label``."""

    holds: ClassVar[tuple[str, ...]] = ("features", "edge_labels", "times")

    def read(self, path: Path, options: ReadOptions) -> Records:
        n_graphs = 0
        with collecting(path) as found:
            for keys, values in _lists(found):
                if keys == ["graph", "node"]:
                    found.node(values.pop("id"), values)
                elif keys == ["graph", "edge"]:
                    found.edge(values.pop("source"), values.pop("target"), values)
                elif keys == ["graph"]:
                    n_graphs, found.directed = n_graphs + 1, values.get("directed") == "1"
            if n_graphs != 1:
                raise ValueError(f"expected one graph, found {n_graphs}")
            return named_by(found.records(), "label") if values.get("Creator") == CREATOR else found.records()

    def write(self, graph: Graph, path: Path) -> None:
        import networkx as nx

        on_edges = {"source", "target"} if graph.rows is None else {"source", "target", "key"}
        if clash := {"id", "label"} & {*graph.labels, *graph.features} | on_edges & edge_names(graph):
            raise InputError(f"GML keeps the key {min(clash)!r} for itself; rename that column, or write GraphML")
        try:
            with path.open("w", encoding="ascii", newline="") as file:
                file.write(f'Creator "{CREATOR}"\n')
                file.writelines(line + "\n" for line in nx.generate_gml(named_networkx(graph, path)))
        except nx.NetworkXError as error:
            raise InputError(f"GML cannot hold this graph: {error}") from None
