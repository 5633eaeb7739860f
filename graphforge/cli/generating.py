"""The commands that make models and samples: synth, fit and sample."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import attrs
import typer

import graphforge as gf
from graphforge.cli import options, tables
from graphforge.cli.comparing import check_report, show_comparison, subject
from graphforge.cli.compiling import compiling_in_company
from graphforge.cli.inspecting import print_model
from graphforge.cli.private import Secrecy, fits_privately
from graphforge.cli.reading import Reading, reads_graphs, without_vertex_files
from graphforge.errors import InputError
from graphforge.runtime.atomic import check_destination, mark_as_input, staged
from graphforge.runtime.notes import each_note_once, note, printable, warn
from graphforge.runtime.tabulating import counted

if TYPE_CHECKING:
    from graphforge.graph import Graph
    from graphforge.model import Model

app = typer.Typer()

# Below this, the edges hardly grow with the vertices.
_LEAST_DENSIFICATION = 0.1
_MOST_EDGES = 1e18

Inputs = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="INPUT...",
        help="Graph files; a folder of tables or a SQLite file; karate or lesmis; or none if -m gives the parameters.",
    ),
]
Output = Annotated[
    Path,
    typer.Option(
        "-o",
        "--output",
        metavar="OUT",
        help="The file to write, whose ending is the format; or a folder of tables. Several are numbered.",
    ),
]


@app.command()
@reads_graphs
@fits_privately
def synth(
    reading: Reading,
    secrecy: Secrecy,
    output: Output,
    inputs: Inputs = None,
    recipes: tables.Recipes = None,
    keep: tables.Keep = None,
    joiner: tables.Joiner = None,
    rules: options.Rule = None,
    no_rules: options.NoRules = False,
    report: options.Report = None,
    evaluators: options.Evaluators = None,
    seed: options.Seed = None,
    scale: options.Scale = None,
    size: options.Size = None,
    densification: options.Densification = 1.0,
    duration: options.Duration = 1.0,
    count: options.Count = 1,
    like_input: options.LikeInput = False,
    threads: options.Threads = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Fit a recipe, write a look-alike, and say how close it is.

    For a sample too large for memory, use fit, and then sample --shards.
    """
    from graphforge.evaluation.measuring import chosen_evaluators
    from graphforge.models.sizing import Sizing
    from graphforge.runtime.engine import connect
    from graphforge.runtime.parallel import settle_seed, using_threads

    sizing = Sizing(scale, size, densification, duration)
    chosen_evaluators(evaluators)
    if report and not inputs:
        raise InputError("a report compares a sample with a real graph; give an input")
    private = secrecy.epsilon is not None
    if private and (report or evaluators or like_input):
        raise InputError("--epsilon takes no --report, --evaluator or --like-input: each would read the real rows")
    if inputs and tables.are_tables(inputs):
        paths, real = tables.outputs(output, count), _read_tables(inputs[0], reading, secrecy)
        tables.check_outputs(real._form, paths, attrs.asdict(sizing))
        if report:
            check_report(report, output)
        fitting = {"keep": keep or (), "joiner": joiner, "rules": rules or (), "find_rules": not no_rules}
        with using_threads(threads), connect(scheduler) as client:
            model = tables.fit_tables(real, recipes, seed=(seed := settle_seed(seed)), **fitting)
            made = list(tables.write_tables(model.sample_many(count, seed, client=client, scale=scale), paths))
            show_comparison(gf.compare(real, made, evaluators), model, report, subject(inputs, [*map(str, paths)]))
        return
    recipe = tables.one_recipe(recipes, keep, joiner)
    for name in filter(None, [*(inputs or []), reading.nodes]):
        mark_as_input(name)
    _check_all_outputs(output, count, report, like_input)
    reals = [] if private else _read(inputs, reading, recipe)
    _check_all_outputs(output, count, report, like_input)  # Reading has found the inputs' companions.
    for real in reals:
        if real.n_edges:  # Refuse an impossible size before a long fit.
            sizing.request(real.n_nodes, real.n_edges, real.directed)
    seed = settle_seed(seed)
    with using_threads(threads), compiling_in_company(reals, recipe):
        with connect(scheduler) as client:
            if private:
                model = secrecy.fit(inputs or [], reading, recipe, seed, rules or (), not no_rules)
            else:
                model = _model(reals, recipe, seed, size, reading.directed, rules or (), no_rules)
            samples = list(model.sample_many(count, seed, client=client, **attrs.asdict(sizing)))
        with staged(output.with_name(_names(output, count)[0])) as stand_in:
            written = _write(samples, count, stand_in, output, like_input)
        note(written)  # The sample is in place, so whoever stops the comparison keeps it.
        if reals:
            title = subject(inputs or [], [output.name if count == 1 else f"{count} samples"])
            show_comparison(gf.compare(reals, samples, evaluators), model, report, title)


