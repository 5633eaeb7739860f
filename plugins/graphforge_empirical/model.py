"""Weights drawn from the input's own."""

from __future__ import annotations

from typing import ClassVar

import attrs
import numpy as np

from graphforge import Graph, setting
from graphforge.toolkit import record, short_repr


@attrs.frozen
class Empirical:
    """Give each edge all the weights of a real edge that is chosen at random.

    It keeps each weight's distribution and the dependence between weights, but nothing of which edges are heavy; for
    that, see `pooled` and `strength`. The time is linear in the edges.
    """

    rows: int = setting(100_000, "the most real edges whose weights the model keeps; more are thinned evenly", low=1)
    edgewise: ClassVar[bool] = True
    any_labels: ClassVar[bool] = True
    discloses: ClassVar[str] = "real rows of weights, though not which edge had which"
    read_only: ClassVar[bool] = True

    def fit(self, graph: Graph, rng: np.random.Generator) -> FittedEmpirical:
        order = np.lexsort(list(graph.weights.values()))
        count = min(self.rows, graph.n_edges)
        kept = order[((np.arange(count) + 0.5) * graph.n_edges / count).astype(np.int64)]
        record(rows=count)
        return FittedEmpirical({name: column[kept] for name, column in graph.weights.items()})


@short_repr
@attrs.frozen(eq=False)
class FittedEmpirical:
    """Real rows of weights, sorted: each of `columns` has one entry for each row."""

    columns: dict[str, np.ndarray]

    def sample(self, graph: Graph, rng: np.random.Generator) -> dict[str, np.ndarray]:
        rows = rng.integers(min(map(len, self.columns.values())), size=graph.n_edges, dtype=np.int32)
        return {name: column.take(rows) for name, column in self.columns.items()}
