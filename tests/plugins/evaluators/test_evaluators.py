"""Every statistic against networkx or brute force."""

from collections import Counter
from itertools import combinations, permutations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import entropy, ks_2samp
from scipy.stats.contingency import association, crosstab

import graphforge as gf
from graphforge_evaluators import shared
from graphforge_evaluators.joint import Cloud

EVERY = "+".join(gf.plugins("evaluator"))


def found(graph, evaluator):
    return {name: getattr(s, "values", s.value) for name, s in gf.measure(graph, evaluator).items()}


def random_graph(n_nodes, density, directed):
    full, rng = nx.gnp_random_graph(n_nodes, density, 1, directed), np.random.default_rng(0)
    nx.set_edge_attributes(full, {edge: rng.uniform(1, 9) for edge in full.edges}, "w")
    labels = {"k": np.arange(n_nodes) % 3, "j": np.arange(n_nodes) // 2 % 2}
    for name, column in labels.items():
        nx.set_node_attributes(full, dict(enumerate(column.tolist())), name)
    weights = {"w": [w for _, _, w in full.edges(data="w")]}
    return full, gf.Graph.from_edges(list(full.edges), n_nodes, directed, labels, weights)


def structural(plain):
    n, degrees = len(plain), np.array([d for _, d in plain.degree()])
    lengths = {u: [d for d in row.values() if d] for u, row in nx.shortest_path_length(plain)}
    matrix = nx.to_numpy_array(plain, weight=None)
    wanted = {
        "vertices": n,
        "clustering": list(nx.clustering(plain).values()),
        "transitivity": nx.transitivity(plain),
        "cores": [nx.core_number(plain)[vertex] for vertex in plain],
        "giant": max(map(len, nx.connected_components(plain))) / n,
        "diameter": max(max(row, default=0) for row in lengths.values()),
        "ks3d": np.mean([np.mean(row or [0]) for row in lengths.values()]),
        "betweenness": np.array(list(nx.betweenness_centrality(plain, normalized=False).values())) * 2 / n**2,
        "squares": sum(len(cycle) == 4 for cycle in nx.simple_cycles(plain, 4)),
        "triangles": sum(nx.triangles(plain).values()) / 3,
        "4-tours": np.linalg.matrix_power(matrix, 4).trace(),
    }
    for size, name in enumerate(("wedges", "claws", "crosses"), 2):
        wanted[name] = sum(1 for vertex in plain for _ in combinations(plain[vertex], size))
    if np.ptp(busy := degrees[degrees > 0] if degrees.any() else degrees):
        values, vectors = np.linalg.eigh(matrix)
        wanted |= {
            "assortativity": nx.degree_assortativity_coefficient(plain),
            "eigenvalues": values[::-1][:25],
            "network-values": np.sort(np.abs(vectors[:, -1]))[::-1],
            "Gini": np.abs(degrees[:, None] - degrees).mean() / 2 / degrees.mean(),
            "edge entropy": entropy(degrees, base=n),
            "power-law exponent": 1 + 1 / np.log(busy / busy.min()).mean(),
        }
    return wanted, Counter(length for row in lengths.values() for length in row)


def weighted(full):
    matrix, directed = nx.to_numpy_array(full, weight="w"), full.is_directed()
    wanted = {"weight: w": [w for _, _, w in full.edges(data="w")], "degree": [d for _, d in full.degree()]}
    wanted["weighted clustering: w"] = [matrix.max() * c for c in nx.clustering(full, weight="w").values()]
    for side, view in {"in-": full.in_degree, "out-": full.out_degree}.items() if directed else [("", full.degree)]:
        wanted |= {f"{side}strength: w": [s for _, s in view(weight="w")], f"{side}degree": [d for _, d in view()]}
    patterns = {"cycle": "uv vz zu", "middleman": "uv zv zu", "in": "vu vz zu", "out": "uv vz uz"}
    for kind, pattern in patterns.items() if directed else [("cycle", patterns["cycle"])]:
        sums, products = np.zeros((2, len(full)))
        for triple in permutations(full, 3):
            at = dict(zip("uvz", triple, strict=True))
            if all(sides := [matrix[at[a], at[b]] for a, b in pattern.split()]):
                sums[triple[0]] += sum(sides) / (1 if directed else 2)
                products[triple[0]] += np.cbrt(np.prod(sides))
        wanted[f"{kind} triads: w"] = sums
        if kind in ("in", "out"):
            degrees = np.array(wanted[f"{kind}-degree"])
            wanted[f"weighted {kind}-clustering: w"] = products / (degrees * (degrees - 1)).clip(min=1)
    if full.edges:
        vectors, values, _ = np.linalg.svd(matrix)
        costs = nx.Graph([(u, v, {"c": 1 / max(matrix[u, v], matrix[v, u])}) for u, v in full.edges])
        wanted["diameter: 1/w"] = max(max(row.values()) for _, row in nx.shortest_path_length(costs, weight="c"))
        wanted["singular values: w"] = values[:25]
        if values[0] - values[1] > 1e-6:
            wanted["singular vector: w"] = np.abs(vectors[:, 0])
    return wanted


def labelled(full):
    arcs = [*full.edges, *((v, u) for u, v in full.edges)]
    table = crosstab([full.nodes[u]["k"] for u, _ in arcs], [full.nodes[v]["j"] for _, v in arcs]).count
    wanted = {
        "label correlation: k": nx.attribute_assortativity_coefficient(full, "k"),
        "label mixing: k": nx.attribute_mixing_matrix(full, "k").trace(),
        "label association: k, j": association(table, "cramer"),
    }
    return wanted | ({"reciprocity": nx.reciprocity(full)} if full.is_directed() else {})


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(("n_nodes", "density"), [(1, 0), (6, 0), (6, 1), (30, 0.04), (30, 0.3)])
def test_statistics_agree_with_networkx_and_brute_force(n_nodes, density, directed):
    full, graph = random_graph(n_nodes, density, directed)
    ours, (wanted, hops) = found(graph, EVERY), structural(nx.Graph(full.to_undirected()))
    wanted |= weighted(full) | (labelled(full) if density else {})
    for name, value in wanted.items():
        assert ours[name] == pytest.approx(value, abs=1e-7), name
    statistic = gf.measure(graph, "hops")["hops"]
    assert dict(zip(statistic.values, statistic.counts, strict=True)) == hops


def test_modularity_finds_planted_communities():
    graph = nx.ring_of_cliques(6, 7)
    wanted = nx.community.modularity(graph, np.arange(42).reshape(6, 7).tolist())
    assert found(graph, "modularity")["modularity"] == pytest.approx(wanted)


@pytest.mark.parametrize("n_nodes", [0, 1, 700])
def test_a_graph_without_edges_matches_itself(n_nodes):
    empty = random_graph(n_nodes, 0, True)[1]
    facts = gf.compare(empty, empty, ["all"]).to_dict()
    assert (facts["score"], facts["left_out"]) == (0, {})


def test_estimates_are_marked_and_near_the_truth(monkeypatch):
    graph = gf.as_graph(nx.disjoint_union(nx.powerlaw_cluster_graph(1200, 2, 0.3, 0), nx.path_graph(9)))
    exact = gf.measure(graph, "hops+ks3d")
    monkeypatch.setattr(shared, "_SEARCH_WORK", 0)
    rough = gf.measure(gf.Graph(graph.n_nodes, graph.edges), "hops+ks3d+eigenvalues+betweenness")
    assert [s.estimate for s in exact.values()] == [False] * 2
    assert [s.estimate for s in rough.values()] == [True] * 4
    assert rough["hops"].distance(exact["hops"]) < 0.03
    assert rough["ks3d"].points == pytest.approx(exact["ks3d"].points, rel=0.05)
    assert rough["eigenvalues"].values == pytest.approx(np.linalg.eigvalsh(graph.to_scipy().toarray())[:-26:-1], 1e-3)


CLOUDS = st.lists(st.tuples(*[st.integers(0, 4)] * 3), min_size=1, max_size=40).map(np.array)


@given(CLOUDS, CLOUDS)
def test_ks3d_equals_the_quadratic_algorithm(a, b):
    wanted = max(abs((a <= p).all(axis=1).mean() - (b <= p).all(axis=1).mean()) for p in [*a, *b])
    assert Cloud(a).distance(Cloud(b)) == pytest.approx(wanted)


def test_ks3d_handles_more_points_than_a_quadratic_method_could():
    points = np.random.default_rng(0).random((200_000, 3))
    shifted = points + np.array([0.1, 0, 0])
    assert Cloud(points).distance(Cloud(shifted)) == pytest.approx(0.1, abs=0.005)


def test_distances_by_hand():
    a, b = np.random.default_rng(0).poisson([[3], [4]], (2, 200))
    assert gf.Distribution(a).distance(gf.Distribution(b)) == pytest.approx(ks_2samp(a, b).statistic)
    # The CCDFs at 1, 2 and 8 are (1, 1/2, 1/4) and (1, 1, 1/2); at 9 the first is 0, so 9 is passed over.
    logs = gf.Distribution([1, 1, 2, 8]).details(gf.Distribution([2, 2, 8, 9]))
    assert logs == pytest.approx({"log_ks": np.log(2), "log_l2": np.log(2)})
    assert gf.Series(np.array([5, 4])).details(gf.Series(np.array([2]))) == {"largest_gap": 4, "euclidean": 5}
    real, fake = nx.lollipop_graph(3, 1), nx.path_graph(4)
    cores = gf.compare(real, [fake, real], ["cores"]).to_dict()["statistics"]["cores"]
    p, q = np.array([0.25, 0.75]), np.array([1, 0])
    assert cores["skew_divergence"] == pytest.approx(entropy(0.99 * p + 0.01 * q, 0.99 * q + 0.01 * p) / 2)


@pytest.mark.parametrize("directed", [False, True])
def test_a_renumbered_copy_scores_zero_and_is_flagged(toy, directed):
    real, order = toy(directed), np.random.default_rng(0).permutation(120)
    labels = {name: column[np.argsort(order)] for name, column in real.labels.items()}
    copy = gf.Graph.from_edges(order[real.edges], 120, directed, labels, real.weights)
    facts = gf.compare(real, copy, ["all"]).to_dict()
    experiments = ["epidemics", "robustness", "link-prediction", "label-propagation", "community-detection"]
    random = {name for evaluator in ["modularity", *experiments] for name in gf.measure(real, evaluator)}
    assert all(row["distance"] <= (0.1 if name in random else 1e-9) for name, row in facts["statistics"].items())
    assert (facts["copied"], facts["is_copy"]) == (1, True)
    other = gf.compare(real, gf.fit(real, "er", seed=0).sample(1), ["ks3d"])
    assert other.copied < 0.1 < other.score


@pytest.mark.parametrize("mean_degree", [1, 3, 6])
def test_chance_matches_in_a_large_even_graph_are_not_copying(mean_degree):
    real, other = gf.specify(f"er(mean_degree={mean_degree})", size=50_000).sample_many(2, seed=0)
    renumbered = gf.Graph(real.n_nodes, real.n_nodes - 1 - real.edges)
    assert gf.compare(real, other, ["size"]).copied < 0.1
    assert gf.compare(real, renumbered, ["size"]).copied == 1


def like_parts():
    """Hundreds of nearly equal eigenvalues, which stall Lanczos's method."""
    parts = nx.disjoint_union_all(nx.gnm_random_graph(12, 40, seed) for seed in range(80))
    return nx.compose(parts, nx.gnm_random_graph(len(parts), 200, 1))


@pytest.mark.parametrize(
    "graph",
    [
        like_parts(),
        nx.star_graph(700),
        nx.complete_bipartite_graph(20, 700),
        nx.disjoint_union_all([nx.complete_graph(5)] * 150 + [nx.complete_graph(6)] * 3),
        nx.path_graph(700),
        nx.wheel_graph(900),
    ],
    ids=["like parts", "star", "two modes", "repeats", "path", "wheel"],
)
def test_the_eigenvalues_of_a_large_graph_are_within_half_a_percent(graph):
    exact = np.linalg.eigvalsh(nx.to_numpy_array(graph))[:-26:-1]
    assert gf.measure(graph, "eigenvalues")["eigenvalues"].values == pytest.approx(exact, rel=0.005, abs=0.005)


def test_eigenvalues_that_converge_slowly_are_left_to_lanczos(monkeypatch):
    monkeypatch.setattr("graphforge_evaluators.subspace._MOST_PRODUCTS", 1)
    exact = np.linalg.eigvalsh(nx.to_numpy_array(like_parts()))[:-26:-1]
    assert gf.measure(like_parts(), "eigenvalues")["eigenvalues"].values == pytest.approx(exact, rel=1e-4)
