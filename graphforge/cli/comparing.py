"""The commands that score samples: compare and rank."""

import re
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import attrs
import typer

import graphforge as gf
from graphforge.cli import options
from graphforge.cli.reading import Reading, reads_graphs, without_vertex_files
from graphforge.cli.tables import are_tables
from graphforge.cli.terminal import print_json
from graphforge.errors import InputError
from graphforge.runtime.atomic import check_destination
from graphforge.runtime.notes import note

if TYPE_CHECKING:
    from graphforge.evaluation.comparison import Comparison
    from graphforge.graph import Graph
    from graphforge.model import Model

app = typer.Typer()


@app.command()
@reads_graphs
def compare(
    reading: Reading,
    real: Annotated[str, typer.Argument(metavar="REAL")],
    synthetic: Annotated[list[str], typer.Argument(metavar="SYNTHETIC...")],
    more: Annotated[
        list[str] | None, typer.Option("--real", metavar="FILE", help="Another real graph; repeats.")
    ] = None,
    evaluators: options.Evaluators = None,
    report: options.Report = None,
    seed: Annotated[int, typer.Option(metavar="N", help="For the statistics that are sampled.")] = 0,
    as_json: options.Json = False,
) -> None:
    """Say how close synthetic graphs are to real ones."""
    from graphforge.evaluation.measuring import chosen_evaluators

    chosen_evaluators(evaluators)
    if report:
        check_report(report)
    if are_tables([real]):
        from graphforge.files.databases.dispatch import read_like

        if more or not all(are_tables([name]) for name in synthetic):
            raise InputError("several tables take no --real, and each sample must be a folder of them or a SQLite file")
        tables = reading.read(real)
        comparison = gf.compare(tables, [read_like(name, tables) for name in synthetic], evaluators, seed=seed)
        show_comparison(comparison, None, report, subject([real], synthetic), as_json)
        return
    first, synthetic = reading.read(real), without_vertex_files([real, *synthetic])[1:] or synthetic
    if reading.directed is None:
        note(f"every graph is read as {'directed' if first.directed else 'undirected'}, like {real}")
    reals = [first, *map(attrs.evolve(reading, directed=first.directed).read, more or [])]
    samples = [_read_sample(name, first, reading) for name in synthetic]
    if report:
        check_report(report)  # Now also against every file that was read.
    comparison = gf.compare(reals, samples, evaluators, seed=seed)
    show_comparison(comparison, None, report, subject([real, *(more or [])], synthetic), as_json)


def check_report(report: Path, output: Path | None = None) -> None:
    """Refuse a report that would take the place of anything but an earlier page."""
    if output and report.resolve() == output.resolve():
        raise InputError(f"{report} cannot be both the sample and the report")
    if check_destination(report).is_file() and report.suffix.lower() not in (".html", ".htm"):
        with report.open("rb") as file:
            if file.read(15) not in (b"<!doctype html>", b""):
                raise InputError(
                    f"{report} is not a page, and a report would destroy it; name a file that ends in .html"
                )


def subject(reals: list[str], samples: list[str]) -> str:
    """Name the files of a comparison, for the report."""
    sides = ([Path(name).name for name in without_vertex_files(names)] for names in (reals, samples))
    return " against ".join(", ".join(names) if len(names) <= 3 else f"{names[0]} to {names[-1]}" for names in sides)


def _read_sample(name: str, real: "Graph", reading: Reading) -> "Graph":
    """Read a sample with the real graph's direction, and with its columns if it has them."""
    form = real.rows.time_form if real.rows else None
    plain = Reading(directed=real.directed, time=form.name if form else None, dates=form.order if form else None)
    columns = attrs.evolve(
        plain,
        labels=[*real.labels],
        weights=real.encodings.named(real.weights),
        edge_labels=[*real.edge_labels] or None,
    )
    numbers = [name for name, column in real.features.items() if column.ndim == 1]
    columns = attrs.evolve(columns, features=numbers or None, no_features=not real.features)
    alike = _with_layout_of_real(columns, reading, Path(name))
    for attempt in [columns] if alike == columns else [alike, columns]:
        with suppress(InputError):
            return attempt.read(name)
    return attrs.evolve(plain, no_labels=reading.no_labels, no_weights=reading.no_weights).read(name)


def _with_layout_of_real(columns: Reading, real: Reading, path: Path) -> Reading:
    """Add the flags for the real file's layout, unless the sample at `path` is laid out as graphforge writes one."""
    from graphforge.files.folders import part_name

    alike = attrs.evolve(columns, layout=real.layout, bipartite=real.bipartite)
    with_ends = attrs.evolve(alike, source=real.source, target=real.target, header=real.header)
    if with_ends == columns or path.is_dir():
        return columns
    header = _our_header(path)
    if path.with_suffix(".nodes" + path.suffix).is_file() and (header or path.suffix == Path(part_name(0)).suffix):
        return columns
    # A sample may have been parted from its vertices.
    return alike if header and real.source not in header else with_ends


def _our_header(path: Path) -> list[str]:
    """Return a text table's first row if it starts with ``source,target``, and else nothing."""
    from graphforge.files.formats.unpacking import unpacked

    if not path.is_file():
        return []
    with unpacked(path) as file, file.open(encoding="utf-8-sig", errors="replace") as text:
        names = re.split("[,\t]", text.readline(2**16).rstrip())
    return names if names[:2] == ["source", "target"] else []


def show_comparison(
    comparison: "Comparison", model: "Model | None", report: Path | None, title: str, as_json: bool = False
) -> None:
    """Print the real-against-synthetic table, and write the report if one is wanted."""
    if report:
        comparison.write_report(report, model, title=title)
        note(f"wrote {report}")
    if as_json:
        print_json(comparison.to_dict())
    else:
        print(comparison)


@app.command()
@reads_graphs
def rank(
    reading: Reading,
    inputs: Annotated[list[str], typer.Argument(metavar="INPUT...")],
    recipes: Annotated[list[str], typer.Option("-m", "--model", metavar="RECIPE", help="A recipe to try; repeats.")],
    count: options.Count = 3,
    evaluators: options.Evaluators = None,
    seed: options.Seed = None,
    threads: options.Threads = None,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
) -> None:
    """Find which recipe suits a graph best."""
    from graphforge.runtime.engine import connect

    if are_tables(inputs):
        raise InputError("rank takes one graph; in Python, give it one relation of these tables")
    graphs = [reading.read(name) for name in without_vertex_files(inputs)]
    with connect(scheduler) as client:
        results = gf.rank(
            graphs, recipes, count=count, evaluators=evaluators, seed=seed, threads=threads, client=client
        )
    ranked = [result for result in results if "error" not in result]
    if as_json:
        print_json(results)
    else:
        print(results)
        for remark in dict.fromkeys(result["overlap_remark"] for result in ranked if result["overlap_remark"]):
            note(f"overlap: {remark}")
        if twins := [result["recipe"] for result in ranked if result["is_near_twin"]]:
            note(f"near twins, which give back much of the real graph: {', '.join(twins)}")
    raise typer.Exit(0 if ranked else 1)
