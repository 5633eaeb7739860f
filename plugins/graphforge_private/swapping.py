"""Wiring given degrees on a ring, so that the graph meets the released sums and mixing tables.

Two ties trade ends by the Metropolis rule. The energy has three terms:

- locality × the log of each tie's length on the ring. With fixed degrees this is the S¹ model of Serrano, Krioukov and
  Boguñá (2008), which gives triangles, communities and short paths at once. Locality rises while triangles are short.
- a price for each pair of categories, which moves until the pair has its share of the ties.
- the square of each sum's miss, in units of what its noise and a small tolerance allow.

Memory is linear in the ties. A trade that passes the terms without triangles costs the sum of its four degrees.
"""

from typing import NamedTuple

import numpy as np

from graphforge import Graph
from graphforge.toolkit import below, exponential, inline, join_fragments, kernel, stream, stub_lists, uniform
from graphforge_private.measuring import Releases

# Fragments are joined after each pass, and prices move after each round.
_PASSES, _ROUNDS = 5, 12
# Trades tried for each tie: fewer in a large graph, to save time.
_FEWEST_SWEEPS, _MOST_SWEEPS, _MOST_TRADES = 12, 300, 10_000_000
# The constants from here to `_CLOSING` were chosen by trial on seven graphs, which docs/privacy.md names.
# A sum may miss by this share, or by these multiples of its noise. Such a miss costs each tie half `_STIFFNESS`.
_TOLERANCE, _NOISE_ALLOWED, _STIFFNESS = 0.03, np.array([4, 7, 1.5, 1.5, 1.5]), 0.4
# With more locality than this, paths come out longer than those of real networks.
_FIRST_LOCALITY, _MOST_LOCALITY, _LOCALITY_STEP = 0.7, 0.85, 0.06
# At the most locality, this share of trades propose to close a triangle. With none, none do.
_CLOSING = 0.4
# The share of trades that propose a short tie. The rest trade the far ends of two ties that start near each other.
_SHORTENING = 0.7
# The positions in `Releases.sums`.
_EVENNESS, _PRODUCTS, _TRIANGLES, _HUB_TRIANGLES, _CLUSTERING = range(5)


class Ring(NamedTuple):
    """Vertex v has the ends ``starts[v]:starts[v + 1]``. An end's twin is the other end of its tie."""

    starts: np.ndarray
    owners: np.ndarray
    others: np.ndarray
    twins: np.ndarray
    degrees: np.ndarray
    hub: float
    cap: float


def _ring(edges: np.ndarray, releases: Releases) -> Ring:
    starts, others, stubs = stub_lists(Graph(len(releases.degrees), edges))
    degrees, twins = np.diff(starts), np.argsort(stubs).astype(np.int32)[stubs ^ 1]
    owners = np.repeat(np.arange(len(degrees), dtype=np.int32), degrees)
    return Ring(starts, owners, others, twins, degrees.astype(np.float64), float(releases.hub), float(releases.cap))


