import contextlib
import csv
import io
import zipfile

import igraph
import networkx as nx
import openpyxl
import pytest
import scipy.io
from hypothesis import given
from hypothesis import strategies as st

import graphforge as gf
from graphforge.toolkit import skeleton

AWKWARD = {
    "a.gml": "graph [node [id 1] node [id 2] node [id 3] edge [ source 1 target 2 ] edge [ source 1 target 2 ] ]",
    "b.graphml": '<graphml><key id="k" for="node" attr.type="odd"/><graph><node id="a"><data key="k">1</data></node>'
    '<node id="b"/><node id="c"/><edge source="a" target="b"/></graph></graphml>',
    "c.net": "*Vertices 3\n*Arcs :1\n1 2\n*Arcs :2\n1 2\n",
    "d.mtx": "%MatrixMarket matrix coordinate pattern symmetric\n3 3 1\n2 1\n",
    "out.e": "% sym unweighted\n% 99 7 7\n1 2\n3 3\n",
    "f.graph": "3 1 1\n2 5\n1 5\n\n",
    "g.gexf": '<gexf><graph><nodes><node id="a"/><node id="b"/><node id="c"/></nodes>'
    '<edges><edge source="a" target="b"/></edges></graph></gexf>',
}


def read(folder, name, text, **options):
    (folder / name).write_text(text)
    return gf.read(folder / name, **options)


@pytest.mark.parametrize("name", AWKWARD)
def test_files_that_trip_other_readers(tmp_path, name):
    graph = read(tmp_path, name, AWKWARD[name])
    assert (graph.n_nodes, graph.n_edges) == (3, 1)


@pytest.mark.parametrize("name", AWKWARD)
@given(st.integers(0, 200), st.integers(0, 5), st.text('[]<>"%*1 9-x\n', max_size=3))
def test_a_damaged_file_is_a_simple_graph_or_an_input_error(tmp_path_factory, name, at, cut, extra):
    text, at = AWKWARD[name], at % len(AWKWARD[name])
    with contextlib.suppress(gf.InputError):
        graph = read(tmp_path_factory.mktemp("any"), name, text[:at] + extra + text[at + cut :])
        assert gf.Graph.from_edges(graph.edges, graph.n_nodes, graph.directed).n_edges == graph.n_edges


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.net", "*Vertices 1000000000000\n", "1,000,000,000,000 vertices"),
        ("a.net", "*Vertices 2\n*Edges\n1 3\n", "line 3: vertex 3 is outside"),
        ("a.mtx", "%%MatrixMarket matrix coordinate pattern general\n3 3 2\n1 2\n", "promises 2 entries"),
        ("a.graphml", '<!DOCTYPE g [<!ENTITY a "b">]><graphml/>', "entities"),
        ("a.graphml", "<a>" * 300, "nested"),
        ("a.gml", "a [ " * 300, "nested"),
    ],
)
def test_limits_and_faults(tmp_path, name, text, message):
    with pytest.raises(gf.InputError, match=message):
        read(tmp_path, name, text)


@pytest.mark.filterwarnings("ignore::graphforge.GraphforgeWarning")
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    ("ending", "count_edges"),
    [
        ("graphml", lambda path: igraph.read(path).ecount()),
        ("gml", lambda path: igraph.read(path).ecount()),
        ("net", lambda path: igraph.read(path).ecount()),
        ("net", lambda path: nx.read_pajek(path).size()),
        ("gexf", lambda path: nx.read_gexf(path).size()),
        ("mtx", lambda path: gf.as_graph(scipy.io.mmread(path)).n_edges),
        ("parquet", lambda path: gf.as_graph(gf.read(path).to_arrow()[0]).n_edges),
    ],
)
def test_other_tools_open_what_we_write(toy, tmp_path, ending, count_edges, directed):
    real = toy(directed).with_labels({"k": ['<a & "b">', "é"] * 60})
    gf.write(real, path := str(tmp_path / f"g.{ending}"))
    back = gf.read(path)
    assert (count_edges(path), back.n_nodes, back.directed) == (real.n_edges, 120, directed)
    assert (back.to_scipy(next(iter(back.weights))) != real.to_scipy("calls")).nnz == 0
    assert ending in ("net", "mtx") or back.labels["k"].tolist() == real.labels["k"].tolist()


def test_a_format_says_what_it_leaves_out(toy, tmp_path):
    with pytest.warns(gf.GraphforgeWarning, match="leaves out team, senior, minutes"):
        gf.write(toy(), tmp_path / "g.mtx")


def test_konect_sides_and_labels(tmp_path):
    (tmp_path / "ent.x.person.job").write_text("cook\ncook\npilot\n")
    graph = read(tmp_path, "out.x", "% bip unweighted\n1 1\n2 1\n3 2\n", labels=["side", "person.job"])
    assert sorted(zip(*graph.labels.values(), strict=True)) == [
        (1, "cook"),
        (1, "cook"),
        (1, "pilot"),
        (2, ""),
        (2, ""),
    ]


def test_a_workbook_with_binned_ages(tmp_path):
    book = openpyxl.Workbook()
    for sheet, rows in ((book.active, [["Mail"], ["From", "To"], [1, 2]]), (book.create_sheet(), [["id", "age"]])):
        for row in rows + [[v, 20 + v] for v in range(1, 31)] * (len(rows) == 1):
            sheet.append(row)
    book.save(tmp_path / "g.xlsx")
    assert set(gf.read(tmp_path / "g.xlsx", bins=["age=2"]).labels["age"]) == {"21 to 35", "36 to 50"}
    with pytest.raises(gf.InputError, match=r"bins=\['age'\]"):
        gf.read(tmp_path / "g.xlsx", labels=["age"])


def test_standard_input_and_an_archive_too_large_to_unpack(tmp_path, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"1 2\n2 3\n")))
    assert gf.read("-").n_edges == 2
    with zipfile.ZipFile(tmp_path / "g.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("g.csv", "1,2\n" * 10**5)
    monkeypatch.setattr("graphforge.runtime.limits.memory_limit", lambda: 10**6)
    with pytest.raises(gf.InputError, match="unpacking"):
        gf.read(tmp_path / "g.zip")


def test_files_from_real_tools(data):
    with (data / "formats" / "index.tsv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file, delimiter="\t"):
            graph = skeleton(gf.read(data / "formats" / row["file"]))
            assert (graph.n_nodes, graph.n_edges) == (int(row["vertices"]), int(row["undirected_simple_edges"])), row


@pytest.mark.parametrize("ending", ["graphml", "gexf"])
def test_xml_saved_again_as_utf16_still_reads(tmp_path, ending):
    gf.write(gf.Graph.from_edges([(0, 1)], labels={"club": ["Zoë", "Zoë"]}), path := tmp_path / f"g.{ending}")
    path.write_text(path.read_text(encoding="utf-8"), encoding="utf-16")
    assert gf.read(path).labels["club"].tolist() == ["Zoë", "Zoë"]


@pytest.mark.parametrize("ending", ["graphml", "gexf", "gml", "net", "mtx", "graph", "konect"])
def test_an_empty_file_is_no_graph(tmp_path, ending):
    (path := tmp_path / f"g.{ending}").touch()
    with pytest.raises(gf.InputError, match=path.name):
        gf.read(path)
