"""The Attributed Graph Model's sampling (Algorithm 2), over whatever the proposer offers."""

from __future__ import annotations

from typing import Any, ClassVar

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import (
    Acceptance,
    Accepting,
    AcceptingByFamily,
    Candidates,
    EdgePlan,
    FamilyProposal,
    Graph,
    Hierarchical,
    Label,
    PredictableProposal,
    Proposal,
    Request,
    Structure,
    setting,
)
from graphforge.toolkit import PIECE_EDGES, apportion, record, sample_plan, warn
from graphforge_agm.arrange import arrange, report_mixing
from graphforge_agm.mixing import Mixing
from graphforge_agm.rewire import rewire

_EXACT_ROUNDS, _SAMPLED_ROUNDS = 40, 8
_TOLERANCE = 0.003
# Smaller samples have too few families to hold the labels' mixing: this many edges, or ten times as many if families
# have more than one vertex. They are drawn whole, even for shards.
_FAMILY_EDGES = 200_000


@attrs.frozen
class AttributedGraphModel:
    """Accept each proposed edge according to its ends' labels, so that labels mix as in the real graph.

    Over a proposer that samples under an acceptance table, this is the paper's method with its iterated update, though
    no proposal is rejected blindly. Over a hierarchical one, labels are arranged first and the acceptance applies to
    the last level, which keeps the tying; in a sample of millions of edges it applies to the untied levels instead, and
    vertices inherit their labels. Over any other, labels are arranged on a finished graph. A gap above 2% of the edges,
    or above chance, is then closed by degree-preserving swaps, and the number of edges moved is recorded.

    The paper draws labels independently of degree, which bends the degrees when one label's vertices have more edges
    than another's. Here they are dealt by rank in degree, unless by_degree is false.
    """

    by_degree: bool = setting(True, "keep the tie between labels and degree; false draws labels as the paper does")
    distinct_edges: ClassVar[bool] = True

    def fit(self, graph: Graph, rng: Generator) -> FittedAttributed:
        return FittedAttributed(Mixing.of(graph), self.by_degree)


