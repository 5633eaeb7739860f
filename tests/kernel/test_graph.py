import numpy as np
import pytest

import graphforge as gf


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"edges": [(0, 1), (1, 0)]}, r"\(0, 1\) is repeated"),
        ({"edges": [(1, 1)]}, "loop on vertex 1"),
        ({"edges": [(0, 5)], "n_nodes": 3}, "vertex 5"),
        ({"edges": np.array([(0, -1)], np.int32)}, "vertex -1"),
        ({"edges": [(0, 1.5)]}, "whole"),
        ({"edges": [(0, 1)], "weights": {"w": [np.nan]}}, "'w' is nan on edge 0"),
        ({"edges": [(0, 1)], "n_nodes": 2, "labels": {"a": [1]}}, "1 values for 2 vertices"),
    ],
)
def test_faults_are_named(arguments, message):
    with pytest.raises(gf.InputError, match=message):
        gf.Graph.from_edges(**arguments)


def test_a_missing_label_is_a_value_of_its_own():
    graph = gf.Graph.from_edges([(0, 1)], labels={"a": ["x", None, np.nan, 2]})
    assert graph.labels["a"].tolist() == ["x", "", "", "2"]


def test_a_graph_is_frozen_and_owns_its_arrays():
    edges = np.array([(0, 1)], np.int32)
    graph = gf.Graph.from_edges(edges)
    edges[0, 0] = 7
    assert graph.edges.tolist() == [[0, 1]]
    with pytest.raises(ValueError, match="read-only"):
        graph.edges[0, 0] = 1


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("convert", [gf.Graph.to_networkx, gf.Graph.to_igraph])
def test_conversion_goes_both_ways(toy, directed, convert):
    real = toy(directed)
    back = gf.as_graph(convert(real))
    assert (back.n_nodes, back.directed) == (real.n_nodes, directed)
    assert back.labels["team"].tolist() == real.labels["team"].tolist()
    rows = [sorted(zip(g.edges.tolist(), g.weights["calls"].tolist(), strict=True)) for g in (real, back)]
    assert rows[0] == rows[1]


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_a_data_frame_of_edges_is_a_graph(library):
    rows = {"from": ["ann", "bo", "ann"], "to": ["bo", "cy", "bo"], "calls": [1, 2, 4]}
    graph = gf.as_graph(pytest.importorskip(library).DataFrame(rows))
    assert (graph.names[graph.edges].tolist(), graph.weights["calls"].tolist()) == (
        [["ann", "bo"], ["bo", "cy"]],
        [5, 2],
    )
