"""The adapter to ergmx, which is under the GPL and so never a default dependency."""

from __future__ import annotations

import warnings
from typing import Any, ClassVar, Literal

import attrs
import ergmx
import numpy as np

from graphforge import Graph, InputError, Request, setting
from graphforge.toolkit import note, possible_edges, record, sample_plan, uniform_plan, warn

# The first is what conditioning on the edge count means; the second is said again below, in this tool's terms.
warnings.filterwarnings("ignore", r"\['edges'\] are constant|the Monte Carlo MLE did not converge")

_PROPOSALS_PER_EDGE = 500
_MLE_EDGES = 1000
# ergmx would let its chains lengthen for hours, and would run one for each core, so that results vary by machine.
_CHAINS = {"n_chains": 2, "samplesize": 256, "max_iter": 15, "termination": "Hummel"}
# A sample is degenerate if a term, for each edge, is this many times the input's, or the reverse.
_DEGENERATE = 2.5
# Smaller counts vary that much by chance.
_STEADY_COUNT = 20
_ADVICE = "try other terms (gwesp is steadier than triangle and kstar), or estimate=MPLE"


@attrs.frozen
class Ergm:
    """An exponential random graph model: a graph's probability depends on the statistics that a formula names.

    Use it to keep chosen statistics of a small graph. The formula may have structural terms only, since labels are left
    to the correlator. The ergmx package does the fitting, and the sampling by MCMC, at 500 proposals for each edge. A
    sample whose terms are far from the input's gets a warning.

    Departure from the usual model: samples, and the Monte Carlo maximum likelihood, are conditional on the number of
    edges. So the mean degree holds at any size, and no chain runs off to the empty or the complete graph.
    """

    formula: str = setting("edges + gwesp(0.5, fixed=TRUE)", "the terms, in the syntax of R's ergm")
    estimate: Literal["auto", "MLE", "MPLE", "CD"] = setting(
        "auto", "likelihood, pseudo-likelihood or contrastive divergence; auto is MLE up to 1,000 edges, then MPLE"
    )
    read_only: ClassVar[bool] = True

    def fit(self, graph: Graph, rng: np.random.Generator) -> FittedErgm:
        network, estimate = _bare(graph), self.estimate
        if estimate == "auto" and (estimate := "MLE" if graph.n_edges <= _MLE_EDGES else "MPLE") == "MPLE":
            note(f"ergm uses the pseudo-likelihood above {_MLE_EDGES:,} edges; estimate=MLE is closer, and far slower")
        try:
            observed = ergmx.summary_stats(network, self.formula)
            options: dict[str, Any] = {"estimate": estimate, "seed": int(rng.integers(2**31)), "eval_loglik": False}
            if estimate == "MLE" and observed.keys() != {"edges"}:
                options |= {"constraints": "edges", "max_interval": max(1024, 4 * graph.n_edges)}
            found = ergmx.ergm(network, self.formula, **options, **_CHAINS)
        except ergmx.DegeneracyError as error:
            raise self._degenerate(str(error).partition(":")[0]) from None
        except (ergmx.FormulaError, ValueError, KeyError) as error:
            raise InputError(f"the ERGM {self.formula!r} cannot be fitted to this graph: {error}") from None
        coefficients = {name: float(value) for name, value in found.coef.items()}
        if endless := [name for name, value in coefficients.items() if not np.isfinite(value)]:
            raise self._degenerate(f"the coefficient of {endless[0]} is {coefficients[endless[0]]}")
        if not found.converged:
            warn(f"the fit of the ERGM {self.formula!r} did not converge; {_ADVICE}")
        record(converged=bool(found.converged), estimate=estimate, coefficients=coefficients)
        steady = [name for name in coefficients if name != "edges" and observed.get(name, 0) >= _STEADY_COUNT]
        return FittedErgm(self.formula, coefficients, {name: observed[name] / graph.n_edges for name in steady})

    def _degenerate(self, sign: str) -> InputError:
        return InputError(f"the ERGM {self.formula!r} degenerates on this graph ({sign}); {_ADVICE}")


@attrs.frozen
class FittedErgm:
    """A fitted `ergm`.

    Attributes
    ----------
    formula, coefficients
        The terms, and the coefficient of each by name.
    observed
        The input's value of each of its larger terms, divided by its edges. A sample far from these gets a warning.
    """

    formula: str
    coefficients: dict[str, float]
    observed: dict[str, float] = attrs.Factory(dict)

    def sample(self, request: Request, rng: np.random.Generator) -> np.ndarray:
        edges = sample_plan(uniform_plan(request.n_nodes, request.n_edges, request.directed), rng)
        if len(edges) in (0, possible_edges(request.n_nodes, request.directed)):
            return edges
        options = {"constraints": "edges", "burnin": _PROPOSALS_PER_EDGE * len(edges), "seed": int(rng.integers(2**31))}
        start = _bare(Graph(request.n_nodes, edges, request.directed))
        [made] = ergmx.simulate(start, self.formula, self.coefficients, **options)
        terms = ergmx.summary_stats(made, self.formula)
        ratios = {name: terms[name] / len(edges) / real for name, real in self.observed.items() if name in terms}
        record(terms_to_real=ratios)
        if off := [f"{name} is {r:.2g} times" for name, r in ratios.items() if not 1 / _DEGENERATE < r < _DEGENERATE]:
            warn(f"this ERGM sample is degenerate: for each edge, {' and '.join(off)} the input's")
        return np.array(made.get_edgelist())


def _bare(graph: Graph) -> Any:
    return Graph(graph.n_nodes, graph.edges, graph.directed).to_igraph()
