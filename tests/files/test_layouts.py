"""A table is read as the graph that it holds, or refused; never as another graph."""

import itertools
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import graphforge as gf

PATH = "a-b b-c c-d"


def read(folder, text, name="g.txt", **options):
    (folder / name).write_text(text.replace("/", "\n") + "\n", encoding="utf-8")
    return gf.read(folder / name, **options)


def spelt(graph):
    """Spell a graph as ``a-b:2 b>c``, followed by its isolated vertices."""
    pairs = [pair if graph.directed else sorted(pair) for pair in graph.names[graph.edges].astype(str).tolist()]
    weights = ["".join(f":{w[i]:g}" for w in graph.weights.values()) for i in range(graph.n_edges)]
    edges = sorted("->"[graph.directed].join(pair) + weight for pair, weight in zip(pairs, weights, strict=True))
    return " ".join([*edges, *sorted(map(str, graph.names[graph.degrees() == 0]))])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("text", "graph"),
    [
        # R
        ('"from" "to" "weight"/"1" "a" "b" 2/"2" "b" "c" 5', "a-b:2 b-c:5"),
        ("from to/1 a b/2 b c/3 c d", PATH),
        ('"","V1","V2"/"1","a","b"/"2","b","c"/"3","c","d"', PATH),
        ('"V1" "V2" "V3"/"1" 1 2 7/"2" 2 3 8', "1-2:7 2-3:8"),
        ('"Ann Lee" "Bo" "Cy"/"Ann Lee" 0 1 0/"Bo" 1 0 1/"Cy" 0 1 0', "Ann Lee-Bo Bo-Cy"),
        ('"","Ann.Lee","X7"/"Ann Lee",0,2/"7",0,0', "7-Ann Lee:2"),
        ('"","V1","V2","V3"/"1",0,1,0/"2",1,0,NA/"3",0,0,0', "1-2 3"),
        ('"";"from";"to";"w"/"1";"a";"b";1,5/"2";"b";"c";2', "a-b:1.5 b-c:2"),
        ('"Var1","Var2","Freq"/"a","a",0/"b","a",2/"a","b",2/"b","b",0', "a-b:2"),
        ("from,to/1e+05,2/2,100000/3,2", "100000>2 2>100000 3>2"),
        ("X,from,to/1,a,b/2,b,c/3,c,d", PATH),
        ('"V1" "V2"/"1" 1 2/"2" 2 3', "1-2 2-3"),
        ("i,j,tie/a,a,NA/a,b,1/a,c,0/b,c,NA", "a-b c"),
        # pandas and numpy
        (",0,1/0,a,b/1,b,c/2,c,d", PATH),
        (",0,1,2/0,5,6,2/1,6,7,3/2,7,8,4", "5-6:2 6-7:3 7-8:4"),
        ("0,1/a,b/b,c/c,d", PATH),
        (",boss,worker/3,a,b/7,b,c/9,c,d", PATH),
        ("source,b,c,d/a,1,0,0/b,0,1,0/c,0,0,1", PATH),
        ("source,a,b,c,All/a,0,2,0,2/b,2,0,1,3/c,0,1,0,1/All,2,3,1,6", "a-b:2 b-c:1"),
        (",a,b,c/a,False,True,False/b,True,False,False/c,False,False,False", "a-b c"),
        ("a,b,c/0,1,0/1,0,1/0,1,0", "a-b b-c"),
        ("1.000000000000000000e+00 2.000000000000000000e+00/2.000000000000000000e+00 3.0", "1-2 2-3"),
        ("0.0 0.5 0.0/0.5 0.0 2.0/0.0 2.0 0.0", "0-1:0.5 1-2:2"),
        (",c,a,b/a,0,0,1/b,1,0,0/c,0,0,0", "a-b b-c"),
        # Spreadsheets
        ("Who likes whom,,,/,a,b,c/a,,x,/b,x,,x/c,,x,", "a-b b-c"),
        (",a,b,c/a,-,,/b,3,-,/c,0,4,-", "a-b:3 b-c:4"),
        ("id,1,2,3/1,0,1,0/2,1,0,1/3,0,1,0", "1-2 2-3"),
        ("name,chess,golf/ann,1,0/bo,1,1", "ann-chess bo-chess bo-golf"),
        ("plant,bee,fly,ant,moth/a,0,0,2,0/b,0,0,0,5/c,3,4,0,0", "a-ant:2 b-moth:5 bee-c:3 c-fly:4"),
        ("sep=;/from;to;sum/a;b;1.234,5/b;c;2", "a-b:1234.5 b-c:2"),
        ("from,to,n/a,b,2/b,c,3/Total,,5", "a-b:2 b-c:3"),
        ("from,to,n/a,b,2/b,c,3/,,5", "a-b:2 b-c:3"),
        ("from,to,/a,b,/b,c,/c,d,", PATH),
        ("Report,2024/from,to/a,b/b,c/c,d", PATH),
        # networkx, Gephi and SNAP
        ("a b {}/b c {}/c d {}", PATH),
        ("a b {'weight': np.float64(0.5), 'kind': 'x, y'}/b c {}", "a-b:0.5 b-c:1"),
        ("a b,c,{'weight': 2}", "a b-c:2"),
        ("(0, 0) (0, 1) {}", "(0, 0)-(0, 1)"),
        ("#written by networkx/# GMT/# /a b c d/b c/c/d/e", "a-b a-c a-d b-c e"),
        ("Source,Target,Type,Id,Label,timeset,Weight/a,b,Directed,0,,,2/b,c,Directed,1,,,3", "a>b:2 b>c:3"),
        (";a;b;c/a;0;1.0;0/b;0;0;1.0/c;1.0;0;0", "a>b b>c c>a"),
        ("# Nodes: 3 Edges: 2/# SRC DST UNIXTS/1\t2\t5/2\t3\t9", "1-2:5 2-3:9"),
        ("# a small graph/1 2 5/# the end/2 3 9 # or so", "1-2:5 2-3:9"),
        ("#red #blue/#blue green", "#blue-#red #blue-green"),
        # Counts, times, row numbers and triples
        ("5 3/0 1/1 2/2 4", "0-1 1-2 2-4 3"),
        ("4/1 2/2 3", "1-2 2-3 4"),
        ("4 2/1 2 7/2 3 8", "1-2:7 2-3:8 4"),
        ("3 3 2/1 2/2 3", "1-2 2-3"),
        ("3/0 1 0/1 0 1/0 1 0", "0-1 1-2"),
        ("2020-01-01,a,b/2020-01-01,b,c/2020-01-02,c,d", PATH),
        ("2020-01-01 10:00 a b/2020-01-01 10:05 b c/2020-01-01 10:09 c d", PATH),
        ("from,to,link/a,b,1/b,c,2/c,d,3", PATH),
        ("1 a b 5/2 b c 6", "a-b:5 b-c:6"),
        ("a knows b/b knows c/c likes d", PATH),
        ("h,relation,t/a,knows,b/b,knows,c/c,likes,d", PATH),
        ("ego,alter,wave id/a,b,1/b,c,1/c,d,2", PATH),
        ("gene_a,gene_b,edgeId,zip/a,b,7,02139/b,c,9,10001/c,d,4,10001", PATH),
        ("i,j,tie/a,b,1/a,c,0/b,c,0", "a-b c"),
        ("from,to,tie,km/a,b,1,5/a,c,0,6/a,d,0,7/b,c,1,8/b,d,0,9/c,d,0,3", "a-b:5 b-c:8 d"),
        # Ordinary edge lists that resemble something else
        ("0 1/1 0", "0-1"),
        ("1 2 3/2 3 1/3 1 2", "1-2:3 1-3:2 2-3:1"),
        ("0 1 2/1 2 3/2 3 4", "0-1:2 1-2:3 2-3:4"),
        ("0 1 1/1 2 1/2 0 1", "0-1:1 0-2:1 1-2:1"),
        ("0 1 2/1 2 1/2 3 1/3 0 2", "0-1:2 0-3:2 1-2:1 2-3:1"),
        ("a b 0/b c 1/c d 2", "a-b:0 b-c:1 c-d:2"),
        ("a b red/b c red/c d blue", PATH),
        ("u v/v w", "u-v v-w"),
        ("v1 v2/v3 v4", "v1-v2 v3-v4"),
        ("from,to/1.10,1.1/007,7", "007-7 1.1-1.10"),
        ("from,to/Total,a/b,Total", "Total-a Total-b"),
    ],
)
def test_tables_as_people_have_them(tmp_path, text, graph):
    assert spelt(read(tmp_path, text)) == graph


