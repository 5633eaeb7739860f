"""Each declared sensitivity holds, and half of it would not."""

from collections import defaultdict
from fractions import Fraction
from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest

import graphforge as gf
from graphforge.privacy.queries import ONE, QUERIES
from graphforge.privacy.reading import Ties

TEAM, CUTS = {"name": "team"}, {"name": "w", "cuts": [2, 3]}
OF_TIES = [
    *(("degrees", {"columns": columns}) for columns in (1, 3)),
    *((query, {"floor": floor}) for query in ("evenness", "triangles") for floor in (1, 3)),
    *(("degree_products", {"cap": cap}) for cap in (2, 3, 7)),
    *((query, {}) for query in ("clustering", "components", "mutual")),
    *((query, TEAM) for query in ("mixing", "damped_mixing", "categories")),
    ("weights", CUTS),
]
OF_PEOPLE = [("trimmed_degrees", {}), ("trimmed_alike", TEAM), ("categories", TEAM)]
SMALL = 5


def facts(**more):
    return gf.PublicFacts(**{"directed": True, "labels": {"team": [0, 1, 2]}} | more)


def held(codes, ties):
    """`ties` has, for each pair, the weight of each of its one or two directions."""
    pairs = sorted(ties)
    mutual, weights = np.array([len(ties[pair]) == 2 for pair in pairs], bool), [w for p in pairs for w in ties[p]]
    columns = {"team": np.array(codes, np.int64)}, {"w": np.array(weights, float)}
    return Ties(len(codes), np.array(pairs, np.int64).reshape(-1, 2), mutual, *columns)


def answers(codes, ties, public, queries=OF_TIES):
    secret = held(codes, ties)
    return [QUERIES[query](secret, public, **arguments) for query, arguments in queries]


def without(vertex, codes, ties):
    rest = {(u - (u > vertex), v - (v > vertex)): w for (u, v), w in ties.items() if vertex not in (u, v)}
    return [code for other, code in enumerate(codes) if other != vertex], rest


def every_graph(n_nodes):
    pairs = list(combinations(range(n_nodes), 2))
    return [frozenset(pair for bit, pair in enumerate(pairs) if mask >> bit & 1) for mask in range(2 ** len(pairs))]


def random_graph(rng):
    n_nodes = int(rng.integers(7, 40))
    pull = rng.random(n_nodes) ** rng.choice([0, 1, 4])
    density = rng.choice([0.1, 0.5, 1, 3])
    pairs = [(u, v) for u, v in combinations(range(n_nodes), 2) if rng.random() < density * pull[u] * pull[v]]
    return rng.integers(3, size=n_nodes).tolist(), {p: rng.integers(1, 4, rng.integers(1, 3)).tolist() for p in pairs}


class Worst(defaultdict):
    """For each query and kind of change, the largest move seen, as a share of the declared one."""

    def __init__(self):
        super().__init__(Fraction)

    def see(self, change, first, second, queries=OF_TIES):
        for (query, arguments), a, b in zip(queries, first, second, strict=True):
            assert a.counts.dtype.kind == "i"
            assert (a.counts.shape, a.sensitivity, a.steps) == (b.counts.shape, b.sensitivity, b.steps)
            if change in a.sensitivity:
                move, bound = int(np.abs(a.counts - b.counts).sum()), a.sensitivity[change] * a.steps
                assert move <= bound, (query, arguments, change)
                if bound:
                    self[query, change] = max(self[query, change], Fraction(move, bound))

    def loose(self):
        return [key for key, share in self.items() if share <= Fraction(1, 2)]


def test_every_query_is_tried():
    assert {query for query, _ in OF_TIES + OF_PEOPLE} == set(QUERIES)


def test_a_tie_in_all_small_graphs():
    worst, public, codes = Worst(), facts(n_nodes=SMALL), [0, 0, 1, 1, 2, 2][:SMALL]
    found = {graph: answers(codes, dict.fromkeys(graph, (1, 3)), public) for graph in every_graph(SMALL)}
    for graph in found:
        for pair in graph:
            worst.see("tie", found[graph], found[graph - {pair}])
    # Damping starts above degree 4: join two stars.
    stars = {(hub, hub + leaf): (1,) for hub in (0, 5) for leaf in range(1, 5)}
    worst.see("tie", *(answers([0] * 5 + [1] * 5, ties, public) for ties in (stars, stars | {(0, 5): (1,)})))
    assert worst.loose() == []


