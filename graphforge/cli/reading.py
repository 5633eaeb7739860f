"""The flags that say how to read a graph, for every command that reads one."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import attrs
from typer import Option

import graphforge as gf
from graphforge.errors import InputError


@attrs.frozen
class Reading:
    """Each field but `output` is a flag, and an argument of `graphforge.read`, where ``no_...`` is an empty list."""

    nodes: Annotated[Path | None, Option(metavar="FILE", help="The table of vertices.")] = None
    labels: Annotated[list[str] | None, Option("--label", metavar="COL", help="A vertex label; repeats.")] = None
    weights: Annotated[list[str] | None, Option("--weight", metavar="COL", help="An edge weight; repeats.")] = None
    directed: Annotated[bool | None, Option("--directed/--undirected", help="Whether edges have a direction.")] = None
    source: Annotated[str | None, Option(metavar="COL", help="The column that edges start from.")] = None
    target: Annotated[str | None, Option(metavar="COL", help="The column that edges go to.")] = None
    merge: Annotated[str | None, Option(metavar="HOW", help="For repeated rows: count, sum, mean or max.")] = None
    bins: Annotated[list[str] | None, Option("--bin", metavar="COL[=K]", help="A numeric label, in K bins.")] = None
    layout: Annotated[str | None, Option(metavar="HOW", help="A table's layout: edges, matrix or adjacency.")] = None
    bipartite: Annotated[bool, Option("--bipartite", help="Sources and targets are different things.")] = False
    features: Annotated[
        list[str] | None, Option("--feature", metavar="COL|FILE", help="A number or vector on each vertex; repeats.")
    ] = None
    edge_labels: Annotated[
        list[str] | None, Option("--edge-label", metavar="COL", help="The type of each edge; repeats.")
    ] = None
    time: Annotated[str | None, Option(metavar="COL", help="The time of each row, which is then an event.")] = None
    dates: Annotated[str | None, Option(metavar="HOW", help="For 01/02/2024: day-first or month-first.")] = None
    header: Annotated[
        bool | None, Option("--header/--no-header", help="Whether the edges' first row names the columns.")
    ] = None
    sheet: Annotated[str | None, Option(metavar="NAME", help="The workbook's sheet of edges.")] = None
    ignore_case: Annotated[
        bool, Option("--ignore-case", help="Merge names and values that differ only in case or spacing.")
    ] = False
    skip_incomplete: Annotated[
        bool, Option("--skip-incomplete", help="Skip rows that lack an end, a weight or the time.")
    ] = False
    split: Annotated[str | None, Option(metavar="MARK", help="What separates several targets in a cell.")] = None
    schema: Annotated[Path | None, Option(metavar="FILE", help="For several tables: their keys, as JSON.")] = None
    no_labels: Annotated[bool, Option("--no-labels", help="Use no vertex labels.")] = False
    no_features: Annotated[bool, Option("--no-features", help="Use no vertex features.")] = False
    no_weights: Annotated[bool, Option("--no-weights", help="Use no edge weights.")] = False
    # The file that the command will write, if any. An input whose samples could not go there is refused before the fit.
    output: Path | None = None

    def read(self, name: str) -> Any:
        """Read one input, as a `Graph` or a `Database`."""
        from graphforge.files.writing import check_writable

        arguments = attrs.asdict(self)
        del arguments["output"]
        if arguments.pop("no_labels"):
            if self.labels or self.bins:
                raise InputError("--no-labels contradicts --label and --bin; give one or the other")
            arguments["labels"] = []
        if arguments.pop("no_features"):
            if self.features:
                raise InputError("--no-features contradicts --feature; give one or the other")
            arguments["features"] = []
        if arguments.pop("no_weights"):
            if self.weights:
                raise InputError("--no-weights contradicts --weight; give one or the other")
            arguments["weights"] = []
        graph = gf.read(name, **arguments)
        if self.output and isinstance(graph, gf.Graph):
            check_writable(graph, self.output)
        return graph


def without_vertex_files(names: list[str]) -> list[str]:
    """Drop each NAME.nodes.csv whose NAME.csv is named too, as it is after a shell has expanded ``*.csv``."""
    companions = [name for name in names if ".nodes." in name and ".".join(name.rsplit(".nodes.", 1)) in names]
    return [name for name in names if name not in companions]


def reads_graphs(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the reading flags, gathered into its ``reading`` argument."""

    def gathered(given: dict[str, Any], others: dict[str, Any]) -> Reading:
        output = None if others.get("like_input") else others.get("output")  # The input's own names never clash.
        return Reading(**given, output=output)

    return with_flags_of(Reading, "reading", command, gathered)


def with_flags_of(
    cls: type, name: str, command: Callable[..., None], gather: Callable[..., Any]
) -> Callable[..., None]:
    """Replace a command's argument `name` by the flags of `cls`. `gather` makes it from those and the rest."""
    flags = [
        inspect.Parameter(field.name, inspect.Parameter.KEYWORD_ONLY, default=field.default, annotation=field.type)
        for field in attrs.fields(cls)
        if field.name != "output"
    ]

    @wraps(command)
    def with_flags(**arguments: Any) -> None:
        given = {flag.name: arguments.pop(flag.name) for flag in flags}
        command(**{name: gather(given, arguments)}, **arguments)

    parameters = [p for p in inspect.signature(command).parameters.values() if p.name != name] + flags
    with_flags.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_flags.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return with_flags
