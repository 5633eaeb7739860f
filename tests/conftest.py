import os
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings

import graphforge as gf
from graphforge.toolkit import simple_edges

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def data():
    """The folder of real graphs, which is not part of the project."""
    folder = Path(os.environ.get("GRAPHFORGE_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not (folder / "graphs" / "index.tsv").is_file():
        pytest.skip("the real graphs are absent; set GRAPHFORGE_DATA to their folder")
    return folder


@pytest.fixture(scope="session")
def tidy(data):
    """Read one of the real graphs by name, with the direction and columns that the index gives."""
    rows = [line.split("\t") for line in (data / "graphs" / "index.tsv").read_text().splitlines()[1:]]
    index = {row[0]: row for row in rows}

    def read(name):
        _, directed, _, _, labels, weights, _ = index[name]
        columns = {"labels": labels.replace(",", " ").split(), "weights": weights.replace(",", " ").split()}
        return gf.read(data / "graphs" / f"{name}.csv", directed=directed == "yes", **columns)

    return read


@pytest.fixture(scope="session")
def toy():
    """Make a graph with uneven degrees, two labels (one mixing strongly) and two weights (one whole)."""

    def make(directed=False, n=120, seed=0):
        rng = np.random.default_rng(seed)
        team = rng.choice(["red", "green", "blue"], n, p=[0.5, 0.3, 0.2])
        pull = rng.pareto(2.5, n) + 1
        pairs = rng.choice(n, (12 * n, 2), p=pull / pull.sum())
        edges = simple_edges(pairs[(team[pairs[:, 0]] == team[pairs[:, 1]]) | (rng.random(12 * n) < 0.1)], directed)
        calls = rng.geometric(0.2, len(edges))
        weights = {"calls": calls, "minutes": calls * rng.lognormal(0, 0.5, len(edges))}
        return gf.Graph.from_edges(edges, n, directed, {"team": team, "senior": rng.integers(0, 2, n)}, weights)

    return make
