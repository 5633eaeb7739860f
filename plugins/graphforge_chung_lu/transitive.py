"""Transitive Chung-Lu (TCL): fitting ρ, and laying the model out for a sample."""

from __future__ import annotations

from typing import ClassVar, Literal

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import Acceptance, Graph, Request, setting
from graphforge.toolkit import (
    dyad_degrees,
    local_clustering,
    neighbours,
    orient,
    possible_edges,
    record,
    short_repr,
    skeleton,
    warn,
)
from graphforge_chung_lu.closure import close_triangles, two_step_probabilities
from graphforge_chung_lu.degrees import DegreeSequence, Layout

_EM_EDGES, _EM_ROUNDS = 20_000, 2000


@attrs.frozen
class TransitiveChungLu:
    """Transitive Chung-Lu: a random graph with about the real degrees, in which some edges close triangles.

    It starts from a Chung-Lu graph and replaces each edge once. With probability `rho` the new edge joins a vertex to a
    neighbour's neighbour, and otherwise to a vertex drawn by degree. The time is O(edges × degree).

    Departures from the paper:

    - A new edge that already exists is drawn again at most 60 times, so that sampling ends on dense graphs too.
    - A directed graph is modelled with direction ignored. Its edges are then directed to keep the reciprocity and,
      roughly, the degrees in and out.
    - `fit=clustering` chooses `rho` to give the real mean clustering, which the paper's EM can miss widely.
    """

    fit_by: Literal["em", "clustering"] = setting(
        "em", "how rho is found: by the paper's EM, or to give the real mean clustering", name="fit"
    )
    rho: float | None = setting(
        None, "the share of edges that close a triangle, in place of a fitted one", low=0, high=1
    )
    distinct_edges: ClassVar[bool] = True
    read_only: ClassVar[bool] = True

    def fit(self, graph: Graph, rng: Generator) -> FittedTransitive:
        plain = skeleton(graph)
        degrees = DegreeSequence.of(*dyad_degrees(graph).T)
        model = FittedTransitive(degrees, plain.n_edges / graph.n_edges, self.rho or 0.0)
        if self.rho is None:
            rho = _expectation_maximisation(plain, rng) if self.fit_by == "em" else _calibrate(model, plain, rng)
            model = attrs.evolve(model, rho=rho)
        elif self.fit_by != "em":
            warn("tcl's setting fit has no effect, as rho is given")
        record(rho=model.rho)
        return model


@short_repr
@attrs.frozen
class FittedTransitive:
    """A Transitive Chung-Lu model.

    Attributes
    ----------
    degrees
        Each vertex's neighbours by kind, in the columns of `dyad_degrees`.
    pair_share
        The joined pairs for each edge: 1 if undirected, and down to 1/2 if every edge is mutual.
    rho
        The share of edges that are made by two-step walks, and so close a triangle.
    """

    degrees: DegreeSequence
    pair_share: float
    rho: float

    def sample(self, request: Request, rng: Generator) -> np.ndarray:
        unlabelled = Acceptance(np.zeros(request.n_nodes, np.int32), np.ones((1, 1)))
        return self.propose(request, rng).sample(unlabelled, rng)

    def propose(self, request: Request, rng: Generator) -> _Proposal:
        sequence = self.degrees.resized(request.n_nodes, rng)
        pairs = min(request.n_edges * self.pair_share, possible_edges(request.n_nodes, False))
        totals = DegreeSequence(sequence.types, sequence.table.sum(axis=1, keepdims=True))
        return _Proposal(totals.lay_out(Request(request.n_nodes, pairs)), sequence, request, self.rho)


@attrs.frozen(eq=False)
class _Proposal:
    layout: Layout
    sequence: DegreeSequence
    request: Request
    rho: float

    def degrees(self) -> np.ndarray:
        return self.layout.degrees() * (self.request.n_edges / self.layout.request.n_edges)

    def sample(self, acceptance: Acceptance, rng: Generator) -> np.ndarray:
        either_way = Acceptance(acceptance.classes, acceptance.table + acceptance.table.T)
        edges = close_triangles(self.layout.sample(either_way, rng), self.layout.degrees(), either_way, self.rho, rng)
        if not self.request.directed:
            return edges
        n_arcs = round(len(edges) * self.request.n_edges / self.layout.request.n_edges)
        return orient(edges, self.sequence.table[self.sequence.types], n_arcs, rng, acceptance)


def _expectation_maximisation(graph: Graph, rng: Generator) -> float:
    """Iterate z = ρt / (ρt + (1 − ρ)π), ρ = mean z, on sampled edges."""
    arcs = np.concatenate([graph.edges, graph.edges[:, ::-1]])
    if len(arcs) > _EM_EDGES:
        arcs = arcs[rng.choice(len(arcs), _EM_EDGES, replace=False)]
    walk = two_step_probabilities(*neighbours(graph), arcs)
    chance = graph.degrees()[arcs[:, 1]] / (2 * graph.n_edges)
    rho = 0.5
    for _ in range(_EM_ROUNDS):
        rho, previous = float(np.mean(rho * walk / (rho * walk + (1 - rho) * chance))), rho
        if abs(rho - previous) < 1e-6:
            break
    record(converged=(converged := abs(rho - previous) < 1e-6))
    if not converged:
        warn(f"tcl's EM did not converge (rho = {rho:.3f} and still moving); try tcl(fit=clustering), or give rho")
    return rho


def _calibrate(model: FittedTransitive, graph: Graph, rng: Generator) -> float:
    """Bisect on ρ until samples have the real mean clustering."""
    request, seed = Request(graph.n_nodes, graph.n_edges), rng.integers(2**63)

    def clustering(edges: np.ndarray) -> float:
        return local_clustering(Graph(graph.n_nodes, edges)).mean()

    def reached(rho: float) -> float:
        trial, common = attrs.evolve(model, rho=rho, pair_share=1.0), np.random.default_rng(seed)
        repeats = int(np.clip(50_000 // graph.n_edges, 1, 20))
        return float(np.mean([clustering(trial.sample(request, common)) for _ in range(repeats)]))

    target = clustering(graph.edges)
    tried = {rho: reached(rho) for rho in (0.0, 0.5, 0.9, 1.0)}
    low, high = 0.0, next((rho for rho, value in tried.items() if value >= target), 0.0)
    for _ in range(7 if high else 0):
        middle = (low + high) / 2
        tried[middle] = reached(middle) if middle not in tried else tried[middle]
        low, high = (middle, high) if tried[middle] < target else (low, middle)
    rho = min(tried, key=lambda rho: abs(tried[rho] - target))
    converged = abs(tried[rho] - target) <= max(0.1 * target, 0.002)
    record(converged=converged, clustering=tried[rho], real_clustering=target)
    if not converged:
        warn(
            f"the real mean clustering, {target:.3f}, is out of tcl's reach; rho = {rho:.2f} gives {tried[rho]:.3f}; "
            "try mkpgm, or the default recipe"
        )
    return rho
