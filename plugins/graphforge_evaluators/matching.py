"""Pairing the vertices of two graphs so that many edges coincide, in time and memory about linear in the edges.

This is graduated assignment (Gold and Rangarajan, 1996) on shortlists. Each real vertex holds a belief over a few
sample vertices. At first the belief rests on traits, such as degree and triangles. Then, round by round, neighbours
vote: if w is believed to be x, each neighbour of x gains as a partner for each neighbour of w. The votes also renew
the shortlists, so a partner that traits alone would never single out can still be found.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from graphforge import Graph
from graphforge.toolkit import inline, kernel, map_threads, neighbours, simple_edges, stable_order
from graphforge_evaluators.shared import adjacency, once, triangle_counts

# What a gap of one standard deviation costs, in log degree and in log triangles: a vertex's own, then their means
# one, two and three steps away.
_TRAIT_COSTS = np.array([20, 10, 8, 4, 6, 4, 4, 3], np.float32)
_TRAITS = len(_TRAIT_COSTS)
# Keeps the costs finite where a trait does not vary.
_LEAST_DEVIATION = 0.1
# The rounds of voting, and what a vote is worth in each, in the same units. Early ones come from vague beliefs.
VOTES = 8
_VOTE_WORTH = np.linspace(1.5, 6, VOTES)
_SHORTLIST = 12
# Only this many places at the head of each shortlist vote, and only if they are at least this likely.
_VOTERS, _FAINTEST_VOTE = 3, 0.02
# Vertices are numbered in order of their traits. Votes for u's partner go only to the neighbours of x that are
# nearest to u in that order, this many on either side, so that a hub costs no more than any other vertex.
_REACH = 8
# A vertex that nobody claims gets cheaper only step by step.
_BALANCING_STEPS, _LEAST_DEMAND = 4, 0.5
# Too small to matter, but it marks a candidate as listed.
_TOKEN = np.float32(1e-9)
# A sample vertex's row of the ballot has its first traits and then these, so that one read fetches them all.
_PRICE, _TALLY = 2, 3
_MOST_PARTS, _ENTRIES_IN_A_PART = 8, 50_000


class Profile(NamedTuple):
    """A graph renumbered in falling order of its vertices' traits, which owes nothing to its own numbering."""

    graph: Graph
    traits: np.ndarray


class _Side(NamedTuple):
    """Vertex v has ``traits[v]``, in units of cost, and the sorted neighbours ``others[starts[v]:starts[v + 1]]``.

    A spare entry at the end lets the stop of any range be read.
    """

    traits: np.ndarray
    starts: np.ndarray
    others: np.ndarray


class _Beliefs(NamedTuple):
    """Real vertex u is sample vertex ``partners[u, k]`` with probability ``chances[u, k]``.

    `prices` holds each sample vertex back by how much it is in demand.
    """

    partners: np.ndarray
    chances: np.ndarray
    prices: np.ndarray


class _Part(NamedTuple):
    """A run of real vertices. `passed` counts each sample vertex's neighbours numbered below the one in hand."""

    first: int
    stop: int
    passed: np.ndarray


class _Room(NamedTuple):
    """For one real vertex of a part at a time: the votes' chances and ranges of entries; the candidates and gains."""

    chances: np.ndarray
    ranges: np.ndarray
    listed: np.ndarray
    ballot: np.ndarray
    gains: np.ndarray
    part: _Part


@once
def _traits(graph: Graph) -> np.ndarray:
    degree = graph.degrees()
    steps = [np.log1p(np.column_stack([degree, triangle_counts(graph)]))]
    while 2 * len(steps) < _TRAITS:
        steps.append(adjacency(graph) @ steps[-1] / degree.clip(min=1)[:, None])
    return np.hstack(steps).astype(np.float32)


def profile(graph: Graph, n_nodes: int, rng: Generator) -> Profile:
    """Describe an undirected graph, with isolated vertices added or dropped to make `n_nodes`."""
    traits = np.pad(_traits(graph), ((0, max(n_nodes - graph.n_nodes, 0)), (0, 0)))
    order = np.lexsort([rng.random(len(traits)), *-traits.T[::-1]])
    edges = simple_edges(np.argsort(order).take(graph.edges), directed=False)
    return Profile(Graph(n_nodes, edges), traits[order[:n_nodes]])


