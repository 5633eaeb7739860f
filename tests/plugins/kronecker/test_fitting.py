"""What a fit chooses, what its samples then keep, and what it says."""

import attrs
import networkx as nx
import numpy as np
import pytest
from scipy.optimize import least_squares

import graphforge as gf
from graphforge_kronecker import kronfit, moments
from graphforge_kronecker.direction import SplitAcceptance
from graphforge_kronecker.features import FIVE, features, named_features
from graphforge_kronecker.initiator import descendants, power, scaled
from graphforge_kronecker.simulation import Candidate, Simulation
from graphforge_kronecker.smm import _line_search

pytestmark = pytest.mark.filterwarnings("ignore::graphforge.GraphforgeWarning")
PAPER = [[0.9, 0.5, 0.1], [0.5, 0.9, 0.1], [0.1, 0.1, 0.7]]
CLUSTERED = [[0.95, 0.55], [0.55, 0.7]]


def reciprocity(graph):
    return nx.reciprocity(nx.DiGraph(graph.edges.tolist()))


@pytest.fixture(scope="module")
def letters(toy):
    """A directed graph in which most edges are returned, and the others run from red to other teams where they can."""
    base = toy(n=200).with_weights({})
    edges = np.where((base.labels["team"][base.edges[:, 1]] == "red")[:, None], base.edges[:, ::-1], base.edges)
    returned = edges[np.random.default_rng(0).random(len(edges)) < 0.5, ::-1]
    return gf.Graph.from_edges(np.concatenate([edges, returned]), 200, True, base.labels)


def test_one_graph_gives_samples_of_its_size_and_moments():
    real = gf.read("karate")
    model = gf.fit(real, "mkpgm+agm", seed=0)
    fakes = list(model.sample_many(20, seed=0, threads=1))
    assert {fake.n_edges for fake in fakes} == {78}
    assert np.median([features(fake, FIVE) for fake in fakes], axis=0) == pytest.approx(features(real, FIVE), rel=0.25)
    assert [model.sample(1, size=size).n_edges for size in (17, 1700)] == [39, 3900]


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("untied", [1, 3, 5])
def test_without_variance_every_sample_has_the_edges_asked_for(untied, directed):
    model = gf.specify(f"mkpgm(initiator={PAPER}, untied={untied}, variance=false)", size=230, directed=directed)
    counts = {fake.n_edges for fake in model.sample_many(40, seed=0, threads=1)}
    assert counts == {round(model.fitted("proposer").n_edges)}


def test_a_large_sample_is_held_to_its_size_in_shards():
    model = gf.specify(f"mkpgm(initiator={PAPER}, levels=10, untied=2, variance=false)")
    totals = [sum(shard.n_edges for shard in model.sample_batches(seed)) for seed in range(3)]
    assert totals == pytest.approx([model.fitted("proposer").n_edges] * 3, rel=0.02)


def test_holding_the_size_leaves_the_marginals_near_the_models():
    model, runs, seen = gf.specify(f"mkpgm(initiator={PAPER}, levels=3, untied=2, variance=false)"), 1000, 0
    for fake in model.sample_many(runs, seed=0, threads=1):
        seen += np.bincount(fake.edges @ [27, 1], minlength=27**2).reshape(27, 27)
    # Five standard errors at p = 1/2 are 0.08.
    assert np.abs(seen / runs - np.triu(power(np.array(PAPER), 3), 1)).max() < 0.08


def test_descendants_equal_direct_sums():
    table, below = descendants(np.array(PAPER), 23, False), power(np.array(PAPER), 2)
    assert table[2, 0] == pytest.approx(np.array([[below[:i, :j].sum() for j in (9, 5)] for i in (9, 5)]))
    assert table[2, 1].diagonal() == pytest.approx([np.triu(below[:i, :i], 1).sum() for i in (9, 5)])


def test_variance_is_kept_on_request():
    model = gf.fit(gf.read("karate"), f"mkpgm(initiator={PAPER}, untied=1, variance=true)", seed=0)
    assert np.std([fake.n_edges for fake in model.sample_many(30, seed=0, threads=1)]) > 15


