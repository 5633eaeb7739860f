"""A sample has its input's files, tables, columns, types and constraints."""

import sqlite3
from contextlib import closing
from pathlib import Path

import attrs
import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest

import graphforge as gf

CLINIC = """
CREATE TABLE staff (
    id BLOB PRIMARY KEY, name TEXT NOT NULL UNIQUE, role TEXT NOT NULL CHECK (role IN ('head', 'nurse', 'clerk')),
    boss BLOB NOT NULL REFERENCES Staff, photo BLOB NOT NULL
);
CREATE TABLE shifts (
    who BLOB NOT NULL REFERENCES staff(id), day DATE NOT NULL, starts INTEGER NOT NULL, ends INTEGER NOT NULL,
    hours INTEGER GENERATED ALWAYS AS (ends - starts), PRIMARY KEY (who, day), CHECK ((starts + ends) % 2 = 1)
) WITHOUT ROWID;
CREATE TABLE pals (a BLOB REFERENCES staff, b BLOB REFERENCES staff, UNIQUE (a, b), CHECK (a < b));
CREATE TABLE notes (id INTEGER PRIMARY KEY AUTOINCREMENT, who BLOB REFERENCES staff, body TEXT, written DATE);
CREATE INDEX by_day ON shifts(day);
CREATE VIEW heads AS SELECT name FROM staff WHERE role = 'head';
CREATE TRIGGER no_more BEFORE INSERT ON shifts WHEN NEW.starts > 99 BEGIN SELECT RAISE(ABORT, 'late'); END;
"""


def ask(path, query):
    with closing(sqlite3.connect(path)) as connection:
        return connection.execute(query).fetchall()


