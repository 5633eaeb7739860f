"""The graph value that every part reads and writes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from numbers import Integral
from typing import Any, Literal

import attrs
import numpy as np

from graphforge.errors import InputError
from graphforge.graph.columns import Decoded, Label, aligned, is_series, read_only, weight_column
from graphforge.graph.edges import checked_edges
from graphforge.graph.features import feature_column, stacked
from graphforge.graph.outward import to_arrow, to_igraph, to_networkx, to_pyg
from graphforge.graph.rows import Rows, checked_rows, joined_rows, shared_out, summed
from graphforge.runtime.limits import MAX_NODES

# The kinds of column other than labels and weights, as `Graph` names them. Outlines mention only those that are there.
FURTHER_COLUMNS = ("features", "edge_labels", "times")


@attrs.frozen(eq=False, repr=False)
class Graph:
    """A simple graph on the vertices ``0..n_nodes-1``, with labels and features on vertices and weights on edges.

    Build one with `from_edges`, which checks its arguments. The plain constructor checks nothing.

    Attributes
    ----------
    edges
        An (m, 2) int32 array. An undirected edge appears once, either way round.
    label_columns
        Each label as codes and a table of values; `labels` gives the values themselves.
    weights
        Each weight as m numbers, int64 or float64. If the graph has `rows`, these are their sums.
    names
        The vertices' ids in the file or object that the graph came from. Samples have none.
    diagnostics
        For a sample: its seed, and what each part recorded while making it.
    features
        Each feature as n numbers, with NaN for gaps; or as a vector for each vertex, in an (n, d) array or a scipy
        ``csr_array``.
    rows
        If the graph has edge labels or times: the `Rows` that hang on its edges. Otherwise None.
    """

    n_nodes: int
    edges: np.ndarray = attrs.field(converter=read_only)
    directed: bool = False
    label_columns: Mapping[str, Label] = attrs.field(factory=dict)
    weights: Mapping[str, np.ndarray] = attrs.field(factory=dict)
    names: np.ndarray | None = None
    diagnostics: Mapping[str, Any] = attrs.field(factory=dict)
    features: Mapping[str, Any] = attrs.field(factory=dict)
    rows: Rows | None = None

    @classmethod
    def from_edges(
        cls,
        edges: Any,
        n_nodes: int | None = None,
        directed: bool = False,
        labels: Mapping[str, Any] | None = None,
        weights: Mapping[str, Any] | None = None,
        names: Any = None,
    ) -> Graph:
        """Make a graph from pairs of vertex numbers. Loops and repeated edges are refused.

        Without `n_nodes`, the count is the length of the labels or names, else the largest vertex number plus one.
        """
        if n_nodes is not None and not (isinstance(n_nodes, Integral) and 0 <= n_nodes <= MAX_NODES):
            raise InputError(f"n_nodes must be a whole number from 0 to {MAX_NODES:,}; got {n_nodes!r}")
        given = {} if labels is None else labels
        columns = {name: column if is_series(column) else Label.of(column) for name, column in given.items()}
        if n_nodes is None:
            lengths = [len(column.codes if isinstance(column, Label) else column) for column in columns.values()]
            n_nodes = next(iter(lengths), None) if names is None else len(names)
        array = checked_edges(edges, MAX_NODES if n_nodes is None else n_nodes, directed).copy()
        n_nodes = int(array.max(initial=-1)) + 1 if n_nodes is None else int(n_nodes)
        if names is not None and len(names := read_only(names)) != n_nodes:
            raise InputError(f"there are {len(names)} names for {n_nodes} vertices")
        copies = {name: np.array(column) for name, column in (weights or {}).items()}
        return cls(n_nodes, array, bool(directed), names=names).with_labels(columns).with_weights(copies)

    @property
    def n_edges(self) -> int:
        """The number of edges."""
        return len(self.edges)

    @property
    def labels(self) -> Mapping[str, np.ndarray]:
        """Each label as one value per vertex."""
        return Decoded(self.label_columns)

    @property
    def edge_labels(self) -> Mapping[str, np.ndarray]:
        """Each edge label as one value for each of `rows`."""
        return {} if self.rows is None else self.rows.labels

    @property
    def times(self) -> Mapping[str, np.ndarray]:
        """In an event log, the ticks of `rows` under the name of their column. Otherwise empty."""
        if self.rows is None or self.rows.times is None or self.rows.time_form is None:
            return {}
        return {self.rows.time_form.name: self.rows.times}

    @property
    def timed(self) -> bool:
        """Whether the graph is an event log."""
        return bool(self.times)

    def degrees(self, mode: Literal["all", "out", "in"] = "all") -> np.ndarray:
        """Return each vertex's degree. `mode` matters only in a directed graph."""
        ends = self.edges[:, ("out", "in").index(mode)] if self.directed and mode != "all" else self.edges.ravel()
        return np.bincount(ends, minlength=self.n_nodes)

    def with_labels(self, labels: Mapping[str, Any]) -> Graph:
        """Return this graph with `labels` (each a `Label`, or one value per vertex) in place of its own.

        A pandas Series is aligned by its index, which holds the vertices' names, or else their numbers.
        """
        columns = {
            name: Label.of(aligned(name, column, self.names, self.n_nodes) if is_series(column) else column)
            for name, column in labels.items()
        }
        for name, label in columns.items():
            if len(label.codes) != self.n_nodes:
                raise InputError(f"label {name!r} has {len(label.codes)} values for {self.n_nodes} vertices")
        return attrs.evolve(self, label_columns=columns)

    def with_weights(self, weights: Mapping[str, Any]) -> Graph:
        """Return this graph with `weights` in place of its own. The `rows` of a pair share a new weight equally."""
        columns = {name: weight_column(name, column) for name, column in weights.items()}
        for name, column in columns.items():
            if len(column) != self.n_edges:
                raise InputError(f"weight {name!r} has {len(column)} values for {self.n_edges} edges")
        if self.rows is None:
            return attrs.evolve(self, weights=columns)
        kept = {name for name in self.rows.weights if weights.get(name) is self.weights.get(name)}
        on_rows = {k: self.rows.weights[k] if k in kept else shared_out(self.rows, w) for k, w in columns.items()}
        return attrs.evolve(self, weights=columns, rows=attrs.evolve(self.rows, weights=on_rows))

    def with_features(self, features: Mapping[str, Any]) -> Graph:
        """Return this graph with `features` in place of its own. A pandas Series is aligned as for `with_labels`."""
        columns = {
            name: aligned(name, column, self.names, self.n_nodes, "feature") if is_series(column) else column
            for name, column in features.items()
        }
        return attrs.evolve(self, features={k: feature_column(k, c, self.n_nodes) for k, c in columns.items()})

    def with_rows(self, rows: Rows) -> Graph:
        """Return this graph with `rows`, in time order, and their sums as its weights. Edges with no row are lost."""
        rows, edges = checked_rows(rows, self.n_edges), self.edges
        used = np.zeros(self.n_edges, bool)
        used[rows.edge] = True
        if not used.all():
            rows, edges = attrs.evolve(rows, edge=(np.cumsum(used, dtype=rows.edge.dtype) - 1)[rows.edge]), edges[used]
        return attrs.evolve(self, edges=edges, weights=summed(rows, len(edges)), rows=rows)

    def untimed(self) -> Graph:
        """Return this graph with one row for each pair and combination of edge labels; see `Rows.grouped`."""
        return self if self.rows is None else self.with_rows(self.rows.grouped()[1])

    def to_networkx(self) -> Any:
        """Return a ``networkx.Graph`` or ``DiGraph`` with every column as attributes; a multigraph if it has `rows`."""
        return to_networkx(self)

    def to_igraph(self) -> Any:
        """Return an ``igraph.Graph`` with every column as attributes, and an edge for each of `rows` if it has any."""
        return to_igraph(self)

    def to_pyg(self) -> Any:
        """Return a ``torch_geometric.data.Data``; see the manual's page on files. It needs the extra ``pyg``."""
        return to_pyg(self)

    def to_scipy(self, weight: str | None = None) -> Any:
        """Return the sparse adjacency matrix, of ones or of one weight; symmetric if the graph is undirected."""
        from scipy.sparse import csr_array

        values = np.ones(self.n_edges) if weight is None else self.weights[weight]
        matrix = csr_array((values, tuple(self.edges.T)), (self.n_nodes, self.n_nodes))
        return matrix if self.directed else matrix + matrix.T

    def to_arrow(self) -> tuple[Any, Any]:
        """Return Arrow tables of the edges and of the vertices, as `write` writes them; see ``polars.from_arrow``.

        Vectors are in neither table: they stay in `features`.
        """
        return to_arrow(self)

    def to_pandas(self) -> tuple[Any, Any]:
        """Return data frames of the edges and of the vertices, which ``read(edges, nodes=nodes)`` takes back."""
        if find_spec("pandas") is None:
            raise InputError("to_pandas needs pandas: pip install pandas")
        edges, nodes = (table.to_pandas() for table in self.to_arrow())
        edges.attrs["graphforge"] = {"directed": bool(self.directed)}
        return edges, nodes

    def __repr__(self) -> str:
        further = "".join(f", {kind}={list(getattr(self, kind))}" for kind in FURTHER_COLUMNS if getattr(self, kind))
        return (
            f"Graph({self.n_nodes:,} vertices, {self.n_edges:,} {'directed' if self.directed else 'undirected'} edges, "
            f"labels={list(self.label_columns)}, weights={list(self.weights)}{further})"
        )


def disjoint_union(graphs: Sequence[Graph]) -> Graph:
    """Lay graphs side by side as one. They must have the same direction and columns."""
    if len(graphs) == 1:
        return graphs[0]
    first = graphs[0]
    starts = np.cumsum([0, *(graph.n_nodes for graph in graphs)]).tolist()
    edges = np.concatenate([graph.edges + start for graph, start in zip(graphs, starts, strict=False)])
    labels = {name: np.concatenate([graph.labels[name] for graph in graphs]) for name in first.labels}
    weights = {name: np.concatenate([graph.weights[name] for graph in graphs]) for name in first.weights}
    features = {name: stacked(name, [graph.features[name] for graph in graphs]) for name in first.features}
    union = Graph(starts[-1], edges, first.directed).with_labels(labels).with_weights(weights).with_features(features)
    tables = [graph.rows for graph in graphs if graph.rows is not None]
    return union.with_rows(joined_rows(tables, [graph.n_edges for graph in graphs])) if tables else union
