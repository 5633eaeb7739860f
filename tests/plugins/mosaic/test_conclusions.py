"""What an analyst would find in a sample, and how a sample grows."""

import attrs
import networkx as nx
import numpy as np
import pytest

import graphforge as gf
from graphforge.toolkit import edge_keys, shared_neighbours, simple_edges, stream
from graphforge_mosaic import weights
from graphforge_mosaic.building import build
from graphforge_mosaic.polishing import polish
from graphforge_mosaic.shapes import LEAKS, TWINS, Shapes, count_shapes
from graphforge_mosaic.wiring import edges_of


def values(graph, evaluator):
    return np.array([statistic.value for statistic in gf.measure(graph, evaluator).values()])


def unsteered(model, **forgotten):
    """The model as an earlier release would have saved it."""
    return model.replace(proposer=lambda state: attrs.evolve(state, census=attrs.evolve(state.census, **forgotten)))


@pytest.fixture(scope="module")
def authors():
    """Those who write a paper together are all joined, which makes twins and cliques, and hardly a 4-cycle."""
    rng, graph = np.random.default_rng(0), nx.path_graph(2)
    for _ in range(200):
        known = rng.integers(len(graph), size=rng.integers(1, 3)).tolist()
        graph.update(nx.complete_graph({*known, *range(len(graph), len(graph) + rng.integers(1, 4))}))
    return gf.as_graph(graph)


