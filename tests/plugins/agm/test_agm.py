import networkx as nx
import numpy as np
import pytest

import graphforge as gf
from graphforge.toolkit import pair_counts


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


@pytest.mark.filterwarnings("ignore::graphforge.GraphforgeWarning")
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


@pytest.mark.filterwarnings("ignore::graphforge.GraphforgeWarning")
def test_swaps_keep_mutual_pairs(toy):
    base = toy(n=300)
    real = gf.Graph.from_edges(np.concatenate([base.edges, base.edges[:, ::-1]]), 300, True, base.labels)
    fake = gf.fit(real, "counts+agm", seed=0).sample(1)
    assert fake.diagnostics["agm"]["edges_moved"] > 0
    assert gf.measure(fake, "reciprocity")["reciprocity"].value == 1
    assert gap(real, fake, "team") < 0.05
