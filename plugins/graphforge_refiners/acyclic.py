"""The refiner acyclic: put the vertices in a line, and point every edge forward along it."""

from __future__ import annotations

from typing import ClassVar, NamedTuple

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import Graph, setting
from graphforge.toolkit import components, inline, kernel, record, stream, stub_lists, uniform, warn
from graphforge_refiners.joining import join
from graphforge_refiners.ties import Ties

# Ties visited in all, past which a large graph gets fewer sweeps.
_WORK = 1e7
_LEAST_SWEEPS = 3
# The weight of the label mixing against the degrees.
_MIXING_WEIGHT = 1.0
_WARN_ABOVE = 0.05


@attrs.frozen
class Acyclic:
    """Reverse edges until no directed cycle is left, as for citations or dependencies. Write it last among refiners.

    The vertices are put in a line, and every edge points forward along it, so a mutual pair keeps one edge. Each vertex
    then moves to the place that best keeps the degrees in and out, and the edges from each label to each other. The
    time is O(sweeps × edges × log degree).

    If the input is an undirected forest, so is the sample: edges on cycles move to join components, or are dropped.
    """

    sweeps: int = setting(20, "the most times that each vertex looks for a better place; large graphs get fewer", low=0)
    distinct_edges: ClassVar[bool] = True
    any_labels: ClassVar[bool] = True
    runs_last: ClassVar[bool] = True
    read_only: ClassVar[bool] = True

    def fit(self, graph: Graph, rng: Generator) -> FittedAcyclic:
        forest = not graph.directed and not components(graph.edges, graph.n_nodes)[1].any()
        if not graph.directed and not forest:
            warn("acyclic has no effect: the input is undirected, and is not a forest")
        return FittedAcyclic(self.sweeps, forest)


@attrs.frozen
class FittedAcyclic:
    """A fitted `acyclic`.

    Attributes
    ----------
    sweeps
        The most times that each vertex looks for a better place in the line.
    forest
        Whether undirected samples lose their cycles too. It is set if the input was an undirected forest.
    """

    sweeps: int
    forest: bool

    def sample(self, graph: Graph, rng: Generator) -> Graph:
        if graph.directed:
            return self._oriented(graph, rng)
        if not self.forest:
            return graph
        ties = Ties.of(graph, rng)
        join(ties, np.ones(graph.n_nodes, bool), rng)
        _, spare = components(ties.pairs, graph.n_nodes)
        record(edges_dropped=spare.sum())
        return ties.select(~spare).into(graph)

    def _oriented(self, graph: Graph, rng: Generator) -> Graph:
        ties = Ties.of(graph, rng)
        balance, state = _Balance(ties), stream(rng)
        places = balance.first_places(rng)
        for _ in range(int(np.clip(_WORK / len(ties.pairs), min(self.sweeps, _LEAST_SWEEPS), self.sweeps))):
            errors = balance.errors(places)
            if not errors.of_vertex.any() and not errors.of_cell.any():
                break
            moving = places.astype(float)
            _sweep(balance.lists, errors, moving, state)
            places[np.argsort(moving, kind="stable")] = np.arange(graph.n_nodes)
        errors, backward = balance.errors(places), places[ties.pairs[:, 0]] > places[ties.pairs[:, 1]]
        mixing = np.abs(errors.of_cell).sum() / len(backward)
        record(
            edges_turned=(backward & ~ties.mutual).sum(),
            edges_dropped=ties.mutual.sum(),
            degree_error=np.abs(errors.of_vertex).sum() / 2 / len(backward),
            mixing_error=mixing,
        )
        if mixing > _WARN_ABOVE + 1 / np.sqrt(len(backward)):
            warn(f"acyclic changed the label mixing: {mixing:.0%} of the edges now run the other way between labels")
        return attrs.evolve(graph, edges=np.where(backward[:, None], ties.pairs[:, ::-1], ties.pairs))


class _Lists(NamedTuple):
    """Vertex v's ties fill the entries ``starts[v]:starts[v + 1]``.

    An entry has the vertex at the other end, the tie's cell (its unordered pair of classes), and a sign: 1 if the other
    vertex's class is the higher, -1 if it is the lower, and 0 if they are the same.
    """

    starts: np.ndarray
    others: np.ndarray
    cells: np.ndarray
    signs: np.ndarray


class _Errors(NamedTuple):
    """Each vertex's edges out, and each cell's edges toward its higher class, beyond what the graph came with.

    The cost is the sum of their weighted squares.
    """

    of_vertex: np.ndarray
    of_cell: np.ndarray
    vertex_weights: np.ndarray
    cell_weights: np.ndarray


