"""The Attributed Graph Model: its settings, and which of four methods serves which proposer.

They are in `acceptance` (the paper's), `last_level`, `families`, and `arrange` (on a finished graph). After any of
them, the swaps in `rewire` close what is left of the gap.
"""

from __future__ import annotations

from typing import Any, ClassVar

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import (
    Acceptance,
    Accepting,
    AcceptingByFamily,
    EdgePlan,
    Graph,
    Hierarchical,
    Label,
    PredictableProposal,
    Structure,
    setting,
)
from graphforge.toolkit import PIECE_EDGES, record, sample_plan, short_repr, warn
from graphforge_agm.acceptance import accepted_edges, solved
from graphforge_agm.arrange import arrange, report_mixing
from graphforge_agm.families import family_size, inherited, needs_families, proposed_families, within_reach
from graphforge_agm.given import for_request
from graphforge_agm.homophily import report_homophily, wanted_by_label, with_homophily
from graphforge_agm.homophily_swaps import meet_homophily
from graphforge_agm.last_level import chosen_edges
from graphforge_agm.mixing import TOLERANCE, Mixing
from graphforge_agm.rewire import count_moved, rewire


@attrs.frozen
class AttributedGraphModel:
    """The Attributed Graph Model: give a sample labels that pair across its edges as the real ones do.

    Use it after a proposer that knows nothing of labels, as in `cl+agm`. Each proposed edge is accepted with a
    probability that depends on the labels at its ends. Several labels act as their combination, of which there may be
    2,048. The time is about linear in the edges. The method depends on the proposer:

    - Over `er`, `cl`, `tcl`, `blocks` and `kpgm`, it is the paper's Algorithm 2 with its iterated update.
    - Over `mkpgm`, labels decide only the edges of the last Kronecker level, which keeps the clustering. In a sample of
      millions of edges they decide the first levels instead, and each vertex inherits the labels of its ancestor there.
    - Over any other, the labels are placed on a finished graph, as by `arrange`.

    Departures from the paper, of which `agm(by_degree=false, swaps=false)` turns off the first two:

    - Vertices get labels by their rank in degree. Independent labels bend the degrees when one value has more edges
      than another.
    - If more edges join the wrong labels than chance explains, or over 2% do, swaps that keep the degrees mend them.
    - Accepted edges are drawn directly, so no time goes on rejections.
    """

    by_degree: bool = setting(True, "give vertices labels by rank in degree; false draws them independently")
    swaps: bool = setting(True, "swap edges to mend what is left of the error in label mixing")
    homophily: float | dict[str, float] | None = setting(
        None, "the share of edges that join equal labels, if not the real one: for all, or by label", low=0, high=1
    )
    distinct_edges: ClassVar[bool] = True
    read_only: ClassVar[bool] = True

    def fit(self, graph: Graph, rng: Generator) -> FittedAttributed:
        mixing = Mixing.of(graph)
        if self.homophily is None:
            return FittedAttributed(mixing, self.by_degree, self.swaps)
        wanted = wanted_by_label(self.homophily, mixing)
        return FittedAttributed(with_homophily(mixing, wanted), self.by_degree, self.swaps, wanted)


