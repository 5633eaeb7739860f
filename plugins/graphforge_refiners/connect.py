"""The refiner connect: which components a sample should have."""

from __future__ import annotations

from collections.abc import Sequence
from typing import ClassVar

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import Graph, Request
from graphforge.toolkit import apportion, components, record, skeleton, warn
from graphforge_refiners.carving import FREE, KEPT, carve
from graphforge_refiners.joining import join
from graphforge_refiners.ties import Ties, pair_up

# A component with this share of the vertices grows with the sample. Smaller ones become more numerous.
_LARGE = 0.05
# Sizes within about this share of each other count as equal.
_SAME_SIZE = 0.03
_ROUNDS = 4
_WARN_ABOVE = 0.05


@attrs.frozen
class Connect:
    """Join and split a sample's connected components until their sizes are the real ones.

    Use it when a proposer leaves stray vertices, or one component where the input has many. Edges trade ends between
    vertices of the same labels, which keeps the label mixing, the reciprocity and nearly all degrees. Only a vertex
    that must stop or start being isolated takes an end from another, or gives its own away.

    In a larger sample, components with at least 5% of the vertices grow, and smaller ones become more numerous. The
    time is O(edges × log edges).
    """

    distinct_edges: ClassVar[bool] = True
    any_labels: ClassVar[bool] = True
    read_only: ClassVar[bool] = True

    def fit(self, graph: Graph, rng: Generator) -> FittedConnect:
        return self.fit_population([graph], rng)

    def fit_population(self, graphs: Sequence[Graph], rng: Generator) -> FittedConnect:
        histograms = []
        for graph in map(skeleton, graphs):
            roots, _ = components(graph.edges, graph.n_nodes)
            sizes, n_ties = (np.bincount(each, minlength=graph.n_nodes) for each in (roots, roots[graph.edges[:, 0]]))
            rows, counts = np.unique(np.column_stack([sizes, n_ties])[sizes > 0], axis=0, return_counts=True)
            histograms.append(np.column_stack([rows, counts]))
        return FittedConnect(histograms)


@attrs.frozen(eq=False)
class FittedConnect:
    """A fitted `connect`.

    Attributes
    ----------
    histograms
        For each input graph, rows of (vertices, joined pairs, components like that), in rising order of size. A sample
        follows the graph that is nearest to it in size before scaling.
    """

    histograms: list[np.ndarray]

    def sample(self, graph: Graph, rng: Generator, request: Request | None = None) -> Graph:
        ties, (sizes, n_ties) = Ties.of(graph, rng), self._others(request or Request.of(graph), rng)
        for _ in range(_ROUNDS):
            roots, _ = components(ties.pairs, graph.n_nodes)
            have = np.bincount(roots)
            minor = np.delete(np.arange(len(have)), np.append(np.flatnonzero(have == 0), have.argmax()))
            minor = rng.permutation(minor)
            kept, found = pair_up(_size_class(have[minor]), _size_class(sizes))
            if len(kept) == len(minor) == len(sizes):
                break
            parts = np.where(np.isin(roots, minor[kept]), KEPT, FREE)
            if len(found) < len(sizes):
                ties = carve(ties, parts, np.delete(sizes, found), np.delete(n_ties, found), rng)
            join(ties, parts == FREE, rng)
        have = np.bincount(components(ties.pairs, graph.n_nodes)[0])
        giant, wanted = have.max() / graph.n_nodes, 1 - sizes.sum() / graph.n_nodes
        record(components=np.count_nonzero(have), components_wanted=len(sizes) + 1, giant=giant, giant_wanted=wanted)
        if abs(giant - wanted) > _WARN_ABOVE:
            warn(
                f"connect left {giant:.0%} of the vertices in the largest component, not {wanted:.0%}: "
                "these edges and this label mixing allow no better"
            )
        return ties.into(graph)

    def _others(self, request: Request, rng: Generator) -> tuple[np.ndarray, np.ndarray]:
        """Return the vertices and ties of each wanted component but the largest, in falling order of size."""
        orders = np.array([rows[:, 0] @ rows[:, 2] for rows in self.histograms])
        gaps = np.abs(orders - request.base_nodes)
        nearest = rng.choice(np.flatnonzero(gaps == gaps.min()))
        sizes, n_ties, counts = self.histograms[nearest].T
        scale, large = request.n_nodes / orders[nearest], sizes >= _LARGE * orders[nearest]
        # In a small graph even an isolated vertex is a large share, and still it should not grow.
        large &= (sizes > 2) | (sizes == sizes[-1]) & (counts == 1)
        if not large.all():
            small = np.where(large, 0, counts)
            counts = np.where(large, counts, apportion(small, int(small.sum() * scale + rng.random()), rng))
        growth = np.where(large, scale, 1)
        sizes, n_ties = (
            np.repeat(np.ceil(np.round(each * growth, 6)), counts).astype(np.int64) for each in (sizes, n_ties)
        )
        order = np.argsort(-sizes, kind="stable")
        # The largest takes the vertices that are left, so there must be some.
        order = order[1:][sizes[order[1:]].cumsum() + sizes[order[1:2]].sum() <= request.n_nodes]
        return sizes[order], n_ties[order]


def _size_class(sizes: np.ndarray) -> np.ndarray:
    return np.rint(np.log(sizes) / _SAME_SIZE).astype(np.int64)
