"""What a sample must share with the input: direction, label values, and the nature of each other column."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from graphforge.errors import InputError
from graphforge.graph import FURTHER_COLUMNS, Graph, Rows
from graphforge.graph.columns import Label, is_whole, weight_column
from graphforge.graph.encodings import Encodings
from graphforge.graph.features import feature_column, is_sparse
from graphforge.graph.times import TimeForm
from graphforge.runtime.notes import warn

_LARGEST_WHOLE = np.nextafter(2.0**63, 0)


@attrs.frozen
class WeightKind:
    """Whether a weight column is whole, and its smallest value if all were positive (else None)."""

    whole: bool
    floor: float | None

    def conform(self, name: str, column: Any) -> np.ndarray:
        """Round a sampled column if it must be whole, and lift what is not positive if it must be positive."""
        values = weight_column(name, column)
        if self.whole and values.dtype.kind == "f":
            values = np.rint(values).clip(-_LARGEST_WHOLE, _LARGEST_WHOLE).astype(np.int64)
        if self.floor is not None and values.min(initial=1) <= 0:
            low = values <= 0
            fault = "were not positive once rounded" if self.whole else "were not positive"
            warn(f"{low.sum():,} sampled values of {name!r} {fault}, and were raised to {self.floor:g}")
            values = np.where(low, values.dtype.type(self.floor), values)
        return values


@attrs.frozen
class FeatureKind:
    """A feature's numpy type, whether it is whole, its dimensions (0 for a plain number), and whether it is sparse."""

    dtype: str
    whole: bool
    width: int = 0
    sparse: bool = False

    @classmethod
    def of(cls, column: Any) -> FeatureKind:
        """Read the kind off a column."""
        if column.ndim == 1:
            return cls(column.dtype.name, is_whole(column[~np.isnan(column)]))
        sparse = is_sparse(column)
        return cls(column.dtype.name, is_whole(column.data if sparse else column), column.shape[1], sparse)

    def conform(self, name: str, column: Any, n_nodes: int) -> Any:
        """Give a sampled column the input's type, rounding it if the input was whole."""
        column = feature_column(name, column, n_nodes)
        if column.shape[1:] != ((self.width,) if self.width else ()):
            wanted = f"a vector of {self.width:,} dimensions" if self.width else "one number"
            raise InputError(f"feature {name!r} needs {wanted} per vertex; got the shape {column.shape}")
        if not self.sparse:
            return self._typed(name, column.toarray() if is_sparse(column) else column)
        from scipy.sparse import csr_array

        rows = csr_array(column)
        return csr_array((self._typed(name, rows.data), rows.indices, rows.indptr), rows.shape)

    def _typed(self, name: str, values: np.ndarray) -> np.ndarray:
        dtype = np.dtype(self.dtype)
        if self.whole and values.dtype.kind == "f":
            values = np.rint(values).clip(-_LARGEST_WHOLE, _LARGEST_WHOLE)
        if dtype.kind == "f" or values.dtype == dtype:
            return values.astype(dtype, copy=False)
        if np.isnan(values).any():
            raise InputError(f"feature {name!r} has gaps, and the input had none")
        low, high = (0, 1) if dtype.kind == "b" else (np.iinfo(dtype).min, np.iinfo(dtype).max)
        return values.clip(low, high).astype(dtype)


