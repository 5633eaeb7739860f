"""A sample of any size, as independent pieces.

One set of vertices, of about the input's size, is drawn with its targets and repeated as often as needed; each repeat
is a tile. Every district of every tile draws its degrees again, and is wired afresh. The bridges are wired once, and
laid as many times as there are tiles. In each copy of them, a vertex lies a random number of tiles on, its own. So they
join tiles at random, and keep every degree and table, and the triangles that they close among themselves.
"""

from __future__ import annotations

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import Graph, Label, Request
from graphforge.toolkit import (
    PIECE_EDGES,
    anneal_directions,
    as_arcs,
    edge_keys,
    map_threads,
    possible_edges,
    triangles,
)
from graphforge_mosaic.census import Census, Share
from graphforge_mosaic.classes import wedges
from graphforge_mosaic.hubs import Hubs
from graphforge_mosaic.layers import BLOCK_TABLE, LABEL_TABLES, TIER_TABLE, Layer
from graphforge_mosaic.pattern import Advance, Pattern, unwatched
from graphforge_mosaic.redrawing import Traders, redrawn
from graphforge_mosaic.shapes import LEAKS
from graphforge_mosaic.shrinking import loosened, shrunk
from graphforge_mosaic.targets import Targets, draw_targets, shared_out

# Steps of polishing at effort 1: so many for each edge, within these bounds for a whole sample.
_SWEEPS, _FEWEST_STEPS, _MOST_STEPS = 100, 100_000, 4_000_000
# Building alone mixes labels loosely, so a labelled sample of any size gets this many.
_LABEL_SWEEPS = 4
# For bridges that seek no triangles, and for the trial of a tile.
_BRIDGE_SWEEPS = _TRIAL_SWEEPS = 10
# Tiles smaller than this share a draw of degrees, which would otherwise take longer than wiring them.
_REDRAWN_EDGES = 2000
# A graph whose mean degree grows is one whole that has grown, so a tile grows as this power of it, up to so many edges.
_TILE_GROWTH, _GROWN_EDGES = 6, 400_000
# With fewer steps than this for each edge, shapes and triads are left to chance, which saves counting them.
STEERING_SWEEPS = 10
# The totals of shapes hold for a mean degree within this share of the real one.
_SAME_DEGREES = 0.1
# The fewest and the most sweeps in annealing the directions.
_DIRECTING_SWEEPS = (3, 60)


@attrs.frozen(eq=False)
class District:
    """A district's wiring, and the bridges that leave it: their ends within a tile, and how many tiles on each is.

    `traders` are the vertices whose degrees each tile draws for itself; there are none in a sample of one tile.
    """

    pattern: Pattern
    layer: Layer
    bridges: np.ndarray
    shifts: np.ndarray
    traders: list[Traders]

    def without_repeats(self, edges: np.ndarray) -> np.ndarray:
        """Return the pattern's `edges`, less any that a bridge which stays in its tile makes already."""
        staying, members = self.bridges[~self.shifts.any(axis=1)], self.pattern.members
        if not len(staying):
            return edges
        touched = np.isin(members, staying)
        suspects = np.flatnonzero(touched[edges[:, 0]] & touched[edges[:, 1]])
        keys = edge_keys(members[edges[suspects]], directed=False)
        repeats = suspects[np.isin(keys, edge_keys(staying, directed=False))]
        return np.delete(edges, repeats, axis=0) if len(repeats) else edges


