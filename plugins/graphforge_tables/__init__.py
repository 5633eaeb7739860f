"""Graphs as tables of edges and vertices."""

from graphforge import Plugin, hookimpl


@hookimpl
def graphforge_formats() -> list[Plugin]:
    module = "graphforge_tables.delimited"
    plain = (".txt", ".edges", ".edgelist")
    return [
        Plugin("csv", f"{module}:Csv", "NAME.csv with NAME.nodes.csv", suffixes=(".csv",)),
        Plugin("tsv", f"{module}:Tsv", "NAME.tsv with NAME.nodes.tsv", suffixes=(".tsv",)),
        Plugin("edgelist", f"{module}:EdgeList", "Reads other tables of edges", suffixes=plain),
        Plugin(
            "parquet",
            "graphforge_tables.parquet:Parquet",
            "NAME.parquet with NAME.nodes.parquet",
            suffixes=(".parquet",),
        ),
        Plugin(
            "xlsx",
            "graphforge_tables.workbook:Workbook",
            "A sheet of edges, and one of vertices",
            suffixes=(".xlsx",),
        ),
    ]
