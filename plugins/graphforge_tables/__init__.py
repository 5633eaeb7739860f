"""Graphs as tables of edges and vertices."""

from functools import partial

from graphforge import Plugin, hookimpl


@hookimpl
def graphforge_formats() -> list[Plugin]:
    module = "graphforge_tables.delimited"
    plain, whole = (".txt", ".edges", ".edgelist"), ("every column",)
    text = partial(Plugin, any_text=True, good_for=("tables", *whole))
    return [
        text("csv", f"{module}:Csv", "NAME.csv with NAME.nodes.csv", suffixes=(".csv",)),
        text("tsv", f"{module}:Tsv", "NAME.tsv with NAME.nodes.tsv", suffixes=(".tsv",)),
        text(
            "edgelist",
            f"{module}:EdgeList",
            "Reads other tables of edges",
            suffixes=plain,
            default=True,
            good_for=("tables",),
        ),
        Plugin(
            "parquet",
            "graphforge_tables.parquet:Parquet",
            "NAME.parquet with NAME.nodes.parquet",
            suffixes=(".parquet",),
            signature=r"(?s)PAR1.*\0",
            good_for=whole,
        ),
        Plugin(
            "xlsx",
            "graphforge_tables.workbook:Workbook",
            "A sheet of edges, and one of vertices",
            suffixes=(".xlsx",),
            signature=r"zip:\n(.*\n)*xl/workbook\.xml\n",
        ),
    ]
