"""GraphML and GEXF. networkx writes them; it rejects too many real files to read them."""

import re
from codecs import BOM_UTF16_BE, BOM_UTF16_LE
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ParseError, TreeBuilder, XMLParser

import attrs

from graphforge import Graph, InputError, ReadOptions, Records
from graphforge.toolkit import require_memory
from graphforge_graphfiles.common import collecting

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f]")
_MAX_DEPTH = 200


class _Builder(TreeBuilder):
    """Drops namespaces, and refuses endless nesting."""

    depth = 0

    def start(self, tag: Any, attributes: Any) -> Element:
        self.depth += 1
        if self.depth > _MAX_DEPTH:
            raise ValueError(f"elements are nested more than {_MAX_DEPTH} deep")
        return super().start(tag.rpartition("}")[2], attributes)

    def end(self, tag: str) -> Element:
        self.depth -= 1
        return super().end(tag.rpartition("}")[2])


def _parse(path: Path) -> tuple[Element, Element]:
    """Return the document and its one graph."""
    require_memory(20 * path.stat().st_size, f"reading {path}")
    if b"<!ENTITY" in (content := path.read_bytes()).replace(b"\0", b""):
        raise ValueError("XML entities are not allowed, since they can expand without bound")
    parser = XMLParser(target=_Builder())
    try:
        # An editor that saves as UTF-16 marks the file so, but leaves the declaration as it was.
        parser.feed(content.decode("utf-16") if content.startswith((BOM_UTF16_LE, BOM_UTF16_BE)) else content)
        root = parser.close()
    except ParseError as error:
        raise ValueError(error) from None
    if len(graphs := root.findall("graph")) != 1:
        raise ValueError(f"expected one graph, found {len(graphs)}")
    return root, graphs[0]


def _networkx(graph: Graph) -> Any:
    for name, label in graph.label_columns.items():
        if any(_NOT_XML.search(str(text)) for text in (name, *label.values)):
            raise InputError(f"the label {name!r} has control characters, which XML cannot hold; write CSV")
    return graph.to_networkx()


@attrs.frozen
class GraphMl:
    """Labels are node attributes, and weights edge attributes. Vertices are written as their numbers."""

    def read(self, path: Path, options: ReadOptions) -> Records:
        with collecting(path) as found:
            root, graph = _parse(path)
            if graph.find(".//hyperedge") is not None:
                raise ValueError("hyperedges are not supported")
            keys = {
                kind: [k for k in root.iter("key") if k.get("for", "all") in (kind, "all")] for kind in ("node", "edge")
            }

            def values(item: Element) -> dict[str, str]:
                names = {key.attrib["id"]: key.get("attr.name", key.attrib["id"]) for key in keys[item.tag]}
                given = {k.attrib["id"]: text for k in keys[item.tag] if (text := k.findtext("default"))}
                given |= {data.attrib["key"]: data.text or "" for data in item.findall("data") if not len(data)}
                return {names.get(key, key): text.strip() for key, text in given.items()}

            found.nodes = [(node.attrib["id"], values(node)) for node in graph.iter("node")]
            for edge in graph.iter("edge"):
                found.edge(edge.attrib["source"], edge.attrib["target"], values(edge))
            default = graph.get("edgedefault") == "directed"
            found.settle_direction(
                [e.get("directed", str(default)).lower() == "true" for e in graph.iter("edge")], default
            )
            return found.records()

    def write(self, graph: Graph, path: Path) -> None:
        import networkx as nx

        nx.write_graphml(_networkx(graph), path)


@attrs.frozen
class Gexf:
    """A graph that changes over time is read as all that it ever has, with each attribute's last value."""

    def read(self, path: Path, options: ReadOptions) -> Records:
        with collecting(path) as found:
            graph = _parse(path)[1]
            declared = [(group.get("class"), item) for group in graph.iter("attributes") for item in group]

            def values(item: Element) -> dict[str, str]:
                own = [attribute for kind, attribute in declared if kind == item.tag]
                titles = {a.attrib["id"]: a.get("title", a.attrib["id"]) for a in own}
                given = {a.attrib["id"]: text for a in own if (text := a.findtext("default"))}
                given |= {v.get("for") or v.attrib["id"]: v.attrib["value"] for v in item.findall("attvalues/attvalue")}
                inline = {
                    key: item.attrib[key]
                    for key in ("weight" if item.tag == "edge" else "label",)
                    if key in item.attrib
                }
                return inline | {titles.get(key, key): text for key, text in given.items()}

            found.nodes = [(node.attrib["id"], values(node)) for node in graph.iter("node")]
            for edge in graph.iter("edge"):
                found.edge(edge.attrib["source"], edge.attrib["target"], values(edge))
            default = graph.get("defaultedgetype", "undirected")
            found.settle_direction(
                [e.get("type", default) == "directed" for e in graph.iter("edge")], default == "directed"
            )
            return found.records()

    def write(self, graph: Graph, path: Path) -> None:
        import networkx as nx

        nx.write_gexf(_networkx(graph), path)
        # networkx stamps the day, and the same seed must give the same bytes.
        path.write_bytes(re.sub(rb' lastmodifieddate="[^"]*"', b"", path.read_bytes(), count=1))
