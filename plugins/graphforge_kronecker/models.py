"""The settings and fitted state of kpgm and mkpgm."""

from __future__ import annotations

from collections.abc import Sequence
from typing import ClassVar, Literal

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import Candidates, Graph, InputError, Request, setting
from graphforge.toolkit import record, sample_plan
from graphforge_kronecker.features import FIVE
from graphforge_kronecker.initiator import expected_edges, levels_for, scaled
from graphforge_kronecker.sampling import Tied, Untied, planner
from graphforge_kronecker.smm import Simulation, line_search, tied_for_spread
from graphforge_kronecker.tilting import ShardProposal, WholeProposal

Fitter = Literal["mle", "moments", "smm"]
_FIT_HELP = "KronFit, Gleich and Owen's moments, or the simulated method of moments"


@attrs.frozen
class Kronecker:
    """Join u and v independently, with the product of one initiator entry for each base-b digit of u and v.

    Sampling is exact, not edge dropping. With b^K > n, the first n vertices are kept; and at every size the initiator
    is multiplied by the constant that gives the requested number of edges.
    """

    b: int = setting(2, "the initiator's size", low=2, high=8)
    fit_by: Fitter = setting("mle", _FIT_HELP, name="fit")
    moments: tuple[str, ...] = setting(FIVE, "for smm: any of the default five, or evaluators' names")
    initiator: tuple[tuple[float, ...], ...] | None = setting(None, "the initiator, in place of a fitted one")
    levels: int | None = setting(None, "with no input graph: K, for b^K vertices", low=1, high=30)
    distinct_edges: ClassVar[bool] = True

    def fit(self, graph: Graph, rng: Generator) -> FittedKronecker:
        return self.fit_population([graph], rng)

    def fit_population(self, graphs: Sequence[Graph], rng: Generator) -> FittedKronecker:
        typical = sorted(graphs, key=lambda graph: graph.n_nodes)[len(graphs) // 2]
        simulation = Simulation.of(graphs, self.moments, rng)
        levels = levels_for(simulation.request.n_nodes, len(self.initiator or range(self.b)))
        tied = self._tied(levels)
        initiator = self._initiator(typical, simulation, tied, rng)
        if len(graphs) > 1 and self._chooses_tying():
            tied = tied_for_spread(simulation, simulation.fitting(initiator))
            initiator = self._initiator(typical, simulation, tied, rng) if self.fit_by == "smm" else initiator
        record(initiator=initiator, levels=levels, untied=levels - tied)
        return FittedKronecker(initiator, tied)

    def specify(self, n_nodes: int | None, directed: bool) -> SpecifiedKronecker:
        if self.initiator is None or not (self.levels or n_nodes):
            raise InputError("with no input graph, give an initiator, and levels or a size")
        initiator = self._given(directed)
        n_nodes = len(initiator) ** self.levels if self.levels else n_nodes or 1
        tied = self._tied(levels_for(n_nodes, len(initiator)))
        return SpecifiedKronecker(initiator, tied, n_nodes, expected_edges(initiator, min(n_nodes, 2**62), directed))

    def _tied(self, levels: int) -> int:
        return 0

    def _chooses_tying(self) -> bool:
        return False

    def _given(self, directed: bool) -> np.ndarray:
        rows = self.initiator if self.initiator is not None else ()
        if len(rows) < 2 or any(len(row) != len(rows) or not all(0 <= p <= 1 for p in row) for row in rows):
            raise InputError(f"the initiator must be a square of probabilities, 2 by 2 or larger; got {rows}")
        initiator = np.array(rows, float)
        if not directed and not np.array_equal(initiator, initiator.T):
            raise InputError(f"an undirected graph needs a symmetric initiator; got {rows} (or ask for directed)")
        return initiator

    def _initiator(self, graph: Graph, simulation: Simulation, tied: int, rng: Generator) -> np.ndarray:
        if self.initiator is not None:
            return self._given(graph.directed)
        if self.fit_by == "smm":
            return line_search(simulation, self.b, tied)
        if self.fit_by == "mle":
            from graphforge_kronecker.kronfit import fit_likelihood

            return fit_likelihood(graph, self.b, rng)
        if self.b != 2:
            raise InputError(f"fit=moments has formulas only for b=2; got b={self.b}")
        from graphforge_kronecker.moments import fit_moments

        return fit_moments(graph)


@attrs.frozen
class MixedKronecker(Kronecker):
    """Sample a KPGM of a few levels; at each later, tied, level every edge tosses for its b² children.

    The marginals are KPGM's, with more clustering and variance. Sizes are handled as in kpgm, keeping the number of
    tied levels. Several inputs choose that number by their spread. For a single one the paper ties none, which is
    kpgm(fit=smm); here half are tied.
    """

    b: int = setting(3, "the initiator's size", low=2, high=8)
    fit_by: Fitter = setting("smm", _FIT_HELP, name="fit")
    untied: int | None = setting(None, "the paper's ℓ: the levels sampled as a plain KPGM", low=1)

    def _tied(self, levels: int) -> int:
        if self.untied is not None and self.untied > levels:
            raise InputError(f"untied={self.untied} is more than the {levels} levels that there are")
        return levels // 2 if self.untied is None else levels - self.untied

    def _chooses_tying(self) -> bool:
        return self.untied is None


@attrs.frozen(eq=False)
class FittedKronecker:
    initiator: np.ndarray
    tied: int

    def sample(self, request: Request, rng: Generator) -> np.ndarray:
        return sample_plan(self.plan(request, rng), rng)

    def plan(self, request: Request, rng: Generator) -> Tied | Untied:
        return planner(self._scaled(request), self.tied, request.n_nodes, request.directed)(rng)

    def candidates(self, request: Request, rng: Generator) -> Candidates | None:
        plan = self.plan(request, rng) if self.tied else None
        return plan.candidates(rng) if isinstance(plan, Tied) else None

    def propose(self, request: Request, rng: Generator) -> WholeProposal:
        return WholeProposal(self._scaled(request), request)

    def propose_families(self, request: Request, rng: Generator) -> ShardProposal:
        return ShardProposal(self._scaled(request), self.tied, request, rng)

    def _scaled(self, request: Request) -> np.ndarray:
        return scaled(self.initiator, request.n_nodes, request.n_edges, request.directed)


@attrs.frozen(eq=False)
class SpecifiedKronecker(FittedKronecker):
    n_nodes: int
    n_edges: float

    def draw_size(self, rng: Generator) -> tuple[int, float]:
        return self.n_nodes, self.n_edges
