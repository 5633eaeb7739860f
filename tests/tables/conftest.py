import pytest

import graphforge as gf
from graphforge.testing import example_tables


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def shop():
    return example_tables()


@pytest.fixture(scope="session")
def shop_model(shop):
    return gf.fit(shop, keep="countries", seed=0)


@pytest.fixture
def folder(tmp_path):
    """Write the files given as keywords, with ``schema`` for schema.json, and return their folder."""

    def write(**texts):
        (tmp_path / "real").mkdir(exist_ok=True)
        for name, text in texts.items():
            (tmp_path / "real" / ("schema.json" if name == "schema" else f"{name}.csv")).write_text(text)
        return tmp_path / "real"

    return write
