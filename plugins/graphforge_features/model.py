"""The default feature model."""

from __future__ import annotations

from typing import Any, ClassVar

import attrs
import numpy as np
from numpy.random import Generator
from scipy.sparse import csr_array

from graphforge import EdgeStream, Graph, Request, setting
from graphforge.toolkit import (
    Copula,
    Network,
    across_edges,
    find_column,
    group_numbers,
    label_groups,
    record,
    short_repr,
    traded,
    warn,
)
from graphforge_features.vectors import Vectors

_MOST_CLASSES = 50
_SHORTFALL = 0.1


@attrs.frozen
class FeatureCopula:
    """Draw vertex features that correlate with labels, degree, each other and the neighbours' as the real ones do.

    Numbers come from a Gaussian copula, which keeps each column's distribution and those rank correlations. A sparse
    vector is a bag of words, drawn from up to 24 topics. A dense one is its class's mean, plus 16 principal factors and
    noise. The shares of the topics, and the factors, are further columns of the copula.

    Vectors are then tuned until a linear classifier finds one label as hard to learn from them as in the input, so that
    a sample can stand in for the real graph as a benchmark. The time is about linear in the edges and the values drawn.
    The model holds distributions and correlations, and no vertex's features.
    """

    label: str = setting("", "the label that vectors should predict; by default the first with several values")
    neighbours: bool = setting(True, "if false, only a vertex's own labels and degree count, for what-if sweeps")
    any_labels: ClassVar[bool] = True
    read_only: ClassVar[bool] = True

    def fit(self, graph: Graph, rng: Generator) -> FittedFeatureCopula:
        network = _network(EdgeStream.of(graph), self.neighbours, rng)
        numbers = [name for name, column in graph.features.items() if column.ndim == 1]
        label, classes = class_label(graph, self.label)
        columns, vectors = [graph.features[name] for name in numbers], {}
        for name, column in graph.features.items():
            if column.ndim == 2:
                vectors[name], factors = Vectors.of(column, network, label, classes, rng)
                columns += factors
        if self.label and not vectors:
            warn(f"label={self.label} has no effect, as the graph has no vectors")
        fitted = FittedFeatureCopula(Copula.of(columns, network, rng), numbers, vectors, self.neighbours)
        if self.neighbours and not vectors:
            return attrs.evolve(fitted, on_edges=across_edges(columns, network))
        drawn = fitted.factors(fitted.copula.draw(network, rng)[0]) if vectors else {}
        tuned = {name: vectors[name].calibrated(graph.features[name], drawn[name], network, rng) for name in vectors}
        for name, column in tuned.items():
            if column.calibration and len(column.calibration.real) > 1:
                record(**{f"{name} accuracy": column.calibration.real[1:]})
        return attrs.evolve(fitted, vectors=tuned)


def _network(stream: EdgeStream, neighbours: bool, rng: Generator) -> Network:
    """Without `neighbours`, the vertices keep their degrees, and nothing says who is next to whom."""
    network = Network.of(stream, rng)
    if neighbours:
        return network
    return attrs.evolve(network, adjacency=csr_array(network.adjacency.shape, dtype=np.float32))


def class_label(graph: Graph, wanted: str = "") -> tuple[str, list[str]]:
    """Return the label to learn from vectors, and its commonest values; or nothing if there is none."""
    groups = label_groups(graph)
    several = sorted((name for name, values in groups.items() if len(values) > 1), key=lambda name: name == "side")
    name = find_column(wanted, groups, "label", "the graph") if wanted else next(iter(several), "")
    if not name:
        return "", []
    numbers = group_numbers(graph, name, groups[name])
    commonest = np.argsort(-np.bincount(numbers[numbers >= 0]), kind="stable")[:_MOST_CLASSES]
    return name, [groups[name][index] for index in commonest if groups[name][index]]


@short_repr
@attrs.frozen(eq=False)
class FittedFeatureCopula:
    """A fitted `copula`.

    Attributes
    ----------
    copula
        The distributions and correlations. Its columns are the `numbers`, and then the factors of each of the
        `vectors`.
    numbers
        The names of the features that are single numbers.
    vectors
        The model of each vector feature, by name.
    neighbours
        Whether features follow the neighbours'.
    on_edges
        The numbers' correlations across edges, towards which vertices trade their rows; None if there are vectors.
    """

    copula: Copula
    numbers: list[str]
    vectors: dict[str, Vectors]
    neighbours: bool = True
    on_edges: np.ndarray | None = None

    def factors(self, columns: list[np.ndarray]) -> dict[str, list[np.ndarray]]:
        """Share out the copula's columns among the vectors."""
        rest = iter(columns[len(self.numbers) :])
        return {name: [next(rest) for _ in range(column.n_factors)] for name, column in self.vectors.items()}

    def sample(self, graph: Graph, rng: Generator, request: Request | None = None) -> dict[str, Any]:
        return self.prepare(EdgeStream.of(graph, request), rng).sample(graph, rng)

    def prepare(self, stream: EdgeStream, rng: Generator) -> _OnNetwork:
        return _OnNetwork(self, _network(stream, self.neighbours, rng))


@attrs.frozen(eq=False)
class _OnNetwork:
    fitted: FittedFeatureCopula
    network: Network

    def sample(self, graph: Graph, rng: Generator) -> dict[str, Any]:
        fitted = self.fitted
        columns, reached = fitted.copula.draw(self.network, rng)
        if fitted.on_edges is not None:
            holder = traded(columns, self.network, fitted.on_edges, rng)
            columns = [column[holder] for column in columns]
            reached = across_edges(columns, self.network) if (holder != np.arange(len(holder))).any() else reached
        for name, real, made in zip(fitted.numbers, fitted.copula.ties.across_edges.diagonal(), reached, strict=False):
            if abs(real - made) > _SHORTFALL and self.network.adjacency.nnz:
                warn(
                    f"the correlation of {name!r} across edges is {made:.2f}, against {real:.2f} in the input; "
                    "this sample's structure allows no closer"
                )
        features = dict(zip(fitted.numbers, columns, strict=False))
        for name, factors in fitted.factors(columns).items():
            features[name] = fitted.vectors[name].draw(name, factors, self.network, rng)
        return features
