"""The result of a comparison: its score, and its forms as text, JSON and a page."""

from __future__ import annotations

import os
from html import escape
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from graphforge.evaluation.rows import Row
from graphforge.evaluation.statistics import Fingerprints
from graphforge.graph import Graph
from graphforge.runtime.atomic import staged
from graphforge.runtime.tabulating import table_lines

if TYPE_CHECKING:
    from graphforge.model import Model

# A sample that reproduces more than this share of the real neighbourhoods is called a copy.
COPY_ABOVE = 0.5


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
        with staged(path) as file:
            file.write_text(self._page(model, title), encoding="utf-8")

    def _page(self, model: Model | None = None, title: str = "") -> str:
        from graphforge.evaluation.report import page

        return page(self.to_dict(details=False), self.real, self.synthetic, self._rows, model, title)

    def _repr_html_(self) -> str:
        frame = 'title="real against synthetic" style="width:100%;height:45em;border:0"'
        return f'<iframe {frame} srcdoc="{escape(self._page())}"></iframe>'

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
