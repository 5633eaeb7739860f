"""The info command."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import graphforge as gf
from graphforge.cli import options
from graphforge.cli.reading import Reading, reads_graphs
from graphforge.cli.terminal import print_json, print_table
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
    name: Annotated[str, typer.Argument(metavar="INPUT|MODEL.gfm", help="A graph or a model.")],
    as_json: options.Json = False,
) -> None:
    """Show what a graph or a model holds."""
    from graphforge.files.formats import EXAMPLES
    from graphforge.models.storage import is_model_file

    if is_model_file(name):
        model = gf.load(name)
        print_json(model.summary()) if as_json else print_model(model)
        return
    if Path(name).is_dir() and name not in EXAMPLES:  # Shards may not fit in memory, and their manifest says it all.
        from graphforge.files.folders import complete_manifest

        manifest = complete_manifest(Path(name))
        facts = {key: manifest[key] for key in ("nodes", "edges", "directed", "labels", "weights", "shards", "recipe")}
        print_json(facts) if as_json else print_table([*_rows(facts)])
        return
    graph = reading.read(name)
    facts = {"nodes": graph.n_nodes, "edges": graph.n_edges, "directed": graph.directed}
    if as_json:
        print_json(facts | {"labels": list(graph.labels), "weights": list(graph.weights)})
        return
    rows: list[tuple[str, Any]] = list(facts.items())
    for column, label in graph.label_columns.items():
        rows.append(
            (f"label {column}", _brief([value if value != "" else "(missing)" for value in label.values.tolist()]))
        )
    for column, values in graph.weights.items():
        span = f"{cell(values.min().item())} to {cell(values.max().item())}" if len(values) else "no values"
        rows.append((f"weight {column}", span))
    rows += [("" if edge else "first edges", _edge(graph, edge)) for edge in range(min(graph.n_edges, _SHOWN_EDGES))]
    print_table(rows)


def _edge(graph: "Graph", index: int) -> str:
    """Show one edge as it was understood."""
    source, target = graph.edges[index] if graph.names is None else graph.names[graph.edges[index]]
    weights = ", ".join(f"{name} {cell(column[index].item())}" for name, column in graph.weights.items())
    return f"{source} {'->' if graph.directed else '--'} {target}" + (f"  ({weights})" if weights else "")


def print_model(model: "Model") -> None:
    """Print a model's recipe, its input's outline and its diagnostics."""
    summary = model.summary()
    diagnostics = summary.pop("diagnostics")
    print_table(
        [*_rows({key: value for key, value in summary.items() if value not in (None, [])}), *_rows(diagnostics)]
    )


def _rows(facts: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in facts.items():
        if isinstance(value, dict):
            yield from _rows(value, f"{prefix}{key} ")
        else:
            yield f"{prefix}{key}", str(value) if key == "seed" else _brief(value)


def _brief(value: Any, nested: bool = False) -> str:
    if not isinstance(value, list | tuple):
        return cell(value)
    text = ", ".join(_brief(item, nested=True) for item in value[:_SHOWN_VALUES])
    text += f", ... ({len(value):,} values)" if len(value) > _SHOWN_VALUES else ""
    return f"[{text}]" if nested else text
