"""What more a part may offer: populations, parameters by hand, and shards."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.random import Generator

from graphforge.contracts.parts import FittedProposer, Request
from graphforge.graph import Graph
from graphforge.graph.columns import Label


@runtime_checkable
class FitsPopulation(Protocol):
    """A part that learns one model from several graphs.

    If the proposer lacks this, the recipe is fitted to each graph, and each sample follows one of them at random. Any
    other part that lacks it is fitted to the graphs laid side by side.
    """

    def fit_population(self, graphs: Sequence[Graph], rng: Generator) -> Any:
        """Learn from two or more graphs with the same direction, columns and label codes."""


@runtime_checkable
class DrawsSize(Protocol):
    """A fitted proposer that chooses each sample's size before scaling.

    Without this, a sample has the vertex count of one of the inputs, and their pooled mean degree.
    """

    def draw_size(self, rng: Generator) -> tuple[int, float]:
        """Return a vertex count and an expected edge count."""


@runtime_checkable
class Specifiable(Protocol):
    """A proposer whose parameters can be given by hand, with no input graph."""

    def specify(self, n_nodes: int | None, directed: bool) -> FittedProposer:
        """Return the fitted object, which must be a `DrawsSize`. `n_nodes` is the user's ``size``, if given."""


@runtime_checkable
class CompilesAhead(Protocol):
    """A proposer with a kernel that is slow to compile, and that a job reaches only after others."""

    def compile_ahead(self) -> None:
        """Call that kernel with empty arguments of the real types.

        In a first ``synth``, a spare core does this while the job compiles its earlier kernels.
        """


class EdgePlan(Protocol):
    """A sample cut into independent pieces of similar size (about 250,000 edges), no pair being possible in two.

    The plan of a proposer that models labels also has ``labels``, a mapping of `Label` columns.
    """

    @property
    def n_pieces(self) -> int:
        """The number of pieces."""

    def piece(self, index: int, rng: Generator) -> np.ndarray:
        """Draw the edges of one piece. Called from several threads at once."""


@runtime_checkable
class Shardable(Protocol):
    """A fitted proposer that can sample more edges than fit in memory."""

    def plan(self, request: Request, rng: Generator) -> EdgePlan | None:
        """Lay out a sample, or return None if the settings rule out shards.

        Every worker makes the same plan from the same generator.
        """


@runtime_checkable
class ShardableCorrelator(Protocol):
    """A fitted correlator that can label a sample without seeing all of its edges."""

    def plan(self, structure: Any, rng: Generator) -> tuple[Mapping[str, Label], EdgePlan] | None:
        """Return the labels and the plan of the edges, or None if this proposer does not allow it."""
