"""Pairing the vertices of two graphs so that many edges coincide, in time and memory about linear in the edges.

This is graduated assignment (Gold and Rangarajan, 1996) on shortlists. Each real vertex holds a belief over a few
sample vertices. At first the belief rests on traits, such as degree and triangles. Then, round by round, neighbours
vote: if w is believed to be x, each neighbour of x gains as a partner for each neighbour of w. The votes also renew
the shortlists, so a partner that traits alone would never single out can still be found.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from graphforge import Graph
from graphforge.toolkit import inline, kernel, neighbours, triangles

# What a gap of one standard deviation costs, in log degree and in log triangles: a vertex's own, then their means
# one, two and three steps away.
_TRAIT_COSTS = np.array([20, 10, 8, 4, 6, 4, 4, 3], np.float32)
_TRAITS = len(_TRAIT_COSTS)
# Keeps the costs finite where a trait does not vary.
_LEAST_DEVIATION = 0.1
# What a vote is worth in each round, in the same units. Early votes come from vague beliefs, so they count for less.
_VOTE_WORTH = (0.0, *np.linspace(1.5, 6, 8))
_SHORTLIST = 12
# Only this many places at the head of each shortlist vote, and only if they are at least this likely.
_VOTERS, _FAINTEST_VOTE = 3, 0.02
# Vertices are numbered in order of their traits. Votes for u's partner go only to the neighbours of x that are
# nearest to u in that order, this many on either side, so that a hub costs no more than any other vertex.
_REACH = 8
# A vertex that nobody claims gets cheaper only step by step.
_BALANCING_STEPS, _LEAST_DEMAND = 4, 0.5


class Profile(NamedTuple):
    """A graph renumbered in falling order of its vertices' traits, which owes nothing to its own numbering."""

    graph: Graph
    traits: np.ndarray


class _Side(NamedTuple):
    """Vertex v has ``traits[v]``, in units of cost, and the sorted neighbours ``others[starts[v]:starts[v + 1]]``."""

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


class _Ballot(NamedTuple):
    """The votes of each sample vertex, and room to list those that have any."""

    votes: np.ndarray
    listed: np.ndarray


def profile(graph: Graph, n_nodes: int, rng: Generator) -> Profile:
    """Describe an undirected graph, with isolated vertices added or dropped to make `n_nodes`."""
    graph = Graph(max(n_nodes, graph.n_nodes), graph.edges)
    degree, matrix = graph.degrees(), graph.to_scipy()
    steps = [np.log1p(np.column_stack([degree, triangles(graph)]))]
    while 2 * len(steps) < _TRAITS:
        steps.append(matrix @ steps[-1] / degree.clip(min=1)[:, None])
    traits = np.hstack(steps).astype(np.float32)
    order = np.lexsort([rng.random(graph.n_nodes), *-traits.T[::-1]])
    edges = np.sort(np.argsort(order)[graph.edges], axis=1)
    edges = edges[np.argsort(edges[:, 0] * n_nodes + edges[:, 1])].astype(np.int32)
    return Profile(Graph(n_nodes, edges), traits[order[:n_nodes]])


def match(real: Profile, known_edges: np.ndarray, sample: Profile) -> np.ndarray:
    """Return a distinct sample vertex for each real one. Of the real edges, only `known_edges` carry votes."""
    n_nodes = real.graph.n_nodes
    scale = _TRAIT_COSTS / np.resize(real.traits[:, :2].std(axis=0).clip(min=_LEAST_DEVIATION), _TRAITS)
    mine = _Side(real.traits * scale, *neighbours(Graph(n_nodes, known_edges)))
    theirs = _Side(sample.traits * scale, *neighbours(sample.graph))
    partners = _nearest(mine.traits, theirs.traits, min(_SHORTLIST, n_nodes))
    beliefs = _Beliefs(partners, np.zeros(partners.shape, np.float32), np.zeros(n_nodes, np.float32))
    for worth in _VOTE_WORTH:
        beliefs = _balanced(*_shortlists(beliefs, mine, theirs, np.float32(worth)), beliefs.prices)
    return _settled(beliefs)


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


