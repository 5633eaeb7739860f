import warnings
from contextlib import contextmanager
from contextvars import copy_context

import attrs
import networkx as nx
import numpy as np
import pytest

import graphforge as gf
from graphforge.runtime import notes
from graphforge.toolkit import bare_igraph, reverse_edges, simple_edges, stream, triangles
from graphforge_mosaic import partition
from graphforge_mosaic.building import build
from graphforge_mosaic.polishing import polish
from graphforge_mosaic.quantiles import Quantiles
from graphforge_mosaic.shapes import Shapes
from graphforge_mosaic.wiring import edges_of

STRUCTURE = ["degree", "clustering", "transitivity", "cores", "assortativity", "giant"]


def bare(graph):
    return gf.as_graph(nx.convert_node_labels_to_integers(graph), labels=[], weights=[])


def clustered(directed=False, seed=0):
    """Eight communities with hubs and triangles, a label that mostly follows them, and a few small components."""
    rng = np.random.default_rng(seed)
    parts = [nx.powerlaw_cluster_graph(100, 2 + index % 4, 0.7, seed=seed + index) for index in range(8)]
    parts += [nx.complete_graph(1 + index % 4) for index in range(24)]
    graph = bare(nx.disjoint_union_all(parts))
    edges = simple_edges(np.concatenate([graph.edges, rng.integers(800, size=(250, 2))]), directed=False)
    if directed:
        edges = np.concatenate([edges, edges[rng.random(len(edges)) < 0.3, ::-1]])
    team = np.where(
        rng.random(graph.n_nodes) < 0.8, np.arange(graph.n_nodes) // 100 % 3, rng.integers(3, size=graph.n_nodes)
    )
    return gf.Graph.from_edges(edges, graph.n_nodes, directed, {"team": team})


def distances(real, fake, evaluators):
    return {name: row["distance"] for name, row in gf.compare(real, fake, evaluators).to_dict()["statistics"].items()}


@pytest.fixture(scope="module")
def real():
    return clustered()


@pytest.fixture(scope="module")
def model(real):
    return gf.fit(real, "mosaic", seed=0)


def test_structure_and_labels_are_kept(real, model):
    found = distances(real, model.sample(1), [*STRUCTURE, "hops", "eigenvalues", "modularity", "label-mixing"])
    assert found.pop("label mixing: team") < 0.02
    assert max(found.values()) < 0.1
    assert np.mean(list(found.values())) < 0.035


def test_building_alone_makes_the_triangles(real):
    found = distances(real, gf.fit(real, "mosaic(effort=0)", seed=0).sample(1), STRUCTURE)
    assert found["transitivity"] < 0.2
    assert found["degree"] < 0.02


def test_building_alone_follows_the_tables(real):
    """Polishing would hide a fault here, and huge samples get none."""
    fake = gf.fit(real, "mosaic(effort=0)", seed=0).sample(1)
    found = distances(real, fake, ["modularity", "label-mixing"])
    assert max(found["modularity"], found["label mixing: team"]) < 0.04


@pytest.mark.parametrize("scale", [0.4, 1.3, 2.6, 20])
def test_other_sizes_keep_the_local_structure_and_one_giant_component(real, model, scale):
    fake = model.sample(1, scale=scale)
    found = distances(real, fake, ["degree", "clustering", "giant", "label-mixing"])
    assert fake.n_edges == pytest.approx(scale * real.n_edges, rel=0.02)
    assert max(found.values()) < (0.15 if scale < 1 else 0.08)


