"""Reattaching the fragments that wiring leaves: a closed triangle or a short path meets all of its own targets."""

from __future__ import annotations

import numpy as np

from graphforge.toolkit import below, inline, kernel

_CHOICES, _DRAWS = 8, 200


@inline
def _root(parents: np.ndarray, v: int) -> int:
    while parents[v] != v:
        parents[v] = parents[parents[v]]
        v = parents[v]
    return v


@kernel
def join_fragments(vertices: np.ndarray, edges: np.ndarray, anchored: np.ndarray, state: np.ndarray) -> int:
    """Join each fragment to the largest piece of its component by one swap, and return how many were joined.

    The other edge of the swap is on a cycle of the large piece, which therefore stays whole. It is sought nearby in
    `edges`, and so in the same block if possible. A fragment with an `anchored` vertex is held by a bridge already.
    """
    n = len(vertices)
    parents, sizes, held = np.arange(n), np.ones(n, np.int64), anchored.copy()
    spare = np.zeros(len(edges), np.bool_)
    for edge in range(len(edges)):
        a, b = _root(parents, edges[edge, 0]), _root(parents, edges[edge, 1])
        if a == b:
            spare[edge] = True
        else:
            if sizes[a] < sizes[b]:
                a, b = b, a
            parents[b], sizes[a], held[a] = a, sizes[a] + sizes[b], held[a] or held[b]
    main = np.full(max([vertices[v].component for v in range(n)]) + 1, -1)
    for v in range(n):
        component = vertices[v].component
        if parents[v] == v and (main[component] < 0 or sizes[v] > sizes[main[component]]):
            main[component] = v
    weakest = np.full(n, -1)
    for edge in range(len(edges)):
        root = _root(parents, edges[edge, 0])
        if root == main[vertices[root].component] or held[root]:
            continue
        if weakest[root] < 0 or _tie(vertices, edges[edge]) < _tie(vertices, edges[weakest[root]]):
            weakest[root] = edge
    joined = 0
    for edge in weakest[weakest >= 0]:
        u, v = edges[edge]
        home, best, seen = main[vertices[u].component], -1, 0
        for draw in range(_DRAWS):
            reach = 16 + draw**3 * len(edges) // _DRAWS**3
            other = (edge + below(state, 2 * reach) - reach) % len(edges)
            if spare[other] and _root(parents, edges[other, 0]) == home:
                if best < 0 or _tie(vertices, edges[other]) < _tie(vertices, edges[best]):
                    best = other
                seen += 1
                if seen == _CHOICES:
                    break
        if best >= 0:
            end = int(vertices[edges[best, 1]].side == vertices[v].side)
            edges[edge, 1], edges[best, end] = edges[best, end], v
            spare[best] = False
            joined += 1
    return joined


@inline
def _tie(vertices: np.ndarray, ends: np.ndarray) -> float:
    """Guess the triangles on an edge, from its ends."""
    a, b = vertices[ends[0]], vertices[ends[1]]
    return min(a.triangles / a.degree, b.triangles / b.degree)