@pytest.fixture
def clinic():
    rng = np.random.default_rng(0)
    ids = [rng.bytes(16) for _ in range(30)]
    roles = ["head", *rng.choice(["nurse", "clerk"], 29).tolist()]
    with closing(sqlite3.connect("clinic.db")) as connection, connection:
        connection.executescript(CLINIC)
        staff = [(ids[n], f"Dr Secret{n}", roles[n], ids[n // 4], rng.bytes(99)) for n in range(30)]
        connection.executemany("INSERT INTO staff VALUES (?, ?, ?, ?, ?)", staff)
        days = [(who, f"2024-03-{day:02}") for who in ids for day in range(1, 13) if rng.random() < 0.8]
        hours = [(start := int(rng.integers(6, 12)), start + int(rng.choice([5, 7, 9]))) for _ in days]
        connection.executemany("INSERT INTO shifts VALUES (?, ?, ?, ?)", map(tuple.__add__, days, hours))
        pals = {tuple(sorted(ids[n] for n in rng.choice(30, 2, replace=False))) for _ in range(70)}
        connection.executemany("INSERT INTO pals VALUES (?, ?)", sorted(pals))
    return Path("clinic.db")


@pytest.mark.parametrize("scale", [0.5, 3])
def test_a_database_keeps_its_constraints_and_none_of_its_names(clinic, scale):
    gf.fit(gf.read(clinic), seed=0).save("model.gfm")
    gf.write(gf.load("model.gfm").sample(1, scale=scale), "fake.sqlite")
    statements = "SELECT sql FROM sqlite_master ORDER BY name"
    assert ask("fake.sqlite", statements) == ask(clinic, statements)
    assert (ask("fake.sqlite", "PRAGMA foreign_key_check"), ask("fake.sqlite", "PRAGMA integrity_check")) == (
        [],
        [("ok",)],
    )
    for table in ("staff", "shifts", "notes"):
        [[real]], [[fake]] = (ask(path, f"SELECT count(*) FROM {table}") for path in (clinic, "fake.sqlite"))
        assert fake == round(scale * real)
    assert b"Secret" not in Path("fake.sqlite").read_bytes()
    assert not {*ask(clinic, "SELECT id FROM staff")} & {*ask("fake.sqlite", "SELECT id FROM staff")}


def test_a_kept_table_is_copied_whole(clinic):
    gf.fit(gf.read(clinic), keep=["staff"], seed=0).save("model.gfm")
    gf.write(gf.load("model.gfm").sample(1), "fake.db")
    assert ask("fake.db", "SELECT * FROM staff") == ask(clinic, "SELECT * FROM staff")


@pytest.mark.parametrize("statement", ["ATTACH 'other.db' AS other", "CREATE TABLE copy AS SELECT 1"])
def test_a_saved_statement_can_only_create(clinic, statement):
    real = gf.read(clinic)
    odd = attrs.evolve(real, form=attrs.evolve(real._form, statements=(*real._form.statements, statement)))
    with pytest.raises(gf.InputError, match=r"creates nothing|not authorized"):
        gf.write(odd, "fake.db")
    assert [path.name for path in Path().iterdir()] == ["clinic.db"]


def test_frames_become_a_database_with_keys(shop_model):
    gf.write(fake := shop_model.sample(1), "fake.sqlite")
    read = gf.read("fake.sqlite")
    assert read.schema["tables"]["returns"]["foreign_keys"] == {"order,line": "lines"}
    assert np.array_equal(read.rows["returns"].parents["order,line"], fake.rows["returns"].parents["order,line"])


def test_a_folder_comes_back_with_its_files_delimiters_and_types():
    Path("real").mkdir()
    rng = np.random.default_rng(0)
    stores = pd.DataFrame(
        {
            "store_id": np.arange(30, dtype=np.int16),
            "size": pd.Categorical(rng.choice(["S", "L"], 30), ["S", "L"], ordered=True),
            "opened": pd.to_datetime("2020-01-01", utc=True) + pd.to_timedelta(rng.integers(900, size=30), "D"),
            "floors": pd.array([None, 1, 2] * 10, "Int64"),
            "open": rng.random(30) < 0.5,
            "look": list(rng.normal(size=(30, 3))),
        }
    )
    stores.to_parquet("real/stores.parquet")
    lines = (f"{n % 30};{n % 28 + 1:02}.03.2024;{n},5;0{n % 3}\n" for n in range(200))
    Path("real/sales.csv").write_text("store_id;day;kilos;till\n" + "".join(lines))
    gf.write(gf.fit(gf.read("real"), seed=0).sample(1), "fake")
    assert sorted(path.name for path in Path("fake").iterdir()) == ["sales.csv", "stores.parquet"]
    assert pd.read_parquet("fake/stores.parquet").dtypes.equals(pd.read_parquet("real/stores.parquet").dtypes)
    assert pq.read_schema("fake/stores.parquet").types == pq.read_schema("real/stores.parquet").types
    header, *rows = Path("fake/sales.csv").read_text().splitlines()
    assert header == "store_id;day;kilos;till" and len(rows) == 200
    assert pd.Series(rows).str.fullmatch(r"\d+;\d\d\.03\.2024;\d+,5;0[012]").all()


def test_a_table_cannot_write_outside_its_folder():
    tables = {"../people": pd.DataFrame({"id": [1, 2]}), "pets": pd.DataFrame({"person_id": [1, 1, 2]})}
    with pytest.raises(gf.InputError, match="cannot name a file"):
        gf.write(tables, "out")


def test_hetero_data_comes_back_with_its_types_and_attributes():
    torch = pytest.importorskip("torch", reason="needs the extra pyg")
    pyg = pytest.importorskip("torch_geometric", reason="needs the extra pyg")
    rng, data = np.random.default_rng(0), pyg.data.HeteroData()
    data["paper"].x, data["paper"].y = torch.randn(90, 8), torch.from_numpy(rng.integers(3, size=90))
    data["paper"].train_mask, data["author"].num_nodes = torch.rand(90) < 0.5, 60
    for key, sizes in ((("author", "writes", "paper"), [60, 90]), (("paper", "cites", "paper"), [90, 90])):
        data[key].edge_index = torch.from_numpy(np.unique(rng.integers(sizes, size=(300, 2)), axis=0).T.copy())
    data["writes"].edge_weight = torch.rand(data["writes"].num_edges)
    data = pyg.transforms.ToUndirected()(data)
    gf.fit(data, seed=0).save("model.gfm")
    fake = gf.load("model.gfm").sample(1, scale=2).to_pyg()
    assert fake.metadata() == data.metadata() and fake.validate() and fake.is_undirected()
    assert (fake["paper"].x.shape, fake["author"].num_nodes) == ((180, 8), 120)
    for mine, theirs in zip(fake.stores[1:], data.stores[1:], strict=True):
        assert all(mine[name].dtype == tensor.dtype for name, tensor in theirs.items() if name != "num_nodes")


def test_any_tables_become_hetero_data(shop):
    pytest.importorskip("torch_geometric", reason="needs the extra pyg")
    data = shop.to_pyg()
    assert data.validate() and data["customers", "reviews", "products"].num_edges == shop.rows["reviews"].count
    assert (
        data["orders", "customer", "customers"].edge_index[1].tolist()
        == shop.rows["orders"].parents["customer"].tolist()
    )
