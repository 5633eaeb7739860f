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
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter, PercentFormatter

from graphforge.errors import InputError, unknown
from graphforge.evaluation.profiles import Profile
from graphforge.evaluation.report.profiles import draw_profile
from graphforge.evaluation.rows import Row
from graphforge.evaluation.statistics import Distribution, Series, Shares, Table
from graphforge.evaluation.verdict import LIKENESS
from graphforge.graph import Graph
from graphforge.model import Model
from graphforge.runtime.notes import holding_warnings, printable, warn
from graphforge.toolkit import bare_igraph, seeded_globals

_SIDES = (("real", "#1b4f8a"), ("synthetic", "#d95f02"))
_HISTOGRAMS = {
    "real": {"color": _SIDES[0][1], "fill": True, "alpha": 0.45},
    "synthetic": {"color": _SIDES[1][1], "linewidth": 1.5},
    "fitted model": {"color": "#1c2430", "linestyle": "--", "linewidth": 1},
}
DRAWN_NODES, _NAMED_VALUES, _LABEL_LENGTH = 400, 12, 40
# With this many edges a histogram of weights shows the model itself.
_SMOOTH_EDGES = 100_000
STYLE = {
    "text.parse_math": False, "svg.hashsalt": "graphforge", "svg.fonttype": "none", "font.size": 9,
    "axes.spines.top": False, "axes.spines.right": False, "legend.frameon": False,
}  # fmt: skip


def charts(
    reals: list[Graph], samples: list[Graph], rows: dict[str, Row], model: Model | None
) -> Iterator[tuple[str, str]]:
    """Yield each chart's title, and its SVG in base64. One that cannot be drawn is left out, with a warning."""
    for title, draw in _subjects(reals, samples, rows, model):
        try:
            yield title, as_svg(draw)
        except (ValueError, TypeError, LookupError) as error:
            warn(f"the chart of {title} is left out: {error}")


def chart(name: str, reals: list[Graph], samples: list[Graph], rows: dict[str, Row]) -> Figure:
    """Return the chart that has this title in the report."""
    subjects = dict(_subjects(reals, samples, rows, None))
    if name in rows and name not in subjects:
        raise InputError(
            f"{name!r} has no chart, as it is one number or has no values; these do: {', '.join(subjects)}"
        )
    if name not in subjects:
        raise unknown("statistic", name, subjects)
    with matplotlib.rc_context(STYLE):
        figure = as_figure(subjects[name], (5.5, 3.6))
        figure.suptitle(printable(name))
    return figure


def verdict_picture(facts: dict[str, Any]) -> str:
    """Return the picture of fidelity against overlap, as SVG in base64."""
    return as_svg(partial(_fidelity_against_overlap, facts), (4.2, 2.1))


def _fidelity_against_overlap(facts: dict[str, Any], figure: Any) -> None:
    """Place the sample beside a copy, and beside the line at which a random graph's overlap lies."""
    axes, score, overlap, chance = figure.subplots(), facts["score"], facts["overlap"], facts["overlap_by_chance"]
    height = 0 if np.isnan(score) else score
    top = max(0.3, 1.5 * height)  # Room for two labels above the sample.
    axes.set(xlim=(-0.03, 1.04), ylim=(-0.08 * top, top), xlabel="overlap: real edges read back", ylabel="score")
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    if np.isnan(score):
        axes.set(yticks=[], ylabel="not scored")
    else:
        axes.set_yticks([0, *(bound for bound in (*LIKENESS, 0.6, 1) if bound <= top)])
        axes.yaxis.set_major_formatter("{x:g}")
        axes.grid(axis="y", color="#e3e7ec")

    def label(text: str, x: float, y: float, colour: str, rise: float, leftward: bool) -> None:
        side = {"xytext": (-7 if leftward else 7, rise), "ha": "right" if leftward else "left"}
        backing = {"facecolor": "white", "edgecolor": "none", "pad": 1}  # The dashed line may run behind it.
        axes.annotate(text, (x, y), textcoords="offset points", va="center", color=colour, bbox=backing, **side)

    (_, blue), (_, orange), grey = *_SIDES, "#5a6575"
    axes.axvline(chance, color=grey, linestyle="--", linewidth=1)
    label(f"random, same degrees: {chance:.0%}", chance, top, grey, -5, chance > 0.45)
    axes.plot(1, 0, "s", color=blue, markersize=8)
    label("a copy", 1, 0, blue, 0, True)
    axes.plot(overlap, height, "o", color=orange)
    name = "this sample" if len(facts["sample_scores"]) == 1 else "worst sample"
    label(f"{name}: {overlap:.0%}", overlap, height, orange, 10, overlap > 0.55)


