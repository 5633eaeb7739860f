"""G(n, p)."""

from __future__ import annotations

from typing import ClassVar

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import EdgePlan, Graph, InputError, Request, setting
from graphforge.toolkit import UniformProposal, possible_edges, record, sample_plan, uniform_plan


@attrs.frozen
class ErdosRenyi:
    """Join every pair independently with one probability, p.

    Keeps the mean degree and nothing else. Exact, in O(n + m). With no input graph, give p or mean_degree, and a size.
    """

    p: float | None = setting(None, "the edge probability, in place of the input's", low=0, high=1)
    mean_degree: float | None = setting(None, "the mean (out-)degree, in place of the input's", low=0)
    distinct_edges: ClassVar[bool] = True

    def __attrs_post_init__(self) -> None:
        if self.p is not None and self.mean_degree is not None:
            raise InputError("give p or mean_degree, not both")

    def fit(self, graph: Graph, rng: Generator) -> FittedErdosRenyi:
        return self._sized(graph.n_nodes, graph.n_edges, graph.directed)

    def specify(self, n_nodes: int | None, directed: bool) -> FittedErdosRenyi:
        if n_nodes is None or (self.p is None and self.mean_degree is None):
            raise InputError("with no input graph, er needs a size, and p or mean_degree")
        return self._sized(n_nodes, 0, directed)

    def _sized(self, n_nodes: int, n_edges: float, directed: bool) -> FittedErdosRenyi:
        if self.p is not None:
            n_edges = self.p * possible_edges(n_nodes, directed)
        elif self.mean_degree is not None:
            n_edges = self.mean_degree * n_nodes / (1 if directed else 2)
        record(p=n_edges / max(possible_edges(n_nodes, directed), 1))
        return FittedErdosRenyi(n_nodes, n_edges)


@attrs.frozen
class FittedErdosRenyi:
    """The vertices, and the expected edges, of a sample before scaling."""

    n_nodes: int
    n_edges: float

    def draw_size(self, rng: Generator) -> tuple[int, float]:
        return self.n_nodes, self.n_edges

    def sample(self, request: Request, rng: Generator) -> np.ndarray:
        return sample_plan(self.plan(request, rng), rng)

    def plan(self, request: Request, rng: Generator) -> EdgePlan:
        return uniform_plan(request.n_nodes, request.n_edges, request.directed)

    def propose(self, request: Request, rng: Generator) -> UniformProposal:
        return UniformProposal(request)
