"""A Kronecker model under a correlator's acceptance table: propose more edges, and keep each by its ends' labels."""

from __future__ import annotations

from functools import reduce

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import Acceptance, EdgePlan, Request
from graphforge.toolkit import kernel, pair_counts, sample_plan, stream, uniform
from graphforge_kronecker.initiator import expected_degrees, expected_edges, levels_for, probabilities
from graphforge_kronecker.sampling import Tied, Untied
from graphforge_kronecker.steady import MANY_EDGES, Steady

# The most edges proposed for each one in the sample: all at once, or piece by piece.
_MOST_PROPOSALS, _MOST_IN_PIECES = 25, 64
_PILOT_EDGES = 500_000
# A class pair's count in the pilot is shrunk toward chance by this many edges' worth.
_SHRINKAGE = 20
# The rarest class pairs are not favoured in full, if that saves proposals and costs no more than this share of edges.
_SPARED = 0.002


@attrs.frozen(eq=False)
class WholeProposal:
    """The `Proposal` of a KPGM that fits in memory."""

    initiator: np.ndarray
    request: Request

    def degrees(self) -> np.ndarray:
        return expected_degrees(self.initiator, self.request.n_nodes, self.request.directed)

    def sample(self, acceptance: Acceptance, rng: Generator) -> np.ndarray:
        """Propose enough for the most favoured class pair, and keep the requested number, each by its acceptance."""
        request, table = self.request, acceptance.table
        volumes = np.bincount(acceptance.classes, self.degrees(), len(table))
        mean = volumes @ table @ volumes / max(volumes.sum() ** 2, 1e-300)
        boost = min(1.2 * table.max() / max(mean, 1e-300), _MOST_PROPOSALS)
        levels = levels_for(request.n_nodes, len(self.initiator))
        edges = sample_plan(Untied(self.initiator, levels, request.n_nodes, request.directed, boost=boost), rng)
        favour = table[tuple(acceptance.classes[edges].T)]
        edges, favour = edges[favour > 0], favour[favour > 0]
        # A proposal that the boost made certain stands for more than one draw.
        favour *= np.maximum(1, boost * probabilities(self.initiator, levels, edges))
        count = round(request.n_edges)
        return edges[np.argpartition(rng.random(len(edges)) / favour, count)[:count]] if count < len(edges) else edges


