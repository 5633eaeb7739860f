import contextlib
import gzip

import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphforge as gf


def read(folder, edges, nodes=None, **options):
    (folder / "g.csv").write_bytes(edges if isinstance(edges, bytes) else edges.encode())
    if nodes:
        (folder / "g.nodes.csv").write_text(nodes)
    return gf.read(folder / "g.csv", **options)


def rows(graph):
    return sorted(zip(*graph.names[graph.edges.T], *graph.weights.values(), strict=True))


@pytest.mark.parametrize(
    "content",
    [
        "source,target,w\né,007,1.5\n007,7,2\n",
        "\ufeffFrom;To;w\r\né;007;1,5\r\n;;\r\n007;7;2\r\n",
        "My export\n\nSource\tTarget\tw\ré\t007\t1.5\r007\t7\t2".encode("utf-16"),
        "w, source, target\n1.5, é, 007\n\n2, 007, 7\n".encode("cp1252"),
        "# a comment\né  007 1.5\n 007 7   2 \n",
    ],
)
def test_the_same_table_however_it_is_saved(tmp_path, content):
    assert rows(read(tmp_path, content)) == [("007", "7", 2), ("é", "007", 1.5)]


@pytest.mark.parametrize("ending", ["csv", "tsv", "xlsx", "graphml"])
def test_write_then_read(tmp_path, ending):
    texts = ['a,"b"', "=1+1", "'=x", "NA", "", "<b>\nc", "-1"] * 3
    real = gf.Graph.from_edges([(0, 1), (1, 0), (2, 1)], 21, True, {"k": texts}, {"w": [1, 2, 2**60 + 1]})
    gf.write(real, tmp_path / f"g.{ending}")
    back = gf.read(tmp_path / f"g.{ending}")
    assert (back.n_nodes, back.directed, back.edges.tolist()) == (21, True, real.edges.tolist())
    assert (back.labels["k"].tolist(), back.weights["w"].tolist()) == (texts, [1, 2, 2**60 + 1])


def test_formulas_are_guarded(tmp_path):
    gf.write(gf.Graph.from_edges([(0, 1)], labels={"k": ["=1+1", "b"]}), tmp_path / "g.csv")
    assert (tmp_path / "g.nodes.csv").read_text() == "id,k\n0,'=1+1\n1,b\n"


def test_an_event_log_is_counted_and_every_change_noted(tmp_path, capsys):
    graph = read(tmp_path, "from,to,time\na,b,1\na,b,2\nb,c,3\nc,c,4\n")
    assert rows(graph) == [("a", "b", 2), ("b", "c", 1)]
    notes = capsys.readouterr().err
    assert all(text in notes for text in ("dropped 1 loop", "merged 1", "assumed undirected", "not used: time"))


@pytest.mark.parametrize(("merge", "weight"), [("sum", 5), ("mean", 2.5), ("max", 4)])
def test_ways_to_merge(tmp_path, merge, weight):
    assert rows(read(tmp_path, "source,target,w\na,b,1\na,b,4\n", merge=merge)) == [("a", "b", weight)]


def test_edges_listed_both_ways_are_not_doubled(tmp_path):
    (tmp_path / "g.txt.gz").write_bytes(gzip.compress(b"1 2 5\n2 1 5\n"))
    assert rows(gf.read(tmp_path / "g.txt.gz")) == [("1", "2", 5)]


def test_vertices_in_only_one_file_are_kept(tmp_path):
    graph = read(tmp_path, "source,target\na,b\n", "id,k\nz,x\na,y\n", labels=["k"])
    assert dict(zip(graph.names, graph.labels["k"], strict=True)) == {"z": "x", "a": "y", "b": ""}


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "is empty"),
        ("source,target,w\na,b,1\n\nb,c,NaN\n", {"weights": ["w"]}, "line 4: the weight 'w' is 'NaN'"),
        ("source,target,w\na,b,1\nb,c,\n", {"weights": ["w"]}, "line 3: the weight 'w' is missing"),
        ("source,target,w\na,b,1\nb,c\n", {}, "line 3: expected 3 cells, found 2"),
        ("source,target\na,b\nb,\n", {}, "line 3: an id is empty"),
        ('source,target\na,"b\nb,c\nc,d\n', {}, "never closed"),
        ("source,target,emails\na,b,1\n", {"weights": ["email"]}, "did you mean 'emails'"),
        ("who,whom,why\n1,2,3\n", {}, "source='who', target='whom' to gf.read"),
    ],
)
def test_faults_name_their_place(tmp_path, content, options, message):
    with pytest.raises(gf.InputError, match=message):
        read(tmp_path, content, **options)


@given(st.text('ab1,;\t "\n\r#.', max_size=30))
def test_any_text_is_a_graph_or_an_input_error(tmp_path_factory, text):
    with contextlib.suppress(gf.InputError):
        graph = read(tmp_path_factory.mktemp("any"), text)
        assert gf.Graph.from_edges(graph.edges, graph.n_nodes, graph.directed).n_edges == graph.n_edges


def test_the_real_graphs_need_no_flags(data):
    for line in (data / "graphs" / "index.tsv").read_text().splitlines()[1:]:
        name, directed, nodes, edges, labels, weights, _ = line.split("\t")
        graph = gf.read(data / "graphs" / f"{name}.csv")
        found = graph.directed, graph.n_nodes, graph.n_edges, ",".join(graph.labels), ",".join(graph.weights)
        assert found == (directed == "yes", int(nodes), int(edges), labels, weights)


@pytest.mark.parametrize("last", ["1", "01", "x"])
def test_numerals_are_numbered_like_any_other_ids(tmp_path, last):
    graph = read(tmp_path, f"source,target\n3,0\n0,2\n2,{last}\n", "id\n2\n3\n")
    assert graph.names.tolist() == ["2", "3", "0", last]
    assert graph.edges.tolist() == [[1, 2], [2, 0], [0, 3]]