def _subjects(
    reals: list[Graph], samples: list[Graph], rows: dict[str, Row], model: Model | None
) -> Iterator[tuple[str, Callable[[Any], None]]]:
    real, sample = reals[0], samples[0]
    if all(graph.n_edges and graph.n_nodes <= DRAWN_NODES for graph in (real, sample)):
        colours = "".join(f", coloured by {name}" for name in list(real.labels)[:1])
        yield f"drawings{colours}, without isolated vertices", partial(_drawings, (real, sample))
    drawers: dict[type, Callable[..., None]] = {
        Distribution: _distribution,
        Series: _series,
        Shares: _shares,
        Table: _heat_maps,
        Profile: partial(draw_profile, _SIDES),
    }
    for name, row in rows.items():
        if all(np.size(getattr(statistic, "values", 1)) for statistic in row.real + row.synthetic):
            for shape, draw in drawers.items():
                if isinstance(row.real[0], shape):
                    yield name, partial(draw, printable(name), row)
    fitted = _fitted_weights(model, sample)
    for name in real.weights if real.n_edges else ():
        sides = {"real": reals, "synthetic": samples}
        columns: dict[str, list[Any]] = {
            side: [(graph.rows or graph).weights.get(name, []) for graph in graphs] for side, graphs in sides.items()
        }
        columns["fitted model"] = [weights[name] for weights in fitted if name in weights]
        pooled = {side: np.concatenate(parts) for side, parts in columns.items() if sum(map(len, parts))}
        yield f"histogram: {name}", partial(_histogram, printable(name), "events" if real.timed else "edges", pooled)
    for job, diagnostics in (("fit", model.diagnostics if model else {}), ("first sample", sample.diagnostics)):
        for name, recorded in diagnostics.items():
            if isinstance(recorded, dict) and len(recorded.get("trace", ())) > 1:
                yield f"convergence: {name}, {job}", partial(_trace, recorded["trace"])


