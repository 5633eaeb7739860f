"""The picture of several tables: a box for each kind of vertex, a pill for each relation, an arrow for each key."""

from collections import defaultdict
from functools import partial
from typing import Any

import matplotlib
import networkx as nx
import numpy as np

from graphforge.evaluation.report.charts import STYLE, as_figure, as_svg
from graphforge.relational.value import Database
from graphforge.runtime.notes import printable

_KIND, _RELATION, _KEPT, _LINE = "#dce8f5", "#fde6d2", "#e3e7ec", "#5a6575"


def kinds_figure(real: Database, sample: Database) -> Any:
    """Return the picture as a matplotlib ``Figure``."""
    with matplotlib.rc_context(STYLE):
        return as_figure(partial(_draw, real, sample), _inches(real))


def kinds_picture(real: Database, sample: Database) -> str:
    """Return the picture as SVG in base64."""
    return as_svg(partial(_draw, real, sample), _inches(real))


def _inches(real: Database) -> tuple[float, float]:
    side = np.sqrt(max(len(real.rows), 6))
    return 3.2 * side, 1.7 * side


def _draw(real: Database, sample: Database, figure: Any) -> None:
    arrows = defaultdict(list)
    for name, rows in real.rows.items():
        for link, parent in rows.refers_to.items():
            rules = real.key_rules[name]
            arrows[name, parent].append(
                link + "?" * (link not in rules.required) + " (1:1)" * ((link,) in rules.unique)
            )
    places, axes, boxes = _places(list(real.rows), list(arrows)), figure.subplots(), {}
    axes.set(xlim=(-0.12, 1.12), ylim=(-0.12, 1.12))
    axes.set_axis_off()
    for name, rows in real.rows.items():
        is_relation, is_kept = name in real.relations, name in sample.kept
        sizes = f"{rows.count:,}, kept" if is_kept else f"{rows.count:,} → {sample.rows[name].count:,}"
        own = "".join(f"\n↻ {link}" for link in arrows.pop((name, name), []))
        box = {"boxstyle": "round,pad=0.5,rounding_size=1.2" if is_relation else "square,pad=0.5", "edgecolor": _LINE}
        box["facecolor"] = _KEPT if is_kept else _RELATION if is_relation else _KIND
        text = "\n".join(map(printable, f"{printable(name)}\n{sizes}{own}".split("\n")))
        boxes[name] = axes.text(*places[name], text, ha="center", va="center", bbox=box, zorder=2)
    for (name, parent), links in arrows.items():
        style = {"arrowstyle": "-|>", "color": _LINE, "patchA": boxes[name].get_bbox_patch()}
        style["patchB"] = boxes[parent].get_bbox_patch()
        axes.annotate("", places[parent], places[name], arrowprops=style, zorder=3)
        backing = {"facecolor": "white", "edgecolor": "none", "pad": 1}
        along = 0.68 if (parent, name) in arrows else 0.48
        middle = (1 - along) * places[name] + along * places[parent]
        words = "\n".join(map(printable, links))
        axes.text(*middle, words, ha="center", va="center", fontsize=8, color=_LINE, bbox=backing, zorder=4)


def _places(names: list[str], pairs: list[tuple[str, str]]) -> dict[str, np.ndarray]:
    """Lay the tables out by their distances, with the longest way across, in the unit square."""
    graph = nx.Graph(pairs)
    graph.add_nodes_from(names)
    near = dict(nx.all_pairs_shortest_path_length(graph))
    distances = {a: {b: near[a].get(b, 3) for b in names} for a in names}
    found = nx.kamada_kawai_layout(graph, distances)
    points = np.array([found[name] for name in names])
    points = (points - points.mean(axis=0)) @ np.linalg.eigh(np.cov(points.T) if len(names) > 1 else np.eye(2))[1][
        :, ::-1
    ]
    spans = np.maximum(np.ptp(points, axis=0), np.ptp(points[:, 0]) / 3 + 1e-9)
    return dict(zip(names, 0.5 + (points - (points.min(axis=0) + points.max(axis=0)) / 2) / spans, strict=True))