@pytest.mark.parametrize("untied", [4, 10])
def test_one_graph_chooses_the_tying_that_made_it(untied):
    real = gf.specify(f"mkpgm(initiator={CLUSTERED}, levels=10, untied={untied}, variance=false)").sample(1)
    found = gf.fit(real, f"mkpgm(initiator={CLUSTERED})", seed=0).diagnostics["mkpgm"]["untied"]
    assert found == pytest.approx(untied, abs=1)


@pytest.mark.parametrize("untied", [2, 5])
def test_a_population_chooses_the_tying_that_gives_its_spread(untied):
    graphs = list(gf.specify(f"mkpgm(initiator={PAPER}, levels=5, untied={untied})").sample_many(60, seed=0, threads=1))
    model = gf.fit(graphs, f"mkpgm(initiator={PAPER})", seed=0)
    assert model.diagnostics["mkpgm"]["untied"] == untied
    assert not model.fitted("proposer").steady


def test_smm_chooses_b_and_the_tying_together():
    real = gf.specify(f"mkpgm(initiator={PAPER}, levels=6, untied=3, variance=false)").sample(1)
    model = gf.fit(real, "mkpgm", seed=0)
    assert model.diagnostics["mkpgm"]["error"] < 0.05
    assert model.diagnostics["mkpgm"]["untied"] < model.diagnostics["mkpgm"]["levels"]


def test_the_line_search_keeps_the_sum_and_lowers_the_error():
    real = gf.specify(f"mkpgm(initiator={CLUSTERED}, levels=9, untied=6)").sample(1)
    simulation = Simulation.of([real], FIVE, each_sample=False)
    flat = Candidate(simulation.scaled(np.full((2, 2), 0.5)), 3)
    moved = _line_search(simulation, flat, 0.075, 5, np.random.default_rng(0))
    assert moved.initiator.sum() == pytest.approx(flat.initiator.sum())
    assert simulation.errors(moved, 10, 1)[-1] < simulation.errors(flat, 10, 1)[-1] / 4


def test_the_two_added_moments_agree_with_networkx():
    graph = nx.karate_club_graph()
    found = named_features(gf.as_graph(graph), ["degree-deviation", "transitivity"])
    assert list(found.values()) == pytest.approx([np.std([d for _, d in graph.degree]), nx.transitivity(graph)])


@pytest.mark.parametrize("labels", ["independent", "agm"])
@pytest.mark.parametrize("proposer", ["kpgm(fit=moments)", "mkpgm(fit=moments)", "mkpgm(fit=moments, untied=5)"])
def test_directed_samples_keep_reciprocity(letters, proposer, labels):
    fake = gf.fit(letters, f"{proposer}+{labels}", seed=0).sample(1, scale=2)
    assert reciprocity(fake) == pytest.approx(reciprocity(letters), abs=0.02)
    assert fake.n_edges == pytest.approx(2 * letters.n_edges, rel=0.05)


@pytest.mark.parametrize(("proposer", "scale"), [("kpgm", 10), ("mkpgm", 10), ("kpgm", 200)])
def test_directed_mixing_needs_no_swaps(letters, proposer, scale):
    model = gf.fit(letters, f"{proposer}(fit=moments)+agm(swaps=false)", seed=0)
    fake = model.sample(1, scale=scale)
    assert fake.diagnostics["agm"]["mixing_error"] < 0.025
    assert gf.measure(fake, "reciprocity")["reciprocity"].value == pytest.approx(reciprocity(letters), abs=0.02)


@pytest.mark.parametrize("inward", [False, True])
def test_one_way_edges_lean_as_the_real_ones_do(inward):
    newer_to_older = np.sort(np.array(nx.barabasi_albert_graph(500, 3, seed=0).edges), axis=1)[:, ::-1]
    real = gf.Graph.from_edges(newer_to_older if inward else newer_to_older[:, ::-1], directed=True)
    fake = gf.fit(real, "kpgm(fit=moments)", seed=0).sample(1)
    heavy, light = ("in", "out") if inward else ("out", "in")
    assert fake.degrees(heavy).std() > 1.5 * fake.degrees(light).std()


def test_the_papers_independent_directions_remain(letters):
    assert reciprocity(gf.fit(letters, "kpgm(fit=moments, keep_reciprocity=false)", seed=0).sample(1)) < 0.3


