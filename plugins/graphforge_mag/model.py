"""MAG with observed or latent attributes."""

from __future__ import annotations

from functools import reduce
from typing import ClassVar

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import Graph, Label, Request, setting
from graphforge.toolkit import BlockModel, Classes, LabelledPlan, pair_counts, record, require_memory, sample_plan, warn
from graphforge_mag.magfit import fit_latent

_LATENT, _ROUNDS = 5, 200


@attrs.frozen
class Mag:
    """The Multiplicative Attribute Graph model: an edge's probability is a product, with a factor for each attribute.

    Each attribute has a table of *affinities* between its values. The attributes are the input's labels, or else hidden
    binary ones that the paper's MagFit finds. Each vertex draws them independently, so unlike `blocks` it does not keep
    the dependence between labels. Sampling is linear in the edges and quadratic in the combinations of values, and can
    be done in shards.

    Departures from the paper: the affinities are scaled to give the edges asked for; those of labels are fitted by
    iterative scaling; and MagFit takes ln(1 − p) to first order, with closed-form updates in place of gradient steps.
    """

    latent: int | None = setting(
        None, "hidden attributes to fit; by default the labels serve, or else 5", low=1, high=10
    )
    distinct_edges: ClassVar[bool] = True
    read_only: ClassVar[bool] = True

    @property
    def models_labels(self) -> bool:
        return self.latent is None

    def fit(self, graph: Graph, rng: Generator) -> FittedMag:
        if self.latent or not graph.labels:
            return FittedMag(*fit_latent(graph, self.latent or _LATENT, rng), {})
        labels = graph.label_columns
        combinations = float(np.prod([float(len(label.values)) for label in labels.values()]))
        require_memory(100 * combinations**2, f"a table of {combinations:,.0f} combinations of labels")
        priors = [np.bincount(label.codes, minlength=len(label.values)) / graph.n_nodes for label in labels.values()]
        return FittedMag(priors, _fit_observed(graph), {name: label.values for name, label in labels.items()})


def _fit_observed(graph: Graph) -> list[np.ndarray]:
    """Scale each label's affinities in turn until every pair of its values has its real number of edges."""
    classes = Classes.of(graph)
    edges = pair_counts(classes.assign(graph, graph.edges), len(classes), graph.directed)
    expected = (np.outer(classes.counts, classes.counts) - np.diag(classes.counts)).astype(float)
    tables = [np.ones((len(label.values),) * 2) for label in classes.table.values()]
    for _ in range(_ROUNDS):
        error = 0.0
        for table, label in zip(tables, classes.table.values(), strict=True):
            members = np.eye(len(table))[label.codes]
            real, made = members.T @ edges @ members, members.T @ expected @ members
            error = max(error, np.abs(real - made).sum() / graph.n_edges)
            table *= (ratio := real / made.clip(min=1e-300))
            expected *= ratio[np.ix_(label.codes, label.codes)]
        if error < 1e-6:
            break
    record(converged=error < 1e-6, error=error)
    if error >= 1e-6:
        warn(f"mag's affinities did not converge (error {error:.2g}); try fewer labels, or blocks")
    return tables


@attrs.frozen(eq=False)
class FittedMag:
    """The model's parameters, with one item in each list for each attribute.

    Attributes
    ----------
    priors
        The probability of each value.
    affinities
        The factor for each pair of values, the source's in rows. Only ratios matter.
    values
        Each label's values, by name. It is empty if the attributes are latent.
    """

    priors: list[np.ndarray]
    affinities: list[np.ndarray]
    values: dict[str, np.ndarray]

    def sample(self, request: Request, rng: Generator) -> Graph:
        plan = self.plan(request, rng)
        return Graph(request.n_nodes, sample_plan(plan, rng), request.directed, plan.labels)

    def plan(self, request: Request, rng: Generator) -> LabelledPlan:
        priors = reduce(np.kron, self.priors)
        drawn = rng.choice(len(priors), request.n_nodes, p=priors).astype(np.int32)
        counts, table = np.bincount(drawn, minlength=len(priors)), reduce(np.kron, self.affinities)
        plan = BlockModel.filled(counts, table, request.n_edges, request.directed).plan(drawn)
        codes = np.array(np.unravel_index(np.arange(len(priors)), [len(prior) for prior in self.priors]), np.int32)
        columns = zip(self.values.items(), codes, strict=False)
        return LabelledPlan(plan, {name: Label(code[drawn], values) for (name, values), code in columns})
