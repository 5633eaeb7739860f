import math

import networkx as nx
import numpy as np
import pytest
from scipy.spatial import Delaunay

import graphforge as gf
from graphforge.cli import main
from graphforge.toolkit import bare_igraph, dyad_degrees, pair_counts, stream
from graphforge_anneal.cooling import edges_of, prepare
from graphforge_anneal.layout import lay_out, random_start
from graphforge_anneal.swaps import sweep
from graphforge_anneal.targets import learn

QUICK = "anneal(effort=0.3)"


def bare(graph):
    graph = nx.convert_node_labels_to_integers(graph)
    return gf.Graph.from_edges(list(graph.edges), len(graph), graph.is_directed())


def clustering(graph):
    return gf.Distribution(np.array(bare_igraph(graph).transitivity_local_undirected(mode="zero")))


def copied_share(real, samples):
    return np.mean([gf.compare(real, sample, ["copying"]).copied for sample in samples])


def mixing_distance(real, fake, name):
    shares = [
        pair_counts(label.codes[graph.edges], len(label.values), graph.directed) / graph.n_edges
        for graph in (real, fake)
        for label in [graph.label_columns[name]]
    ]
    return np.abs(shares[0] - shares[1]).sum() / 2


@pytest.fixture(scope="module")
def clustered():
    return bare(nx.powerlaw_cluster_graph(400, 3, 0.7, seed=0))


def test_targets_agree_with_networkx(clustered):
    targets, oracle = learn(clustered, np.random.default_rng(0)), clustered.to_networkx()
    depths = nx.shortest_path_length(oracle, int(clustered.degrees().argmax()))
    for found, expected in [
        (targets.triangles, nx.triangles(oracle)),
        (targets.core, nx.core_number(oracle)),
        (targets.layer, nx.onion_layers(oracle)),
        (targets.depth, depths),
    ]:
        assert dict(enumerate(found.tolist())) == expected


@pytest.mark.parametrize("n_nodes", [120, 3000], ids=["bit rows", "bit rows and lists"])
def test_running_totals_equal_a_recount(toy, n_nodes):
    rng, real = np.random.default_rng(0), toy()
    targets = learn(real, rng)
    layout = lay_out(targets, n_nodes, real.n_edges * n_nodes / real.n_nodes, rng)
    wiring, energy = prepare(random_start(layout, targets.side[layout.rows], False, rng), targets, layout)
    assert sweep(wiring, energy, np.full(n_nodes, 200), 1.0, stream(rng)) > n_nodes
    rewired, recount = prepare(edges_of(wiring), targets, layout)
    assert np.array_equal(wiring.bits, rewired.bits)
    assert np.array_equal(energy.excess, recount.excess)
    assert np.array_equal(energy.quotas, recount.quotas)
    assert np.allclose(energy.cells, recount.cells, atol=0.05)


def test_keeps_structure_without_copying(clustered):
    fake = gf.fit(clustered, QUICK, seed=0).sample(seed=1)
    assert sorted(fake.degrees()) == sorted(clustered.degrees())
    assert clustering(clustered).distance(clustering(fake)) < 0.1
    real, made = bare_igraph(clustered), bare_igraph(fake)
    assert made.is_connected()
    assert made.average_path_length() == pytest.approx(real.average_path_length(), rel=0.05)
    assert made.assortativity_degree() == pytest.approx(real.assortativity_degree(), abs=0.03)

    def neighbourhoods(graph):
        degree = np.array(graph.degree())
        return {tuple(sorted(degree[near])) for near in graph.get_adjlist() if len(near) >= 5}

    assert len(neighbourhoods(real) & neighbourhoods(made)) < 0.1 * len(neighbourhoods(real))


def test_a_small_graph_is_not_rebuilt():
    real = gf.read("karate")
    tight, default = (gf.fit(real, recipe, seed=0) for recipe in ("anneal(copied=1)", "anneal"))
    assert copied_share(real, [tight.sample(seed=seed) for seed in range(10)]) > 0.4
    samples = [default.sample(seed=seed) for seed in range(10)]
    assert copied_share(real, samples) < 0.25
    assert not any(bare_igraph(real).isomorphic(bare_igraph(sample)) for sample in samples)


def test_neighbourhoods_that_chance_repeats_do_not_loosen_a_map():
    corners = Delaunay(np.random.default_rng(0).random((600, 2))).simplices
    real = bare(nx.Graph(np.vstack([corners[:, :2], corners[:, 1:], corners[:, ::2]]).tolist()))
    assert gf.fit(real, QUICK, seed=0).fitted("proposer").slack == 1


