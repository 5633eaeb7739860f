"""The proposer: learn a few histograms, and find by trial how the points must lie."""

from __future__ import annotations

from typing import ClassVar

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import Distribution, Graph, Request
from graphforge.toolkit import (
    apportion,
    bare_igraph,
    edge_keys,
    map_chunks,
    orient,
    path_lengths,
    possible_edges,
    record,
    require_memory,
    short_repr,
    skeleton,
    triangles,
    warn,
)
from graphforge_spatial.choosing import Targets, choose, histograms
from graphforge_spatial.plane import Shape, long_pairs, near_pairs, place

_POOL = 10
_JITTERS = (0.03, 0.15, 0.3, 0.6)
_ASPECTS = (1.0, 2.0, 4.0, 10.0, 30.0, 150.0, 2000.0)
_HIGHWAYS = (0.0, 0.003, 0.01, 0.03, 0.1)
# Trials have at most this many edges.
_TRIAL_EDGES = 20_000
# A component with this share of the vertices grows with the sample. Smaller ones grow in number.
_GROWING_SHARE = 0.1
_BYTES_PER_CANDIDATE = 200


@attrs.frozen
class Spatial:
    """Place points in the plane and join near ones: for roads, grids and maps, whose paths grow as √vertices.

    It keeps the degrees, clustering, path lengths, components and reciprocity. It has no hubs or communities, and uses
    no real coordinates. For labels add `arrange`, which moves no edge. The model is a few histograms. The time is about
    linear in the edges, on one thread, and it cannot be sampled in shards.
    """

    distinct_edges: ClassVar[bool] = True
    read_only: ClassVar[bool] = True

    def fit(self, graph: Graph, rng: Generator) -> FittedSpatial:
        plain = skeleton(graph)
        degree, closed = plain.degrees(), triangles(plain)
        # The highest degrees are pooled, so that none of them is held.
        n_degrees = int(np.sort(degree)[-min(_POOL, len(degree))]) + 2
        top = degree >= n_degrees - 2
        capped = np.where(top, np.minimum(degree, max(round(degree[top].mean() + degree[top].std()), 1)), degree)
        degrees = histograms(capped, np.zeros_like(closed), capped.max() + 2)[0] / graph.n_nodes
        clustering = histograms(degree, closed, 1)[1] / graph.n_nodes
        components = np.column_stack(np.unique(bare_igraph(plain).connected_components().sizes(), return_counts=True))
        pairs = plain.n_edges / graph.n_edges
        fitted = FittedSpatial(degrees, clustering, float(closed.mean()), components, pairs, Shape(_JITTERS[0]))
        fitted = _with_paths(_with_jitter(fitted, plain, rng), plain, rng)
        record(**{name: round(value, 3) for name, value in attrs.asdict(fitted.shape).items()})
        return fitted


