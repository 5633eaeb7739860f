"""The report's pictures, each chosen by the shape of its statistic."""

import base64
import io
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import matplotlib
import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from graphforge.evaluation import Comparison, Row
from graphforge.graph import Graph
from graphforge.model import Model
from graphforge.notes import printable
from graphforge.statistics import Distribution, Series, Table
from graphforge.toolkit import bare_igraph, seeded_globals

_SIDES = (("real", "#1b4f8a"), ("synthetic", "#d95f02"))
_DRAWN_NODES, _NAMED_VALUES = 400, 12
_STYLE = {
    "text.parse_math": False, "svg.hashsalt": "graphforge", "svg.fonttype": "none", "font.size": 9,
    "axes.spines.top": False, "axes.spines.right": False, "legend.frameon": False,
}  # fmt: skip


def charts(comparison: Comparison, model: Model | None) -> Iterator[tuple[str, str]]:
    """Yield each chart's title, and its SVG in base64."""
    graphs = comparison.real[0], comparison.synthetic[0]
    if all(0 < graph.n_nodes <= _DRAWN_NODES for graph in graphs):
        yield "drawings, without isolated vertices", _svg(partial(_drawings, graphs))
    for name, row in comparison._rows.items():
        for shape, draw in ((Distribution, _ccdf), (Series, _series), (Table, _heat_maps)):
            if isinstance(row.real[0], shape) and all(
                np.size(getattr(s, "values", 1)) for s in row.real + row.synthetic
            ):
                yield name, _svg(partial(draw, row))
    fitted = model.fitted("weights") if model else None
    draws = (
        [fitted.sample(graphs[1], np.random.default_rng(seed)) for seed in range(_repeats(graphs[1]))] if fitted else []
    )
    for name in graphs[0].weights:
        made = [
            weights[name] for weights in draws or [graph.weights for graph in comparison.synthetic] if name in weights
        ]
        if made and graphs[0].n_edges:
            label = "fitted model" if draws else "synthetic"
            yield f"histogram: {name}", _svg(partial(_histogram, graphs[0].weights[name], np.concatenate(made), label))
    for diagnostics in (model.diagnostics if model else {}, graphs[1].diagnostics):
        for name, recorded in diagnostics.items():
            if isinstance(recorded, dict) and len(recorded.get("trace", ())) > 1:
                yield f"convergence: {name}", _svg(partial(_trace, recorded["trace"]))


def _repeats(graph: Graph) -> int:
    return min(30, 1 + 50_000 // graph.n_edges) if graph.n_edges else 0


def _svg(draw: Callable[[Any], None]) -> str:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # The browser supplies the fonts.
        draw(figure := Figure((4.2, 2.8), layout="constrained"))
        for axes in figure.axes:
            for axis in (axes.xaxis, axes.yaxis):
                if axis.get_scale() == "log":  # The default labels are mathtext, which is off.
                    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
                    axis.set_minor_formatter(NullFormatter())
        figure.savefig(buffer := io.BytesIO(), format="svg", metadata={"Date": None})
    return base64.b64encode(buffer.getvalue()).decode()


def _bands(axes: Any, at: np.ndarray, row: Row, curve: Callable[[Any], np.ndarray]) -> None:
    for (label, colour), side in zip(_SIDES, (row.real, row.synthetic), strict=True):
        low, median, high = np.percentile([curve(statistic) for statistic in side], [25, 50, 75], axis=0)
        axes.plot(at, median, color=colour, label=label, marker="." if len(at) < 30 else "")
        axes.fill_between(at, low, high, low != 0, color=colour, alpha=0.2, linewidth=0)
    axes.legend()


def _ccdf(row: Row, figure: Any) -> None:
    values, axes = np.unique(np.concatenate([s.values for s in row.real + row.synthetic])), figure.subplots()
    heavy = values[0] >= 0 and values[-1] > 30 * max(values[min(1, len(values) - 1)], 1)
    values = values[values > 0] if heavy else values
    at = values if len(values) <= 150 else (np.geomspace if heavy else np.linspace)(values[0], values[-1], 150)
    _bands(axes, at, row, lambda statistic: statistic.ccdf(at))
    axes.set(xlabel="x", ylabel="share at least x")
    if heavy:
        axes.set_xscale("log")
        axes.set_yscale("log", nonpositive="mask")


def _series(row: Row, figure: Any) -> None:
    length, axes = min(len(s.values) for s in row.real + row.synthetic), figure.subplots()
    _bands(axes, np.arange(1, length + 1), row, lambda statistic: statistic.values[:length])
    axes.set_xlabel("rank")


def _heat_maps(row: Row, figure: Any) -> None:
    names = list(dict.fromkeys(name for table in row.real + row.synthetic for name in table.names))
    tables = [np.mean([table.over(names) for table in side], axis=0) for side in (row.real, row.synthetic)]
    shown = [printable(name)[:14] or "(missing)" for name in names] if len(names) <= _NAMED_VALUES else []
    for axes, (label, _), table in zip(figure.subplots(1, 2, sharey=True), _SIDES, tables, strict=True):
        image = axes.imshow(table, cmap="Blues", norm=matplotlib.colors.PowerNorm(0.5, 0, np.max(tables) or 1))
        axes.set_title(label)
        axes.set_xticks(range(len(shown)), shown, rotation=90, fontsize=7)
        axes.set_yticks(range(len(shown)), shown, fontsize=7)
    figure.colorbar(image, ax=figure.axes, label="share of edges", shrink=0.6)


def _histogram(real: np.ndarray, made: np.ndarray, label: str, figure: Any) -> None:
    axes, low, high = figure.subplots(), min(real.min(), made.min()), max(real.max(), made.max())
    heavy = low > 0 and high > 50 * low
    bins = np.geomspace(low, high * 1.001, 25) if heavy else np.linspace(low - 1e-9, high + 1e-9, 25)
    if real.dtype.kind == "i":
        bins = np.unique(np.floor([*bins[1:], low, high + 1])) - 0.5
    for values, name, (_, colour), fill in zip((real, made), ("real", label), _SIDES, (True, False), strict=True):
        shares = np.histogram(values, bins)[0] / len(values)
        axes.stairs(shares, bins, color=colour, label=name, fill=fill, alpha=0.5 if fill else 1, linewidth=1.5)
    axes.set(xscale="log" if heavy else "linear", xlabel="weight", ylabel="share of edges")
    axes.legend()


def _trace(trace: list[float], figure: Any) -> None:
    axes = figure.subplots()
    axes.plot(np.linspace(0, 100, len(trace)), trace, color=_SIDES[1][1])
    axes.set(yscale="log" if max(trace) > 10 * min(trace) > 0 else "linear", xlabel="% of the search", ylabel="error")


def _drawings(graphs: tuple[Graph, Graph], figure: Any) -> None:
    for axes, (label, colour), graph in zip(figure.subplots(1, 2), _SIDES, graphs, strict=True):
        with seeded_globals(np.random.default_rng(0)):
            places = np.array(bare_igraph(graph).layout_fruchterman_reingold().coords)
        places[graph.degrees() == 0] = np.nan  # They drift far out, and would squeeze the rest.
        axes.add_collection(LineCollection(places[graph.edges], colors="#778", linewidths=0.3, alpha=0.5))
        first = next(iter(graph.label_columns.values()), None)
        colours = colour if first is None else matplotlib.colormaps["tab10"](first.codes % 10)
        axes.scatter(*places.T, s=12, color=colours, zorder=2)
        axes.set_title(label)
        axes.set_axis_off()
