"""What `mosaic` learns from a graph. Every figure in it is a count or a moment over a pool of vertices."""

from __future__ import annotations

from collections.abc import Callable
from enum import IntEnum

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import Graph
from graphforge.toolkit import (
    at_once,
    core_numbers,
    dyad_degrees,
    note,
    record,
    shared_neighbours,
    skeleton,
    triad_counts,
    triangles,
)
from graphforge_mosaic.classes import VertexClasses, wedges
from graphforge_mosaic.extending import CommunityFinder
from graphforge_mosaic.labels import LabelColumn, learn_labels
from graphforge_mosaic.layers import Layer, count_layers
from graphforge_mosaic.partition import LEAST_POOL, SMALL, Partition, partition, two_sides
from graphforge_mosaic.quantiles import Quantiles, bands
from graphforge_mosaic.shapes import count_leaks, count_shapes

# The degrees in one tier differ by at most this factor, but for those that are too few to stand alone.
_TIER_RATIO = 1.3
_CORE_RATIO = 1.2
_MOST_DENSE_POOL = 30
_FINE, _COARSE = 500, 16
# Where one district is the whole graph, the ties between its communities join the tiles of a larger sample: at least
# this share of the edges, and all that close no triangle. The other edges must make up the triangles that bridges lose,
# and have less room the more they close. So beyond that, the bridges' share times the transitivity is at most this.
_FEWEST_BRIDGES, _BRIDGING = 0.02, 0.0135


class Share(IntEnum):
    """The columns of a vertex's shares, each from 0 to 1. The last two are for directed graphs."""

    CLUSTERING = 0  # of its wedges, the closed ones
    BRIDGING = 1  # of its edges, the bridges
    MUTUAL = 2  # of its edges, those that run both ways
    OUTWARD = 3  # of its one-way edges, those that leave it


@attrs.frozen(eq=False)
class Tier:
    """Vertices of similar degree: their number, the share of their wedges that are closed, and each `Share`."""

    count: int
    closed: float
    shares: list[Quantiles]


@attrs.frozen(eq=False)
class Side:
    """The vertices that have edges, on one side of a two-mode graph or in the whole of any other.

    `degrees` and `cores` are their distributions. `tiers` run from the lowest degree to the highest, and `shells` count
    the vertices in rising bands of core number.
    """

    degrees: Quantiles
    cores: Quantiles
    tiers: list[Tier]
    shells: np.ndarray


@attrs.frozen(eq=False)
class Blocks:
    """One entry for each block, as in `Partition`, and what is known of the small components.

    Attributes
    ----------
    region, group, side, district
        Its large component or `SMALL`, its community or kind of small component, its side, and its district.
    small_components
        Rows of (group, size, components of that size).
    likeness
        The share of the edges in small components whose ends agree in the first label, beyond chance.
    community
        The community that it was split from. A model of an earlier release has None.
    """

    region: np.ndarray
    group: np.ndarray
    side: np.ndarray
    district: np.ndarray
    small_components: np.ndarray
    likeness: float
    community: np.ndarray | None = None


@attrs.frozen(eq=False)
class Census:
    """All that `mosaic` knows of a graph.

    Attributes
    ----------
    n_edges, n_pairs
        The input's edges, and the pairs that they join, which are fewer if some are mutual.
    blocks
        The small communities, and the kinds of small component, into which the vertices are divided.
    classes
        The groups of alike vertices within each block.
    sides
        The distributions over all vertices; or in a bipartite graph, over each side.
    labels
        Where the values of each label lie, by its name.
    districts
        Edge counts inside each district, a group of communities that is wired on one thread. Most graphs have one.
    bridges
        The same for the edges between districts, or if there is one, for the weakest edges between communities.
    shapes, triads
        The totals that `shapes` steers toward, and any `triad_counts`. A model of an earlier release has neither.
    """

    n_edges: int
    n_pairs: int
    blocks: Blocks
    classes: VertexClasses
    sides: list[Side]
    labels: dict[str, LabelColumn]
    districts: list[Layer]
    bridges: Layer
    shapes: np.ndarray | None = None
    triads: dict[str, float] | None = None

    @property
    def n_nodes(self) -> int:
        return int(self.classes.counts.sum())


def take_census(
    graph: Graph, pool: int, rare: int, finder: CommunityFinder, rng: Generator, advance: Callable[[float], None]
) -> Census:
    """Measure a graph, pooling at least `pool` vertices in every class, and `rare` in every label value.

    `advance` is told of each share of the work that is done.
    """
    plain = skeleton(graph)
    side = two_sides(graph)
    pool = _pool_for(plain, side, pool)
    record(pool=pool)
    advance(0.1)
    parts, shapes, triads, core, closed, dyads = at_once(
        lambda: partition(plain, side, pool, finder, rng, lambda share: advance(0.65 * share)),
        lambda: count_shapes(plain),
        lambda: triad_counts(graph) if graph.directed else None,
        lambda: core_numbers(plain),
        lambda: triangles(plain),
        lambda: dyad_degrees(graph),
    )
    degree = plain.degrees()
    is_bridge = _bridges(plain, parts, rng)
    columns = [closed / wedges(degree).clip(min=1)]
    columns.append(np.bincount(plain.edges[is_bridge].ravel(), minlength=graph.n_nodes) / degree.clip(min=1))
    if graph.directed:
        outward, mutual, inward = dyads.T
        one_way = outward + inward
        columns += [mutual / degree.clip(min=1), np.where(one_way, outward / one_way.clip(min=1), 0.5)]
    shares = np.column_stack(columns)
    # The small components together may have too few vertices to pool.
    pooled = np.bincount(parts.block)[parts.block] >= np.minimum(pool, np.bincount(side)[side] / 2)
    sides, tier, shell = _sides(parts.side, degree, core, shares, pool, rng)
    labels, groups = learn_labels(graph, parts.block, label_quantities(degree, shares), pooled, rare)
    n_districts = parts.district.max() + 1
    layer = np.where(is_bridge, n_districts, parts.district[plain.edges[:, 0]])
    groupings = [parts.block, tier, shell, *groups]
    advance(0.1)
    classes, layers = at_once(
        lambda: VertexClasses.of(parts.block, degree, core, shares, pooled, pool),
        lambda: count_layers(graph, plain, layer, n_districts + 1, groupings, [parts.side, *groups]),
    )
    advance(0.15)
    shapes, blocks = np.append(shapes, count_leaks(plain, parts.community)), _blocks(plain, parts)
    return Census(graph.n_edges, plain.n_edges, blocks, classes, sides, labels, layers[:-1], layers[-1], shapes, triads)


