"""Statistics of triangles, cores, components and communities, all on the undirected skeleton."""

import attrs
import numpy as np
from numpy.random import Generator
from scipy.special import comb

from graphforge import Distribution, Fingerprints, Graph, Scalar
from graphforge.toolkit import seeded_globals, skeleton
from graphforge_evaluators.shared import adjacency, clustering, degrees, plain, row_blocks


def _triangles(graph: Graph) -> np.ndarray:
    return np.rint(clustering(graph) * comb(degrees(graph), 2))


class Clustering:
    """Each vertex's local clustering coefficient; 0 below degree 2."""

    def measure(self, graph: Graph, rng: Generator) -> np.ndarray:
        return clustering(graph)


class Transitivity:
    """Three times the triangles, over the wedges."""

    def measure(self, graph: Graph, rng: Generator) -> float:
        return _triangles(graph).sum() / max(comb(degrees(graph), 2).sum(), 1)


@attrs.frozen(eq=False)
class _CoreNumbers(Distribution):
    def details(self, other: Distribution) -> dict[str, float]:
        """Add the skew divergence, KL(p ‖ αq + (1 − α)p) with α = 0.99."""
        length = max(self.values.max(initial=0), other.values.max(initial=0)) + 1
        p, q = (np.bincount(side.values, minlength=length) / max(len(side.values), 1) for side in (self, other))
        p, q = p[p > 0], q[p > 0]
        return super().details(other) | {"skew_divergence": float(p @ np.log(p / (0.99 * q + 0.01 * p)))}


class Cores:
    """The largest k for which each vertex is in the k-core."""

    def measure(self, graph: Graph, rng: Generator) -> Distribution:
        return _CoreNumbers(np.array(plain(graph).coreness(), np.int64))


class Giant:
    """The share of the vertices in the largest component."""

    def measure(self, graph: Graph, rng: Generator) -> Scalar:
        return Scalar(max(plain(graph).components().sizes(), default=0) / max(graph.n_nodes, 1), span=1)


class Modularity:
    """The modularity of the communities that Louvain's method finds."""

    def measure(self, graph: Graph, rng: Generator) -> Scalar:
        with seeded_globals(rng):
            return Scalar(np.nan_to_num(plain(graph).community_multilevel().modularity), span=1, estimate=True)


class Subgraphs:
    """The counts that the optimiser matches, and the closed walks of length 4."""

    def measure(self, graph: Graph, rng: Generator) -> dict[str, float]:
        matrix = adjacency(graph)
        tours = sum(((matrix[rows] @ matrix).data ** 2).sum() for rows in row_blocks(graph))
        stars = {name: comb(degrees(graph), k).sum() for k, name in enumerate(("wedges", "claws", "crosses"), 2)}
        squares = (tours - 4 * stars["wedges"] - degrees(graph).sum()) / 8
        return stars | {"triangles": _triangles(graph).sum() / 3, "squares": squares, "4-tours": tours}


class Copying:
    """The share of a sample's vertices whose triangles and neighbours' degrees are exactly those of a real vertex.

    Blind to numbering. Only vertices of degree 5 or more outside cliques count, since smaller neighbourhoods match by
    chance; a graph with none is fingerprinted whole.
    """

    def measure(self, graph: Graph, rng: Generator) -> Fingerprints:
        def scrambled(values: np.ndarray) -> np.ndarray:
            bits = (values.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
            return (bits ^ (bits >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9)

        edges, hashes = skeleton(graph).edges, scrambled(scrambled(_triangles(graph)))
        np.add.at(hashes, edges.ravel(), scrambled(degrees(graph))[edges[:, ::-1].ravel()])
        telling = (degrees(graph) >= 5) & (clustering(graph) < 1)
        return Fingerprints(hashes[telling] if telling.any() else scrambled(hashes).sum(keepdims=True))
