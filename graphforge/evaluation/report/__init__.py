"""A comparison as one self-contained HTML page."""

from pathlib import Path
from typing import Any

import jinja2

from graphforge.evaluation.report.charts import DRAWN_NODES, charts
from graphforge.evaluation.rows import Row
from graphforge.graph import Graph
from graphforge.model import Model
from graphforge.runtime.tabulating import cell

_VERDICTS = (
    (0.05, "A close look-alike"),
    (0.15, "A fair look-alike"),
    (0.3, "A loose look-alike"),
    (float("inf"), "Not a look-alike"),
)


def page(
    facts: dict[str, Any],
    reals: list[Graph],
    samples: list[Graph],
    rows: dict[str, Row],
    model: Model | None,
    title: str,
) -> str:
    """Return the page for the `facts` of `Comparison.to_dict`. The template escapes every piece of text."""
    verdict = next((words for bound, words in _VERDICTS if facts["score"] < bound), "Not scored")
    scored = {name: row["distance"] for name, row in facts["statistics"].items() if row["scored"]}
    text = Path(__file__).with_name("page.html").read_text(encoding="utf-8")
    return jinja2.Template(text, autoescape=True).render(
        facts,
        verdict="A copy of the real graph" if facts["is_copy"] else verdict,
        furthest=sorted(scored, key=lambda name: -scored[name])[:3],
        n_reals=len(reals),
        n_samples=len(samples),
        model=model,
        title=title,
        drawn_nodes=DRAWN_NODES,
        charts=list(charts(reals, samples, rows, model)),
        cell=cell,
    )