def match(
    real: Profile,
    known_edges: np.ndarray,
    sample: Profile,
    advance: Callable[[float], None] = lambda share: None,
    votes: int = VOTES,
) -> np.ndarray:
    """Return a distinct sample vertex for each real one. Of the real edges, only `known_edges` carry votes.

    `advance` is called with each share of the work that is done. `votes` is the number of rounds of voting.
    """
    n_nodes = real.graph.n_nodes
    scale = _TRAIT_COSTS / np.resize(real.traits[:, :2].std(axis=0).clip(min=_LEAST_DEVIATION), _TRAITS)
    mine = _side(real.traits * scale, Graph(n_nodes, known_edges))
    theirs = _side(sample.traits * scale, sample.graph)
    partners = _nearest(mine.traits, theirs.traits, min(_SHORTLIST, n_nodes))
    beliefs = _Beliefs(partners, np.zeros(partners.shape, np.float32), np.zeros(n_nodes, np.float32))
    parts = _parts(mine, theirs)
    for worth in (0.0, *_VOTE_WORTH[:votes]):
        beliefs = _balanced(*_shortlists(beliefs, mine, theirs, worth, parts), beliefs.prices)
        advance(1 / (1 + votes))
    return _settled(beliefs)


def _side(traits: np.ndarray, graph: Graph) -> _Side:
    starts, others = neighbours(graph)
    return _Side(traits, starts, np.append(others, np.int32(0)).view(np.uint32))


def _nearest(mine: np.ndarray, theirs: np.ndarray, width: int) -> np.ndarray:
    """Return the first shortlists: for each row of `mine`, `width` rows of `theirs` that are about the nearest.

    Equal rows, such as a hub's leaves, lie together in runs. The search is among runs, and the i-th member of one is
    offered the i-th member of another, so that they do not all claim the same few.
    """
    from scipy.spatial import KDTree

    (my_firsts, my_lengths), (firsts, lengths) = _runs(mine), _runs(theirs)
    ranks = np.arange(width) % len(firsts) + 1
    runs = KDTree(theirs[firsts]).query(mine[my_firsts], ranks, eps=3, p=1)[1].repeat(my_lengths, axis=0)
    places = np.arange(len(mine)) - my_firsts.repeat(my_lengths)
    return (firsts[runs] + places[:, None] % lengths[runs]).astype(np.int32)


