"""The figures of docs/privacy.md: python benchmarks/privacy.py DATA [ties] [people] [secret_labels] [cost] [growth]

The distances are those of the outside judge, ``tools/judge.py`` beside DATA, which is run as a command. The noise has
no seed, so no two runs agree exactly. Categories and bounds are taken from the data here, which an owner must never do.
"""

import json
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
from common import heavy_tailed, peak_memory, print_table, read_folder, read_index, run_experiments, timed

import graphforge as gf

MOST_EDGES = 45_000
# The fits of each graph, for each ε.
FITS = {1: 3, 4: 3, 0.25: 1, 0.5: 1, 2: 1, 8: 1}
MAX_DEGREE = 128
COSTS = ("ordinary s", "private s", "ratio", "private MB")
COLUMNS = ("structure", "label_mixing", "reciprocity", "weights", "strength")


def fit(path: Path, real: gf.Graph, epsilon: float, seed: int, unit: str, public_labels: bool) -> gf.Model:
    labels = {name: label.values.tolist() for name, label in real.label_columns.items()}
    bounds = {name: (min(1, int(w.min())), 10 ** int(np.ceil(np.log10(w.max())))) for name, w in real.weights.items()}
    weights, max_degree = (bounds, None) if unit == "tie" else ({}, MAX_DEGREE)
    public = gf.Public(directed=real.directed, labels=labels, weights=weights, public_labels=public_labels)
    nodes = path.with_suffix(".nodes.csv")
    return gf.fit_private(
        path, nodes=nodes, public=public, epsilon=epsilon, unit=unit, max_degree=max_degree, seed=seed
    )


def judged(data: Path, path: Path, fake: gf.Graph) -> list[float]:
    with tempfile.TemporaryDirectory() as folder:
        gf.write(fake, written := Path(folder, "fake.csv"))
        command = [sys.executable, data.parent / "tools" / "judge.py", path, written, *["--directed"] * fake.directed]
        found = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    return [found.get(column, np.nan) for column in COLUMNS]


def curve(data: Path, fits: dict[Any, int], unit: str, public_labels: bool, labelled: bool = False) -> None:
    rows = [row for row in read_index(data / "graphs") if int(row["edges"]) < MOST_EDGES]
    reals = read_folder(data / "graphs", [row["name"] for row in rows if row["labels"] or not labelled])

    def means(name: str, epsilon: float) -> np.ndarray:
        path = data / "graphs" / f"{name}.csv"
        models = (fit(path, reals[name], epsilon, seed, unit, public_labels) for seed in range(fits[epsilon]))
        return np.mean([judged(data, path, model.sample(seed=1)) for model in models], axis=0)

    def row(epsilon: float) -> list[Any]:
        found = np.ma.masked_invalid([means(name, epsilon) for name in reals])
        return [epsilon, *(f"{x:.3f}" for x in [*found.mean(axis=0).filled(np.nan), *found[:, 0]])]

    print_table([f"{unit}, ε", *COLUMNS, *reals], map(row, fits))


def ties(data: Path) -> None:
    curve(data, FITS, "tie", public_labels=True)


def people(data: Path) -> None:
    curve(data, dict.fromkeys(sorted(FITS), 1), "person", public_labels=False)


def secret_labels(data: Path) -> None:
    curve(data, {1: 1, 4: 1}, "tie", public_labels=False, labelled=True)


def timed_fit(path: Path, public: gf.Public | None) -> tuple[float, int]:
    """Return the seconds from the file to the model, and the most bytes that the process has held."""
    if public is None:
        return timed(lambda: gf.fit(gf.read(path, directed=False), seed=0))[1], peak_memory()
    nodes = path.with_suffix(".nodes.csv")
    return timed(gf.fit_private, path, nodes=nodes, public=public, epsilon=1, seed=0)[1], peak_memory()


def costs(path: Path) -> list[Any]:
    """Run each fit in a process of its own. Run this twice, if the kernels are not compiled yet."""
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        (ordinary, _), (private, memory) = pool.map(timed_fit, [path] * 2, [None, gf.Public(directed=False)])
    return [ordinary, private, private / ordinary, round(memory / 1e6)]


def cost(data: Path) -> None:
    print_table(["graph", *COSTS], [["facebook", *costs(data / "large" / "facebook.csv")]])


def growth(_: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:

        def row(n_edges: int) -> list[Any]:
            gf.write(heavy_tailed(n_edges).with_labels({}).with_weights({}), path := Path(folder, "graph.csv"))
            return [f"{n_edges:,}", *costs(path)]

        print_table(["edges", *COSTS], map(row, (250_000, 500_000, 1_000_000)))


if __name__ == "__main__":
    run_experiments(ties, people, secret_labels, cost, growth)
