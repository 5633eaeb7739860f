"""GraphML. networkx writes it; it rejects too many real files to read it."""

from pathlib import Path
from typing import ClassVar
from xml.etree.ElementTree import Element

import attrs

from graphforge import Graph, ReadOptions, Records
from graphforge_graphfiles.collecting import collecting
from graphforge_graphfiles.markup import Attribute, check_writable, defaults, is_true, parse, with_text_kept
from graphforge_graphfiles.writing import named_networkx


@attrs.frozen
class GraphMl:
    """Every column is an attribute, and each row of a pair an edge. Nested graphs are read as one."""

    holds: ClassVar[tuple[str, ...]] = ("features", "edge_labels", "times")

    def read(self, path: Path, options: ReadOptions) -> Records:
        keys: dict[str, dict[str, Attribute]] = {"node": {}, "edge": {}, "any": {}}

        def values(item: Element) -> dict[str, str]:
            row = {}
            for data in item.findall("data"):
                if not len(data):  # yEd keeps its drawings here.
                    key = data.attrib["key"]
                    attribute = keys[item.tag].get(key) or keys["any"].get(key) or Attribute(key, "", None)
                    row[attribute.name] = attribute.read((data.text or "").strip())
            return row

        def visit(item: Element, ancestors: list[Element]) -> None:
            if item.tag == "key":
                key = item.attrib["id"]
                attribute = Attribute(item.get("attr.name", key), item.get("attr.type", ""), item.findtext("default"))
                for kind in keys:
                    if kind == "any" or item.get("for", "all") in (kind, "all"):
                        keys[kind][key] = attribute
            elif item.tag == "node":
                found.node(item.attrib["id"], values(item))
            elif item.tag == "edge":
                default = next((a.get("edgedefault") for a in reversed(ancestors) if a.get("edgedefault")), "")
                directed = is_true(item.get("directed", str(default == "directed")))
                found.edge(item.attrib["source"], item.attrib["target"], values(item), directed)
            elif item.tag == "hyperedge":
                raise ValueError("hyperedges are not supported")

        with collecting(path) as found:
            found.directed = parse(path, visit).get("edgedefault") == "directed"
            found.node_defaults, found.edge_defaults = defaults(keys["node"]), defaults(keys["edge"])
            return with_text_kept(found.records(), keys["edge"])

    def write(self, graph: Graph, path: Path) -> None:
        import networkx as nx

        check_writable(graph)
        nx.write_graphml(named_networkx(graph, path), path)
