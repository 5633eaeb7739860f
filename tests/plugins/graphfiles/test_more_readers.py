"""DOT, UCINET's DL, graph6 and sparse6, Cytoscape's flat JSON, and :: between cells."""

import json

import networkx as nx
import pytest

import graphforge as gf

pytestmark = pytest.mark.filterwarnings("ignore::graphforge.GraphforgeWarning")


def read(folder, name, text, **options):
    (folder / name).write_text(text, encoding="utf-8")
    return gf.read(folder / name, **options)


def spelt(graph):
    """Spell a graph as ``a-b:2 b>c``, followed by its isolated vertices."""
    pairs = [pair if graph.directed else sorted(pair) for pair in graph.names[graph.edges].astype(str).tolist()]
    weights = ["".join(f":{w[i]:g}" for w in graph.weights.values()) for i in range(graph.n_edges)]
    edges = sorted("->"[graph.directed].join(pair) + weight for pair, weight in zip(pairs, weights, strict=True))
    return " ".join([*edges, *sorted(map(str, graph.names[graph.degrees() == 0]))])


@pytest.mark.parametrize("name", ["g.dot", "g.txt"])
@pytest.mark.parametrize(
    ("text", "graph"),
    [
        ("digraph{a->b->c;d}", "a>b b>c d"),
        ('/* x */ // y\nGraph "my graph"\n{ rankdir=LR; 1--2 [weight=2.5] 2 -- -3 }', "-3-2:1 1-2:2.5"),
        ("digraph { a -> {b c} {d; e} -> subgraph s {f} }", "a>b a>c d>f e>f"),
        ("digraph { edge [weight=3] a -> b; { edge [weight=5] b -> c } c -> d }", "a>b:3 b>c:5 c>d:3"),
        ('digraph { "a \\"x\\"" -> "b" + "c"; "node":p:n -> <<b>d</b>> }', 'a "x">bc node><b>d</b>'),
        ("strict graph { a -- b [weight=2]; b -- a [weight=7]; a -- b }", "a-b:7"),
        ("graph { a -- b [weight=2]; a -- b [weight=7] }", "a-b:9"),
        ('digraph { graph [bb="0,0,5,5"]; node [label="\\N"]; a [width=0.7]; a -> é [penwidth=2][pos="e,1"] }', "a>é"),
    ],
)
def test_dot(tmp_path, name, text, graph):
    found = read(tmp_path, name, text)
    assert (spelt(found), found.features) == (graph, {})


def test_dots_defaults_hold_for_the_vertices_that_follow(tmp_path):
    text = "graph { a; node [team=x]; a -- b; c [team=y]; subgraph { node [team=z]; d; b } e }"
    graph = read(tmp_path, "g.gv", text, labels=["team"])
    assert dict(zip(graph.names, graph.labels["team"], strict=True)) == {
        "a": "",
        "b": "x",
        "c": "y",
        "d": "z",
        "e": "x",
    }


@pytest.mark.parametrize("name", ["g.dl", "g.txt"])
@pytest.mark.parametrize(
    ("text", "graph"),
    [
        ("dl n=3\ndata:\n0 2.5 0\n0 0 1\n0 0 0", "1>2:2.5 2>3:1"),
        (
            'DL\nN=2\nFORMAT = FULLMATRIX DIAGONAL PRESENT\nROW LABELS:\n"a b"\nc\n'
            'COLUMN LABELS:\n"a b"\nc\nDATA:\n0 1 1 0',
            "a b-c",
        ),
        ("dl n=3 labels embedded\ndata:\na b c\nb 0 0 1\na 0 1 0\nc 0 0 0", "a>b b>c"),
        ("dl n = 3, format = lowerhalf, diagonal = absent\nlabels:\na,b,c\ndata:\n2\n0 3", "a-b:2 b-c:3"),
        ("dl n=3 format=uh\ndata:\n0 1 0\n0 1\n0", "1-2 2-3"),
        ("dl nr=2, nc=2\nrow labels:\na b\ncol labels:\nx y\ndata:\n1 0\n1 1", "a-x b-x b-y"),
        ("dl n=4 format=edgelist1\nlabels embedded:\ndata:\nAnn Bo 2\nbo Cy\nCy Ann 0", "Ann-Bo:2 Bo-Cy:1 4"),
        ("dl n=4 format=nodelist1\nlabels:\na b c d\ndata:\n1 2 3\n2 1\n4", "a>b a>c b>a d"),
        ("dl nr=2 nc=2 format=edgelist2\ndata:\n1 1\n2 1", "1-3 2-3 4"),
    ],
)
def test_dl(tmp_path, name, text, graph):
    assert spelt(read(tmp_path, name, text)) == graph


