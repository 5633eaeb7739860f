"""Graphs as tables of edges and vertices."""

from graphforge import Plugin, hookimpl


@hookimpl
def graphforge_formats() -> list[Plugin]:
    return [Plugin("csv", "graphforge_tables.csv:Csv", "NAME.csv with NAME.nodes.csv", suffixes=(".csv",))]
