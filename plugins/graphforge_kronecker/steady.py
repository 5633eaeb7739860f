"""An mKPGM held to the requested number of edges.

In the published model an edge of an early level has hundreds of descendants, so the luck of a few tosses decides the
size of the sample. Here each level is tossed for as published, and then corrected: likely losers are added, or unlikely
winners dropped, until the level's expected descendants are the edges asked for. That is close to conditioning the model
on its size, and costs O(m).
"""

from __future__ import annotations

from functools import cached_property

import numpy as np
from numpy.random import Generator
from scipy.optimize import brentq
from scipy.special import expit, logit

from graphforge import Candidates, Request
from graphforge.toolkit import below, kernel, sample_plan, stream, uniform
from graphforge_kronecker.initiator import descendants, levels_for, power, probabilities
from graphforge_kronecker.sampling import Drawn, Tied, Untied, descend

# After a level with this many edges, chance moves the total by about half a percent, and nothing more is corrected.
MANY_EDGES = 40_000
# Up to this many vertices, listing every pair of the untied levels is quicker than planning them.
_LISTED_VERTICES = 200
# After this many attempts for each toss, even a certain one can be overturned, so that the correction ends.
_PATIENCE = 30
# With no tied level, a correlator has this many candidates to choose from for each edge: fewer in a large sample.
_CANDIDATES_PER_EDGE, _MOST_CANDIDATES = (4, 10), 4_000_000


