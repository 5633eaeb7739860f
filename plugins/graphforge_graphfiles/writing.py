"""What the writers share."""

from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import Any

import attrs

from graphforge import Graph, Records
from graphforge.toolkit import as_list, edge_columns, edge_ends, vertex_columns, warn

# GML and Pajek number their vertices. A file that says it is ours has each one's id as its label.
CREATOR = "graphforge"


def vertex_names(graph: Graph, path: Path) -> list[Any]:
    """Return the vertices' names; or their numbers, if they have no names that tell them apart."""
    if graph.names is not None:
        names = [name if isinstance(name, int) else str(name) for name in graph.names.tolist()]
        if len(set(map(str, names))) == len(names):
            return names
        warn(f"{path.name} has the vertices' numbers, as some share a name")
    return list(range(graph.n_nodes))


def named_networkx(graph: Graph, path: Path) -> Any:
    """Return `graph` as a networkx graph on its vertices' names."""
    import networkx as nx

    result = nx.relabel_nodes(graph.to_networkx(), dict(enumerate(vertex_names(graph, path))))
    if graph.times or graph.encodings or graph.carried:
        for *_, data in (*result.nodes(data=True), *result.edges(data=True)):
            data.update({name: _plain(value) for name, value in data.items()})
    return result


def _plain(value: Any) -> Any:
    """These formats have no type for dates."""
    return value.isoformat() if isinstance(value, date) else value


def _plain_list(column: Any) -> list[Any]:
    is_temporal = str(column.type).startswith(("date", "timestamp"))
    return list(map(_plain, as_list(column))) if is_temporal else as_list(column)


def edge_names(graph: Graph) -> set[str]:
    """Return the names of the edges' columns."""
    return {*graph.times, *graph.edge_labels, *graph.weights, *(form.name for form in graph.encodings.clock)}


def vertex_table(graph: Graph) -> dict[str, list[Any]]:
    """Return the vertices' columns, with None for a gap."""
    return {name: _plain_list(column) for name, column in vertex_columns(graph).items()}


def edge_table(graph: Graph) -> tuple[Any, dict[str, list[Any]]]:
    """Return the ends of each edge, or of each row if pairs have several, and their columns."""
    return edge_ends(graph), {name: _plain_list(column) for name, column in edge_columns(graph).items()}


def named_by(records: Records, column: str) -> Records:
    """Return `records` with a vertex column in place of the ids, if it tells the vertices apart."""
    import pyarrow.compute as pc

    others = dict(records.node_columns)
    if (names := others.pop(column, None)) is None or len(names.unique()) < len(records.ids):
        return records
    ends = [records.source, records.target]
    source, target = ends if records.numbered else (pc.index_in(end, records.ids) for end in ends)
    if source.null_count or target.null_count:
        return records
    return attrs.evolve(records, source=source, target=target, ids=names, node_columns=others, numbered=True)


def weighted_lines(graph: Graph, path: Path, larger_first: bool = False) -> Iterator[str]:
    """Yield each edge's ends from 1 and its first weight, for a format that holds no more."""
    if lost := [*graph.labels, *list(graph.weights)[1:]]:
        warn(f"{path.name} leaves out {', '.join(lost)}; csv, parquet and graphml keep everything")
    weights = [column.tolist() for column in list(graph.weights.values())[:1]]
    for ends, *weight in zip((graph.edges + 1).tolist(), *weights, strict=True):
        yield " ".join(map(str, [*(sorted(ends, reverse=True) if larger_first else ends), *weight])) + "\n"
