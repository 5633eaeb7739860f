"""Reading and writing features, edge labels and times."""

import logging

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array, save_npz

import graphforge as gf
from graphforge.testing import example_graph, with_edge_labels, with_features, with_times

PEOPLE = "id,team,age,share,zip,row\n" + "".join(
    f"v{i},{i % 2},{20 + i},{i % 3 / 4},{90210 + 7 * i},{i}\n" for i in range(30)
)
RING = "source,target\n" + "".join(f"v{i},v{(i + 1) % 30}\n" for i in range(30))


@pytest.fixture
def read(tmp_path):
    def read(edges=RING, nodes=PEOPLE, **options):
        (tmp_path / "g.csv").write_text(edges)
        if nodes:
            (tmp_path / "g.nodes.csv").write_text(nodes)
        return gf.read(tmp_path / "g.csv", **options)

    return read


@pytest.fixture
def notes(caplog, monkeypatch):
    monkeypatch.setattr(logging.getLogger("graphforge"), "propagate", True)
    return caplog


@pytest.mark.parametrize(
    ("options", "labels", "features"),
    [
        ({}, ["team"], ["age", "share"]),
        ({"labels": []}, [], ["age", "share"]),
        ({"labels": ["share"]}, ["share"], ["team", "age"]),
        ({"features": ["team"]}, ["share"], ["team"]),
        ({"features": []}, ["team", "share"], []),
        ({"bins": ["age"]}, ["team", "age"], ["share"]),
    ],
)
def test_numbers_that_are_neither_labels_nor_ids_are_features(read, options, labels, features):
    graph = read(**options)
    assert (list(graph.labels), list(graph.features)) == (labels, features)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (("v4,0,24", "v4,0,inf"), {"features": ["age"]}, "'age' is 'inf' for the vertex 'v4'"),
        (("v9,1,29", "v9,1,old"), {"features": ["age"]}, "'age' is 'old' for the vertex 'v9'"),
        (("", ""), {"features": ["team"], "labels": ["team"]}, "'team' is asked for as both label and feature"),
        (("", ""), {"features": ["age"], "bins": ["age=3"]}, "'age' is asked for as both"),
        (("", ""), {"features": ["aeg"]}, "aeg"),
        (("", ""), {"features": ["absent.npy"]}, "absent.npy: no such file"),
    ],
)
def test_a_bad_feature_is_one_line(read, change, options, message):
    with pytest.raises(gf.InputError, match=message):
        read(nodes=PEOPLE.replace(*change), **options)


def test_an_infinite_value_in_a_column_not_asked_for_leaves_it_out(read):
    with pytest.warns(gf.GraphforgeWarning, match="'age' is '-inf' for the vertex 'v4'.*not used"):
        assert list(read(nodes=PEOPLE.replace("v4,0,24", "v4,0,-inf")).features) == ["share"]


def test_whole_numbers_with_gaps_are_written_as_they_came(read, tmp_path):
    gf.write(read(nodes=PEOPLE.replace("v1,1,21", "v1,1,NA")), tmp_path / "out.csv")
    assert (tmp_path / "out.nodes.csv").read_text().splitlines()[1:3] == ["v0,0,20,0", "v1,1,,0.25"]


def test_vectors_follow_the_table_of_vertices(read, tmp_path):
    np.save(tmp_path / "g.features.npy", np.arange(60.0).reshape(30, 2))
    assert read().features["features"][7].tolist() == [14, 15]
    gf.write(read(features=[]).with_labels({}), tmp_path / "other.graphml")
    backwards = pd.DataFrame({"id": [f"v{i}" for i in range(29, -1, -1)]})
    graph = gf.read(tmp_path / "other.graphml", nodes=backwards, features=[tmp_path / "g.features.npy"])
    assert (graph.names[0], graph.features["features"][0].tolist()) == ("v0", [58, 59])


@pytest.mark.parametrize("kind", ["pandas", "parquet"])
def test_a_column_of_lists_is_a_vector_and_each_vector_follows_its_own_list(kind, tmp_path):
    graph = gf.Graph.from_edges([(0, 1), (1, 2)]).with_features({"own": np.diag([1.0, 2, 3])}).to_networkx()
    nodes = pd.DataFrame({"id": [2, 0, 1], "place": [[2.5, 2], [0.5, 0], [1.5, 1]]})
    if kind == "parquet":
        nodes.to_parquet(nodes := tmp_path / "people.parquet")
    found = gf.read(graph, nodes=nodes).features
    assert (found["own"].diagonal().tolist(), found["place"][:, 0].tolist()) == ([1, 2, 3], [0.5, 1.5, 2.5])
    edges = pd.DataFrame({"source": [0, 1], "target": [1, 2]})
    assert gf.read(edges, nodes=nodes, features=["place"]).features["place"][:, 1].tolist() == [2, 0, 1]


