"""KronFit (Leskovec et al. 2010): maximum likelihood, with Metropolis sampling over vertex orders.

It uses the paper's approximation ln(1 − p) ≈ −p − p²/2. In place of small gradient steps, each round maximises the
likelihood given the sampled order (stochastic EM), which gets further in as many rounds.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from graphforge import Graph
from graphforge.toolkit import below, exponential, inline, kernel, progress, record, stream, stub_lists, warn
from graphforge_kronecker.initiator import levels_for, power

_ROUNDS, _SWAPS = 50, 100_000
_SETTLED = 0.01
# The last axis of a table: a probability, and its logarithm.
_CHANCE, _LOG = 0, 1


class _Ordered(NamedTuple):
    """A graph's `stub_lists`, laid on a Kronecker power that is the product of a `coarse` table and a `fine` one.

    `places` has each vertex's index in the first and in the second.
    """

    starts: np.ndarray
    others: np.ndarray
    outward: np.ndarray
    places: np.ndarray
    coarse: np.ndarray
    fine: np.ndarray


class Likelihood:
    """A graph's approximate log-likelihood under a vertex order, which starts from falling degree."""

    def __init__(self, graph: Graph, b: int, rng: np.random.Generator) -> None:
        self.b, self.levels, self._state = b, levels_for(graph.n_nodes, b), stream(rng)
        self._arcs = graph.edges if graph.directed else np.concatenate([graph.edges, graph.edges[:, ::-1]])
        starts, others, stubs = stub_lists(Graph(b**self.levels, graph.edges))
        self._lists, degrees = (starts, others, stubs % 2 == 0), np.diff(starts)
        self._repeats = 1 if graph.directed else 2
        self._side = b ** (self.levels // 2)
        richness = np.linspace(1, 0.5, b)
        digits = np.arange(len(degrees))[:, None] // b ** np.arange(self.levels) % b
        places = np.empty(len(degrees), np.int64)
        places[np.argsort(-degrees, kind="stable")] = np.argsort(-richness[digits].prod(axis=1), kind="stable")
        self._places = np.column_stack(np.divmod(places, self._side))
        self._swaps = int(min(max(_SWAPS * 5 // max(5, len(stubs) // len(degrees)), len(degrees)), 200 * len(degrees)))

    def shuffle(self, initiator: np.ndarray) -> None:
        """Move the order on by Metropolis swaps."""
        halves = (power(initiator, levels) for levels in (self.levels - self.levels // 2, self.levels // 2))
        coarse, fine = (np.stack([half, np.log(half)], axis=-1) for half in halves)
        _metropolis(_Ordered(*self._lists, self._places, coarse, fine), self._repeats, self._swaps, self._state)

    def evaluate(self, initiator: np.ndarray) -> tuple[float, np.ndarray]:
        """Return the log-likelihood, and its edges' gradient in ln θ."""
        places = (self._places[:, 0] * self._side + self._places[:, 1])[self._arcs]
        cells = np.array([places // self.b**level % self.b @ [self.b, 1] for level in range(self.levels)])
        p = initiator.ravel()[cells].prod(axis=0)
        pull = np.bincount(cells.ravel(), np.tile(1 + p + p**2, self.levels), self.b**2)
        return float(np.sum(np.log(p) + p + p**2 / 2) - self.empty(initiator.ravel())), pull

    def empty(self, theta: np.ndarray) -> float:
        """Return minus the log-likelihood of the graph with no edges."""
        return float(theta.sum() ** self.levels + (theta @ theta) ** self.levels / 2)


def fit_likelihood(graph: Graph, b: int, rng: np.random.Generator) -> np.ndarray:
    """Return the initiator, starting from a core-periphery one as SNAP does."""
    likelihood, trace = Likelihood(graph, b, rng), []
    initiator = 0.9 - 0.7 * np.add.outer(np.arange(b), np.arange(b)) / (2 * b - 2)
    with progress("KronFit", _ROUNDS) as advance:
        for _ in range(_ROUNDS):
            likelihood.shuffle(initiator)
            value, pull = likelihood.evaluate(initiator)
            trace.append(value)
            initiator = _maximise(likelihood, pull, initiator)
            initiator = initiator if graph.directed else (initiator + initiator.T) / 2
            advance(1)
    drift = abs(trace[-1] / trace[-10] - 1)
    record(converged=drift < _SETTLED, log_likelihood=trace[-1])
    if drift >= _SETTLED:
        warn(
            f"KronFit did not converge: its log-likelihood moved by {drift:.1%} in the last ten rounds; "
            "try fit=smm or fit=moments, which need no vertex order"
        )
    return initiator


def _maximise(likelihood: Likelihood, pull: np.ndarray, start: np.ndarray) -> np.ndarray:
    def loss(logs: np.ndarray) -> float:
        return (likelihood.empty(np.exp(logs)) - pull @ logs) / pull.sum()

    found = minimize(loss, np.log(start.ravel()), method="L-BFGS-B", bounds=[(-9, 0)] * start.size)
    return np.exp(found.x).reshape(start.shape)


@inline
def _around(ordered: _Ordered, u: int, v: int) -> float:
    """Return the log-likelihood terms of the edges at u or v."""
    starts, others, outward, places, coarse, fine = ordered
    total = 0.0
    for vertex in (u, v):
        for stub in range(starts[vertex], starts[vertex + 1]):
            other = np.int64(others[stub])
            if vertex == v and other == u:
                continue
            a, b = (vertex, other) if outward[stub] else (other, vertex)
            i, j, k, m = places[a, 0], places[b, 0], places[a, 1], places[b, 1]
            p = coarse[i, j, _CHANCE] * fine[k, m, _CHANCE]
            total += coarse[i, j, _LOG] + fine[k, m, _LOG] + p + p * p / 2
    return total


@kernel
def _metropolis(ordered: _Ordered, repeats: int, swaps: int, state: np.ndarray) -> None:
    """Offer random pairs of vertices each other's places. An edge counts `repeats` times: twice if undirected."""
    places = ordered.places
    for _ in range(swaps):
        u, v = below(state, len(places)), below(state, len(places))
        before = _around(ordered, u, v)
        _exchange(places, u, v)
        if repeats * (before - _around(ordered, u, v)) > exponential(state):
            _exchange(places, u, v)


@inline
def _exchange(places: np.ndarray, u: int, v: int) -> None:
    for half in range(2):
        places[u, half], places[v, half] = places[v, half], places[u, half]
