"""Annealing label swaps on a finished graph."""

from __future__ import annotations

from typing import ClassVar, NamedTuple

import attrs
import numpy as np

from graphforge import Graph, Structure, setting
from graphforge.toolkit import below, exponential, inline, kernel, record, short_repr, stream, stub_lists, uniform, warn
from graphforge_agm.given import for_request
from graphforge_agm.mixing import Mixing, bump

SWEEPS = 200
# Edge visits, over all sweeps, past which a large graph gets fewer sweeps.
_WORK = 4e7
_HOT, _COLD = 2, 0.1


@attrs.frozen
class Arrange:
    """Place labels on a finished graph so that they pair across edges as the real ones do, without moving an edge.

    Use it where the structure must stay as it is, as in `spatial+arrange`; it works over any proposer. Vertices swap
    labels, by simulated annealing, in time O(sweeps × edges). A graph without communities cannot hold a strong
    correlation between neighbours' labels: a warning then gives the shortfall, and `agm`, which can move edges, comes
    closer.
    """

    sweeps: int = setting(SWEEPS, "the most swaps tried for each vertex; large graphs get fewer", low=1)
    read_only: ClassVar[bool] = True

    def fit(self, graph: Graph, rng: np.random.Generator) -> FittedArrange:
        return FittedArrange(Mixing.of(graph), self.sweeps)


@short_repr
@attrs.frozen
class FittedArrange:
    """A fitted `arrange`.

    Attributes
    ----------
    mixing
        The labels, and how samples are to pair them across edges.
    sweeps
        The most swaps tried for each vertex.
    """

    mixing: Mixing
    sweeps: int

    def sample(self, structure: Structure, rng: np.random.Generator) -> Graph:
        graph, mixing = structure.draw(rng), for_request(self.mixing, structure.request, rng)
        classes = arrange(graph, mixing, rng, self.sweeps)
        report_mixing(mixing, graph.edges, classes, graph.directed, "agm can move edges too")
        return graph.with_labels(mixing.classes.labels(classes))


def report_mixing(mixing: Mixing, edges: np.ndarray, classes: np.ndarray, directed: bool, advice: str) -> None:
    """Record the error in label mixing, and warn if chance does not explain it."""
    error = mixing.distance(mixing.count(edges, classes, directed))
    record(mixing_error=error)
    if error > 0.03 + 2 * mixing.noise(len(edges), directed):
        warn(f"{error:.0%} of the edges join other labels than they should; {advice}")


def arrange(graph: Graph, mixing: Mixing, rng: np.random.Generator, sweeps: int = SWEEPS) -> np.ndarray:
    """Return a class for each vertex, starting from the graph's own labels if it has them."""
    classes = _own_classes(graph, mixing, rng)
    hottest = _HOT if classes is None else _COLD
    if classes is None:
        classes = mixing.by_rank(graph.degrees(), rng)
    starts, others, stubs = stub_lists(graph)
    members = np.argsort(classes, kind="stable")
    first = classes[members].searchsorted(np.arange(len(mixing.classes) + 1))
    surplus, state = mixing.surplus(graph.edges, classes, graph.directed), stream(rng)
    volumes = np.array([surplus.sum(axis=1), surplus.sum(axis=0)])
    labelled = _Labelled(starts, others, stubs % 2 == 0, classes, surplus, volumes, graph.directed)
    places = np.argsort(members)
    unit = 1 if graph.directed else 2
    sweeps = int(np.clip(_WORK / max(graph.n_edges, 1), min(3, sweeps), sweeps))
    for temperature in np.geomspace(hottest, _COLD, sweeps):
        if np.abs(surplus).sum() <= 0.004 * unit * graph.n_edges:
            break
        _sweep(labelled, members, places, first, temperature * unit, state)
    return classes


def _own_classes(graph: Graph, mixing: Mixing, rng: np.random.Generator) -> np.ndarray | None:
    """Return the classes of a graph that has labels already, unless its proposer was fitted to other ones."""
    labels, own = graph.label_columns, mixing.classes.table
    if not labels or not all(name in labels and np.array_equal(labels[name].values, own[name].values) for name in own):
        return None
    return mixing.adopted(mixing.classes.assign(graph), rng)


class _Labelled(NamedTuple):
    """A graph's `stub_lists` and classes, with the edges too many in each class pair and the ends too many in each."""

    starts: np.ndarray
    others: np.ndarray
    outward: np.ndarray
    classes: np.ndarray
    surplus: np.ndarray
    volumes: np.ndarray
    directed: bool


@inline
def _relabel(labelled: _Labelled, vertex: int, new: int) -> float:
    """Give a vertex a new class, and return how much the error grew."""
    starts, others, outward, classes, surplus, volumes, directed = labelled
    old, growth, sent = classes[vertex], 0.0, 0
    for stub in range(starts[vertex], starts[vertex + 1]):
        other = classes[others[stub]]
        if outward[stub] or not directed:
            sent += 1
            growth += bump(surplus, old, other, -1.0, directed) + bump(surplus, new, other, 1.0, directed)
        else:
            growth += bump(surplus, other, old, -1.0, directed) + bump(surplus, other, new, 1.0, directed)
    # Each class must also keep its share of the edge ends: no swap of edges could mend that afterwards.
    received = starts[vertex + 1] - starts[vertex] - sent if directed else sent
    for side, moved in ((0, sent), (1, received)):
        growth -= abs(volumes[side, old]) + abs(volumes[side, new])
        volumes[side, old] -= moved
        volumes[side, new] += moved
        growth += abs(volumes[side, old]) + abs(volumes[side, new])
    classes[vertex] = new
    return growth


@kernel
def _sweep(
    labelled: _Labelled,
    members: np.ndarray,
    places: np.ndarray,
    first: np.ndarray,
    temperature: float,
    state: np.ndarray,
) -> None:
    """Offer each vertex one swap. Class c has ``members[first[c]:first[c + 1]]``, and v is ``members[places[v]]``."""
    starts, others, classes = labelled.starts, labelled.others, labelled.classes
    for u in range(len(classes)):
        v, degree = below(state, len(classes)), starts[u + 1] - starts[u]
        if degree and uniform(state) < 0.5:  # With many classes, a blind draw would seldom suit the neighbours.
            wanted = classes[others[starts[u] + below(state, degree)]]
            v = members[first[wanted] + below(state, first[wanted + 1] - first[wanted])]
        a, b = classes[u], classes[v]
        if a == b:
            continue
        growth = 0.0
        for vertex, new in ((u, b), (v, a)):
            growth += _relabel(labelled, vertex, new)
        if growth <= temperature * exponential(state):
            members[places[u]], members[places[v]] = v, u
            places[u], places[v] = places[v], places[u]
        else:
            for vertex, new in ((v, b), (u, a)):
                _relabel(labelled, vertex, new)
