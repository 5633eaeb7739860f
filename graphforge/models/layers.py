"""Weights on a graph with edge labels. Each type of edge makes a simple graph, which any weight model can fit."""

from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np
from numpy.random import Generator

from graphforge.errors import InputError
from graphforge.graph import Graph, Rows
from graphforge.graph.columns import value_text, weight_column
from graphforge.models.draft import Draft
from graphforge.models.schema import same_columns
from graphforge.models.structure import checking

# The commonest types get a state each. The rest share one.
_MOST_LAYERS = 32


@attrs.frozen(eq=False)
class Layers:
    """A weight model's fitted state for each of `types`, commonest first. The last state also serves any other type."""

    types: list[list[str]]
    states: list[Any]

    def sample(self, graph: Graph, rng: Generator) -> Any:
        """Return weights for a graph without edge labels: those of the commonest type."""
        return self.states[0].sample(graph, rng)


def fit_weights(settings: Any, graph: Graph, rng: Generator) -> Any:
    """Fit a weight model to a graph: as it is, or to each type of edge if it has edge labels."""
    if graph.rows is None:
        return settings.fit(graph, rng)
    types, names = _named_types(graph.rows)
    order = np.argsort(-np.bincount(types), kind="stable")
    layer = np.argsort(order).clip(max=_MOST_LAYERS)[types]
    # The commonest goes last, so that its diagnostics are the ones that stay.
    states = [settings.fit(part, rng) for _, _, _, part in reversed(list(_layers(graph, graph.rows, layer)))][::-1]
    return Layers([names[index] for index in order[:_MOST_LAYERS]], states)


def sample_weights(state: Any, draft: Draft, rng: Generator) -> Any:
    """Return a weight model's columns: for each edge, or for each row if the graph has rows."""
    graph = draft.graph
    if graph.rows is None:
        return draft.call(state, graph, rng)
    fitted = state if isinstance(state, Layers) else Layers([], [state])
    types, names = _named_types(graph.rows)
    known = {tuple(name): index for index, name in enumerate(fitted.types)}
    layer = np.array([known.get(tuple(name), len(fitted.states) - 1) for name in names])[types]
    places, drawn = [], list[dict[str, np.ndarray]]()
    for index, members, pair, part in _layers(graph, graph.rows, layer):
        made = draft.call(fitted.states[index], part, rng)
        with checking("the weight model"):
            same_columns("weight", made, drawn[0] if drawn else made)
            columns = {name: weight_column(name, column) for name, column in made.items()}
            if any(len(column) != part.n_edges for column in columns.values()):
                raise InputError(f"each weight needs {part.n_edges:,} values, one for each edge")
        places.append(members)
        drawn.append({name: column[pair] for name, column in columns.items()})
    order = np.argsort(np.concatenate(places), kind="stable")
    return {name: np.concatenate([columns[name] for columns in drawn])[order] for name in drawn[0]}


def _named_types(rows: Rows) -> tuple[np.ndarray, list[list[str]]]:
    """Return each row's type, and each type's labels as text, which mean the same in any model."""
    types, labels = rows.types()
    columns = [map(value_text, label.decode().tolist()) for label in labels.values()]
    return types, [list(values) for values in zip(*columns, strict=True)]


def _layers(graph: Graph, rows: Rows, layer: np.ndarray) -> Iterator[tuple[int, np.ndarray, np.ndarray, Graph]]:
    """Yield each layer's number, its rows, the edge of its own graph that each of them is on, and that graph."""
    for index in np.flatnonzero(np.bincount(layer)).tolist():
        members = np.flatnonzero(layer == index)
        edges, first, pair = np.unique(rows.edge[members], return_index=True, return_inverse=True)
        weights = {name: column[members[first]] for name, column in rows.weights.items()}
        yield index, members, pair, attrs.evolve(graph, edges=graph.edges[edges], weights=weights, rows=None)
