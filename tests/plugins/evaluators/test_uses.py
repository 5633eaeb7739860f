"""The evaluators of what people do with a graph, against networkx, brute force and cases with a known answer."""

from collections import Counter
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from scipy.stats import spearmanr

import graphforge as gf
from graphforge.toolkit import graphlets, triad_counts, triangle_sides
from graphforge.toolkit.graphs import subgraphs


def values(graph, evaluator):
    return [statistic.value for statistic in gf.measure(graph, evaluator).values()]


def test_graphlets_agree_with_brute_force():
    graph = nx.gnp_random_graph(16, 0.55, seed=0)
    shapes = Counter(tuple(sorted(dict(graph.subgraph(four).degree).values())) for four in combinations(graph, 4))
    wanted = [shapes[degrees] / 16 for degrees in ((2, 2, 2, 2), (2, 2, 3, 3), (3, 3, 3, 3))]
    assert min(wanted) > 0
    assert values(gf.as_graph(graph), "graphlet-counts") == pytest.approx(wanted)


def test_graphlets_are_estimated_where_counting_is_dear(monkeypatch):
    graph = gf.as_graph(nx.powerlaw_cluster_graph(1000, 8, 0.7, seed=0))
    exact = graphlets(graph)
    monkeypatch.setattr(subgraphs, "_GRAPHLET_WORK", 1e6)
    assert graphlets(graph) == pytest.approx(exact, rel=0.1)
    assert (graphlets(graph) != exact).all()


def test_twins_agree_with_brute_force():
    graph = nx.gnp_random_graph(14, 0.25, seed=3)
    graph.add_edges_from([(14, 0), (14, 1), (15, 0), (15, 1), (16, 2), (17, 2), (16, 17), (18, 3), (19, 3)])
    alike = [(u, v) for u, v in combinations(graph, 2) if {*graph[u]} - {v} == {*graph[v]} - {u}]
    wanted = {v for pair in alike for v in pair if graph.degree[v] > 1}
    assert {14, 15, 16, 17} <= wanted
    assert values(gf.as_graph(graph), "twin-vertices") == pytest.approx([len(wanted) / 20])


def test_triads_agree_with_the_census():
    graph = nx.gnp_random_graph(25, 0.4, seed=0, directed=True)
    census, found = nx.triadic_census(graph), triad_counts(gf.as_graph(graph))
    # The triangles that hold each kind of wedge, once for each time that they do.
    within = {"021D": "030T 120D", "021U": "030T 120U", "021C": "030T 030C 030C 030C 120C", "201": "210 300 300 300"}
    within |= {"111D": "120D 120D 120C 210", "111U": "120U 120U 120C 210"}
    assert found == {name: sum(census[one] for one in [name, *within.get(name, "").split()]) for name in found}
    cyclic = census["030C"] / (census["030C"] + census["030T"])
    assert values(gf.as_graph(graph), "directed-triads")[-1] == pytest.approx(cyclic)
    assert triangle_sides(gf.as_graph(graph), most=10) is None


def test_strong_ties_agree_with_brute_force():
    graph = nx.powerlaw_cluster_graph(40, 3, 0.6, seed=0)
    weight = dict(zip(graph.edges, np.random.default_rng(0).integers(-2, 6, graph.number_of_edges()), strict=True))
    nx.set_edge_attributes(graph, weight, "w")
    overlap = [len({*graph[u]} & {*graph[v]}) / (len({*graph[u], *graph[v]}) - 2) for u, v in weight]
    triangles = [corners for corners in nx.enumerate_all_cliques(graph) if len(corners) == 3]
    odd = [sum(graph.edges[pair]["w"] < 0 for pair in combinations(corners, 2)) % 2 for corners in triangles]
    wanted = [spearmanr(list(weight.values()), overlap)[0], np.mean(odd)]
    for form in (graph, graph.to_directed()):
        assert values(gf.as_graph(form), "strong-ties") == pytest.approx(wanted)


def test_an_epidemic_in_a_random_graph_has_its_known_size():
    sizes = gf.measure(gf.as_graph(nx.gnm_random_graph(3000, 9000, seed=0)), "epidemics")["epidemics"].values
    for chance, size in zip((0.64, 0.32), sizes[:2], strict=True):
        assert size == pytest.approx(1 - 0.99 * np.exp(-6 * chance * size), abs=0.01)
    assert sizes[-1] < 0.012


def test_a_star_survives_failure_but_no_attack():
    failure, attack = values(gf.as_graph(nx.star_graph(199)), "robustness")
    assert failure > 0.85
    assert attack == pytest.approx(1 / 200)


def test_links_labels_and_communities_are_found_in_caves_and_not_in_noise():
    caves, noise = nx.connected_caveman_graph(20, 20), nx.gnm_random_graph(400, 3800, seed=0)
    caves, noise = (gf.as_graph(graph).with_labels({"team": np.arange(400) // 100}) for graph in (caves, noise))
    assert values(caves, "link-prediction")[0] > 0.98
    assert values(noise, "link-prediction")[0] == pytest.approx(0.5, abs=0.03)
    assert values(caves, "label-propagation")[0] > 0.95
    assert values(noise, "label-propagation")[0] == pytest.approx(0.25, abs=0.04)
    assert values(caves, "community-detection") == pytest.approx([20, 2 / 380, 1])
    assert values(noise, "community-detection")[2] < 0.3
