"""The file formats of graph tools."""

from graphforge import Plugin, hookimpl

_COMMENTS = r"(?:[%#][^\n]*\n|\s)*+"
_C_COMMENTS = r"(?:(?://|#)[^\n]*\n|/\*(?s:.*?)\*/|\s)*+"
_CX = r'\[\s*\{\s*"(numberVerification|CXVersion|metaData|\w+"\s*:\s*\[\s*\{\s*"@id)"'
_SIGNATURES = {
    "graphml": r"\s*(?=<)(?s:.*?)<(\w+:)?graphml[\s>/]",
    "gexf": r"\s*(?=<)(?s:.*?)<(\w+:)?gexf[\s>/]",
    "gml": rf"{_COMMENTS}((Creator|Version)\b[^\n]*\n\s*)*graph\s*\[",
    "node-link": rf'\s*(?!{_CX})(\{{\s*"|\[\s*\{{\s*"|\[\s*\[\s*("|\d+\s*,))',
    "pajek": rf"(?i){_COMMENTS}\*(vertices\s+\d|network\b|partition\b)",
    "mtx": r"(?i)\s*%+\s*MatrixMarket",
    "scipy-npz": r"zip:\n(.*\.npy\n)*\Z",
    "matlab": r"(?s)MATLAB .*\0",
    "dimacs": r"(?:c\b[^\n]*\n|\s)*+p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+[ \t]*\n(?:c\b[^\n]*\n|\s)*+[aen][ \t]",
    "konect": r"% ?(sym|asym|bip) +\w+ *\n",
    "dot": rf'(?i){_C_COMMENTS}(strict\s+)?(di)?graph\b\s*+("[^"]*"|[\w.]+)?{_C_COMMENTS}\{{',
    "dl": r"(?i)\s*dl[\s,]+(n[rcm]?\s*=|n[rc]?[ \t]+\d+\s+(format|labels|data|nc)|format\s*=)",
    "graph6": r">>(graph|sparse)6<<",
}
_ANY_TEXT = ("mtx", "metis", "dimacs", "sif", "adjlist", "graph6")
# Other plugins were free to claim the endings of these before they did, and so keep them.
_YIELDING = ("node-link", "scipy-npz", "matlab", "dimacs", "sif", "adjlist", "dot", "dl", "graph6")
_FORMATS = [
    ("graphml", "graphml:GraphMl", "GraphML", (".graphml",)),
    ("gexf", "gexf:Gexf", "Gephi's GEXF", (".gexf",)),
    ("gml", "gml:Gml", "The Graph Modelling Language", (".gml",)),
    ("node-link", "node_link:NodeLink", "Node-link JSON, as in networkx, D3 and Cytoscape", (".json",)),
    ("pajek", "pajek:Pajek", "Pajek networks", (".net", ".paj")),
    ("mtx", "matrices:MatrixMarket", "Matrix Market", (".mtx",)),
    ("scipy-npz", "matrices:Npz", "Reads a sparse matrix that scipy saved", (".npz",)),
    ("matlab", "matrices:Matlab", "Reads a matrix that MATLAB saved", (".mat",)),
    ("metis", "numeric:Metis", "Reads METIS adjacency lists", (".graph", ".metis")),
    ("dimacs", "numeric:Dimacs", "Reads DIMACS graphs", (".dimacs", ".gr", ".col", ".clq")),
    ("konect", "konect:Konect", "Reads KONECT's out.NAME, with its ent.* labels", (".konect", "out.*")),
    ("sif", "lists:Sif", "Reads Cytoscape's SIF", (".sif",)),
    ("adjlist", "lists:AdjacencyList", "Reads networkx's adjacency lists", (".adjlist",)),
    ("dot", "dot:Dot", "Reads Graphviz's DOT", (".dot", ".gv")),
    ("dl", "ucinet:Dl", "Reads UCINET's DL", (".dl",)),
    ("graph6", "graph6:Graph6", "Reads graph6 and sparse6", (".g6", ".s6", ".graph6", ".sparse6")),
]
_XML_PROLOG = r"(?:\s|<\?[^>]*>|<!--(?s:.*?)-->)*+"
_RESOURCE = r"(<[^\s<>]+>|_:\S+)"
# The first that matches speaks, so XGMML and HTML come before other XML.
_REFUSALS = [
    ("cx", "Cx", "Cytoscape's CX and CX2", rf"\s*{_CX}"),
    ("xgmml", "Xgmml", "XGMML", rf"{_XML_PROLOG}(<!DOCTYPE graph\b|<graph\s)[^>]*(?i:xgmml)"),
    ("gdf", "Gdf", "GDF", r"(?i)\s*nodedef>"),
    ("web-page", "Html", "a web page", rf"(?i){_XML_PROLOG}<(!doctype html|html[\s>])"),
    ("xml", "Xml", "XML that is neither GraphML nor GEXF", rf"(?=\s*<[?!]){_XML_PROLOG}<(!DOCTYPE )?\w"),
    ("xls", "Xls", "old Excel workbooks", "\ufffd+\x11\u0871\x1a\ufffd"),
    ("git-lfs", "LfsPointer", "a Git LFS pointer", r"version https://git-lfs\.github\.com/spec/"),
    ("printed-python", "PrintedPython", "a printed Python dictionary", r"\s*(\[\s*)?\{\s*'[^'\n]*':"),
    (
        "n-triples",
        "NTriples",
        "N-Triples with literals",
        rf"{_COMMENTS}{_RESOURCE}[ \t]+<\w+:[^\s<>]+>[ \t].*\.[ \t]*(\n|\Z)",
    ),
    ("turtle", "Turtle", "RDF Turtle", rf"{_COMMENTS}(@prefix|PREFIX|@base)[ \t]+([\w-]*:[ \t]*)?<"),
    ("many-graphs", "ManyGraphs", "an OGB or TUDataset file of many graphs", ""),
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


@hookimpl
def graphforge_refusals() -> list[Plugin]:
    return [
        Plugin(name, f"{__name__}.refusals:{target}", f"Refuses {what}", signature=signature)
        for name, target, what, signature in _REFUSALS
    ]