def test_the_rows_are_not_in_the_order_of_the_input(clustered):
    real = clustered.with_labels({"hub": clustered.degrees() > 10})
    targets = gf.fit(real, "anneal(copied=1)", seed=0).fitted("proposer").targets
    assert sorted(targets.degree) == sorted(real.degrees())
    assert abs(np.corrcoef(targets.degree, real.degrees())[0, 1]) < 0.2
    assert np.array_equal(targets.labels["hub"].decode(), targets.degree > 10)


def test_keeps_direction_and_labels(toy):
    real = toy(directed=True)
    fake = gf.fit(real, "anneal", seed=0).sample(seed=1)
    assert dyad_degrees(fake).sum(axis=0) == pytest.approx(dyad_degrees(real).sum(axis=0), abs=8)
    for mode in ("in", "out"):
        assert gf.Distribution(real.degrees(mode)).distance(gf.Distribution(fake.degrees(mode))) < 0.05
    assert mixing_distance(real, fake, "team") < 0.03


def test_a_larger_sample_grows_its_communities():
    real = bare(nx.planted_partition_graph(4, 30, 0.3, 0.01, seed=0))
    fake = gf.fit(real, QUICK, seed=0).sample(seed=1, scale=8)
    assert fake.n_edges == 8 * real.n_edges
    assert clustering(real).distance(clustering(fake)) < 0.15
    # Eight loosely joined copies would have 32 communities, and as many small eigenvalues.
    spectrum = np.linalg.eigvalsh(nx.normalized_laplacian_matrix(fake.to_networkx()).toarray())
    assert np.count_nonzero(spectrum < 0.15) < 10


AWKWARD = {
    "edge": nx.path_graph(2),
    "arc": nx.DiGraph([(0, 1)]),
    "clique": nx.complete_graph(5),
    "directed clique": nx.complete_graph(5, nx.DiGraph),
    "star": nx.star_graph(9),
    "dense": nx.gnp_random_graph(20, 0.9, seed=0),
    "bipartite": nx.davis_southern_women_graph(),
    "triangles": nx.disjoint_union_all([nx.complete_graph(3)] * 15),
    "mostly isolated": nx.disjoint_union(nx.path_graph(3), nx.empty_graph(40)),
}


@pytest.mark.filterwarnings("ignore::graphforge.GraphforgeWarning")
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_graphs_at_any_size(name):
    real = bare(AWKWARD[name])
    model = gf.fit(real, "anneal(effort=0.02)", seed=0)
    assert sorted(model.sample(seed=1).degrees()) == sorted(real.degrees())
    smallest = math.ceil(real.n_edges / real.n_nodes * (1 if real.directed else 2)) + 1
    for size in (smallest, smallest + 1, 5 * real.n_nodes):
        fake = model.sample(seed=1, size=size)
        assert gf.Graph.from_edges(fake.edges, size, real.directed).n_nodes == fake.n_nodes
        assert bare_igraph(fake).is_bipartite() or not bare_igraph(real).is_bipartite()
    assert fake.n_edges == pytest.approx(5 * real.n_edges, rel=0.05)


def test_a_shrunken_star_keeps_its_centre():
    model = gf.fit(bare(nx.star_graph(200)), "anneal(effort=0.01)", seed=0)
    assert [model.sample(seed=seed, size=10).degrees().max() for seed in range(3)] == [9, 9, 9]


def test_densification_and_shortfall():
    real = gf.read("karate")
    fake = gf.fit(real, QUICK, seed=0).sample(seed=1, scale=3, densification=2)
    assert fake.n_edges == pytest.approx(9 * real.n_edges, rel=0.05)
    with pytest.warns(gf.GraphforgeWarning, match="bipartite"):
        gf.fit(bare(nx.complete_bipartite_graph(6, 6)), QUICK, seed=0).sample(seed=1, size=8)


def test_a_saved_model_repeats_its_sample(toy, tmp_path):
    model = gf.fit(toy(directed=True), QUICK, seed=0)
    model.save(tmp_path / "toy.gfm")
    edges = model.sample(seed=1).edges
    assert np.array_equal(edges, gf.load(tmp_path / "toy.gfm").sample(seed=1).edges)
    assert not np.array_equal(edges, model.sample(seed=2).edges)


@pytest.mark.parametrize("scale", [0.5, 1])
def test_a_real_graph(tidy, scale):
    real = tidy("cora")
    fake = gf.fit(real, "anneal", seed=0).sample(seed=1, scale=scale)
    assert clustering(real).distance(clustering(fake)) < 0.08
    assert mixing_distance(real, fake, "topic") < 0.05


def test_it_says_what_its_model_holds(toy, capsys):
    gf.fit(toy(), "anneal(copied=1)", seed=0)
    assert main(["describe", "anneal"]) == 0
    shown = capsys.readouterr()
    assert all("a row for each real vertex" in text for text in (shown.err, shown.out))