@inline
def _vote(ballot: _Ballot, count: int, vertex: int, amount: float) -> int:
    """Add to a vertex's votes. `count` vertices are listed so far; return how many are now."""
    ballot.listed[np.uint64(count)] = vertex
    count += int(ballot.votes[np.uint32(vertex)] == 0)
    ballot.votes[np.uint32(vertex)] += np.float32(amount)
    return count


@inline
def _within_reach(side: _Side, vertex: int, number: int) -> tuple[int, int]:
    """Return the range of entries that holds those neighbours of `vertex` that are nearest to `number`."""
    low, high = side.starts[vertex], side.starts[vertex + 1]
    if high - low <= 2 * _REACH:
        return low, high
    low, high = low + _REACH, high - _REACH
    while low < high:
        middle = (low + high) >> 1
        below = side.others[np.uint64(middle)] < number
        low, high = (middle + 1 if below else low), (high if below else middle)
    return low - _REACH, low + _REACH


@inline
def _gather_votes(u: int, beliefs: _Beliefs, mine: _Side, theirs: _Side, ballot: _Ballot) -> int:
    """List u's candidates: its present shortlist, the vertices near its own number, and those that get votes."""
    count, token = 0, 1e-9
    for k in range(beliefs.partners.shape[1]):
        count = _vote(ballot, count, beliefs.partners[u, k], token)
    first = max(min(u - _REACH, len(ballot.votes) - 2 * _REACH), 0)
    for y in range(first, min(first + 2 * _REACH, len(ballot.votes))):
        count = _vote(ballot, count, y, token)
    for entry in range(mine.starts[u], mine.starts[u + 1]):
        w = mine.others[entry]
        for k in range(min(_VOTERS, beliefs.partners.shape[1])):
            chance = beliefs.chances[w, k]
            if chance >= _FAINTEST_VOTE:
                start, stop = _within_reach(theirs, beliefs.partners[w, k], u)
                for far in range(start, stop):
                    count = _vote(ballot, count, theirs.others[np.uint64(far)], chance)
    return count


@kernel
def _shortlists(beliefs: _Beliefs, mine: _Side, theirs: _Side, worth: np.float32) -> tuple[np.ndarray, np.ndarray]:
    """Return each real vertex's best partners, and what each gains it: votes, less the price and the gap in traits."""
    n_nodes, width = beliefs.partners.shape
    partners, gains = np.empty((n_nodes, width), np.int32), np.full((n_nodes, width), -np.inf, np.float32)
    ballot = _Ballot(np.zeros(n_nodes, np.float32), np.empty(n_nodes + 1, np.uint32))
    for u in range(n_nodes):
        for index in range(_gather_votes(u, beliefs, mine, theirs, ballot)):
            y = ballot.listed[index]
            gain = worth * ballot.votes[y] - beliefs.prices[y]
            ballot.votes[y] = 0
            for trait in range(_TRAITS):
                gain -= abs(mine.traits[u, trait] - theirs.traits[y, trait])
            if gain > gains[u, width - 1]:
                k = width - 1
                while k and gains[u, k - 1] < gain:
                    partners[u, k], gains[u, k] = partners[u, k - 1], gains[u, k - 1]
                    k -= 1
                partners[u, k], gains[u, k] = y, gain
    return partners, gains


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
    order = np.argsort(-beliefs.chances.ravel(), kind="stable")
    _grant(order // width, beliefs.partners.ravel()[order], partner, free)
    partner[partner < 0] = np.flatnonzero(free)
    return partner


@kernel
def _grant(claimants: np.ndarray, claimed: np.ndarray, partner: np.ndarray, free: np.ndarray) -> None:
    for index in range(len(claimants)):
        if partner[claimants[index]] < 0 and free[claimed[index]]:
            partner[claimants[index]], free[claimed[index]] = claimed[index], False
