"""Statistics of triangles, cores, components and communities, all on the undirected skeleton."""

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import Distribution, Graph, Scalar
from graphforge.toolkit import components, core_numbers, seeded_globals
from graphforge_evaluators.shared import adjacency, clustering, degrees, plain, row_blocks, undirected

_SKEW = 0.99


def _stars(graph: Graph, leaves: int) -> np.ndarray:
    """Return C(degree, leaves) for each vertex."""
    return np.prod([(degrees(graph) - k) / (k + 1) for k in range(leaves)], axis=0).round()


def _closed_wedges(graph: Graph) -> float:
    return float(np.rint(clustering(graph) * _stars(graph, 2)).sum())


class Clustering:
    """The distribution of local clustering: for each vertex, the share of the pairs of its neighbours that are joined.

    Direction is ignored, and a vertex with fewer than two neighbours has 0.
    """

    def measure(self, graph: Graph, rng: Generator) -> np.ndarray:
        return clustering(graph)


class Transitivity:
    """The share of the wedges (paths of two edges) that are closed into a triangle, with direction ignored."""

    def measure(self, graph: Graph, rng: Generator) -> float:
        return _closed_wedges(graph) / max(_stars(graph, 2).sum(), 1)


@attrs.frozen(eq=False)
class _CoreNumbers(Distribution):
    def details(self, other: Distribution) -> dict[str, float]:
        """Add the mKPGM paper's skew divergence, KL(αp + (1 − α)q ‖ αq + (1 − α)p) with α = 0.99."""
        length = max(self.values.max(initial=0), other.values.max(initial=0)) + 1
        p, q = (np.bincount(side.values, minlength=length) / max(len(side.values), 1) for side in (self, other))
        p, q = np.array([[_SKEW, 1 - _SKEW], [1 - _SKEW, _SKEW]]) @ np.array([p, q])[:, p + q > 0]
        return super().details(other) | {"skew_divergence": float(p @ np.log(p / q))}


class Cores:
    """The distribution of core numbers, which shows how deeply the dense parts of a graph are nested.

    A vertex's core number is the largest k for which it lies in a subgraph whose degrees are all at least k. Direction
    is ignored. The details of a comparison add the skew divergence that the mKPGM paper uses.
    """

    def measure(self, graph: Graph, rng: Generator) -> Distribution:
        return _CoreNumbers(core_numbers(undirected(graph)))


class Giant:
    """The share of the vertices that are in the largest connected component, with direction ignored."""

    def measure(self, graph: Graph, rng: Generator) -> Scalar:
        sizes = np.bincount(components(graph.edges, graph.n_nodes)[0])
        return Scalar(sizes.max(initial=0) / max(graph.n_nodes, 1), span=1)


class Modularity:
    """How clearly a graph divides into communities: the modularity of those that Louvain's method finds.

    Direction and weights are ignored. The method is random, so the figure is an estimate.
    """

    def measure(self, graph: Graph, rng: Generator) -> Scalar:
        with seeded_globals(rng):
            return Scalar(np.nan_to_num(plain(graph).community_multilevel().modularity), span=1, estimate=True)


class Subgraphs:
    """The counts of small subgraphs that the proposer `counts` aims at, with direction ignored.

    They are wedges, claws and crosses (stars of two, three and four edges), triangles and squares; and also 4-tours,
    the closed walks of four steps. The time is about the sum of the squared degrees.
    """

    def measure(self, graph: Graph, rng: Generator) -> dict[str, Scalar]:
        matrix = adjacency(graph)
        tours = sum(((matrix[rows] @ matrix).data ** 2).sum() for rows in row_blocks(graph))
        stars = {name: _stars(graph, k).sum() for k, name in enumerate(("wedges", "claws", "crosses"), 2)}
        squares = (tours - 4 * stars["wedges"] - degrees(graph).sum()) / 8
        counts = stars | {"triangles": _closed_wedges(graph) / 3, "squares": squares, "4-tours": tours}
        return {name: Scalar(float(count), size_bound=True) for name, count in counts.items()}
