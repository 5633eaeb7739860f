"""The baseline: every column, and every dimension of a vector, on its own."""

from __future__ import annotations

from typing import Any, ClassVar

import attrs
import numpy as np
from numpy.random import Generator
from scipy.sparse import csc_array

from graphforge import Graph
from graphforge.toolkit import Marginal, is_sparse, short_repr


@attrs.frozen
class Marginals:
    """Draw every vertex feature on its own: the baseline for `copula`.

    A number comes from its column's distribution. Each dimension of a sparse vector is present at its real rate, and
    each of a dense one is normal, with the real mean and variance. It keeps nothing of how features go with each other,
    with labels or with the edges. The time is linear in the values drawn.
    """

    vertexwise: ClassVar[bool] = True
    any_labels: ClassVar[bool] = True
    read_only: ClassVar[bool] = True

    def fit(self, graph: Graph, rng: Generator) -> FittedMarginals:
        return FittedMarginals({name: _fitted(column) for name, column in graph.features.items()})


@short_repr
@attrs.frozen(eq=False)
class FittedMarginals:
    """A fitted `marginals`. `columns` maps each feature's name to a `LoneNumber`, `LoneWords` or `LoneDimensions`."""

    columns: dict[str, Any]

    def sample(self, graph: Graph, rng: Generator) -> dict[str, Any]:
        return {name: column.draw(graph.n_nodes, rng) for name, column in self.columns.items()}


def _fitted(column: Any) -> Any:
    if column.ndim == 1:
        gaps = np.isnan(column)
        return LoneNumber(Marginal.of(np.zeros(1) if gaps.all() else column), float(gaps.mean()))
    if is_sparse(column):
        rates = np.bincount(column.indices, minlength=column.shape[1]) / column.shape[0]
        return LoneWords(rates, Marginal.of(column.data if column.nnz else np.ones(1)))
    return LoneDimensions(column.mean(axis=0, dtype=np.float64), column.std(axis=0, dtype=np.float64))


@attrs.frozen(eq=False)
class LoneNumber:
    """A number: the distribution of its `values`, and the share of the vertices for which it is `missing`."""

    values: Marginal
    missing: float

    def draw(self, n_nodes: int, rng: Generator) -> np.ndarray:
        return np.where(rng.random(n_nodes) < self.missing, np.nan, self.values.at(rng.random(n_nodes)))


@attrs.frozen(eq=False)
class LoneWords:
    """A sparse vector: the share of vertices that have each dimension (`rates`), and the entries' `values`."""

    rates: np.ndarray
    values: Marginal

    def draw(self, n_nodes: int, rng: Generator) -> Any:
        counts = rng.binomial(n_nodes, self.rates)
        vertices = np.concatenate([rng.choice(n_nodes, count, replace=False) for count in counts])
        entries = (self.values.at(rng.random(len(vertices))), vertices, np.append(0, counts.cumsum()))
        return csc_array(entries, (n_nodes, len(counts)))


@attrs.frozen(eq=False)
class LoneDimensions:
    """A dense vector: the `means` of its dimensions, and their standard deviations (`spreads`)."""

    means: np.ndarray
    spreads: np.ndarray

    def draw(self, n_nodes: int, rng: Generator) -> np.ndarray:
        return rng.normal(self.means, self.spreads, (n_nodes, len(self.means)))
