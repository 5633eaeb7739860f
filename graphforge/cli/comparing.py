"""The compare command."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import graphforge as gf
from graphforge.cli import options
from graphforge.cli.reading import Reading, reads_graphs
from graphforge.cli.terminal import print_json, print_table

if TYPE_CHECKING:
    from graphforge.graph import Graph
    from graphforge.model import Model

app = typer.Typer()


@app.command()
@reads_graphs
def compare(
    reading: Reading,
    real: Annotated[str, typer.Argument(metavar="REAL")],
    synthetic: Annotated[list[str], typer.Argument(metavar="SYNTHETIC...")],
    as_json: options.Json = False,
) -> None:
    """Say how close synthetic graphs are to a real one."""
    graph = reading.read(real)
    samples = [Reading(directed=graph.directed).read(source) for source in synthetic]
    if as_json:
        print_json([gf.compare(graph, sample).rows for sample in samples])
    else:
        show_comparison([graph], samples, None, None)


def show_comparison(reals: list["Graph"], samples: list["Graph"], model: "Model | None", report: Path | None) -> None:
    """Print the short real-against-synthetic table."""
    for sample in samples:
        rows = [(name, *row) for name, row in gf.compare(reals[0], sample).rows.items()]
        print_table([("statistic", "real", "synthetic", "distance"), *rows], right=(1, 2, 3))
