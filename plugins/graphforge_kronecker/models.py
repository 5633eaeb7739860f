"""The settings of kpgm and mkpgm, and how they choose among the fitters."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import ClassVar, Literal

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import Graph, InputError, setting
from graphforge.toolkit import record, skeleton, warn
from graphforge_kronecker.direction import Direction
from graphforge_kronecker.features import FIVE, SEVEN
from graphforge_kronecker.fitted import FittedKronecker, SpecifiedKronecker, checked_initiator
from graphforge_kronecker.initiator import expected_edges, levels_for
from graphforge_kronecker.simulation import Candidate, Simulation
from graphforge_kronecker.smm import fit_simulated, report_error, tied_for_spread

Fitter = Literal["mle", "moments", "smm"]
_FIT_HELP = "mle is KronFit, moments is Gleich and Owen's method, and smm is the simulated method of moments"
_PAPERS_B, _SIZES_TRIED = 3, (2, 3, 4)
_REFINE = "add refiners, as in +match-degrees+connect"


@attrs.frozen
class Kronecker:
    """The Kronecker product graph model (KPGM): a heavy-tailed graph, described by a few numbers.

    Those are the *initiator*, a b × b matrix of probabilities. Vertices are numbered with K digits in base b, one for
    each *level*. Each pair is joined independently, with the product of the entries that its K pairs of digits pick.
    Samples have little clustering; `mkpgm` has more. Sampling is exact, unlike R-MAT's dropping of edges, is linear in
    the vertices and edges, and can be done in shards. Given an `initiator`, it needs no input graph.

    Departures from the paper:

    - Any number of vertices is allowed: the first n of the `b**K` are kept.
    - At every size, the initiator is multiplied by the constant that gives the edges asked for.
    - A directed graph is modelled with direction ignored, and its edges are then directed with the real reciprocity.
    - KronFit (`fit=mle`) maximises the likelihood in each round, in place of taking a gradient step.
    """

    b: int | None = setting(2, "the initiator's number of rows and of columns", low=2, high=8)
    fit_by: Fitter = setting("mle", _FIT_HELP, name="fit")
    moments: tuple[str, ...] = setting(FIVE, "the statistics that fit=smm matches: any of these, or evaluators' names")
    initiator: tuple[tuple[float, ...], ...] | None = setting(None, "the initiator's rows, in place of fitted ones")
    levels: int | None = setting(None, "with no input graph: the levels K, which give b^K vertices", low=1, high=30)
    keep_reciprocity: bool = setting(True, "false draws the two directions of a pair independently, as the papers do")
    distinct_edges: ClassVar[bool] = True
    read_only: ClassVar[bool] = True

    def fit(self, graph: Graph, rng: Generator) -> FittedKronecker:
        return self.fit_population([graph], rng)

    def fit_population(self, graphs: Sequence[Graph], rng: Generator) -> FittedKronecker:
        self._warn_unused("the input graph sets the size", "levels")
        direction = self._direction(list(graphs))
        modelled = [skeleton(graph) for graph in graphs] if direction else graphs
        steady = self._steady(len(graphs))
        simulation = Simulation.of(modelled, self.moments, each_sample=steady)
        best = self._choose(simulation, rng)
        if self.initiator is not None:
            self._warn_unused("the initiator is given", "fit_by", *self._overruled(len(self.initiator)))
        elif self.fit_by == "smm":
            report_error(simulation, best, self._advice(), rng)
        levels = levels_for(simulation.request.n_nodes, len(best.initiator))
        record(initiator=best.initiator, levels=levels, untied=levels - best.tied)
        return FittedKronecker(best.initiator, best.tied, steady=steady, direction=direction)

    def specify(self, n_nodes: int | None, directed: bool) -> SpecifiedKronecker:
        if self.initiator is None or not (self.levels or n_nodes):
            raise InputError("with no input graph, give an initiator, and levels or a size")
        initiator = checked_initiator(self.initiator, directed)
        self._warn_unused("there is no input graph", "fit_by", "moments", *self._overruled(len(initiator)))
        n_nodes = len(initiator) ** self.levels if self.levels else n_nodes or 1
        tied = self._usual_tying(levels_for(n_nodes, len(initiator)))
        n_edges = expected_edges(initiator, min(n_nodes, 2**62), directed)
        return SpecifiedKronecker(initiator, tied, n_nodes, n_edges, steady=self._steady(0))

    def _choose(self, simulation: Simulation, rng: Generator) -> Candidate:
        return self._best(simulation, {b: [0] for b in self._sizes()}, rng)

    def _usual_tying(self, levels: int) -> int:
        return 0

    def _steady(self, n_graphs: int) -> bool:
        return False

    def _advice(self) -> str:
        return f"try mkpgm, whose tying gives clustering, or {_REFINE}"

    def _sizes(self) -> Sequence[int]:
        """Return the values of b to choose among."""
        if self.initiator is not None:
            return [len(checked_initiator(self.initiator, directed=True))]
        if self.fit_by == "moments" and self.b not in (None, 2):
            raise InputError(f"fit=moments has formulas only for b=2; got b={self.b}")
        if self.b:
            return [self.b]
        return [2] if self.fit_by == "moments" else _SIZES_TRIED

    def _best(self, simulation: Simulation, tyings: Mapping[int, Sequence[int]], rng: Generator) -> Candidate:
        """Fit each b, with each of its numbers of tied levels, and return what has the nearest moments."""
        if self.initiator is None and self.fit_by == "smm":
            return fit_simulated(simulation, tyings, rng)
        initiators = {b: self._initiator(simulation.graphs, b, rng) for b in tyings}
        field = [Candidate(initiators[b], tied) for b in tyings for tied in tyings[b]]
        if len(field) == 1:
            self._warn_unused("nothing is chosen by simulated moments", "moments")
            return field[0]
        return simulation.ranked(field, simulation.affordable(10, least=3), rng)[0]

    def _initiator(self, graphs: Sequence[Graph], b: int, rng: Generator) -> np.ndarray:
        from graphforge_kronecker.kronfit import fit_likelihood
        from graphforge_kronecker.moments import fit_moments

        typical = sorted(graphs, key=lambda graph: graph.n_nodes)[len(graphs) // 2]
        if self.initiator is not None:
            return checked_initiator(self.initiator, typical.directed)
        return fit_likelihood(typical, b, rng) if self.fit_by == "mle" else fit_moments(typical)

    def _direction(self, graphs: list[Graph]) -> Direction | None:
        if not graphs[0].directed:
            self._warn_unused("the graph is undirected", "keep_reciprocity")
            return None
        if not self.keep_reciprocity:
            return None
        if self.initiator is not None:
            given = checked_initiator(self.initiator, directed=True)
            if not np.array_equal(given, given.T):
                warn("an asymmetric initiator sets the reciprocity itself; give a symmetric one to keep the real one")
                return None
        return Direction.of(graphs)

    def _overruled(self, size: int) -> list[str]:
        """Return the settings that an initiator of this size contradicts."""
        return [] if self.b == size else ["b"]

    def _warn_unused(self, reason: str, *names: str) -> None:
        for field in attrs.fields(type(self)):
            if field.name in names and getattr(self, field.name) != field.default:
                warn(f"the Kronecker setting {field.alias} has no effect, as {reason}")


@attrs.frozen
class MixedKronecker(Kronecker):
    """The mixed Kronecker product graph model (mKPGM): `kpgm` with more clustering, and more variance between samples.

    The first few levels are sampled as a plain `kpgm`, from a b × b matrix of probabilities, the *initiator*. Each
    later level is *tied* to the one before: every vertex splits into b, and every edge into b² possible ones, each kept
    with its entry of the initiator. Sampling is linear in the edges, and can be done in shards. Fitting is slower: the
    simulated method of moments draws hundreds of trial samples, in search of those with the real statistics.

    Sizes and direction depart from the paper as in `kpgm`, and a scaled sample keeps the number of tied levels. Also:

    - Several inputs choose that number by their spread in density, as in the paper. For one input the paper ties no
      level, which is `kpgm(b=3, fit=smm)`; here the best fit chooses it and b, and samples are held to the edges asked
      for.
    - The paper's five moments cannot tell hubs from even degrees, so `degree-deviation` and `transitivity` are added.
    - The search starts from the best of many random initiators, and ends with Gauss-Newton steps.
    """

    b: int | None = setting(
        None, "the initiator's rows; by default the best of 2 to 4, or 3 for several inputs", low=2, high=8
    )
    fit_by: Fitter = setting("smm", _FIT_HELP, name="fit")
    moments: tuple[str, ...] = setting(SEVEN, "the statistics that fit=smm matches: any of these, or evaluators' names")
    untied: int | None = setting(
        None, "the levels sampled as a plain kpgm, the paper's ℓ; by default it is fitted", low=1
    )
    variance: bool | None = setting(
        None, "let the number of edges vary as in the paper; by default true, unless the input is one graph"
    )

    def _choose(self, simulation: Simulation, rng: Generator) -> Candidate:
        sizes, n_graphs = self._sizes(), len(simulation.graphs)
        by_spread = n_graphs > 1 and not self._steady(n_graphs)
        if by_spread and len(sizes) > 1:
            sizes = [_PAPERS_B]
        levels = {b: levels_for(simulation.request.n_nodes, b) for b in sizes}
        if self.untied is not None:
            deep_enough = [b for b in sizes if levels[b] >= self.untied] or sizes[:1]
            return self._best(simulation, {b: [self._usual_tying(levels[b])] for b in deep_enough}, rng)
        if not by_spread:
            return self._best(simulation, {b: range(levels[b]) for b in sizes}, rng)
        [b] = sizes
        initiator = self._best(simulation, {b: [self._usual_tying(levels[b])]}, rng).initiator
        tied = tied_for_spread(simulation, initiator, rng)
        refit = self.fit_by == "smm" and self.initiator is None
        return self._best(simulation, {b: [tied]}, rng) if refit else Candidate(initiator, tied)

    def _usual_tying(self, levels: int) -> int:
        if self.untied is not None and self.untied > levels:
            raise InputError(f"untied={self.untied} is more than the {levels} levels that there are")
        return levels // 2 if self.untied is None else levels - self.untied

    def _steady(self, n_graphs: int) -> bool:
        return n_graphs == 1 if self.variance is None else not self.variance

    def _advice(self) -> str:
        given = [name for name in ("b", "untied") if getattr(self, name) is not None]
        return f"leave {' and '.join(given)} to the fit, or {_REFINE}" if given else f"try b=5, or {_REFINE}"
