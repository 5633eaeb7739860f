"""One vector column: its model, the label that it predicts, and its controls."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import attrs
import numpy as np
from numpy.random import Generator
from scipy.sparse import csr_array, diags_array

from graphforge import Graph
from graphforge.toolkit import Network, group_numbers, is_sparse, record, warn
from graphforge_features.classifier import HOPS, SHOWN, row_lengths
from graphforge_features.controls import Calibration, Controls, Gauge
from graphforge_features.embedding import Embedding
from graphforge_features.words import Words

# A classifier's accuracy says little on fewer vertices, and takes too long on more, or on more entries.
_FEWEST_GAUGED, _MOST_GAUGED, _MOST_ENTRIES = 150, 25_000, 4_000_000
# An array with no larger a share of entries that are not zero is a bag of words.
_SPARSE = 0.25
_TRIALS = 6
_SHORTFALL = 0.05


@attrs.frozen(eq=False)
class Vectors:
    """A fitted vector column.

    Attributes
    ----------
    label, classes
        The label whose values are the classes, and those values.
    norm, length
        If every real vector had one length: 1 or 2, for the norm in which it did, and that length. Otherwise 0.
    calibration
        None if the input was too small to measure.
    n_shown
        The vertices whose classes the classifier was given on the input, or 0 if it saw only a part of the input.
    model, n_factors
        What draws the vectors, and the number of the copula's columns that it takes.
    """

    model: Words | Embedding
    n_factors: int
    label: str
    classes: list[str]
    norm: int
    length: float
    calibration: Calibration | None = None
    n_shown: float = 0

    @classmethod
    def of(
        cls, column: Any, network: Network, label: str, values: list[str], rng: Generator
    ) -> tuple[Vectors, list[np.ndarray]]:
        """Return the fitted column, and the real factors that a copula must learn."""
        column = sparse_if_words(column)
        classes = group_numbers(network.vertices, label, values)
        model, factors = (Words if is_sparse(column) else Embedding).of(
            column, classes, len(values), network.adjacency, rng
        )
        fitted = cls(model, len(factors), label, values, *_common_length(column))
        return fitted, factors

    def calibrated(self, column: Any, factors: list[np.ndarray], network: Network, rng: Generator) -> Vectors:
        """Set the controls on the real graph, or on a connected part of a large one, given a draw of the factors."""
        if network.n_nodes < _FEWEST_GAUGED:
            return self
        most = self._most_gauged(factors)
        if not (whole := network.n_nodes <= most):
            rows = _snowball(network, most // 3, rng)
            network, column, factors = _part(network, rows), column[rows], [factor[rows] for factor in factors]
        n_shown = SHOWN * network.n_nodes
        calibration = Calibration.of(column, self._gauge(network, n_shown, rng), self._drawing(factors, network, rng))
        return attrs.evolve(self, calibration=calibration, n_shown=n_shown if whole else 0)

    def draw(self, name: str, factors: list[np.ndarray], network: Network, rng: Generator) -> Any:
        """Return the column for a sample."""
        draw, calibration = self._drawing(factors, network, rng), self.calibration
        if calibration is None:
            return draw(Controls())
        # A sample with fewer vertices to learn from than the input had is rightly harder.
        fewest = max(_FEWEST_GAUGED, 2 * self.n_shown)
        labelled = not self.classes or (group_numbers(network.vertices, self.label, self.classes) >= 0).any()
        if not (self.n_shown and labelled and fewest <= network.n_nodes <= self._most_gauged(factors)):
            return draw(Controls(*calibration.controls))
        _, vectors, readings = calibration.corrected(self._gauge(network, self.n_shown, rng), draw, _TRIALS)
        if abs(gap := calibration.weights[0] * (readings[0] - calibration.real[0])) > _SHORTFALL:
            warn(f"neighbours' vectors in {name!r} are {'more' if gap > 0 else 'less'} alike than in the input")
        if len(readings) > 1:
            record(**{f"{name} accuracy": readings[1:]})
            worst = 1 + np.abs(readings - calibration.real)[1:].argmax()
            if abs(readings[worst] - calibration.real[worst]) > _SHORTFALL:
                warn(
                    f"{self.label!r} can be learnt from {name!r} over {HOPS[worst - 1]} hops with an accuracy of "
                    f"{readings[worst]:.2f}, against {calibration.real[worst]:.2f} in the input; a recipe that keeps "
                    "more of the structure and of the labels' mixing may come closer (if you changed those on purpose, "
                    "use copula(neighbours=false))"
                )
        return vectors

    def _most_gauged(self, factors: list[np.ndarray]) -> int:
        # A dense entry costs far less than a sparse one.
        entries = factors[0].mean() if isinstance(self.model, Words) else len(self.model.mean) / 4
        return int(np.clip(_MOST_ENTRIES / max(entries, 1), 10 * _FEWEST_GAUGED, _MOST_GAUGED))

    def _gauge(self, network: Network, n_shown: float, rng: Generator) -> Gauge:
        classes = group_numbers(network.vertices, self.label, self.classes)
        return Gauge.of(network, classes, len(self.classes), n_shown, rng)

    def _drawing(self, factors: list[np.ndarray], network: Network, rng: Generator) -> Callable[[Controls], Any]:
        """Return what draws the column for any setting of the controls."""
        classes = group_numbers(network.vertices, self.label, self.classes)
        # Two smooth fields say which vertices join a patch first, and which class a patch looks like.
        ranks = network.field(2, 0.75, rng)[0].argsort(axis=0).argsort(axis=0)
        others = np.lexsort((rng.random(network.n_nodes), classes))[ranks[:, 1]]

        def draw(controls: Controls) -> Any:
            stand_ins = np.where(ranks[:, 0] < controls.patches * network.n_nodes, others, np.arange(network.n_nodes))
            vectors = self.model.draw(factors, classes, stand_ins, network, controls, rng)
            if not self.norm:
                return vectors
            return diags_array(self.length / _lengths(vectors, self.norm).clip(min=1e-30)) @ vectors

        return draw


def sparse_if_words(column: Any) -> Any:
    """Return a vector column as a sparse matrix if it is mostly zeros, or all zeros and ones."""
    if is_sparse(column) or (
        np.count_nonzero(column) > _SPARSE * column.size and ((column != 0) & (column != 1)).any()
    ):
        return column
    return csr_array(column)


def _lengths(vectors: Any, norm: int) -> np.ndarray:
    return abs(vectors).sum(axis=1) if norm == 1 else row_lengths(vectors)


def _common_length(vectors: Any) -> tuple[int, float]:
    """Return the norm in which all vectors but the empty ones have one length, and that length; or zeros."""
    for norm in (2, 1) if vectors.dtype.kind == "f" else ():
        lengths = _lengths(vectors.astype(np.float32, copy=False), norm)
        if len(lengths := lengths[lengths > 0]) > 1 and lengths.max() < 1.002 * lengths.min():
            return norm, float(lengths.mean())
    return 0, 0.0


def _snowball(network: Network, count: int, rng: Generator) -> np.ndarray:
    """Return `count` vertices, found by spreading out from a few at random."""
    reached = np.zeros(network.n_nodes, bool)
    while (room := count - np.count_nonzero(reached)) > 0:
        fresh = np.flatnonzero((network.adjacency @ reached > 0) & ~reached)
        seeds = rng.integers(network.n_nodes, size=1 + count // 100)
        reached[np.append(rng.permutation(fresh), seeds)[:room]] = True
    return np.flatnonzero(reached)


def _part(network: Network, rows: np.ndarray) -> Network:
    labels = {name: attrs.evolve(c, codes=c.codes[rows]) for name, c in network.vertices.label_columns.items()}
    vertices = Graph(len(rows), network.vertices.edges, network.vertices.directed, labels)
    return Network(vertices, network.adjacency[rows][:, rows], network.degrees[:, rows])
