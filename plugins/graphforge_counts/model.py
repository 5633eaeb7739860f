"""Where the target counts come from: one graph, a population, or the user."""

from __future__ import annotations

from collections.abc import Sequence
from typing import ClassVar

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import Graph, InputError, Request, part, plugins, setting
from graphforge.toolkit import (
    orient,
    possible_edges,
    record,
    sample_plan,
    short_repr,
    skeleton,
    uniform_plan,
    unknown,
    warn,
)
from graphforge_counts.lists import SIX, Lists, star_counts
from graphforge_counts.mixing import Drift
from graphforge_counts.search import optimise

_WARN_ABOVE = 0.05


@attrs.frozen
class Counts:
    """Make a graph with given counts of six small subgraphs, which are learnt from the input or given by hand.

    The six are `edges`; `wedges`, `claws` and `crosses` (stars of two, three and four edges); `triangles`; and
    `squares`. Starting from a random graph, each step picks a vertex and adds or removes whichever of its edges leaves
    the least error, the root mean square of the counts' relative errors. With n vertices, the search stops when that
    has not fallen for n ln 100 steps, and returns the best graph seen. Direction is added afterwards, with the real
    reciprocity. Given several graphs, each sample draws its size and counts from a log-normal fit to theirs.

    Departures from the slides: past 300 vertices a step tries 48 pairs, mostly near its vertex, so it costs what the
    neighbourhood costs and not O(n); the search also stops at `tolerance`; and several graphs are not modelled by the
    Markov chain of their Part II.
    """

    statistics: tuple[str, ...] = setting(SIX, "the counts to learn from the input: any of the six, or registered ones")
    targets: dict[str, float] | None = setting(None, "counts given by hand, such as {edges=78, triangles=45}")
    weights: dict[str, float] | None = setting(None, "each count's weight in the error; 1 by default")
    tolerance: float = setting(1e-4, "stop once the error is this small", low=0)
    distinct_edges: ClassVar[bool] = True
    read_only: ClassVar[bool] = True

    def fit(self, graph: Graph, rng: Generator) -> FittedCounts:
        return self.fit_population([graph], rng)

    def fit_population(self, graphs: Sequence[Graph], rng: Generator) -> FittedCounts:
        used = [*self.statistics, *(self.targets or ())]
        names = self._names(used)
        plain = [skeleton(graph) for graph in graphs]
        extras = [part(name, "count") for name in names[len(SIX) :]]
        rows = np.array([[g.n_nodes, *Lists(g).counts(), *(extra.count(g) for extra in extras)] for g in plain])
        arcs_per_pair = sum(graph.n_edges for graph in graphs) / rows[:, 1].sum()
        for name, value in (self.targets or {}).items():
            rows[:, 1 + names.index(name)] = value
        histogram = np.bincount(np.concatenate([graph.degrees() for graph in plain]))
        return self._fitted(names, used, rows, histogram, arcs_per_pair)

    def specify(self, n_nodes: int | None, directed: bool) -> FittedCounts:
        if not self.targets or n_nodes is None:
            raise InputError("with no input graph, counts needs targets and a size")
        names = self._names(list(self.targets))
        given = {"edges": min(n_nodes, possible_edges(n_nodes, False))} | self.targets
        rows = np.array([[n_nodes, *(given.get(name, 0) for name in names)]], float)
        return self._fitted(names, list(self.targets), rows, np.zeros(0), 1.0)

    def _names(self, used: list[str]) -> list[str]:
        known = [*SIX, *plugins("count")]
        if strange := {*used, *(self.weights or ())} - set(known):
            raise unknown("count", min(strange), known)
        for name, value in [*(self.targets or {}).items(), *(self.weights or {}).items()]:
            if not 0 <= value < 1e150:
                raise InputError(f"the target and weight of {name} must be 0 or more, and finite; got {value}")
        return list(dict.fromkeys([*SIX, *used]))

    def _fitted(
        self, names: list[str], used: list[str], rows: np.ndarray, histogram: np.ndarray, arcs_per_pair: float
    ) -> FittedCounts:
        weights = np.array([(self.weights or {}).get(name, 1.0) if name in used else 0.0 for name in names])
        if not weights.any():
            raise InputError("counts needs at least one statistic with a weight above 0")
        logs = np.log1p(rows)
        covariance = np.cov(logs.T) if len(rows) > 1 else np.zeros((rows.shape[1],) * 2)
        record(targets={name: float(np.median(rows[:, 1 + names.index(name)])) for name in used})
        return FittedCounts(
            names, weights, logs.mean(axis=0), covariance, histogram, float(arcs_per_pair), self.tolerance
        )


