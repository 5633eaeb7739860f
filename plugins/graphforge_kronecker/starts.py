"""Where the line search starts, and with how many tied levels.

The error has many local minima, and from the paper's flat initiator the line search ends in the nearest. So a pool of
random initiators is bred first: each generation keeps its best few, and adds variations of them.
"""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from graphforge_kronecker.simulation import Candidate, Simulation

# The samples that the first generation may cost, and each later one.
_FIRST_POOL, _POOL = 120, 48
_PARENTS = 4
# For each generation, the deviation of the changes to ln θ.
_SPREADS = np.geomspace(0.7, 0.15, 10)
# Graphs with more edges get smaller pools, down to a sixth.
_FULL_POOL_EDGES = 20_000


def bred_start(simulation: Simulation, b: int, tyings: Sequence[int], rng: Generator) -> Candidate:
    """Return a good b × b initiator, with the best of `tyings` as its number of tied levels."""
    share = np.clip(_FULL_POOL_EDGES / simulation.request.n_edges, 1 / 6, 1) / simulation.enough_to_screen()

    def variation(parents: Sequence[Candidate], spread: float) -> Candidate:
        parent, other = (parents[i] for i in rng.integers(len(parents), size=2))
        tied = rng.choice([parent.tied, other.tied, rng.choice(tyings)], p=[0.6, 0.2, 0.2])
        return simulation.varied(Candidate(parent.initiator, int(tied)), spread * rng.standard_normal((b, b)))

    pool = [simulation.candidate(np.full((b, b), 0.5), tyings[len(tyings) // 2])]
    pool += [
        simulation.candidate(_random_entries(b, rng), tyings[i % len(tyings)])
        for i in range(round(share * _FIRST_POOL))
    ]
    for spread in _SPREADS:
        parents = simulation.ranked(pool, simulation.enough_to_screen(), rng)[:_PARENTS]
        pool = parents + [variation(parents, spread) for _ in range(round(share * _POOL))]
    finalists = simulation.ranked(pool, simulation.enough_to_screen(), rng)[:_PARENTS]
    return simulation.ranked(finalists, simulation.affordable(10, least=3), rng)[0]


def _random_entries(b: int, rng: Generator) -> np.ndarray:
    """Return anything from communities, with a strong diagonal, to a core with a periphery."""
    entries = 0.01 + rng.random((b, b)) ** rng.uniform(1, 4)
    np.fill_diagonal(entries, rng.random(b) ** rng.uniform(0, 1))
    return entries
