"""The simulated method of moments (Moreno, Neville and Kirshner 2013, Algorithm 2), and the choice of b and ℓ.

Departures: the search starts from a bred initiator, not the flat one, so it skips the paper's first and longest step;
it makes one pass over the pairs of parameters in a round, and two rounds, past which δ is lost in the noise and
`polish` takes over; and large graphs get fewer samples.
"""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import combinations, cycle, islice

import attrs
import numpy as np
from numpy.random import Generator

from graphforge.toolkit import progress, record, sample_plan, warn
from graphforge_kronecker.initiator import levels_for
from graphforge_kronecker.polish import SPREADS, polished
from graphforge_kronecker.sampling import planner
from graphforge_kronecker.simulation import Candidate, Simulation
from graphforge_kronecker.starts import bred_start

# Each round's δ, and its most samples for one candidate.
_ROUNDS = ((0.15 / 2, 3), (0.15 / 4, 5))
_LEAST_STARTS, _SPREAD_SAMPLES = 2, 40
_GOOD_ENOUGH, _CONVERGED = 1e-3, 0.05


def fit_simulated(simulation: Simulation, tyings: Mapping[int, Sequence[int]], rng: Generator) -> Candidate:
    """Return the initiator and tying of least error. `tyings` has, for each b to try, the numbers of tied levels."""
    sizes = list(islice(cycle(tyings), max(len(tyings), _LEAST_STARTS)))
    with progress("simulated method of moments", len(sizes) + len(_ROUNDS) + len(SPREADS)) as advance:
        starts = []
        for b in sizes:
            starts.append(bred_start(simulation, b, tyings[b], rng))
            advance(1)
        best = simulation.ranked(starts, simulation.enough_to_judge(), rng)[0]
        for step, samples in _ROUNDS:
            found = _line_search(simulation, best, step, simulation.affordable(samples), rng)
            # On so few samples, luck alone can win a round.
            best = simulation.ranked([best, found], simulation.enough_to_judge(), rng)[0]
            advance(1)
        # The fit ends on the paper's objective, which by now cannot lead far.
        by_median = attrs.evolve(simulation, each_sample=False)
        for number, spread in enumerate(SPREADS):
            best = polished(simulation if number < len(SPREADS) / 2 else by_median, best, spread, rng)
            advance(1)
    return Candidate(simulation.scaled(best.initiator), best.tied)


def report_error(simulation: Simulation, fit: Candidate, advice: str, rng: Generator) -> None:
    """Record the paper's error on fresh samples, which the search cannot have favoured, and warn if it is large."""
    gaps = simulation.median_gaps(fit, rng)
    error = float(gaps @ gaps)
    record(converged=error < _CONVERGED, error=error)
    if error >= _CONVERGED:
        warn(f"the simulated moments did not converge (error {error:.2f}): {simulation.worst_moment(gaps)}; {advice}")


def tied_for_spread(simulation: Simulation, initiator: np.ndarray, rng: Generator) -> int:
    """Return the number of tied levels whose relative spread of edges per vertex is nearest the population's."""
    request, initiator = simulation.request, simulation.scaled(initiator)

    def log_spread(values: Sequence[float]) -> float:
        return float(np.log(np.std(values) / (np.mean(values) + 1e-9) + 1e-9))

    def made(tied: int) -> float:
        plan = planner(initiator, tied, request.n_nodes, request.directed)
        return log_spread([len(sample_plan(plan(rng), rng)) for _ in range(_SPREAD_SAMPLES)])

    real = log_spread([graph.n_edges / graph.n_nodes for graph in simulation.graphs])
    return min(range(levels_for(request.n_nodes, len(initiator))), key=lambda tied: abs(made(tied) - real))


def _line_search(simulation: Simulation, best: Candidate, step: float, count: int, rng: Generator) -> Candidate:
    """Make one round: move each pair of parameters apart by −3δ..3δ, keeping ΣΘ, and accept each improvement."""
    errors = partial(simulation.errors, count=count, seed=int(rng.integers(2**63)))
    least = errors(best)
    for move in _moves(len(best.initiator), simulation.request.directed):
        if least[-1] < _GOOD_ENOUGH:
            break
        moved = [best.initiator + k * step * move for k in (-3, -2, -1, 1, 2, 3)]
        trials = [
            Candidate(initiator, best.tied) for initiator in moved if 0 <= initiator.min() <= initiator.max() <= 1
        ]
        for trial, found in zip(trials, simulation.each(partial(errors, rival=least), trials), strict=True):
            if found[-1] < least[-1]:
                best, least = trial, found
    return best


def _moves(b: int, directed: bool) -> list[np.ndarray]:
    """Return, for each pair of parameters, the change that raises one by 1 and lowers the other."""
    units = []
    for i, j in np.ndindex(b, b):
        if directed or i <= j:
            unit = np.zeros((b, b))
            unit[i, j] = 1
            units.append(unit if directed else (unit + unit.T) / 2)
    return [up - down for up, down in combinations(units, 2)]
