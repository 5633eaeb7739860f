"""The result of a comparison: its score, and its forms as text, JSON and a page."""

from __future__ import annotations

import os
from html import escape
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from graphforge.evaluation.rows import Row, Rows
from graphforge.evaluation.statistics import Fingerprints, Overlap
from graphforge.evaluation.verdict import COPY_ABOVE, is_near_twin, summary_lines
from graphforge.graph import Graph
from graphforge.runtime.atomic import staged
from graphforge.runtime.tabulating import table_lines

if TYPE_CHECKING:
    from graphforge.model import Model


@attrs.frozen(eq=False, repr=False)
class Comparison:
    """How close samples are to real graphs. It prints as a table, and in a notebook it shows as the report.

    Attributes
    ----------
    real, synthetic
        The graphs on each side.
    broken_rules
        For each rule of the real rows that the samples break more often: the ``real`` and ``synthetic`` share of rows.
    """

    real: list[Graph]
    synthetic: list[Graph]
    _rows: Rows
    _left_out: dict[str, str] = attrs.Factory(dict)
    _overlap: Overlap | None = None
    broken_rules: dict[str, dict[str, float]] = attrs.Factory(dict)

    @property
    def scores(self) -> list[float]:
        """For each pair of a real graph and a sample, the mean of the scored distances."""
        scored = [row.distances.ravel() for row in self._rows.values() if row.scored]
        return np.mean(scored, axis=0).tolist() if scored else [float("nan")] * len(self.real) * len(self.synthetic)

    @property
    def score(self) -> float:
        """The mean of the scored distances between the two sides: 0 is a match.

        With one graph on a side it is the mean of `scores`. Two sets are compared as distributions.
        """
        if not self._of_sets:
            return float(np.mean(self.scores))
        scored = [row.distance for row in self._rows.values() if row.scored]
        return float(np.mean(scored)) if scored else float("nan")

    @property
    def _of_sets(self) -> bool:
        return min(len(self.real), len(self.synthetic)) > 1

    @property
    def copied(self) -> float | None:
        """The largest share of a sample that reproduces a real graph, or None if no evaluator measures it."""
        copies = (float(row.distances.max()) for row in self._rows.values() if _measures_copying(row))
        return max(copies, default=None)

    @property
    def overlap(self) -> float | None:
        """The share of the real edges that can be read back out of the worst sample, or None if it was not measured."""
        return self._overlap.share if self._overlap else None

    @property
    def overlap_by_chance(self) -> float | None:
        """The `overlap` of a random graph with the real degrees."""
        return self._overlap.chance if self._overlap and self.overlap is not None else None

    def to_dict(self, details: bool = True) -> dict[str, Any]:
        """Return everything, ready for JSON.

        Beside the score, copying, the overlap and the broken rules, ``statistics`` has each statistic's ``real`` and
        ``synthetic`` value and their ``distance``, and ``left_out`` says why any is missing. `details` adds the further
        distances.
        """
        by_sample = np.reshape(self.scores, (len(self.real), -1)).mean(axis=0)
        return {
            "score": self.score,
            "spread": float(by_sample.std()),
            "sample_scores": by_sample.tolist(),
            "copied": self.copied,
            "is_copy": (self.copied or 0) > COPY_ABOVE,
            "overlap": self.overlap,
            "overlap_by_chance": self.overlap_by_chance,
            "overlap_remark": self._overlap.remark if self._overlap else "",
            "is_near_twin": is_near_twin(self.overlap, self.overlap_by_chance),
            "broken_rules": self.broken_rules,
            "as_sets": self._of_sets,
            "statistics": {
                name: row.to_dict(details) for name, row in self._rows.items() if not _measures_copying(row)
            },
            "left_out": dict(self._left_out),
        }

    def write_report(self, path: str | os.PathLike[str], model: Model | None = None, *, title: str = "") -> None:
        """Write one self-contained HTML page. Given the `model`, it also shows the fitted weights and convergence."""
        with staged(path) as file:
            file.write_text(self._page(model, title), encoding="utf-8")

    def plot(self, statistic: str) -> Any:
        """Return the report's chart of one statistic as a matplotlib ``Figure``, which a notebook shows.

        Examples
        --------
        >>> real = gf.read("karate")
        >>> fake = gf.fit(real, "er+mean", seed=0).sample(seed=1)
        >>> gf.compare(real, fake, ["degree"]).plot("degree").savefig("degree.png")
        """
        from graphforge.evaluation.report.charts import chart

        rows = {name: row for name, row in self._rows.items() if isinstance(row, Row)}
        return chart(statistic, self.real, self.synthetic, rows)

    def _page(self, model: Model | None = None, title: str = "") -> str:
        from graphforge.evaluation.report import page

        return page(self.to_dict(details=False), self.real, self.synthetic, self._rows, model, title)

    def _repr_html_(self) -> str:
        frame = 'title="real against synthetic" style="width:100%;height:45em;border:0"'
        return f'<iframe {frame} srcdoc="{escape(self._page())}"></iframe>'

    def __str__(self) -> str:
        facts = self.to_dict(details=False)
        rows = [("statistic", "real", "synthetic", "distance")]
        for name, row in facts["statistics"].items():
            values = ["" if row[side] is None else row[side] for side in ("real", "synthetic")]
            title = f"{name} (estimate)" if row["estimate"] else name
            rows.append((title, values[0], values[1], self._rows[name].shown_distance()))
        table = [*table_lines(rows, right=(1, 2, 3)), ""] if facts["statistics"] else []
        return "\n".join([*table, *summary_lines(facts)])

    def __repr__(self) -> str:
        overlap = "" if self.overlap is None else f", overlap={self.overlap:.3f}"
        broken = f", broken_rules={len(self.broken_rules)}" if self.broken_rules else ""
        return f"Comparison(score={self.score:.3f}, copied={self.copied}{overlap}{broken})"


def _measures_copying(row: object) -> bool:
    return isinstance(row, Row) and isinstance(row.real[0], Fingerprints)
