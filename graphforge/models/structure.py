"""A correlator's handle on the proposer, and the checks on what either returns."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import attrs
import numpy as np

from graphforge.contracts import Request
from graphforge.errors import GraphforgeError, InputError, PluginError, crash_with_place
from graphforge.graph import Graph
from graphforge.graph.edges import checked_edges
from graphforge.recipes.adapters import from_library
from graphforge.runtime.notes import recording

# Below this many edges the sort is cheap, so even a part that declares `distinct_edges` is checked.
_ALWAYS_CHECKED = 500_000


@contextmanager
def running(name: str, diagnostics: dict[str, Any]) -> Iterator[None]:
    """Run a part's own code: keep what it records, and name it if it crashes."""
    try:
        with recording(diagnostics, name):
            yield
    except (GraphforgeError, MemoryError, Warning):
        raise
    except Exception as error:
        advice = ""
        if isinstance(error, AttributeError) and isinstance(error.obj, Request) and hasattr(Graph, error.name or ""):
            advice = "; a proposer's sample is given a Request, not a graph: is this part of another kind?"
        raise PluginError(f"{name} failed: {crash_with_place(error)}{advice}") from error


@contextmanager
def checking(name: str) -> Iterator[None]:
    """Blame a part for a fault found in its output."""
    try:
        yield
    except InputError as error:
        raise PluginError(f"{name} returned a faulty sample: {error}") from None


def checked_graph(made: Any, request: Request, distinct: bool) -> Graph:
    """Return a part's edges or graph as a simple `Graph` of the requested order and direction."""
    labels = {}
    if isinstance(made, Graph):
        if (made.n_nodes, made.directed) != (request.n_nodes, request.directed):
            raise InputError(f"got {made!r} for {request.n_nodes:,} vertices, directed={request.directed}")
        made, labels = made.edges, dict(made.label_columns)
    trusted = distinct and isinstance(made, np.ndarray) and len(made) > _ALWAYS_CHECKED
    edges = checked_edges(made, request.n_nodes, request.directed, known_distinct=trusted)
    return Graph(request.n_nodes, edges, request.directed).with_labels(labels)


@attrs.define(eq=False)
class Structure:
    """The fitted proposer, as a correlator sees it for one sample.

    `draw` always works. For more, test `proposer` against a capability: ``isinstance(structure.proposer, Accepting)``.

    Attributes
    ----------
    proposer
        Its fitted state.
    request
        The size of the sample.
    """

    proposer: Any
    request: Request
    _name: str = "the proposer"
    _distinct: bool = False
    _diagnostics: dict[str, Any] = attrs.Factory(dict)
    _labels: tuple[str, ...] = ()
    _drawn: Graph | None = attrs.field(default=None, init=False)

    def draw(self, rng: np.random.Generator) -> Graph:
        """Sample the proposer. The graph has labels only if the proposer models them."""
        with running(self._name, self._diagnostics):
            made = from_library(self.proposer.sample(self.request, rng), self.request, self._labels, rng)
        with checking(self._name):
            self._drawn = checked_graph(made, self.request, self._distinct)
        return self._drawn

    def _drew_labels(self) -> bool:
        return self._drawn is not None and bool(self._drawn.label_columns)

    def _left_as_drawn(self, graph: Graph) -> bool:
        """Say whether `graph` has the very edges that `draw` has already checked."""
        drawn = self._drawn
        return (
            drawn is not None
            and (graph.n_nodes, graph.directed) == (drawn.n_nodes, drawn.directed)
            and graph.edges.__array_interface__ == drawn.edges.__array_interface__
        )
