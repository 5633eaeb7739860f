"""Reattaching the fragments that annealing leaves: a closed triangle or a short path meets most local targets."""

from __future__ import annotations

from typing import Any

import numpy as np

from graphforge import Graph
from graphforge.toolkit import bare_igraph, record

_CHOICES = 16


def join_fragments(edges: np.ndarray, component: np.ndarray, side: np.ndarray) -> np.ndarray:
    """Join each fragment to the largest piece of its component by one swap, while that piece has cycles to spare.

    The swap takes an edge from outside a spanning tree of the large piece, so it cannot split it. Of such edges with
    nearby vertex numbers, and so in a nearby community, it takes the one whose ends share the fewest neighbours.
    """
    edges = edges[np.argsort(edges[:, 0], kind="stable")]
    library = bare_igraph(Graph(len(component), edges))
    piece = np.array(library.connected_components().membership)
    by_size = np.argsort(-np.bincount(piece)[piece], kind="stable")
    main = piece[by_size[np.unique(component[by_size], return_index=True)[1]]]
    home = component[edges[:, 0]]
    stray = piece[edges[:, 0]] != main[home]
    spare, joined = ~stray, 0
    spare[library.spanning_tree(return_tree=False)] = False
    free, loose = np.flatnonzero(spare), np.flatnonzero(stray)
    loose = loose[np.lexsort((_overlap(library, edges[loose]), piece[edges[loose, 0]]))]
    for edge in loose[np.unique(piece[edges[loose, 0]], return_index=True)[1]]:
        at, reach, near = int(free.searchsorted(edge)), _CHOICES, free[:0]
        while not len(near) and reach <= _CHOICES**3:
            near = free[max(at - reach, 0) : at + reach]
            near, reach = near[spare[near] & (home[near] == home[edge])], reach * _CHOICES
        if len(near):
            other = near[_overlap(library, edges[near]).argmin()]
            end = int(side[edges[other, 1]] == side[edges[edge, 1]])
            edges[edge, 1], edges[other, end] = edges[other, end], edges[edge, 1]
            spare[other] = False
            joined += 1
    record(fragments_joined=joined)
    return edges


def _overlap(library: Any, pairs: np.ndarray) -> np.ndarray:
    """Return the share of their neighbours that the ends of each edge have in common."""
    shares = np.empty(len(pairs))
    for index, (u, v) in enumerate(pairs.tolist()):
        first, second = library.neighbors(u), library.neighbors(v)
        shares[index] = len(set(first).intersection(second)) / min(len(first), len(second))
    return shares
