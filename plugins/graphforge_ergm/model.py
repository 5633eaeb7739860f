"""The adapter to ergmx, which is under the GPL and so never a default dependency."""

from __future__ import annotations

from typing import Any

import attrs
import ergmx
import numpy as np

from graphforge import Graph, InputError, Request, setting
from graphforge.toolkit import record, sample_plan, uniform_plan, warn

_PROPOSALS_PER_EDGE = 500


@attrs.frozen
class Ergm:
    """Fit an ERGM's structural terms with ergmx, and sample it by MCMC.

    A sample keeps the edge count of its random start, so that the mean degree holds at any size.
    """

    formula: str = setting("edges + gwesp(0.5, fixed=TRUE)", "the terms, in the syntax of R's ergm")
    estimate: str = setting("MLE", "MLE, or the faster MPLE or CD")

    def fit(self, graph: Graph, rng: np.random.Generator) -> FittedErgm:
        seed, network = int(rng.integers(2**31)), _bare(graph)
        try:
            found = ergmx.ergm(network, self.formula, estimate=self.estimate, seed=seed, eval_loglik=False)
        except (ergmx.DegeneracyError, ergmx.FormulaError, ValueError) as error:
            raise InputError(f"the ERGM {self.formula!r} cannot be fitted to this graph: {error}") from None
        coefficients = {name: float(value) for name, value in found.coef.items()}
        if not np.isfinite(list(coefficients.values())).all():
            raise InputError(f"the ERGM {self.formula!r} degenerates on this graph: {coefficients}")
        if not found.converged:
            warn("the ERGM's fit did not converge; try other terms")
        record(converged=bool(found.converged), coefficients=coefficients)
        return FittedErgm(self.formula, coefficients)


@attrs.frozen
class FittedErgm:
    formula: str
    coefficients: dict[str, float]

    def sample(self, request: Request, rng: np.random.Generator) -> np.ndarray:
        edges = sample_plan(uniform_plan(request.n_nodes, request.n_edges, request.directed), rng)
        start = Graph(request.n_nodes, edges, request.directed)
        options = {
            "constraints": "edges",
            "burnin": _PROPOSALS_PER_EDGE * start.n_edges,
            "seed": int(rng.integers(2**31)),
        }
        [made] = ergmx.simulate(_bare(start), self.formula, self.coefficients, **options)
        return np.array(made.get_edgelist())


def _bare(graph: Graph) -> Any:
    return Graph(graph.n_nodes, graph.edges, graph.directed).to_igraph()
