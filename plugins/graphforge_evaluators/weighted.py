"""Statistics of edge weights."""

from typing import Any

import numpy as np
from numpy.random import Generator

from graphforge import Graph
from graphforge_evaluators.shared import matrix, row_blocks


class Weights:
    """Each edge's weights."""

    def measure(self, graph: Graph, rng: Generator) -> dict[str, np.ndarray]:
        return {f"weight: {name}": column for name, column in graph.weights.items()}


class Strength:
    """Each vertex's total weight; in a directed graph, in and out."""

    def measure(self, graph: Graph, rng: Generator) -> dict[str, np.ndarray]:
        sides = {"in-strength": 0, "out-strength": 1} if graph.directed else {"strength": 0}
        return {
            f"{side}: {name}": matrix(graph, column).sum(axis=axis)
            for name, column in graph.weights.items()
            for side, axis in sides.items()
        }


class Triads:
    """Fagiolo's (2007) clustering and triad participation, on the cube roots of |weight| / max |weight|.

    A directed graph has four kinds of triad: cycle, middleman, in and out.
    """

    def measure(self, graph: Graph, rng: Generator) -> dict[str, np.ndarray]:
        def diagonal(a: Any, b: Any, c: Any) -> np.ndarray:
            b, back = b.tocsr(), c.T.tocsr()
            blocks = ((a.tocsr()[rows] @ b).multiply(back[rows]).sum(axis=1) for rows in row_blocks(graph))
            return np.concatenate([np.zeros(0), *blocks])

        links, found = matrix(graph), {}
        total = links.sum(axis=0) + links.sum(axis=1)
        possible = total * (total - 1) - 2 * links.multiply(links.T).sum(axis=1)
        columns = {f": {name}": np.abs(w) for name, w in graph.weights.items()} or {"": np.ones(graph.n_edges)}
        for name, weights in columns.items():
            w = matrix(graph, np.cbrt(weights / (weights.max(initial=0) or 1)))
            kinds = {"cycle": (w, w, w), "middleman": (w, w.T, w), "in": (w.T, w, w), "out": (w, w, w.T)}
            triads = {kind: diagonal(*factors) for kind, factors in kinds.items() if graph.directed or kind == "cycle"}
            found[f"weighted clustering{name}"] = np.mean(list(triads.values()), axis=0) * 4 / possible.clip(min=1)
            found |= {f"{kind} triads{name}": values for kind, values in triads.items()}
        return found