@pytest.mark.parametrize(
    ("text", "advice", "options", "graph"),
    [
        ("1 0 1/0 1 1/0 0 1/1 0 0", "layout='matrix'", {"layout": "matrix"}, None),
        ("0 2 3/1 0 3/4 2 0", "layout='edges'", {"layout": "edges"}, "0-1:3 0-2:3 2-4:0"),
        ("1 2 3 4/2 1 3 4/3 1 2 4/4 1 2 3", "'adjacency'", {"layout": "adjacency"}, "1-2 1-3 1-4 2-3 2-4 3-4"),
        ("id,p1,p2/1,2,NA/2,3,NA/3,NA,NA", "'adjacency'", {"layout": "adjacency"}, "1-2 2-3"),
        ("1 2 5/2 3/3 4 1", "line 2: expected 3 cells", {"layout": "adjacency"}, "1-2 1-3 1-5 2-3 3-4"),
        ("4 4/1 2/2 3/3 4/1 4", "first line", {"layout": "edges"}, "1-2 1-4 2-3 3-4"),
        ("a treats x/b treats y", "target='column3'", {"source": "column1", "target": "column3"}, "a-x b-y"),
        ("s,2,3/1,1,0/2,0,1/5,1,1", "bipartite=True", {"layout": "matrix"}, "1-2 2-3 2-5 3-5"),
    ],
)
def test_doubt_stops_the_reading_and_names_what_settles_it(tmp_path, text, advice, options, graph):
    with pytest.raises(gf.InputError, match=advice):
        read(tmp_path, text)
    settled = read(tmp_path, text, **options)
    assert spelt(settled) == graph if graph else (settled.n_nodes, settled.n_edges) == (7, 6)


