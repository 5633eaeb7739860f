import pytest

import graphforge as gf


def written(tmp_path, header, rows):
    (path := tmp_path / "table.csv").write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]))
    return path


def test_pandas_numbered_header_above_numbered_vertices_gets_a_warning(tmp_path):
    with pytest.warns(gf.GraphforgeWarning, match="first row, 0,1, is read as an edge"):
        gf.read(written(tmp_path, "0,1", [(100 + i, 100 + (i * 7 + 1) % 30) for i in range(30)]))


def test_two_ids_of_different_things_are_the_ends(tmp_path):
    rows = [(1 + i % 7, 1 + i % 5, 1 + i % 3, 964982703 + i) for i in range(35)]
    graph = gf.read(written(tmp_path, "userId,movieId,rating,timestamp", rows), bipartite=True)
    assert (graph.n_nodes, graph.n_edges, list(graph.weights)) == (12, 35, ["rating"])


def test_a_postcode_is_no_weight(tmp_path):
    rows = [("a", "b", 10115, 3), ("b", "c", 80331, 5), ("c", "d", 20095, 4)]
    assert list(gf.read(written(tmp_path, "source,target,zip,calls", rows)).weights) == ["calls"]
