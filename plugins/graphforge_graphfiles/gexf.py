"""GEXF. networkx takes columns called type, id, label or start for the format's own, so the writer is ours too."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, ClassVar
from xml.etree.ElementTree import Element
from xml.sax.saxutils import quoteattr

import attrs

from graphforge import Graph, ReadOptions, Records
from graphforge_graphfiles.collecting import collecting
from graphforge_graphfiles.markup import Attribute, check_writable, defaults, parse, with_text_kept
from graphforge_graphfiles.writing import edge_table, vertex_names, vertex_table

_TYPES = {bool: "boolean", int: "long", float: "double"}
_OWN = {"node": "label", "edge": "weight"}


@attrs.frozen
class Gexf:
    """A graph that changes over time is read as all that it ever has, with each attribute's last value."""

    holds: ClassVar[tuple[str, ...]] = ("features", "edge_labels", "times")

    def read(self, path: Path, options: ReadOptions) -> Records:
        declared: dict[str, dict[str, Attribute]] = {"node": {}, "edge": {}}

        def values(item: Element) -> dict[str, str]:
            row = {key: text for key, text in item.items() if key == _OWN[item.tag]}
            for value in item.findall("attvalues/attvalue"):
                key = value.get("for") or value.attrib["id"]
                attribute = declared[item.tag].get(key) or Attribute(key, "", None)
                row[attribute.name] = attribute.read(value.attrib["value"])
            return row

        def visit(item: Element, ancestors: list[Element]) -> None:
            if item.tag == "attribute" and ancestors and (kind := ancestors[-1].get("class", "")) in declared:
                key = item.attrib["id"]
                declared[kind][key] = Attribute(item.get("title", key), item.get("type", ""), item.findtext("default"))
            elif item.tag == "node":
                found.node(item.attrib["id"], values(item))
            elif item.tag == "edge":
                default = next((a.get("defaultedgetype") for a in ancestors if a.tag == "graph"), "")
                directed = item.get("type", default) == "directed"
                found.edge(item.attrib["source"], item.attrib["target"], values(item), directed)

        with collecting(path) as found:
            found.directed = parse(path, visit).get("defaultedgetype") == "directed"
            found.node_defaults, found.edge_defaults = defaults(declared["node"]), defaults(declared["edge"])
            return with_text_kept(found.records(), declared["edge"])

    def write(self, graph: Graph, path: Path) -> None:
        check_writable(graph)
        with path.open("w", encoding="utf-8", newline="") as file:
            file.writelines(line + "\n" for line in _lines(graph, path))


def _lines(graph: Graph, path: Path) -> Iterator[str]:
    names = [quoteattr(str(name)) for name in vertex_names(graph, path)]
    on_nodes, (ends, on_edges) = vertex_table(graph), edge_table(graph)
    own = on_edges.pop("weight") if list(graph.weights)[:1] == ["weight"] else None
    yield '<?xml version="1.0" encoding="utf-8"?>'
    yield '<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">'
    yield f'  <graph defaultedgetype="{"directed" if graph.directed else "undirected"}" mode="static">'
    yield from _declarations("node", on_nodes)
    yield from _declarations("edge", on_edges)
    yield "    <nodes>"
    for name, values in zip(names, _values(on_nodes, graph.n_nodes), strict=True):
        yield f"      <node id={name} label={name}>{values}</node>"
    yield "    </nodes>\n    <edges>"
    for i, ((u, v), values) in enumerate(zip(ends.tolist(), _values(on_edges, len(ends)), strict=True)):
        weight = f' weight="{own[i]}"' if own else ""
        yield f'      <edge id="{i}" source={names[u]} target={names[v]}{weight}>{values}</edge>'
    yield "    </edges>\n  </graph>\n</gexf>"


def _declarations(kind: str, columns: Mapping[str, list[Any]]) -> Iterator[str]:
    if columns:
        yield f'    <attributes class="{kind}" mode="static">'
        for key, (name, column) in enumerate(columns.items()):
            type_name = _TYPES.get(next((type(cell) for cell in column if cell is not None), str), "string")
            yield f'      <attribute id="{key}" title={quoteattr(name)} type="{type_name}"/>'
        yield "    </attributes>"


def _values(columns: Mapping[str, list[Any]], count: int) -> Iterator[str]:
    """Yield the attvalues element of each vertex or edge."""
    for row in range(count):
        cells = {key: column[row] for key, column in enumerate(columns.values()) if column[row] is not None}
        texts = {key: str(cell).lower() if isinstance(cell, bool) else str(cell) for key, cell in cells.items()}
        values = "".join(f'<attvalue for="{key}" value={quoteattr(text)}/>' for key, text in texts.items())
        yield f"<attvalues>{values}</attvalues>" if values else ""
