"""A sample of any size, as independent pieces.

One set of vertices, of about the input's size, is drawn with its targets and repeated as often as needed; each repeat
is a tile. Every district of every tile is wired afresh. The bridges are wired once, and each is then laid from every
tile to the one a fixed random number of tiles further on, which keeps every degree and table.
"""

from __future__ import annotations

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import Label, Request
from graphforge.toolkit import PIECE_EDGES, anneal_directions, as_arcs, map_threads, possible_edges
from graphforge_mosaic.census import Census, Share
from graphforge_mosaic.layers import BLOCK_TABLE, LABEL_TABLES, TIER_TABLE, Layer
from graphforge_mosaic.pattern import Pattern
from graphforge_mosaic.shrinking import shrunk
from graphforge_mosaic.targets import Targets, draw_targets, shared_out

# Steps of polishing at effort 1: so many for each edge, within these bounds for a whole sample.
_SWEEPS, _FEWEST_STEPS, _MOST_STEPS = 100, 100_000, 4_000_000
# Building alone mixes labels loosely, so a labelled sample of any size gets this many.
_LABEL_SWEEPS = 4
_BRIDGE_SWEEPS = 10
# The fewest and the most sweeps in annealing the directions.
_DIRECTING_SWEEPS = (3, 60)


@attrs.frozen(eq=False)
class District:
    """A district's wiring, and the bridges that leave it: their ends within a tile, and how many tiles on each is."""

    pattern: Pattern
    layer: Layer
    bridges: np.ndarray
    shifts: np.ndarray


@attrs.frozen(eq=False)
class MosaicPlan:
    """The `EdgePlan` of `mosaic`. A piece is one district, in a run of tiles.

    The tiles from `full_tiles` on are one vertex short: they leave out the vertex `extra`. `sweeps` is the number of
    steps of polishing for each edge.
    """

    targets: Targets
    districts: list[District]
    directed: bool
    n_tiles: int
    full_tiles: int
    extra: int
    sweeps: float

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
        members = district.pattern.members.astype(np.int32)
        for tile in range(self.n_tiles)[run * self._tiles_in_piece : (run + 1) * self._tiles_in_piece]:
            edges = district.pattern.wire(self.sweeps, rng)
            if self.directed:
                edges = as_arcs(edges, _directions(self.targets, district.layer, members, edges, self.sweeps, rng))
            pieces.append(self._numbered(members, tile).take(edges))
            pieces.append(self._numbered(district.bridges, (tile + district.shifts) % self.n_tiles))
        edges = np.concatenate(pieces)
        return edges if self.full_tiles == self.n_tiles else edges[(edges >= 0).all(axis=1)]

    def _numbered(self, vertices: np.ndarray, tiles: np.ndarray | int) -> np.ndarray:
        """Return the sample's numbers for these vertices in these tiles, or -1 for one that is left out."""
        numbers = tiles * len(self.targets.degree) + vertices.astype(np.int64)
        if self.full_tiles < self.n_tiles:
            short = np.greater_equal(tiles, self.full_tiles)
            numbers -= short * (tiles - self.full_tiles + (vertices > self.extra))
            numbers[short & (vertices == self.extra)] = -1
        return numbers.astype(np.int32)