@short_repr
@attrs.frozen(eq=False)
class FittedSpatial:
    """A fitted `spatial`.

    Attributes
    ----------
    degrees, clustering
        The share of the vertices at or below each degree, and each bin of clustering.
    triangles
        The mean number at a vertex.
    components
        Rows of (size, components of that size).
    pairs_per_edge
        1 in an undirected graph, and down to a half where every edge is returned.
    shape
        How the points lie, which sets the lengths of paths.
    """

    degrees: np.ndarray
    clustering: np.ndarray
    triangles: float
    components: np.ndarray
    pairs_per_edge: float
    shape: Shape

    def sample(self, request: Request, rng: Generator) -> np.ndarray:
        n_nodes = request.n_nodes
        n_pairs = min(round(request.n_edges * self.pairs_per_edge), possible_edges(n_nodes, directed=False))
        edges = self.draw(n_nodes, n_pairs, rng)
        if not request.directed or not len(edges):
            return edges
        mutual = 1 / self.pairs_per_edge - 1
        kinds = np.tile([(1 - mutual) / 2, mutual, (1 - mutual) / 2], (n_nodes, 1))
        return orient(edges, kinds, round(len(edges) / self.pairs_per_edge), rng)

    def draw(self, n_nodes: int, n_pairs: int, rng: Generator) -> np.ndarray:
        """Return undirected edges."""
        if not n_pairs:
            return np.empty((0, 2), np.int32)
        neighbours = int(np.ceil(3 * n_pairs / n_nodes)) + 2
        require_memory(_BYTES_PER_CANDIDATE * n_nodes * (neighbours + 6), "spatial", "mosaic needs less, and can shard")
        sizes = self._sizes(n_nodes, n_pairs, rng)
        component, points = np.repeat(np.arange(len(sizes)), sizes), place(sizes, self.shape, rng)
        pairs, lengths = near_pairs(points, component, neighbours)
        highways = long_pairs(points, component, self.shape, rng)
        highways = highways[~np.isin(edge_keys(highways, directed=False), edge_keys(pairs, directed=False))]
        pairs, lengths = np.concatenate([pairs, highways]), np.append(lengths, np.ones(len(highways)))
        forced = np.arange(len(pairs)) >= len(pairs) - len(highways)
        return choose(n_nodes, pairs, lengths, forced, n_pairs, self._targets(2 * n_pairs / n_nodes), rng)

    def _sizes(self, n_nodes: int, n_pairs: int, rng: Generator) -> np.ndarray:
        """Return the sizes of a sample's components."""
        sizes, counts = self.components.T
        scale, grows = n_nodes / (sizes @ counts), sizes >= max(_GROWING_SHARE * (sizes @ counts), 2)
        grows[-1] |= counts[-1] == 1
        small = np.repeat(sizes[~grows], np.floor(counts[~grows] * scale + rng.random()).astype(np.int64))
        small = small[small.cumsum() <= n_nodes]
        large = np.repeat(sizes[grows], counts[grows]) if grows.any() else np.ones(1)
        made = np.append(apportion(large, n_nodes - small.sum(), rng), small)
        has_room = (made * (made - 1) // 2).sum() >= 0.9 * n_pairs
        return made[made > 0] if has_room else np.array([n_nodes])

    def _targets(self, mean_degree: float) -> Targets:
        """Return the targets, with the degrees stretched if the sample is denser or sparser than the input."""
        growth = mean_degree / (1 - self.degrees).sum()
        if abs(growth - 1) < 0.05:
            return Targets(self.degrees.copy(), self.clustering.copy(), self.triangles)
        cuts = (np.arange(int(len(self.degrees) * growth) + 2) + 0.5) / growth - 0.5
        degrees = np.interp(cuts, np.arange(-1, len(self.degrees)), np.append(0, self.degrees))
        return Targets(degrees, self.clustering.copy(), self.triangles * growth**2)


def _trials(fitted: FittedSpatial, plain: Graph, shapes: list[Shape], rng: Generator) -> list[Graph]:
    share = min(1, _TRIAL_EDGES / plain.n_edges)
    n_nodes = max(round(plain.n_nodes * share), 2)
    n_pairs = min(round(plain.n_edges * share), possible_edges(n_nodes, directed=False))

    def trial(index: int, rng: Generator) -> Graph:
        return Graph(n_nodes, attrs.evolve(fitted, shape=shapes[index]).draw(n_nodes, n_pairs, rng))

    return map_chunks(trial, len(shapes), rng)


def _with_jitter(fitted: FittedSpatial, plain: Graph, rng: Generator) -> FittedSpatial:
    """Choose the jitter that comes closest in degrees, core numbers and degree mixing."""

    def measures(graph: Graph) -> tuple[Distribution, Distribution, float]:
        library = bare_igraph(graph)
        cores = Distribution(np.array(library.coreness()))
        return Distribution(graph.degrees()), cores, float(np.nan_to_num(library.assortativity_degree()))

    degrees, cores, mixing = measures(plain)
    shapes = [Shape(jitter) for jitter in _JITTERS]
    errors = [
        degrees.distance(made[0]) + cores.distance(made[1]) + abs(mixing - made[2])
        for made in map(measures, _trials(fitted, plain, shapes, rng))
    ]
    return attrs.evolve(fitted, shape=shapes[int(np.argmin(errors))])


def _with_paths(fitted: FittedSpatial, plain: Graph, rng: Generator) -> FittedSpatial:
    """Stretch the plane until paths are as long as the real ones, or add highways until they are as short."""

    def length(graph: Graph) -> float:
        """The mean path length, in units of √n."""
        pairs = path_lengths(graph, 64).pairs
        return float(pairs @ np.arange(len(pairs)) / max(pairs.sum(), 1) / np.sqrt(graph.n_nodes))

    real, jitter = length(plain), fitted.shape.jitter
    [square] = _trials(fitted, plain, [fitted.shape], rng)
    if length(square) <= real:
        trials = _trials(fitted, plain, [Shape(jitter, aspect) for aspect in _ASPECTS[1:]], rng)
        lengths = np.maximum.accumulate([*map(length, [square, *trials])])
        return attrs.evolve(
            fitted, shape=Shape(jitter, float(np.exp(np.interp(np.log(real), np.log(lengths), np.log(_ASPECTS)))))
        )
    reach = np.sqrt(square.n_nodes) / 4
    trials = _trials(fitted, plain, [Shape(jitter, 1.0, share, reach) for share in _HIGHWAYS[1:]], rng)
    lengths = np.minimum.accumulate([*map(length, [square, *trials])])
    if lengths[-1] > 1.25 * real:
        warn("this graph's paths are too short for the plane, so spatial will lengthen them; try mosaic")
    return attrs.evolve(fitted, shape=Shape(jitter, 1.0, float(np.interp(-real, -lengths, _HIGHWAYS)), float(reach)))