def test_without_a_table_of_vertices_ids_are_row_numbers(read, tmp_path):
    save_npz(tmp_path / "g.features.npz", csr_array(np.diag([1, 2, 3, 4])))
    graph = read("source,target\n2,0\n0,1\n", None)
    assert (graph.n_nodes, graph.features["features"].diagonal()[graph.edges[0]].tolist()) == (4, [3, 1])
    with pytest.raises(gf.InputError, match="nothing says in what order"):
        read(nodes=None)


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (np.ones((29, 3)), "g.features.npy has 29 rows, but .* lists 30 vertices"),
        (np.full((30, 2), np.inf), "g.features.npy: .* is inf on vertex 0"),
        (np.ones((30, 2, 2)), "g.features.npy: .* vector per vertex"),
        (np.full((30, 1), None), "cannot be read"),
    ],
)
def test_a_bad_file_of_vectors_is_one_line(read, tmp_path, array, message):
    np.save(tmp_path / "g.features.npy", array)
    with pytest.raises(gf.InputError, match=message):
        read()


def test_vectors_left_from_an_earlier_graph_are_reported(tmp_path):
    gf.write(with_features(example_graph()), tmp_path / "g.csv")
    with pytest.warns(gf.GraphforgeWarning, match="g.features.npz is not part of the new g.csv"):
        gf.write(example_graph(), tmp_path / "g.csv")


def test_a_pair_keeps_a_row_for_each_type(read, notes):
    text = "payer,payee,how,amount\na,b,card,1\nb,a,cash,2\na,b,card,4\nc,c,card,8\nb,c,cash,16\n"
    graph = read(text, None, edge_labels=["how"], weights=["amount"], directed=False)
    assert graph.to_pandas()[0].to_numpy().tolist() == [
        ["a", "b", "card", 5],
        ["a", "b", "cash", 2],
        ["b", "c", "cash", 16],
    ]
    assert graph.weights["amount"].tolist() == [7, 16]
    assert read(text, None, source="payer", target="payee").rows is None
    assert "to keep 'how' as the type of each edge, give edge_labels=['how']" in notes.text
    with pytest.raises(gf.InputError, match="both edge label and weight"):
        read(text, None, source="payer", target="payee", edge_labels=["amount"], weights=["amount"])


def test_edges_both_ways_are_mirrored_only_if_their_types_agree(read):
    assert not read("source,target,t\na,b,x\nb,a,x\n", None, edge_labels=["t"]).directed
    assert read("source,target,t\na,b,x\nb,a,y\n", None, edge_labels=["t"]).directed


def tables(graph):
    edges, nodes = (table.astype(str) for table in graph.to_pandas())
    vectors = [csr_array(column).toarray().tolist() for column in graph.features.values() if column.ndim == 2]
    return sorted(edges.sort_index(axis=1).to_numpy().tolist()), nodes.sort_index(axis=1).to_numpy().tolist(), vectors


@pytest.mark.parametrize("way", ["csv", "tsv", "parquet", "graphml", "gexf", "gml", "json", "networkx", "igraph"])
def test_every_column_comes_back(way, tmp_path):
    graph = with_times(with_edge_labels(with_features(example_graph(directed=True))))
    if way in ("networkx", "igraph"):
        written = getattr(graph, f"to_{way}")()
    else:
        gf.write(graph, written := tmp_path / f"g.{way}")
    assert tables(gf.read(written, edge_labels=["channel"], time="time", directed=True)) == tables(graph)


@pytest.mark.parametrize("ending", ["net", "mtx"])
def test_a_format_that_cannot_hold_them_says_so(ending, tmp_path):
    graph = with_edge_labels(with_features(example_graph().with_labels({}).with_weights({})))
    with pytest.warns(gf.GraphforgeWarning, match="leaves out age, score, words, embedding, channel, and has one edge"):
        gf.write(graph, tmp_path / f"g.{ending}")
    assert gf.read(tmp_path / f"g.{ending}").n_edges == graph.n_edges


def test_dates_in_a_frame_stay_dates():
    log = pd.DataFrame({"source": ["a", "b"], "target": ["b", "c"]})
    log["sent"] = pd.to_datetime(["2024-03-01 10:00", "2024-07-02 11:30"]).tz_localize("Europe/Paris")
    assert gf.read(log, time="sent").to_pandas()[0]["sent"].tolist() == log["sent"].tolist()


@pytest.mark.parametrize("directed", [False, True])
def test_pyg_there_and_back(directed):
    pytest.importorskip("torch_geometric", reason="needs the extra pyg")
    graph = with_edge_labels(with_features(example_graph(directed)))
    graph = graph.with_labels({"team": graph.labels["team"]}).with_features({"words": graph.features["words"]})
    data = graph.to_pyg()
    assert data.validate()
    assert (data.num_edges, data.is_directed()) == (len(graph.rows) * (1 if directed else 2), directed)
    back = gf.as_graph(data)
    assert (back.directed, back.n_edges, len(back.rows)) == (directed, graph.n_edges, len(graph.rows))
    assert np.array_equal(back.labels["y"], graph.label_columns["team"].codes)
    assert np.array_equal(back.features["features"], graph.features["words"].toarray())
    data.x = data.x.to_sparse()
    assert gf.fit(data, "er", seed=0).sample(1).to_pyg().x.shape == (40, 24)
