"""What a sample must share with the input: direction, label values, and the nature of each weight."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from graphforge.errors import InputError
from graphforge.graph import Graph
from graphforge.graph.columns import Label, is_whole, weight_column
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
            warn(f"{low.sum():,} sampled values of {name!r} were not positive, and were raised to {self.floor:g}")
            values = np.where(low, values.dtype.type(self.floor), values)
        return values


@attrs.frozen(eq=False)
class Schema:
    """The input's direction, each label's table of values, and each weight's kind."""

    directed: bool
    labels: dict[str, np.ndarray] = attrs.Factory(dict)
    weights: dict[str, WeightKind] = attrs.Factory(dict)

    @classmethod
    def of(cls, graph: Graph) -> Schema:
        """Read the schema off a graph that has edges."""
        weights = {
            name: WeightKind(is_whole(column), column.min().item() if column.min() > 0 else None)
            for name, column in graph.weights.items()
        }
        return cls(graph.directed, {name: label.values for name, label in graph.label_columns.items()}, weights)

    def conform_labels(self, labels: Mapping[str, Label]) -> dict[str, Label]:
        """Return sampled labels in the input's order, coded as the input's were."""
        _same_columns("label", labels, self.labels)
        for name, label in labels.items():
            if len(label.codes) and not 0 <= label.codes.min() <= label.codes.max() < len(label.values):
                raise InputError(f"label {name!r} has codes outside its table of {len(label.values)} values")
        return {name: labels[name].recoded(values) for name, values in self.labels.items()}

    def conform_weights(self, weights: Any) -> dict[str, np.ndarray]:
        """Return sampled weights in the input's order, each of the input's kind."""
        _same_columns("weight", weights, self.weights)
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
            return Graph(apart.size, apart, graph.directed, labels)
        if self.recode:
            return graph.with_labels({name: graph.label_columns[name].recoded(v) for name, v in self.values.items()})
        return graph


def _same_columns(what: str, made: Any, wanted: Mapping[str, Any]) -> None:
    if not isinstance(made, Mapping):
        raise InputError(f"expected a dict of {what} columns; got {type(made).__name__}")
    if made.keys() != wanted.keys():
        raise InputError(f"expected the {what} columns {list(wanted)}; got {list(made)}")