def _fitted_weights(model: Model | None, sample: Graph) -> list[Any]:
    """Draw weights afresh on a sample, often enough to show the fitted distribution itself."""
    if model is None or (fitted := model.fitted("weights")) is None or not 0 < sample.n_edges <= _SMOOTH_EDGES:
        return []
    # It was fitted to other labels than the sample's, or to rows and not to edges.
    if "weights" in model._pipeline.own_labels or sample.rows is not None:
        return []
    sample = sample.with_labels(model._pipeline.schema.conform_labels(sample.label_columns))
    with holding_warnings():
        return [
            fitted.sample(sample, np.random.default_rng(seed))
            for seed in range(min(100, 1 + _SMOOTH_EDGES // sample.n_edges))
        ]


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows a plain figure only once pyplot has been set up."""
        self.savefig(buffer := io.BytesIO(), format="png")
        return buffer.getvalue()


def as_figure(draw: Callable[[Any], None], inches: tuple[float, float]) -> Figure:
    draw(figure := _Figure(inches, layout="constrained"))
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            if axis.get_scale() == "log":
                _label_log_axis(axis)
    return figure


def as_svg(draw: Callable[[Any], None], inches: tuple[float, float] = (4.2, 2.8)) -> str:
    with matplotlib.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # The browser supplies the fonts.
        as_figure(draw, inches).savefig(buffer := io.BytesIO(), format="svg", metadata={"Date": None})
    return base64.b64encode(buffer.getvalue()).decode()


def _label_log_axis(axis: Any) -> None:
    """Write plain numbers, since the default labels are mathtext, which is off."""
    low, high = axis.get_view_interval()
    wide_labels = axis.axis_name == "x" and (low < 0.01 or high > 10_000)
    has_room = high < (30 if wide_labels else 300) * low
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if has_room else (1,)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())


def _bands(axes: Any, at: np.ndarray, row: Row, curve: Callable[[Any], np.ndarray]) -> None:
    for (label, colour), side in zip(_SIDES, (row.real, row.synthetic), strict=True):
        low, median, high = np.percentile([curve(statistic) for statistic in side], [25, 50, 75], axis=0)
        # The real line is the wider, so that it still shows under a perfect match.
        style = {"linewidth": 2.6 if label == "real" else 1.3, "marker": "." if len(at) < 30 else ""}
        axes.plot(at, median, color=colour, label=label, **style)
        shown = (low > 0) | (axes.get_yscale() != "log")
        axes.fill_between(at, low, high, shown, color=colour, alpha=0.25, linewidth=0)
    axes.legend()


def _distribution(name: str, row: Row, figure: Any) -> None:
    pooled, axes = np.concatenate([s.values for s in row.real + row.synthetic]), figure.subplots()
    cumulative, whole, values = row.real[0].cumulative, pooled.dtype.kind == "i", np.unique(pooled)
    start = _start_of_log_axis(pooled, cumulative)
    heavy = start is not None
    if heavy:
        values = values[values >= start]
        axes.set_xscale("log")
        if not cumulative:
            axes.set_yscale("log", nonpositive="mask")
    else:
        axes.xaxis.set_major_locator(MaxNLocator(7, integer=whole, steps=[1, 2, 5, 10]))
    if len(at := values) > 150:
        spread = (np.geomspace if heavy else np.linspace)(values[0], values[-1], 150)
        at = np.unique(values[values.searchsorted(spread).clip(max=len(values) - 1)])
    if cumulative:
        _bands(axes, at, row, lambda statistic: Distribution(-statistic.values, statistic.counts).ccdf(-at))
    else:
        _bands(axes, at, row, lambda statistic: statistic.ccdf(at))
    axes.set(xlabel=name[:_LABEL_LENGTH], ylabel=f"share at {'most' if cumulative else 'least'} this")


def _start_of_log_axis(values: np.ndarray, cumulative: bool) -> float | None:
    """Return where the positive values begin in earnest, if their tail is long enough to be drawn in logs."""
    if values.min() < 0 or values.max() <= 0:
        return None
    low, middle = np.quantile(values[values > 0], [0.02, 0.5], method="lower")
    tail = 1000 * low if cumulative else max(12 * low, (2.5 if values.dtype.kind == "i" else 6) * middle)
    return low if values.max() > tail else None


def _series(name: str, row: Row, figure: Any) -> None:
    length, axes = min(len(s.values) for s in row.real + row.synthetic), figure.subplots()
    _bands(axes, np.arange(1, length + 1), row, lambda statistic: statistic.values[:length])
    axes.set(xlabel="rank", ylabel=name[:_LABEL_LENGTH])


def _shortened(text: str) -> str:
    text = printable(text) or "(missing)"
    return text if len(text) <= 18 else text[:17] + "…"


def _shares(name: str, row: Row, figure: Any) -> None:
    axes = figure.subplots()
    names = list(dict.fromkeys(each for found in row.real + row.synthetic for each in found.names))
    if row.real[0].ordered:
        _bands(axes, np.arange(len(names)), row, lambda statistic: statistic.over(names))
        every = -(-len(names) // _NAMED_VALUES)
        axes.set_xticks(range(0, len(names), every), map(_shortened, names[::every]))
        axes.set(xlabel=name[:_LABEL_LENGTH], ylabel="share", ylim=(0, None))
        return
    sides = np.array([np.mean([found.over(names) for found in side], axis=0) for side in (row.real, row.synthetic)])
    largest = np.argsort(-sides.max(axis=0), kind="stable")[:_NAMED_VALUES]
    for (label, colour), shares, shift in zip(_SIDES, sides, (-0.2, 0.2), strict=True):
        axes.barh(np.arange(len(largest)) + shift, shares[largest], 0.4, color=colour, label=label)
    axes.set_yticks(range(len(largest)), [_shortened(names[each]) for each in largest])
    axes.invert_yaxis()
    axes.locator_params("x", nbins=4)
    axes.set_xlabel("share" if len(largest) == len(names) else f"share: the largest {len(largest)} of {len(names)}")
    axes.legend(loc="lower right")


def _heat_maps(name: str, row: Row, figure: Any) -> None:
    names = list(dict.fromkeys(value for table in row.real + row.synthetic for value in table.names))
    tables = [np.mean([table.over(names) for table in side], axis=0) for side in (row.real, row.synthetic)]
    shown = list(map(_shortened, names)) if len(names) <= _NAMED_VALUES else []
    for axes, (label, _), table in zip(figure.subplots(1, 2, sharey=True), _SIDES, tables, strict=True):
        image = axes.imshow(table, cmap="Blues", norm=matplotlib.colors.PowerNorm(0.5, 0, np.max(tables) or 1))
        axes.set_title(label)
        axes.set_xticks(range(len(shown)), shown, rotation=90, fontsize=7)
        axes.set_yticks(range(len(shown)), shown, fontsize=7)
    figure.colorbar(image, ax=figure.axes, label="share of edges", shrink=0.6)


def _histogram(name: str, counted: str, sides: dict[str, np.ndarray], figure: Any) -> None:
    axes, low, high = figure.subplots(), min(map(np.min, sides.values())), max(map(np.max, sides.values()))
    heavy, margin = low > 0 and high > 50 * low, 1e-9 * (high - low) or 0.5
    bins = np.geomspace(low, high * 1.001, 25) if heavy else np.linspace(low - margin, high + margin, 25)
    if (real := sides["real"]).dtype.kind == "i":  # Each bin holds whole cells of the weights' lattice.
        step = np.gcd.reduce(real - real.min()) or 1
        bins = (np.unique(np.floor((np.array([*bins[1:], low, high + step]) - low) / step)) - 0.5) * step + low
        bins[0] = max(bins[0], low / 2) if heavy else bins[0]
    for side, values in sides.items():
        axes.stairs(np.histogram(values, bins)[0] / len(values), bins, label=side, **_HISTOGRAMS[side])
    axes.set(xscale="log" if heavy else "linear", xlabel=name[:_LABEL_LENGTH], ylabel=f"share of {counted}")
    axes.legend()


def _trace(trace: list[float], figure: Any) -> None:
    axes = figure.subplots()
    axes.plot(np.linspace(0, 100, len(trace)), trace, color=_SIDES[1][1])
    axes.set(yscale="log" if max(trace) > 10 * min(trace) > 0 else "linear", xlabel="% of the search", ylabel="error")


def _drawings(graphs: tuple[Graph, Graph], figure: Any) -> None:
    column = next(iter(graphs[0].labels), "")
    texts = [graph.labels[column].astype(str) if column in graph.labels else None for graph in graphs]
    values = np.unique(np.concatenate([text for text in texts if text is not None] or [np.zeros(0)]))
    palette = matplotlib.colormaps["tab10"]
    for axes, (label, colour), graph, text in zip(figure.subplots(1, 2), _SIDES, graphs, texts, strict=True):
        with seeded_globals(np.random.default_rng(0)):
            places = np.array(bare_igraph(graph).layout_fruchterman_reingold().coords)
        places[graph.degrees() == 0] = np.nan  # They drift far out, and would squeeze the rest.
        axes.add_collection(LineCollection(places[graph.edges], colors="#778", linewidths=0.3, alpha=0.5))
        colours = colour if text is None else palette(values.searchsorted(text) % palette.N)
        axes.scatter(*places.T, s=12, color=colours, zorder=2)
        axes.set_title(label)
        axes.set_axis_off()
    if 0 < len(values) <= palette.N:
        dots = [
            Line2D([], [], color=palette(index), marker="o", markersize=4, linestyle="") for index in range(len(values))
        ]
        figure.legend(
            dots, [*map(_shortened, values)], loc="outside lower center", ncols=3, fontsize=7, labelspacing=0.2
        )
