"""Measuring graphs with the evaluator plugins, and comparing samples with the real thing."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from itertools import product
from typing import TYPE_CHECKING, Any, Protocol

import attrs
import numpy as np

from graphforge.atomic import staged
from graphforge.errors import GraphforgeError
from graphforge.graph import Graph
from graphforge.interop import as_graph, as_graphs
from graphforge.notes import progress, warn
from graphforge.parallel import generator
from graphforge.recipe import Part, named_parts
from graphforge.registry import registry
from graphforge.statistics import Distribution, Fingerprints, Scalar

if TYPE_CHECKING:
    from graphforge.model import Model

# A sample that reproduces more than this share of the real neighbourhoods is called a copy.
COPY_ABOVE = 0.5


class Evaluator(Protocol):
    """The settings of a statistic."""

    def measure(self, graph: Graph, rng: np.random.Generator) -> Any:
        """Return a number, an array, a statistic such as `Scalar` or `Series`, or a dict of these by name."""


def measure(graph: Any, evaluator: str, *, seed: int = 0) -> dict[str, Any]:
    """Return the statistics that one registered evaluator finds, by name. Each has a ``value``."""
    parts = named_parts(evaluator, ["evaluator"])
    return {name: found for part in parts for name, found in _measure(as_graph(graph), part, seed).items()}


def _measure(graph: Graph, part: Part, seed: int) -> dict[str, Any]:
    found = part.settings.measure(graph, generator(seed))
    return {
        name: item if hasattr(item, "distance") else Distribution(item) if np.ndim(item) else Scalar(item)
        for name, item in (found if isinstance(found, Mapping) else {part.name: found}).items()
    }


@attrs.frozen(eq=False)
class Row:
    """One statistic on every real and synthetic graph, and its distance for every pair of the two."""

    real: list[Any]
    synthetic: list[Any]
    distances: list[float]

    @property
    def scored(self) -> bool:
        return bool(getattr(self.real[0], "scored", True))

    def to_dict(self, details: bool = False) -> dict[str, Any]:
        """Return the means over the graphs; with `details`, also the further distances of the first pair."""
        first = self.real[0]
        return {
            "real": float(np.mean([statistic.value for statistic in self.real])),
            "synthetic": float(np.mean([statistic.value for statistic in self.synthetic])),
            "distance": float(np.mean(self.distances)),
            "spread": float(np.std(self.distances)),
            "estimate": any(getattr(statistic, "estimate", False) for statistic in self.real + self.synthetic),
            "scored": self.scored,
        } | (first.details(self.synthetic[0]) if details and hasattr(first, "details") else {})


@attrs.frozen(eq=False, repr=False)
class Comparison:
    """How close samples are to real graphs. In a notebook it shows as the report."""

    real: list[Graph]
    synthetic: list[Graph]
    _rows: dict[str, Row]

    @property
    def scores(self) -> list[float]:
        """For each pair of a real graph and a sample, the mean of the scored distances."""
        scored = [row.distances for row in self._rows.values() if row.scored]
        return np.mean(scored, axis=0).tolist() if scored else [float("nan")]

    @property
    def score(self) -> float:
        """The mean distance: 0 is a match."""
        return float(np.mean(self.scores))

    @property
    def copied(self) -> float | None:
        """The largest share of a sample that reproduces a real graph, or None if no evaluator measures it."""
        copies = (max(row.distances) for row in self._rows.values() if isinstance(row.real[0], Fingerprints))
        return max(copies, default=None)

    def to_dict(self, details: bool = True) -> dict[str, Any]:
        """Return everything, ready for JSON."""
        return {
            "score": self.score,
            "spread": float(np.std(self.scores)),
            "copied": self.copied,
            "is_copy": (self.copied or 0) > COPY_ABOVE,
            "statistics": {
                name: row.to_dict(details)
                for name, row in self._rows.items()
                if not isinstance(row.real[0], Fingerprints)
            },
        }

    def write_report(self, path: str | os.PathLike[str], model: Model | None = None) -> None:
        """Write one self-contained HTML page. Given the `model`, it also shows the fitted weights and convergence."""
        from graphforge.report import page

        with staged(path) as file:
            file.write_text(page(self, model), encoding="utf-8")

    def _repr_html_(self) -> str:
        from html import escape

        from graphforge.report import page

        return f'<iframe srcdoc="{escape(page(self, None))}" style="width:100%;height:40em;border:0"></iframe>'

    def __repr__(self) -> str:
        return f"Comparison(score={self.score:.3f}, copied={self.copied})"


def compare(real: Any, synthetic: Any, evaluators: Sequence[str] | None = None, *, seed: int = 0) -> Comparison:
    """Compare one or many samples with one or many real graphs.

    `evaluators` names the ones to use, or is ``["all"]``; by default, every one that has not opted out. Copying is
    always measured. An evaluator that fails is left out, with a warning.
    """
    reals, samples = as_graphs(real), as_graphs(synthetic)
    entries = registry().of_kind("evaluator")
    if evaluators and "all" not in evaluators:
        names = [evaluators] if isinstance(evaluators, str) else list(evaluators)
        named_parts("+".join(names), ["evaluator"])  # A slip in a name is an error, not a failed evaluator.
        names += [entry.qualified for entry in entries if entry.plugin.default]
    else:
        names = [entry.qualified for entry in entries if evaluators or entry.plugin.default is not False]
    rows: dict[str, Row] = {}
    with progress("comparing", len(names)) as advance:
        for name in names:
            try:
                rows |= _rows(name, reals, samples, seed)
            except Exception as error:
                warn(f"the evaluator {name} failed, and is left out: {error!r}")
            advance(1)
    if not rows:
        raise GraphforgeError("no evaluator gave a statistic")
    return Comparison(reals, samples, rows)


def _rows(evaluator: str, reals: list[Graph], samples: list[Graph], seed: int) -> dict[str, Row]:
    sides = [[measure(graph, evaluator, seed=seed) for graph in graphs] for graphs in (reals, samples)]
    rows = {}
    for name in sides[0][0]:
        if all(name in found for side in sides for found in side):
            real, synthetic = ([found[name] for found in side] for side in sides)
            rows[name] = Row(real, synthetic, [float(a.distance(b)) for a, b in product(real, synthetic)])
        else:
            warn(f"{name} cannot be measured on every graph, and is left out")
    return rows
