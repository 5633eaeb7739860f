"""Saying which columns were chosen by a guess, why the others were left out, and which flags would keep them."""

from typing import Any

import numpy as np

from graphforge.files.formats.options import ReadOptions
from graphforge.files.formats.records import Records
from graphforge.files.formats.vertex_table import SIDE
from graphforge.files.values.glimpses import Glimpse
from graphforge.files.values.times import looks_like_times
from graphforge.files.words import name_means
from graphforge.graph import Graph
from graphforge.runtime.flags import flag
from graphforge.runtime.notes import note, warn

# Beyond these, a column is free text rather than types.
_MOST_TYPES, _MOST_WORDS = 300, 3
_MANY_NUMBERS = 20


def note_choice(records: Records, options: ReadOptions, graph: Graph) -> None:
    """Tell the user what became of each column that they did not name."""
    origin = records.origin
    guessed = (options.labels is None and records.node_columns) or (options.weights is None and records.edge_columns)
    if guessed or graph.features.keys() - set(options.features or ()):
        note(f"{origin}: {_chosen(graph)}{_not_used(records, graph)}")
    for name, label in graph.label_columns.items() if options.labels is None else ():
        if _may_be_amounts(name, label.values):
            note(f"{origin}: {name!r} is read as a label; if it holds amounts, give {flag('--feature', name)}")
    if records.table and SIDE not in graph.labels and _has_two_kinds(graph):
        note(f"{origin}: no id is in both columns of ends; if they hold two kinds of thing, give {flag('--bipartite')}")
    named = {*graph.edge_labels, *graph.times, *(options.weights or ())}
    for name, column in records.edge_columns.items():
        if name in named:
            continue
        if not graph.timed and looks_like_times(name, column):
            note(f"{origin}: to keep {name!r} as the time of each event, give {flag('--time', name)}")
        elif name_means(name, "type") and name in graph.weights:
            warn(f"{origin}: {name!r} is read as an amount; if it holds codes, give {flag('--edge-label', name)}")
        elif name_means(name, "type") or _are_types(Glimpse.of(column)):
            note(f"{origin}: to keep {name!r} as the type of each edge, give {flag('--edge-label', name)}")


def _has_two_kinds(graph: Graph) -> bool:
    sources, targets = (np.bincount(ends, minlength=graph.n_nodes) > 0 for ends in graph.edges.T)
    return graph.n_edges > max(graph.n_nodes, _MANY_NUMBERS) and not (sources & targets).any()


def _may_be_amounts(name: str, values: Any) -> bool:
    """Say whether a label's values are many numbers, and do not count from 0 or 1 as codes do."""
    numbers = [int(text) for text in map(str, values.tolist()) if text.removeprefix("-").isdecimal()]
    is_many = len(numbers) > max(_MANY_NUMBERS, len(values) - 2)
    return is_many and max(numbers) > len(numbers) + 1 and not name_means(name, "id")


def _chosen(graph: Graph) -> str:
    chosen = f"labels: {', '.join(graph.labels) or 'none'}; "
    if graph.features:
        sizes = {name: f" ({c.shape[1]:,} dimensions)" for name, c in graph.features.items() if c.ndim == 2}
        chosen += f"features: {', '.join(name + sizes.get(name, '') for name in graph.features)}; "
    encodings = graph.encodings
    chosen += f"further times: {', '.join(encodings.lags)}; " if encodings.lags else ""
    amounts = [name for name in graph.weights if name not in (*encodings.lags, *encodings.gaps.values())]
    return f"{chosen}weights: {', '.join(amounts) or 'none'}"


def _not_used(records: Records, graph: Graph) -> str:
    used = {*graph.labels, *graph.features, *graph.weights, *graph.edge_labels, *graph.times}
    used |= {form.name for form in graph.encodings.clock}
    columns = [*records.node_columns.items(), *records.edge_columns.items()]
    unused = [f"{name} ({_content(name, column, records)})" for name, column in columns if name not in used]
    return f"; not used: {', '.join(unused)}" if unused else ""


def _content(name: str, column: Any, records: Records) -> str:
    """Say in a word or two what a column holds."""
    glimpse = Glimpse.of(column)
    if not glimpse.values:
        return "empty"
    if looks_like_times(name, column):
        return "times"
    if glimpse.counts_rows:
        return "row numbers"
    if not glimpse.is_words:
        return "ids" if name_means(name, "id") else "numbers"
    if name in records.node_columns:
        return f"text with {len(column.unique()):,} values"
    return "types" if _are_types(glimpse) else "text"


def _are_types(glimpse: Glimpse) -> bool:
    few = len(glimpse.values) <= min(len(glimpse.cells) / 2, _MOST_TYPES)
    words = sum(len(value.split()) for value in glimpse.values)
    return glimpse.is_words and few and words <= _MOST_WORDS * len(glimpse.values)