@pytest.mark.parametrize("body", ["data:\n0 1 0 0\n0 0 1 0", "format=el1\ndata:\n1 2\n!\n2 1"])
def test_several_matrices_of_a_dl_file_are_types_of_edge(tmp_path, body):
    graph = read(
        tmp_path, "g.dl", f"dl n=2 nm=2\nmatrix labels:\nlikes,helps\n{body}", edge_labels=["relation"], directed=True
    )
    assert graph.edges.tolist() == [[0, 1], [1, 0]]
    assert graph.to_pandas()[0]["relation"].tolist() == ["likes", "helps"]


@pytest.mark.parametrize("n_nodes", [5, 70])
@pytest.mark.parametrize(("name", "header"), [("g.g6", False), ("g.txt", True)])
@pytest.mark.parametrize("write", [nx.write_graph6, nx.write_sparse6])
def test_graph6_and_sparse6(tmp_path, write, name, header, n_nodes):
    write(real := nx.gnm_random_graph(n_nodes, n_nodes, seed=0), tmp_path / name, header=header)
    graph = gf.read(tmp_path / name)
    assert (graph.n_nodes, graph.directed, sorted(graph.edges.tolist())) == (
        n_nodes,
        False,
        sorted(map(sorted, real.edges)),
    )


@pytest.mark.parametrize("name", ["g.json", "g.cyjs"])
@pytest.mark.parametrize("wrap", [list, lambda elements: {"elements": elements}])
def test_cytoscapes_flat_list(tmp_path, name, wrap):
    elements = [
        {"group": "Edges", "data": {"id": "e", "source": "a", "target": "b", "weight": 2}},
        {"group": "nodes", "data": {"id": "a"}, "position": {"x": 1, "y": 2}},
        *({"data": {"id": id_}} for id_ in "bc"),
    ]
    assert spelt(read(tmp_path, name, json.dumps(wrap(elements)))) == "a-b:2 c"


@pytest.mark.parametrize(
    ("text", "graph"),
    [
        ("1::20::5\n2::20::4\n", "1-20:5 2-20:4"),
        ("from::to\nAnn Lee::Bo, Jr\nCy::Ann Lee\n", "Ann Lee-Bo, Jr Ann Lee-Cy"),
        ("std::map std::pair\nstd::set std::pair\n", "std::map-std::pair std::pair-std::set"),
        ("from,to\nfe80::1,fe80::2\nfe80::2,fe80::3\n", "fe80::1-fe80::2 fe80::2-fe80::3"),
    ],
)
def test_two_colons_part_cells_unless_they_are_inside_names(tmp_path, text, graph):
    assert spelt(read(tmp_path, "g.dat", text)) == graph


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("g.dot", "digraph {\na -> b\nb -- c }", "line 3: the edges of a digraph are written ->"),
        ("g.dot", "graph {\na -- b", "line 2: expected a name, and found 'the end of the file'"),
        ("g.dot", 'graph {\na -- "b }', "line 2: .* never closed"),
        ("g.dot", "graph { a } graph { b }", "a file of its own"),
        ("g.dot", "graph " + "{" * 1000, "nested more than"),
        ("g.dl", "dl n=2\ndata:\n0 1\n1", "ends early"),
        ("g.dl", "dl n=2\ndata:\n0 1\n1 0\n1 1", "line 5: '1' is more than"),
        ("g.dl", "dl n=2 format=el1\ndata:\n1 2\n1 3", "line 4: '3' is no vertex of 1..2"),
        ("g.dl", "dl n=2 format=blockmatrix\ndata:\n", "blockmatrix is not read"),
        ("g.dl", "dl n=999999999999\ndata:\n", "claims"),
        ("g.g6", "DxS\nDxS\n", "2 graphs"),
        ("g.g6", "Dx\n", "does not fit its 5 vertices"),
        ("g.s6", ":~~~~~~~~\n", "claims"),
    ],
)
def test_faults_are_named(tmp_path, name, text, said):
    with pytest.raises(gf.InputError, match=said):
        read(tmp_path, name, text)
