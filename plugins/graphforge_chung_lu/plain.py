"""The Chung-Lu model."""

from __future__ import annotations

from typing import ClassVar

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import EdgePlan, Graph, Request, setting
from graphforge.toolkit import apportion, record, sample_plan, short_repr, warn, wire
from graphforge_chung_lu.degrees import DegreeSequence, Layout


@attrs.frozen
class ChungLu:
    """The Chung-Lu model: a random graph whose expected degrees are the real ones, in and out.

    It is the usual null model for degrees, and keeps nothing else. Each vertex has a weight `x` as a source and `y` as
    a target, and each pair is joined independently with probability `min(1, x[u] * y[v])`. Sampling is exact, linear in
    the vertices and edges, and can be done in shards.

    Independent edges leave about a third of the vertices of degree 1 isolated. `exact_degrees=true` draws a random
    simple graph with the very degrees instead (the configuration model), though not in shards.

    Departure from the paper: the weights are solved for. The paper takes them proportional to the degrees, which leaves
    hubs short of edges wherever a probability is cut off at 1.
    """

    exact_degrees: bool = setting(False, "give every sample the very degrees, and not only on average")
    distinct_edges: ClassVar[bool] = True
    read_only: ClassVar[bool] = True

    def fit(self, graph: Graph, rng: Generator) -> FittedChungLu:
        columns = (graph.degrees("out"), graph.degrees("in")) if graph.directed else (graph.degrees(),)
        degrees = DegreeSequence.of(*columns)
        request = Request(graph.n_nodes, graph.n_edges, graph.directed)
        error = 0.0 if self.exact_degrees else degrees.lay_out(request).unlabelled()[1]
        record(converged=error < 0.01, degree_error=error)
        if error >= 0.01:
            warn(f"cl's weights did not converge: {error:.1%} of the degrees are misplaced; try cl(exact_degrees=true)")
        return FittedChungLu(degrees, self.exact_degrees)


@short_repr
@attrs.frozen
class FittedChungLu:
    """A fitted `cl`.

    Attributes
    ----------
    degrees
        The real degrees. At another size they are repeated or thinned, and then scaled to the edges asked for.
    exact
        Whether a sample has those very degrees, or only has them in expectation.
    """

    degrees: DegreeSequence
    exact: bool

    def sample(self, request: Request, rng: Generator) -> np.ndarray:
        layout = self._lay_out(request, rng)
        return _exact(layout, rng) if self.exact else sample_plan(layout.unlabelled_plan(), rng)

    def plan(self, request: Request, rng: Generator) -> EdgePlan | None:
        return None if self.exact else self._lay_out(request, rng).unlabelled_plan()

    def propose(self, request: Request, rng: Generator) -> Layout | None:
        return None if self.exact else self._lay_out(request, rng)

    def _lay_out(self, request: Request, rng: Generator) -> Layout:
        return self.degrees.resized(request.n_nodes, rng).lay_out(request)


def _exact(layout: Layout, rng: Generator) -> np.ndarray:
    n_edges, directed = round(layout.request.n_edges), layout.request.directed
    if n_edges == 0:
        return np.empty((0, 2), np.int32)
    out = apportion(layout.out[layout.types], n_edges * (1 if directed else 2), rng)
    edges = wire(out, apportion(layout.into[layout.types], n_edges, rng) if directed else None, rng)
    if len(edges) < n_edges:
        warn(f"no simple graph has these scaled degrees; {n_edges - len(edges):,} of {n_edges:,} edges were left out")
    return edges