@app.command()
@reads_graphs
@fits_privately
def fit(
    reading: Reading,
    secrecy: Secrecy,
    output: Annotated[Path, typer.Option("-o", "--output", metavar="MODEL.gfm", help="The model file to write.")],
    inputs: Inputs = None,
    recipes: tables.Recipes = None,
    keep: tables.Keep = None,
    joiner: tables.Joiner = None,
    rules: options.Rule = None,
    no_rules: options.NoRules = False,
    seed: options.Seed = None,
    size: Annotated[int | None, typer.Option(metavar="N", help="Vertices, for a model with no input.")] = None,
    threads: options.Threads = None,
) -> None:
    """Fit a recipe and save the model."""
    from graphforge.runtime.parallel import using_threads

    check_destination(output, filter(None, [*(inputs or []), reading.nodes]))
    if inputs and size is not None:
        raise InputError("a fitted model samples at any size: give --size to sample, not to fit")
    with using_threads(threads):
        if inputs and tables.are_tables(inputs):
            real = _read_tables(inputs[0], reading, secrecy)
            check_destination(output)
            fitting = {"keep": keep or (), "joiner": joiner, "rules": rules or (), "find_rules": not no_rules}
            model = tables.fit_tables(real, recipes, seed=seed, **fitting)
        elif secrecy.epsilon is not None:
            recipe = tables.one_recipe(recipes, keep, joiner)
            model = secrecy.fit(inputs or [], reading, recipe, seed, rules or (), not no_rules)
        else:
            recipe = tables.one_recipe(recipes, keep, joiner)
            reals = _read(inputs, reading, recipe)
            check_destination(output)
            model = _model(reals, recipe, seed, size, reading.directed, rules or (), no_rules)
    model.save(output)
    print_model(model)
    note(f"wrote {output}")


@app.command()
def sample(
    output: Output,
    model_file: Annotated[Path | None, typer.Argument(metavar="MODEL.gfm", help="A model that fit wrote.")] = None,
    recipe: options.Recipe = None,
    directed: Annotated[
        bool | None, typer.Option("--directed/--undirected", help="The direction, with -m and no model.")
    ] = None,
    seed: options.Seed = None,
    scale: options.Scale = None,
    size: options.Size = None,
    vertices: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table of vertices: draw edges among just these.")
    ] = None,
    edges: Annotated[float | None, typer.Option(metavar="N", help="Roughly how many edges, such as 1e9.")] = None,
    densification: options.Densification = 1.0,
    duration: options.Duration = 1.0,
    count: options.Count = 1,
    like_input: options.LikeInput = False,
    shards: Annotated[bool, typer.Option("--shards", help="Write OUT as a folder of Parquet shards.")] = False,
    shard_edges: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Edges in each shard: 4 million by default, 10,000 or more.")
    ] = None,
    threads: options.Threads = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Draw graphs from a saved model, or from given parameters."""
    from graphforge.runtime.engine import connect
    from graphforge.shards.streaming import SHARD_EDGES

    if (model_file is None) == (recipe is None) or (model_file and directed is not None):
        raise InputError("give either a model file, or -m RECIPE with its parameters and direction")
    if shards and count > 1:
        raise InputError("--shards writes one sample, so it takes no --count")
    if shard_edges and not shards:
        raise InputError("--shard-edges needs --shards")
    if edges is not None and (scale is not None or size is not None):
        raise InputError("--edges sets the scale, so it takes no --scale or --size")
    if vertices and (shards or edges is not None):
        raise InputError("--vertices takes no --shards or --edges")
    for given in filter(None, (model_file, vertices)):
        mark_as_input(given)
    model = gf.load(model_file) if model_file else _model([], recipe, seed, size, directed)
    sampling: dict[str, Any] = {"scale": scale, "size": size, "densification": densification, "duration": duration}
    if isinstance(model, gf.DatabaseModel):
        if shards:
            model.write_shards()
        paths = tables.outputs(output, count)
        tables.check_outputs(model._joined.form, paths, sampling | {"vertices": vertices, "edges": edges})
        with connect(scheduler) as client:
            for _ in tables.write_tables(
                model.sample_many(count, seed, client=client, scale=scale, threads=threads), paths
            ):
                pass
        return
    if not shards:
        _check_all_outputs(output, count, None, like_input)
    elif _names_another_format(output):
        warn(f"shards are always Parquet, so {output} will be a folder of Parquet files")
    if edges is not None:
        sampling["scale"] = _scale_for(edges, model, densification, duration)
    sampling["threads"] = threads
    with connect(scheduler) as client:
        if shards:
            sampling |= {"shard_edges": shard_edges or SHARD_EDGES, "like_input": like_input}
            made = model.write_shards(output, seed, client=client, **sampling)
            files = counted(made["shards"], "Parquet shard")
            held = _size(made["nodes"], made["edges"], made.get("rows"), "times" in made)
            written = f"the folder {output} holds {held}, in {files}"
        else:
            with staged(output.with_name(_names(output, count)[0])) as stand_in:
                samples = model.sample_many(count, seed, client=client, vertices=vertices, **sampling)
                written = _write(samples, count, stand_in, output, like_input)
    print(printable(written))


def _scale_for(edges: float, model: "Model", densification: float, duration: float) -> float:
    if not 1 <= edges <= _MOST_EDGES:
        raise InputError(f"--edges must be from 1 to {_MOST_EDGES:g}; got {edges:g}")
    if not (base := model.summary()["edges"]):
        raise InputError(f"--edges needs a model that was fitted to a graph; give {model.recipe} a --size")
    if not densification >= _LEAST_DENSIFICATION:
        raise InputError(f"--edges needs a densification of {_LEAST_DENSIFICATION} or more; got {densification}")
    scale = float(f"{(edges / base) ** (1 / densification):.6g}")
    note(f"scale {scale:g}, as the input had {base:,} edges")
    if duration < 1:
        warn("--edges counts the pairs of a whole log; with a --duration under 1, many have no event and drop out")
    return scale


def _names_another_format(folder: Path) -> bool:
    from graphforge.files.folders import part_name
    from graphforge.files.formats.dispatch import claimant

    return folder.suffix != ".gfm" and claimant(folder) not in (None, claimant(Path(part_name(0))))


def _check_all_outputs(output: Path, count: int, report: Path | None, like_input: bool) -> None:
    """Refuse now, rather than after a long job, to write where that is impossible or where an input lies."""
    from graphforge.files.formats.dispatch import writer_for

    if output.is_dir():
        check_destination(output)
    companions: Any = getattr(writer_for(output, like_input), "companions", lambda path: [])
    samples = [output.with_name(name) for name in _names(output, count)]
    for path in (file for sample in samples for file in (sample, *companions(sample))):
        check_destination(path)
        if report:
            check_report(report, path)


def _names(output: Path, count: int) -> list[str]:
    """Return the samples' file names, numbered if there are several."""
    if count == 1:
        return [output.name]
    ending = "".join(output.suffixes[-2:]) if output.suffix in (".gz", ".bz2", ".zip") else output.suffix
    return [f"{output.name.removesuffix(ending)}-{i + 1:0{len(str(count))}}{ending}" for i in range(count)]