def _pool_for(plain: Graph, side: np.ndarray, least: int) -> int:
    """Return the fewest vertices in a class: twice the mean degree, within bounds.

    In a dense graph small classes would tell vertices apart, and samples would give back more of the real edges.
    """
    pool = max(least, min(4 * plain.n_edges // plain.n_nodes, _MOST_DENSE_POOL, plain.n_nodes // 4))
    if not side.any():
        return pool
    smaller = int(np.bincount(side[plain.degrees() > 0]).min())
    if smaller < LEAST_POOL:
        note(f"one side has only {smaller} of the vertices, so mosaic's one class for them describes them closely")
    return max(min(pool, smaller), LEAST_POOL)


def label_quantities(degree: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """Return the quantities whose mean each label value keeps: the degree, its root, and the arcs out and in."""
    columns = [degree, np.sqrt(degree)]
    if shares.shape[1] > Share.MUTUAL:
        one_way, outward = 1 - shares[:, Share.MUTUAL], shares[:, Share.OUTWARD]
        columns += [degree * (1 - one_way * (1 - outward)), degree * (1 - one_way * outward)]
    return np.column_stack(columns).astype(float)


def _bridges(plain: Graph, parts: Partition, rng: Generator) -> np.ndarray:
    """Mark the edges between districts; or if there is only one, the weakest ties between its communities."""
    u, v = plain.edges.T
    if parts.district.any():
        return parts.district[u] != parts.district[v]
    across = parts.community[u] != parts.community[v]
    eligible = rng.permutation(np.flatnonzero(across if across.any() else parts.region[u] != SMALL))
    shared = shared_neighbours(plain)
    eligible = eligible[np.argsort(shared[eligible], kind="stable")]
    transitivity = shared.sum() / max(wedges(plain.degrees()).sum(), 1)
    most = max(float(np.sum(shared[eligible] == 0)), _BRIDGING * plain.n_edges / max(transitivity, _BRIDGING))
    count = int(max(most if across.any() else 0, _FEWEST_BRIDGES * plain.n_edges + 2))
    is_bridge = np.zeros(plain.n_edges, bool)
    is_bridge[eligible[:count]] = True
    return is_bridge


def _sides(
    side: np.ndarray, degree: np.ndarray, core: np.ndarray, shares: np.ndarray, pool: int, rng: Generator
) -> tuple[list[Side], np.ndarray, np.ndarray]:
    """Return each side's distributions, and every vertex's tier and shell, numbered on from side to side."""
    sides: list[Side] = []
    tier, shell = np.zeros((2, len(side)), np.int64)
    for index in range(side.max() + 1):
        own = rng.permutation(np.flatnonzero((side == index) & (degree > 0)))
        tiers: list[Tier] = []
        for members in bands(own, degree, _TIER_RATIO, pool):
            tier[members] = len(tiers) + sum(len(earlier.tiers) for earlier in sides)
            pairs = wedges(degree[members])
            closed = float(pairs @ shares[members, Share.CLUSTERING] / max(pairs.sum(), 1))
            tiers.append(
                Tier(len(members), closed, [Quantiles.of(share, pool, _COARSE) for share in shares[members].T])
            )
        shells = bands(own, core, _CORE_RATIO, pool)
        for number, members in enumerate(shells, sum(len(earlier.shells) for earlier in sides)):
            shell[members] = number
        degrees, cores = (Quantiles.of(values[own], pool, _FINE) for values in (degree, core))
        sides.append(Side(degrees, cores, tiers, np.array([len(members) for members in shells])))
    return sides, tier, shell


def _blocks(plain: Graph, parts: Partition) -> Blocks:
    first = np.unique(parts.block, return_index=True)[1]
    small = np.flatnonzero(parts.region == SMALL)
    roots = small[np.unique(parts.component[small], return_index=True)[1]]
    shapes = np.column_stack([parts.group[roots], np.bincount(parts.component)[parts.component[roots]]])
    components = np.column_stack(np.unique(shapes, axis=0, return_counts=True))
    likeness = 0.0
    edges = plain.edges[parts.region[plain.edges[:, 0]] == SMALL]
    if len(edges) and plain.labels:
        ends = next(iter(plain.label_columns.values())).codes[edges]
        chance = ((np.bincount(ends.ravel()) / ends.size) ** 2).sum()
        likeness = max(0.0, float((np.mean(ends[:, 0] == ends[:, 1]) - chance) / max(1 - chance, 1e-9)))
    region, group, side, district = parts.region[first], parts.group[first], parts.side[first], parts.district[first]
    return Blocks(region, group, side, district, components, likeness, parts.community[first])
