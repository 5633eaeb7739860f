"""A `Graph` as other libraries' graphs. It imports this module, so it is typed here as ``Any``."""

from typing import Any


def to_networkx(graph: Any) -> Any:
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


def to_igraph(graph: Any) -> Any:
    """Return `graph` as an igraph graph."""
    import igraph

    return igraph.Graph(
        n=graph.n_nodes,
        edges=graph.edges.tolist(),
        directed=graph.directed,
        vertex_attrs={name: column.tolist() for name, column in graph.labels.items()},
        edge_attrs={name: column.tolist() for name, column in graph.weights.items()},
    )
