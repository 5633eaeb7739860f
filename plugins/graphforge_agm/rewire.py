"""Closing the last of the gap in label mixing by moving edges."""

from typing import NamedTuple

import numpy as np

from graphforge import Graph
from graphforge.toolkit import (
    add_edges,
    add_key,
    below,
    edge_keys,
    edge_set,
    has_key,
    kernel,
    pair_key,
    remove_key,
    reverse_edges,
    simple_edges,
    stream,
    uniform,
)
from graphforge_agm.mixing import Mixing, bump

_SWEEPS = 100
_PATIENCE = 8
_CLOSE_ENOUGH = 0.001


class _Stubs(NamedTuple):
    """The ends of the edges, which swaps trade.

    Attributes
    ----------
    ends
        The vertex at each stub. ``stub ^ 1`` is the other end of the edge ``stub >> 1``.
    tradable, first
        The stubs that may be traded: those at a vertex of class c are ``tradable[first[c]:first[c + 1]]``.
    present, reverse
        The `edge_set`, and each edge's reverse or -1.
    """

    ends: np.ndarray
    tradable: np.ndarray
    first: np.ndarray
    present: np.ndarray
    reverse: np.ndarray


def rewire(
    edges: np.ndarray, classes: np.ndarray, mixing: Mixing, directed: bool, rng: np.random.Generator
) -> np.ndarray:
    """Return `edges` after degree-preserving swaps toward the real mixing."""
    original, edges = edges, edges.copy()
    ends, present, state = edges.ravel(), edge_set(len(edges)), stream(rng)
    add_edges(present, edges, directed)
    stubs = np.arange(1, len(ends), 2) if directed else np.arange(len(ends))
    stubs = stubs[np.argsort(classes[ends[stubs]], kind="stable")]
    first = classes[ends[stubs]].searchsorted(np.arange(len(mixing.classes) + 1))
    reverse = reverse_edges(Graph(len(classes), original, True)) if directed else np.full(len(edges), -1)
    wiring = _Stubs(ends, stubs, first, present, reverse)
    surplus = mixing.surplus(edges, classes, directed)
    enough = 2 * (_CLOSE_ENOUGH + mixing.tolerated(len(edges), directed)) * len(stubs)
    errors = [float(np.abs(surplus).sum())]
    while len(errors) <= _SWEEPS and errors[-1] > enough:
        # Swaps that gain nothing are allowed only once the others run out, since they disturb the structure.
        stalled = len(errors) > 3 and errors[-1] > 0.97 * errors[-2]
        shortage = np.maximum(-surplus, 0).cumsum(axis=1)
        _sweep(wiring, classes, surplus, shortage, directed, 1e-6 if stalled else -1e-6, state)
        errors.append(float(np.abs(surplus).sum()))
        if len(errors) > _PATIENCE and errors[-1] > 0.99 * errors[-_PATIENCE]:
            break
    return _keep_sides(edges, classes, mixing.banned(), directed, rng)


def count_moved(before: np.ndarray, after: np.ndarray, directed: bool) -> int:
    """Return the number of edges that are new."""
    if after is before:
        return 0
    return int(np.count_nonzero(~np.isin(edge_keys(after, directed), edge_keys(before, directed))))


def _keep_sides(
    edges: np.ndarray, classes: np.ndarray, banned: np.ndarray, directed: bool, rng: np.random.Generator
) -> np.ndarray:
    """Replace edges within a side of a bipartite graph, which swaps cannot when the sides' degrees do not balance."""
    wanted, edges = len(edges), edges[~banned[classes[edges[:, 0]], classes[edges[:, 1]]]]
    for _ in range(20):
        if len(edges) in (0, wanted):
            break
        extra = np.column_stack([rng.choice(edges[:, side], wanted - len(edges)) for side in (0, 1)])
        edges = simple_edges(
            np.concatenate([edges, extra[~banned[classes[extra[:, 0]], classes[extra[:, 1]]]]]), directed
        )
    return edges


@kernel
def _sweep(
    wiring: _Stubs,
    classes: np.ndarray,
    surplus: np.ndarray,
    shortage: np.ndarray,
    directed: bool,
    allowed: float,
    state: np.ndarray,
) -> None:
    """Turn (u, v), (x, y) into (u, y), (x, v), where (u, v) is in surplus and y has a class that u's lacks.

    `shortage` has each class's missing edges, summed along its row. A swap must add less than `allowed` to the error.
    """
    ends, stubs, first, present, reverse = wiring
    for _ in range(len(stubs)):
        entry = below(state, len(stubs))
        stub = stubs[entry]
        u, v = ends[stub ^ 1], ends[stub]
        a, b = classes[u], classes[v]
        if surplus[a, b] <= 0 or shortage[a, -1] <= 0:
            continue
        d, draw = 0, uniform(state) * shortage[a, -1]
        while shortage[a, d] <= draw:
            d += 1
        if first[d] == first[d + 1]:
            continue
        other_entry = first[d] + below(state, first[d + 1] - first[d])
        other = stubs[other_entry]
        x, y = ends[other ^ 1], ends[other]
        c = classes[x]
        back, other_back = reverse[stub >> 1], reverse[other >> 1]
        if (back >= 0) != (other_back >= 0) or a == c or b == d or u == y or x == v:
            continue
        # Mutual pairs trade only with each other, both directions at once, which keeps reciprocity.
        turns, growth, free = 2 if back >= 0 else 1, 0.0, True
        arcs = (u, v, -1.0), (x, y, -1.0), (u, y, 1.0), (x, v, 1.0)
        for turn in range(turns):
            for one, two, change in arcs:
                source, target = (two, one) if turn else (one, two)
                growth += bump(surplus, classes[source], classes[target], change, directed)
                free = free and (change < 0 or not has_key(present, pair_key(source, target, directed)))
        # Nor may a one-way edge land opposite another.
        if directed and back < 0:
            free = free and not (has_key(present, pair_key(y, u, True)) or has_key(present, pair_key(v, x, True)))
        accepted = free and growth < allowed
        for turn in range(turns):
            for one, two, change in arcs:
                source, target = (two, one) if turn else (one, two)
                if not accepted:
                    bump(surplus, classes[source], classes[target], -change, directed)
                elif change < 0:
                    remove_key(present, pair_key(source, target, directed))
                else:
                    add_key(present, pair_key(source, target, directed))
        if accepted:
            ends[stub], ends[other] = y, v
            stubs[entry], stubs[other_entry] = other, stub
            if back >= 0:
                ends[2 * back], ends[2 * other_back] = y, v
