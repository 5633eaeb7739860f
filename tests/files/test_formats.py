"""Knowing a file by its content, the smaller formats, and what holds for every format."""

import gzip
import json

import attrs
import networkx as nx
import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.sparse

import graphforge as gf

pytestmark = pytest.mark.filterwarnings("ignore::graphforge.GraphforgeWarning")

NAMES = ["Zoë", 'the "boss"', "a&amp;b <c>", "#7", "=1", "007"]
NAMED = gf.Graph.from_edges([(0, 1), (1, 2), (3, 2), (4, 0)], 6, True, weights={"weight": [1, 2, 3, 4]}, names=NAMES)
WRITTEN = ["csv", "parquet", "graphml", "gexf", "gml", "net", "json"]


def read(folder, name, text, **options):
    (folder / name).write_text(text, encoding="utf-8")
    return gf.read(folder / name, **options)


def named_edges(graph):
    return sorted(zip(*graph.names[graph.edges.T], *graph.weights.values(), strict=True))


@pytest.mark.parametrize("ending", WRITTEN)
def test_writers_keep_the_vertices_names(tmp_path, ending):
    gf.write(NAMED, tmp_path / f"g.{ending}")
    back = gf.read(tmp_path / f"g.{ending}")
    assert (back.names.tolist(), named_edges(back)) == (NAMES, named_edges(NAMED))


@pytest.mark.parametrize("ending", [*WRITTEN, "mtx"])
@pytest.mark.parametrize("name", ["g", "g.dat", "g.txt", "g.gml", "g.xlsx", "g.csv.gz"])
def test_a_file_is_known_by_its_content(tmp_path, ending, name):
    gf.write(NAMED, source := tmp_path / f"first.{ending}")
    for content in (source.read_bytes(), gzip.compress(source.read_bytes())):
        (tmp_path / name).write_bytes(content)
        assert gf.read(tmp_path / name).weights["weight"].tolist() == [1, 2, 3, 4]


@pytest.mark.parametrize("ending", [*WRITTEN, "mtx"])
@pytest.mark.parametrize("table", ["csv", "parquet", "xlsx", "frame"])
def test_a_table_of_vertices_joins_any_format(tmp_path, ending, table):
    gf.write(gf.Graph.from_edges([(0, 1), (1, 2)], names=["1", "2", "3"]), tmp_path / f"g.{ending}")
    nodes = gf.Graph.from_edges([], labels={"k": list("cdab")}, names=[3, 4, 1, 2]).to_pandas()[1]
    if table != "frame":
        getattr(nodes, "to_" + table.replace("xlsx", "excel"))(nodes := tmp_path / f"people.{table}")
    graph = gf.read(tmp_path / f"g.{ending}", nodes=nodes, labels=["k"])
    assert dict(zip(graph.names, graph.labels["k"], strict=True)) == {"1": "a", "2": "b", "3": "c", "4": "d"}


def test_a_table_of_vertices_may_use_the_names_that_gml_keeps_as_labels(tmp_path):
    nx.write_gml(nx.path_graph(["ann", "bo"]), tmp_path / "g.gml")
    (tmp_path / "people.csv").write_text("name,k\nbo,y\nann,x\n")
    assert gf.read(tmp_path / "g.gml", nodes=tmp_path / "people.csv").labels["k"].tolist() == ["x", "y"]


def write_json(graph, path):
    path.write_text(json.dumps(nx.node_link_data(graph)))


def write_npz(graph, path):
    scipy.sparse.save_npz(path, nx.to_scipy_sparse_array(graph))


def write_mat(graph, path):
    scipy.io.savemat(path, {"Problem": {"A": nx.to_scipy_sparse_array(graph, dtype=float), "name": "x"}})


def write_dense_mtx(graph, path):
    scipy.io.mmwrite(path, nx.to_numpy_array(graph))


@pytest.mark.parametrize("graph", [nx.karate_club_graph(), nx.grid_2d_graph(3, 4)])
@pytest.mark.parametrize(
    ("ending", "write"),
    [
        ("json", write_json),
        ("adjlist", nx.write_adjlist),
        ("edgelist", nx.write_edgelist),
        ("npz", write_npz),
        ("mat", write_mat),
        ("mtx", write_dense_mtx),
    ],
)
def test_what_networkx_and_scipy_write(tmp_path, graph, ending, write):
    write(graph, tmp_path / f"g.{ending}")
    back = gf.read(tmp_path / f"g.{ending}").to_networkx()
    assert nx.is_isomorphic(back, graph)
    assert ending == "adjlist" or back.size("weight") == graph.size("weight")


@pytest.mark.parametrize("key", ["links", "edges"])
def test_networkx_opens_our_json(tmp_path, key):
    gf.write(NAMED, tmp_path / "g.json")
    graph = nx.node_link_graph(json.loads((tmp_path / "g.json").read_text()), edges=key)
    assert sorted(graph.edges(data="weight")) == named_edges(NAMED)


@pytest.mark.parametrize(
    ("name", "text", "edges"),
    [
        (
            "d3.json",
            '{"nodes":[{"name":"a"},{"name":"b"}],"links":[{"source":1,"target":0,"value":2}]}',
            [("b", "a", 2)],
        ),
        ("cy.json", '{"elements":{"nodes":[],"edges":[{"data":{"source":"a","target":"b"}}]}}', [("a", "b")]),
        ("g.sif", "a b\tpp\tc\td\ne\n", [("a b", "c"), ("a b", "d")]),
        ("g.col", "c x\np edge 3 1\ne 1 3\n", [("1", "3")]),
        ("out.x", "% sym dynamic\n1 2 -1 5\n2 1 +1 3\n2 3 +1 1\n2 3 -1 2\n2 3 +1 4\n", [("2", "3")]),
        ("out.x", "% asym signed\n1 2 -1\n", [("1", "2", -1)]),
        ("g.net", "*Vertices 3 1\n*Matrix\n0 2\n", [("1", "3", 2)]),
    ],
)
def test_each_formats_own_rules(tmp_path, name, text, edges):
    assert named_edges(read(tmp_path, name, text)) == edges


def test_an_npz_file_is_never_unpickled(tmp_path):
    np.savez(tmp_path / "g.npz", adj=np.array([{}], object))
    with pytest.raises(gf.InputError, match="cannot be read as a sparse matrix"):
        gf.read(tmp_path / "g.npz")


def test_a_workbook_with_a_merged_title_margins_and_a_second_sheet_of_edges(tmp_path):
    book = openpyxl.Workbook()
    for row in ([None, "Mail"], [], [None, "From", "To"], [None, "#a", "b"], [None, None, "c"]):
        book.active.append(row)
    book.active.merge_cells("B1:C1")
    book.active.merge_cells("B4:B5")
    book.create_sheet("2024").append(["from", "to"])
    book.save(tmp_path / "g.xlsx")
    with pytest.warns(gf.GraphforgeWarning, match="'2024' holds edges too"):
        assert named_edges(gf.read(tmp_path / "g.xlsx")) == [("#a", "b"), ("#a", "c")]


class Constant:
    def read(self, path, options):
        return gf.Graph.from_edges([(0, 8)])


def test_a_plugin_keeps_an_ending_that_a_built_in_took_later(tmp_path, scratch_registry):
    [built_in] = [entry for entry in scratch_registry.entries if entry.name == "node-link"]
    plugin = gf.Plugin("mine", Constant, "Mine", suffixes=(".json",))
    scratch_registry.entries.append(attrs.evolve(built_in, plugin=plugin, distribution="mine"))
    assert read(tmp_path, "g.json", '{"nodes": [], "links": []}').n_nodes == 9
