from collections import Counter
from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest
from scipy.stats import chisquare

import graphforge as gf
from graphforge_kronecker.acceptance import ShardProposal
from graphforge_kronecker.features import FIVE, features
from graphforge_kronecker.initiator import expected_edges, power
from graphforge_kronecker.moments import expected_counts
from graphforge_kronecker.sampling import Untied, planner

pytestmark = pytest.mark.filterwarnings("ignore::graphforge.GraphforgeWarning")
THETA = np.array([[0.9, 0.7], [0.5, 0.1]])
PAPER = [[0.9, 0.5, 0.1], [0.5, 0.9, 0.1], [0.1, 0.1, 0.7]]


def enumerated(chances):
    """The probability of each of the 4,096 loop-free directed graphs on four vertices."""
    cells = chances[~np.eye(4, dtype=bool)]
    present = np.array(list(product([False, True], repeat=12)))
    return np.where(present, cells, 1 - cells).prod(axis=1)


@pytest.mark.parametrize("tied", [0, 1])
def test_samplers_match_the_enumerated_distribution(tied):
    rng, runs, seen = np.random.default_rng(0), 5000, Counter()
    wanted = enumerated(np.kron(THETA, THETA))
    if tied:
        tops = [np.reshape(top, (2, 2)) for top in product([0, 1], repeat=4)]
        wanted = sum(np.where(top, THETA, 1 - THETA).prod() * enumerated(np.kron(top, THETA)) for top in tops)
    for _ in range(runs):
        adjacency = np.zeros((4, 4), int)
        adjacency[tuple(planner(THETA, tied, 4, True)(rng).piece(0, rng).T)] = 1
        seen[adjacency[~np.eye(4, dtype=bool)] @ 2 ** np.arange(11, -1, -1)] += 1
    observed, common = np.array([seen[graph] for graph in range(4096)]), wanted * runs >= 5
    cells = [np.append(counts[common], counts[~common].sum()) for counts in (observed, wanted * runs)]
    assert chisquare(*cells).pvalue > 0.001


@pytest.mark.parametrize("tied", [0, 2])
def test_marginals_at_a_size_that_is_no_power(tied):
    rng, runs, seen = np.random.default_rng(0), 2000, np.zeros((14, 14))
    wanted = np.triu(power(np.array(PAPER), 3)[:14, :14], 1)
    assert expected_edges(np.array(PAPER), 14, False) == pytest.approx(wanted.sum())
    for _ in range(runs):
        seen[tuple(planner(np.array(PAPER), tied, 14, False)(rng).piece(0, rng).T)] += 1
    assert np.all(np.abs(seen - runs * wanted) <= 5 * np.sqrt(runs * wanted * (1 - wanted)))


def test_variance_grows_as_fewer_levels_are_untied_and_none_tied_is_kpgm():
    models = [gf.specify(f"mkpgm(initiator={PAPER}, levels=5, untied={untied})") for untied in (5, 3, 1)]
    spreads = [np.std([g.n_edges for g in model.sample_many(60, seed=0, threads=1)]) for model in models]
    assert spreads == sorted(spreads)
    assert np.array_equal(models[0].sample(1).edges, gf.specify(f"kpgm(initiator={PAPER}, levels=5)").sample(1).edges)


def test_shards_of_a_large_sample_never_repeat_an_edge():
    model = gf.specify("mkpgm(initiator=[[0.9, 0.6], [0.6, 0.2]], levels=17, untied=12)")
    batches = [batch.edges for batch in model.sample_batches(1, shard_edges=1)]
    assert len(batches) > 2
    assert gf.Graph.from_edges(np.concatenate(batches)).n_edges == model.sample(1).n_edges
    assert Untied(THETA, 17, 2**17, True).n_pieces > 1


def test_moment_formulas_equal_direct_sums():
    p = power(np.array([[0.9, 0.6], [0.6, 0.3]]), 3) * (1 - np.eye(8))
    stars = [sum(np.prod(leaves) for row in p for leaves in combinations(row, k)) for k in (2, 3)]
    assert expected_counts(0.9, 0.6, 0.3, 3) == pytest.approx(
        [p.sum() / 2, stars[0], np.trace(p @ p @ p) / 6, stars[1]]
    )


