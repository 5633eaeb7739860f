"""Eigenvalues and singular values: dense on small graphs, by sparse solvers on large ones."""

import numpy as np
from numpy.random import Generator

from graphforge import Distribution, Graph, Series
from graphforge_evaluators.shared import adjacency, matrix, once, weight_columns
from graphforge_evaluators.subspace import largest_eigenvalues

_DENSE_NODES, _TOP = 600, 25


def _marks(graph: Graph) -> dict[str, bool]:
    """A sparse solver stops at a tolerance, and can miss a repeat of a value, so its figures are estimates."""
    return {"estimate": graph.n_nodes > _DENSE_NODES, "size_bound": True}


def _leading(values: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    """Return the sizes of the entries of the largest value's vector.

    Twin components, or the sides of a bipartite graph, share that value. Each vertex's length in the space that they
    span does not depend on which basis the solver chose.
    """
    space = vectors[:, values > values.max() * (1 - 1e-9)]
    return np.sqrt(np.mean(space**2, axis=1))


@once
def _eigenpairs(graph: Graph) -> tuple[np.ndarray, np.ndarray]:
    """Return the skeleton's largest eigenvalues, and the first one's vector."""
    if not graph.n_edges:
        return np.zeros(0), np.zeros(0)
    if graph.n_nodes <= _DENSE_NODES:
        values, vectors = np.linalg.eigh(adjacency(graph).toarray())
    else:
        from scipy.sparse.linalg import eigsh

        start = np.random.default_rng(0).random(graph.n_nodes)
        values, vectors = eigsh(adjacency(graph), _TOP, which="LA", v0=start, tol=1e-4)
    return values[::-1][:_TOP], _leading(values, vectors)


class Eigenvalues:
    """The 25 largest eigenvalues of the adjacency matrix, which reflect hubs and dense communities.

    Direction and weights are ignored. Past 600 vertices they are estimates, to within about 0.5%.
    """

    def measure(self, graph: Graph, rng: Generator) -> Series:
        is_large = graph.n_nodes > _DENSE_NODES and graph.n_edges
        values = largest_eigenvalues(adjacency(graph), _TOP) if is_large else None
        return Series(_eigenpairs(graph)[0] if values is None else values, **_marks(graph))


class NetworkValues:
    """The 100 highest eigenvector centralities: the largest entries of the adjacency matrix's first eigenvector.

    Direction and weights are ignored. Past 600 vertices they are estimates, from a sparse solver.
    """

    def measure(self, graph: Graph, rng: Generator) -> Series:
        return Series(np.sort(_eigenpairs(graph)[1])[::-1][:100], **_marks(graph))


class Singular:
    """The 25 largest singular values, and the first left singular vector, of the adjacency matrix under each weight.

    With no weights, every edge counts as 1. Past 600 vertices they are estimates, from a sparse solver.
    """

    def measure(self, graph: Graph, rng: Generator) -> dict[str, Series | Distribution]:
        from scipy.sparse.linalg import svds

        found: dict[str, Series | Distribution] = {}
        for name, weights in weight_columns(graph).items():
            if not weights.any():
                continue
            if graph.n_nodes <= _DENSE_NODES:
                vectors, values, _ = np.linalg.svd(matrix(graph, weights).toarray())
            else:
                vectors, values, _ = svds(matrix(graph, weights), _TOP, v0=rng.random(graph.n_nodes), tol=1e-3)
            found[f"singular values{name}"] = Series(np.sort(values)[::-1][:_TOP], **_marks(graph))
            found[f"singular vector{name}"] = Distribution(_leading(values, vectors), None, **_marks(graph))
        return found
