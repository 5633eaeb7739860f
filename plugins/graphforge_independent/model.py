"""Labels given to vertices at random."""

from __future__ import annotations

from typing import ClassVar

import attrs
from numpy.random import Generator

from graphforge import EdgePlan, Graph, Label, Shardable, Structure
from graphforge.toolkit import Classes, record, short_repr


@attrs.frozen
class Independent:
    """Give vertices their labels at random, in the real proportions of each combination of values.

    It keeps the dependence between label columns, but neighbours are no more alike than chance makes them; for that,
    see `agm` and `arrange`. The time is linear in the vertices.
    """

    read_only: ClassVar[bool] = True

    def fit(self, graph: Graph, rng: Generator) -> FittedIndependent:
        classes = Classes.of(graph)
        record(classes=len(classes))
        return FittedIndependent(classes)


@short_repr
@attrs.frozen
class FittedIndependent:
    """The real combinations of label values. Samples follow the proportions of ``classes.counts``."""

    classes: Classes

    def sample(self, structure: Structure, rng: Generator) -> Graph:
        labels = self._labels(structure, rng)
        return structure.draw(rng).with_labels(labels)

    def plan(self, structure: Structure, rng: Generator) -> tuple[dict[str, Label], EdgePlan] | None:
        if not isinstance(structure.proposer, Shardable):
            return None
        labels, plan = self._labels(structure, rng), structure.proposer.plan(structure.request, rng)
        return None if plan is None else (labels, plan)

    def _labels(self, structure: Structure, rng: Generator) -> dict[str, Label]:
        if (given := structure.request.vertices) is not None:
            return self.classes.labels(rng.permutation(self.classes.complete(given, rng)))
        return self.classes.labels(self.classes.draw(structure.request.n_nodes, rng))
