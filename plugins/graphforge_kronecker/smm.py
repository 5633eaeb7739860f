"""The simulated method of moments (Moreno, Neville and Kirshner 2013, Algorithms 1 and 2).

Departures: every candidate is rescaled to the real edge count on the real number of vertices; all candidates share
their random numbers; a candidate that is far worse on its first samples gets no more; large graphs get fewer samples;
a round makes at most two passes over the pairs of parameters; and a close fit is polished with up to 50 samples.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property, partial
from itertools import combinations, cycle, islice
from typing import Any

import attrs
import numpy as np

from graphforge import Graph, Request
from graphforge.toolkit import map_threads, progress, record, sample_plan
from graphforge_kronecker.features import features
from graphforge_kronecker.initiator import levels_for, scaled
from graphforge_kronecker.sampling import planner

_STEP, _ROUNDS, _SAMPLES = 0.15, 9, 10
# Passes over the pairs of parameters in one round, and edges simulated for one candidate.
_PASSES, _EDGES_PER_CANDIDATE = 2, 200_000
_GOOD_ENOUGH, _CONVERGED, _POLISHING_SAMPLES = 1e-3, 0.05, 50
# On smaller graphs the time goes to Python, and threads only get in each other's way.
_THREADED_EDGES = 2000


@attrs.frozen(eq=False, slots=False)
class Simulation:
    """The median moments of real graphs, and samples of their size to hold against them."""

    graphs: Sequence[Graph]
    request: Request
    names: Sequence[str]
    seed: int

    @classmethod
    def of(cls, graphs: Sequence[Graph], names: Sequence[str], rng: np.random.Generator) -> "Simulation":
        n_nodes, n_edges = np.median([(graph.n_nodes, graph.n_edges) for graph in graphs], axis=0)
        return cls(graphs, Request(round(n_nodes), float(n_edges), graphs[0].directed), names, int(rng.integers(2**63)))

    @cached_property
    def target(self) -> np.ndarray:
        return np.median([features(graph, self.names, 1000) for graph in self.graphs], axis=0)

    def fitting(self, initiator: np.ndarray) -> np.ndarray:
        return scaled(initiator, self.request.n_nodes, self.request.n_edges, self.request.directed)

    def draws(self, initiator: np.ndarray, tied: int, count: int) -> Iterator[Graph]:
        """Yield samples from the same random numbers, whatever the initiator."""
        n_nodes, directed = self.request.n_nodes, self.request.directed
        plan = planner(initiator, tied, n_nodes, directed)
        for rng in (np.random.default_rng([self.seed, number]) for number in range(count)):
            yield Graph(n_nodes, sample_plan(plan(rng), rng), directed)

    def errors(self, initiator: np.ndarray, tied: int, count: int, best: Sequence[float] = ()) -> list[float]:
        """Return Σ((F* − F) / F*)² over the median moments of the first 1, 2, ... `count` samples.

        They end early, in infinity, as soon as the `best` candidate's are clearly better.
        """
        rows, errors = [], list[float]()
        for done, graph in enumerate(self.draws(self.fitting(initiator), tied, count), 1):
            rows.append(features(graph, self.names))
            gaps = (np.median(rows, axis=0) - self.target) / np.where(self.target == 0, 1, self.target)
            errors.append(float(gaps @ gaps))
            if (
                best
                and errors[-1] > max(best[done - 1], best[-1]) * (1 + 0.5 / done) + 10 / self.request.n_edges / done
            ):
                return [np.inf]
        return errors


def line_search(simulation: Simulation, b: int, tied: int) -> np.ndarray:
    """Move one parameter up and another down by −3δ..3δ, keeping ΣΘ; accept improvements; halve δ each round."""
    directed = simulation.request.directed
    units = []
    for i, j in np.ndindex(b, b):
        if directed or i <= j:
            unit = np.zeros((b, b))
            unit[i, j] = 1
            units.append(unit if directed else (unit + unit.T) / 2)
    moves = [up - down for up, down in combinations(units, 2)]
    each: Callable[..., Iterable[Any]] = map_threads if simulation.request.n_edges > _THREADED_EDGES else map
    affordable, trace = _EDGES_PER_CANDIDATE / simulation.request.n_edges, list[float]()

    def search(initiator: np.ndarray, steps: np.ndarray, count: int) -> np.ndarray:
        best = simulation.errors(initiator, tied, count)
        trace.append(best[-1])
        with progress("simulated method of moments", len(steps)) as advance:
            for step in steps:
                unchanged = 0
                for move in islice(cycle(moves), _PASSES * len(moves)):
                    if unchanged == len(moves) or best[-1] < _GOOD_ENOUGH:
                        break
                    trials = [initiator + k * step * move for k in (-3, -2, -1, 1, 2, 3)]
                    trials = [trial for trial in trials if 0 <= trial.min() <= trial.max() <= 1]
                    found = list(each(partial(simulation.errors, tied=tied, count=count, best=best), trials))
                    unchanged += 1
                    for trial, errors in zip(trials, found, strict=True):
                        if errors[-1] < best[-1]:
                            initiator, best, unchanged = trial, errors, 0
                            trace.append(best[-1])
                advance(1)
        return initiator

    steps = _STEP / 2.0 ** np.arange(_ROUNDS)
    initiator = search(simulation.fitting(np.full((b, b), 0.5)), steps, int(np.clip(affordable, 2, _SAMPLES)))
    # Once the fit is this close, what is left is mostly the luck of so few samples.
    if trace[-1] < _CONVERGED and affordable > _SAMPLES:
        initiator = search(initiator, steps[2:6], int(min(2 * affordable, _POLISHING_SAMPLES)))
    record(converged=trace[-1] < _CONVERGED, error=trace[-1], trace=trace)
    return simulation.fitting(initiator)


def tied_for_spread(simulation: Simulation, initiator: np.ndarray) -> int:
    """Return the number of tied levels whose relative spread of edges per vertex is nearest the population's."""

    def spread(values: Sequence[float]) -> float:
        return float(np.log(np.std(values) / (np.mean(values) + 1e-9) + 1e-9))

    real = spread([graph.n_edges / graph.n_nodes for graph in simulation.graphs])
    options = range(levels_for(simulation.request.n_nodes, len(initiator)))
    made = [spread([graph.n_edges for graph in simulation.draws(initiator, tied, 40)]) for tied in options]
    return int(np.abs(np.array(made) - real).argmin())
