"""A graph or a stream of shards as one sparse matrix, and random values that vary smoothly over it."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np
from numpy.random import Generator
from scipy.sparse import csr_array

from graphforge.contracts import EdgeStream
from graphforge.graph import Graph

# Past this many edges, and this many for each vertex, a random share of the edges stands for them all.
_ALL_EDGES, _EDGES_PER_VERTEX = 20_000_000, 4
_MOST_PASSES = 60
# Rows of fewer columns than this cannot be scaled to one length without spoiling their distribution.
_FEWEST_COLUMNS = 8


@attrs.frozen(eq=False)
class Network:
    """Who is next to whom, whatever the direction: the view of a graph or of its shards that a `Copula` works on.

    Make one with ``Network.of(EdgeStream.of(graph), rng)``. Of a very large graph it keeps a random share of the edges,
    so that its memory is bounded for each vertex.

    Attributes
    ----------
    vertices
        A graph of the vertices and their labels, with no edges.
    adjacency
        A symmetric ``csr_array`` of ones.
    degrees
        Rows of a number for each vertex: its neighbours; and in a directed graph, its out-degree and in-degree.
    """

    vertices: Graph
    adjacency: Any
    degrees: np.ndarray

    @classmethod
    def of(cls, stream: EdgeStream, rng: Generator) -> Network:
        """Gather a stream's edges, or a share of them if they are very many."""
        n_nodes, directed = stream.vertices.n_nodes, stream.vertices.directed
        share = max(_ALL_EDGES, _EDGES_PER_VERTEX * n_nodes) / max(stream.request.n_edges, 1)
        kept = np.concatenate([edges if share >= 1 else edges[rng.random(len(edges)) < share] for edges in stream])
        arcs = csr_array((np.ones(len(kept), bool), tuple(kept.T)), (n_nodes, n_nodes))
        adjacency = (arcs + arcs.T).astype(np.float32)
        degrees = [np.diff(adjacency.indptr) if share >= 1 else stream.degrees()]
        if directed:
            degrees += [stream.degrees("out"), stream.degrees("in")]
        return cls(stream.vertices, adjacency, np.array(degrees))

    @property
    def n_nodes(self) -> int:
        """The number of vertices."""
        return self.vertices.n_nodes

    def pairs(self, most: int, rng: Generator) -> np.ndarray:
        """Return the pairs of neighbours as an (m, 2) array, or `most` of them at random."""
        starts, others = self.adjacency.indptr, self.adjacency.indices
        everything = len(others) <= 2 * most
        entries = np.arange(len(others)) if everything else np.sort(rng.integers(len(others), size=most))
        pairs = np.column_stack([np.searchsorted(starts, entries, "right") - 1, others[entries]])
        return pairs[pairs[:, 0] < pairs[:, 1]] if everything else pairs

    def field(self, width: int, correlation: float, rng: Generator) -> tuple[np.ndarray, float]:
        """Return `width` uncorrelated columns of variance 1, and the correlation that they have across edges.

        Noise is averaged with its neighbours' (or pushed away from it) until that is at least as strong as
        `correlation`, or stops growing: each graph allows only so much.
        """
        values = rng.standard_normal((self.n_nodes, max(width, _FEWEST_COLUMNS)), np.float32)
        counts = np.diff(self.adjacency.indptr).astype(np.float32)
        total, sign, reached = max(counts.sum(), 1), np.float32(np.copysign(1, correlation)), -np.inf
        for done in range(_MOST_PASSES + 1):
            values -= counts @ values / total
            # Equal lengths keep the variance from gathering in a few small pieces of the graph.
            values /= np.sqrt(np.einsum("ij,ij->i", values, values)).clip(min=1e-12)[:, None]
            values = values @ matrix_power(values.T @ values / self.n_nodes, -0.5).astype(np.float32)
            around = self.adjacency @ values
            spread = counts @ np.einsum("ij,ij->i", values, values)
            before, reached = reached, float(sign * np.vdot(values, around) / max(spread, 1e-12))
            if reached >= abs(correlation) or reached < before + 0.001 or done == _MOST_PASSES:
                break
            around *= (2 * sign / counts.clip(min=1))[:, None]
            values += around
        return values[:, :width], float(sign * reached)


def matrix_power(matrix: np.ndarray, power: float) -> np.ndarray:
    """Raise a symmetric matrix to a power, leaving out its directions of next to no variance."""
    values, vectors = np.linalg.eigh(matrix.astype(np.float64))
    kept = values > 1e-5 * max(values.max(initial=0), 1e-12)
    return (vectors[:, kept] * values[kept] ** power) @ vectors[:, kept].T
