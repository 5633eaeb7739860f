"""Measuring graphs with the evaluator plugins, and comparing a sample with the real thing."""

from collections.abc import Mapping
from typing import Any, Protocol

import attrs
import numpy as np

from graphforge.graph import Graph
from graphforge.interop import as_graph
from graphforge.parallel import generator
from graphforge.recipe import part
from graphforge.registry import registry


@attrs.frozen
class Scalar:
    """One number. Its distance is relative, or with `span` (the width of its range) absolute."""

    value: float
    span: float | None = None

    def distance(self, other: "Scalar") -> float:
        """Return how far apart the two values are, from 0 to 1."""
        scale = self.span or max(abs(self.value), abs(other.value))
        return min(1.0, abs(self.value - other.value) / scale) if scale else 0.0


@attrs.frozen(eq=False)
class Distribution:
    """Many numbers, such as one for each vertex. Its distance is Kolmogorov-Smirnov's."""

    values: np.ndarray

    @property
    def value(self) -> float:
        """The mean."""
        return float(self.values.mean()) if len(self.values) else 0.0

    def distance(self, other: "Distribution") -> float:
        """Return the largest gap between the two cumulative distributions."""
        a, b = np.sort(self.values), np.sort(other.values)
        if not len(a) or not len(b):
            return float(len(a) != len(b))
        at = np.concatenate([a, b])
        return float(np.abs(np.searchsorted(a, at, "right") / len(a) - np.searchsorted(b, at, "right") / len(b)).max())


class Evaluator(Protocol):
    """The settings of a statistic."""

    def measure(self, graph: Graph, rng: np.random.Generator) -> Any:
        """Return a number, an array of numbers, a `Scalar` or `Distribution`, or a dict of these by name."""


def measure(graph: Any, evaluator: str, *, seed: int = 0) -> dict[str, Any]:
    """Return the statistics that one registered evaluator finds, by name. Each has a ``value``."""
    found = part(evaluator, "evaluator").measure(as_graph(graph), generator(seed))
    return {
        name: item if hasattr(item, "distance") else Distribution(np.asarray(item)) if np.ndim(item) else Scalar(item)
        for name, item in (found if isinstance(found, Mapping) else {evaluator: found}).items()
    }


@attrs.frozen
class Comparison:
    """For each statistic: its real value, its synthetic value and their distance."""

    rows: dict[str, tuple[float, float, float]]


def compare(real: Any, synthetic: Any) -> Comparison:
    """Compare two graphs by every default evaluator."""
    rows: dict[str, tuple[float, float, float]] = {}
    for entry in registry().of_kind("evaluator"):
        if entry.plugin.default is not False:
            a, b = measure(real, entry.name), measure(synthetic, entry.name)
            rows |= {name: (a[name].value, b[name].value, a[name].distance(b[name])) for name in a if name in b}
    return Comparison(rows)
