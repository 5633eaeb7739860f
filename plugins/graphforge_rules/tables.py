"""A graph's columns as tables for rules, and back."""

from collections.abc import Mapping

import attrs
import numpy as np

from graphforge import Graph, InputError, Label, RuleTable

# Each label's table of values in the input, by table and name.
Values = Mapping[str, Mapping[str, np.ndarray]]


def values_of(graph: Graph) -> dict[str, dict[str, np.ndarray]]:
    """Return what `vertex_table` and `edge_table` need, to code any graph's labels as this one's are."""
    on_edges = {} if graph.rows is None else graph.rows.label_columns
    return {
        "vertices": {name: label.values for name, label in graph.label_columns.items()},
        "edges": {name: label.values for name, label in on_edges.items()},
    }


def vertex_table(graph: Graph, values: Values) -> RuleTable:
    """Return a copy of the labels and the numeric features."""
    numbers = _as_floats({name: column for name, column in graph.features.items() if column.ndim == 1})
    times = {name: form for name, form in graph.encodings.dates.items() if name in numbers}
    return RuleTable(numbers, _coded(graph.label_columns, values["vertices"]), times)


def edge_table(graph: Graph, values: Values, partial: bool = False) -> RuleTable:
    """Return a copy of the columns of the edges, or of their rows."""
    rows, holder = graph.rows, graph if graph.rows is None else graph.rows
    pairs = graph.edges if rows is None else graph.edges.take(rows.edge, axis=0)
    numbers, times = _as_floats(graph.encodings.meant(holder)), graph.encodings.times_among(holder)
    labels = {} if rows is None else _coded(rows.label_columns, values["edges"])
    fixed = []
    if rows is not None and rows.time_form and rows.times is not None:
        fixed.append(rows.time_form.name)
        numbers = {fixed[0]: rows.time_form.in_units(rows.times)} | numbers
        times[fixed[0]] = rows.time_form
    if graph.directed and (numbers or labels):
        for name, label in _coded(graph.label_columns, values["vertices"]).items():
            for end, vertices in zip(("source", "target"), pairs.T, strict=True):
                if (own := f"{end}.{name}") not in (*numbers, *labels):
                    labels[own] = Label(label.codes[vertices], label.values)
                    fixed.append(own)
    return RuleTable(numbers, labels, times, tuple(fixed), pairs, graph.directed, partial)


def with_vertex_table(graph: Graph, table: RuleTable) -> Graph:
    """Undo `vertex_table`."""
    return attrs.evolve(
        graph, label_columns={**graph.label_columns, **table.labels}, features={**graph.features, **table.numbers}
    )


def with_edge_table(graph: Graph, table: RuleTable) -> Graph:
    """Undo `edge_table`. Events may now be out of order."""
    rows, encodings = graph.rows, graph.encodings
    if rows is not None and rows.time_form and rows.times is not None:
        times = table.numbers[rows.time_form.name]
        moved = times != rows.time_form.in_units(rows.times)
        rows = attrs.evolve(rows, times=np.where(moved, rows.time_form.in_ticks(times), rows.times))
    weights = dict((graph if rows is None else rows).weights)
    for name in weights.keys() & table.numbers.keys():
        column = table.numbers[name]
        if name in table.times:
            column = (column - encodings.lag_origins(name, rows)).round(6)
        if encodings.gaps.get(name) in weights:
            weights[encodings.gaps[name]] = np.isnan(column).astype(np.int64)
        weights[name] = np.where(np.isfinite(column), column, weights[name])
    if rows is None:
        return attrs.evolve(graph, weights=weights)
    labels = {name: table.labels.get(name, label) for name, label in rows.label_columns.items()}
    rows = attrs.evolve(rows, label_columns=labels, weights=weights)
    if rows.times is None and len(rows) > graph.n_edges:  # Two types on a pair may have become one.
        keys = rows.edge.astype(np.int64) << 32 | rows.types()[0]
        rows = rows.take(np.sort(np.unique(keys, return_index=True)[1]))
    return attrs.evolve(graph, rows=rows)


def own_time(table: RuleTable) -> np.ndarray | None:
    """Return the time of each event, from which its further times are measured. None if the rows are not events."""
    return next((table.numbers[name] for name in table.fixed if name in table.times), None)


def distinct_labels(table: RuleTable) -> list[str]:
    """Of labels that group the rows alike, as a country and its code do, keep the first."""
    names: dict[bytes, str] = {}
    for name, label in table.labels.items():
        _, first, group = np.unique(label.codes, return_index=True, return_inverse=True)
        names.setdefault(first[group].tobytes(), name)
    return list(names.values())


def _as_floats(columns: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Whole numbers too large for a float are left out, and so left as they are."""
    floats = {name: column.astype(np.float64) for name, column in columns.items()}
    return {
        name: column
        for name, column in floats.items()
        if columns[name].dtype.kind == "f" or np.abs(column).max(initial=0) < 2**53
    }


def _coded(labels: Mapping[str, Label], values: Mapping[str, np.ndarray]) -> dict[str, Label]:
    """A label with values that the input did not have is left out, as no rule speaks of those."""
    coded = {}
    for name in (name for name in values if name in labels):
        try:
            coded[name] = labels[name].recoded(values[name])
        except InputError:
            continue
    return coded
