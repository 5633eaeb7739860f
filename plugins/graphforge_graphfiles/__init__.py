"""The file formats of graph tools."""

from graphforge import Plugin, hookimpl

_FORMATS = [
    ("graphml", "graphml:GraphMl", "GraphML", (".graphml",)),
    ("gexf", "gexf:Gexf", "Gephi's GEXF", (".gexf",)),
    ("gml", "gml:Gml", "The Graph Modelling Language", (".gml",)),
    ("node-link", "node_link:NodeLink", "Node-link JSON, as in networkx and D3", (".json",)),
    ("pajek", "pajek:Pajek", "Pajek networks", (".net", ".paj")),
    ("mtx", "matrices:MatrixMarket", "Matrix Market", (".mtx",)),
    ("scipy-npz", "matrices:Npz", "Reads a sparse matrix that scipy saved", (".npz",)),
    ("matlab", "matrices:Matlab", "Reads a matrix that MATLAB saved", (".mat",)),
    ("metis", "numeric:Metis", "Reads METIS adjacency lists", (".graph", ".metis")),
    ("dimacs", "numeric:Dimacs", "Reads DIMACS graphs", (".dimacs", ".gr", ".col", ".clq")),
    ("konect", "konect:Konect", "Reads KONECT's out.NAME, with its ent.* labels", (".konect", "out.*")),
    ("sif", "lists:Sif", "Reads Cytoscape's SIF", (".sif",)),
    ("adjlist", "lists:AdjacencyList", "Reads networkx's adjacency lists", (".adjlist",)),
]


@hookimpl
def graphforge_formats() -> list[Plugin]:
    return [Plugin(name, f"{__name__}.{target}", text, suffixes=endings) for name, target, text, endings in _FORMATS]
