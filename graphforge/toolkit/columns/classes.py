"""Several label columns as one class per vertex."""

from __future__ import annotations

import attrs
import numpy as np

from graphforge.graph import Graph
from graphforge.graph.columns import Label
from graphforge.toolkit.columns.ranks import stable_order


@attrs.frozen(eq=False)
class Classes:
    """A graph's labels as one class for each vertex, so that a model need not care how many labels there are.

    A class is a combination of label values that occurs in the graph. With no labels there is one class.

    Attributes
    ----------
    table
        For each label, its value in each class.
    counts
        The vertices in each class.

    Examples
    --------
    >>> graph = gf.Graph.from_edges([(0, 1), (1, 2)], labels={"team": ["a", "a", "b"], "site": [1, 1, 2]})
    >>> classes = Classes.of(graph)
    >>> classes.counts.tolist(), classes.assign(graph).tolist()
    ([2, 1], [0, 0, 1])

    Labels for a sample of twice the size:

    >>> drawn = classes.draw(6, np.random.default_rng(1))
    >>> sorted(classes.labels(drawn)["team"].decode().tolist())
    ['a', 'a', 'a', 'a', 'b', 'b']
    """

    table: dict[str, Label]
    counts: np.ndarray

    @classmethod
    def of(cls, graph: Graph) -> Classes:
        """Find the classes of a graph."""
        joint = np.zeros(graph.n_nodes, np.int64)
        for label in graph.label_columns.values():
            joint = np.unique(joint * len(label.values) + label.codes, return_inverse=True)[1]
        _, first, counts = np.unique(joint, return_index=True, return_counts=True)
        table = {name: Label(label.codes[first], label.values) for name, label in graph.label_columns.items()}
        return cls(table, counts)

    def __len__(self) -> int:
        return len(self.counts)

    def assign(self, graph: Graph, vertices: np.ndarray | None = None) -> np.ndarray:
        """Return the class of every vertex, or of an array of `vertices` such as ``graph.edges``, as int32.

        A combination that the original graph did not have gets -1.
        """
        if vertices is not None and vertices.size > graph.n_nodes:
            return self.assign(graph).take(vertices)
        found = np.zeros(graph.n_nodes if vertices is None else vertices.shape, np.int32)
        known = np.zeros(len(self), np.int64)
        for name, label in self.table.items():
            # One column at a time, so that the lookup never has more rows than there are classes.
            width, codes = len(label.values), graph.label_columns[name].codes
            lookup = np.full((known.max() + 2, width), -1, np.int32)
            refined = np.unique(known * width + label.codes, return_inverse=True)[1]
            lookup[known, label.codes] = refined
            found, known = lookup[found, codes if vertices is None else codes.take(vertices)], refined
        return found

    def labels(self, classes: np.ndarray) -> dict[str, Label]:
        """Return the label columns of vertices that have these classes."""
        return {name: Label(label.codes[classes], label.values) for name, label in self.table.items()}

    def draw(self, n_nodes: int, rng: np.random.Generator) -> np.ndarray:
        """Return classes for `n_nodes` vertices in random order, in the original proportions up to rounding."""
        classes = np.repeat(np.arange(len(self), dtype=np.int32), apportion(self.counts, n_nodes, rng))
        rng.shuffle(classes)
        return classes

    def complete(self, vertices: Graph, rng: np.random.Generator) -> np.ndarray:
        """Return a class for each of some vertices that may lack labels, such as those of `Request.vertices`.

        It is drawn, in the original proportions, among the classes that agree with the labels that the vertex has. If
        none does, the labels with the fewest values are passed over until one does.
        """
        theirs = vertices.label_columns
        names = [k for k, label in self.table.items() if k in theirs and np.array_equal(label.values, theirs[k].values)]
        if len(names) == len(self.table) and (drawn := self.assign(vertices)).min() >= 0:
            return drawn
        names.sort(key=lambda name: -len(self.table[name].values))
        drawn = np.full(vertices.n_nodes, -1, np.int32)
        while len(waiting := rng.permutation(np.flatnonzero(drawn < 0))):
            own = Graph(len(self), vertices.edges[:0], label_columns={name: self.table[name] for name in names})
            coarse = Classes.of(own)
            of_class, of_vertex = coarse.assign(own), coarse.assign(vertices, waiting)
            for group in np.unique(of_vertex[of_vertex >= 0]):
                members, choices = waiting[of_vertex == group], np.flatnonzero(of_class == group)
                drawn[members] = np.repeat(choices, apportion(self.counts[choices], len(members), rng))
            names = names[:-1]
        return drawn


def apportion(weights: np.ndarray, total: int, rng: np.random.Generator) -> np.ndarray:
    """Split `total` into whole shares in proportion to `weights`, rounding each up or down without bias.

    Examples
    --------
    >>> apportion(np.array([1, 3]), 8, np.random.default_rng(1)).tolist()
    [2, 6]
    """
    cumulative = np.cumsum(weights, dtype=np.float64)
    bounds = np.floor(cumulative * total / cumulative[-1] + rng.random()).clip(max=total).astype(np.int64)
    return np.diff(bounds, prepend=0)


def paired(wanted: np.ndarray, offered: np.ndarray) -> list[np.ndarray]:
    """Pair the first with the first of each key, and so on while both last. Return their positions in each array.

    Examples
    --------
    >>> [places.tolist() for places in paired(np.array([1, 0, 1]), np.array([2, 1, 0, 0]))]
    [[1, 0], [2, 1]]
    """
    size = max(wanted.max(initial=0), offered.max(initial=0)) + 1
    counts = [np.bincount(keys, minlength=size) for keys in (wanted, offered)]
    both = np.minimum(*counts)
    within = np.arange(both.sum()) - np.repeat(both.cumsum() - both, both)
    starts = (np.repeat(count.cumsum() - count, both) for count in counts)
    return [stable_order(keys)[start + within] for keys, start in zip((wanted, offered), starts, strict=True)]


def resample(types: np.ndarray, n_nodes: int, sizes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Return the types of `n_nodes` vertices, in the input's proportions: whole copies of `types`, then a draw.

    Parameters
    ----------
    types
        The type of each vertex of the input, numbered from 0.
    sizes
        A number for each type, such as its degree. The draw is spread evenly over the types in this order, so that it
        has its share of the large and of the small.
    """
    copies, rest = divmod(n_nodes, len(types))
    order = np.argsort(sizes, kind="stable")
    shares = apportion(np.bincount(types, minlength=len(sizes))[order], rest, rng)
    return np.concatenate([*[types] * copies, rng.permutation(np.repeat(order, shares)).astype(types.dtype)])


def pair_counts(ends: np.ndarray, n_classes: int, directed: bool, weights: np.ndarray | None = None) -> np.ndarray:
    """Return the square table of the edges from each class to each class.

    Parameters
    ----------
    ends
        The (m, 2) classes of the edges' ends, as from ``classes.assign(graph, graph.edges)``.
    directed
        If False, an edge counts half in each direction, so the table is symmetric and still sums to m.
    weights
        What each edge counts for; by default 1.

    Examples
    --------
    >>> pair_counts(np.array([[0, 0], [0, 1]]), 2, directed=False).tolist()
    [[1.0, 0.5], [0.5, 0.0]]
    """
    cells = ends[:, 0].astype(np.int64) * n_classes + ends[:, 1]
    counts = np.bincount(cells, weights, n_classes**2).reshape(n_classes, n_classes).astype(np.float64)
    return counts if directed else (counts + counts.T) / 2
