"""Giving each column of a file its part (label, feature, edge label, time or weight)."""

from collections.abc import Collection, Mapping
from typing import Any

import attrs
import numpy as np

from graphforge.errors import InputError, find_column
from graphforge.files.formats.options import ReadOptions
from graphforge.files.formats.records import Records
from graphforge.files.formats.vertex_table import SIDE
from graphforge.files.roles.dated import further_times, vertex_dates, with_clock
from graphforge.files.roles.features import choose_features, has_fractions
from graphforge.files.roles.labels import choose_labels, label_of
from graphforge.files.roles.weights import choose_weights, weight_names
from graphforge.files.values.times import holds_dates, missing_times, read_times
from graphforge.graph import Rows
from graphforge.graph.columns import Label
from graphforge.graph.encodings import Encodings
from graphforge.graph.times import TimeForm

_MOST_COHORTS = 12


def vertex_columns(
    vertices: Records, options: ReadOptions
) -> tuple[dict[str, Label], dict[str, Any], dict[str, TimeForm]]:
    """Return the labels, the numeric features and the forms of dates, from records that list every vertex."""
    n_nodes, wanted = len(vertices.ids), options.features
    binned = [request.partition("=")[0] for request in options.bins or ()]
    _refuse_two_parts(vertices.origin, {"label": [*(options.labels or ()), *binned], "feature": wanted or ()})
    no_labels = set(wanted or ())
    if options.labels is None and wanted is None:
        no_labels = {
            name
            for name, column in vertices.node_columns.items()
            if name not in binned and (has_fractions(column) or _are_many_dates(column))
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
    offered = [name for name in vertices.node_columns if (name not in taken if wanted is None else name in wanted)]
    dates = vertex_dates(vertices, offered, options.dates)
    numbers = choose_features(vertices, wanted and [name for name in wanted if name not in dates], {*taken, *dates})
    features = numbers | {name: units for name, (units, _) in dates.items()}
    in_order = {name: features[name] for name in wanted or vertices.node_columns if name in features}
    return labels, in_order, {name: form for name, (_, form) in dates.items()}


def _are_many_dates(column: Any) -> bool:
    """A few dates may name cohorts. As a label, many would come back just as they are."""
    return holds_dates(column.filter(~missing_times(column))) and len(column.unique()) > _MOST_COHORTS


def edge_columns(records: Records, options: ReadOptions) -> tuple[Rows, Encodings]:
    """Return the edge labels, time and weights of the file's rows, which do not yet hang on edges and may have gaps."""
    origin, columns, count = records.origin, records.edge_columns, len(records.source)
    names, times = options.edge_labels or (), [options.time] if options.time else []
    _refuse_two_parts(origin, {"edge label": names, "time": times, "weight": options.weights or ()})
    labels = {name: label_of(columns[find_column(name, columns, "edge label", origin)], count) for name in names}
    ticks, form = None, None
    for name in times:
        column = columns[find_column(name, columns, "time", origin)]
        column = column.cast(records.dates[name]) if name in records.dates else column
        ticks, form = read_times(name, column, lambda row: f"{origin}, {records.place(row)}", options.dates)
    taken, wanted, lags, encodings = [*names, *times], options.weights, dict[str, np.ndarray](), Encodings()
    if ticks is not None and form and count:
        ticks, form, clock = with_clock(records, ticks, form, taken)
        taken += [each.name for each in clock]
        amounts = weight_names(records, None, [*records.not_weights, *taken])
        offered = [name for name in columns if name not in (*taken, *amounts) and (wanted is None or name in wanted)]
        lags, forms = further_times(records, offered, ticks, form, options.dates)
        encodings = Encodings(lags=forms, clock=clock)
    others = attrs.evolve(records, not_weights=[*records.not_weights, *taken])
    weights = choose_weights(others, wanted and [name for name in wanted if name not in lags]) | lags
    in_order = {name: weights[name] for name in wanted or columns if name in weights}
    return Rows(np.zeros(count, np.int8), labels, in_order, ticks, form), encodings


def _refuse_two_parts(origin: str, named: Mapping[str, Collection[str]]) -> None:
    part_of: dict[str, str] = {}
    for part, names in named.items():
        for name in names:
            if part_of.setdefault(name, part) != part:
                raise InputError(f"{origin}: {name!r} is asked for as both {part_of[name]} and {part}; choose one")
