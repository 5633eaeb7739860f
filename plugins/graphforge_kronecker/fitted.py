"""The fitted state of kpgm and mkpgm, and what it offers to correlators and to shards."""

from __future__ import annotations

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import Candidates, EdgePlan, FamilyProposal, InputError, Proposal, Request
from graphforge.toolkit import sample_plan
from graphforge_kronecker.acceptance import ShardProposal, WholeProposal
from graphforge_kronecker.direction import Direction, OrientedFamilies, OrientedPlan, OrientedProposal, Orienter
from graphforge_kronecker.initiator import scaled
from graphforge_kronecker.sampling import Tied, planner
from graphforge_kronecker.steady import Steady


def checked_initiator(rows: object, directed: bool) -> np.ndarray:
    """Return an initiator that a user gave or edited as an array, or raise an `InputError`."""
    shown = rows.tolist() if isinstance(rows, np.ndarray) else rows
    try:
        initiator = np.array(rows, float)
    except (TypeError, ValueError):
        initiator = np.empty(0)
    square = initiator.ndim == 2 and initiator.shape[0] == initiator.shape[1] >= 2
    if not square or not np.all((initiator >= 0) & (initiator <= 1)):
        raise InputError(f"the initiator must be a square of probabilities, 2 by 2 or larger; got {shown}")
    if not directed and not np.allclose(initiator, initiator.T, rtol=1e-9, atol=0):
        raise InputError(
            f"an undirected graph, or the skeleton of a directed one, needs a symmetric initiator; got {shown} "
            "(or ask for directed, with keep_reciprocity=false)"
        )
    return initiator


@attrs.frozen(eq=False)
class FittedKronecker:
    """A KPGM or mKPGM.

    Attributes
    ----------
    initiator
        Θ, a b × b array of probabilities. Each sample multiplies it by the constant that gives the edges asked for, so
        an edit changes the shape of the graph and not its density.
    tied
        The number of tied levels, K − ℓ. It stays the same at every size; 0 is a KPGM.
    steady
        Whether each sample is held to the edges asked for. If not, their number varies as in the papers.
    direction
        If set, Θ is symmetric and models the undirected skeleton, whose pairs are then directed.
    """

    initiator: np.ndarray
    tied: int
    steady: bool = attrs.field(default=False, kw_only=True)
    direction: Direction | None = attrs.field(default=None, kw_only=True)

    def sample(self, request: Request, rng: Generator) -> np.ndarray:
        return sample_plan(self.plan(request, rng), rng)

    def plan(self, request: Request, rng: Generator) -> EdgePlan:
        initiator, size, orienter = self._lay_out(request)
        plan: EdgePlan
        if self.steady:
            plan = Steady(initiator, self.tied, size).plan(rng)
        else:
            plan = planner(initiator, self.tied, size.n_nodes, size.directed)(rng)
        return OrientedPlan(plan, orienter) if orienter else plan

    def candidates(self, request: Request, rng: Generator) -> Candidates | None:
        if not self.tied and not self.steady:
            return None
        initiator, size, orienter = self._lay_out(request)
        found: Candidates | None
        if self.steady:
            found = Steady(initiator, self.tied, size).candidates(rng)
        else:
            plan = planner(initiator, self.tied, size.n_nodes, size.directed)(rng)
            found = plan.candidates(rng) if isinstance(plan, Tied) else None
        return orienter.candidates(found, rng) if orienter and found else found

    def propose(self, request: Request, rng: Generator) -> Proposal:
        initiator, size, orienter = self._lay_out(request)
        proposal = WholeProposal(initiator, size)
        return OrientedProposal(proposal, orienter) if orienter else proposal

    def propose_families(self, request: Request, rng: Generator) -> FamilyProposal:
        initiator, size, orienter = self._lay_out(request)
        proposal = ShardProposal(initiator, self.tied, size, rng, self.steady)
        return OrientedFamilies(proposal, orienter) if orienter else proposal

    def _lay_out(self, request: Request) -> tuple[np.ndarray, Request, Orienter | None]:
        """Return the scaled initiator, the size that it is to make, and what then directs the edges, if anything."""
        direction = self.direction if request.directed else None
        size = direction.undirected(request) if direction else request
        initiator = scaled(checked_initiator(self.initiator, size.directed), size.n_nodes, size.n_edges, size.directed)
        return initiator, size, Orienter(direction, initiator, request) if direction else None


@attrs.frozen(eq=False)
class SpecifiedKronecker(FittedKronecker):
    """A Kronecker model given by hand, with the size that its initiator gives: `n_nodes`, and `n_edges` on average."""

    n_nodes: int
    n_edges: float

    def draw_size(self, rng: Generator) -> tuple[int, float]:
        return self.n_nodes, self.n_edges
