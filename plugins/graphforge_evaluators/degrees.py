"""Statistics of size, degree and direction."""

import numpy as np
from numpy.random import Generator

from graphforge import Graph, Scalar
from graphforge.toolkit import reverse_edges
from graphforge_evaluators.shared import degrees, plain


class Size:
    """The numbers of vertices and edges. Only the mean degree is scored, so a scaled sample loses nothing."""

    def measure(self, graph: Graph, rng: Generator) -> dict[str, Scalar]:
        return {
            "vertices": Scalar(graph.n_nodes, scored=False),
            "edges": Scalar(graph.n_edges, scored=False),
            "mean degree": Scalar(2 * graph.n_edges / max(graph.n_nodes, 1)),
        }


class Degree:
    """Each vertex's degree; in a directed graph, in and out too."""

    def measure(self, graph: Graph, rng: Generator) -> dict[str, np.ndarray]:
        sides = {"in-degree": graph.degrees("in"), "out-degree": graph.degrees("out")} if graph.directed else {}
        return {"degree": graph.degrees()} | sides


class Assortativity:
    """Pearson's correlation of the degrees at an edge's ends, ignoring direction; 0 where undefined."""

    def measure(self, graph: Graph, rng: Generator) -> Scalar:
        return Scalar(np.nan_to_num(plain(graph).assortativity_degree()), span=1)


class Reciprocity:
    """The share of a directed graph's edges whose reverse is an edge too."""

    def measure(self, graph: Graph, rng: Generator) -> dict[str, Scalar]:
        share = np.count_nonzero(reverse_edges(graph) >= 0) / max(graph.n_edges, 1) if graph.directed else None
        return {} if share is None else {"reciprocity": Scalar(share, span=1)}


class Inequality:
    """KONECT's power-law exponent (0 for a regular graph), Gini coefficient and relative edge-distribution entropy."""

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
