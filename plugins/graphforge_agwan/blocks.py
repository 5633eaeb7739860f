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
    record,
    require_memory,
    sample_plan,
)


@attrs.frozen
class Blocks:
    """Draw labels from their smoothed priors, and join each pair with the real density between its labels.

    Several labels act as one, their combination. Linear in the edges. The paper keeps the probabilities at every size,
    which is a densification of 2; here they are scaled to the requested edge count.
    """

    smoothing: float = setting(1.0, "Laplace's α, added to the count of every label", low=0)
    models_labels: ClassVar[bool] = True
    distinct_edges: ClassVar[bool] = True

    def fit(self, graph: Graph, rng: Generator) -> FittedBlocks:
        classes = Classes.of(graph)
        require_memory(100.0 * len(classes) ** 2, f"a table of {len(classes):,} labels by {len(classes):,}")
        edges = pair_counts(classes.assign(graph, graph.edges), len(classes), graph.directed)
        pairs = (np.outer(classes.counts, classes.counts) - np.diag(classes.counts)) / (1 if graph.directed else 2)
        priors = classes.counts + self.smoothing
        record(classes=len(classes), class_pairs=np.count_nonzero(edges))
        return FittedBlocks(classes, priors / priors.sum(), edges / pairs.clip(min=1))


@attrs.frozen(eq=False)
class FittedBlocks:
    classes: Classes
    priors: np.ndarray
    densities: np.ndarray

    def sample(self, request: Request, rng: Generator) -> Graph:
        plan = self.plan(request, rng)
        return Graph(request.n_nodes, sample_plan(plan, rng), request.directed, plan.labels)

    def plan(self, request: Request, rng: Generator) -> LabelledPlan:
        counts = rng.multinomial(request.n_nodes, self.priors)
        drawn = rng.permutation(np.repeat(np.arange(len(counts), dtype=np.int32), counts))
        model = BlockModel.filled(counts, self.densities, request.n_edges, request.directed)
        return LabelledPlan(model.plan(drawn), self.classes.labels(drawn))

    def propose(self, request: Request, rng: Generator) -> UniformProposal:
        """A correlator's table for each label pair takes the place of the densities."""
        return UniformProposal(request)
