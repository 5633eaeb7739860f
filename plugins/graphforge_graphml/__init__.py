"""GraphML files."""

from graphforge import Plugin, hookimpl


@hookimpl
def graphforge_formats() -> list[Plugin]:
    return [Plugin("graphml", "graphforge_graphml.format:GraphMl", "GraphML, through networkx", suffixes=(".graphml",))]
