"""AGWAN's weights as published (2015, Algorithms 1 and 3): a scale and a mixture for every label pair."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import Graph, InputError, setting
from graphforge.toolkit import Classes, map_chunks, record, short_repr
from graphforge_mixtures.inference import fit_given_size
from graphforge_mixtures.pairs import FittedMixture, Mixture, pair_keys, report_convergence


@attrs.frozen
class PapersMixture(Mixture):
    """The settings of the families that the AGWAN papers use."""

    published: bool = setting(False, "fit every label pair alone, on its own scale, as the papers do")

    def fit(self, graph: Graph, rng: Generator) -> FittedMixture | FittedByPair:  # type: ignore[override]
        return self._fit_by_pair(graph, rng) if self.published else super().fit(graph, rng)

    def _fit_by_pair(self, graph: Graph, rng: Generator) -> FittedByPair:
        for name, column in graph.weights.items():
            if column.min() < 0:
                raise InputError(f"the published mixtures have no negative weights, but {name} has {column.min()}")
        classes, weights = Classes.of(graph), np.column_stack(list(graph.weights.values())).astype(float)
        pairs, members = _grouped(graph, classes)
        groups = [*(weights[rows] for rows in members), weights]

        def fit_group(index: int, rng: Generator) -> tuple[PairMixture, bool]:
            largest = groups[index].max(axis=0)
            if np.all(groups[index] == largest):
                return PairMixture(largest, np.ones(1), None), True
            data = self.distribution.within_support(groups[index] / np.where(largest > 0, largest, 1))
            components, proportions, converged = fit_given_size(self.distribution, data, self.components, rng)
            return PairMixture(largest, proportions, components), converged

        mixtures, converged = zip(*map_chunks(fit_group, len(groups), rng), strict=True)
        record(label_pairs=len(pairs), own_fits=len(pairs))
        report_convergence(converged)
        return FittedByPair(list(graph.weights), classes, pairs, list(mixtures))


@attrs.frozen(eq=False)
class PairMixture:
    """One label pair's weights: `scale` times a draw from the `components`, mixed in these `proportions`.

    `scale` is the largest real weight of each column. If all were equal, there are no components, and it is the weight.
    """

    scale: np.ndarray
    proportions: np.ndarray
    components: Any

    def draw(self, count: int, rng: Generator) -> np.ndarray:
        if self.components is None:
            return np.tile(self.scale, (count, 1))
        return self.scale * self.components.draw_as_published(self.proportions, count, rng)


@short_repr
@attrs.frozen(eq=False)
class FittedByPair:
    """The weight columns `names`, where the pair of `classes` with the key ``pairs[i]`` draws from ``mixtures[i]``.

    One more mixture, of all the edges, serves the pairs that the input did not have, which `blocks` never joins.
    """

    names: list[str]
    classes: Classes
    pairs: np.ndarray
    mixtures: list[PairMixture]

    def sample(self, graph: Graph, rng: Generator) -> dict[str, np.ndarray]:
        known, weights = dict(zip(self.pairs, self.mixtures, strict=False)), np.empty((graph.n_edges, len(self.names)))
        for pair, rows in zip(*_grouped(graph, self.classes), strict=True):
            weights[rows] = known.get(pair, self.mixtures[-1]).draw(len(rows), rng)
        return dict(zip(self.names, weights.T, strict=True))


def _grouped(graph: Graph, classes: Classes) -> tuple[np.ndarray, list[np.ndarray]]:
    """Return the keys of the label pairs that have edges, and the edges of each."""
    keys = pair_keys(classes.assign(graph, graph.edges), len(classes), graph.directed)
    order = np.argsort(keys, kind="stable")
    pairs, starts = np.unique(keys[order], return_index=True)
    return pairs, np.split(order, starts[1:])
