from itertools import product

import networkx as nx
import numpy as np
import pytest

import graphforge as gf
from graphforge.toolkit import pair_counts
from graphforge_agm.acceptance import _first_table, _updated
from graphforge_agm.mixing import Mixing

KRONECKER = ["kpgm(fit=moments)", "mkpgm(fit=moments, untied=6)"]
quiet = pytest.mark.filterwarnings("ignore::graphforge.GraphforgeWarning")


def shares(graph, name):
    label = graph.label_columns[name]
    return pair_counts(label.codes[graph.edges], len(label.values), graph.directed) / graph.n_edges


def gap(real, fake, name):
    return np.abs(shares(real, name) - shares(fake, name)).sum() / 2


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("proposer", ["er", "cl", "tcl", "cl(exact_degrees=true)"])
def test_labels_mix_as_the_real_ones_do(toy, proposer, directed):
    real = toy(directed, n=400)
    fake, blind = (gf.fit(real, f"{proposer}+{c}", seed=0).sample(1, scale=3) for c in ("agm", "independent"))
    assert max(gap(real, fake, "team"), gap(real, fake, "senior")) < 0.03
    assert gap(real, blind, "team") > 0.3


def test_the_fallback_keeps_degrees_and_counts_its_moves(toy):
    real = toy(n=400)
    fake = gf.fit(real, "cl(exact_degrees=true)+agm", seed=0).sample(1)
    assert np.array_equal(fake.degrees(), real.degrees())
    assert 0 < fake.diagnostics["agm"]["edges_moved"] < real.n_edges


