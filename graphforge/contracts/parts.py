"""The least that each kind of part must do."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

import attrs
import numpy as np
from numpy.random import Generator

from graphforge.graph import Graph


@attrs.frozen
class Request:
    """The size of one sample.

    Attributes
    ----------
    n_nodes
        Exactly this many vertices.
    n_edges
        About this many edges: an expectation, never more than a simple graph can hold.
    directed
        Whether the edges have a direction, as the input's had.
    base_nodes, base_edges
        The size before scaling: the input's, or the one that `DrawsSize.draw_size` gave.
    duration
        For an event log: its length, as a multiple of the input's.
    shard
        For a part that is shown one shard of the sample: its number. Otherwise None.
    vertices
        If the user gave the vertices: a graph of them, with no edges, and those labels and features that they came
        with. A part may ignore it. One that draws labels does best to draw these, in any order; see `Classes.complete`.
    """

    n_nodes: int
    n_edges: float
    directed: bool = False
    base_nodes: int = attrs.Factory(lambda self: self.n_nodes, takes_self=True)
    base_edges: float = attrs.Factory(lambda self: self.n_edges, takes_self=True)
    duration: float = 1.0
    shard: int | None = None
    vertices: Graph | None = attrs.field(default=None, kw_only=True, repr=False)

    @classmethod
    def of(cls, graph: Graph) -> Request:
        """Return the request for a part that was given `graph` and none, as by a wrapper that passes none on.

        That is the sample's own if the graph is on its way through a model, and else one for the graph's size.
        """
        return graph.diagnostics.get("request") or cls(graph.n_nodes, graph.n_edges, graph.directed)


class FittedProposer(Protocol):
    """Decides which pairs are joined."""

    def sample(self, request: Request, rng: Generator) -> np.ndarray | Graph:
        """Return (m, 2) vertex numbers with no loop or repeat, or a `Graph`, or a networkx or igraph graph."""


class Proposer(Protocol):
    """The settings of a structural model."""

    def fit(self, graph: Graph, rng: Generator) -> FittedProposer:
        """Learn from one graph."""


class FittedCorrelator(Protocol):
    """Decides the labels, and how they mix across edges."""

    def sample(self, structure: Any, rng: Generator) -> Graph:
        """Return a graph with every label column, its edges obtained from `structure`, a `Structure`."""


class Correlator(Protocol):
    """The settings of a label model."""

    def fit(self, graph: Graph, rng: Generator) -> FittedCorrelator:
        """Learn from one graph, or from a population laid side by side."""


class FittedRefiner(Protocol):
    """Changes a finished graph."""

    def sample(self, graph: Graph, rng: Generator) -> Graph | np.ndarray:
        """Return a simple graph with the same vertices and direction: a `Graph`, networkx's, igraph's, or edges alone.

        `graph` has its labels, at least one edge and no weights yet. A label column that is not returned stays as it
        was. Like every ``sample`` that is given a graph, this may take the sample's `Request` as a keyword ``request``.
        """


class Refiner(Protocol):
    """The settings of a refiner. A recipe may name any number, which run in the order written."""

    def fit(self, graph: Graph, rng: Generator) -> FittedRefiner:
        """Learn from one graph, or from a population laid side by side."""


class FittedWeights(Protocol):
    """Decides the numbers on the edges."""

    def sample(self, graph: Graph, rng: Generator) -> Mapping[str, np.ndarray]:
        """Return every weight column for a labelled graph, whose label codes mean what they did in ``fit``.

        The kernel rounds the columns that were whole, and keeps positive the ones that were positive. If the input
        has edge labels, the part is fitted and sampled once for each type of edge.
        """


class WeightModel(Protocol):
    """The settings of a weight model."""

    def fit(self, graph: Graph, rng: Generator) -> FittedWeights:
        """Learn from one graph, or from a population laid side by side."""


class Preset(Protocol):
    """A name for a recipe."""

    def recipe(self, graphs: Sequence[Graph]) -> str:
        """Return the recipe to fit to `graphs`.

        Parts named beside the preset replace its parts of the same kind; a refiner replaces only its namesake. With
        a keyword ``beside``, this method is given those parts, as a list of their kinds and `Plugin` records.
        For a relation among several tables, the joiner is one of them.
        """


def declares(part: Any, flag: str) -> bool:
    """Say whether a settings object sets a flag such as ``edgewise``."""
    return bool(getattr(part, flag, False))
