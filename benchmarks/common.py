"""What the benchmark scripts share: the data folder, timing and tables."""

import csv
import logging
import sys
import time
import warnings
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import graphforge as gf


def read_folder(folder: Path, names: Iterable[str] | None = None) -> dict[str, gf.Graph]:
    """Read the graphs that a folder's ``index.tsv`` lists (name, directed, labels, weights), or some of them."""
    with (folder / "index.tsv").open(encoding="utf-8") as file:
        rows = {row["name"]: row for row in csv.DictReader(file, delimiter="\t")}
    return {
        name: gf.read(
            folder / f"{name}.csv",
            directed=rows[name]["directed"] == "yes",
            labels=rows[name]["labels"].replace(",", " ").split(),
            weights=rows[name]["weights"].replace(",", " ").split(),
        )
        for name in names or rows
    }


def timed(work: Callable[..., Any], *arguments: Any, **keywords: Any) -> tuple[Any, float]:
    """Return the result of a call, and the seconds that it took."""
    start = time.perf_counter()
    return work(*arguments, **keywords), time.perf_counter() - start


def peak_memory() -> int:
    """Return the most bytes that this process has held, on Linux."""
    return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) * 1024


def print_table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Print a Markdown table, each row as soon as it is ready."""
    print("| " + " | ".join(header) + " |\n|" + "---|" * len(header))
    for row in rows:
        cells = (f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row)
        print("| " + " | ".join(cells) + " |", flush=True)
    print()


def run_experiments(*experiments: Callable[[Path], None]) -> None:
    """Run those that the command line names after the data folder, or all of them."""
    warnings.simplefilter("ignore", gf.GraphforgeWarning)
    logging.getLogger("graphforge").setLevel("WARNING")
    by_name = {experiment.__name__: experiment for experiment in experiments}
    for name in sys.argv[2:] or by_name:
        by_name[name](Path(sys.argv[1]))
