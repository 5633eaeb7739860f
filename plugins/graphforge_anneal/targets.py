"""What is learnt from a graph: a few numbers for each vertex, and edge counts between groups of vertices."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import Graph, Label
from graphforge.toolkit import (
    bare_igraph,
    dyad_degrees,
    kernel,
    neighbours,
    pair_counts,
    seeded_globals,
    skeleton,
    triangles,
)

# Groups are few and large, so that a table of edge counts between them cannot spell out the edges.
_SMALLEST_GROUP = 10
_MOST_GROUPS = 600
_SUBCOMMUNITY_RESOLUTION = 5
_LANDMARKS = 24


@attrs.frozen(eq=False)
class Mixing:
    """A group for each vertex, and the edges between each two groups (an undirected one counts half each way)."""

    groups: np.ndarray
    counts: np.ndarray

    @classmethod
    def of(cls, graph: Graph, groups: np.ndarray) -> Mixing:
        """Count the edges of `graph`. Beyond `_MOST_GROUPS`, the smallest groups are pooled."""
        _, groups, sizes = np.unique(groups, return_inverse=True, return_counts=True)
        groups = np.argsort(np.argsort(-sizes, kind="stable")).clip(max=_MOST_GROUPS - 1)[groups].astype(np.int32)
        return cls(groups, pair_counts(groups[graph.edges], groups.max() + 1, graph.directed).astype(np.float32))


@attrs.frozen(eq=False)
class Targets:
    """One row for each vertex, measured with direction ignored.

    Attributes
    ----------
    degree, triangles, core
        The vertex's neighbours, the triangles that it is in, and its core number.
    component, community, subcommunity
        The numbers of its connected component, and of its Leiden communities at two resolutions.
    inside
        The neighbours in the vertex's own community.
    depth
        The hops from the vertex of highest degree in its component.
    layer
        The round in which the k-core peeling removes it (Hébert-Dufresne, Grochow and Allard, 2016).
    side
        0 or 1 in a bipartite graph, and 0 throughout any other.
    dyads
        Its outgoing, mutual and incoming ties; no rows if the graph is undirected.
    labels
        Its value in each label column.
    structure, label_mixing, label_arcs
        Edge counts between structural groups, between label values, and (if directed) from value to value.
    """

    degree: np.ndarray
    triangles: np.ndarray
    component: np.ndarray
    community: np.ndarray
    subcommunity: np.ndarray
    inside: np.ndarray
    depth: np.ndarray
    core: np.ndarray
    layer: np.ndarray
    side: np.ndarray
    dyads: np.ndarray
    labels: dict[str, Label]
    structure: dict[str, Mixing]
    label_mixing: dict[str, Mixing]
    label_arcs: dict[str, Mixing]


def learn(graph: Graph, rng: Generator) -> Targets:
    """Measure the targets of a graph."""
    plain, library = skeleton(graph), bare_igraph(graph)
    degree, (starts, adjacent) = plain.degrees(), neighbours(plain)
    component = np.array(library.connected_components().membership)
    community, subcommunity = _communities(plain, library, rng)
    within = plain.edges[community[plain.edges[:, 0]] == community[plain.edges[:, 1]]]
    by_degree = np.argsort(-degree, kind="stable")
    depth = _hops(starts, adjacent, by_degree[np.unique(component[by_degree], return_index=True)[1]])
    core, layer = _peel(starts, adjacent)
    giant = np.flatnonzero(component == np.bincount(component).argmax())
    remoteness = sum(_hops(starts, adjacent, rng.choice(giant, 1)) for _ in range(_LANDMARKS))
    most = max(2, int(graph.n_nodes**0.5))
    groups = {
        "community": community,
        "subcommunity": subcommunity,
        "degree": _geometric_bins(degree, 1.25, most),
        "core": _geometric_bins(core, 1.1, most),
        "depth": depth.clip(max=most),
        "remoteness": np.searchsorted(np.quantile(remoteness, np.linspace(0, 1, min(most, 12))[1:-1]), remoteness),
    }
    dyads = dyad_degrees(graph) if graph.directed else np.zeros((0, 3), np.int64)
    if graph.directed:  # A vertex that only sends needs neighbours that receive.
        groups["role"] = np.rint(2 * dyads / degree.clip(min=1)[:, None]).astype(np.int64) @ [9, 3, 1]
    labels = dict(graph.label_columns)
    return Targets(
        degree=degree,
        triangles=triangles(plain),
        component=component,
        community=community,
        subcommunity=subcommunity,
        inside=np.bincount(within.ravel(), minlength=graph.n_nodes),
        depth=depth,
        core=core,
        layer=layer,
        side=depth % 2 if library.is_bipartite() else np.zeros_like(depth),
        dyads=dyads,
        labels=labels,
        structure={name: Mixing.of(plain, group) for name, group in groups.items()},
        label_mixing={name: Mixing.of(plain, label.codes) for name, label in labels.items()},
        label_arcs={name: Mixing.of(graph, label.codes) for name, label in labels.items() if graph.directed},
    )


def _communities(plain: Graph, library: Any, rng: Generator) -> tuple[np.ndarray, np.ndarray]:
    """Find Leiden communities, and finer ones inside them. Those too small to be a group are pooled."""

    def leiden(graph: Any, resolution: float) -> np.ndarray:
        found = np.array(graph.community_leiden("modularity", resolution=resolution, n_iterations=2).membership)
        return np.where(np.bincount(found)[found] >= _SMALLEST_GROUP, found + 1, 0)

    with seeded_globals(rng):
        coarse = leiden(library, 1)
        within = plain.edges[coarse[plain.edges[:, 0]] == coarse[plain.edges[:, 1]]]
        fine = leiden(bare_igraph(Graph(plain.n_nodes, within)), _SUBCOMMUNITY_RESOLUTION) if len(within) else coarse
    return coarse, np.unique(coarse * (fine.max() + 1) + fine, return_inverse=True)[1]


def _geometric_bins(values: np.ndarray, ratio: float, most: int) -> np.ndarray:
    logs = np.log(values.clip(min=1))
    return (logs / max(np.log(ratio), logs.max() / most)).astype(np.int64)


@kernel
def _hops(starts: np.ndarray, adjacent: np.ndarray, roots: np.ndarray) -> np.ndarray:
    """Return the hops to the nearest root, or -1 where there is no path."""
    hops, queue = np.full(len(starts) - 1, -1), np.empty(len(starts) - 1, np.int64)
    head, tail = 0, 0
    for root in roots:
        hops[root], queue[tail] = 0, root
        tail += 1
    while head < tail:
        vertex = queue[head]
        head += 1
        for other in adjacent[starts[vertex] : starts[vertex + 1]]:
            if hops[other] < 0:
                hops[other], queue[tail] = hops[vertex] + 1, other
                tail += 1
    return hops


@kernel
def _peel(starts: np.ndarray, adjacent: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each vertex's core number and onion layer."""
    n = len(starts) - 1
    left, queue = np.empty(n, np.int64), np.empty(n, np.int64)
    core, layer = np.zeros(n, np.int64), np.zeros(n, np.int64)
    for vertex in range(n):
        left[vertex] = starts[vertex + 1] - starts[vertex]
    head, tail, k, last = 0, 0, 0, 0
    while tail < n:
        for vertex in range(n):
            if layer[vertex] == 0 and left[vertex] <= k:
                layer[vertex], queue[tail] = last + 1, vertex
                tail += 1
        while head < tail:
            vertex = queue[head]
            core[vertex], last = k, layer[vertex]
            head += 1
            for other in adjacent[starts[vertex] : starts[vertex + 1]]:
                left[other] -= 1
                if layer[other] == 0 and left[other] <= k:
                    layer[other], queue[tail] = last + 1, other
                    tail += 1
        k += 1
    return core, layer