class ShardProposal:
    """The `FamilyProposal` of a KPGM or mKPGM.

    A family is the vertices that descend from one vertex of the untied levels, and they share its labels. The table
    acts on those levels: a pair there is joined with probability min(1, p × factor). The tied levels then run
    unchanged, so the tying survives. A family's loop is thinned but never boosted, since more loops would mean more
    clustering.
    """

    def __init__(
        self, initiator: np.ndarray, tied: int, request: Request, rng: Generator, steady: bool = False
    ) -> None:
        self._steady = steady
        levels = levels_for(request.n_nodes, len(initiator))
        self._initiator, self._request, self._tied = initiator, request, min(tied, levels - 1)
        self._levels, self.family_size = levels - self._tied, len(initiator) ** self._tied
        self._families = -(-request.n_nodes // self.family_size)
        self._edges = expected_edges(initiator, self._families, request.directed)
        self._most = min(_MOST_IN_PIECES * max(initiator.sum() ** self._tied, 1), 1e4)
        self._seed = int(rng.integers(2**63))
        self._known: tuple[np.ndarray, np.ndarray, np.ndarray] | None = None

        boost = _PILOT_EDGES / max(self._edges, _PILOT_EDGES / self._most)
        self._pilot = sample_plan(Untied(initiator, self._levels, self._families, request.directed, boost=boost), rng)
        chances = probabilities(initiator, self._levels, self._pilot)
        self._stands_for = chances / np.minimum(1, boost * chances)
        # What each factor yields: less than itself, where it makes pairs certain.
        values, which = np.unique(chances.astype(np.float32), return_inverse=True)
        shares = np.bincount(which, self._stands_for) / self._stands_for.sum()
        self._factors = np.append(0, np.geomspace(1, self._most, 60))
        self._yields = np.array([shares @ np.minimum(factor, 1 / values) for factor in self._factors])

    def degrees(self) -> np.ndarray:
        return expected_degrees(self._initiator, self._families, self._request.directed)

    def expected_pairs(self, acceptance: Acceptance) -> np.ndarray:
        return self._pairs(acceptance.classes, self._scaled(acceptance))

    def plan(self, acceptance: Acceptance) -> EdgePlan:
        table, request = self._scaled(acceptance), self._request
        order = np.argsort(-table, axis=None)
        favoured = self._pairs(acceptance.classes, table).ravel()[order].cumsum()
        boost = max(table.ravel()[order[favoured.searchsorted(_SPARED * favoured[-1])]], 1)
        proposed = Untied(self._initiator, self._levels, self._families, request.directed, self._tied > 0, boost)
        top = _Thinned(proposed, self._initiator, self._levels, acceptance.classes, table, boost)
        if not self._tied:
            return top
        if self._steady and self._edges < MANY_EDGES:
            rng = np.random.default_rng(self._seed)
            return Steady(self._initiator, self._tied, request).plan_below(sample_plan(top, rng), rng)
        return Tied(top, self._initiator, self._tied, request.n_nodes, request.directed, self._seed)

    def _scaled(self, acceptance: Acceptance) -> np.ndarray:
        """Return the multiple of the table that keeps the number of edges."""
        classes, table = acceptance.classes, acceptance.table / acceptance.table.max()
        wanted, low, high = self._pairs(classes, np.ones(table.shape)).sum(), 0.0, 100.0
        for _ in range(24):
            middle = (low + high) / 2
            enough = self._pairs(classes, np.minimum(table * np.exp(middle), self._most)).sum() >= wanted
            low, high = (low, middle) if enough else (middle, high)
        return np.minimum(table * np.exp(high), self._most)

    def _pairs(self, classes: np.ndarray, table: np.ndarray) -> np.ndarray:
        if self._known is None or self._known[0] is not classes:
            self._known = classes, self._proposed_pairs(classes, len(table)), self._loops(classes, len(table))
        _, pairs, loops = self._known
        return pairs * np.interp(table, self._factors, self._yields) + np.diag(loops * table.diagonal().clip(max=1))

    def _proposed_pairs(self, classes: np.ndarray, n_classes: int) -> np.ndarray:
        seen = pair_counts(classes[self._pilot], n_classes, self._request.directed, self._stands_for)
        seen *= len(self._pilot) / seen.sum()
        chance = np.outer(seen.sum(axis=1), seen.sum(axis=0)) / seen.sum()
        pairs = chance * (seen + _SHRINKAGE) / (chance + _SHRINKAGE)
        return pairs * self._edges / pairs.sum()

    def _loops(self, classes: np.ndarray, n_classes: int) -> np.ndarray:
        """Return each class's expected loops, counted in ordinary edges that have as many descendants."""
        if not self._tied:
            return np.zeros(n_classes)
        chances = reduce(np.kron, [self._initiator.diagonal()] * self._levels)[: self._families]
        worth = 1 - (self._initiator.trace() / self._initiator.sum()) ** self._tied
        return np.bincount(classes, chances, n_classes) * worth / (1 if self._request.directed else 2)


@attrs.frozen(eq=False)
class _Thinned:
    """The `EdgePlan` of the proposals that are accepted."""

    proposed: Untied
    initiator: np.ndarray
    levels: int
    classes: np.ndarray
    table: np.ndarray
    boost: float

    @property
    def n_pieces(self) -> int:
        return self.proposed.n_pieces

    @property
    def piece_edges(self) -> float:
        return self.proposed.piece_edges / self.boost

    def piece(self, index: int, rng: Generator) -> np.ndarray:
        edges = self.proposed.piece(index, rng)
        ends, boost = self.classes.take(edges), float(self.boost)
        return edges[: _thin(edges, ends, self.initiator, self.levels, self.table, boost, stream(rng))].copy()


@kernel
def _thin(
    edges: np.ndarray,
    ends: np.ndarray,
    initiator: np.ndarray,
    levels: int,
    table: np.ndarray,
    boost: float,
    state: np.ndarray,
) -> int:
    """Keep each edge with probability min(1, p × factor) / min(1, p × boost), and return how many remain."""
    count, b = 0, np.uint32(len(initiator))
    for edge in range(len(edges)):
        u, v, excess = np.uint32(edges[edge, 0]), np.uint32(edges[edge, 1]), boost
        factor = min(table[ends[edge, 0], ends[edge, 1]], 1.0 if u == v else boost)
        for _ in range(levels):
            excess *= initiator[u % b, v % b]
            if excess <= 1:  # It can only fall further.
                break
            u, v = np.uint32(u // b), np.uint32(v // b)
        edges[count, 0], edges[count, 1] = edges[edge, 0], edges[edge, 1]
        count += int(uniform(state) * boost < factor * max(excess, 1.0))
    return count