@attrs.frozen(eq=False)
class Schema:
    """The input's direction, each label's table of values, each weight's and feature's kind, and its form of time."""

    directed: bool
    labels: dict[str, np.ndarray] = attrs.Factory(dict)
    weights: dict[str, WeightKind] = attrs.Factory(dict)
    features: dict[str, FeatureKind] = attrs.Factory(dict)
    edge_labels: dict[str, np.ndarray] = attrs.Factory(dict)
    times: dict[str, TimeForm] = attrs.Factory(dict)
    encodings: Encodings = attrs.Factory(Encodings)

    @classmethod
    def of(cls, graph: Graph) -> Schema:
        """Read the schema off a graph that has edges."""
        rows = graph.rows or Rows(graph.edges[:0, 0], {}, graph.weights)
        weights = {
            name: WeightKind(is_whole(column), column.min().item() if column.min() > 0 else None)
            for name, column in rows.weights.items()
        }
        return cls(
            graph.directed,
            {name: label.values for name, label in graph.label_columns.items()},
            weights,
            {name: FeatureKind.of(column) for name, column in graph.features.items()},
            {name: label.values for name, label in rows.label_columns.items()},
            {rows.time_form.name: rows.time_form} if rows.time_form else {},
            graph.encodings,
        )

    def further_columns(self) -> dict[str, list[str]]:
        """Return the names of the features, edge labels and times, leaving out the kinds of which there are none."""
        return {kind: list(getattr(self, kind)) for kind in FURTHER_COLUMNS if getattr(self, kind)}

    def feature_bytes(self) -> int:
        """Return the least memory that one vertex's features take."""
        return sum(np.dtype(k.dtype).itemsize * (1 if k.sparse else max(k.width, 1)) for k in self.features.values())

    def conform_labels(self, labels: Mapping[str, Label]) -> dict[str, Label]:
        """Return sampled labels in the input's order, coded as the input's were."""
        return conform_codes("label", labels, self.labels)

    def conform_features(self, features: Any, n_nodes: int) -> dict[str, Any]:
        """Return sampled features in the input's order, each of the input's kind."""
        same_columns("feature", features, self.features)
        return {name: kind.conform(name, features[name], n_nodes) for name, kind in self.features.items()}

    def conform_weights(self, weights: Any) -> dict[str, np.ndarray]:
        """Return sampled weights in the input's order, each of the input's kind."""
        same_columns("weight", weights, self.weights)
        return {name: kind.conform(name, weights[name]) for name, kind in self.weights.items()}


@attrs.frozen(eq=False)
class OwnLabels:
    """The labels that one part was fitted to, in a model that `Model.replace` has given others.

    Attributes
    ----------
    values
        Each label's table of values.
    recode
        The model's labels are among these, so the part is shown them under its own codes.
    ends
        Otherwise, for a part that draws each edge alone: each label's codes at the two ends of typical edges.
    """

    values: dict[str, np.ndarray]
    recode: bool = False
    ends: dict[str, np.ndarray] = attrs.Factory(dict)

    def shown(self, graph: Graph, rng: np.random.Generator) -> Graph:
        """Return what the part is given in place of `graph`."""
        if self.ends:
            rows = rng.integers(min(map(len, self.ends.values())), size=graph.n_edges)
            labels = {name: Label(codes[rows].ravel(), self.values[name]) for name, codes in self.ends.items()}
            apart = np.arange(2 * graph.n_edges, dtype=np.int32).reshape(-1, 2)
            return Graph(apart.size, apart, graph.directed, labels, graph.weights, rows=graph.rows)
        if self.recode:
            return graph.with_labels({name: graph.label_columns[name].recoded(v) for name, v in self.values.items()})
        return graph


def conform_codes(what: str, labels: Mapping[str, Label], tables: Mapping[str, np.ndarray]) -> dict[str, Label]:
    """Return sampled vertex or edge labels in the order of `tables`, and coded against them."""
    same_columns(what, labels, tables)
    conformed = {}
    for name, values in tables.items():
        label = labels[name]
        if len(label.codes) and not 0 <= label.codes.min() <= label.codes.max() < len(label.values):
            raise InputError(f"{what} {name!r} has codes outside its table of {len(label.values)} values")
        try:
            conformed[name] = label.recoded(values)
        except InputError as error:
            raise InputError(f"in the {what} {name!r}, {error}; give values, or codes as a Label") from None
    return conformed


def same_columns(what: str, made: Any, wanted: Mapping[str, Any]) -> None:
    """Raise an `InputError` unless a part has returned a dict of just the `wanted` columns."""
    if not isinstance(made, Mapping):
        raise InputError(f"expected a dict of {what} columns; got {type(made).__name__}")
    if made.keys() != wanted.keys():
        raise InputError(f"expected the {what} columns {list(wanted)}; got {list(made)}")
