"""How the stages that add columns to a finished structure are called, and how their output is checked."""

from typing import Any

import attrs
import numpy as np
from numpy.random import Generator

from graphforge.contracts import Events
from graphforge.errors import InputError
from graphforge.graph import Graph, Rows
from graphforge.graph.columns import Label
from graphforge.graph.rows import checked_rows, positions
from graphforge.models.draft import Draft
from graphforge.models.layers import sample_weights
from graphforge.models.schema import conform_codes


def run_on_graph(state: Any, draft: Draft, rng: Generator) -> Any:
    return draft.call(state, draft.graph, rng)


def accept_features(columns: Any, settings: Any, draft: Draft) -> Graph:
    return draft.graph.with_features(draft.schema.conform_features(columns, draft.graph.n_nodes))


def run_edge_labels(state: Any, draft: Draft, rng: Generator) -> Any:
    if draft.graph.n_edges == 0:
        none = np.empty(0, np.int32)
        return Rows(none, {name: Label(none, values) for name, values in draft.schema.edge_labels.items()})
    return draft.call(state, draft.graph, rng)


def accept_edge_labels(made: Any, settings: Any, draft: Draft) -> Graph:
    if not isinstance(made, Rows):
        raise InputError(f"expected Rows; got {type(made).__name__}")
    graph = draft.graph
    rows = checked_rows(Rows(made.edge, made.label_columns), graph.n_edges)
    rows = Rows(rows.edge, conform_codes("edge label", rows.label_columns, draft.schema.edge_labels))
    if not (counts := np.bincount(rows.edge, minlength=graph.n_edges)).all():
        raise InputError(f"edge {counts.argmin()} has no row; every edge needs at least one")
    if len(rows) > graph.n_edges:
        types, _ = rows.types()
        keys = np.sort(rows.edge.astype(np.int64) << 32 | types)
        if (repeats := keys[1:] == keys[:-1]).any():
            raise InputError(f"edge {keys[repeats.argmax()] >> 32} has two rows with the same labels")
    return graph.with_rows(rows)


def weights_to_learn(graph: Graph) -> Graph:
    """A weight model sees one typical row for each pair and type, and rows only where there are types."""
    if graph.rows is None:
        return graph
    return graph.untimed() if graph.edge_labels else attrs.evolve(graph.untimed(), rows=None)


def run_weights(state: Any, draft: Draft, rng: Generator) -> Any:
    if draft.graph.n_edges == 0:
        return dict.fromkeys(draft.schema.weights, ())
    return sample_weights(state, draft, rng)


def accept_weights(columns: Any, settings: Any, draft: Draft) -> Graph:
    graph, weights = draft.graph, draft.schema.conform_weights(columns)
    if graph.rows is None:
        return graph.with_weights(weights)
    return graph.with_rows(attrs.evolve(graph.rows, weights=weights))


def _rows_to_time(graph: Graph) -> Rows:
    return Rows(np.arange(graph.n_edges, dtype=np.int32), {}, graph.weights) if graph.rows is None else graph.rows


def run_timing(state: Any, draft: Draft, rng: Generator) -> Any:
    if draft.graph.n_edges == 0:
        return Events(np.empty(0, np.int32), np.empty(0, np.int64))
    graph = attrs.evolve(draft.graph, rows=_rows_to_time(draft.graph))
    return draft.call(state, graph, draft.structure.request.duration, rng)


def accept_events(made: Any, settings: Any, draft: Draft) -> Graph:
    if not isinstance(made, Events):
        raise InputError(f"expected Events; got {type(made).__name__}")
    schema, rows = draft.schema, _rows_to_time(draft.graph)
    inherited = {name: column for name, column in rows.weights.items() if name not in made.weights}
    events = attrs.evolve(rows, weights=inherited).take(positions("Events.row", made.row, len(rows)))
    labels = {**events.label_columns, **{name: Label.of(column) for name, column in made.labels.items()}}
    [form] = schema.times.values()
    labels = conform_codes("edge label", labels, schema.edge_labels)
    weights = schema.conform_weights({**events.weights, **made.weights})
    return draft.graph.with_rows(Rows(events.edge, labels, weights, made.times, form))


def accept_revised(made: Any, settings: Any, draft: Draft) -> Graph:
    schema, graph = draft.schema, draft.graph
    if made is graph:
        return graph
    if not isinstance(made, Graph):
        raise InputError(f"expected a Graph; got {type(made).__name__}")
    if not np.array_equal(made.edges, graph.edges) or (made.rows is None) != (graph.rows is None):
        raise InputError("the edges and their rows must stay; to change them, write a refiner")
    graph = graph.with_labels(schema.conform_labels(made.label_columns))
    if graph.features:
        graph = accept_features(made.features, settings, attrs.evolve(draft, graph=graph))
    if (rows := made.rows) is None:
        return graph.with_weights(schema.conform_weights(made.weights)) if graph.weights else graph
    labels = conform_codes("edge label", rows.label_columns, schema.edge_labels)
    return graph.with_rows(attrs.evolve(rows, label_columns=labels, weights=schema.conform_weights(rows.weights)))
