"""The last steps of the simulated method of moments: Gauss-Newton, on a regression of the moments.

Near the optimum, two candidates differ by less than the noise in ten samples, so the line search stalls. A regression
on one sample each from many nearby initiators averages that noise away, and moves all the parameters at once.
"""

import numpy as np
from numpy.random import Generator

from graphforge_kronecker.simulation import Candidate, Simulation

# For each step, the deviation of the changes to ln θ.
SPREADS = (0.2, 0.2, 0.15, 0.1, 0.1, 0.05)
_PROBES, _PROBED_EDGES = 100, 1_500_000
# The longest steps tried, in deviations of the probes.
_REACHES = (1, 2, 4)


def polished(simulation: Simulation, start: Candidate, spread: float, rng: Generator) -> Candidate:
    """Take one step, if any improves on `start`."""
    b, directed = len(start.initiator), simulation.request.directed
    free = np.ones((b, b), bool) if directed else np.triu(np.ones((b, b), bool))

    def moved(step: np.ndarray) -> Candidate:
        changes = np.zeros((b, b))
        changes[free] = spread * step
        return simulation.varied(start, changes)

    count = max(min(_PROBES, round(_PROBED_EDGES / simulation.request.n_edges)), 2 * free.sum())
    steps, seeds = rng.standard_normal((count, free.sum())), rng.integers(2**63, size=count)
    gaps = simulation.each(lambda i: next(simulation.gaps(moved(steps[i]), 1, seeds[i])), range(count))
    slopes = np.linalg.lstsq(np.column_stack([np.ones(count), steps]), np.array(gaps))[0][1:].T
    here = simulation.median_gaps(start, rng)
    field = [start, *(moved(_damped_step(here, slopes, reach)) for reach in _REACHES)]
    return simulation.ranked(field, simulation.enough_to_judge(), rng)[0]


def _damped_step(gaps: np.ndarray, slopes: np.ndarray, reach: float) -> np.ndarray:
    """Return the Levenberg-Marquardt step of least damping that is no longer than `reach`."""
    for damping in np.geomspace(1e-5, 1e3, 40):
        step = -slopes.T @ np.linalg.lstsq(slopes @ slopes.T + damping * np.eye(len(gaps)), gaps)[0]
        if np.linalg.norm(step) <= reach:
            break
    return step
