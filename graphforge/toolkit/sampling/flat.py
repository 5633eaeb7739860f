"""Every pair equally likely, plainly or under an acceptance table."""

import attrs
import numpy as np
from numpy.random import Generator

from graphforge.contracts import Acceptance, EdgePlan, Request
from graphforge.toolkit.sampling.blocks import BlockModel, BlockPlan
from graphforge.toolkit.sampling.plans import sample_plan


def uniform_plan(n_nodes: int, n_edges: float, directed: bool) -> BlockPlan:
    """Return the plan of an Erdős-Rényi graph with `n_edges` in expectation."""
    return BlockModel.filled(np.array([n_nodes]), np.ones((1, 1)), n_edges, directed).plan(np.zeros(n_nodes, np.int32))


@attrs.frozen
class UniformProposal:
    """The `PredictableProposal` of a model in which nothing but the labels tells vertices apart.

    Such a proposer's ``propose`` method can return ``UniformProposal(request)``.
    """

    request: Request

    def degrees(self) -> np.ndarray:
        """Return each vertex's expected degree, which is the same for all."""
        return np.broadcast_to(2 * self.request.n_edges / self.request.n_nodes, self.request.n_nodes)

    def sample(self, acceptance: Acceptance, rng: Generator) -> np.ndarray:
        """Draw (m, 2) edges, each pair with a probability in proportion to its entry in the acceptance table."""
        return sample_plan(self.plan(acceptance), rng)

    def plan(self, acceptance: Acceptance) -> EdgePlan:
        """Lay out what `sample` would draw."""
        return self._model(acceptance).plan(acceptance.classes)

    def expected_pairs(self, acceptance: Acceptance) -> np.ndarray:
        """Return the `pair_counts` that `sample` gives in expectation."""
        return self._model(acceptance).expected()[1]

    def _model(self, acceptance: Acceptance) -> BlockModel:
        counts = np.bincount(acceptance.classes, minlength=len(acceptance.table))
        return BlockModel.filled(counts, acceptance.table, self.request.n_edges, self.request.directed)
