"""The refiner match-counts: the search of counts, started from a finished graph."""

from __future__ import annotations

from collections.abc import Sequence
from typing import ClassVar

import attrs
from numpy.random import Generator

from graphforge import Graph, Request, setting
from graphforge.toolkit import short_repr, skeleton
from graphforge_counts.lists import SIX
from graphforge_counts.mixing import Mixing
from graphforge_counts.model import Counts, FittedCounts


@attrs.frozen
class MatchCounts:
    """Add and remove edges until a sample has the real counts of edges, stars, triangles and squares.

    Use it to give triangles to a proposer that has too few, as in `cl+agm+match-counts`. It is the search of `counts`,
    at the same cost for each step, but started from the sample. A sample whose counts are far off keeps few of its
    edges. In a directed graph the counts ignore direction, and the result has the real reciprocity.

    Departures from `counts`: the error also counts edges that have left their pair of labels, so the label mixing stays
    as it came; and to keep more of the sample, the search begins with only those changes that lower the error.
    """

    statistics: tuple[str, ...] = setting(SIX, "the counts to learn from the input: any of the six, or registered ones")
    weights: dict[str, float] | None = setting(None, "each count's weight in the error; 1 by default")
    tolerance: float = setting(0.005, "stop once the error is this small", low=0)
    distinct_edges: ClassVar[bool] = True
    any_labels: ClassVar[bool] = True
    read_only: ClassVar[bool] = True

    def fit(self, graph: Graph, rng: Generator) -> FittedMatchCounts:
        return self.fit_population([graph], rng)

    def fit_population(self, graphs: Sequence[Graph], rng: Generator) -> FittedMatchCounts:
        counts = Counts(statistics=self.statistics, weights=self.weights, tolerance=self.tolerance)
        return FittedMatchCounts(counts.fit_population(graphs, rng))


@short_repr
@attrs.frozen
class FittedMatchCounts:
    """A fitted `match-counts`. `counts` holds the targets, their weights and the tolerance, as for the proposer."""

    counts: FittedCounts

    def sample(self, graph: Graph, rng: Generator, request: Request | None = None) -> Graph:
        request = request or Request.of(graph)
        if not self.counts.covariance.any():
            # One graph's counts are scaled from its own size, whatever size the proposer started from.
            base_nodes, base_edges = self.counts.draw_size(rng)
            request = attrs.evolve(request, base_nodes=base_nodes, base_edges=base_edges)
        targets, start = self.counts.targets(request, rng), skeleton(graph)
        mixing = Mixing(graph, targets[0], request.n_edges)
        drift = mixing.drift(start.edges, targets[0], rng) if mixing.size > 1 else None
        pairs = self.counts.search(start, targets, rng, drift, sparing=True).edges
        return attrs.evolve(graph, edges=mixing.orient(pairs, rng) if graph.directed else pairs)
