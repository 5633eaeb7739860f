"""A comparison as one self-contained HTML page."""

from pathlib import Path
from typing import Any

import jinja2

from graphforge.evaluation.report.charts import DRAWN_NODES, charts, verdict_picture
from graphforge.evaluation.rows import Row, Rows
from graphforge.evaluation.verdict import breaches_in_words, headline, overlap_in_words
from graphforge.graph import Graph
from graphforge.model import Model
from graphforge.runtime.tabulating import cell


def page(
    facts: dict[str, Any],
    reals: list[Graph],
    samples: list[Graph],
    rows: Rows,
    model: Model | None,
    title: str,
) -> str:
    """Return the page for the `facts` of `Comparison.to_dict`. The template escapes every piece of text."""
    scored = {name: row["distance"] for name, row in facts["statistics"].items() if row["scored"]}
    text = Path(__file__).with_name("page.html").read_text(encoding="utf-8")
    return jinja2.Template(text, autoescape=True).render(
        facts,
        verdict=headline(facts),
        breaches=breaches_in_words(facts),
        overlap_in_words=overlap_in_words(facts),
        verdict_picture=None if facts["overlap"] is None else verdict_picture(facts),
        distances={name: row.shown_distance() for name, row in rows.items()},
        furthest=sorted(scored, key=lambda name: -scored[name])[:3],
        n_reals=len(reals),
        n_samples=len(samples),
        model=model,
        title=title,
        drawn_nodes=DRAWN_NODES,
        charts=list(charts(reals, samples, {name: row for name, row in rows.items() if isinstance(row, Row)}, model)),
        cell=cell,
    )
