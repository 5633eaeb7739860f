"""Totals that polishing steers toward: 4-cycles, diamonds, 4-cliques, twins, and each community's leak.

A community's leak is the sum, over its vertices, of the share of their edges that leave it. It is low where a region
hangs on a hub. All the totals are steered in one way: each has a price, which rises with its excess, and a step pays
for what it adds to them. Subgraphs are counted last and only for a step that may yet pass, since that costs the degrees
of one end's neighbours.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from graphforge import Graph
from graphforge.toolkit import add_key, edge_set, graphlets, graphlets_at, has_key, inline, kernel, remove_key, twins
from graphforge_mosaic.wiring import Wiring, edges_of, wide, without

# The places of the totals. Each community has one, from the last place on.
CYCLES, DIAMONDS, CLIQUES, TWINS, LEAKS = range(5)
# While a share of the edges is out, each total is short by about this many times that share.
_EDGES_IN_SHAPE = (4, 5, 6, 3, 1)
# A total that is off by this share has the highest price.
_TOLERANCE = 0.1
# The highest price of the subgraphs on an average edge, of a twin, and of a unit of leak.
_SUBGRAPH_PRICE, _TWIN_PRICE, _LEAK_PRICE = 2.0, 8.0, 60.0
# A community with less leak than this for each vertex hangs on a few of them.
_SEALED = 0.03
# A step that costs this much too much is refused without counting its subgraphs.
_MARGIN = 1.0
# A count costs about the mean squared degree. A cooling may spend so much on that for each step, and so much in all.
_COUNTING_WORK, _ALL_COUNTING = 1000, 1.5e10


def count_shapes(plain: Graph) -> np.ndarray:
    """Return the totals of an undirected graph, up to the leaks."""
    return np.append(graphlets(plain), twins(plain).sum())


def count_leaks(plain: Graph, community: np.ndarray) -> np.ndarray:
    """Return each community's leak."""
    return np.bincount(community, _leaving(plain, community) / plain.degrees().clip(min=1))


def _leaving(plain: Graph, community: np.ndarray) -> np.ndarray:
    """Count each vertex's edges that leave its community."""
    ends = community[plain.edges]
    return np.bincount(plain.edges[ends[:, 0] != ends[:, 1]].ravel(), minlength=plain.n_nodes)


# `tag` is a random number, and `key` the sum of the neighbours' tags, which twins have in common. `free` counts the
# stubs that are not in that sum; it never falls to 0 in a vertex that can be no twin.
_TRACKED = np.dtype(
    [("tag", np.int64), ("key", np.int64), ("free", np.int32), ("community", np.int32), ("leak", np.float64)]
)
_TOTAL = np.dtype([(name, np.float64) for name in ("value", "goal", "price", "tolerance", "fading")])