@pytest.mark.parametrize("directed", [False, True])
def test_a_tie_that_is_altered_in_every_way(directed):
    worst, public = Worst(), facts(directed=directed, n_nodes=3)
    forms = [form for ways in range(1, 2 + directed) for form in product((1, 2, 3), repeat=ways)]
    found = [answers([0, 1, 1], {(0, 1): form, (1, 2): (2,)}, public) for form in forms]
    for first, second in combinations(found, 2):
        worst.see("altered", first, second)
        worst.see("tie", first, answers([0, 1, 1], {(1, 2): (2,)}, public))
    assert ("weights", "altered") in worst
    assert [key for key in worst.loose() if key[0] == "weights" or (directed and key[0] == "mutual")] == []


def test_a_label_in_all_small_graphs():
    worst, public = Worst(), facts(n_nodes=5)
    queries = [(query, arguments) for query, arguments in OF_TIES if arguments is TEAM]
    for graph, rest in product(every_graph(5), [(0, 0, 0, 0), (0, 1, 1, 2)]):
        first, second = (answers([code, *rest], dict.fromkeys(graph, (1,)), public, queries) for code in (0, 1))
        worst.see("label", first, second, queries)
    assert (len(worst), worst.loose()) == (2, [])


@pytest.mark.parametrize("most", [1, 2, 3])
def test_a_person_in_all_small_graphs(most):
    worst, public = Worst(), facts(unit="person", max_degree=most)
    for graph, codes in product(every_graph(SMALL), [[0] * SMALL, [0, 1, 0, 0, 1, 0][:SMALL]]):
        whole = answers(codes, ties := dict.fromkeys(graph, (1,)), public, OF_PEOPLE)
        for vertex in range(SMALL):
            worst.see("person", whole, answers(*without(vertex, codes, ties), public, OF_PEOPLE), OF_PEOPLE)
    assert (len(worst), worst.loose()) == (3, [])


def test_every_change_in_random_larger_graphs():
    rng, worst = np.random.default_rng(0), Worst()
    for _ in range(200):
        codes, ties = random_graph(rng)
        public, person = facts(n_nodes=len(codes)), facts(unit="person", max_degree=int(rng.integers(1, 12)))
        before, hubs = answers(codes, ties, public), np.argsort(-held(codes, ties).degrees).tolist()
        for u, v in (sorted(hubs[:2]), sorted(rng.choice(len(codes), 2, replace=False).tolist())):
            present, absent = ties | {(u, v): (3, 3)}, {pair: w for pair, w in ties.items() if pair != (u, v)}
            worst.see("altered" if (u, v) in ties else "tie", before, answers(codes, present, public))
            worst.see("tie", before, answers(codes, absent, public))
            worst.see("label", before, answers([*codes[:u], (codes[u] + 1) % 3, *codes[u + 1 :]], ties, public))
            both = (answers(*graph, person, OF_PEOPLE) for graph in ((codes, ties), without(u, codes, ties)))
            worst.see("person", *both, OF_PEOPLE)


@pytest.mark.parametrize("seed", range(5))
def test_the_sums_are_what_they_say(seed):
    codes, ties = random_graph(np.random.default_rng(seed))
    graph, secret = nx.Graph(list(ties)), held(codes, ties)
    degree = dict(graph.degree)
    thirds = {pair: list(nx.common_neighbors(graph, *pair)) for pair in ties}
    largest = [max(degree[u], degree[v], degree[w], 5) for (u, v), near in thirds.items() for w in near]
    given = [sum(2 / degree[w] / (degree[w] - 1) for w in near) for near in thirds.values()]
    ends = [sorted((degree[u], degree[v])) for u, v in ties]
    for query, arguments, expected in [
        ("triangles", {"floor": 5}, sum(1 / d for d in largest) / 3),
        ("clustering", {}, sum(min(2, amount) for amount in given)),
        ("evenness", {"floor": 5}, sum(low / max(high, 5) for low, high in ends)),
        ("degree_products", {"cap": 5}, sum(min(low, 5) * min(high, 5) / 25 for low, high in ends)),
    ]:
        assert QUERIES[query](secret, facts(), **arguments).counts[0] / ONE == pytest.approx(expected, abs=1e-4)
    assert QUERIES["components"](secret, facts()).counts[0] == nx.number_connected_components(graph)
