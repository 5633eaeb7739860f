"""What the benchmark scripts share: graphs, measures, timing and tables."""

import csv
import logging
import re
import resource
import sys
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

import graphforge as gf
from graphforge.toolkit import BlockModel, sample_plan, skeleton


def read_index(folder: Path) -> list[dict[str, str]]:
    """Return the rows of a folder's ``index.tsv``."""
    with (folder / "index.tsv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def read_folder(folder: Path, names: Iterable[str] | None = None) -> dict[str, gf.Graph]:
    """Read the graphs that a folder's ``index.tsv`` lists (name, directed, labels, weights), or some of them."""
    rows = {row["name"]: row for row in read_index(folder)}
    return {
        name: gf.read(
            folder / f"{name}.csv",
            directed=rows[name]["directed"] == "yes",
            labels=rows[name]["labels"].replace(",", " ").split(),
            weights=rows[name]["weights"].replace(",", " ").split(),
        )
        for name in names or rows
    }


def read_logs(data: Path) -> dict[str, gf.Graph]:
    """Read the logs that ``events/index.tsv`` lists."""
    return {
        row["name"]: gf.read(
            data / "events" / f"{row['name']}.csv",
            directed=row["directed"] == "yes",
            time=row["time"],
            weights=row["weights"].split(),
        )
        for row in read_index(data / "events")
    }


def heavy_tailed(n_edges: int) -> gf.Graph:
    """Make a graph of mean degree 20 with Pareto degrees, five labels that mix, and a whole weight."""
    rng, n_nodes = np.random.default_rng(0), n_edges // 10
    degrees = np.rint(7.2 * (1 + rng.pareto(1.5, n_nodes))).clip(max=np.sqrt(2 * n_edges)).astype(int)
    kinds, types, counts = np.unique(
        degrees * 5 + rng.integers(5, size=n_nodes), return_inverse=True, return_counts=True
    )
    weights = (kinds // 5) * np.sqrt(2 * n_edges) / degrees.sum()
    edges = sample_plan(BlockModel(counts, weights, weights, kinds % 5, 0.5 + 2.5 * np.eye(5), False).plan(types), rng)
    calls = np.ceil(rng.lognormal(1, 1, len(edges))).astype(int)
    return gf.Graph(n_nodes, edges).with_labels({"team": (kinds % 5)[types]}).with_weights({"calls": calls})


def value(graph: gf.Graph, evaluator: str) -> float:
    """Return the value of an evaluator's only statistic."""
    [statistic] = gf.measure(graph, evaluator).values()
    return statistic.value


def distances(real: gf.Graph, fake: gf.Graph, evaluators: list[str]) -> dict[str, float]:
    """Return, for each evaluator that applies, the largest distance among its statistics."""
    found = {}
    for evaluator in evaluators:
        wanted, made = gf.measure(real, evaluator), gf.measure(fake, evaluator)
        if wanted:
            found[evaluator] = max(statistic.distance(made[name]) for name, statistic in wanted.items())
    return found


def ks(a: np.ndarray, b: np.ndarray) -> float:
    return round(gf.Distribution(a).distance(gf.Distribution(b)), 3)


def mean_and_range(values: Sequence[float] | np.ndarray, style: str = ".3f", paper: float | None = None) -> str:
    """Give the mean with its range in brackets, and then any paper's figure in italics. Large ones are whole."""

    def shown(value: float) -> str:
        return f"{value:z,.0f}" if abs(value) >= 100 else f"{value:z{style}}"

    ours = f"{shown(np.mean(values))} ({shown(np.min(values))} to {shown(np.max(values))})"
    return ours if paper is None else f"{ours} *{shown(paper)}*"


def timed(work: Callable[..., Any], *arguments: Any, **keywords: Any) -> tuple[Any, float]:
    """Return the result of a call, and the seconds that it took."""
    start = time.perf_counter()
    return work(*arguments, **keywords), time.perf_counter() - start


def peak_memory() -> int:
    """Return the most bytes that this process has held, on Linux."""
    return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) * 1024


def with_peak_memory(work: Callable[..., Any], *arguments: Any, **keywords: Any) -> tuple[Any, int]:
    """Return the result of a call, and the most bytes that the process held during it above what it held before."""
    Path("/proc/self/clear_refs").write_text("5")  # Forget the peak so far.
    idle = int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize()
    return work(*arguments, **keywords), peak_memory() - idle


def to_networkit(graph: gf.Graph) -> Any:
    """Return the undirected skeleton as a NetworKit graph."""
    import networkit

    made = networkit.Graph(graph.n_nodes)
    for source, target in skeleton(graph).edges.tolist():
        made.addEdge(source, target)
    return made


def thinned(lines: Iterable[str]) -> Iterator[str]:
    """Yield a table's lines with each `mean_and_range` cut to its mean, and then the widest of the ranges, once."""
    widest: dict[str, float] = {}

    def mean_alone(match: re.Match[str]) -> str:
        mean, low, high = (float(text.replace(",", "").rstrip("%")) for text in match.groups())
        reach = max(mean - low, high - mean)
        if match[1].endswith("%"):
            style = "{:.0f} for a percentage"
        elif abs(mean) >= 100:
            style, reach = "{:.0%} for a figure over 100", reach / abs(mean)
        else:
            style = "{:.2g}"
        widest[style] = max(widest.get(style, 0), reach)
        return match[1]

    for line in lines:
        yield re.sub(r"(-?\d[\d.,%]*) \((-?[\d.,%]+) to (-?[\d.,%]+)\)", mean_alone, line)
    if widest:
        reaches = ", or ".join(style.format(reach) for style, reach in sorted(widest.items(), key=lambda x: len(x[0])))
        yield f"\nNo run lies further from its mean than {reaches}."


def table_row(row: Sequence[Any]) -> str:
    return "| " + " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row) + " |"


def print_table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Print a Markdown table, each row as soon as it is ready."""
    print(table_row(header) + "\n|" + "---|" * len(header))
    for text in thinned(map(table_row, rows)):
        print(text, flush=True)
    print()


def run_experiments(*experiments: Callable[[Path], None]) -> None:
    """Run those that the command line names after the data folder, or all of them."""
    warnings.simplefilter("ignore", gf.GraphforgeWarning)
    logging.getLogger("graphforge").setLevel("WARNING")
    by_name = {experiment.__name__: experiment for experiment in experiments}
    for name in sys.argv[2:] or by_name:
        by_name[name](Path(sys.argv[1]))
