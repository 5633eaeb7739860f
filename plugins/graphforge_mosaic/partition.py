"""Cutting the real graph into blocks: small communities, and kinds of small component."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from graphforge import Graph, PluginError
from graphforge.toolkit import components, pair_counts, seeded_globals, two_colours
from graphforge_mosaic.extending import CommunityFinder
from graphforge_mosaic.leiden import leiden

# A component with this share of the vertices is cut into communities. Smaller ones are pooled by size and density.
_LARGE_SHARE = 0.01
# The table between blocks grows as their square, so in a large graph blocks grow instead.
_MOST_BLOCKS = 400
_LEVELS = 3
# A community is split again only if its parts stand this far apart.
_LEAST_MODULARITY = 0.25
# A district is wired on one thread, and should stay in its cache.
_DISTRICT_EDGES = 400_000
_MOST_DISTRICTS = 32
# Edges between districts close no triangles, so a graph that has more of them than this is kept whole.
_MOST_CUT = 0.3
SMALL = -1
LEAST_POOL = 10


class Partition(NamedTuple):
    """Where each vertex lies. Blocks are numbered so that those of one community are together.

    Attributes
    ----------
    region
        The number of its component, if that is large; else `SMALL`.
    group
        A community after its last split, or a kind of small component. A block is one side of a group.
    district
        Communities that are wired together.
    """

    component: np.ndarray
    region: np.ndarray
    community: np.ndarray
    group: np.ndarray
    side: np.ndarray
    block: np.ndarray
    district: np.ndarray


def partition(
    plain: Graph, side: np.ndarray, pool: int, finder: CommunityFinder, rng: Generator, advance: Callable[[float], None]
) -> Partition:
    """Find the blocks of an undirected graph, telling `advance` of each share of the work that is done."""
    component = _numbered(components(plain.edges, plain.n_nodes)[0])
    sizes, sides = np.bincount(component), side.max() + 1
    large = (sizes >= _LARGE_SHARE * plain.n_nodes) & (_fewest_on_a_side(component, side, sides) >= pool)
    if not large.any() and sizes.max() > plain.n_nodes / 2:
        large[sizes.argmax()] = True
    region = np.where(large, np.cumsum(large) - 1, SMALL)[component]
    levels = _LEVELS if getattr(finder, "split_again", False) else 1
    least = max(pool, plain.n_nodes // (3 * _MOST_BLOCKS))
    with seeded_globals(rng):
        found = _absorb_small(plain.edges, _found(finder, plain, component, rng), side, least)
        community = _numbered(component * plain.n_nodes + found)
        group = community.copy()
        advance(1 / levels)
        for _ in range(levels - 1):
            group = _split_again(plain, group, side, least, rng)
            advance(1 / levels)
    small = region == SMALL
    group[small] = group.max() + 1 + _kinds_of_component(plain, component, side, small, pool)
    community[small] = community.max() + 1
    group = _numbered(group)
    district = _districts(plain, _numbered(community))
    block = _numbered((district * (group.max() + 1) + group) * 2 + side)
    return Partition(component, region, community, group, side, block, district)


def _numbered(keys: np.ndarray) -> np.ndarray:
    return np.unique(keys, return_inverse=True)[1]


def _fewest_on_a_side(group: np.ndarray, side: np.ndarray, sides: int) -> np.ndarray:
    return np.bincount(group * sides + side, minlength=(group.max() + 1) * sides).reshape(-1, sides).min(axis=1)


def two_sides(graph: Graph) -> np.ndarray:
    """Return 0 or 1 for each vertex of a two-mode graph, and 0 throughout any other."""
    cycles, colours = two_colours(graph.edges, graph.n_nodes)
    if cycles < 0:
        return np.zeros(graph.n_nodes, np.int64)
    # Each component can be coloured two ways. A label, or the edges' direction, tells which is meant.
    labels = [label.codes for label in graph.label_columns.values() if len(label.values) == 2]
    receives = [graph.degrees("in") > 0] if graph.directed else []
    for side in (*labels, *receives):
        if (side[graph.edges[:, 0]] != side[graph.edges[:, 1]]).all():
            return side.astype(np.int64)
    # With neither, a side that is too small to pool is taken for an accident, as in a star.
    side = colours.astype(np.int64)
    return side if np.bincount(side[graph.degrees() > 0]).min() >= LEAST_POOL else np.zeros_like(side)


def _found(finder: CommunityFinder, plain: Graph, component: np.ndarray, rng: Generator) -> np.ndarray:
    """Return the finder's communities, cut where they span components, so that no small piece escapes pooling."""
    found = np.asarray(finder.find(plain, rng))
    if found.shape != (plain.n_nodes,):
        raise PluginError(
            f"{type(finder).__name__}.find must give a community for each of {plain.n_nodes:,} vertices; "
            f"got the shape {found.shape}"
        )
    return _numbered(_numbered(found) * plain.n_nodes + component)


