"""The file formats of graph tools."""

from graphforge import Plugin, hookimpl

_FORMATS = [
    ("graphml", "markup:GraphMl", "GraphML", (".graphml",)),
    ("gexf", "markup:Gexf", "Gephi's GEXF", (".gexf",)),
    ("gml", "gml:Gml", "The Graph Modelling Language", (".gml",)),
    ("pajek", "pajek:Pajek", "Pajek networks", (".net", ".paj")),
    ("mtx", "numeric:MatrixMarket", "Matrix Market coordinates", (".mtx",)),
    ("metis", "numeric:Metis", "Reads METIS adjacency lists", (".graph", ".metis")),
    ("konect", "numeric:Konect", "Reads KONECT's out.NAME, with its ent.* labels", (".konect", "out.*")),
]


@hookimpl
def graphforge_formats() -> list[Plugin]:
    return [Plugin(name, f"{__name__}.{target}", text, suffixes=endings) for name, target, text, endings in _FORMATS]
