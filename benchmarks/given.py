"""Samples on given vertices: how close they are, and what they cost.

Usage: python -m benchmarks.given DATA [fidelity] [other_shares] [features] [speed]
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import graphforge as gf
from benchmarks.common import distances, print_table, read_folder, run_experiments, timed

RECIPES = ("auto", "cl+agm+bmm", "agwan")
SEEDS = range(1, 4)


def disguised(real: gf.Graph, size: int | None = None, weights: np.ndarray | None = None) -> pd.DataFrame:
    """Return the real table of vertices shuffled, or `size` rows drawn from it, under new ids."""
    table = real.to_pandas()[1].sample(size or real.n_nodes, replace=bool(size), weights=weights, random_state=0)
    return table.assign(id=[f"p{number}" for number in range(len(table))]).reset_index(drop=True)


def mixing_error(real: gf.Graph, fake: gf.Graph) -> float:
    """Return the share of edges that join the wrong pair of values, averaged over the labels."""

    def shares(graph: gf.Graph, name: str) -> pd.Series:
        return pd.DataFrame(np.sort(graph.labels[name][graph.edges], axis=1)).value_counts(normalize=True)

    return float(np.mean([shares(real, k).sub(shares(fake, k), fill_value=0).abs().sum() / 2 for k in real.labels]))


def homophily(graph: gf.Graph, name: str) -> float:
    source, target = graph.labels[name][graph.edges].T
    return float(np.mean(source == target))


def fidelity(data: Path) -> None:
    def rows():
        for name, real in read_folder(data / "graphs", ["cora", "school"]).items():
            people = disguised(real)
            for recipe in RECIPES:
                model = gf.fit(real, recipe, seed=0)
                given, free = ([model.sample(seed, vertices=table) for seed in SEEDS] for table in (people, None))
                same = all(fake.to_pandas()[1].equals(people) for fake in given)
                errors = [np.mean([mixing_error(real, fake) for fake in fakes]) for fakes in (given, free)]
                yield name, recipe, same, *errors, *(gf.compare(real, fakes).score for fakes in (given, free))

    print_table(["graph", "recipe", "table unchanged", "mixing error", "ordinary", "score", "ordinary"], rows())


def other_shares(data: Path) -> None:
    """Every second value of the first label is three times as common as in the input."""

    def rows():
        for name, real in read_folder(data / "graphs", ["cora", "school"]).items():
            label = next(iter(real.labels))
            people = disguised(real, real.n_nodes, 1 + 2 * (real.label_columns[label].codes % 2))
            for recipe in RECIPES:
                model = gf.fit(real, recipe, seed=0)
                fakes = [model.sample(seed, vertices=people) for seed in SEEDS]
                found = [
                    (
                        fake.diagnostics["seating"]["misplaced"],
                        homophily(fake, label),
                        *distances(real, fake, ["degree"]).values(),
                    )
                    for fake in fakes
                ]
                yield name, recipe, homophily(real, label), *np.mean(found, axis=0).tolist()

    print_table(["graph", "recipe", "real homophily", "misplaced", "homophily", "degree KS"], rows())


def features(data: Path) -> None:
    """The mean error, over the numeric columns, in their rank correlations with degree and across edges."""

    def ties(graph: gf.Graph) -> np.ndarray:
        ranks = pd.DataFrame({k: column for k, column in graph.features.items() if column.ndim == 1}).rank()
        source, target = (
            ranks.iloc[ends.ravel()].reset_index(drop=True) for ends in (graph.edges, graph.edges[:, ::-1])
        )
        return np.array([ranks.corrwith(pd.Series(graph.degrees()).rank()), source.corrwith(target)])

    def rows():
        for path in sorted((data / "columns").glob("*.nodes.csv")):
            real = gf.read(str(path).replace(".nodes", ""), weights=[])
            if any(column.ndim == 1 for column in real.features.values()):
                model, wanted = gf.fit(real, seed=0), ties(real)
                fakes = (model.sample(1, vertices=table) for table in (disguised(real), None))
                given, free = (np.abs(ties(fake) - wanted).mean(axis=1) for fake in fakes)
                yield path.name.partition(".")[0], wanted.shape[1], given[0], free[0], given[1], free[1]

    print_table(["graph", "columns", "with degree", "ordinary", "across edges", "ordinary"], rows())


def speed(data: Path, size: int = 1_000_000) -> None:
    """The best of three runs: of the whole command, from CSV to CSV, and of `Model.sample` on a frame."""

    def command(*arguments: object) -> None:
        words = [sys.executable, "-m", "graphforge", "sample", "--seed", "1", *map(str, arguments)]
        subprocess.run(words, check=True, capture_output=True)

    def rows(folder: Path):
        for name, real in read_folder(data / "graphs", ["cora"]).items():
            (people := disguised(real, size)).to_csv(folder / "people.csv", index=False)
            for recipe in RECIPES:
                (model := gf.fit(real, recipe, seed=0)).save(folder / "model.gfm")
                common = (folder / "model.gfm", "-o", folder / "fake.csv")
                runs = [
                    [
                        timed(command, *common, "--size", size)[1],
                        timed(command, *common, "--vertices", folder / "people.csv")[1],
                        timed(model.sample, 1, size=size)[1],
                        timed(model.sample, 1, vertices=people)[1],
                    ]
                    for _ in range(3)
                ]
                best = np.min(runs, axis=0).tolist()
                yield name, recipe, *best[:2], best[1] / best[0], *best[2:], best[3] / best[2]

    with tempfile.TemporaryDirectory() as folder:
        header = ["graph", "recipe", "command, s", "given", "ratio", "in Python, s", "given", "ratio"]
        print_table(header, rows(Path(folder)))


if __name__ == "__main__":
    run_experiments(fidelity, other_shares, features, speed)