@short_repr
@attrs.frozen(eq=False)
class FittedCounts:
    """The target counts.

    Attributes
    ----------
    names, weights
        The counts, and each one's weight in the error.
    mean, covariance
        Those of ln(1 + x) over the input graphs, for the vertex count and then each of `names`.
    degree_histogram
        The vertices of each degree, by which the counts of stars are scaled.
    arcs_per_pair
        The edges for each joined pair: above 1 if a directed input has mutual pairs.
    tolerance
        The error at which the search stops.
    """

    names: list[str]
    weights: np.ndarray
    mean: np.ndarray
    covariance: np.ndarray
    degree_histogram: np.ndarray
    arcs_per_pair: float
    tolerance: float

    def draw_size(self, rng: Generator) -> tuple[int, float]:
        nodes, pairs = np.expm1(rng.multivariate_normal(self.mean[:2], self.covariance[:2, :2], check_valid="ignore"))
        n_nodes = max(round(nodes), 2)
        pairs = np.clip(pairs, 1, possible_edges(n_nodes, False)) if self.covariance.any() else round(pairs, 6)
        return n_nodes, float(pairs * self.arcs_per_pair)

    def sample(self, request: Request, rng: Generator) -> np.ndarray:
        n_nodes, targets = request.n_nodes, self.targets(request, rng)
        start = Graph(n_nodes, sample_plan(uniform_plan(n_nodes, targets[0], False), rng))
        graph = self.search(start, targets, rng)
        if not request.directed or not graph.n_edges:
            return graph.edges
        return orient(graph.edges, np.ones((n_nodes, 3)), round(graph.n_edges * self.arcs_per_pair), rng)

    def search(
        self, start: Graph, targets: np.ndarray, rng: Generator, drift: Drift | None = None, sparing: bool = False
    ) -> Graph:
        """Flip undirected edges toward `targets`, and warn if they stay out of reach. See `optimise`."""
        extras = [part(name, "count") for name in self.names[len(SIX) :]]
        graph, error = optimise(start, targets, self.weights, extras, self.tolerance, rng, drift, sparing)
        if error > max(_WARN_ABOVE, self.tolerance):
            warn(f"the target counts were not reached; the nearest graph found has error E = {error:.3f}")
        return graph

    def targets(self, request: Request, rng: Generator) -> np.ndarray:
        """Draw the counts given the size that was drawn, then scale them."""
        size, cross = np.log1p([request.base_nodes, request.base_edges / self.arcs_per_pair]), self.covariance[2:, :2]
        slope = cross @ np.linalg.pinv(self.covariance[:2, :2])
        centre, spread = self.mean[2:] + slope @ (size - self.mean[:2]), self.covariance[2:, 2:] - slope @ cross.T
        counts = np.expm1(rng.multivariate_normal(centre, spread, check_valid="ignore")).clip(min=0).round(6)
        return np.append(request.n_edges / self.arcs_per_pair, counts * self._growth(request))

    def _growth(self, request: Request) -> np.ndarray:
        """Stars follow the scaled degrees, and cycles the wedges, which keeps transitivity.

        Scaling down by f also caps degrees at √f times the largest, since a small graph has no room for the hubs.
        """
        scale, histogram = request.n_nodes / request.base_nodes, self.degree_histogram
        growth = np.full(len(self.names) - 1, scale)
        if not len(histogram) or not request.base_edges:
            return growth
        degrees = np.arange(len(histogram), dtype=float)
        mean_ratio = request.n_edges / request.base_edges / scale
        capped = np.minimum(degrees, max(degrees[-1] * min(scale, 1) ** 0.5, 1))
        new = np.minimum(capped * mean_ratio * (histogram @ degrees) / (histogram @ capped), request.n_nodes - 1)
        before, after = (star_counts(side)[1:] @ histogram for side in (degrees, new))
        stars = np.divide(after, before, out=np.ones(3), where=before > 0)
        growth[:5] *= [*stars, stars[0], stars[0] * mean_ratio]
        return growth
