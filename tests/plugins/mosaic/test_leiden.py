"""The compiled Leiden algorithm, against planted communities and igraph's."""

import networkx as nx
import numpy as np
import pytest

import graphforge as gf
from graphforge.runtime.parallel import using_threads
from graphforge.toolkit import bare_igraph, components, seeded_globals
from graphforge_mosaic import leiden as module


@pytest.fixture(autouse=True)
def compiled_and_in_parts(monkeypatch):
    monkeypatch.setattr(module, "_LEAST_EDGES", 0)
    monkeypatch.setattr(module, "_ENTRIES_IN_A_PART", 200)


def communities(graph, threads=1):
    with using_threads(threads):
        return module.leiden(graph, graph.degrees() / np.sqrt(2 * graph.n_edges), 2, np.random.default_rng(0))


def test_planted_communities_are_found_and_isolated_vertices_stay_alone():
    planted = nx.planted_partition_graph(8, 40, 0.4, 0.01, seed=1)
    found = communities(gf.Graph.from_edges(list(planted.edges), 323))
    assert len(set(found)) == len(set(zip(found, [*np.arange(320) // 40, 8, 9, 10], strict=True))) == 11


@pytest.mark.parametrize("shape", [nx.powerlaw_cluster_graph(2000, 3, 0.5, 1), nx.grid_2d_graph(40, 40)])
def test_communities_are_connected_as_modular_as_igraph_s_and_the_same_on_any_threads(shape):
    graph = gf.Graph.from_edges(list(nx.convert_node_labels_to_integers(shape).edges))
    found, library = communities(graph), bare_igraph(graph)
    with seeded_globals(np.random.default_rng(0)):
        assert library.modularity(found) > library.community_leiden("modularity").modularity - 0.01
    within = graph.edges[found[graph.edges[:, 0]] == found[graph.edges[:, 1]]]
    assert len(set(components(within, graph.n_nodes)[0])) == len(set(found))
    assert np.array_equal(found, communities(graph, threads=3))
