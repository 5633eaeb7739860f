"""One weight for every edge."""

from __future__ import annotations

from typing import ClassVar

import attrs
import numpy as np

from graphforge import Graph
from graphforge.toolkit import record


@attrs.frozen
class Mean:
    """Give every edge the real mean of each weight, rounded if the weights are whole numbers.

    It is a baseline: this is how the AGWAN papers put weights on the unweighted models that they compare with.
    """

    edgewise: ClassVar[bool] = True
    any_labels: ClassVar[bool] = True

    def fit(self, graph: Graph, rng: np.random.Generator) -> FittedMean:
        means = {name: float(column.mean()) for name, column in graph.weights.items()}
        record(means=means)
        return FittedMean(means)


@attrs.frozen
class FittedMean:
    """A fitted `mean`. `means` has the value that every edge gets, for each weight by name."""

    means: dict[str, float]

    def sample(self, graph: Graph, rng: np.random.Generator) -> dict[str, np.ndarray]:
        return {name: np.full(graph.n_edges, mean) for name, mean in self.means.items()}
