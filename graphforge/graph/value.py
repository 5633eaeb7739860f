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
from graphforge.graph.encodings import Encodings
from graphforge.graph.features import feature_column, stacked
from graphforge.graph.likeness.form import InputForm
from graphforge.graph.likeness.tensors import to_pyg_like_input
from graphforge.graph.outward import to_arrow, to_igraph, to_networkx, to_pyg
from graphforge.graph.rows import Rows, checked_rows, joined_rows, shared_out, summed
from graphforge.runtime.limits import MAX_NODES

# The kinds of column other than labels and weights, as `Graph` names them. Outlines mention only those that are there.
FURTHER_COLUMNS = ("features", "edge_labels", "times")


@attrs.frozen(eq=False, repr=False)
class Graph:
    """A simple graph on the vertices ``0..n_nodes-1``, with labels and features on vertices and weights on edges.

    Get one from `read`, `as_graph`, `Graph.from_edges` or `Model.sample`; the plain constructor checks nothing.
    A graph never changes: each ``with_`` method returns a new one, which shares the arrays that stay the same.

    Attributes
    ----------
    n_nodes
        The number of vertices, isolated ones included.
    edges
        An (m, 2) int32 array, with no loop or repeat. An undirected edge appears once, either way round.
    directed
        Whether an edge goes from its first vertex to its second.
    label_columns
        Each label as a `Label`: codes and a table of values. `labels` gives the values themselves.
    weights
        Each weight as m numbers, int64 or float64. If the graph has `rows`, these are their sums.
    names
        The vertices' ids in the file or object that the graph came from. Samples have none, unless given some.
    diagnostics
        For a sample: its seed, and what each part recorded while making it.
    features
        Each feature as n numbers, with NaN for gaps; or as a vector for each vertex, in an (n, d) array or a scipy
        ``csr_array``.
    rows
        If the graph has edge labels or times: the `Rows` that hang on its edges. Otherwise None.
    form
        What the tables that it was read from look like, or those that its model was fitted to: an `InputForm`.
    encodings
        Which features and weights stand for dates, further times or gaps, and are written as those: an `Encodings`.
    places
        For a graph that was read: what `graphforge.toolkit.place_of_row` needs to name a row's line.
    carried
        For a sample on given vertices: their columns that are written as they came, as Arrow arrays.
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
    form: InputForm | None = attrs.field(default=None, kw_only=True)
    encodings: Encodings = attrs.field(factory=Encodings, kw_only=True)
    places: Any = attrs.field(default=None, kw_only=True)
    carried: Mapping[str, Any] = attrs.field(factory=dict, kw_only=True)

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
        """Make a graph from pairs of vertex numbers. For pairs of names, give a table to `read`.

        Parameters
        ----------
        edges
            An (m, 2) array, or any iterable of pairs, of numbers from 0.
        n_nodes
            By default the length of `names` or of the labels, else the largest vertex number plus one.
        directed
            If False, (u, v) and (v, u) are the same edge, and only one may be given.
        labels
            For each label's name, a value for each vertex; see `with_labels`.
        weights
            For each weight's name, a finite number for each edge.
        names
            An id for each vertex, which `write` uses in place of its number.

        Raises
        ------
        InputError
            For a loop or a repeated edge, which `graphforge.toolkit.simple_edges` removes; a vertex out of range; or
            a column of the wrong length.

        Examples
        --------
        >>> gf.Graph.from_edges([(0, 1), (1, 2)], labels={"team": ["red", "red", "blue"]}, weights={"km": [5, 8]})
        Graph(3 vertices, 2 undirected edges, labels=['team'], weights=['km'])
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
        """The number of edges. A pair counts once, however many `rows` it has."""
        return len(self.edges)

    @property
    def labels(self) -> Mapping[str, np.ndarray]:
        """For each label's name, an array of every vertex's value. Each look-up decodes the column afresh."""
        return Decoded(self.label_columns)

    @property
    def edge_labels(self) -> Mapping[str, np.ndarray]:
        """For each edge label's name, an array with a value for each of `rows`. Empty if there are none."""
        return {} if self.rows is None else self.rows.labels

    @property
    def times(self) -> Mapping[str, np.ndarray]:
        """In an event log, the time of each of `rows` in `TimeForm` ticks, under its column's name; else empty."""
        if self.rows is None or self.rows.times is None or self.rows.time_form is None:
            return {}
        return {self.rows.time_form.name: self.rows.times}

    @property
    def timed(self) -> bool:
        """Whether the graph is an event log."""
        return bool(self.times)

    def degrees(self, mode: Literal["all", "out", "in"] = "all") -> np.ndarray:
        """Return an array of each vertex's number of edges: leaving it, entering it, or both.

        In an undirected graph every `mode` gives the same. Weights and `rows` do not count.
        """
        ends = self.edges[:, ("out", "in").index(mode)] if self.directed and mode != "all" else self.edges.ravel()
        return np.bincount(ends, minlength=self.n_nodes)

    def with_labels(self, labels: Mapping[str, Any]) -> Graph:
        """Return this graph with `labels` in place of all its own.

        Parameters
        ----------
        labels
            For each label's name, a `Label` or a value for each vertex, in order. A pandas Series is aligned by its
            index, which holds the vertices' names, or else their numbers.

        Examples
        --------
        >>> graph = gf.Graph.from_edges([(0, 1), (1, 2)], labels={"team": ["red", "red", "blue"]})
        >>> graph = graph.with_labels({**graph.labels, "hub": graph.degrees() > 1})
        >>> list(graph.labels), graph.labels["hub"].tolist()
        (['team', 'hub'], [False, True, False])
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
        """Return this graph with `weights` in place of all its own.

        Parameters
        ----------
        weights
            For each weight's name, a finite number for each of `edges`. If the graph has `rows`, those of a pair
            share a new weight equally; a column passed on from `Graph.weights` keeps its rows' numbers.
        """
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
        """Return this graph with `features` in place of all its own.

        Parameters
        ----------
        features
            For each feature's name, a number for each vertex, with NaN for a gap; or an (n, d) array or sparse matrix
            of finite numbers. A pandas Series is aligned as for `with_labels`.
        """
        columns = {
            name: aligned(name, column, self.names, self.n_nodes, "feature") if is_series(column) else column
            for name, column in features.items()
        }
        return attrs.evolve(self, features={k: feature_column(k, c, self.n_nodes) for k, c in columns.items()})

    def with_rows(self, rows: Rows) -> Graph:
        """Return this graph with edge labels or events; see `Rows` for an example.

        The rows are checked and put in time order, and their sums become the graph's weights. Edges with no row are
        dropped.
        """
        rows, edges = checked_rows(rows, self.n_edges), self.edges
        used = np.zeros(self.n_edges, bool)
        used[rows.edge] = True
        if not used.all():
            rows, edges = attrs.evolve(rows, edge=(np.cumsum(used, dtype=rows.edge.dtype) - 1)[rows.edge]), edges[used]
        return attrs.evolve(self, edges=edges, weights=summed(rows, len(edges)), rows=rows, places=None)

    def untimed(self) -> Graph:
        """Return this graph without times: one row for each pair and combination of edge labels.

        Each row has the median weights of its events; see `Rows.grouped`. A graph with no `rows` is returned as it is.
        """
        return self if self.rows is None else self.with_rows(self.rows.grouped()[1])

    def to_networkx(self) -> Any:
        """Return a ``networkx.Graph`` or ``DiGraph`` on the vertices ``0..n-1``, with every column as attributes.

        A graph with `rows` gives a multigraph, with an edge for each row.
        """
        return to_networkx(self)

    def to_igraph(self) -> Any:
        """Return an ``igraph.Graph`` with every column as attributes, and an edge for each of `rows` if it has any."""
        return to_igraph(self)

    def to_pyg(self) -> Any:
        """Return a ``torch_geometric.data.Data``. It needs the extra ``pyg``.

        Features become ``x``, labels' codes ``y``, weights ``edge_attr``, edge labels' codes ``edge_type``, and ticks
        ``time``. An undirected edge stands both ways in ``edge_index``. If the graph, or its model's input, came from
        PyG, each column goes back to the attribute that it came from, with its values and type.
        """
        return to_pyg_like_input(self) if self.form and self.form.tensors else to_pyg(self)

    def to_scipy(self, weight: str | None = None) -> Any:
        """Return the adjacency matrix as a ``csr_array``, symmetric if the graph is undirected.

        Its entries are ones, or the values of the weight named `weight`.
        """
        from scipy.sparse import csr_array

        values = np.ones(self.n_edges) if weight is None else self.weights[weight]
        matrix = csr_array((values, tuple(self.edges.T)), (self.n_nodes, self.n_nodes))
        return matrix if self.directed else matrix + matrix.T

    def to_arrow(self, like_input: bool = False) -> tuple[Any, Any]:
        """Return two Arrow tables, as `write` writes them. ``polars.from_arrow`` takes either.

        Vectors are in neither table: they stay in `features`.

        Parameters
        ----------
        like_input
            Give the tables the input's columns, types and form of ids, as `write` does. The second is then None if the
            input had no table of vertices.

        Returns
        -------
        edges : pyarrow.Table
            ``source``, ``target``, the time, the edge labels and the weights, for each edge or each of `rows`.
        nodes : pyarrow.Table
            ``id``, the labels and the numeric features, for each vertex.
        """
        from graphforge.graph.likeness.tables import LikeInput
        from graphforge.graph.likeness.types import with_exact_types

        if like_input:
            return LikeInput(self).tables()
        edges, nodes = to_arrow(self)
        if self.form is None:
            return edges, nodes
        return with_exact_types(edges, self.form, on_edges=True), with_exact_types(nodes, self.form, on_edges=False)

    def to_pandas(self, like_input: bool = False) -> tuple[Any, Any]:
        """Return the tables of `to_arrow` as data frames, which ``read(edges, nodes=nodes)`` takes back.

        The frames do not say which columns are labels and which features: name them to `read`, or it guesses.
        `like_input` is as for `to_arrow`.

        Examples
        --------
        >>> edges, nodes = gf.Graph.from_edges([(0, 1)], names=["ann", "bo"], weights={"km": [5]}).to_pandas()
        >>> edges
          source target  km
        0    ann     bo   5
        """
        if find_spec("pandas") is None:
            raise InputError("to_pandas needs pandas: pip install pandas")
        edge_table, node_table = self.to_arrow(like_input)
        edges, nodes = edge_table.to_pandas(), None if node_table is None else node_table.to_pandas()
        if not like_input or b"directed" in (edge_table.schema.metadata or {}):
            edges.attrs["graphforge"] = {"directed": bool(self.directed)}
        return edges, nodes

    def __repr__(self) -> str:
        further = "".join(f", {kind}={list(getattr(self, kind))}" for kind in FURTHER_COLUMNS if getattr(self, kind))
        return (
            f"Graph({self.n_nodes:,} vertices, {self.n_edges:,} {'directed' if self.directed else 'undirected'} edges, "
            f"labels={list(self.label_columns)}, weights={list(self.weights)}{further})"
        )


def first_rows(graph: Graph, count: int) -> Graph:
    """Return `graph` with only the first `count` rows of its table of edges."""
    if graph.rows is not None:
        return graph.with_rows(graph.rows.take(np.arange(min(count, len(graph.rows)))))
    weights = {name: column[:count] for name, column in graph.weights.items()}
    return attrs.evolve(graph, edges=graph.edges[:count], weights=weights)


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
    union = Graph(starts[-1], edges, first.directed, encodings=first.encodings)
    union = union.with_labels(labels).with_weights(weights).with_features(features)
    tables = [graph.rows for graph in graphs if graph.rows is not None]
    return union.with_rows(joined_rows(tables, [graph.n_edges for graph in graphs])) if tables else union
