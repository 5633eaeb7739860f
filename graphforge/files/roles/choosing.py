"""Giving each column of a file its part (label, feature, edge label, time or weight)."""

from collections.abc import Collection, Mapping
from typing import Any

import attrs
import numpy as np

from graphforge.errors import InputError, find_column
from graphforge.files.formats.options import ReadOptions
from graphforge.files.formats.records import Records
from graphforge.files.formats.vertex_table import SIDE
from graphforge.files.roles.features import choose_features, has_fractions
from graphforge.files.roles.labels import choose_labels, label_of
from graphforge.files.roles.weights import choose_weights
from graphforge.files.values.times import read_times
from graphforge.graph import Rows
from graphforge.graph.columns import Label


def vertex_columns(vertices: Records, options: ReadOptions) -> tuple[dict[str, Label], dict[str, Any]]:
    """Return the labels and the numeric features, from records that list every vertex."""
    n_nodes, wanted = len(vertices.ids), options.features
    binned = [request.partition("=")[0] for request in options.bins or ()]
    _refuse_two_parts(vertices.origin, {"label": [*(options.labels or ()), *binned], "feature": wanted or ()})
    no_labels = set(wanted or ())
    if options.labels is None and wanted is None:
        no_labels = {
            name for name, column in vertices.node_columns.items() if name not in binned and has_fractions(column)
        }
    others = {name: column for name, column in vertices.node_columns.items() if name not in no_labels}
    records = attrs.evolve(vertices, node_columns=others if options.labels is None else vertices.node_columns)
    labels = choose_labels(records, options.labels, options.bins or (), n_nodes)
    if options.bipartite:
        labels |= choose_labels(records, [SIDE], (), n_nodes)
    taken = set(labels)
    if options.labels is not None and not options.labels and wanted is None:
        # Labels that the user has turned down do not come back as features.
        taken |= {name for name in choose_labels(records, None, (), n_nodes) if not has_fractions(others[name])}
    return labels, choose_features(vertices, wanted, taken)


def edge_columns(records: Records, options: ReadOptions) -> Rows:
    """Return the edge labels, time and weights of the file's rows, which do not yet hang on edges."""
    origin, columns, count = records.origin, records.edge_columns, len(records.source)
    names, times = options.edge_labels or (), [options.time] if options.time else []
    _refuse_two_parts(origin, {"edge label": names, "time": times, "weight": options.weights or ()})
    labels = {name: label_of(columns[find_column(name, columns, "edge label", origin)], count) for name in names}
    ticks, form = None, None
    for name in times:
        column = columns[find_column(name, columns, "time", origin)]
        column = column.cast(records.dates[name]) if name in records.dates else column
        ticks, form = read_times(name, column, lambda row: f"{origin}, {records.place(row)}", options.dates)
    others = attrs.evolve(records, not_weights=[*records.not_weights, *names, *times])
    return Rows(np.zeros(count, np.int8), labels, choose_weights(others, options.weights), ticks, form)


def _refuse_two_parts(origin: str, named: Mapping[str, Collection[str]]) -> None:
    part_of: dict[str, str] = {}
    for part, names in named.items():
        for name in names:
            if part_of.setdefault(name, part) != part:
                raise InputError(f"{origin}: {name!r} is asked for as both {part_of[name]} and {part}; choose one")