@pytest.fixture(scope="module")
def towns():
    """Six communities with hubs and leaves, and a quarter of the edges between them."""
    parts = [nx.dual_barabasi_albert_graph(150, 1, 4, 0.5, seed=seed) for seed in range(6)]
    edges, rng = gf.as_graph(nx.disjoint_union_all(parts)).edges, np.random.default_rng(0)
    across = rng.choice(edges.ravel(), (len(edges) // 3, 2))
    return gf.Graph.from_edges(simple_edges(np.concatenate([edges, across]), directed=False))


@pytest.fixture(scope="module")
def model(towns):
    return gf.fit(towns, "mosaic(effort=0.2)", seed=0)


def test_twins_and_graphlets_are_kept(authors):
    model = gf.fit(authors, "mosaic(effort=4)", seed=0)
    steered, left = model.sample(1), unsteered(model, shapes=None).sample(1)
    twins = np.mean([values(fake, "twin-vertices") for fake in model.sample_many(8, seed=0)], axis=0)
    assert twins == pytest.approx(values(authors, "twin-vertices"), rel=0.15)
    assert values(left, "twin-vertices") < 0.85 * values(authors, "twin-vertices")
    errors = [
        np.abs(values(fake, "graphlet-counts") - values(authors, "graphlet-counts")).sum() for fake in (steered, left)
    ]
    assert errors[0] < 0.6 * errors[1]


def test_the_running_totals_agree_with_a_recount(authors):
    rng, fitted = np.random.default_rng(0), gf.fit(authors, "mosaic", seed=0).fitted("proposer")
    pattern = fitted.plan(gf.Request(authors.n_nodes, authors.n_edges), rng).districts[0].pattern
    wiring = pattern.wiring.fresh()
    build(wiring, pattern.turns, stream(rng))
    shapes = Shapes.of(wiring, pattern.shapes, pattern.community, pattern.bridges, rng)
    shapes.price_subgraphs(wiring)
    before = shapes.totals["value"].copy()
    polish(wiring, shapes, 50_000, 0, 25_000, stream(rng))
    again = Shapes.of(wiring, pattern.shapes, pattern.community, pattern.bridges, rng)
    graph = gf.Graph(len(wiring.vertices), edges_of(wiring.vertices, wiring.adjacent))
    assert (shapes.totals["value"] != before)[:LEAKS].all()
    assert shapes.totals["value"][:TWINS] == pytest.approx(count_shapes(graph)[:TWINS])
    assert shapes.totals["value"][TWINS:] == pytest.approx(again.totals["value"][TWINS:])


def test_a_region_that_hangs_on_a_hub_does_so_in_the_sample():
    regions = [nx.powerlaw_cluster_graph(60, 2, 0.4, seed=seed) for seed in range(8)]
    graph, rng = (
        nx.disjoint_union_all([nx.powerlaw_cluster_graph(300, 4, 0.4, seed=0), *regions]),
        np.random.default_rng(0),
    )
    for first in range(300, len(graph), 60):
        hub = max(range(first, first + 60), key=graph.degree)
        graph.add_edges_from((hub, int(other)) for other in rng.choice(300, 20, replace=False))
    real = gf.as_graph(graph)
    model = gf.fit(real, seed=0)
    graphs = real, model.sample(1), unsteered(model, shapes=None).sample(1)
    wanted, kept, left = (gf.measure(one, "robustness")["giant under attack"].values[1] for one in graphs)
    assert wanted < 0.4 and kept < 0.6 and left > 0.75


@pytest.mark.parametrize("scale", [1, 3])
def test_cyclic_triangles_are_kept(authors, scale):
    """Each vertex sends as much as it gets, near enough, so only the triads can tell that cycles are favoured."""
    rng, arcs = np.random.default_rng(0), {}
    for corners in nx.enumerate_all_cliques(nx.Graph(authors.edges.tolist())):
        if len(corners) == 3:
            for arc in nx.utils.pairwise(rng.permutation(corners).tolist(), cyclic=True):
                arcs.setdefault(frozenset(arc), arc)
    real = gf.Graph.from_edges(list(arcs.values()), directed=True)
    model = gf.fit(real, "mosaic", seed=0)
    graphs = real, model.sample(1, scale=scale), unsteered(model, triads=None).sample(1, scale=scale)
    wanted, kept, left = (values(one, "directed-triads")[-1] for one in graphs)
    assert abs(kept - wanted) < min(0.03, abs(left - wanted) / 2)


@pytest.mark.parametrize("sign", [1, -1])
def test_strong_ties_are_as_embedded_as_the_real_ones(authors, sign, monkeypatch):
    overlap = shared_neighbours(authors) / authors.degrees()[authors.edges].sum(axis=1)
    real = authors.with_weights({"w": np.random.default_rng(0).lognormal(6 * sign * overlap)})
    model, wanted = gf.fit(real, "mosaic(effort=0.2)+pooled", seed=0), values(real, "strong-ties")
    assert sign * wanted > 0.4
    assert values(model.sample(1, scale=2), "strong-ties") == pytest.approx(wanted, abs=0.03)
    monkeypatch.setattr(weights, "_MOST_STEERED", 10)
    assert abs(values(model.sample(1, scale=2), "strong-ties") - wanted) > 0.1


def test_signs_are_as_balanced_as_the_real_ones():
    real, rng = gf.as_graph(nx.powerlaw_cluster_graph(300, 5, 0.8, seed=0)), np.random.default_rng(0)
    camps = np.where(rng.random(300) < 0.8, 1, -1)[real.edges].prod(axis=1)
    real = real.with_weights({"trust": np.where(rng.random(real.n_edges) < 0.95, camps, -camps)})
    fake = gf.fit(real, "mosaic(effort=0.2)+pooled", seed=0).sample(1)
    assert values(fake, "strong-ties")[1] == pytest.approx(values(real, "strong-ties")[1], abs=0.05)


def test_a_balance_that_is_out_of_reach_gets_a_warning():
    real = gf.as_graph(nx.gnp_random_graph(150, 0.2, seed=0))
    real = real.with_weights({"trust": -np.where(np.arange(150) % 2, 1, -1)[real.edges].prod(axis=1)})
    with pytest.warns(gf.GraphforgeWarning, match="unbalanced in 'trust', against 100%"):
        gf.fit(real, "er+pooled", seed=0).sample(1)


@pytest.mark.parametrize("scale", [0.01, 0.04, 0.07])
def test_a_shrunken_star_keeps_its_hub(scale):
    fake = gf.fit(gf.as_graph(nx.star_graph(2000)), "mosaic(effort=0.2)", seed=0).sample(1, scale=scale)
    assert fake.degrees().max() > 0.8 * fake.n_nodes


def test_tiles_draw_their_own_degrees_and_their_communities_touch(towns, model):
    fake = model.sample(1, scale=20)
    degrees, tiles = fake.degrees().reshape(20, -1), fake.edges // towns.n_nodes
    assert np.mean(degrees[1:] == degrees[:-1]) < 0.75
    assert len(set(degrees.max(axis=1))) > 8
    assert gf.Distribution(degrees).distance(gf.Distribution(towns.degrees())) < 0.02
    assert np.mean(tiles[:, 0] != tiles[:, 1]) > 0.15


@pytest.mark.parametrize("scale", [2, 3])
def test_a_bridge_that_stays_in_its_tile_repeats_no_edge(scale):
    real = gf.as_graph(nx.gnp_random_graph(60, 0.3, seed=0))
    plan = gf.fit(real, "mosaic(effort=0.2)", seed=0).fitted("proposer").plan
    rng = np.random.default_rng(0)
    for _ in range(5):
        edges = plan(gf.Request(60 * scale, real.n_edges * scale), rng).piece(0, rng)
        assert len(np.unique(edge_keys(edges, directed=False))) == len(edges)


def test_densification_grows_the_hubs_and_leaves_the_leaves(towns, model):
    fake = model.sample(1, scale=3, densification=1.5)
    assert fake.n_edges == pytest.approx(3**1.5 * towns.n_edges, rel=0.02)
    assert np.mean(fake.degrees() == 1) == pytest.approx(np.mean(towns.degrees() == 1), abs=0.03)
    assert fake.degrees().max() > 3**0.5 * towns.degrees().max()


def test_the_largest_degrees_can_follow_the_tail(towns, model):
    tailed = gf.fit(towns, "mosaic(effort=0.2, tail=true)", seed=0)
    flat, skewed = model.sample(1, scale=50), tailed.sample(1, scale=50)
    assert flat.degrees().max() < 1.3 * towns.degrees().max()
    assert skewed.degrees().max() > 1.5 * towns.degrees().max()
    assert gf.Distribution(flat.degrees()).distance(gf.Distribution(skewed.degrees())) < 0.01
    one, two = (np.concatenate([s.edges for s in tailed.sample_batches(1, scale=50.5, threads=t)]) for t in (1, 2))
    assert np.array_equal(one, two)
    assert len(simple_edges(one, directed=False)) == len(one)
    with pytest.warns(gf.GraphforgeWarning, match="tail has no effect"):
        tailed.sample(1)
