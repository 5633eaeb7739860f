"""A proposer that proposes what it saw."""

from __future__ import annotations

from typing import ClassVar

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import Graph, InputError, Request
from graphforge.toolkit import short_repr


@attrs.frozen
class Observed:
    """Keep the real edges, so that only the later parts of a recipe are random: a null model for labels and weights.

    `observed+independent` shuffles the labels, and `observed+agm` places them to mix as the real ones do. The vertices
    stay in their real order, and only a refiner moves an edge. A whole-number scale lays copies side by side; any other
    size is refused.
    """

    discloses: ClassVar[str] = "the real edges, and so does every sample"
    fixed_edges: ClassVar[bool] = True
    distinct_edges: ClassVar[bool] = True
    read_only: ClassVar[bool] = True

    def fit(self, graph: Graph, rng: Generator) -> FittedObserved:
        return FittedObserved(graph.n_nodes, graph.edges.copy())


@short_repr
@attrs.frozen(eq=False)
class FittedObserved:
    """A fitted `observed`: the input's `n_nodes` vertices, and its `edges` as an (m, 2) array of vertex numbers."""

    n_nodes: int
    edges: np.ndarray
    fixed_edges: ClassVar[bool] = True

    def sample(self, request: Request, rng: Generator) -> np.ndarray:
        copies, rest = divmod(request.n_nodes, self.n_nodes)
        if rest:
            raise InputError(
                f"observed keeps the real edges, so it makes {self.n_nodes:,} vertices or a whole multiple of that, "
                f"not {request.n_nodes:,}; for other sizes use a model of the edges, such as cl"
            )
        return np.concatenate([self.edges + copy * self.n_nodes for copy in range(copies)])
