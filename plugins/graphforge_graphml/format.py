"""GraphML, read and written by networkx."""

import re
from pathlib import Path

import attrs
import networkx as nx

from graphforge import Graph, InputError, ReadOptions, as_graph

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f]")


@attrs.frozen
class GraphMl:
    """Labels are node attributes, and weights edge attributes. Vertices are written as their numbers."""

    def read(self, path: Path, options: ReadOptions) -> Graph:
        try:
            found = nx.read_graphml(path)
        except (nx.NetworkXError, SyntaxError, KeyError, ValueError, RecursionError) as error:
            raise InputError(f"{path} cannot be read as GraphML: {type(error).__name__}: {error}") from None
        for key, default in found.graph.get("node_default", {}).items():
            for _, data in found.nodes(data=True):
                data.setdefault(key, default)
        for key, default in found.graph.get("edge_default", {}).items():
            for _, _, data in found.edges(data=True):
                data.setdefault(key, default)
        return as_graph(
            found, labels=options.labels, weights=options.weights, directed=options.directed, merge=options.merge
        )

    def write(self, graph: Graph, path: Path) -> None:
        for name, label in graph.label_columns.items():
            if any(_NOT_XML.search(str(text)) for text in (name, *label.values)):
                raise InputError(f"the label {name!r} has control characters, which XML cannot hold; write CSV")
        nx.write_graphml(graph.to_networkx(), path)
