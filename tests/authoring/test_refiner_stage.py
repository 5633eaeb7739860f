"""Refiners written from outside, on public names only."""

import re

import attrs
import igraph
import networkx as nx
import numpy as np
import pytest

import graphforge as gf
from graphforge.toolkit import record

pytestmark = pytest.mark.filterwarnings("ignore::graphforge.GraphforgeWarning")


@attrs.frozen
class Keep:
    """Keep some of the edges, at random."""

    edges: int = 100

    def fit(self, graph, rng):
        return self

    def sample(self, graph, rng):
        record(given=graph.n_edges, luck=rng.random())
        return rng.permutation(graph.edges)[: self.edges]


def join_the_first_two(graph):
    made = graph.to_networkx()
    made.add_edge(0, 1)
    return made


@pytest.fixture(autouse=True)
def _registered(scratch_registry):
    gf.register("keep", Keep, "refiner")
    gf.register("join", join_the_first_two, "refiner")


@pytest.mark.parametrize("directed", [False, True])
def test_two_chained_refiners_run_in_order_and_are_saved_and_loaded(toy, tmp_path, directed):
    model = gf.fit(toy(directed), "keep(edges=5)+mean+cl+join+agm", seed=0)
    model.save(tmp_path / "m.gfm")
    loaded, plain = gf.load(tmp_path / "m.gfm"), gf.fit(toy(directed), "cl+agm", seed=0).sample(1)
    fake = loaded.sample(1)
    assert loaded.recipe == "cl+agm+keep(edges=5)+join+mean"
    assert fake.n_edges == len(fake.weights["calls"]) == 6
    assert [0, 1] in fake.edges.tolist()
    assert np.array_equal(fake.edges, model.sample(1).edges)
    assert np.array_equal(fake.labels["team"], plain.labels["team"])
    assert gf.fit(toy(directed), "cl+join+keep(edges=5)", seed=0).sample(1).n_edges == 5


def test_a_refiner_named_twice_has_two_states_seeds_and_diagnostics(toy, tmp_path):
    gf.fit(toy(), "er+keep(edges=50)+keep(edges=20)", seed=0).save(tmp_path / "m.gfm")
    model = gf.load(tmp_path / "m.gfm")
    found = model.sample(1).diagnostics
    assert [model.fitted(slot).edges for slot in ("refiner", "refiner_2", "keep")] == [50, 20, 50]
    assert found["keep 2"]["given"] == 50
    assert found["keep"]["luck"] != found["keep 2"]["luck"]


def test_a_preset_keeps_its_refiners_beside_others(toy):
    class Finish(Keep):
        runs_last = True

    gf.register("finish", Finish, "refiner")
    gf.register("mine", type("Mine", (), {"recipe": lambda self, graphs: "er+keep+finish"}), "preset")
    bare = toy().with_labels({}).with_weights({})
    assert gf.fit(bare, "mine+join", seed=0).recipe == "er+keep+join+finish"
    assert gf.fit(bare, "join+mine+keep(edges=3)", seed=0).recipe == "er+join+keep(edges=3)+finish"


@pytest.mark.parametrize(
    ("recipe", "advice"),
    [
        ("er+agm+keep+join+mean", "er+agm+mean"),
        ("tcl+keep+keep", "cl+independent+empirical"),
        ("cl(exact_degrees=true)+agm+keep+mean", "cl+agm+mean"),
    ],
)
def test_shards_are_refused_with_the_nearest_recipe_that_works(toy, recipe, advice):
    with pytest.raises(gf.InputError, match=f"needed by .*keep.*; {re.escape(advice)} can, .*gives up what keep"):
        gf.fit(toy(), recipe, seed=0).sample_batches(1)


def test_a_faulty_refiner_is_named(toy):
    def shrink(graph):
        return gf.Graph.from_edges([(0, 1)])

    with pytest.raises(gf.PluginError, match=r"shrink returned a faulty sample: got Graph\(2 vertices"):
        gf.fit(toy(), ["er", gf.as_part(shrink, "refiner")], seed=0).sample(1)


def test_networkx_vertices_keep_their_numbers_whatever_their_order(toy):
    def rebuilt(graph):
        made = nx.Graph(graph.edges[::-1].tolist())
        made.add_nodes_from(range(graph.n_nodes))
        return made

    plain, fake = (gf.fit(toy(), ["cl", *more], seed=0).sample(1) for more in ([], [gf.as_part(rebuilt, "refiner")]))
    assert np.array_equal(fake.degrees(), plain.degrees())


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("library", [lambda graph: graph, igraph.Graph.from_networkx], ids=["networkx", "igraph"])
def test_a_proposer_class_may_return_another_librarys_graph_with_labels(toy, library, directed):
    class Ring:
        models_labels = True

        def fit(self, graph, rng):
            return self

        def sample(self, request, rng):
            ring = nx.cycle_graph(request.n_nodes)
            nx.set_node_attributes(ring, {v: ("red", "blue")[v % 2] for v in ring}, "team")
            nx.set_node_attributes(ring, 1, "senior")
            return library(ring)

    fake = gf.fit(toy(directed), Ring(), seed=0).sample(1)
    assert (set(fake.degrees()), fake.directed) == ({2}, directed)
    assert fake.labels["team"][:3].tolist() == ["red", "blue", "red"]