def test_arrange_finds_communities_and_moves_no_edge():
    blocks = nx.planted_partition_graph(2, 60, 0.3, 0.01, seed=0)
    real = gf.Graph.from_edges(list(blocks.edges), labels={"side": np.arange(120) // 60})
    shuffled = np.random.default_rng(0).permutation(120)[real.edges]

    class Fixed:
        def fit(self, graph, rng):
            return self

        def sample(self, request, rng):
            return shuffled

    fake = gf.fit(real, [Fixed(), "arrange"], seed=0).sample(1)
    assert np.array_equal(fake.edges, shuffled)
    assert gap(real, fake, "side") < 0.03


@quiet
@pytest.mark.parametrize("proposer", ["er", "cl", "tcl", "cl(exact_degrees=true)"])
def test_a_bipartite_graph_stays_bipartite(proposer):
    pairs = list(nx.bipartite.random_graph(30, 70, 0.1, seed=0).edges)
    real = gf.Graph.from_edges(pairs, labels={"side": np.arange(100) < 30})
    fake = gf.fit(real, f"{proposer}+agm", seed=0).sample(1, scale=1.7)
    assert shares(fake, "side").trace() == 0
    assert fake.n_edges > real.n_edges


@pytest.mark.parametrize(("name", "bar"), [("cora", 0.05), ("lastfm", 0.05), ("amherst", 0.05), ("email-eu", 0.1)])
def test_real_graphs(tidy, name, bar):
    real = tidy(name)
    fake = gf.fit(real, "cl+agm", seed=0).sample(1)
    assert max(gap(real, fake, label) for label in real.labels) < bar
    assert fake.n_edges == pytest.approx(real.n_edges, rel=0.05)


@quiet
def test_swaps_keep_mutual_pairs(toy):
    base = toy(n=300)
    real = gf.Graph.from_edges(np.concatenate([base.edges, base.edges[:, ::-1]]), 300, True, base.labels)
    fake = gf.fit(real, "counts+agm", seed=0).sample(1)
    assert fake.diagnostics["agm"]["edges_moved"] > 0
    assert gf.measure(fake, "reciprocity")["reciprocity"].value == 1
    assert gap(real, fake, "team") < 0.05


def homophily(graph, name):
    return np.equal(*graph.labels[name][graph.edges.T]).mean()


@quiet
@pytest.mark.parametrize(
    ("proposer", "by_degree"), [*product(["cl", "tcl", KRONECKER[0]], ["true", "false"]), (KRONECKER[1], "true")]
)
def test_acceptance_alone_gives_the_mixing(toy, proposer, by_degree):
    real = toy(n=400).with_weights({})
    fake = gf.fit(real, f"{proposer}+agm(by_degree={by_degree}, swaps=false)", seed=0).sample(1, scale=5)
    assert fake.diagnostics["agm"]["edges_moved"] == 0
    assert gap(real, fake, "team") < 0.04


def test_the_ratio_and_its_update_are_the_papers():
    real = gf.Graph.from_edges([(0, 1), (1, 2), (0, 2), (2, 3)], labels={"k": list("aaab")})
    mixing = Mixing.of(real)
    assert mixing.shares == pytest.approx(np.array([[6, 1], [1, 0]]) / 8)
    assert _first_table(mixing) == pytest.approx(np.array([[48 / 49, 8 / 7], [8 / 7, 0]]))
    updated = _updated(mixing, np.array([[1, 0.5], [0.5, 0]]), np.array([[2.0, 2], [2, 2]]), 0)
    assert updated == pytest.approx(np.array([[3, 0.25], [0.25, 0]]) / 3)


@quiet
@pytest.mark.parametrize("proposer", ["cl", "tcl", "cl(exact_degrees=true)", "counts", *KRONECKER])
def test_by_degree_has_an_effect_over_every_proposer(toy, proposer):
    real = toy(n=400).with_weights({})
    real = real.with_labels({"hub": real.degrees() > np.median(real.degrees())})

    def labels(by_degree):
        fakes = gf.fit(real, f"{proposer}+agm(by_degree={by_degree})", seed=0).sample_many(4, seed=0, threads=1)
        return [np.count_nonzero(fake.label_columns["hub"].codes) for fake in fakes]

    # Independent draws have a binomial spread of 10; labels given by rank keep the real count.
    assert np.ptp(labels("true")) <= 1
    assert np.ptp(labels("false")) > 4


def test_with_nothing_to_make_the_mixing_it_says_so(toy):
    model = gf.fit(toy(), "cl(exact_degrees=true)+agm(by_degree=false, swaps=false)", seed=0)
    with pytest.warns(gf.GraphforgeWarning, match="swaps=true would"):
        model.sample(1)


@quiet
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("wanted", [0.2, 0.97])
@pytest.mark.parametrize("proposer", ["cl", "tcl", "cl(exact_degrees=true)", KRONECKER[1]])
def test_homophily_is_met_below_and_above_the_real_one(toy, proposer, wanted, directed):
    real = toy(directed, n=300).with_weights({})
    assert 0.3 < homophily(real, "team") < 0.9
    fake = gf.fit(real, f"{proposer}+agm(homophily={{team={wanted}}})", seed=0).sample(1)
    assert homophily(fake, "team") == pytest.approx(wanted, abs=0.02)


def test_one_homophily_serves_every_label_keeps_degrees_and_is_saved(toy, tmp_path):
    real = toy(n=300).with_weights({})
    gf.fit(real, "cl(exact_degrees=true)+agm(homophily=0.6)", seed=0).save(tmp_path / "m.gfm")
    fake = gf.load(tmp_path / "m.gfm").sample(1)
    assert [homophily(fake, name) for name in real.labels] == pytest.approx([0.6, 0.6], abs=0.02)
    assert np.array_equal(fake.degrees(), real.degrees())


def test_homophily_in_shards(toy):
    [shard] = gf.fit(toy(), "cl+agm(homophily=0.4)", seed=0).sample_batches(1, scale=100)
    assert homophily(shard, "team") == pytest.approx(0.4, abs=0.02)


def test_a_homophily_that_degrees_forbid_bends_them_and_says_so():
    model = gf.fit(gf.read("karate"), "cl(exact_degrees=true)+agm(homophily=1)", seed=0)
    with pytest.warns(gf.GraphforgeWarning, match="degrees change"):
        assert homophily(model.sample(1), "club") > 0.98


@quiet
def test_a_homophily_that_no_graph_has_gets_a_warning():
    real = gf.Graph.from_edges(list(nx.complete_graph(8).edges), labels={"k": np.arange(8) % 2})
    with pytest.warns(gf.GraphforgeWarning, match=r"homophily of k is .* 0\.90 was asked for"):
        gf.fit(real, "cl(exact_degrees=true)+agm(homophily=0.9)", seed=0).sample(1)


@pytest.mark.parametrize(
    ("value", "message"),
    [("1.2", "at most 1"), ("{team=-1}", "from 0 to 1"), ("{tem=0.5}", "team"), ("0.5", "one value")],
)
def test_a_bad_homophily_is_refused(value, message):
    real = gf.Graph.from_edges([(0, 1), (1, 2)], labels={"team": ["red"] * 3})
    with pytest.raises(gf.InputError, match=message):
        gf.fit(real, f"cl+agm(homophily={value})", seed=0)


def test_the_update_settles_where_walks_apply_the_table_twice():
    blocks = nx.planted_partition_graph(2, 300, 0.16, 0.05, seed=0)
    real = gf.Graph.from_edges(list(blocks.edges), labels={"side": np.arange(600) // 300})
    fakes = gf.fit(real, "tcl(rho=1)+agm(swaps=false)", seed=0).sample_many(3, seed=0, threads=1)
    assert max(gap(real, fake, "side") for fake in fakes) < 0.015


@quiet
def test_a_homophily_that_needs_both_directions_inside_groups():
    pairs = list(nx.gnm_random_graph(40, 130, seed=0, directed=True).edges)
    real = gf.Graph.from_edges(pairs, 40, True, {"k": np.arange(40) // 5})  # Its groups hold 80 pairs, and 160 edges.
    fake = gf.fit(real, "cl(exact_degrees=true)+agm(homophily=0.9)", seed=0).sample(1)
    assert homophily(fake, "k") == pytest.approx(0.9, abs=0.02)
