"""The objective of the simulated method of moments (Moreno, Neville and Kirshner 2013, Algorithm 1).

Departures: the initiator is scaled to the real edge count on the real number of vertices, and samples are held to that
count, which takes most of the noise out of their moments; candidates that are compared share their random numbers; and
one that is clearly worse on its first samples gets no more.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property, partial
from typing import Any

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import Graph, Request
from graphforge.toolkit import map_threads, sample_plan
from graphforge_kronecker.features import ADDED_WEIGHTS, features, named_features
from graphforge_kronecker.initiator import scaled
from graphforge_kronecker.steady import Steady

# The real graphs are measured once, so their paths are searched from many more sources than a sample's.
_REAL_SOURCES = 1000
_EDGES_PER_CANDIDATE, _LEAST_ENTRY = 200_000, 1e-4
# On smaller graphs the time goes to Python, and threads only get in each other's way.
_THREADED_EDGES = 2000


@attrs.frozen(eq=False)
class Candidate:
    """An initiator, and the number of levels that are tied."""

    initiator: np.ndarray
    tied: int


@attrs.frozen(eq=False, slots=False)
class Simulation:
    """The median moments of real graphs, and samples of their size to hold against them.

    With `each_sample`, every sample is to be near the real graph, and not only their median, which hides a model whose
    samples fall apart one time in three.
    """

    graphs: Sequence[Graph]
    request: Request
    names: Sequence[str]
    each_sample: bool

    @classmethod
    def of(cls, graphs: Sequence[Graph], names: Sequence[str], each_sample: bool) -> Simulation:
        n_nodes, n_edges = np.median([(graph.n_nodes, graph.n_edges) for graph in graphs], axis=0)
        return cls(graphs, Request(round(n_nodes), float(n_edges), graphs[0].directed), names, each_sample)

    @cached_property
    def target(self) -> np.ndarray:
        """F*, the real moments."""
        return np.median([features(graph, self.names, _REAL_SOURCES) for graph in self.graphs], axis=0)

    @cached_property
    def weights(self) -> dict[str, float]:
        """The factor on each moment's gap. It is 1 for the paper's five, and for any that the user adds."""
        return {name: ADDED_WEIGHTS.get(name, 1) for name in named_features(self.graphs[0], self.names)}

    def scaled(self, initiator: np.ndarray) -> np.ndarray:
        """Return the multiple of an initiator that gives the real number of edges."""
        return scaled(initiator, self.request.n_nodes, self.request.n_edges, self.request.directed)

    def candidate(self, entries: np.ndarray, tied: int) -> Candidate:
        """Make positive numbers into an initiator of the real size; if undirected, from their upper triangle."""
        entries = entries if self.request.directed else np.triu(entries) + np.triu(entries, 1).T
        return Candidate(self.scaled(entries.clip(_LEAST_ENTRY, 1)), tied)

    def varied(self, start: Candidate, changes: np.ndarray) -> Candidate:
        """Add `changes` to ln θ, damped where θ is large: a few percent matter there, and elsewhere a factor of two."""
        return self.candidate(start.initiator * np.exp(changes * (1.2 - start.initiator)), start.tied)

    def gaps(self, candidate: Candidate, count: int, seed: int) -> Iterator[np.ndarray]:
        """Yield (F − F*) / F* over the first 1, 2, ... `count` samples: its median, or its signed root mean square."""
        rows = []
        for row in self._rows(candidate, count, seed):
            rows.append(row)
            if self.each_sample:
                yield np.copysign(np.sqrt(np.square(rows).sum(axis=0) / len(rows)), np.sum(rows, axis=0))
            else:
                yield np.median(rows, axis=0)

    def median_gaps(self, candidate: Candidate, rng: Generator) -> np.ndarray:
        """Return the paper's (F − F*) / F*, on fresh samples."""
        return np.median(list(self._rows(candidate, self.enough_to_judge(), int(rng.integers(2**63)))), axis=0)

    def errors(self, candidate: Candidate, count: int, seed: int, rival: Sequence[float] = ()) -> list[float]:
        """Return Eq. 2 after each sample; or infinity, as soon as the errors of a `rival` are clearly lower."""
        errors: list[float] = []
        for gaps in self.gaps(candidate, count, seed):
            errors.append(float(gaps @ gaps))
            if rival and errors[-1] > self._forgivable(rival, len(errors)):
                return [np.inf]
        return errors

    def ranked(self, field: Sequence[Candidate], count: int, rng: Generator) -> list[Candidate]:
        """Return the candidates by rising error, over `count` fresh samples."""
        errors = self.each(partial(self.errors, count=count, seed=int(rng.integers(2**63))), field)
        return [field[i] for i in np.argsort([found[-1] for found in errors], kind="stable")]

    def each(self, work: Callable[[Any], Any], field: Iterable[Any]) -> list[Any]:
        """Apply `work` to each item, on threads if that helps."""
        return map_threads(work, field) if self.request.n_edges > _THREADED_EDGES else list(map(work, field))

    def affordable(self, count: int, least: int = 1) -> int:
        """Return a number of samples: `count`, or fewer for a large graph."""
        return int(np.clip(_EDGES_PER_CANDIDATE / self.request.n_edges, least, count))

    def enough_to_screen(self) -> int:
        """Return the samples that tell a promising candidate from a poor one. A small graph's are noisier."""
        return 1 if self.request.n_edges > _THREADED_EDGES else 2

    def enough_to_judge(self) -> int:
        """Return the samples that tell two good candidates apart."""
        return int(np.clip(3 * _EDGES_PER_CANDIDATE / self.request.n_edges, 3, 40))

    def worst_moment(self, gaps: np.ndarray) -> str:
        """Say which moment is furthest from the real one, and how far."""
        worst = int(np.abs(gaps).argmax())
        name, weight = list(self.weights.items())[worst]
        return f"{name} is {abs(gaps[worst]) / weight:.0%} too {'high' if gaps[worst] > 0 else 'low'}"

    def _rows(self, candidate: Candidate, count: int, seed: int) -> Iterator[np.ndarray]:
        request, rng = self.request, np.random.default_rng(seed)
        sampler = Steady(self.scaled(candidate.initiator), candidate.tied, request)
        unit = np.where(self.target == 0, 1, self.target) / list(self.weights.values())
        for _ in range(count):
            plan = sampler.plan(rng)
            edges = plan.piece(0, rng) if plan.n_pieces == 1 else sample_plan(plan, rng)
            yield (features(Graph(request.n_nodes, edges, request.directed), self.names) - self.target) / unit

    def _forgivable(self, rival: Sequence[float], done: int) -> float:
        """Return the largest error that bad luck explains after `done` samples. Small graphs have more of it."""
        to_beat = max(rival[done - 1], rival[-1])
        relative_luck, luck_of_few_edges = 0.5 / done, 2 / self.request.n_edges / done
        return to_beat * (1 + relative_luck) + luck_of_few_edges