@pytest.mark.parametrize(
    "text", ["0,1,2,3,4/1,2,3,4,0", "a,b,c,d,e/b,c,d,e,a", ",0,1,2/source,0,1,2/target,1,2,0", "from,1,2/to,2,3"]
)
def test_an_edge_list_on_its_side_is_refused(tmp_path, text):
    with pytest.raises(gf.InputError, match="transpose it"):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "said", "graph"),
    [
        ("user_id,movie_id/1,2/2,3", "bipartite=True", "1-2 2-3"),
        ("from,to,w/a,b,1/b,c,?/c,d,3", r"line 3: the weight 'w' is '\?'.*not used", PATH),
        ("from,to,w/a,b,1.200/b,c,950", "thousands", "a-b:1.2 b-c:950"),
        ("3 2/2 1/1 0", "first line", "0-1 1-2 2-3"),
        ("boss,worker/ann,bo", "first row", "ann-bo"),
    ],
)
def test_a_reading_that_may_be_wrong_gets_a_warning(tmp_path, text, said, graph):
    with pytest.warns(gf.GraphforgeWarning, match=said):
        assert spelt(read(tmp_path, text)) == graph


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("1 2/#2 3/3 4", "line 2: skipped 1 comment"),
        ("from,to,n/a,b,2/b,c,3/Total,,5", "line 4: skipped a row of totals"),
    ],
)
def test_what_is_skipped_or_suspect_gets_a_note(tmp_path, capsys, text, said):
    read(tmp_path, text)
    assert said in capsys.readouterr().err


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("header", ["user_id,friend_id", "payer,payee", "author1,author2", "citing_paper,cited_paper"])
def test_two_roles_of_one_thing_are_no_cause_for_a_warning(tmp_path, header):
    assert spelt(read(tmp_path, f"{header}/1,2/2,3")) == "1-2 2-3"


@pytest.mark.filterwarnings("ignore::graphforge.GraphforgeWarning")
@pytest.mark.parametrize("ending", ["csv", "parquet", "json"])
def test_our_own_complete_graph_keeps_its_edges_of_weight_zero(tmp_path, ending):
    real = gf.Graph.from_edges(itertools.combinations(range(5), 2), weights={"w": [0, 1] * 5})
    gf.write(real, tmp_path / f"g.{ending}")
    assert gf.read(tmp_path / f"g.{ending}").weights["w"].tolist() == [0, 1] * 5


def test_two_sides_survive_fitting_sampling_and_writing(tmp_path):
    (tmp_path / "users.csv").write_text("user,age\n1,old\n2,old\n3,young\n4,young\n")
    options = {"bipartite": True, "nodes": tmp_path / "users.csv", "labels": ["age"]}
    real = read(tmp_path, "user,film/1,1/1,2/2,1/3,2", **options)
    assert spelt(real) == "film:1-user:1 film:1-user:2 film:2-user:1 film:2-user:3 user:4"
    ages = dict(zip(real.names, real.labels["age"], strict=True))
    assert (ages["user:1"], ages["film:1"], sorted(real.labels["side"])) == ("old", "", [1, 1, 1, 1, 2, 2])
    gf.write(real, tmp_path / "again.csv")
    assert spelt(gf.read(tmp_path / "again.csv", bipartite=True)) == spelt(real)
    with warnings.catch_warnings(action="ignore"):
        gf.write(gf.fit(real, "er+independent", seed=0).sample(1, scale=5), tmp_path / "fake.csv")
    assert set(gf.read(tmp_path / "fake.csv").labels["side"]) == {1, 2}