@short_repr
@attrs.frozen
class FittedAttributed:
    """A fitted `agm`.

    Attributes
    ----------
    mixing
        The labels, and how samples are to pair them across edges.
    by_degree, swaps
        As in the settings.
    homophily
        By label, the share of the edges that are to join equal values, if it was set by hand. `mixing` already has
        these shares; naming them here holds each sample to them more tightly.
    """

    mixing: Mixing
    by_degree: bool
    swaps: bool = True
    homophily: dict[str, float] = attrs.Factory(dict)

    def sample(self, structure: Structure, rng: Generator) -> Graph:
        mixing = for_request(self.mixing, structure.request, rng)
        if self.homophily and mixing is not self.mixing:
            mixing = with_homophily(mixing, self.homophily)
        return attrs.evolve(self, mixing=mixing)._sample(structure, rng)

    def _sample(self, structure: Structure, rng: Generator) -> Graph:
        request, mixing = structure.request, self.mixing
        proposed, classes = self._propose(structure, rng)
        fixed = getattr(structure.proposer, "fixed_edges", False)
        edges = self._swapped(proposed, classes, request.directed, rng) if self.swaps and not fixed else proposed
        advice = "this proposer's edges may not move" if fixed else self._advice()
        record(edges_moved=count_moved(proposed, edges, request.directed))
        report_mixing(mixing, edges, classes, request.directed, advice)
        if self.homophily:
            report_homophily(mixing, mixing.count(edges, classes, request.directed), self.homophily, advice)
        return Graph(request.n_nodes, edges, request.directed, mixing.classes.labels(classes))

    def plan(self, structure: Structure, rng: Generator) -> tuple[dict[str, Label], EdgePlan] | None:
        proposer, request, mixing = structure.proposer, structure.request, self.mixing
        proposal: Any = proposed_families(structure, rng)
        if proposal is None and isinstance(proposer, AcceptingByFamily):
            graph = self.sample(structure, rng)
            return dict(graph.label_columns), _Slices(graph.edges)
        if proposal is None and isinstance(proposer, Accepting):
            proposal = proposer.propose(request, rng)
        if not isinstance(proposal, PredictableProposal):
            return None
        acceptance = self._acceptance(proposal, isinstance(proposer, AcceptingByFamily), rng)
        expected = proposal.expected_pairs(acceptance)
        error = mixing.distance(expected)
        if family_size(proposal) > 1:  # An edge between families stands for many, so their number limits the precision.
            error += mixing.noise(expected.sum(), request.directed)
        if error > 0.03:
            warn(
                f"the labels will mix unlike the real ones: about {error:.0%} of the edges are in the wrong label pair"
            )
        if self.homophily:
            report_homophily(mixing, expected, self.homophily, "shards cannot be mended by swaps")
        return mixing.classes.labels(inherited(acceptance.classes, proposal, request)), proposal.plan(acceptance)

    def _propose(self, structure: Structure, rng: Generator) -> tuple[np.ndarray, np.ndarray]:
        """Return edges and each vertex's class, by the best method that the proposer allows."""
        proposer, request, mixing = structure.proposer, structure.request, self.mixing
        by_level = isinstance(proposer, Hierarchical) and not needs_families(structure)
        if by_level and (candidates := proposer.candidates(request, rng)) is not None:
            record(method="last level")
            return chosen_edges(mixing, candidates, request, lambda graph: self._classes_on(graph, rng), rng)
        if (families := proposed_families(structure, rng)) is not None:
            record(method="families")
            acceptance = self._acceptance(families, True, rng)
            return sample_plan(families.plan(acceptance), rng), inherited(acceptance.classes, families, request)
        if isinstance(proposer, Accepting) and (proposal := proposer.propose(request, rng)) is not None:
            record(method="acceptance")
            classes = self._classes_of(proposal, rng)
            return accepted_edges(mixing, proposal, classes, request.directed, rng), classes
        record(method="swaps")
        drawn = structure.draw(rng)
        return drawn.edges, self._classes_on(drawn, rng)

    def _acceptance(self, proposal: Any, by_family: bool, rng: Generator) -> Acceptance:
        acceptance = solved(self.mixing, proposal, self._classes_of(proposal, rng))
        return within_reach(self.mixing, proposal, acceptance, rng) if by_family and self.by_degree else acceptance

    def _classes_of(self, proposal: Any, rng: Generator) -> np.ndarray:
        """Return classes for vertices that have no edges yet."""
        degrees = proposal.degrees()
        return self.mixing.by_rank(degrees, rng) if self.by_degree else self.mixing.independent(len(degrees), rng)

    def _classes_on(self, graph: Graph, rng: Generator) -> np.ndarray:
        """Return classes for a graph that is drawn. Arranging them makes them follow degree, and communities too."""
        return arrange(graph, self.mixing, rng) if self.by_degree else self.mixing.independent(graph.n_nodes, rng)

    def _swapped(self, edges: np.ndarray, classes: np.ndarray, directed: bool, rng: Generator) -> np.ndarray:
        mixing, counts = self.mixing, self.mixing.count(edges, classes, directed)
        if (
            mixing.distance(counts) > TOLERANCE + mixing.tolerated(len(edges), directed)
            or counts[mixing.banned()].any()
        ):
            edges = rewire(np.asarray(edges, np.int32), classes, mixing, directed, rng)
        return meet_homophily(edges, classes, mixing, self.homophily, directed, rng) if self.homophily else edges

    def _advice(self) -> str:
        if not self.swaps:
            return "swaps=true would close more of the gap"
        advice = "these degrees leave no room for the rest"
        return advice if self.by_degree else f"{advice}; try by_degree=true"


@attrs.frozen(eq=False)
class _Slices:
    """The `EdgePlan` of edges already drawn."""

    edges: np.ndarray

    @property
    def n_pieces(self) -> int:
        return -(-len(self.edges) // PIECE_EDGES)

    def piece(self, index: int, rng: Generator) -> np.ndarray:
        return self.edges[index * PIECE_EDGES : (index + 1) * PIECE_EDGES]
