"""How a correlator steers a proposer toward pairs of labels. Few parts need these.

Without them, ``agm`` works on the proposer's finished graph.
"""

from __future__ import annotations

from typing import Protocol, runtime_checkable

import attrs
import numpy as np
from numpy.random import Generator

from graphforge.contracts.capabilities import EdgePlan
from graphforge.contracts.parts import Request


@attrs.frozen(eq=False)
class Acceptance:
    """A *tilt*, or reweighting, of edge probabilities: the pair (u, v) is favoured by its entry of `table`.

    That entry is ``table[classes[u], classes[v]]``. Only ratios matter, and a 0 forbids the pair. The table is
    symmetric for an undirected graph.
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
    """The last level of a hierarchical sample: distinct pairs, each to become an edge with its own probability.

    If `paired`, then (u, v) and (v, u), where both are candidates, are one mutual pair: take both or neither.
    """

    edges: np.ndarray
    probabilities: np.ndarray
    paired: bool = False


@runtime_checkable
class Hierarchical(Protocol):
    """A fitted proposer whose edges are tied through earlier levels, which a tilt on the marginals would undo."""

    def candidates(self, request: Request, rng: Generator) -> Candidates | None:
        """Sample every level but the last, or return None if no level is tied."""