def test_tiles_are_not_copies_of_each_other(real, model):
    edges = model.sample(1, scale=2).edges
    first, second = (
        {*map(tuple, edges[(edges // real.n_nodes == tile).all(axis=1)] % real.n_nodes)} for tile in (0, 1)
    )
    assert len(first & second) < 0.5 * len(first)


def test_densification_raises_the_degrees(real, model):
    assert model.sample(1, scale=3, densification=2).n_edges == pytest.approx(9 * real.n_edges, rel=0.03)


def test_direction_is_kept():
    real = clustered(directed=True)
    model = gf.fit(real, "mosaic", seed=0)
    for fake in (model.sample(1), model.sample(1, scale=3)):
        assert np.mean(reverse_edges(fake) >= 0) == pytest.approx(np.mean(reverse_edges(real) >= 0), abs=0.01)
        assert max(distances(real, fake, ["degree", "label-mixing"]).values()) < 0.06


@pytest.mark.parametrize("scale", [0.5, 1, 4])
@pytest.mark.parametrize("directed", [False, True])
def test_two_sides_stay_apart(directed, scale):
    edges = bare(nx.bipartite.random_graph(60, 200, 0.04, seed=0)).edges
    edges = np.concatenate([edges, [[260, 261], [262, 263], [264, 265]]])  # Too few strays to pool.
    real = gf.Graph.from_edges(edges, 266, directed, {"side": ["film"] * 60 + ["user"] * 200 + ["film", "user"] * 3})
    fake = gf.fit(real, "mosaic", seed=0).sample(1, scale=scale)
    sides = fake.labels["side"][fake.edges]
    assert (sides[:, 0] != sides[:, 1]).all()
    assert not directed or set(sides[:, 0]) == {"film"}


@pytest.mark.parametrize("graph", [nx.path_graph(2), nx.star_graph(7), nx.star_graph(200), nx.complete_graph(5)])
def test_a_graph_that_its_degrees_fix_comes_back(graph):
    fake = gf.fit(bare(graph), "mosaic", seed=0).sample(1)
    assert sorted(fake.degrees()) == sorted(bare(graph).degrees())


@pytest.mark.parametrize("n_items", [1, 2, 9])
@pytest.mark.parametrize("scale", [1, 5])
def test_a_side_of_few_vertices_stays_apart(n_items, scale):
    edges = [(user, 200 + user % n_items) for user in range(200)]
    real = gf.Graph.from_edges(edges, labels={"side": [1] * 200 + [2] * n_items})
    fake = gf.fit(real, "mosaic", seed=0).sample(1, scale=scale)
    sides = fake.labels["side"][fake.edges]
    assert (sides[:, 0] != sides[:, 1]).all()
    assert fake.n_edges >= 0.95 * 200 * scale


def test_a_dense_graph_has_room_at_any_size_and_a_shortfall_is_told():
    clique = gf.fit(bare(nx.complete_graph(20)), "mosaic", seed=0)
    with warnings.catch_warnings(action="ignore"):  # The last few edges fit in some samples only. Two tiles hold 210.
        assert np.mean([clique.sample(seed, scale=1.5).n_edges for seed in range(5)]) >= 0.93 * 285
    with pytest.warns(gf.GraphforgeWarning, match="mosaic placed"):
        gf.fit(bare(nx.complete_bipartite_graph(20, 20)), "mosaic", seed=0).sample(1, size=24)


def test_a_correlator_from_another_graph_replaces_the_labels(real, model):
    other = gf.fit(real.with_labels({"floor": np.arange(real.n_nodes) % 2}), "cl+agm", seed=0)
    assert list(model.replace(correlator=other).sample(1).labels) == ["floor"]


def test_small_components_keep_their_sizes_at_any_scale():
    real = bare(nx.disjoint_union_all([nx.complete_graph(1 + index % 4) for index in range(400)]))
    sizes = bare_igraph(gf.fit(real, "mosaic", seed=0).sample(1, scale=3)).connected_components().sizes()
    assert np.bincount(sizes).tolist() == [0, 300, 300, 300, 300]


@pytest.mark.parametrize("pool", [10, 25])
def test_every_class_and_run_pools_enough_vertices(real, pool):
    census = gf.fit(real, f"mosaic(pool={pool})", seed=0).fitted("proposer").census
    [side] = census.sides
    distributions = [side.degrees, side.cores, *(share for tier in side.tiers for share in tier.shares)]
    counts = [census.classes.counts, side.shells, [tier.count for tier in side.tiers]]
    assert min(map(min, counts + [one.runs[:, 0] for one in distributions])) >= pool


def test_nothing_is_held_of_a_stray_vertex_but_that_it_exists():
    def census(value):
        edges = bare(nx.powerlaw_cluster_graph(100, 3, 0.5, seed=0)).edges
        graph = gf.Graph.from_edges(edges, 101, labels={"team": [0, 1] * 50 + [value]})
        return gf.fit(graph, "mosaic", seed=0).fitted("proposer").census

    assert np.array_equal(census(0).labels["team"].counts, census(1).labels["team"].counts)


def test_a_label_value_of_one_vertex_has_no_row_of_its_own(real):
    team = real.labels["team"].copy()
    team[5] = 9
    group = gf.fit(real.with_labels({"team": team}), "mosaic", seed=0).fitted("proposer").census.labels["team"].group
    assert group[-1] in group[:-1]


def test_two_labels_stay_tied(real):
    real = real.with_labels({"team": real.labels["team"], "wing": real.labels["team"] > 0})
    fake = gf.fit(real, "mosaic", seed=0).sample(1)
    assert np.mean(fake.labels["wing"] == (fake.labels["team"] > 0)) > 0.97


def test_districts_are_joined_by_bridges_and_shard_alike_on_any_threads(real, monkeypatch):
    monkeypatch.setattr(partition, "_DISTRICT_EDGES", 1000)
    model = gf.fit(real, "mosaic(effort=0.1)", seed=0)
    assert model.diagnostics["mosaic"]["districts"] >= 3
    assert max(distances(real, model.sample(1), ["degree", "giant", "label-mixing"]).values()) < 0.06
    one, two = (np.concatenate([s.edges for s in model.sample_batches(1, scale=7.5, threads=t)]) for t in (1, 2))
    assert np.array_equal(one, two)
    assert len(simple_edges(one, directed=False)) == len(one) == pytest.approx(7.5 * real.n_edges, rel=0.02)


def test_the_running_counts_agree_with_a_recount(real, model):
    rng = np.random.default_rng(0)
    pattern = model.fitted("proposer").plan(gf.Request(real.n_nodes, real.n_edges), rng).districts[0].pattern
    wiring = pattern.wiring.fresh()
    for work in (
        lambda: build(wiring, pattern.turns, stream(rng)),
        lambda: polish(wiring, Shapes.none(wiring), 50_000, 0, 25_000, stream(rng)),
    ):
        work()
        vertices = wiring.vertices
        graph = gf.Graph.from_edges(edges_of(vertices, wiring.adjacent), len(vertices))
        own, other = graph.edges.ravel(), graph.edges[:, ::-1].ravel()
        assert np.array_equal(vertices["triangles"], triangles(graph))
        for field, counts in (
            ("peers", vertices["core"][other] >= vertices["core"][own]),
            ("seniors", vertices["rank"][other] < vertices["rank"][own]),
        ):
            assert np.array_equal(vertices[field], np.bincount(own, counts, len(vertices)))
        added = wiring.tables.cells["excess"] - pattern.wiring.tables.cells["excess"]
        assert added.sum() == pytest.approx(graph.n_edges * len(wiring.tables.offsets), abs=0.5)


def test_it_gives_back_less_than_anneal(real, model):
    pooled, twin = (
        gf.compare(real, m.sample(1), ["overlap"]).overlap
        for m in (model, gf.fit(real, "anneal(copied=1, effort=0.3)", seed=0))
    )
    assert pooled < 0.75 * twin


def test_an_edited_effort_takes_effect(real, model):
    hasty = model.replace(proposer=attrs.evolve(model.fitted("proposer"), effort=0))
    assert hasty.sample(1).diagnostics["mosaic"]["polishing_steps_an_edge"] == 0


def test_quantiles_follow_a_long_tail_and_keep_common_values():
    values = np.rint(np.random.default_rng(0).pareto(1.5, 5000)) + 1
    made = Quantiles.of(values, 10, 100).values(5000)
    assert gf.Distribution(values).distance(gf.Distribution(np.rint(made))) < 0.005
    assert np.mean(made**2) == pytest.approx(np.mean(values**2), rel=0.02)
    assert np.count_nonzero(made == 1) == np.count_nonzero(values == 1)


@pytest.mark.parametrize("name", ["cora", "school", "airports"])
def test_real_graphs(tidy, name):
    real = tidy(name)
    assert gf.compare(real, gf.fit(real, seed=0).sample(1), [*STRUCTURE, "hops"]).score < 0.05


@pytest.mark.parametrize(("effort", "scale", "reports"), [(1, 1, 10), (0, 1, 1), (0.1, 3.5, 8)])
def test_fitting_and_sampling_show_the_share_done_even_in_one_piece(toy, effort, scale, reports):
    shown = {}

    @contextmanager
    def show(description, total):
        yield lambda amount: shown.setdefault(description, []).append(amount / (total or 1))

    def job():
        notes.display.set(show)
        gf.fit(toy(), f"mosaic(effort={effort})", seed=0).sample(1, scale=scale)

    copy_context().run(job)
    assert sum(shown["measuring the graph"]) == pytest.approx(1)
    assert sum(shown["wiring the edges"]) == pytest.approx(1)
    assert len(shown["wiring the edges"]) >= reports