def rewire(
    edges: np.ndarray,
    small: np.ndarray,
    codes: np.ndarray,
    tables: list[np.ndarray],
    releases: Releases,
    rng: np.random.Generator,
) -> np.ndarray:
    """Return one component with the degrees of `edges`, which meets the releases together with the `small` ones."""
    n_nodes, n_edges, width = len(codes), len(edges), max(map(len, tables), default=1)
    targets, allowed, locality = np.zeros(5), np.full(5, np.inf), 0.0
    if releases.sums:
        targets = np.array([noisy.values[0] for noisy in releases.sums]).clip(min=0)
        noise = np.array([noisy.scale for noisy in releases.sums]) * _NOISE_ALLOWED
        allowed, locality = np.hypot(_TOLERANCE * targets, noise), _FIRST_LOCALITY
    targets -= _sums(_ring(small, releases))
    stiffness = _STIFFNESS * n_edges / allowed**2
    trades = max(_FEWEST_SWEEPS * n_edges, min(_MOST_SWEEPS * n_edges, _MOST_TRADES)) // (_PASSES * _ROUNDS) + 1
    lengths = np.log(np.minimum(np.arange(n_nodes), np.arange(n_nodes, 0, -1)).clip(min=1))
    prices, state, lost = np.zeros((len(tables), width, width)), stream(rng), np.zeros(5)
    ring = _ring(edges, releases)
    sums = _sums(ring)
    for _ in range(_PASSES):
        # Joining fragments opens triangles, so aim higher by what the last joining lost.
        misses = sums - targets - lost
        for _ in range(_ROUNDS):
            closing = _CLOSING * locality / _MOST_LOCALITY
            _trade(ring, locality * lengths, codes, prices, misses, stiffness, trades, closing, state)
            shortfall = -(misses / allowed)[_TRIANGLES:].mean()
            locality = float(np.clip(locality + _LOCALITY_STEP * np.clip(shortfall, -2, 2), 0, _MOST_LOCALITY))
            for code, table, price in zip(codes.T, tables, prices, strict=True):
                size = len(table)
                got = np.bincount(code[ring.owners] * size + code[ring.others], minlength=size**2).reshape(size, size)
                price[:size, :size] += np.log((got + 1) / (table * 2 * n_edges + 1)) / 2
        edges = np.column_stack([ring.owners, ring.others])[ring.owners < ring.others]
        join_fragments(edges, np.zeros_like(edges), np.zeros(n_nodes, np.int64), 1 / (ring.degrees + 1), rng)
        aimed, ring = misses + targets + lost, _ring(edges, releases)
        sums = _sums(ring)
        lost = aimed - sums
    return edges


@inline
def _add_tie(ring: Ring, u: int, v: int, sign: float, sums: np.ndarray) -> None:
    a, b = ring.degrees[u], ring.degrees[v]
    sums[_EVENNESS] += sign * min(a, b) / max(a, b)
    sums[_PRODUCTS] += sign * min(a, ring.cap) * min(b, ring.cap) / ring.cap**2


@inline
def _add_triangles(ring: Ring, u: int, v: int, near_u: np.ndarray, skip: int, sign: float, sums: np.ndarray) -> float:
    """Add to `sums` the triangles of u and v with marked vertices other than `skip`. Return those vertices' shares."""
    a, b = ring.degrees[u], ring.degrees[v]
    count, shares, plain, floored = 0, 0.0, 0.0, 0.0
    for end in range(ring.starts[v], ring.starts[v + 1]):
        w = ring.others[end]
        if near_u[w] and w != skip:
            c = ring.degrees[w]
            count += 1
            shares += 2 / (c * (c - 1))
            plain += 1 / max(a, b, c)
            floored += 1 / max(a, b, c, ring.hub)
    if count:
        sums[_TRIANGLES] += sign * plain
        sums[_HUB_TRIANGLES] += sign * floored
        sums[_CLUSTERING] += sign * (shares + 2 * count * (1 / (a * (a - 1)) + 1 / (b * (b - 1))))
    return shares


@inline
def _mark(ring: Ring, u: int, marks: np.ndarray, value: bool) -> None:
    for end in range(ring.starts[u], ring.starts[u + 1]):
        marks[ring.others[end]] = value


@kernel
def _sums(ring: Ring) -> np.ndarray:
    """Return the five sums as the curator defines them. Only here is a tie's clustering capped, and not in `_trade`."""
    sums, near = np.zeros(5), np.zeros(len(ring.degrees), np.bool_)
    for u in range(len(ring.degrees)):
        _mark(ring, u, near, True)
        for v in ring.others[ring.starts[u] : ring.starts[u + 1]]:
            if (ring.degrees[v], v) < (ring.degrees[u], u):
                _add_tie(ring, u, v, 1.0, sums)
                shares = _add_triangles(ring, u, v, near, -1, 1 / 3, sums)
                sums[_CLUSTERING] -= max(shares - 2, 0)
        _mark(ring, u, near, False)
    return sums