def _runs(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return where each run of equal rows starts, and its length."""
    firsts = np.flatnonzero(np.append(True, (rows[1:] != rows[:-1]).any(axis=1)))
    return firsts, np.diff(firsts, append=len(rows))


def _parts(mine: _Side, theirs: _Side) -> list[_Part]:
    """Cut the real vertices into runs of about equal work, for as many threads as are idle."""
    n_nodes = len(mine.traits)
    count = min(1 + mine.starts[-1] // _ENTRIES_IN_A_PART, _MOST_PARTS)
    cuts = [0, *mine.starts.searchsorted(mine.starts[-1] * np.arange(1, count) // count).tolist(), n_nodes]
    parts, passed = [], np.zeros(n_nodes, np.int32)
    for first, stop in pairwise(cuts):
        parts.append(_Part(first, stop, passed.copy()))
        passed += np.bincount(theirs.others[theirs.starts[first] : theirs.starts[stop]], minlength=n_nodes)
    return parts


def _shortlists(
    beliefs: _Beliefs, mine: _Side, theirs: _Side, worth: float, parts: list[_Part]
) -> tuple[np.ndarray, np.ndarray]:
    """Return each real vertex's best partners, and what each gains it: votes, less the price and the gap in traits."""
    n_nodes, most_voters = len(beliefs.prices), _VOTERS * int(np.diff(mine.starts).max()) + 1
    ballot = np.column_stack([theirs.traits[:, :_PRICE], beliefs.prices, np.zeros(n_nodes, np.float32)])
    voters = _Beliefs(beliefs.partners[:, :_VOTERS].copy(), beliefs.chances[:, :_VOTERS].copy(), beliefs.prices)
    partners, gains = beliefs.partners.copy(), np.full(beliefs.partners.shape, -np.inf, np.float32)

    def elect(part: _Part) -> None:
        room = _Room(
            chances=np.empty(most_voters, np.float32),
            ranges=np.empty((most_voters, 3), np.uint32),
            listed=np.empty(n_nodes + 1, np.uint32),
            ballot=ballot.copy(),
            gains=np.empty(n_nodes, np.float32),
            part=part._replace(passed=part.passed.copy()),
        )
        _elect(mine, theirs, voters, np.float32(worth), room, partners, gains)

    map_threads(elect, parts)
    return partners, gains


@kernel
def _elect(
    mine: _Side, theirs: _Side, voters: _Beliefs, worth: np.float32, room: _Room, best: np.ndarray, tops: np.ndarray
) -> None:
    """Renew the shortlists in `best`, and put their gains in `tops`.

    Every step reads from all over memory. So each is a short loop with no branch, in which many reads overlap.
    """
    (my_traits, my_starts, my_others), (traits, starts, others) = mine, theirs
    chances, ranges, listed, ballot, gains, part = room
    (n_nodes, width), passed = best.shape, part.passed
    for u in range(part.first, part.stop):
        n_voting = np.uint64(0)
        for entry in range(my_starts[u], my_starts[u + 1]):
            w = my_others[np.uint64(entry)]
            for k in range(voters.partners.shape[1]):
                ranges[n_voting, 0], chances[n_voting] = voters.partners[w, k], voters.chances[w, k]
                n_voting += np.uint64(voters.chances[w, k] >= _FAINTEST_VOTE)
        for index in range(n_voting):
            x = ranges[index, 0]
            start, stop = starts[x], starts[x + np.uint32(1)]
            first = max(min(start + passed[x] - _REACH, stop - 2 * _REACH), start)
            ranges[index, 0], ranges[index, 1] = first, min(first + 2 * _REACH, stop)
        for index in range(n_voting):  # This only brings the entries into the cache.
            ranges[index, 2] = others[ranges[index, 0]] + others[ranges[index, 1]]
        for entry in range(starts[u], starts[u + 1]):
            passed[others[np.uint64(entry)]] += 1

        # The candidates are the present shortlist, the vertices near u's own number, and those that get votes.
        count, near = np.uint64(0), max(min(u - _REACH, n_nodes - 2 * _REACH), 0)
        for k in range(width + min(2 * _REACH, n_nodes)):
            y = np.uint32(best[u, k] if k < width else near + k - width)
            listed[count] = y
            count += np.uint64(ballot[y, _TALLY] == 0)
            ballot[y, _TALLY] += _TOKEN
        for index in range(n_voting):
            chance = chances[index]
            for far in range(ranges[index, 0], ranges[index, 1]):
                y = others[np.uint64(far)]
                listed[count] = y
                count += np.uint64(ballot[y, _TALLY] == 0)
                ballot[y, _TALLY] += chance

        # Most are ruled out by their row of the ballot, as they fall short of a whole shortlist of others.
        bar, n_kept = np.float32(np.inf), np.uint64(0)
        for index in range(width):
            y = listed[index]
            bar = min(
                bar, _less_gaps(worth * ballot[y, _TALLY] - ballot[y, _PRICE], my_traits, u, traits, y, range(_TRAITS))
            )
        for index in range(count):
            y = listed[index]
            gain = _less_gaps(worth * ballot[y, _TALLY] - ballot[y, _PRICE], my_traits, u, ballot, y, range(_PRICE))
            listed[n_kept], gains[n_kept], ballot[y, _TALLY] = y, gain, 0
            n_kept += np.uint64(gain >= bar)
        for index in range(n_kept):
            y = listed[index]
            gain = _less_gaps(gains[index], my_traits, u, traits, y, range(_PRICE, _TRAITS))
            if gain > tops[u, width - 1]:
                k = width - 1
                while k and tops[u, k - 1] < gain:
                    best[u, k], tops[u, k] = best[u, k - 1], tops[u, k - 1]
                    k -= 1
                best[u, k], tops[u, k] = y, gain


@inline
def _less_gaps(gain: np.float32, mine: np.ndarray, u: int, theirs: np.ndarray, y: int, which: range) -> np.float32:
    for trait in which:
        gain -= abs(mine[u, trait] - theirs[y, trait])
    return gain


def _balanced(partners: np.ndarray, gains: np.ndarray, prices: np.ndarray) -> _Beliefs:
    """Turn gains into probabilities, moving prices until each sample vertex is claimed about once (Sinkhorn)."""
    chances = np.exp((gains - gains[:, :1]).clip(min=-20))
    for _ in range(_BALANCING_STEPS):
        chances /= chances.sum(axis=1, keepdims=True)
        demand = np.bincount(partners.ravel(), chances.ravel(), len(prices)).clip(min=_LEAST_DEMAND).astype(np.float32)
        chances /= demand[partners]
        prices = prices + np.log(demand)
    return _Beliefs(partners, chances / chances.sum(axis=1, keepdims=True), prices)


def _settled(beliefs: _Beliefs) -> np.ndarray:
    """Grant the firmest beliefs first. The vertices that are left over are paired in order of their traits."""
    n_nodes, width = beliefs.partners.shape
    partner, free = np.full(n_nodes, -1), np.ones(n_nodes, np.bool_)
    order = stable_order(-beliefs.chances.ravel())
    _grant(order // width, beliefs.partners.ravel()[order], partner, free)
    partner[partner < 0] = np.flatnonzero(free)
    return partner


@kernel
def _grant(claimants: np.ndarray, claimed: np.ndarray, partner: np.ndarray, free: np.ndarray) -> None:
    for index in range(len(claimants)):
        if partner[claimants[index]] < 0 and free[claimed[index]]:
            partner[claimants[index]], free[claimed[index]] = claimed[index], False