class _Balance:
    """What the graph came with, against which an order of the vertices is measured."""

    def __init__(self, ties: Ties) -> None:
        self.ties = ties
        starts, others, ends = stub_lists(Graph(ties.n_nodes, ties.pairs))
        source, target = ties.classes[ties.pairs].astype(np.int64).T
        keys = np.minimum(source, target) << 32 | np.maximum(source, target)
        self.cells = np.unique(keys).searchsorted(keys).astype(np.int32)
        self.signs = np.sign(target - source).astype(np.int8)
        self.degrees = np.diff(starts)
        signs = np.column_stack([self.signs, -self.signs]).ravel()
        self.lists = _Lists(starts, others, self.cells[ends // 2], signs[ends])
        # How much of each tie runs from its first vertex to its second.
        self.forward = np.where(ties.mutual, 0.5, 1)

    def _by_vertex(self, at_source: np.ndarray, at_target: np.ndarray) -> np.ndarray:
        sources, targets = self.ties.pairs.T
        return np.bincount(sources, at_source, len(self.degrees)) + np.bincount(targets, at_target, len(self.degrees))

    def first_places(self, rng: Generator) -> np.ndarray:
        """Return each vertex's place in a line that changes nothing, if the graph is already acyclic."""
        edges_in = self._by_vertex(1 - self.forward, self.forward)
        share_in = (edges_in + rng.random(len(edges_in))) / (self.degrees + 1)
        return _line_up(self.lists, edges_in, np.argsort(np.where(edges_in == 0, -1, share_in)))

    def errors(self, places: np.ndarray) -> _Errors:
        change = (places[self.ties.pairs[:, 0]] < places[self.ties.pairs[:, 1]]) - self.forward
        return _Errors(
            self._by_vertex(change, -change),
            np.bincount(self.cells, change * self.signs),
            1 / self.degrees.clip(min=1),
            _MIXING_WEIGHT / np.sqrt(np.bincount(self.cells)),
        )


@kernel
def _line_up(lists: _Lists, edges_in: np.ndarray, fallback: np.ndarray) -> np.ndarray:
    """Place a vertex once it has as many placed neighbours as edges in. If none has, place the next `fallback`."""
    places, line = np.full(len(fallback), -1), np.empty(len(fallback), np.int64)
    waiting, head, tail = edges_in.copy(), 0, 0
    for forced in fallback:
        if places[forced] < 0:
            places[forced], line[tail] = tail, forced
            tail += 1
        while head < tail:
            for entry in range(lists.starts[line[head]], lists.starts[line[head] + 1]):
                other = lists.others[entry]
                waiting[other] -= 1
                if waiting[other] <= 0 and places[other] < 0:
                    places[other], line[tail] = tail, other
                    tail += 1
            head += 1
    return places


@inline
def _turn(lists: _Lists, errors: _Errors, vertex: int, entry: int, change: int) -> float:
    """Turn one tie, so that `vertex` gains `change` edges out. Return the growth in the cost."""
    other, cell, shift = lists.others[entry], lists.cells[entry], change * lists.signs[entry]
    growth = errors.vertex_weights[vertex] * (2 * change * errors.of_vertex[vertex] + 1)
    growth += errors.vertex_weights[other] * (1 - 2 * change * errors.of_vertex[other])
    growth += errors.cell_weights[cell] * shift * (2 * errors.of_cell[cell] + shift)
    errors.of_vertex[vertex] += change
    errors.of_vertex[other] -= change
    errors.of_cell[cell] += shift
    return growth


@kernel
def _sweep(lists: _Lists, errors: _Errors, places: np.ndarray, state: np.ndarray) -> None:
    """Move each vertex to a random place in the gap between its neighbours that costs the least."""
    for vertex in range(len(places)):
        start, degree = lists.starts[vertex], lists.starts[vertex + 1] - lists.starts[vertex]
        near = np.empty(degree)
        for index in range(degree):
            near[index] = places[lists.others[start + index]]
            if near[index] < places[vertex]:
                _turn(lists, errors, vertex, start + index, 1)
        # The vertex now stands before all of its neighbours. Walk it past them all, and then back to the best gap.
        order = np.argsort(near)
        cost, least, gap = 0.0, 0.0, 0
        for passed in range(degree):
            cost += _turn(lists, errors, vertex, start + order[passed], -1)
            if cost < least:
                least, gap = cost, passed + 1
        for passed in range(gap, degree):
            _turn(lists, errors, vertex, start + order[passed], 1)
        low = near[order[gap - 1]] if gap else -1.0
        high = near[order[gap]] if gap < degree else float(len(places))
        places[vertex] = low + (high - low) * uniform(state)
