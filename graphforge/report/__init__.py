"""A comparison as one self-contained HTML page."""

from pathlib import Path

import jinja2

from graphforge.comparison import Comparison
from graphforge.model import Model
from graphforge.report.charts import DRAWN_NODES, charts
from graphforge.tabulating import cell

_VERDICTS = (
    (0.05, "A close look-alike"),
    (0.15, "A fair look-alike"),
    (0.3, "A loose look-alike"),
    (float("inf"), "Not a look-alike"),
)


def page(comparison: Comparison, model: Model | None = None, title: str = "") -> str:
    """Return the page. Every piece of text goes through the template's escaping."""
    facts = comparison.to_dict(details=False)
    verdict = next((words for bound, words in _VERDICTS if facts["score"] < bound), "Not scored")
    scored = {name: row["distance"] for name, row in facts["statistics"].items() if row["scored"]}
    text = Path(__file__).with_name("page.html").read_text(encoding="utf-8")
    return jinja2.Template(text, autoescape=True).render(
        facts,
        verdict="A copy of the real graph" if facts["is_copy"] else verdict,
        furthest=sorted(scored, key=lambda name: -scored[name])[:3],
        comparison=comparison,
        model=model,
        title=title,
        drawn_nodes=DRAWN_NODES,
        charts=list(charts(comparison, model)),
        cell=cell,
    )