def test_scaling_gives_the_edges_asked_for():
    initiator = scaled(np.array(PAPER), 20, 30, False)
    assert np.triu(power(initiator, 3)[:20, :20], 1).sum() == pytest.approx(30, rel=1e-3)


@pytest.mark.parametrize(
    ("recipe", "message"),
    [
        ("kpgm(fit=moments, levels=3)", "levels has no effect"),
        ("kpgm(fit=moments, moments=[edges])", "moments has no effect"),
        ("kpgm(fit=moments, keep_reciprocity=false)", "keep_reciprocity has no effect"),
        (f"kpgm(fit=smm, initiator={PAPER})", "fit has no effect"),
        (f"mkpgm(b=2, initiator={PAPER})", "b has no effect"),
        ("kpgm(fit=smm)", r"did not converge .*too low; try mkpgm"),
    ],
)
def test_warnings(recipe, message):
    with pytest.warns(gf.GraphforgeWarning, match=message):
        gf.fit(gf.read("lesmis"), recipe, seed=0)


def test_the_other_fitters_say_when_they_have_not_converged(monkeypatch):
    monkeypatch.setattr(kronfit, "_ROUNDS", 10)
    monkeypatch.setattr(moments, "least_squares", lambda *a, **k: least_squares(*a, **k, max_nfev=1))
    for fitter in ("mle", "moments"):
        with pytest.warns(gf.GraphforgeWarning, match="did not converge.*try fit=smm"):
            assert not gf.fit(gf.read("lesmis"), f"kpgm(fit={fitter})", seed=0).diagnostics["kpgm"]["converged"]


@pytest.mark.parametrize("rows", [[[0.9, 0.2], [0.6, 0.1]], [[1.5, 0.2], [0.2, 0.1]], [[0.5, 0.5]]])
def test_a_badly_edited_initiator_is_refused(rows):
    edited = attrs.evolve(gf.specify(f"kpgm(initiator={PAPER}, levels=3)").fitted("proposer"), initiator=np.array(rows))
    with pytest.raises(gf.InputError, match="initiator"):
        edited.sample(gf.Request(27, 30), np.random.default_rng(0))


def test_kronfits_likelihood_and_gradient_equal_direct_sums():
    graph = gf.Graph.from_edges([(0, 1), (0, 2), (0, 3), (1, 0), (2, 1)], directed=True)
    likelihood, initiator = kronfit.Likelihood(graph, 2, np.random.default_rng(0)), np.array([[0.9, 0.6], [0.5, 0.2]])

    def on_edges(theta):
        p = power(theta, 2)[tuple(graph.edges.T)]  # The vertices are already in the order of falling degree.
        return np.sum(np.log(p) + p + p**2 / 2)

    value, gradient = likelihood.evaluate(initiator)
    assert value == pytest.approx(on_edges(initiator) - np.sum(power(initiator, 2) + power(initiator, 2) ** 2 / 2))
    nudged = [on_edges(initiator * np.exp(1e-7 * cell.reshape(2, 2))) for cell in np.eye(4)]
    assert gradient == pytest.approx((np.array(nudged) - on_edges(initiator)) / 1e-7, abs=1e-4)


def test_a_directed_table_is_split_without_changing_its_ratios():
    table = np.array([[1, 0.5], [0.05, 0.3]])
    split = SplitAcceptance.of(gf.Acceptance(np.arange(2), table), np.ones(2), 0.5)
    pairs = split.undirected.table
    assert pairs * (split.mutual + (1 - split.mutual) * split.forward) == pytest.approx(table)
    assert np.average(split.mutual, weights=pairs) == pytest.approx(0.5, abs=1e-4)


@pytest.mark.parametrize("scale", [1, 1.5, 20])
@pytest.mark.parametrize("edges", [[(0, 1)], [(0, 1), (1, 0)], list(nx.complete_graph(4, nx.DiGraph).edges)], ids=len)
def test_tiny_and_complete_directed_graphs(edges, scale):
    real = gf.Graph.from_edges(edges, directed=True)
    model = gf.fit(real.with_labels({"k": [0] * real.n_nodes}), f"mkpgm(initiator={CLUSTERED})+agm", seed=0)
    assert model.sample(1, scale=scale).n_edges == pytest.approx(real.n_edges * scale, abs=1)
