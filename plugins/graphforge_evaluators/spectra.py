"""Eigenvalues and singular values: dense on small graphs, by sparse solvers on large ones."""

import numpy as np
from numpy.random import Generator
from scipy.sparse.linalg import eigsh, svds

from graphforge import Distribution, Graph, Series
from graphforge_evaluators.shared import adjacency, matrix, once

_DENSE_NODES, _TOP = 600, 25


@once
def _eigenpairs(graph: Graph) -> tuple[np.ndarray, np.ndarray]:
    """Return the skeleton's largest eigenvalues, and the all-ones vector projected onto the first one's space."""
    if not graph.n_edges:
        return np.zeros(0), np.zeros(0)
    if graph.n_nodes <= _DENSE_NODES:
        values, vectors = np.linalg.eigh(adjacency(graph).toarray())
    else:
        start = np.random.default_rng(0).random(graph.n_nodes)
        values, vectors = eigsh(adjacency(graph), _TOP, which="LA", v0=start, tol=1e-4)
    # Twin components share the first eigenvalue; the projection does not depend on which basis the solver chose.
    space = vectors[:, values > values[-1] - 1e-9]
    first = np.abs(space @ space.sum(axis=0))
    return values[::-1][:_TOP], first / np.linalg.norm(first)


class Eigenvalues:
    """The 25 largest eigenvalues of the undirected skeleton."""

    def measure(self, graph: Graph, rng: Generator) -> Series:
        return Series(_eigenpairs(graph)[0])


class NetworkValues:
    """The 100 largest entries of the skeleton's first eigenvector."""

    def measure(self, graph: Graph, rng: Generator) -> Series:
        return Series(np.sort(_eigenpairs(graph)[1])[::-1][:100])


class Singular:
    """The 25 largest singular values, and the first left singular vector, of the matrix of each weight."""

    def measure(self, graph: Graph, rng: Generator) -> dict[str, Series | Distribution]:
        found: dict[str, Series | Distribution] = {}
        columns = {f": {name}": column for name, column in graph.weights.items()} or {"": np.ones(graph.n_edges)}
        for name, weights in columns.items() if graph.n_edges else ():
            if graph.n_nodes <= _DENSE_NODES:
                vectors, values, _ = np.linalg.svd(matrix(graph, weights).toarray())
            else:
                vectors, values, _ = svds(matrix(graph, weights), _TOP, v0=rng.random(graph.n_nodes), tol=1e-3)
            found[f"singular values{name}"] = Series(np.sort(values)[::-1][:_TOP])
            found[f"singular vector{name}"] = Distribution(np.abs(vectors[:, values.argmax()]))
        return found
