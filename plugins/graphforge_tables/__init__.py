"""Graphs as tables of edges and vertices."""

from graphforge import Plugin, hookimpl


@hookimpl
def graphforge_formats() -> list[Plugin]:
    module = "graphforge_tables.delimited"
    plain = (".txt", ".edges", ".edgelist")
    packed = tuple(ending + packing for ending in (".csv", ".tsv", *plain) for packing in (".gz", ".bz2"))
    return [
        Plugin("csv", f"{module}:Csv", "NAME.csv with NAME.nodes.csv", suffixes=(".csv",)),
        Plugin("tsv", f"{module}:Tsv", "NAME.tsv with NAME.nodes.tsv", suffixes=(".tsv",)),
        Plugin("edgelist", f"{module}:EdgeList", "Reads other edge lists, and packed ones", suffixes=plain + packed),
    ]
