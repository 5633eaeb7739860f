"""Statistics of labels across edges."""

from itertools import combinations

import numpy as np
from numpy.random import Generator

from graphforge import Graph, Label, Scalar, Table
from graphforge.toolkit import pair_counts, require_memory


def _shares(graph: Graph, label: Label) -> np.ndarray:
    require_memory(100.0 * len(label.values) ** 2, f"a table of {len(label.values):,} label values")
    return pair_counts(label.codes[graph.edges], len(label.values), graph.directed) / max(graph.n_edges, 1)


class Correlation:
    """How much more often than by chance an edge joins equal values of each label: Newman's assortativity.

    It is 1 if every edge does, and 0 at chance. For a label of two values it is Pearson's correlation across edges.
    """

    def measure(self, graph: Graph, rng: Generator) -> dict[str, Scalar]:
        found = {}
        for name, label in graph.label_columns.items():
            shares = _shares(graph, label)
            chance = shares.sum(axis=0) @ shares.sum(axis=1)
            found[f"label correlation: {name}"] = Scalar((shares.trace() - chance) / ((1 - chance) or 1), span=1)
        return found


class Mixing:
    """For each label, the share of the edges between each pair of its values.

    The distance is the total variation: the share of the edges that are in the wrong pair.
    """

    def measure(self, graph: Graph, rng: Generator) -> dict[str, Table]:
        return {
            f"label mixing: {name}": Table(_shares(graph, label), list(map(str, label.values.tolist())))
            for name, label in graph.label_columns.items()
        }


class CrossLabels:
    """How much one label at an edge's end says of a different label at its other end: Cramér's V, from 0 to 1.

    For two labels of two values each, it is the size of Pearson's correlation across edges.
    """

    def measure(self, graph: Graph, rng: Generator) -> dict[str, Scalar]:
        found, arcs = {}, np.concatenate([graph.edges, graph.edges[:, ::-1]])
        for (first, a), (second, b) in combinations(graph.label_columns.items() if len(arcs) else (), 2):
            ends = np.column_stack([a.codes[arcs[:, 0]], b.codes[arcs[:, 1]]])
            shares = pair_counts(ends, max(len(a.values), len(b.values)), directed=True) / len(arcs)
            rows, columns = shares.sum(axis=1), shares.sum(axis=0)
            chance, rank = np.outer(rows, columns), min(np.count_nonzero(rows), np.count_nonzero(columns))
            squared = ((shares - chance) ** 2 / chance.clip(min=1e-300)).sum() / max(rank - 1, 1)
            found[f"label association: {first}, {second}"] = Scalar(np.sqrt(squared), span=1)
        return found
