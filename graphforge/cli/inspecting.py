"""The info command."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import graphforge as gf
from graphforge.cli import options
from graphforge.cli.reading import Reading, reads_graphs
from graphforge.cli.tables import are_tables, show_tables
from graphforge.cli.terminal import print_json, print_table
from graphforge.errors import InputError
from graphforge.runtime.tabulating import cell

if TYPE_CHECKING:
    from graphforge.graph import Graph
    from graphforge.model import Model

app = typer.Typer()

_SHOWN_VALUES = 9
_SHOWN_EDGES = 5


@app.command()
@reads_graphs
def info(
    reading: Reading,
    name: Annotated[str, typer.Argument(metavar="INPUT|MODEL.gfm", help="A graph, several tables, or a model.")],
    as_json: options.Json = False,
    write_schema: Annotated[
        Path | None, typer.Option(metavar="FILE", help="For several tables: write their keys, to correct.")
    ] = None,
) -> None:
    """Show what a graph or a model holds."""
    from graphforge.evaluation.breaches import rules_of
    from graphforge.files.reading import EXAMPLES
    from graphforge.graph import FURTHER_COLUMNS
    from graphforge.joining.storage import is_model_file

    if are_tables([name]):
        show_tables(name, reading, write_schema, as_json)
        return
    if write_schema:
        raise InputError("--write-schema is for several tables: a folder of them, or a SQLite file")
    if is_model_file(name):
        model = gf.load(name)
        print_json(model.summary()) if as_json else print_model(model)
        return
    if Path(name).is_dir() and name not in EXAMPLES:  # Shards may not fit in memory, and their manifest says it all.
        from graphforge.files.folders import complete_manifest

        manifest = complete_manifest(Path(name))
        shown = ("nodes", "edges", "rows", "directed", "labels", "weights", *FURTHER_COLUMNS, "shards", "recipe")
        facts = {key: manifest[key] for key in (*shown, "privacy") if key in manifest}
        print_json(facts) if as_json else print_table([*_rows(facts)])
        return
    graph = reading.read(name)
    facts = {"nodes": graph.n_nodes, "edges": graph.n_edges, "directed": graph.directed}
    if graph.rows is not None:
        facts["rows"] = len(graph.rows)
    rules = list(getattr(rules_of(graph), "words", ()))
    if as_json:
        further = {kind: list(getattr(graph, kind)) for kind in FURTHER_COLUMNS if getattr(graph, kind)}
        weights = graph.encodings.named(graph.weights)
        print_json(facts | {"labels": list(graph.labels), "weights": weights, "rules": rules} | further)
        return
    edges = [("" if index else "first edges", text) for index, text in enumerate(_first_edges(graph))]
    print_table([*facts.items(), *_columns(graph), *(("rule", words) for words in rules), *edges])


def _columns(graph: "Graph") -> Iterator[tuple[str, str]]:
    """Yield each column's kind and name, and its range of values."""
    from graphforge.graph.outward import as_list

    def values(label: Any) -> str:
        # A whole number here is a code, such as a postcode, so its thousands are not set off.
        shown = [str(value) if type(value) is int else value for value in label.values.tolist()]
        return _brief([value if value != "" else "(missing)" for value in shown])

    def span(numbers: Any, form: Any = None) -> str:
        known = numbers[numbers == numbers]
        gaps = f", {len(numbers) - len(known):,} missing" if len(known) < len(numbers) else ""
        if not len(known):
            return "no values"
        ends = known[[known.argmin(), known.argmax()]]
        first, last = as_list(form.written(form.in_ticks(ends))) if form else map(cell, ends.tolist())
        return f"{first} to {last}{gaps}"

    yield from ((f"label {name}", values(label)) for name, label in graph.label_columns.items())
    for name, column in graph.features.items():
        entries = f", {column.nnz:,} entries" if hasattr(column, "nnz") else ""
        yield (
            f"feature {name}",
            span(column, graph.encodings.dates.get(name))
            if column.ndim == 1
            else f"{column.shape[1]:,} dimensions{entries}",
        )
    if (rows := graph.rows) is not None:
        yield from ((f"edge label {name}", values(label)) for name, label in rows.label_columns.items())
        if rows.time_form and rows.times is not None and len(rows):
            first, last = as_list(rows.time_form.written(rows.times[[0, -1]]))
            yield f"time {rows.time_form.name}", f"{first} to {last}"
    times = graph.encodings.times_among(rows)
    for name, column in graph.encodings.meant(rows or graph).items():
        yield f"{'further time' if name in times else 'weight'} {name}", span(column, times.get(name))


def _first_edges(graph: "Graph") -> Iterator[str]:
    """Show the first edges as they were understood."""
    import attrs
    import numpy as np

    from graphforge.graph.outward import as_list, edge_columns, edge_ends

    if graph.rows is not None:
        graph = attrs.evolve(graph, rows=graph.rows.take(np.arange(min(len(graph.rows), _SHOWN_EDGES))))
    columns = edge_columns(graph)
    for index, ends in enumerate(edge_ends(graph)[:_SHOWN_EDGES]):
        source, target = ends if graph.names is None else graph.names[ends]
        values = {name: as_list(column[index : index + 1])[0] for name, column in columns.items()}
        text = ", ".join(
            f"{name} {value if name in (*graph.times, *graph.encodings.lags) else cell(value)}"
            for name, value in values.items()
        )
        yield f"{source} {'->' if graph.directed else '--'} {target}" + (f"  ({text})" if text else "")


def print_model(model: "Model") -> None:
    """Print a model's recipe, its input's outline and its diagnostics."""
    summary = model.summary()
    diagnostics, rules = summary.pop("diagnostics"), [("rule", words) for words in summary.pop("rules")]
    print_table(
        [*_rows({key: value for key, value in summary.items() if value not in (None, [])}), *rules, *_rows(diagnostics)]
    )


def _rows(facts: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in facts.items():
        if key == "privacy" and not prefix:
            yield from _privacy_rows(value)
        elif isinstance(value, dict):
            yield from _rows(value, f"{prefix}{key} ")
        else:
            yield f"{prefix}{key}", str(value) if key == "seed" else _brief(value)


def _privacy_rows(privacy: dict[str, Any]) -> Iterator[tuple[str, str]]:
    yield "privacy", f"epsilon {cell(privacy['epsilon'])} for one {privacy['unit']}, by {privacy['part']}"
    public = {"labels are public" if key == "public_labels" else key: value for key, value in privacy["public"].items()}
    yield from _rows(public, "declared ")
    for entry in privacy["ledger"]:
        arguments = ", ".join(cell(value) for value in entry["arguments"].values() if not isinstance(value, list))
        spent = ", ".join(f"{change} {cost:.3g}" for change, cost in entry["spent"].items() if cost)
        yield (
            f"spent on {entry['query']}" + (f"({arguments})" if arguments else ""),
            f"{spent}; noise {entry['scale']:.3g}",
        )


def _brief(value: Any, nested: bool = False) -> str:
    if not isinstance(value, list | tuple):
        return cell(value)
    text = ", ".join(_brief(item, nested=True) for item in value[:_SHOWN_VALUES])
    text += f", ... ({len(value):,} values)" if len(value) > _SHOWN_VALUES else ""
    return f"[{text}]" if nested else text
