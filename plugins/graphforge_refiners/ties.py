"""A graph as ties between pairs of vertices, whose ends can move without changing how labels mix."""

from __future__ import annotations

import attrs
import numpy as np

from graphforge import Graph
from graphforge.toolkit import Classes, edge_keys, stable_order

# The kinds of end, in the order of the toolkit's `dyad_degrees`. An undirected edge is a mutual tie.
OUT, MUTUAL, IN = range(3)
KINDS = 3


@attrs.define(eq=False)
class Ties:
    """A tie is a joined pair: one edge, or the two of a mutual pair.

    An end is a place in ``pairs.ravel()``, so ``end ^ 1`` is the other end of its tie.

    Two ends are in one group if they are of one kind and their vertices of one class. Trading the vertices at two such
    ends keeps every degree, the reciprocity and the label mixing.

    Attributes
    ----------
    pairs
        (k, 2) vertices, the source first.
    mutual
        Whether each tie runs both ways.
    classes
        Each vertex's combination of labels.
    """

    pairs: np.ndarray
    mutual: np.ndarray
    classes: np.ndarray

    @classmethod
    def of(cls, graph: Graph, rng: np.random.Generator) -> Ties:
        """Find the ties of a graph, in random order."""
        pairs, mutual = graph.edges, np.ones(graph.n_edges, bool)
        if graph.directed:
            _, first, arcs = np.unique(edge_keys(pairs, directed=False), return_index=True, return_counts=True)
            pairs, mutual = pairs[first], arcs == 2
        order = rng.permutation(len(pairs))
        return cls(pairs.take(order, axis=0).astype(np.int32), mutual[order], Classes.of(graph).assign(graph))

    @property
    def n_nodes(self) -> int:
        return len(self.classes)

    @property
    def ends(self) -> np.ndarray:
        """The vertex at each end. Writing to it changes `pairs`."""
        return self.pairs.reshape(-1)

    def kinds(self) -> np.ndarray:
        """Return each end's kind."""
        return np.where(self.mutual[:, None], np.int32(MUTUAL), np.array([OUT, IN], np.int32)).ravel()

    def groups(self) -> np.ndarray:
        """Return each end's group."""
        return self.classes[self.ends] * KINDS + self.kinds()

    def degrees(self) -> np.ndarray:
        """Count each vertex's ends of each kind."""
        places = self.ends.astype(np.int64) * KINDS + self.kinds()
        return np.bincount(places, minlength=self.n_nodes * KINDS).reshape(-1, KINDS)

    def select(self, chosen: np.ndarray) -> Ties:
        """Return the ties that a mask or a list of indices picks."""
        return Ties(self.pairs[chosen], self.mutual[chosen], self.classes)

    def into(self, graph: Graph) -> Graph:
        """Return `graph` with these ties as its edges."""
        edges = np.concatenate([self.pairs, self.pairs[self.mutual, ::-1]]) if graph.directed else self.pairs
        return Graph(graph.n_nodes, edges, graph.directed, graph.label_columns)


def ranks(keys: np.ndarray) -> np.ndarray:
    """Return, for each item, how many earlier items have its key."""
    order, counts = stable_order(keys), np.bincount(keys)
    found = np.empty(len(keys), np.int64)
    found[order] = np.arange(len(keys)) - np.repeat(counts.cumsum() - counts, counts)
    return found


def pair_up(left: np.ndarray, right: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Match the first item of each key on the left with the first on the right, and so on. Return their indices."""
    size = max(left.max(initial=0), right.max(initial=0)) + 1
    counts, places = np.bincount(right, minlength=size), ranks(left)
    matched = np.flatnonzero(places < counts[left])
    return matched, stable_order(right)[(counts.cumsum() - counts)[left[matched]] + places[matched]]