def _split_again(plain: Graph, group: np.ndarray, side: np.ndarray, least: int, rng: Generator) -> np.ndarray:
    """Return the groups after splitting each by its own modularity, where its parts are large and stand apart."""
    ends = group[plain.edges]
    divisible = np.bincount(group) >= 2 * max(least, plain.n_nodes / _MOST_BLOCKS)
    within = plain.edges.compress((ends[:, 0] == ends[:, 1]) & divisible[ends[:, 0]], axis=0)
    if not len(within):
        return group
    degree = np.bincount(within.ravel(), minlength=plain.n_nodes)
    volume = np.bincount(group, degree).clip(min=1)
    # With these weights, one run of the constant Potts model maximises every group's own modularity.
    weights = degree / np.sqrt(volume[group])
    found = _absorb_small(within, leiden(Graph(plain.n_nodes, within), weights, 1, rng), side, least)
    kept = within.compress(found[within[:, 0]] == found[within[:, 1]], axis=0)
    chance = np.bincount(group, degree * np.bincount(found, degree)[found]) / volume**2
    modularity = np.bincount(group[kept.ravel()], minlength=len(volume)) / volume - chance
    stranded = np.bincount(group, _fewest_on_a_side(found, side, side.max() + 1)[found] < least) > 0
    split = (modularity >= _LEAST_MODULARITY) & ~stranded
    return _numbered(group * (plain.n_nodes + 1) + np.where(split[group], found + 1, 0))


def _absorb_small(edges: np.ndarray, group: np.ndarray, side: np.ndarray, least: int) -> np.ndarray:
    """Merge each group of fewer than `least` vertices on a side into the neighbour that it is most tied to."""
    degree = np.bincount(edges.ravel(), minlength=len(group))
    while True:
        group = _numbered(group)
        sizes, count = _fewest_on_a_side(group, side, side.max() + 1), group.max() + 1
        ends, volume = group[edges], np.bincount(group, degree)
        # Groups only merge and grow, so an edge that leaves no small group now never will.
        leaving = (ends[:, 0] != ends[:, 1]) & ((sizes[ends[:, 0]] < least) | (sizes[ends[:, 1]] < least))
        edges, ends = edges.compress(leaving, axis=0), ends.compress(leaving, axis=0)
        ends = np.concatenate([ends, ends[:, ::-1]])
        keys, ties = np.unique(ends[sizes[ends[:, 0]] < least] @ [count, 1], return_counts=True)
        if not len(keys):
            return group
        source, target = np.divmod(keys, count)
        order = np.lexsort((-ties / np.sqrt(volume[target]), source))
        best = order[np.unique(source[order], return_index=True)[1]]
        home, taken = np.arange(count), np.zeros(count, bool)
        for small, other in zip(source[best].tolist(), target[best].tolist(), strict=True):
            if not taken[small] and home[other] == other:
                home[small], taken[other] = other, True
        group = home[group]


def _kinds_of_component(
    plain: Graph, component: np.ndarray, side: np.ndarray, small: np.ndarray, pool: int
) -> np.ndarray:
    """Return a kind for each vertex of a small component. A kind's components are alike in size and density."""
    if not small.any():
        return np.zeros(0, np.int64)
    sizes = np.bincount(component)
    edges = np.bincount(component[plain.edges[:, 0]], minlength=len(sizes))
    shapes = np.rint(np.column_stack([4 * np.log(sizes), 8 * np.log1p(edges / sizes)])).astype(np.int64)
    shape = _numbered((shapes @ [1000, 1])[component[small]])
    sides = side.max() + 1
    counts = np.bincount(shape * sides + side[small], minlength=(shape.max() + 1) * sides).reshape(-1, sides)
    kinds, kind, pooled = np.empty(len(counts), np.int64), 0, np.zeros(sides, np.int64)
    for index, count in enumerate(counts):
        kinds[index] = kind
        pooled += count
        if pooled.min() >= pool:
            kind, pooled = kind + 1, np.zeros(sides, np.int64)
    return kinds.clip(max=max(kind - 1, 0))[shape]


def _districts(plain: Graph, community: np.ndarray) -> np.ndarray:
    """Merge the most closely tied communities, for as long as they fit in a district."""
    whole = np.zeros(plain.n_nodes, np.int64)
    if plain.n_edges <= _DISTRICT_EDGES:
        return whole
    ties = pair_counts(community[plain.edges], community.max() + 1, directed=False)
    volume, home = ties.sum(axis=1), np.arange(len(ties))
    room = 1.25 * max(_DISTRICT_EDGES, plain.n_edges / _MOST_DISTRICTS)
    while True:
        alive = home == np.arange(len(home))
        fits = np.triu(np.outer(alive, alive) & (volume[:, None] + volume <= room), 1)
        if not fits.any():
            break
        closeness = np.where(fits, ties / np.outer(volume + 1, volume + 1), -1)
        kept, merged = np.unravel_index(closeness.argmax(), closeness.shape)
        ties[kept] += ties[merged]
        ties[:, kept] += ties[:, merged]
        volume[kept] += volume[merged]
        home[home == merged] = kept
    district = _numbered(home)[community]
    cut = np.mean(district[plain.edges[:, 0]] != district[plain.edges[:, 1]])
    return district if cut <= _MOST_CUT else whole
