import os
from pathlib import Path

import pytest
from hypothesis import settings

import graphforge as gf
from graphforge.registry import registry
from graphforge.testing import example_graph

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("quick")


def pytest_collection_modifyitems(items):
    """Start with the longest test, so that the other worker is not left idle at the end."""
    items.sort(key=lambda item: item.path.name != "test_packaging.py")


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
    return lambda directed=False, n=120, seed=0: example_graph(directed, n, seed)


@pytest.fixture
def scratch_registry(monkeypatch):
    """Forget what a test registers."""
    monkeypatch.setattr(registry(), "entries", list(registry().entries))
    return registry()
