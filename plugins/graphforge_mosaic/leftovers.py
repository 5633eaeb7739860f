"""Filling the stubs that building or polishing has left free."""

from typing import Any

import numpy as np

from graphforge.toolkit import inline, kernel
from graphforge_mosaic.wiring import Wiring, link, may_join, unlink, wide


@kernel
def pair_leftovers(wiring: Wiring, guarded: int) -> None:
    """Join the stubs that are still free to one another: the nearest in number, and so in the same block, first.

    An edge that might lift a vertex out of a core of `guarded` or more is not made.
    """
    vertices, adjacent, tables = wiring.vertices, wiring.adjacent, wiring.tables
    short = np.array([v for v in range(len(vertices)) if vertices[v].degree < vertices[v].wanted])
    marks, following = np.full(len(vertices), -1, np.int32), np.arange(1, len(short) + 1)
    for place, u in enumerate(short):
        own = vertices[u]
        for stub in range(own.start, own.start + own.degree):
            marks[adjacent[stub]] = u
        previous, tries = place, 4 * own.wanted + 200
        while own.degree < own.wanted and following[previous] < len(short) and tries:
            v = short[following[previous]]
            if vertices[v].degree == vertices[v].wanted:
                following[previous] = following[following[previous]]
                continue
            if marks[v] != u and may_join(own, vertices[v]) and not _deepens_core(own, vertices[v], guarded):
                link(vertices, adjacent, tables, u, v)
            previous, tries = following[previous], tries - 1


@kernel
def split_edges(wiring: Wiring, guarded: int) -> None:
    """Let each vertex that still has two free stubs, most often a hub, step into the middle of an edge."""
    vertices, adjacent, owner, tables = wiring.vertices, wiring.adjacent, wiring.owner, wiring.tables
    marks = np.full(len(vertices), -1, np.int32)
    for u in range(len(vertices)):
        own = vertices[u]
        if own.wanted - own.degree < 2 or own.side:
            continue
        marks[u] = u
        for stub in range(own.start, own.start + own.degree):
            marks[adjacent[stub]] = u
        # The search begins at the vertex's own stubs, and so in its own block.
        for step in range(min(len(adjacent), 50 * own.wanted)):
            stub = (own.start + step) % len(adjacent)
            y, z = wide(owner[stub]), wide(adjacent[stub])
            if stub >= vertices[y].start + vertices[y].degree or marks[y] == u or marks[z] == u:
                continue
            if may_join(own, vertices[y]) and max(vertices[y].quota, vertices[z].quota) < guarded:
                unlink(vertices, adjacent, tables, y, z)
                for end in (y, z):
                    link(vertices, adjacent, tables, u, end)
                    marks[end] = u
                if own.wanted - own.degree < 2:
                    break


@inline
def _deepens_core(a: Any, b: Any, guarded: int) -> bool:
    junior = a if a.rank > b.rank else b
    return junior.seniors >= junior.quota >= guarded