def test_features_agree_with_networkx():
    graph = nx.gnm_random_graph(90, 130, seed=0)
    lengths = [d for _, row in nx.shortest_path_length(graph) for d in row.values() if d]
    largest, busy = max(map(len, nx.connected_components(graph))), 90 - nx.number_of_isolates(graph)
    wanted = [130, nx.average_clustering(graph), np.mean(lengths), largest, busy]
    assert features(gf.as_graph(graph), FIVE, 1000) == pytest.approx(wanted)


def test_fitters_recover_the_initiator():
    real = gf.specify("kpgm(initiator=[[0.95, 0.6], [0.6, 0.25]], levels=12)").sample(1)
    moments, mle = (gf.fit(real, f"kpgm(fit={f})", seed=0).fitted("proposer").initiator for f in ("moments", "mle"))
    assert moments == pytest.approx(np.array([[0.95, 0.6], [0.6, 0.25]]), abs=0.06)
    # Local swaps find the degrees but not the hidden vertex order, so KronFit pins down the row sums alone.
    assert mle.sum(axis=1) == pytest.approx([1.55, 0.85], abs=0.02)


def test_smm_takes_an_evaluator_as_a_moment():
    real = gf.specify("mkpgm(initiator=[[0.95, 0.55], [0.55, 0.7]], levels=9, untied=6)").sample(1)
    model = gf.fit(real, "mkpgm(b=2, untied=6, moments=[clustering, non-isolated])", seed=0)
    made = np.median([features(g, ["clustering", "non-isolated"]) for g in model.sample_many(30, seed=0)], axis=0)
    assert made == pytest.approx(features(real, ["clustering", "non-isolated"]), rel=0.2)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("proposer", ["kpgm", "mkpgm(b=2)"])
def test_agm_over_kronecker_models(toy, proposer, directed):
    fake = gf.fit(toy(directed), f"{proposer}+agm", seed=0).sample(1, size=1000)
    assert fake.diagnostics["agm"]["method"] == ("acceptance" if proposer == "kpgm" else "last level")
    assert fake.diagnostics["agm"]["mixing_error"] < 0.05


@pytest.mark.parametrize("recipe", ["kpgm", "kpgm(fit=moments)", "mkpgm(b=2)"])
@pytest.mark.parametrize("graph", [nx.path_graph(2), nx.complete_graph(5), nx.star_graph(8)], ids=len)
def test_degenerate_graphs(recipe, graph):
    counts = [g.n_edges for g in gf.fit(graph, recipe, seed=0).sample_many(40, seed=0, threads=1)]
    assert np.mean(counts) == pytest.approx(graph.number_of_edges(), rel=0.3)


def test_moments_on_grqc(tidy):
    fitted = gf.fit(tidy("grqc"), "kpgm(fit=moments)", seed=0).fitted("proposer").initiator
    assert fitted == pytest.approx(np.array([[1, 0.467], [0.467, 0.279]]), abs=0.01)


@pytest.mark.parametrize("directed", [False, True])
def test_accepted_shards_have_the_probabilities_times_the_table(directed):
    initiator, classes, runs = np.array([[0.9, 0.5], [0.5, 0.2]]), np.array([0, 1, 1, 0, 1, 0, 0], np.int32), 3000
    plain, rng = np.kron(initiator, np.kron(initiator, initiator))[:7, :7], np.random.default_rng(0)
    np.fill_diagonal(plain, 0)
    acceptance = gf.Acceptance(classes, np.array([[1, 0.1], [0.1, 0.6]]))
    plan = ShardProposal(initiator, 0, gf.Request(7, plain.sum() / (2 - directed), directed), rng).plan(acceptance)
    seen = np.zeros((7, 7))
    np.add.at(seen, tuple(np.concatenate([plan.piece(0, rng) for _ in range(runs)]).T), 1)
    seen = seen if directed else seen + seen.T
    wanted = np.minimum(1, plain * plan.table[np.ix_(classes, classes)])
    assert plan.table / plan.table.max() == pytest.approx(acceptance.table)
    assert np.all(np.abs(seen - runs * wanted) <= 4.5 * np.sqrt(runs * wanted * (1 - wanted)))
