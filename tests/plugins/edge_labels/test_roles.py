from collections import Counter

import attrs
import numpy as np
import pytest

import graphforge as gf
from graphforge.testing import with_edge_labels
from graphforge.toolkit import reverse_edges, simple_edges


@pytest.fixture(scope="module")
def facts():
    """Each person was born in one city, and a few visit many. Some pairs are parent and child, or friends."""
    rng, people, cities = np.random.default_rng(0), np.arange(600), np.arange(600, 660)
    triples = [(person, rng.choice(cities), "born in") for person in people]
    triples += [(person, city, "visited") for person in people[:80] for city in rng.choice(cities, 8, replace=False)]
    for u, v in simple_edges(rng.choice(people, (900, 2)), directed=False):
        there, back = ("friend", "friend") if u >= 200 else ("parent", "child")
        triples += [(u, v, there), (v, u, back)]
    source, target, kind = map(np.array, zip(*triples, strict=True))
    edges, edge = np.unique(np.column_stack([source, target]), axis=0, return_inverse=True)
    graph = gf.Graph.from_edges(edges, 660, True, {"kind": np.repeat(["person", "city"], [600, 60])})
    return graph.with_rows(gf.Rows(edge.ravel(), {"relation": kind}))


def distances(real, fake):
    first, second = (gf.measure(graph, "edge-types") for graph in (real, fake))
    return {name: statistic.distance(second[name]) for name, statistic in first.items()}


def test_types_follow_the_labels_and_roles_of_their_ends(facts):
    same = ["observed", gf.as_part(lambda: facts.labels, "correlator")]
    fake = gf.fit(facts, same, seed=0).sample(1)
    relation, ends = fake.edge_labels["relation"], fake.edges[fake.rows.edge]
    to_a_city = fake.labels["kind"][ends[:, 1]] == "city"
    assert np.mean(to_a_city == np.isin(relation, ["born in", "visited"])) > 0.99
    births = np.bincount(ends[relation == "born in", 0], minlength=660)
    assert np.mean(births[fake.labels["kind"] == "person"] == 1) > 0.95
    assert max(distances(facts, fake).values()) < 0.04
    assert distances(facts, gf.fit(facts, [*same, "type-sets"], seed=0).sample(1))["degree by relation"] > 0.15


def test_the_two_edges_of_a_mutual_pair_agree(facts):
    fake = gf.fit(facts, "observed", seed=0).sample(1)
    on_edge, back = dict(zip(fake.rows.edge, fake.edge_labels["relation"], strict=True)), reverse_edges(fake)
    pairs = Counter((on_edge[edge], on_edge[back[edge]]) for edge in np.flatnonzero(back >= 0))
    assert set(pairs) == {("friend", "friend"), ("parent", "child"), ("child", "parent")}


@pytest.mark.filterwarnings("ignore::graphforge.GraphforgeWarning")
@pytest.mark.parametrize("recipe", ["cl+agm", "er+independent", "er+independent+type-sets"])
def test_shares_hold_on_structures_with_other_mixing_and_reciprocity(facts, recipe):
    found = distances(facts, gf.fit(facts, recipe, seed=0).sample(1, scale=3))
    assert max(found["edge label: relation"], found["sets on a pair: relation"]) < 0.03


def test_shards_agree_on_each_vertex_s_role(toy):
    real = toy(n=300)
    kind = np.where((real.edges % 4 == 0).any(axis=1), "rare", "common")
    real = real.with_weights({}).with_rows(gf.Rows(np.arange(real.n_edges), {"kind": kind}))

    def gap(recipe):
        shards = list(gf.fit(real, recipe, seed=0).sample_batches(1, scale=20, shard_edges=10_000))
        whole = gf.Graph.from_edges(np.concatenate([shard.edges for shard in shards]), 6000)
        kinds = np.concatenate([shard.edge_labels["kind"] for shard in shards])
        assert len(shards) > 2
        return distances(real, whole.with_rows(gf.Rows(np.arange(whole.n_edges), {"kind": kinds})))["degree by kind"]

    assert gap("cl+agm+roles") < 0.7 * gap("cl+agm+type-sets")


def test_two_edge_labels_come_in_their_real_combinations(toy):
    real = with_edge_labels(toy())
    paid = gf.Label.of(real.edge_labels["channel"] == "visit")
    real = real.with_rows(attrs.evolve(real.rows, label_columns={**real.rows.label_columns, "paid": paid}))
    fake = gf.fit(real, "er", seed=0).sample(1)
    assert np.array_equal(fake.edge_labels["paid"], fake.edge_labels["channel"] == "visit")


def test_the_evaluator_on_a_case_worked_by_hand():
    path = gf.Graph.from_edges([(0, 1), (1, 2), (2, 3)])
    real = path.with_rows(gf.Rows([0, 0, 1, 2], {"t": list("abab")}))
    fake = path.with_rows(gf.Rows([0, 1, 2], {"t": list("aba")}))
    # The degrees in a are 1 2 1 0 against 1 1 1 1; in b, 1 1 1 1 against 0 1 1 0.
    by_degree = (1 / 2 + 2 / 3) / 2 * 0.25 + (1 / 2 + 1 / 3) / 2 * 0.5
    assert list(distances(real, fake).values()) == pytest.approx([1 / 6, 1 / 3, by_degree])
