"""Statistics of edge weights."""

from typing import Any

import numpy as np
from numpy.random import Generator

from graphforge import Graph
from graphforge_evaluators.shared import matrix, row_blocks, weight_columns

# Each kind of triad is a walk of three steps back to its vertex; these steps go against their edge.
_TURNED = {"cycle": (0, 0, 0), "middleman": (0, 1, 0), "in": (1, 0, 0), "out": (0, 0, 1)}


class Weights:
    """The distribution of each weight over the edges. The distance is Kolmogorov-Smirnov's."""

    def measure(self, graph: Graph, rng: Generator) -> dict[str, np.ndarray]:
        return {f"weight: {name}": column for name, column in graph.weights.items()}


class Strength:
    """The distribution of strength, a vertex's total weight, for each weight; in a directed graph, in and out."""

    def measure(self, graph: Graph, rng: Generator) -> dict[str, np.ndarray]:
        sources, targets = graph.edges.T
        sides = {"in-strength": [targets], "out-strength": [sources]} if graph.directed else {"strength": graph.edges.T}
        return {
            f"{side}: {name}": np.sum([np.bincount(ends, column, graph.n_nodes) for ends in columns], axis=0)
            for name, column in graph.weights.items()
            for side, columns in sides.items()
        }


class Triads:
    """How much weight lies on the triangles at each vertex, by two measures from the AGWAN paper.

    *Weighted clustering* (its Eq. 13, after Fagiolo) multiplies the cube roots of the absolute weights round each
    triangle, so it is in the weights' unit and can pass 1. A directed graph also has it among in-neighbours and among
    out-neighbours.

    *Triad participation* (Eq. 14) sums the weights on all the triangles at a vertex. A directed graph has four kinds:
    cycle, middleman, in and out. The time is about the sum of the squared degrees.
    """

    def measure(self, graph: Graph, rng: Generator) -> dict[str, np.ndarray]:
        kinds = _TURNED if graph.directed else {"cycle": _TURNED["cycle"]}

        def closed(kind: str, *factors: Any) -> np.ndarray:
            """Return the diagonal of a product of three matrices."""
            a, b, c = ((m.T if turned else m).tocsr() for m, turned in zip(factors, kinds[kind], strict=True))
            back = c.T.tocsr()
            blocks = ((a[rows] @ b).multiply(back[rows]).sum(axis=1) for rows in row_blocks(graph))
            return np.concatenate([np.zeros(0), *blocks])

        links, found = matrix(graph), {}
        sides = {"in": links.sum(axis=0), "out": links.sum(axis=1)}
        total = sides["in"] + sides["out"]
        possible = total * (total - 1) - 2 * links.multiply(links.T).sum(axis=1)
        for name, weights in weight_columns(graph).items():
            w, root = matrix(graph, weights), matrix(graph, np.cbrt(np.abs(weights)))
            rounds = {kind: closed(kind, root, root, root) for kind in kinds}
            found[f"weighted clustering{name}"] = np.mean(list(rounds.values()), axis=0) * 4 / possible.clip(min=1)
            for side, degree in sides.items() if graph.directed else ():
                found[f"weighted {side}-clustering{name}"] = rounds[side] / (degree * (degree - 1)).clip(min=1)
            for kind in kinds:
                sums = closed(kind, w, links, links) + closed(kind, links, w, links) + closed(kind, links, links, w)
                found[f"{kind} triads{name}"] = sums if graph.directed else sums / 2
        return found
