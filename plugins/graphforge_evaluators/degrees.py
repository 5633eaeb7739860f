"""Statistics of size, degree and direction."""

import numpy as np
from numpy.random import Generator

from graphforge import Graph, Scalar
from graphforge.toolkit import reverse_edges
from graphforge_evaluators.shared import adjacency, degrees


class Size:
    """The numbers of vertices and edges. Only the mean degree is scored, so a scaled sample loses nothing."""

    def measure(self, graph: Graph, rng: Generator) -> dict[str, Scalar]:
        return {
            "vertices": Scalar(graph.n_nodes, scored=False),
            "edges": Scalar(graph.n_edges, scored=False),
            "mean degree": Scalar(2 * graph.n_edges / max(graph.n_nodes, 1)),
        }


class Degree:
    """The distribution of the vertices' degrees; in a directed graph, also of those in and out.

    The distance is Kolmogorov-Smirnov's: the largest gap between the two cumulative distributions.
    """

    def measure(self, graph: Graph, rng: Generator) -> dict[str, np.ndarray]:
        sides = {"in-degree": graph.degrees("in"), "out-degree": graph.degrees("out")} if graph.directed else {}
        return {"degree": graph.degrees()} | sides


class Assortativity:
    """Whether hubs join hubs: Pearson's correlation between the degrees at the two ends of an edge.

    Direction is ignored. It is 0 where it is undefined, as in a regular graph.
    """

    def measure(self, graph: Graph, rng: Generator) -> Scalar:
        degree = degrees(graph).astype(float)
        gaps = degree - (degree**2).sum() / max(degree.sum(), 1)  # From the mean at an edge's end.
        variance = (degree * gaps**2).sum()
        return Scalar((gaps * (adjacency(graph) @ gaps)).sum() / variance if variance else 0.0, span=1)


class Reciprocity:
    """The share of a directed graph's edges whose reverse is an edge too."""

    def measure(self, graph: Graph, rng: Generator) -> dict[str, Scalar]:
        share = np.count_nonzero(reverse_edges(graph) >= 0) / max(graph.n_edges, 1) if graph.directed else None
        return {} if share is None else {"reciprocity": Scalar(share, span=1)}


class Inequality:
    """Three measures of how unequal the degrees are, as KONECT defines them, with direction ignored.

    They are the power-law exponent (here 0 for a regular graph), the Gini coefficient, and the relative entropy of the
    edge distribution, which is 1 if all degrees are equal.
    """

    def measure(self, graph: Graph, rng: Generator) -> dict[str, Scalar]:
        ordered = np.sort(degrees(graph)).astype(float)
        busy, n = ordered[ordered > 0], len(ordered)
        if not len(busy):
            return {}
        logs, shares = np.log(busy / busy[0]).sum(), busy / busy.sum()
        return {
            "power-law exponent": Scalar(1 + len(busy) / logs if logs else 0),
            "Gini": Scalar(2 * ordered @ np.arange(1, n + 1) / n / ordered.sum() - (n + 1) / n, span=1),
            "edge entropy": Scalar(-shares @ np.log(shares) / np.log(n), span=1),
        }
