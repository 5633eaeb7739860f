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
    """The Erdős-Rényi graph G(n, p): every pair is joined independently, with the same probability.

    It keeps the mean degree and nothing else, so it is the baseline for every other proposer. Sampling is exact, linear
    in the vertices and edges, and can be done in shards. It needs no input graph if it is given a size, and `p` or
    `mean_degree`.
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
    """A fitted `er`. Before scaling, a sample has `n_nodes` vertices and on average `n_edges` edges."""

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