def _read(inputs: list[str] | None, reading: Reading, recipe: str | None) -> list["Graph"]:
    from graphforge.models.slots import by_kind

    if not inputs and not recipe:
        raise InputError("give an input: a graph file, or an example (karate, lesmis)")
    by_kind(recipe)  # A slip in the recipe should not wait for a long read.
    return [reading.read(source) for source in without_vertex_files(inputs or [])]


def _read_tables(name: str, reading: Reading, secrecy: Secrecy) -> Any:
    if secrecy.epsilon is not None:
        raise InputError("--epsilon takes one graph; a model of several tables has no guarantee of privacy")
    return reading.read(name)


def _model(
    reals: list["Graph"],
    recipe: str | None,
    seed: int | None,
    size: int | None,
    directed: bool | None,
    rules: Sequence[str] = (),
    no_rules: bool = False,
) -> "Model":
    if reals:
        return gf.fit(reals, recipe, seed=seed, rules=rules, find_rules=not no_rules)
    if rules:
        raise InputError("a rule is about an input's columns; give an input")
    return gf.specify(recipe, size=size, directed=bool(directed))


def _size(n_nodes: int, n_edges: int, n_rows: int | None, timed: bool) -> str:
    rows = "" if n_rows is None else f", {counted(n_rows, 'event' if timed else 'row')}"
    return f"{counted(n_nodes, 'vertex', 'vertices')}, {counted(n_edges, 'edge')}{rows}"


def _write(samples: Iterable["Graph"], count: int, stand_in: Path, output: Path, like_input: bool) -> str:
    """Write the samples beside `stand_in`, numbered if there are several, and say what they will be."""
    from graphforge.files.assembly.vectors import warn_of_other_vectors
    from graphforge.files.writing import warn_of_other_companions

    names = _names(output, count)
    with each_note_once():
        for graph, name in zip(samples, names, strict=True):
            gf.write(graph, stand_in.with_name(name), like_input=like_input)
            warn_of_other_vectors(graph, output.with_name(name))
            if like_input:
                warn_of_other_companions(output.with_name(name), {file.name for file in stand_in.parent.iterdir()})
    if count == 1:
        n_rows = None if graph.rows is None else len(graph.rows)
        return f"wrote {output}: {_size(graph.n_nodes, graph.n_edges, n_rows, graph.timed)}"
    return f"wrote {output.with_name(names[0])} to {output.with_name(names[-1])}"
