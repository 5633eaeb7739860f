"""Data frames are read as files are."""

import uuid

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import graphforge as gf
from graphforge.files.assembly.hashing import number_by_hash

MATRIX = nx.to_numpy_array(nx.house_graph(), dtype=int)
NODES = [f"node{i}" for i in range(1, 6)]
TRIANGLE = {"source": list("abc"), "target": list("bca")}
UUIDS = [uuid.UUID(int=i) for i in range(3)]
BIG = 10**10


@pytest.mark.parametrize(
    "table",
    [
        MATRIX,
        pd.DataFrame(MATRIX),
        pd.DataFrame(MATRIX, NODES, NODES),
        pd.DataFrame(MATRIX > 0, list("abcde"), list("abcde")),
        pd.DataFrame(MATRIX, [10, 20, 30, 40, 50], [10, 20, 30, 40, 50]),
        pd.DataFrame(MATRIX, NODES, NODES).stack(),
        pl.DataFrame(MATRIX, NODES),
        pd.crosstab(*np.array(NODES)[np.array(nx.house_graph().edges)].T),
        np.array(nx.house_graph().edges),
        pd.DataFrame(nx.house_graph().edges),
    ],
)
def test_a_house_in_any_layout(table, tmp_path):
    graphs = [gf.as_graph(table, directed=False)]
    if isinstance(table, pd.DataFrame):
        table.to_csv(tmp_path / "g.csv")
        table.to_excel(tmp_path / "g.xlsx")
        table.rename(columns=str).to_parquet(tmp_path / "g.parquet")
        graphs += [gf.read(tmp_path / f"g.{ending}", directed=False) for ending in ("csv", "xlsx", "parquet")]
    for graph in graphs:
        assert nx.is_isomorphic(graph.to_networkx(), nx.house_graph())
        assert not graph.weights


@pytest.mark.parametrize(
    "table",
    [
        pd.DataFrame({"source": [BIG + 1, BIG + 2, BIG + 3], "target": [BIG + 2.0, BIG + 3.0, BIG + 1.0]}),
        pd.DataFrame({"source": [1, "b", 3], "target": ["b", 3.0, 1]}),
        pd.DataFrame({"source": list("abca"), "target": list("bcab")}).value_counts(),
        pd.DataFrame(TRIANGLE, dtype="category"),
        pd.DataFrame(TRIANGLE, index=[7, 3, 9]).assign(blob=[b"\xff" * 99] * 3, lag=pd.Timedelta(1), bag=[[], {}, 1]),
        pd.DataFrame(TRIANGLE).set_index("source"),
        pd.DataFrame({"source": UUIDS, "target": [str(u) for u in UUIDS[1:] + UUIDS[:1]]}),
        pl.DataFrame(TRIANGLE).with_columns(blob=pl.lit(b"\xff")),
        pl.DataFrame(TRIANGLE).cast(pl.Categorical).lazy(),
        pa.table(TRIANGLE | {"blob": [b"\xff\xfe"] * 3}),
    ],
)
def test_a_triangle_with_any_kind_of_column(table):
    graph = gf.as_graph(table)
    assert (graph.n_nodes, graph.n_edges) == (3, 3)


def test_the_advice_works_in_python():
    table = pd.DataFrame({"ant": list("abc"), "nest": list("xyz"), "amount": [1, 2, 3]})
    with pytest.raises(gf.InputError, match=r"source='ant', target='nest' to gf\.read") as refusal:
        gf.as_graph(table)
    assert "--" not in str(refusal.value)
    assert gf.read(table, source="ant", target="nest").weights["amount"].tolist() == [1, 2, 3]


def test_float_ids_that_have_lost_digits_are_refused():
    with pytest.raises(gf.InputError, match="kept all its digits"):
        gf.read(pd.DataFrame({"source": [1e18], "target": [1]}))


@pytest.mark.parametrize("directed", [False, True])
def test_frames_go_out_and_come_back(directed):
    real = gf.Graph.from_edges([(2, 1), (1, 0)], 6, directed, {"team": list("xxxyyy")}, {"w": [0.5, 2]}, list("uvwxyz"))
    edges, nodes = real.to_pandas()
    assert (list(edges), list(nodes)) == (["source", "target", "w"], ["id", "team"])
    for vertices in (nodes, nodes.set_index("id"), pl.from_pandas(nodes)):
        back = gf.read(edges, nodes=vertices)
        assert (back.directed, back.to_arrow()) == (directed, real.to_arrow())


def test_a_series_of_labels_is_aligned_by_its_index():
    graph = gf.read(pd.DataFrame({"source": [30, 10], "target": [10, 20]}))
    teams = pd.Series({10: "ten", 20: "twenty", 30: "thirty", 40: "spare"})
    assert graph.with_labels({"k": teams}).labels["k"].tolist() == ["thirty", "ten", "twenty"]
    numbered = gf.Graph.from_edges([(0, 1)], labels={"k": pd.Series(list("cab"), [2, 0, 1])})
    assert numbered.labels["k"].tolist() == ["a", "b", "c"]
    with pytest.raises(gf.InputError, match="lacks the vertex '30'"):
        graph.with_labels({"k": teams.drop(30)})


def test_hashing_numbers_ids_as_arrow_does():
    rng = np.random.default_rng(0)
    pool = pa.array(["", "\0", "é" * 9, *(f"{'x' * (i % 19)}{i}" for i in range(300_000))])
    parts = [pool[:3], pool.take(rng.integers(len(pool), size=400_000))[5:], pool[:0]]
    ids, codes = number_by_hash(parts)
    expected = pa.concat_arrays(parts).dictionary_encode()
    assert ids == expected.dictionary
    assert np.array_equal(codes, expected.indices)
