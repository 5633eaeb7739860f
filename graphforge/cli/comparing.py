"""The commands that score samples: compare and rank."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import attrs
import typer

import graphforge as gf
from graphforge.atomic import check_destination
from graphforge.cli import options
from graphforge.cli.reading import Reading, reads_graphs
from graphforge.cli.terminal import print_json, print_table
from graphforge.notes import note, printable

if TYPE_CHECKING:
    from graphforge.evaluation import Comparison
    from graphforge.model import Model

app = typer.Typer()

Evaluators = Annotated[list[str] | None, typer.Option("-e", "--evaluator", metavar="NAME", help="Repeats; or all.")]


@app.command()
@reads_graphs
def compare(
    reading: Reading,
    real: Annotated[str, typer.Argument(metavar="REAL")],
    synthetic: Annotated[list[str], typer.Argument(metavar="SYNTHETIC...")],
    more: Annotated[
        list[str] | None, typer.Option("--real", metavar="FILE", help="Another real graph; repeats.")
    ] = None,
    evaluators: Evaluators = None,
    report: options.Report = None,
    as_json: options.Json = False,
) -> None:
    """Say how close synthetic graphs are to real ones."""
    if report:
        check_destination(report)
    first = reading.read(real)
    reading = attrs.evolve(reading, directed=first.directed)
    reals = [first, *map(reading.read, more or [])]
    samples = [Reading(directed=first.directed).read(name) for name in synthetic]
    # A sample's columns are those of the real graph, even where the reader would not have chosen them itself.
    for index, (name, sample) in enumerate(zip(synthetic, samples, strict=True)):
        if first.labels.keys() - sample.labels.keys() or first.weights.keys() - sample.weights.keys():
            try:
                samples[index] = gf.read(
                    name, directed=first.directed, labels=[*first.labels], weights=[*first.weights]
                )
            except gf.InputError as error:
                note(str(error))
    show_comparison(gf.compare(reals, samples, evaluators), None, report, as_json)


def show_comparison(
    comparison: "Comparison", model: "Model | None", report: Path | None, as_json: bool = False
) -> None:
    """Print the real-against-synthetic table, and write the report if one is wanted."""
    if report:
        comparison.write_report(report, model)
        note(f"wrote {report}")
    facts = comparison.to_dict(details=as_json)
    if as_json:
        print_json(facts)
        return
    rows = [
        (
            name + " (estimate)" * row["estimate"],
            row["real"],
            row["synthetic"],
            f"{row['distance']:.3f}" * row["scored"],
        )
        for name, row in facts["statistics"].items()
    ]
    print_table([("statistic", "real", "synthetic", "distance"), *rows], right=(1, 2, 3))
    spread = f" ± {facts['spread']:.3f}" if len(comparison.scores) > 1 else ""
    copied = (
        "" if facts["copied"] is None else f"; copied {facts['copied']:.0%}" + ": this is a copy" * facts["is_copy"]
    )
    print(f"\nscore {facts['score']:.3f}{spread} (0 is a match){copied}")


@app.command()
@reads_graphs
def rank(
    reading: Reading,
    inputs: Annotated[list[str], typer.Argument(metavar="INPUT...")],
    recipes: Annotated[list[str], typer.Option("-m", "--model", metavar="RECIPE", help="A recipe to try; repeats.")],
    count: options.Count = 3,
    evaluators: Evaluators = None,
    seed: options.Seed = None,
    threads: options.Threads = None,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
) -> None:
    """Find which recipe suits a graph best."""
    from graphforge.engine import connect

    graphs = [reading.read(name) for name in inputs]
    with connect(scheduler) as client:
        results = gf.rank(
            graphs, recipes, count=count, evaluators=evaluators, seed=seed, threads=threads, client=client
        )
    keys = ("score", "spread", "copied", "fit_seconds", "sample_seconds")
    rows = [(r["recipe"], *(f"{r[key] or 0:.3f}" for key in keys)) for r in results if "error" not in r]
    if as_json:
        print_json(results)
    else:
        print_table([("recipe", *(key.replace("_", " ") for key in keys)), *rows], right=range(1, 6))
        for result in results[len(rows) :]:
            print(printable(f"{result['recipe']} failed: {result['error']}"))
    raise typer.Exit(0 if rows else 1)
