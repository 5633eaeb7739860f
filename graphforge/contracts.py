"""What each kind of part must do, and what more they may offer.

A part is a frozen attrs class of settings whose ``fit(graph, rng)`` returns a frozen attrs class of fitted state.
Nothing needs to inherit from these protocols. A graph handed to ``fit`` has at least one edge. A correlator is fitted
only if there are labels, and a weight model only if there are weights.

A settings class may also declare:

``models_labels = True``
    The proposer's ``sample`` returns a labelled `Graph`, whose labels stand unless the recipe names a correlator.
``distinct_edges = True``
    The part cannot repeat an edge, so large samples skip that check (a sort).
``edgewise = True``
    The weights of an edge depend on nothing but its ends' labels, so they can be drawn shard by shard.
``runs_last = True``
    When a preset names this refiner, it runs after the refiners that are written beside the preset.
``state_version = N`` and a static ``migrate(fields, version) -> fields``
    The saved state has changed shape; `migrate` turns an older state's fields into today's.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Protocol, runtime_checkable

import attrs
import numpy as np
from numpy.random import Generator

from graphforge.graph import Graph
from graphforge.graph.columns import Label


@attrs.frozen
class Request:
    """The size of one sample.

    Attributes
    ----------
    n_nodes
        Exactly this many vertices.
    n_edges
        About this many edges: an expectation, never more than a simple graph can hold.
    base_nodes, base_edges
        The size before scaling: the input's, or the one that `DrawsSize.draw_size` gave.
    """

    n_nodes: int
    n_edges: float
    directed: bool = False
    base_nodes: int = attrs.Factory(lambda self: self.n_nodes, takes_self=True)
    base_edges: float = attrs.Factory(lambda self: self.n_edges, takes_self=True)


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

        `graph` has its labels, at least one edge and no weights yet. ``graph.diagnostics["request"]`` is the sample's
        `Request`. A label column that is not returned stays as it was.
        """


class Refiner(Protocol):
    """The settings of a refiner. A recipe may name any number, which run in the order written."""

    def fit(self, graph: Graph, rng: Generator) -> FittedRefiner:
        """Learn from one graph, or from a population laid side by side."""


class FittedWeights(Protocol):
    """Decides the numbers on the edges."""

    def sample(self, graph: Graph, rng: Generator) -> Mapping[str, np.ndarray]:
        """Return every weight column for a labelled graph, whose label codes mean what they did in ``fit``.

        The kernel rounds the columns that were whole, and keeps positive the ones that were positive.
        """


class WeightModel(Protocol):
    """The settings of a weight model."""

    def fit(self, graph: Graph, rng: Generator) -> FittedWeights:
        """Learn from one graph, or from a population laid side by side."""


class Preset(Protocol):
    """A name for a recipe."""

    def recipe(self, graphs: Sequence[Graph]) -> str:
        """Return the recipe to fit to `graphs`.

        Parts named beside the preset replace its parts of the same kind; a refiner replaces only its namesake.
        """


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


@attrs.frozen(eq=False)
class Acceptance:
    """A tilt on edge probabilities: the pair (u, v) is favoured by ``table[classes[u], classes[v]]``.

    Only ratios within `table` matter. It is symmetric for an undirected graph, and a 0 forbids the pair.
    """

    classes: np.ndarray
    table: np.ndarray


class Proposal(Protocol):
    """A structural model laid out on the vertices of one sample, ready to be tilted."""

    def degrees(self) -> np.ndarray:
        """Return each vertex's expected degree (in plus out) with no tilt."""

    def sample(self, acceptance: Acceptance, rng: Generator) -> np.ndarray:
        """Draw edges with probabilities proportional to the model's times the tilt, as many as were requested."""


@runtime_checkable
class PredictableProposal(Protocol):
    """A proposal that knows its label mixing without sampling, and can be drawn in pieces."""

    def expected_pairs(self, acceptance: Acceptance) -> np.ndarray:
        """Return the expected edges from each class to each class; undirected ones count half in each direction."""

    def plan(self, acceptance: Acceptance) -> EdgePlan:
        """Lay out what ``sample`` would draw."""


@runtime_checkable
class Accepting(Protocol):
    """A fitted proposer that can sample under an acceptance table."""

    def propose(self, request: Request, rng: Generator) -> Proposal | None:
        """Lay the model out for one sample, or return None if its settings rule out a tilt."""


class FamilyProposal(PredictableProposal, Protocol):
    """A predictable proposal whose vertices come in families that share their labels.

    Vertex v is in family ``v // family_size``. Degrees, an acceptance's classes and expected pairs are all of families;
    the plan's edges are between vertices.
    """

    family_size: int

    def degrees(self) -> np.ndarray:
        """Return each family's expected degree with no tilt."""


@runtime_checkable
class AcceptingByFamily(Protocol):
    """A fitted proposer that can draw shards under an acceptance table, though its `Proposal` is not predictable."""

    def propose_families(self, request: Request, rng: Generator) -> FamilyProposal:
        """Lay the model out for one sample of millions of edges."""


@attrs.frozen(eq=False)
class Candidates:
    """The last level of a hierarchical sample: distinct pairs, each to become an edge with its own probability."""

    edges: np.ndarray
    probabilities: np.ndarray


@runtime_checkable
class Hierarchical(Protocol):
    """A fitted proposer whose edges are tied through earlier levels, which a tilt on the marginals would undo."""

    def candidates(self, request: Request, rng: Generator) -> Candidates | None:
        """Sample every level but the last, or return None if no level is tied."""


def declares(part: Any, flag: str) -> bool:
    """Say whether a settings object sets one of the flags in this module's docstring."""
    return bool(getattr(part, flag, False))
