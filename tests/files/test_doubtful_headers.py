import numpy as np
import pytest

import graphforge as gf
from graphforge.cli import main

pytestmark = pytest.mark.filterwarnings("error::graphforge.GraphforgeWarning")
RING = [(i, (i + 7) % 30) for i in range(30)]


def written(tmp_path, header, rows):
    (path := tmp_path / "table.csv").write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]))
    return path


def pairs(graph):
    return sorted(map(tuple, graph.names[graph.edges].astype(int).tolist()))


@pytest.mark.parametrize("first_id", [0, 1, 100])
@pytest.mark.parametrize("header", ["0,1", "0,1,2"])
def test_pandas_numbered_header_gets_a_warning_that_either_answer_settles(tmp_path, header, first_id):
    edges = [(first_id + u, first_id + v) for u, v in RING]
    path = written(tmp_path, header, [(*edge, 0.5)[: len(header.split(","))] for edge in edges])
    with pytest.warns(
        gf.GraphforgeWarning, match=f"first row, {header}, is read as an edge.*header=True.*header=False"
    ):
        assert pairs(gf.read(path)) == sorted([(0, 1), *edges])
    assert pairs(gf.read(path, header=True)) == edges
    assert pairs(gf.read(path, header=False)) == sorted([(0, 1), *edges])


@pytest.mark.parametrize(("flag", "count"), [("--header", 30), ("--no-header", 31)])
def test_the_flags_settle_it_too(tmp_path, capsys, flag, count):
    assert main(["info", str(written(tmp_path, "0,1", RING)), flag, "--json"]) == 0
    out, said = capsys.readouterr()
    assert f'"edges": {count},' in out
    assert "first row" not in said


def test_a_list_with_spaces_is_doubted_only_if_its_first_edge_is_out_of_place(tmp_path):
    def read(edges):
        (path := tmp_path / "g.txt").write_text("".join(f"{u} {v}\n" for u, v in [(0, 1), *edges]))
        return gf.read(path)

    assert read(RING).n_edges == 31
    for edges in (RING[5:] + RING[:5], [*RING, (0, 1)], [(u + 1, v + 1) for u, v in RING]):
        with pytest.warns(gf.GraphforgeWarning, match="first row, 0,1, is read as an edge"):
            read(edges)


def test_an_array_has_no_header_to_doubt():
    assert pairs(gf.read(np.array([(0, 1), (2, 3), (4, 5)]))) == [(0, 1), (2, 3), (4, 5)]


@pytest.mark.parametrize("first", ["from,to", "Paris,Rome", "u,v"])
def test_any_words_are_what_the_user_says(tmp_path, first):
    path = written(tmp_path, first, [("Oslo", "Bern"), ("Bern", "u")])
    assert gf.read(path, header=True).n_edges == 2
    graph = gf.read(path, header=False)
    assert (graph.n_edges, ",".join(graph.names[graph.edges[0]])) == (3, first)


def test_a_matrix_and_an_adjacency_list_follow_the_user_too(tmp_path):
    path = written(tmp_path, "0,1,2,3", [(0, 1, 0, 0), (1, 0, 1, 0), (0, 1, 0, 1), (0, 0, 1, 0)])
    assert pairs(gf.read(path, layout="matrix", header=True)) == [(0, 1), (1, 2), (2, 3)]
    assert gf.read(path, layout="matrix", header=False).n_nodes == 5 + 4
    path = written(tmp_path, "ann,bo", [(1, 2, 3), (2, 3)])
    assert gf.read(path, layout="adjacency", header=True).n_edges == 3
    assert gf.read(path, layout="adjacency", header=False).n_edges == 4


def test_pandas_row_number_is_no_answer(tmp_path):
    with pytest.raises(gf.InputError, match="header must be True, False or None; got 0"):
        gf.read(written(tmp_path, "0,1", RING), header=0)


@pytest.mark.parametrize(
    ("name", "value", "nature"),
    [
        ("amount", lambda i: 5 + i * 37 % 90, "no vertices"),
        ("entry", lambda i: i, "row numbers"),
        ("sent", lambda i: 1_700_000_000 + i, "times"),
    ],
)
def test_a_column_ahead_of_the_ends_is_called_what_it_is(tmp_path, capsys, name, value, nature):
    gf.read(written(tmp_path, f"{name},buyer,seller", [(value(u), f"p{u}", f"p{v}") for u, v in RING]))
    assert f"{name} seems to hold {nature}, so the ends are buyer and seller" in capsys.readouterr().err


def test_an_amount_is_not_suggested_as_an_end_and_naming_it_leaves_the_ends(tmp_path):
    path = written(tmp_path, "amount,who,whom", [(0.5 + u * 37 % 90, u, v) for u, v in RING])
    with pytest.raises(gf.InputError, match="such as source='who', target='whom'"):
        gf.read(path)
    assert pairs(gf.read(path, weights=["amount"])) == RING


def with_people(tmp_path, *last_rows):
    rows = ["id,score", "ann,0.5", "bo,", "cy,2.25", *last_rows]
    (tmp_path / "table.nodes.csv").write_text("\n".join(rows))
    return gf.read(written(tmp_path, "source,target", [("ann", "bo"), ("bo", "cy")]))


def test_a_row_of_totals_is_no_vertex_if_it_adds_up(tmp_path, capsys):
    assert with_people(tmp_path, "Total,2.75").names.tolist() == ["ann", "bo", "cy"]
    assert "line 5: skipped a row of totals" in capsys.readouterr().err
    assert with_people(tmp_path, "Total,9").names.tolist() == ["ann", "bo", "cy", "Total"]
    assert "line 5: 'Total' is read as a vertex" in capsys.readouterr().err


def test_a_vertex_with_no_id_gets_a_warning(tmp_path):
    with pytest.warns(gf.GraphforgeWarning, match="table.nodes.csv, line 5: a vertex has an empty id"):
        with_people(tmp_path, ",points")


def test_two_ids_of_different_things_are_the_ends(tmp_path):
    rows = [(1 + i % 7, 1 + i % 5, 1 + i % 3, 964982703 + i) for i in range(35)]
    graph = gf.read(written(tmp_path, "userId,movieId,rating,timestamp", rows), bipartite=True)
    assert (graph.n_nodes, graph.n_edges, list(graph.weights)) == (12, 35, ["rating"])


def test_a_postcode_is_no_weight(tmp_path):
    rows = [("a", "b", 10115, 3), ("b", "c", 80331, 5), ("c", "d", 20095, 4)]
    assert list(gf.read(written(tmp_path, "source,target,zip,calls", rows)).weights) == ["calls"]


def test_a_row_that_holds_the_columns_named_is_a_header_beyond_doubt(tmp_path, capsys):
    (path := tmp_path / "log.csv").write_text("lender,borrower,sent\na,b,1\nb,c,2\n")
    assert gf.read(path, time="sent").names.tolist() == ["a", "b", "c"]
    assert "as a header" not in capsys.readouterr().err
