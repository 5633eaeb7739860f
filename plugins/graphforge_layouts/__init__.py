"""How people lay a graph out in a table, and what they call its columns."""

from graphforge import Plugin, hookimpl


@hookimpl
def graphforge_layouts() -> list[Plugin]:
    module = "graphforge_layouts.layouts"
    return [
        Plugin("guess", f"{module}:Guess", "Whichever of the other three the content shows", default=True),
        Plugin("edges", f"{module}:EdgeList", "A row for each edge"),
        Plugin("matrix", f"{module}:AdjacencyMatrix", "A row and a column for each vertex"),
        Plugin("adjacency", f"{module}:AdjacencyList", "Rows of a vertex and its neighbours"),
    ]


@hookimpl
def graphforge_vocabularies() -> list[Plugin]:
    return [Plugin("english", "graphforge_layouts.english:English", "Usual English names of columns", default=True)]
