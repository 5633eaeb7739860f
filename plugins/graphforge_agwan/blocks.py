"""AGWAN's structure: Algorithms 1 and 3, without their loops over all pairs."""

from __future__ import annotations

from typing import ClassVar

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import Graph, Request, setting
from graphforge.toolkit import (
    BlockModel,
    Classes,
    LabelledPlan,
    UniformProposal,
    pair_counts,
    possible_edges,
    record,
    require_memory,
    sample_plan,
    short_repr,
    warn,
)

_SMOOTHING = 1.0


@attrs.frozen
class Blocks:
    """A stochastic block model whose blocks are the labels: the structure of AGWAN.

    Each vertex draws its labels in about the real proportions, and each pair is joined with the real density of edges
    between its labels. Several labels act as their combination. It keeps the label mixing, and not the spread of the
    degrees or the clustering. Sampling is linear in the edges, and can be done in shards.

    Departures from the paper: there is no loop over all pairs, which changes nothing but the time; and the densities
    are scaled to give the edges asked for. The paper keeps them at every size, so that edges grow as the square of the
    vertices, and so does `rescale=false`.
    """

    smoothing: float = setting(
        _SMOOTHING, "added to the count of every label before labels are drawn: Laplace's α", low=0
    )
    rescale: bool = setting(True, "scale the densities to the edges asked for; false keeps them, as the paper does")
    models_labels: ClassVar[bool] = True
    distinct_edges: ClassVar[bool] = True
    read_only: ClassVar[bool] = True

    def fit(self, graph: Graph, rng: Generator) -> FittedBlocks:
        classes = Classes.of(graph)
        require_memory(100.0 * len(classes) ** 2, f"a table of {len(classes):,} labels by {len(classes):,}")
        edges = pair_counts(classes.assign(graph, graph.edges), len(classes), graph.directed)
        pairs = (np.outer(classes.counts, classes.counts) - np.diag(classes.counts)) / (1 if graph.directed else 2)
        priors = classes.counts + self.smoothing
        record(classes=len(classes), class_pairs=np.count_nonzero(edges))
        return FittedBlocks(classes, priors / priors.sum(), edges / pairs.clip(min=1), self.rescale)


@short_repr
@attrs.frozen(eq=False)
class FittedBlocks:
    """AGWAN's structure.

    Attributes
    ----------
    classes, priors
        The combinations of labels, and the probability that a vertex has each.
    densities
        The probability of an edge from a vertex of each class to one of each class.
    rescale
        Whether each sample multiplies them by the constant that gives the edges asked for.
    """

    classes: Classes
    priors: np.ndarray
    densities: np.ndarray
    rescale: bool = True

    def sample(self, request: Request, rng: Generator) -> Graph:
        if not self.rescale:  # The kernel has checked the edges asked for, which may be far fewer.
            n_edges = self.priors @ self.densities @ self.priors * possible_edges(request.n_nodes, request.directed)
            require_memory(32 * n_edges, f"a sample of {n_edges:,.0f} edges, at the real densities,")
        plan = self.plan(request, rng)
        return Graph(request.n_nodes, sample_plan(plan, rng), request.directed, plan.labels)

    def plan(self, request: Request, rng: Generator) -> LabelledPlan:
        if request.vertices is not None and request.vertices.labels:
            drawn = self.classes.complete(request.vertices, rng)
            counts = np.bincount(drawn, minlength=len(self.classes))
        else:
            counts = rng.multinomial(request.n_nodes, self.priors)
            drawn = rng.permutation(np.repeat(np.arange(len(counts), dtype=np.int32), counts))
        if self.rescale:
            model = BlockModel.filled(counts, self.densities, request.n_edges, request.directed)
        else:
            ones = np.ones(len(counts))
            model = BlockModel(counts, ones, ones, np.arange(len(counts)), self.densities, request.directed)
        return LabelledPlan(model.plan(drawn), self.classes.labels(drawn))

    def propose(self, request: Request, rng: Generator) -> UniformProposal:
        """A correlator's table for each label pair takes the place of the densities."""
        counts = self.classes.counts + _SMOOTHING
        if not self.rescale or not np.allclose(self.priors, counts / counts.sum()):
            warn("the settings of blocks have no effect, as the correlator draws the labels and sets the densities")
        return UniformProposal(request)
