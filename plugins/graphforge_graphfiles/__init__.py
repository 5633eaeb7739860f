"""The file formats of graph tools."""

from graphforge import Plugin, hookimpl

_COMMENTS = r"(?:[%#][^\n]*\n|\s)*+"
_SIGNATURES = {
    "graphml": r"\s*(?=<)(?s:.*?)<(\w+:)?graphml[\s>/]",
    "gexf": r"\s*(?=<)(?s:.*?)<(\w+:)?gexf[\s>/]",
    "gml": rf"{_COMMENTS}((Creator|Version)\b[^\n]*\n\s*)*graph\s*\[",
    "node-link": r'\s*\{\s*"',
    "pajek": rf"(?i){_COMMENTS}\*(vertices\s+\d|network\b|partition\b)",
    "mtx": r"(?i)\s*%+\s*MatrixMarket",
    "scipy-npz": r"zip:\n(.*\.npy\n)*\Z",
    "matlab": r"(?s)MATLAB .*\0",
    "dimacs": r"(?:c\b[^\n]*\n|\s)*+p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+\s*\n(?:c\b[^\n]*\n|\s)*+[aen][ \t]",
    "konect": r"% ?(sym|asym|bip) +\w+ *\n",
}
_ANY_TEXT = ("mtx", "metis", "dimacs", "sif", "adjlist")
# Other plugins were free to claim the endings of these before they did, and so keep them.
_YIELDING = ("node-link", "scipy-npz", "matlab", "dimacs", "sif", "adjlist")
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
    return [
        Plugin(
            name,
            f"{__name__}.{target}",
            summary,
            suffixes=endings,
            signature=_SIGNATURES.get(name, ""),
            any_text=name in _ANY_TEXT,
            default=False if name in _YIELDING else None,
            good_for=("every column",) if name == "graphml" else (),
        )
        for name, target, summary, endings in _FORMATS
    ]
