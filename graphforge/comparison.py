"""The result of a comparison: its score, and its forms as text, JSON and a page."""

from __future__ import annotations

import os
from html import escape
from itertools import product
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from graphforge.atomic import staged
from graphforge.graph import Graph
from graphforge.statistics import Fingerprints
from graphforge.tabulating import table_lines

if TYPE_CHECKING:
    from graphforge.model import Model

# A sample that reproduces more than this share of the real neighbourhoods is called a copy.
COPY_ABOVE = 0.5


@attrs.frozen(eq=False)
class Row:
    """One statistic on every real and synthetic graph. ``distances[i, j]`` is from real graph i to sample j."""

    real: list[Any]
    synthetic: list[Any]
    distances: np.ndarray
    scored: bool

    def to_dict(self, details: bool = False) -> dict[str, Any]:
        """Return the means over the graphs; with `details`, also each distance, and the means of any further ones."""
        facts = {
            "real": float(np.mean([statistic.value for statistic in self.real])),
            "synthetic": float(np.mean([statistic.value for statistic in self.synthetic])),
            "distance": float(self.distances.mean()),
            "spread": float(self.distances.mean(axis=0).std()),
            "estimate": any(getattr(statistic, "estimate", False) for statistic in self.real + self.synthetic),
            "scored": self.scored,
        }
        if not details:
            return facts
        further = [a.details(b) for a, b in product(self.real, self.synthetic) if hasattr(a, "details")]
        keys = dict.fromkeys(key for found in further for key in found)
        means = {key: float(np.mean([found[key] for found in further if key in found])) for key in keys}
        return facts | means | {"distances": self.distances.tolist()}


@attrs.frozen(eq=False, repr=False)
class Comparison:
    """How close samples are to real graphs. It prints as a table, and in a notebook it shows as the report."""

    real: list[Graph]
    synthetic: list[Graph]
    _rows: dict[str, Row]
    _left_out: dict[str, str] = attrs.Factory(dict)

    @property
    def scores(self) -> list[float]:
        """For each pair of a real graph and a sample, the mean of the scored distances."""
        scored = [row.distances.ravel() for row in self._rows.values() if row.scored]
        return np.mean(scored, axis=0).tolist() if scored else [float("nan")] * len(self.real) * len(self.synthetic)

    @property
    def score(self) -> float:
        """The mean distance: 0 is a match."""
        return float(np.mean(self.scores))

    @property
    def copied(self) -> float | None:
        """The largest share of a sample that reproduces a real graph, or None if no evaluator measures it."""
        copies = (float(row.distances.max()) for row in self._rows.values() if isinstance(row.real[0], Fingerprints))
        return max(copies, default=None)

    def to_dict(self, details: bool = True) -> dict[str, Any]:
        """Return everything, ready for JSON."""
        by_sample = np.reshape(self.scores, (len(self.real), -1)).mean(axis=0)
        return {
            "score": self.score,
            "spread": float(by_sample.std()),
            "sample_scores": by_sample.tolist(),
            "copied": self.copied,
            "is_copy": (self.copied or 0) > COPY_ABOVE,
            "statistics": {
                name: row.to_dict(details)
                for name, row in self._rows.items()
                if not isinstance(row.real[0], Fingerprints)
            },
            "left_out": dict(self._left_out),
        }

    def write_report(self, path: str | os.PathLike[str], model: Model | None = None, *, title: str = "") -> None:
        """Write one self-contained HTML page. Given the `model`, it also shows the fitted weights and convergence."""
        from graphforge.report import page

        with staged(path) as file:
            file.write_text(page(self, model, title), encoding="utf-8")

    def _repr_html_(self) -> str:
        from graphforge.report import page

        frame = 'title="real against synthetic" style="width:100%;height:45em;border:0"'
        return f'<iframe {frame} srcdoc="{escape(page(self))}"></iframe>'

    def __str__(self) -> str:
        facts = self.to_dict(details=False)
        rows = [
            (name + " (estimate)" * r["estimate"], r["real"], r["synthetic"], f"{r['distance']:.3f}" * r["scored"])
            for name, r in facts["statistics"].items()
        ]
        spread = f" ± {facts['spread']:.3f}" if len(self.synthetic) > 1 else ""
        verdict = "not scored" if np.isnan(self.score) else f"score {self.score:.3f}{spread} (0 is a match)"
        if self.copied is not None:
            verdict += f"; copied {self.copied:.0%}" + ": this is a copy" * facts["is_copy"]
        lines = table_lines([("statistic", "real", "synthetic", "distance"), *rows], right=(1, 2, 3))
        return "\n".join([*lines, "", verdict])

    def __repr__(self) -> str:
        return f"Comparison(score={self.score:.3f}, copied={self.copied})"