def lay_out(census: Census, closure: float, effort: float, request: Request, rng: Generator) -> MosaicPlan:
    """Draw the vertices and the bridges of one sample."""
    n_pairs = request.n_edges * census.n_pairs / census.n_edges
    n_tiles = _count_tiles(census, request.n_nodes, n_pairs)
    size = -(-request.n_nodes // n_tiles)
    census = shrunk(census, size / census.n_nodes)
    targets = draw_targets(
        census, size, min(n_pairs * size / request.n_nodes, possible_edges(size, directed=False)), rng
    )
    sweeps = effort * float(np.clip(_SWEEPS * n_pairs, _FEWEST_STEPS, _MOST_STEPS)) / max(n_pairs, 1)
    sweeps = sweeps if sweeps >= 1 else 0.0  # Less than a step for each edge does no good.
    if census.labels:
        sweeps = max(sweeps, _LABEL_SWEEPS * min(effort, 1.0))
    if n_tiles == 1 and len(census.districts) == 1:
        layers, bridges = [census.districts[0] + census.bridges], np.empty((0, 2), np.int64)
    else:
        layers, bridges = census.districts, _bridges(census, targets, n_tiles, rng)
    degree = targets.degree - np.bincount(bridges.ravel(), minlength=size)
    ends, others = bridges.ravel(), bridges[:, ::-1].ravel()
    quota = (targets.core - np.bincount(ends[targets.core[others] >= targets.core[ends]], minlength=size)).clip(min=1)
    shifts = np.zeros(bridges.shape, np.int64)
    if n_tiles > 1:
        shifts[:, 1] = rng.integers(1, n_tiles, len(bridges))
        shifts[:1, 1] = 1  # Whatever the others are, this one reaches every tile.
    home = targets.district[bridges[:, [0, 0]]]
    if request.directed:
        kinds = _directions(targets, census.bridges, np.arange(size), bridges, _BRIDGE_SWEEPS, rng)
        bridges, shifts, home = (as_arcs(ends, kinds) for ends in (bridges, shifts, home))

    def district(number: int) -> District:
        pattern = Pattern.of(targets, layers[number], degree * (targets.district == number), quota, closure)
        leaving = home[:, 0] == number
        return District(pattern, layers[number], bridges[leaving], shifts[leaving])

    districts = map_threads(district, range(len(layers)))
    full_tiles = request.n_nodes - (size - 1) * n_tiles
    return MosaicPlan(targets, districts, request.directed, n_tiles, full_tiles, int(targets.degree.argmin()), sweeps)


def _directions(
    targets: Targets, layer: Layer, members: np.ndarray, edges: np.ndarray, sweeps: float, rng: Generator
) -> np.ndarray:
    """Return a kind for each edge between `members`, toward their shares and the layer's tables."""
    mutual, outward = targets.shares[members, Share.MUTUAL], targets.shares[members, Share.OUTWARD]
    shares = np.column_stack([(1 - mutual) * outward, mutual, (1 - mutual) * (1 - outward)])
    groups = np.column_stack([targets.side[members] > 0, targets.groups[members, LABEL_TABLES:]])
    tables = [counts.table() * len(edges) / max(layer.pairs[TIER_TABLE].counts.sum(), 1) for counts in layer.arcs]
    return anneal_directions(edges, shares, groups, tables, int(np.clip(sweeps / 2, *_DIRECTING_SWEEPS)), rng)


def _count_tiles(census: Census, n_nodes: int, n_pairs: float) -> int:
    """Return the tiles that come nearest to the input's size. Where the degrees grow, the tiles grow with them."""
    scale = n_nodes / census.n_nodes
    tiles = scale / max(n_pairs / (scale * census.n_pairs), 1)
    # A tile smaller than the input would have no room for a vertex that is joined to most others.
    busiest = max(side.degrees.runs[-1, 1] for side in census.sides)
    count = int(tiles) if busiest > census.n_nodes / 2 else round(tiles)
    return int(np.clip(count, 1, max(n_nodes // 2, 1)))


def _bridges(census: Census, targets: Targets, n_tiles: int, rng: Generator) -> np.ndarray:
    """Wire the bridges of one tile. If it is the only one, none may lie inside a district, where it may be a repeat."""
    table = census.bridges.pairs[BLOCK_TABLE].table()
    block = targets.groups[:, BLOCK_TABLE]
    wanted = (table + table.T).sum(axis=1) * targets.degree.sum() / (2 * census.n_pairs)
    leaning = targets.degree * (targets.shares[:, Share.BRIDGING] + 1e-3)
    degree = np.zeros(len(block), np.int64)
    for number in np.flatnonzero(wanted):
        own = np.flatnonzero(block == number)
        degree[own] = shared_out(int(wanted[number] + rng.random()), leaning[own], targets.degree[own], rng)
    pattern = Pattern.of(targets, census.bridges, degree, np.minimum(targets.core, degree), closure=0)
    bridges = pattern.members[pattern.wire(min(_BRIDGE_SWEEPS, _MOST_STEPS / 4 / max(pattern.n_edges, 1)), rng)]
    return bridges if n_tiles > 1 else bridges[targets.district[bridges[:, 0]] != targets.district[bridges[:, 1]]]