class Steady:
    """Plans samples of one size. The initiator must already give that size in expectation."""

    def __init__(self, initiator: np.ndarray, tied: int, request: Request) -> None:
        levels = levels_for(request.n_nodes, len(initiator))
        self._initiator, self._request, self._tied = initiator, request, min(tied, levels - 1)
        self._untied, self._possible = levels - self._tied, (initiator > 0).astype(float)
        self._expected = descendants(initiator, request.n_nodes, request.directed)
        self._most = descendants(self._possible, request.n_nodes, request.directed)
        self._plans: dict[float, Untied] = {}

    def plan(self, rng: Generator, leave: int = 0) -> Tied | Untied | Drawn:
        """Draw the early levels, and return the plan of the rest: at least the last `leave` levels."""
        if self._top_edges > MANY_EDGES:
            return self._rest(self._top_plan(1), self._tied, rng)
        # Eight standard deviations of edges to spare.
        cells, chances = self._top(1 + 8 / max(self._top_edges, 1) ** 0.5, rng)
        return self.plan_below(self._corrected(cells, chances, self._tied, stream(rng)), rng, leave)

    def plan_below(self, edges: np.ndarray, rng: Generator, leave: int = 0) -> Tied | Untied | Drawn:
        """Do the same, given the edges of the untied levels."""
        b, to_come, state = len(self._initiator), self._tied, stream(rng)
        while to_come > leave and len(edges) < MANY_EDGES:
            to_come -= 1
            cells = descend(edges, self._possible, self._vertices(to_come), self._request.directed, to_come > 0, state)
            edges = self._corrected(cells, self._initiator[cells[:, 0] % b, cells[:, 1] % b], to_come, state)
        return self._rest(Drawn(edges), to_come, rng)

    def candidates(self, rng: Generator) -> Candidates:
        """Return the last level's tosses, with their odds scaled so that the probabilities sum to the edges wanted."""
        plan, wanted = self.plan(rng, leave=1) if self._tied else None, self._request.n_edges
        spare = float(np.clip(_MOST_CANDIDATES / max(wanted, 1), *_CANDIDATES_PER_EDGE))
        found = plan.candidates(rng) if isinstance(plan, Tied) else Candidates(*self._top(spare, rng))
        if not 0 < wanted < len(found.edges):
            return Candidates(found.edges, np.full(len(found.edges), float(wanted > 0)))
        values, which, counts = np.unique(found.probabilities, return_inverse=True, return_counts=True)
        log_odds = logit(values.clip(1e-9, 1 - 1e-3))
        shift = brentq(lambda shift: counts @ expit(log_odds + shift) - wanted, -800, 800)
        return Candidates(found.edges, expit(log_odds + shift)[which])

    def _vertices(self, to_come: int) -> int:
        return -(-self._request.n_nodes // len(self._initiator) ** to_come)

    def _rest(self, top: Untied | Drawn, to_come: int, rng: Generator) -> Tied | Untied | Drawn:
        if not to_come:
            return top
        request = self._request
        return Tied(top, self._initiator, to_come, request.n_nodes, request.directed, int(rng.integers(2**63)))

    def _corrected(self, cells: np.ndarray, chances: np.ndarray, to_come: int, state: np.ndarray) -> np.ndarray:
        last, wanted = self._vertices(to_come) - 1, round(self._request.n_edges)
        return _toss_and_correct(cells, chances, self._expected[to_come], self._most[to_come], last, wanted, state)

    @cached_property
    def _top_edges(self) -> float:
        return self._request.n_edges / max(self._initiator.sum() ** self._tied, 1e-300)

    def _top_plan(self, boost: float) -> Untied:
        if boost not in self._plans:
            size, directed = self._vertices(self._tied), self._request.directed
            self._plans[boost] = Untied(self._initiator, self._untied, size, directed, self._tied > 0, boost)
        return self._plans[boost]

    def _top(self, boost: float, rng: Generator) -> tuple[np.ndarray, np.ndarray]:
        """Return tosses for the untied levels: all, or those that win at `boost` times their chance."""
        if self._vertices(self._tied) <= _LISTED_VERTICES:
            return self._listed_top
        cells = sample_plan(self._top_plan(boost), rng)
        return cells, np.maximum(probabilities(self._initiator, self._untied, cells), 1 / boost)

    @cached_property
    def _listed_top(self) -> tuple[np.ndarray, np.ndarray]:
        size = self._vertices(self._tied)
        chances = power(self._initiator, self._untied)[:size, :size]
        chances = chances if self._request.directed else np.triu(chances)
        if not self._tied:
            np.fill_diagonal(chances, 0)
        return np.ascontiguousarray(np.argwhere(chances > 0), np.int32), chances[chances > 0]


@kernel
def _toss_and_correct(
    cells: np.ndarray,
    chances: np.ndarray,
    expected: np.ndarray,
    most: np.ndarray,
    last: int,
    wanted: int,
    state: np.ndarray,
) -> np.ndarray:
    """Return cells whose `expected` descendants are about `wanted`, and whose `most` are no fewer."""

    def under(table: np.ndarray, cell: int) -> float:
        u, v = cells[cell, 0], cells[cell, 1]
        return table[int(u == v), int(u == last), int(v == last)]

    kept, count, total, room, largest = np.empty(len(cells), np.bool_), 0, 0.0, 0.0, 0.0
    for cell in range(len(cells)):
        kept[cell] = uniform(state) < chances[cell]
        count += kept[cell]
        total += kept[cell] * under(expected, cell)
        room += kept[cell] * under(most, cell)
        largest = max(largest, under(expected, cell))
    for attempt in range(2 * _PATIENCE * len(cells)):
        if (abs(total - wanted) <= largest / 2 and room >= wanted) or (count == len(cells) and total <= wanted):
            break
        cell = below(state, len(cells))
        if kept[cell]:
            helps = total - wanted > under(expected, cell) / 2 and room - under(most, cell) >= wanted
            rate, sign = 1 - chances[cell], -1
        else:
            helps = wanted - total > under(expected, cell) / 2 or room < wanted
            rate, sign = chances[cell], 1
        if helps and (uniform(state) < rate or attempt > _PATIENCE * len(cells)):
            kept[cell] = not kept[cell]
            count += sign
            total += sign * under(expected, cell)
            room += sign * under(most, cell)
    return cells[kept]
