"""Conversion from and to networkx and igraph."""

from typing import Any

import numpy as np

from graphforge.errors import InputError
from graphforge.graph import Graph


def to_networkx(graph: Graph) -> Any:
    """Return `graph` as a networkx graph on the vertices 0..n-1."""
    import networkx as nx

    result = nx.DiGraph() if graph.directed else nx.Graph()
    labels = {name: column.tolist() for name, column in graph.labels.items()}
    weights = {name: column.tolist() for name, column in graph.weights.items()}
    result.add_nodes_from((v, {name: column[v] for name, column in labels.items()}) for v in range(graph.n_nodes))
    result.add_edges_from(
        (u, v, {name: column[i] for name, column in weights.items()}) for i, (u, v) in enumerate(graph.edges.tolist())
    )
    return result


def to_igraph(graph: Graph) -> Any:
    """Return `graph` as an igraph graph."""
    import igraph

    return igraph.Graph(
        n=graph.n_nodes,
        edges=graph.edges.tolist(),
        directed=graph.directed,
        vertex_attrs={name: column.tolist() for name, column in graph.labels.items()},
        edge_attrs={name: column.tolist() for name, column in graph.weights.items()},
    )


def as_graph(source: Any) -> Graph:
    """Return a `Graph`, a networkx graph or an igraph graph as a `Graph`."""
    if isinstance(source, Graph):
        return source
    libraries = {cls.__module__.split(".")[0] for cls in type(source).__mro__}
    if "networkx" in libraries:
        import igraph

        source = igraph.Graph.from_networkx(source, vertex_attr_hashable="name")
    elif "igraph" not in libraries:
        raise InputError(f"expected a Graph, or a networkx or igraph graph; got {type(source).__name__}")
    labels = {name: source.vs[name] for name in source.vs.attributes() if name != "name"}
    weights = {name: np.array(source.es[name]) for name in source.es.attributes()}
    return Graph.from_edges(source.get_edgelist(), source.vcount(), source.is_directed(), labels, weights)


def as_graphs(source: Any) -> list[Graph]:
    """Return one graph, or a list or tuple of them, as a list of `Graph`."""
    graphs = [as_graph(item) for item in (source if isinstance(source, list | tuple) else [source])]
    if not graphs:
        raise InputError("the list of graphs is empty")
    return graphs
