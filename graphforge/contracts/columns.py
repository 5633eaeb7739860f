"""What the parts that make features, edge labels and times must do, and how they see a sample that comes in shards."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any, Literal, Protocol, runtime_checkable

import attrs
import numpy as np
from numpy.random import Generator

from graphforge.contracts.parts import Request
from graphforge.graph import Graph, Rows


class FittedFeatures(Protocol):
    """Decides the numbers and vectors on the vertices."""

    def sample(self, graph: Graph, rng: Generator) -> Mapping[str, Any]:
        """Return every feature for a labelled graph: n numbers with NaN for gaps, an (n, d) array or a sparse matrix.

        The kernel rounds the columns that were whole, and gives each vector column the input's type.
        """


class FeatureModel(Protocol):
    """The settings of a feature model."""

    def fit(self, graph: Graph, rng: Generator) -> FittedFeatures:
        """Learn ``graph.features`` from one graph, or from a population laid side by side."""


class FittedEdgeLabels(Protocol):
    """Decides the categories on the edges."""

    def sample(self, graph: Graph, rng: Generator) -> Rows:
        """Return ``Rows(edge, label_columns)``: one row or more for every edge, no two of them alike."""


class EdgeLabelModel(Protocol):
    """The settings of an edge-label model."""

    def fit(self, graph: Graph, rng: Generator) -> FittedEdgeLabels:
        """Learn from ``graph.rows``, which has one row for each pair and combination of edge labels."""


@attrs.frozen(eq=False)
class Events:
    """What a timing part returns.

    Attributes
    ----------
    row
        For each event, its index in ``graph.rows``. It has that row's pair, labels and weights.
    times
        For each event, its time in the input's ticks. Any order will do.
    weights, labels
        Columns in which events differ from their rows, with a value for each event.
    """

    row: np.ndarray
    times: np.ndarray
    weights: Mapping[str, np.ndarray] = attrs.Factory(dict)
    labels: Mapping[str, Any] = attrs.Factory(dict)


class FittedTiming(Protocol):
    """Decides how many events each pair has, and when."""

    def sample(self, graph: Graph, duration: float, rng: Generator) -> Events:
        """Return a log `duration` times as long as the input's. A pair that gets no event is dropped.

        ``graph.rows`` has one row for each pair and combination of edge labels, with the weights of a typical event.
        """


class TimingModel(Protocol):
    """The settings of a timing model."""

    def fit(self, graph: Graph, rng: Generator) -> FittedTiming:
        """Learn from ``graph.rows``, which has one row for each event, in time order."""


@attrs.frozen(eq=False, slots=False)
class EdgeStream:
    """A sample whose edges may not fit in memory. Each iteration draws them again, as an (m, 2) array for each shard.

    `vertices` has every vertex and its labels, and no edges.
    """

    vertices: Graph
    request: Request
    _shards: Callable[[], Iterable[np.ndarray]]

    @classmethod
    def of(cls, graph: Graph, request: Request | None = None) -> EdgeStream:
        """Present a whole graph as one shard of the sample that `request` asks for."""
        vertices = Graph(graph.n_nodes, graph.edges[:0], graph.directed, graph.label_columns)
        return cls(vertices, request or Request.of(graph), lambda: [graph.edges])

    def __iter__(self) -> Iterator[np.ndarray]:
        return iter(self._shards())

    def degrees(self, mode: Literal["all", "out", "in"] = "all") -> np.ndarray:
        """Return each vertex's degree in the whole sample. The first call takes one pass over the shards."""
        if self.vertices.directed and mode != "all":
            return self._ends[("out", "in").index(mode)].copy()
        return self._ends.sum(axis=0)

    @cached_property
    def _ends(self) -> np.ndarray:
        counts = np.zeros((2, self.vertices.n_nodes), np.int64)
        for edges in self:
            for end in (0, 1):
                np.add.at(counts[end], edges[:, end], 1)
        return counts


@runtime_checkable
class Streaming(Protocol):
    """A fitted model of features, edge labels or timing that needs the whole sample, and can take it shard by shard."""

    def prepare(self, stream: EdgeStream, rng: Generator) -> Any:
        """Settle what all shards must agree on, and return an object whose ``sample`` takes the place of this one's.

        That is called on each shard; or, for features, once on ``stream.vertices``. Every worker prepares the same
        object from the same generator.
        """