@attrs.frozen(eq=False)
class MosaicPlan:
    """The `EdgePlan` of `mosaic`. A piece is one district, in a run of tiles.

    The tiles from `full_tiles` on are one vertex short: they leave out the vertex `extra`. `sweeps` is the number of
    steps of polishing for each edge. There are `hubs`, for each side, if the largest degrees follow the tail.
    `advance` is told of the `work` as it is done.
    """

    targets: Targets
    districts: list[District]
    directed: bool
    n_tiles: int
    full_tiles: int
    extra: int
    sweeps: float
    triads: dict[str, float] | None
    hubs: list[Hubs]
    advance: Advance = unwatched

    @property
    def labels(self) -> dict[str, Label]:
        """The labels of the whole sample."""
        labels = {}
        for name, label in self.targets.labels.items():
            full, short = label.codes, np.delete(label.codes, self.extra)
            codes = [np.tile(full, self.full_tiles), np.tile(short, self.n_tiles - self.full_tiles)]
            labels[name] = Label(np.concatenate(codes) if len(codes[1]) else codes[0], label.values)
        return labels

    @property
    def work(self) -> int:
        """The edges that the pieces wire, which are all but the bridges."""
        return self.n_tiles * sum(district.pattern.n_edges for district in self.districts)

    @property
    def _tiles_in_piece(self) -> int:
        # Polishing is shared out in smaller pieces than building alone, to keep every thread busy.
        edges = max(district.pattern.n_edges for district in self.districts) * (1 + self.sweeps / 3)
        return max(1, int(PIECE_EDGES / max(edges, 1)))

    @property
    def n_pieces(self) -> int:
        return len(self.districts) * -(-self.n_tiles // self._tiles_in_piece)

    def piece(self, index: int, rng: Generator) -> np.ndarray:
        run, number = divmod(index, len(self.districts))
        district, pieces = self.districts[number], []
        pattern, members = district.pattern, district.pattern.members.astype(np.int32)
        for step, tile in enumerate(range(self.n_tiles)[run * self._tiles_in_piece : (run + 1) * self._tiles_in_piece]):
            if district.traders and step % (1 + _REDRAWN_EDGES // max(pattern.n_edges, 1)) == 0:
                pattern = attrs.evolve(pattern, wiring=redrawn(district.pattern.wiring, district.traders, rng))
            edges = district.without_repeats(pattern.wire(self.sweeps, rng, self.advance))
            ends = (
                self._handed_over(pattern, edges, tile, rng) if self.hubs else self._numbered(members, tile).take(edges)
            )
            if self.directed:
                kinds = _directions(self.targets, district.layer, members, edges, self.sweeps, rng, self.triads)
                ends = as_arcs(ends, kinds)
            pieces.append(ends)
            pieces.append(self._numbered(district.bridges, (tile + district.shifts) % self.n_tiles))
        edges = np.concatenate(pieces)
        return edges if self.full_tiles == self.n_tiles else edges[(edges >= 0).all(axis=1)]

    def _handed_over(self, pattern: Pattern, edges: np.ndarray, tile: int, rng: Generator) -> np.ndarray:
        """Return a tile's edges in the sample's numbers, once its hubs have handed some over."""
        edges, tiles = pattern.members[edges], np.full(edges.shape, tile)
        settled = np.zeros(len(self.targets.degree), bool)
        settled[pattern.members] = pattern.bridges == 0
        for hubs in self.hubs:
            settled[hubs.vertices] = False
        for hubs in self.hubs:
            hubs.hand_over(edges, tiles, tile, settled, rng)
        return self._numbered(edges, tiles)

    def _numbered(self, vertices: np.ndarray, tiles: np.ndarray | int) -> np.ndarray:
        """Return the sample's numbers for these vertices in these tiles, or -1 for one that is left out."""
        numbers = tiles * len(self.targets.degree) + vertices.astype(np.int64)
        if self.full_tiles < self.n_tiles:
            short = np.greater_equal(tiles, self.full_tiles)
            numbers -= short * (tiles - self.full_tiles + (vertices > self.extra))
            numbers[short & (vertices == self.extra)] = -1
        return numbers.astype(np.int32)


def lay_out(
    census: Census, closure: float, effort: float, request: Request, rng: Generator, tail: bool = False
) -> MosaicPlan:
    """Draw the vertices and the bridges of one sample."""
    n_pairs = request.n_edges * census.n_pairs / census.n_edges
    growth = (n_pairs / request.n_nodes) / (census.n_pairs / census.n_nodes)
    n_tiles = _count_tiles(census, request.n_nodes, max(growth, 1))
    size = -(-request.n_nodes // n_tiles)
    census = shrunk(census, size / census.n_nodes)
    # Much of the order in a sparse graph is chance. Like a random graph's modularity, it fades as √degree.
    kept = growth**-0.5 if growth > 1 + _SAME_DEGREES else 1.0
    census = loosened(census, kept, rng)
    targets = draw_targets(
        census, size, min(n_pairs * size / request.n_nodes, possible_edges(size, directed=False)), rng
    )
    sweeps = effort * float(np.clip(_SWEEPS * n_pairs, _FEWEST_STEPS, _MOST_STEPS)) / max(n_pairs, 1)
    sweeps = sweeps if sweeps >= 1 else 0.0  # Less than a step for each edge does no good.
    if census.labels:
        sweeps = max(sweeps, _LABEL_SWEEPS * min(effort, 1.0))
    clustering, has_wedges = targets.shares[:, Share.CLUSTERING], targets.degree > 1
    usual = clustering[has_wedges].sum() / max(has_wedges.sum(), 1)
    goal = (kept * clustering + (1 - kept) * usual) * wedges(targets.degree)
    if n_tiles == 1 and len(census.districts) == 1:
        layers, bridges = [census.districts[0] + census.bridges], np.empty((0, 2), np.int64)
    else:
        layers, bridges = census.districts, _bridges(census, targets, goal, closure * (len(census.districts) == 1), rng)
        goal = goal - triangles(Graph(size, bridges))
    degree = targets.degree - np.bincount(bridges.ravel(), minlength=size)
    ends, others = bridges.ravel(), bridges[:, ::-1].ravel()
    quota = (targets.core - np.bincount(ends[targets.core[others] >= targets.core[ends]], minlength=size)).clip(min=1)
    shifts = np.zeros(bridges.shape, np.int64)
    if n_tiles > 1:
        if len(layers) == 1:
            shifts[:, 1] = np.diff(rng.integers(n_tiles, size=size)[bridges]).ravel() % n_tiles
        else:  # Bridges between districts seek no triangles, so each can leave its tile, and then repeats no edge.
            shifts[:, 1] = rng.integers(1, n_tiles, len(bridges))
        shifts[:1, 1] = 1  # Whatever the others are, this one reaches every tile.
    home = targets.district[bridges[:, [0, 0]]]
    if request.directed:
        kinds = _directions(targets, census.bridges, np.arange(size), bridges, _BRIDGE_SWEEPS, rng)
        bridges, shifts, home = (as_arcs(ends, kinds) for ends in (bridges, shifts, home))

    sides: list[int] = np.unique(targets.side).tolist() if n_tiles > 1 else []

    def district(number: int) -> District:
        pattern = Pattern.of(targets, layers[number], degree * (targets.district == number), quota, goal, closure)
        if n_tiles > 1 and len(layers) == 1:
            pattern = pattern.made_up(min(sweeps, _TRIAL_SWEEPS), rng)
        if sweeps >= STEERING_SWEEPS:
            pattern = attrs.evolve(pattern, shapes=_shape_goals(census, targets, number))
        leaving = home[:, 0] == number
        traders = [Traders.of(pattern.wiring, pattern.bridges, side) for side in sides]
        return District(pattern, layers[number], bridges[leaving], shifts[leaving], traders)

    districts = map_threads(district, range(len(layers)))
    full_tiles = request.n_nodes - (size - 1) * n_tiles
    extra, triads = int(targets.degree.argmin()), census.triads if sweeps >= STEERING_SWEEPS else None
    hubs = [Hubs.of(targets, side, n_tiles, rng) for side in sides] if tail else []
    return MosaicPlan(targets, districts, request.directed, n_tiles, full_tiles, extra, sweeps, triads, hubs)


def _shape_goals(census: Census, targets: Targets, district: int) -> np.ndarray | None:
    """Return a district's part of the real totals; or None if the degrees are not the real ones, on which they rest."""
    size = len(targets.degree) / census.n_nodes
    if census.shapes is None or abs(targets.degree.sum() / (2 * size * census.n_pairs) - 1) > _SAME_DEGREES:
        return None
    goals = census.shapes * size
    goals[:LEAKS] *= targets.degree[targets.district == district].sum() / max(targets.degree.sum(), 1)
    return goals


def _directions(
    targets: Targets,
    layer: Layer,
    members: np.ndarray,
    edges: np.ndarray,
    sweeps: float,
    rng: Generator,
    triads: dict[str, float] | None = None,
) -> np.ndarray:
    """Return a kind for each edge between `members`, toward their shares and the layer's tables."""
    mutual, outward = targets.shares[members, Share.MUTUAL], targets.shares[members, Share.OUTWARD]
    shares = np.column_stack([(1 - mutual) * outward, mutual, (1 - mutual) * (1 - outward)])
    groups = np.column_stack([targets.side[members] > 0, targets.groups[members, LABEL_TABLES:]])
    tables = [counts.table() * len(edges) / max(layer.pairs[TIER_TABLE].counts.sum(), 1) for counts in layer.arcs]
    return anneal_directions(edges, shares, groups, tables, int(np.clip(sweeps / 2, *_DIRECTING_SWEEPS)), rng, triads)


def _count_tiles(census: Census, n_nodes: int, growth: float) -> int:
    """Return the tiles that come nearest to the input's size. Where the degrees grow, the tiles grow with them."""
    scale = n_nodes / census.n_nodes
    tiles = scale / max(growth, min(growth**_TILE_GROWTH, _GROWN_EDGES / (growth * census.n_pairs)))
    # A tile smaller than the input would have no room for a vertex that is joined to most others.
    busiest = max(side.degrees.runs[-1, 1] for side in census.sides)
    count = int(tiles) if busiest > census.n_nodes / 2 else round(tiles)
    return int(np.clip(count, 1, max(n_nodes // 2, 1)))


def _bridges(census: Census, targets: Targets, goal: np.ndarray, closure: float, rng: Generator) -> np.ndarray:
    """Wire the bridges of one tile. Among themselves they seek half their share of a vertex's `goal` of triangles."""
    table = census.bridges.pairs[BLOCK_TABLE].table()
    block = targets.groups[:, BLOCK_TABLE]
    wanted = (table + table.T).sum(axis=1) * targets.degree.sum() / (2 * census.n_pairs)
    leaning = targets.degree * (targets.shares[:, Share.BRIDGING] + 1e-3)
    degree = np.zeros(len(block), np.int64)
    for number in np.flatnonzero(wanted):
        own = np.flatnonzero(block == number)
        degree[own] = shared_out(int(wanted[number] + rng.random()), leaning[own], targets.degree[own], rng)
    own_goal = goal * degree / (2 * targets.degree).clip(min=1)
    pattern = Pattern.of(targets, census.bridges, degree, np.minimum(targets.core, degree), own_goal, closure)
    return pattern.members[
        pattern.wire(min(_SWEEPS if closure else _BRIDGE_SWEEPS, _MOST_STEPS / 4 / max(pattern.n_edges, 1)), rng)
    ]