@inline
def _energy(change: np.ndarray, misses: np.ndarray, stiffness: np.ndarray, first: int, stop: int) -> float:
    energy = 0.0
    for index in range(first, stop):
        energy += stiffness[index] * change[index] * (misses[index] + change[index] / 2)
    return energy


@inline
def _any_end(ring: Ring, u: int, state: np.ndarray) -> int:
    return ring.starts[u] + below(state, ring.starts[u + 1] - ring.starts[u])


@inline
def _nearness(first: int, second: int, n_ends: int) -> float:
    return 1 / min(abs(first - second), n_ends - abs(first - second))


@kernel
def _trade(
    ring: Ring,
    costs: np.ndarray,
    codes: np.ndarray,
    prices: np.ndarray,
    misses: np.ndarray,
    stiffness: np.ndarray,
    count: int,
    closing: float,
    state: np.ndarray,
) -> None:
    """Try `count` times to turn u-v and x-y into u-y and x-v. In the share `closing`, y is two steps from u."""
    owners, others, twins, n_ends = ring.owners, ring.others, ring.twins, len(ring.owners)
    near_u, near_x = np.zeros(len(costs), np.bool_), np.zeros(len(costs), np.bool_)
    change, log_ends = np.zeros(5), np.log(n_ends)
    first = below(state, n_ends)
    for _ in range(count):
        first = (first + 1) % n_ends
        u, v, cost = owners[first], others[first], 0.0
        if uniform(state) < closing:
            between = others[_any_end(ring, u, state)]
            second = twins[_any_end(ring, others[_any_end(ring, between, state)], state)]
        else:
            step = int(np.exp(uniform(state) * log_ends))
            second = (first + (step if uniform(state) < 0.5 else n_ends - step)) % n_ends
            if uniform(state) < _SHORTENING:
                second = twins[second]
                # Hastings's correction, so that proposing short ties does not itself favour them.
                forth = _nearness(first, twins[second], n_ends) + _nearness(second, twins[first], n_ends)
                back = _nearness(first, twins[first], n_ends) + _nearness(second, twins[second], n_ends)
                cost = np.log(forth / back)
        x, y = owners[second], others[second]
        if u in (x, y) or v in (x, y):
            continue
        cost += costs[abs(u - y)] + costs[abs(x - v)] - costs[abs(u - v)] - costs[abs(x - y)]
        for label in range(len(prices)):
            a, b, c, d = codes[u, label], codes[v, label], codes[x, label], codes[y, label]
            cost += prices[label, a, d] + prices[label, c, b] - prices[label, a, b] - prices[label, c, d]
        change[:] = 0
        _add_tie(ring, u, v, -1.0, change)
        _add_tie(ring, x, y, -1.0, change)
        _add_tie(ring, u, y, 1.0, change)
        _add_tie(ring, x, v, 1.0, change)
        # The cheap terms decide first, which spares most trades the search for triangles (delayed acceptance).
        if cost + _energy(change, misses, stiffness, _EVENNESS, _TRIANGLES) > exponential(state):
            continue
        _mark(ring, u, near_u, True)
        _mark(ring, x, near_x, True)
        is_simple = not (near_u[y] or near_x[v])
        if is_simple:
            _add_triangles(ring, u, v, near_u, -1, -1.0, change)
            _add_triangles(ring, x, y, near_x, -1, -1.0, change)
            near_u[v] = near_x[y] = False
            _add_triangles(ring, u, y, near_u, x, 1.0, change)
            _add_triangles(ring, x, v, near_x, u, 1.0, change)
        _mark(ring, u, near_u, False)
        _mark(ring, x, near_x, False)
        if is_simple and _energy(change, misses, stiffness, _TRIANGLES, len(change)) <= exponential(state):
            at_v, at_y = twins[first], twins[second]
            others[first], others[at_y], others[second], others[at_v] = y, u, v, x
            twins[first], twins[at_y], twins[second], twins[at_v] = at_y, first, at_v, second
            misses += change