class Shapes(NamedTuple):
    """The totals of a graph under construction, and what keeps them up to date. With no totals, nothing is steered.

    Attributes
    ----------
    totals
        For each: its value, goal and highest price, the excess that has that price, and its `_EDGES_IN_SHAPE`.
    tracked
        For each vertex: what tells its twins, its community, and the leak of each of its edges that leaves that.
    known
        The key of each vertex with no free stub, with and without its tag. One that is there goes in one higher.
    starts, degrees, marks
        For `graphlets_at`. The first two are views of the wiring's.
    """

    totals: np.ndarray
    tracked: np.ndarray
    known: np.ndarray
    starts: np.ndarray
    degrees: np.ndarray
    marks: np.ndarray

    @classmethod
    def none(cls, wiring: Wiring) -> Shapes:
        """Return the state that steers nothing."""
        empty, vertices = np.empty(0, np.int64), wiring.vertices
        return cls(np.empty(0, _TOTAL), np.empty(0, _TRACKED), empty, vertices["start"], vertices["degree"], empty)

    @classmethod
    def of(
        cls, wiring: Wiring, goals: np.ndarray, community: np.ndarray, bridges: np.ndarray, rng: Generator
    ) -> Shapes:
        """Count a wiring's twins and leaks. `bridges` has each vertex's edges in another layer, which all leak."""
        vertices, count = wiring.vertices, len(community)
        graph, wanted = Graph(count, edges_of(vertices, wiring.adjacent)), vertices["wanted"]
        tracked, totals, known = np.zeros(count, _TRACKED), np.zeros(len(goals), _TOTAL), edge_set(2 * count)
        tracked["tag"] = rng.integers(2**62 // (int(wanted.max()) + 2), size=count)
        np.add.at(tracked["key"], graph.edges.ravel(), tracked["tag"][graph.edges[:, ::-1].ravel()])
        tracked["free"] = wanted - vertices["degree"] + bridges + (wanted < 2)
        tracked["community"], tracked["leak"] = community, 1 / (wanted + bridges)
        leaks = np.bincount(community, (_leaving(graph, community) + bridges) * tracked["leak"], len(goals) - LEAKS)
        totals["goal"], totals["fading"] = goals, np.take(_EDGES_IN_SHAPE, np.arange(len(goals)), mode="clip")
        totals["tolerance"] = _TOLERANCE * (goals + 1)
        totals["value"][TWINS], totals["price"][TWINS] = _list_all(tracked, known), _TWIN_PRICE
        totals["value"][LEAKS:], totals["price"][LEAKS:] = leaks, _LEAK_PRICE
        return cls(totals, tracked, known, vertices["start"], vertices["degree"], np.zeros(count, np.int64))

    def price_subgraphs(self, wiring: Wiring) -> None:
        """Count the subgraphs, and steer them too from now on."""
        graph, totals = Graph(len(self.marks), edges_of(wiring.vertices, wiring.adjacent)), self.totals[:TWINS]
        totals["value"] = graphlets(graph)
        on_an_edge = np.maximum(totals["value"], totals["goal"]) * totals["fading"] / max(graph.n_edges, 1)
        totals["price"] = _SUBGRAPH_PRICE / on_an_edge.clip(min=1)


def sealed(goals: np.ndarray, community: np.ndarray) -> np.ndarray:
    """Mark the vertices of communities that leak so little that one stray edge would undo their bottleneck."""
    return goals[LEAKS + community] < _SEALED * np.bincount(community)[community]


def counted_share(wiring: Wiring, steps: int) -> float:
    """Return the share of a cooling, at its end, in which subgraphs can be counted."""
    degree, (u, v) = wiring.vertices["wanted"].astype(float), edges_of(wiring.vertices, wiring.adjacent).T
    # A count looks at the neighbours' neighbours of the edge's lesser end, and beside hubs those are many.
    around = np.bincount(u, degree[v], len(degree)) + np.bincount(v, degree[u], len(degree))
    looks = np.where(degree[u] < degree[v], around[u] + degree[v], around[v] + degree[u]).sum() / max(len(u), 1)
    return min(1.0, _COUNTING_WORK / float(np.mean(degree**2)), _ALL_COUNTING / max(float(looks) * steps, 1))


@inline
def most_gain(totals: np.ndarray, missing: float) -> float:
    """Return about the most that a step can gain, which is much only while twins are short."""
    return _MARGIN + max(-_price(totals[TWINS], 0.0, missing), 0.0)


@kernel
def _list_all(tracked: np.ndarray, known: np.ndarray) -> int:
    count = 0
    for v in range(len(tracked)):
        if tracked[v].free == 0:
            count += _list(known, tracked[v].key, tracked[v].tag, wide(1))
    return count


@kernel
def _list(known: np.ndarray, key: int, tag: int, step: int) -> int:
    """Put a vertex's two keys into `known` (`step` is 1) or take them out (-1). Return the change in the twins."""
    change = 0
    for first in (key, key + tag):
        count, reach = 0, 1  # The keys from `first` on have no gap, so their end is found by doubling and halving.
        while has_key(known, first + reach - 1):
            count, reach = reach, 2 * reach
        stride = count // 2
        while stride:
            count += stride * has_key(known, first + count + stride - 1)
            stride //= 2
        others = count - (step < 0)
        if step > 0:
            add_key(known, first + others)
        else:
            remove_key(known, first + others)
        change += step * ((others > 0) + (others == 1))
    return change


@inline
def _price(total: Any, change: float, missing: float) -> float:
    """Return a total's price, halfway through a change. `missing` is the share of the edges that is out."""
    excess = (total.value + change / 2 - total.goal * (1 - total.fading * missing)) / total.tolerance
    return total.price * max(min(excess, 1.0), -1.0)


@inline
def _add(totals: np.ndarray, index: int, change: float, missing: float) -> float:
    """Change a total, and return the cost."""
    cost = change * _price(totals[index], change, missing)
    totals[index].value += change
    return cost


@kernel
def _count_ends(
    totals: np.ndarray, tracked: np.ndarray, known: np.ndarray, u: int, v: int, step: int, missing: float
) -> float:
    """Count the edge u, v in (`step` is 1) or out (-1) of the twins and the leaks, and return the cost."""
    cost, gained = 0.0, 0
    for one, other in ((u, v), (v, u)):
        own = tracked[one]
        if own.free == (step > 0):
            gained += _list(known, own.key + (step > 0) * tracked[other].tag, own.tag, step)
        own.free -= step
        own.key += step * tracked[other].tag
        if own.community != tracked[other].community:
            cost += _add(totals, LEAKS + own.community, step * own.leak, missing)
    return cost + _add(totals, wide(TWINS), float(gained), missing)


@kernel
def allows(shapes: Shapes, adjacent: np.ndarray, x: int, y: int, z: int, missing: float, most: float) -> bool:
    """Say whether y may gain the neighbour x and lose z at a cost of at most `most`, and if so, count the step in.

    Either may be -1, for none. The caller then changes the edges.
    """
    totals, tracked, known, starts, degrees, marks = shapes
    changes, cost = ((z, wide(-1)), (x, wide(1))), 0.0
    for end, step in changes:
        if end >= 0:
            cost += _count_ends(totals, tracked, known, y, end, step, missing)
    if totals[CYCLES].price == 0:
        if cost <= most:
            return True
    elif cost <= most + _MARGIN:
        cycles = diamonds = cliques = 0.0
        for end, step in changes:
            if end < 0:
                continue
            rings, rims, chords, full = graphlets_at(starts, degrees, adjacent, marks, y, end)
            # A chord makes a diamond of a 4-cycle, and a clique of a diamond.
            cycles, diamonds = cycles + step * (rings - chords), diamonds + step * (rims + chords - full)
            cliques += step * full
            if step < 0:  # To hide z from the next count, it goes to the end of y's list, which is cut short.
                degrees[y] = without(adjacent[starts[y] :], degrees[y], z)
                adjacent[starts[y] + degrees[y]] = z
        degrees[y] += z >= 0
        for index, change in enumerate((cycles, diamonds, cliques)):
            cost += _add(totals, index, change, missing)
        if cost <= most:
            return True
        for index, change in enumerate((cycles, diamonds, cliques)):
            totals[index].value -= change
    for end, step in (changes[1], changes[0]):
        if end >= 0:
            _count_ends(totals, tracked, known, y, end, -step, missing)
    return False
