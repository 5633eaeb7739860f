"""Node-link JSON, as networkx, D3 and Cytoscape have it."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, ClassVar

import attrs

from graphforge import Graph, InputError, ReadOptions, Records
from graphforge.toolkit import end_columns, id_column, read_utf8
from graphforge_graphfiles.collecting import collecting
from graphforge_graphfiles.writing import edge_names, edge_table, vertex_names, vertex_table


@attrs.frozen
class NodeLink:
    """``nodes``, and ``links`` or ``edges``. An edge's ends are ids, or else positions in ``nodes``."""

    holds: ClassVar[tuple[str, ...]] = ("features", "edge_labels", "times")

    def read(self, path: Path, options: ReadOptions) -> Records:
        with collecting(path) as found:
            content = _load(path)
            nodes, links = content.get("nodes", []), content.get("links", content.get("edges"))
            if not isinstance(nodes, list) or not isinstance(links, list):
                raise ValueError("expected node-link JSON: an object with the lists 'nodes', and 'links' or 'edges'")
            ids = []
            for position, node in enumerate(_drained(nodes)):
                values = _values(node) if isinstance(node, dict) else {"id": _text(node)}
                key = "id" if "id" in values else "key" if "key" in values else id_column(list(values))
                ids.append(values.pop(key) if key else str(position))
                found.node(ids[-1], values)
            given = [options.source, options.target] if options.source and options.target else []
            ends = given or (end_columns(list(_values(links[0]))) if links else []) or ["source", "target"]
            by_position = _uses_positions(links, ends, ids)
            for link in _drained(links):
                values = _values(link)
                if lacking := [end for end in ends if end not in values]:
                    raise ValueError(f"edge {found.edges.count + 1} has no {lacking[0]!r}")
                source, target = (ids[int(values.pop(end))] if by_position else values.pop(end) for end in ends)
                found.edge(source, target, values)
            directed = content.get("directed")
            return attrs.evolve(found.records(), directed=bool(directed) if directed in (True, False) else None)

    def write(self, graph: Graph, path: Path) -> None:
        if clash := {"id"} & {*graph.labels, *graph.features} | {"source", "target"} & edge_names(graph):
            raise InputError(f"node-link JSON keeps the key {min(clash)!r} for itself; rename it, or write GraphML")
        names = vertex_names(graph, path)
        nodes, (ends, columns) = {"id": names} | vertex_table(graph), edge_table(graph)
        links = {end: [names[v] for v in ends[:, i].tolist()] for i, end in enumerate(("source", "target"))} | columns
        directed, multiple = json.dumps(bool(graph.directed)), json.dumps(graph.rows is not None)
        with path.open("w", encoding="utf-8", newline="") as file:
            file.write(f'{{"directed": {directed}, "multigraph": {multiple}, "graph": {{}}')
            # D3 and networkx before 3.6 look for "links", and later releases for "edges".
            for key, columns in (("nodes", nodes), ("links", links), ("edges", links)):
                rows = (json.dumps(dict(zip(columns, row, strict=True))) for row in zip(*columns.values(), strict=True))
                file.write(f',\n"{key}": [\n' + ",\n".join(rows) + "\n]")
            file.write("}\n")


def _load(path: Path) -> dict[str, Any]:
    try:
        content = json.loads(read_utf8(path).decode())
    except RecursionError:
        raise ValueError("it is nested too deep") from None
    if flat := _flat_elements(content.get("elements") if isinstance(content, dict) else content):
        return flat
    content = content if isinstance(content, dict) else {"links": content}
    # Cytoscape and the JSON Graph Format hold the same lists one level down.
    inner = (content.get(key) for key in ("elements", "graph") if "nodes" not in content)
    return next((item for item in inner if isinstance(item, dict) and "nodes" in item), content)


def _flat_elements(elements: Any) -> dict[str, Any]:
    """Sort Cytoscape's one list of vertices and edges into two. Return nothing for anything else."""
    if not isinstance(elements, list) or not all(isinstance(e, dict) and "data" in e for e in elements):
        return {}
    lists: dict[str, Any] = {"nodes": [], "links": []}
    for element in elements:
        if not isinstance(values := element["data"], dict):
            return {}
        is_edge = element.get("group") == "edges" or {"source", "target"} <= values.keys()
        lists["links" if is_edge else "nodes"].append(values)
    return lists if lists["links"] else {}


def _drained(items: list[Any]) -> Iterator[Any]:
    """Yield a list's items and let go of each, so that the graph is not held twice."""
    items.reverse()
    while items:
        yield items.pop()


def _text(value: Any) -> str:
    if isinstance(value, list):  # networkx's tuples.
        return f"({', '.join(map(str, value))})"
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _values(item: Any) -> dict[str, str]:
    """Return the plain values of a vertex or an edge."""
    if isinstance(item, list):
        item = dict(zip(("source", "target", "weight"), item, strict=False))
    if not isinstance(item, dict):
        raise ValueError(f"expected an edge, and found {str(item)[:40]!r}")
    for key in ("data", "attributes"):
        item = item[key] | item if isinstance(item.get(key), dict) else item
    for key in ("source", "target"):  # D3's simulation puts whole vertices here.
        item = item | {key: item[key]["id"]} if isinstance(item.get(key), dict) else item
    return {key: _text(value) for key, value in item.items() if value is not None and not isinstance(value, dict)}


def _uses_positions(links: list[Any], ends: list[str], ids: list[str]) -> bool:
    """Say whether the ends are all positions in the list of vertices, and not all ids."""
    known, strangers = set(ids), False
    for link in links:
        for end in ends:
            value = link.get(end) if isinstance(link, dict) else None
            if not (isinstance(value, int) and 0 <= value < len(ids)):
                return False
            strangers = strangers or str(value) not in known
    return strangers