def edge_rows(matrix, names, directed):
    weighted = matrix.max() > 1
    pairs = np.argwhere(matrix if directed else np.triu(matrix))
    return [[names[u], names[v], *[matrix[u, v]] * int(weighted)] for u, v in pairs]


def named_rows(matrix, names):
    return [[name, *row] for name, row in zip(names, matrix, strict=True)]


def header_for(rows):
    return ["source", "target", "weight"][: len(rows[0])]


# Each takes an adjacency matrix, the vertices' names and the rows of the edge list, and gives a table's rows.
LAYOUTS = {
    "edges": lambda a, names, rows: rows,
    "header": lambda a, names, rows: [header_for(rows), *rows],
    "comment header": lambda a, names, rows: [["#source", *header_for(rows)[1:]], *rows],
    "pandas": lambda a, names, rows: [['""', *header_for(rows)], *([i, *row] for i, row in enumerate(rows))],
    "R": lambda a, names, rows: [
        [f'"{name}"' for name in header_for(rows)],
        *([f'"{i}"', *row] for i, row in enumerate(rows, 1)),
    ],
    "time first": lambda a, names, rows: [[1400000000 + 20 * i, *row] for i, row in enumerate(rows)],
    "triples": lambda a, names, rows: [[u, "knows", *rest] for u, *rest in rows],
    "counts": lambda a, names, rows: [[len(a), len(rows)], *rows],
    "all pairs": lambda a, names, rows: [
        ["from", "to", "tie"],
        *([names[u], names[v], a[u, v]] for u, v in itertools.permutations(range(len(a)), 2)),
    ],
    "bare matrix": lambda a, names, rows: a.tolist(),
    "named matrix": lambda a, names, rows: [['""', *names], *named_rows(a, names)],
    "cornered matrix": lambda a, names, rows: [["id", *names], *named_rows(a, names)],
    "R matrix": lambda a, names, rows: [[f'"{name}"' for name in names], *named_rows(a, names)],
    "column names": lambda a, names, rows: [names, *a.tolist()],
    "row names": lambda a, names, rows: named_rows(a, names),
    "adjacency": lambda a, names, rows: [[names[u], *(names[v] for v in np.flatnonzero(a[u]))] for u in range(len(a))],
}
NAMINGS = [str, lambda v: str(v + 1), lambda v: f"v{v}", lambda v: "abcdefghklmnopqrst"[v]]


@pytest.mark.parametrize("layout", LAYOUTS)
@settings(max_examples=40)
@given(st.integers(0, 2**32))
def test_a_random_graph_reads_back_the_same_or_is_refused(tmp_path_factory, layout, seed):
    rng = np.random.default_rng(seed)
    n, directed = rng.integers(4, 16), rng.random() < 0.5
    top = 1 if layout == "adjacency" else rng.choice([1, 3, 50])
    matrix = (rng.random((n, n)) < rng.uniform(0.15, 0.7)) * rng.integers(1, top + 1, (n, n))
    matrix[[0, 1, 1, 2], [1, 2, 3, 3]] |= 1  # With fewer than four edges, any table is also some edge list.
    matrix = matrix * (1 - np.eye(n, dtype=int)) if directed else np.triu(matrix, 1) + np.triu(matrix, 1).T
    names = list(map(NAMINGS[0 if layout == "bare matrix" else rng.integers(4)], range(n)))
    rows, delimiter = edge_rows(matrix, names, directed), rng.choice(list(",;\t "))
    text = "/".join(delimiter.join(map(str, row)) for row in LAYOUTS[layout](matrix, names, rows))
    try:
        graph = read(tmp_path_factory.mktemp("any"), text, directed=bool(directed))
    except gf.InputError:
        assert layout not in ("edges", "header", "pandas", "R", "named matrix", "bare matrix", "all pairs"), text
        return
    found = graph.to_scipy(next(iter(graph.weights), None)).tocoo()
    edges = {(graph.names[u], graph.names[v]): w for u, v, w in zip(found.row, found.col, found.data, strict=True)}
    assert edges == {(names[u], names[v]): matrix[u, v] for u, v in np.argwhere(matrix)}, text
    assert set(graph.names) <= set(names) or layout == "counts", text