@attrs.frozen
class FittedAttributed:
    mixing: Mixing
    by_degree: bool

    def sample(self, structure: Structure, rng: Generator) -> Graph:
        proposer, request, mixing = structure.proposer, structure.request, self.mixing
        if (families := _families(structure, rng)) is not None:
            record(method="families")
            acceptance = self._solve(families, self._deal(families, rng))
            edges, classes = sample_plan(families.plan(acceptance), rng), _inherited(acceptance, families, request)
        elif isinstance(proposer, Hierarchical) and (candidates := proposer.candidates(request, rng)) is not None:
            record(method="last level")
            edges, classes = self._choose(candidates, request, rng)
        elif isinstance(proposer, Accepting) and (proposal := proposer.propose(request, rng)) is not None:
            record(method="acceptance")
            edges, classes = self._accept(proposal, request, rng)
        else:
            record(method="swaps")
            drawn = structure.draw(rng)
            edges, classes = drawn.edges, arrange(drawn, mixing, rng)
        counts = mixing.count(edges, classes, request.directed)
        if self._is_off(counts, request.directed) or counts[mixing.banned()].any():
            edges = rewire(np.asarray(edges, np.int32), classes, mixing, request.directed, rng)
            report_mixing(mixing, edges, classes, request.directed, "these degrees leave no room for the rest")
        else:
            record(mixing_error=mixing.distance(counts), edges_moved=0)
        return Graph(request.n_nodes, edges, request.directed, mixing.classes.labels(classes))

    def plan(self, structure: Structure, rng: Generator) -> tuple[dict[str, Label], EdgePlan] | None:
        proposer, request, mixing = structure.proposer, structure.request, self.mixing
        proposal: Any = _families(structure, rng)
        if proposal is None and isinstance(proposer, AcceptingByFamily):
            graph = self.sample(structure, rng)
            return dict(graph.label_columns), _Slices(graph.edges)
        if proposal is None and isinstance(proposer, Accepting):
            proposal = proposer.propose(request, rng)
        if not isinstance(proposal, PredictableProposal):
            return None
        acceptance = self._solve(proposal, self._deal(proposal, rng))
        expected, family = proposal.expected_pairs(acceptance), getattr(proposal, "family_size", 1)
        # An edge between families stands for many, so their number is what limits the precision.
        error = mixing.distance(expected) + (mixing.noise(expected.sum(), request.directed) if family > 1 else 0)
        if error > 0.03:
            warn(
                f"the labels will mix unlike the real ones: about {error:.0%} of the edges are in the wrong label pair"
            )
        return mixing.classes.labels(_inherited(acceptance, proposal, request)), proposal.plan(acceptance)

    def _is_off(self, counts: np.ndarray, directed: bool) -> bool:
        return self.mixing.distance(counts) > _TOLERANCE + self.mixing.slack(counts.sum(), directed)

    def _deal(self, proposal: Any, rng: Generator) -> np.ndarray:
        degrees, counts = proposal.degrees(), self.mixing.classes.counts
        if self.by_degree:
            return self.mixing.deal(degrees, rng)
        return rng.choice(len(counts), len(degrees), p=counts / counts.sum()).astype(np.int32)

    def _first_table(self) -> np.ndarray:
        """Return the paper's ratio R, for a proposer that pairs classes by chance."""
        shares = self.mixing.shares
        return shares / np.outer(shares.sum(axis=1), shares.sum(axis=0)).clip(min=1e-300)

    def _updated(self, table: np.ndarray, counts: np.ndarray, damping: float) -> np.ndarray:
        """Return A × α, the paper's update; `damping` edges keep a sparse cell's noise from swinging it."""
        ratio = (self.mixing.shares * counts.sum() + damping) / (counts + damping)
        table = table * ratio.clip(0.1, 10)
        return table / table.max()

    def _solve(self, proposal: PredictableProposal, classes: np.ndarray) -> Acceptance:
        table = self._first_table()
        for _ in range(_EXACT_ROUNDS if len(table) < 100 else _SAMPLED_ROUNDS):
            counts = proposal.expected_pairs(Acceptance(classes, table))
            if self.mixing.distance(counts) < _TOLERANCE / 10:
                break
            table = self._updated(table, counts, 1e-9)
        return Acceptance(classes, table)

    def _accept(self, proposal: Proposal, request: Request, rng: Generator) -> tuple[np.ndarray, np.ndarray]:
        classes = self._deal(proposal, rng)
        if isinstance(proposal, PredictableProposal):
            table = self._solve(proposal, classes).table
            edges = proposal.sample(Acceptance(classes, table), rng)
        else:
            table = self._first_table()
            for _ in range(_SAMPLED_ROUNDS):
                edges = proposal.sample(Acceptance(classes, table), rng)
                counts = self.mixing.count(edges, classes, request.directed)
                if self.mixing.distance(counts) <= _TOLERANCE + self.mixing.noise(len(edges), request.directed):
                    break
                table = self._updated(table, counts, 3)
        # The share of proposals that the paper's loop would have accepted.
        record(acceptance_rate=self.mixing.shares.sum(axis=1) @ table @ self.mixing.shares.sum(axis=0) / table.max())
        return edges, classes

    def _choose(self, candidates: Candidates, request: Request, rng: Generator) -> tuple[np.ndarray, np.ndarray]:
        """Arrange labels on one draw of the last level, then move each class pair's threshold to its real share."""
        luck = rng.random(len(candidates.edges)) / np.maximum(candidates.probabilities, 1e-300)
        drawn = Graph(request.n_nodes, candidates.edges[luck < 1], request.directed)
        classes = arrange(drawn, self.mixing, rng)
        ends, shares = classes[candidates.edges].astype(np.int64), self.mixing.shares
        if not request.directed:
            ends, shares = np.sort(ends, axis=1), np.triu(shares + shares.T) - np.diag(shares.diagonal())
        cells = ends[:, 0] * len(shares) + ends[:, 1]
        order = np.lexsort((luck, cells))
        rank = np.empty(len(cells))
        rank[order] = np.arange(len(cells)) - cells[order].searchsorted(cells[order])
        # A pair that runs out of candidates leaves its places to the others, so the edge count stands.
        quota = apportion(shares.ravel(), drawn.n_edges, rng)[cells]
        chosen = np.argsort(np.where(rank < quota, -1, luck), kind="stable")[: drawn.n_edges]
        return candidates.edges[chosen], classes


def _families(structure: Structure, rng: Generator) -> FamilyProposal | None:
    """Return the proposer's families, if it has them and the sample is large enough to use them."""
    proposer, request = structure.proposer, structure.request
    if not isinstance(proposer, AcceptingByFamily) or request.n_edges <= _FAMILY_EDGES:
        return None
    proposal = proposer.propose_families(request, rng)
    return proposal if proposal.family_size == 1 or request.n_edges > 10 * _FAMILY_EDGES else None


def _inherited(acceptance: Acceptance, proposal: Any, request: Request) -> np.ndarray:
    """Return each vertex's class, which is its family's."""
    size = getattr(proposal, "family_size", 1)
    return acceptance.classes if size == 1 else np.repeat(acceptance.classes, size)[: request.n_nodes]


@attrs.frozen(eq=False)
class _Slices:
    """The `EdgePlan` of edges already drawn."""

    edges: np.ndarray

    @property
    def n_pieces(self) -> int:
        return -(-len(self.edges) // PIECE_EDGES)

    def piece(self, index: int, rng: Generator) -> np.ndarray:
        return self.edges[index * PIECE_EDGES : (index + 1) * PIECE_EDGES]
