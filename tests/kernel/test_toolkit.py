from contextlib import contextmanager
from contextvars import copy_context

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import graphforge as gf
from graphforge import toolkit
from graphforge.runtime import notes
from graphforge.runtime.parallel import map_threads, using_threads
from graphforge.toolkit.sampling import blocks, tiles


@pytest.mark.parametrize("directed", [False, True])
def test_block_sampler_matches_every_pair_probability(directed):
    rng, runs = np.random.default_rng(0), 4000
    out = np.array([3.0, 0.52, 0.5, 0.1, 0.8, 0.0, 0.3])
    into = rng.permutation(out) if directed else out
    classes, counts = np.array([0, 0, 0, 0, 1, 1, 1]), np.array([1, 2, 3, 2, 2, 1, 0])
    table = np.array([[1.0, 0.3], [0.7 if directed else 0.3, 0.9]])
    types = rng.permutation(np.repeat(np.arange(7), counts))
    wanted = np.minimum(1, np.outer(out, into) * table[np.ix_(classes, classes)])[np.ix_(types, types)]
    np.fill_diagonal(wanted, 0)
    model = toolkit.BlockModel(counts, out, into, classes, table, directed)
    assert model.expected()[0][types] == pytest.approx(wanted.sum(axis=1))
    plan, seen = model.plan(types), np.zeros(wanted.shape)
    np.add.at(seen, tuple(np.concatenate([plan.piece(0, rng) for _ in range(runs)]).T), 1)
    seen = seen if directed else seen + seen.T
    assert np.all(np.abs(seen - runs * wanted) <= 4.5 * np.sqrt(runs * wanted * (1 - wanted)))


def test_exponential_draws():
    state = toolkit.stream(np.random.default_rng(0))
    assert stats.kstest([toolkit.exponential(state) for _ in range(100_000)], "expon").pvalue > 0.001


@given(st.lists(st.tuples(st.booleans(), st.integers(0, 11)), max_size=60))
def test_edge_set_behaves_as_a_set(steps):
    table, twin = toolkit.edge_set(12), set()
    for adding, key in steps:
        (toolkit.add_key if adding else toolkit.remove_key)(table, key)
        (twin.add if adding else twin.discard)(key)
    assert {key for key in range(12) if toolkit.has_key(table, key)} == twin


@pytest.mark.parametrize("graph", [nx.complete_graph(30), nx.star_graph(40), nx.gnp_random_graph(30, 0.9, 1, True)])
def test_wire_realises_tight_degree_sequences(graph):
    real = gf.as_graph(graph)
    edges = toolkit.wire(real.degrees("out"), real.degrees("in") if real.directed else None, np.random.default_rng(0))
    made = gf.Graph.from_edges(edges, real.n_nodes, real.directed)
    assert all(np.array_equal(made.degrees(mode), real.degrees(mode)) for mode in ("out", "in"))


def test_orient_keeps_reciprocity_and_out_degrees(toy):
    real = toy(True)
    arcs = toolkit.orient(
        toolkit.skeleton(real).edges, toolkit.dyad_degrees(real), real.n_edges, np.random.default_rng(0)
    )
    made = gf.Graph.from_edges(arcs, real.n_nodes, True)
    assert made.n_edges == real.n_edges
    assert np.abs(made.degrees("out") - real.degrees("out")).mean() < 0.5


def test_classes_join_columns_and_flag_unseen_combinations():
    real = gf.Graph.from_edges([(0, 1)], labels={"a": [0, 0, 1], "b": ["x", "y", "y"]})
    other = real.with_labels({"a": [1, 0, 1], "b": ["x", "y", "y"]})
    assert toolkit.Classes.of(real).assign(other).tolist() == [-1, 1, 2]


def test_a_failing_piece_stops_a_plan_without_hanging():
    class Plan:
        n_pieces = 9

        def piece(self, index, rng):
            return [[0, 1 // (index - 2)]]

    with pytest.raises(ZeroDivisionError):
        toolkit.sample_plan(Plan(), np.random.default_rng(0))


@given(st.integers(1, 150), st.floats(0, 4), st.booleans())
def test_triangles_and_paths_agree_with_networkx(n_nodes, degree, directed):
    full = nx.gnp_random_graph(n_nodes, degree / n_nodes, 0, directed)
    graph, plain = gf.Graph.from_edges(list(full.edges), n_nodes, directed), full.to_undirected()
    lengths = [[d for d in nx.shortest_path_length(plain, vertex).values() if d] for vertex in plain]
    found = toolkit.path_lengths(graph, n_nodes)
    assert toolkit.triangles(graph).tolist() == [nx.triangles(plain, vertex) for vertex in plain]
    assert found.pairs.tolist() == np.bincount([d for row in lengths for d in row]).tolist()
    assert found.means == pytest.approx([np.mean(row or [0]) for row in lengths])
    assert found.sizes.tolist() == [len(row) + 1 for row in lengths]


@pytest.mark.parametrize("directed", [False, True])
def test_tiles_cover_every_pair_once(monkeypatch, directed):
    for module in (blocks, tiles):
        monkeypatch.setattr(module, "PIECE_EDGES", 500)
    monkeypatch.setattr(tiles, "_WIDEST", 30)
    rng, counts, weights = np.random.default_rng(0), np.array([50, 1, 70, 0, 79]), np.array([1, 9, 2, 1, 1.5])
    model = toolkit.BlockModel(counts, weights, weights, np.array([0, 0, 1, 2, 3]), np.ones((4, 4)), directed)
    plan = model.plan(rng.permutation(np.repeat(np.arange(5), counts)))
    complete = gf.Graph.from_edges(toolkit.sample_plan(plan, rng), 200, directed)
    assert plan.n_pieces > 30
    assert complete.n_edges == toolkit.possible_edges(200, directed)


@pytest.mark.parametrize(
    ("values", "lattice"),
    [
        ([20, 50, 100], (10, 0, 0)),
        ([0.1 + 0.2, 12.34, 5], (2, 2, 0)),
        (np.arange(1, 40, 2), (2, 0, 1)),
        (np.arange(10) + 0.99, (100, 2, 99)),
        (np.float32([0.07, 1234.56]), (1, 2, 0)),
        (np.tile(np.arange(1, 5) / 3, 3), (1 / 3, 0, 0)),
        ([np.pi, np.e], (0, 0, 0)),
    ],
)
def test_a_columns_lattice_is_the_coarsest_that_holds_it(values, lattice):
    found = toolkit.Lattice.of(values := np.array(values))
    assert (found.step, found.decimals) == pytest.approx(lattice[:2])
    assert found.snap(values + 0.3 * found.spacing) == pytest.approx(values)
    assert found.decimals == 0 or found.offset == lattice[2]


@pytest.mark.filterwarnings("ignore::graphforge.GraphforgeWarning")
@pytest.mark.parametrize("weights", ["pooled", "bmm(components=2)", "gmm(components=2)", "poisson(components=2)"])
def test_cents_stay_cents_under_every_model_that_draws_them(toy, weights):
    real = toy().with_weights({"paid": toy().weights["minutes"].round(2) + 1})
    paid = gf.fit(real, f"er+{weights}", seed=0).sample(1).weights["paid"]
    assert np.array_equal(paid, paid.round(2))
    assert len(np.unique(paid)) > 30


@pytest.mark.parametrize("seed", range(5))
def test_joining_fragments_keeps_degrees_groups_and_wholes(seed):
    rng = np.random.default_rng(seed)
    pieces = [nx.complete_bipartite_graph(8, 8), nx.path_graph(4), nx.cycle_graph(6), nx.path_graph(2)]
    graph = nx.disjoint_union_all([*pieces, *pieces, nx.path_graph(2)])
    whole, side = (
        np.repeat([0, 1, -1], [28, 28, 2]),
        np.array([*dict(sorted(nx.bipartite.color(graph).items())).values()]),
    )
    edges = rng.permutation(np.array(graph.edges, np.int32))
    assert toolkit.join_fragments(edges, side[edges], whole, rng.random(58), rng) == 6
    joined = gf.Graph.from_edges(edges)
    assert joined.degrees().tolist() == [degree for _, degree in graph.degree]
    assert (side[edges[:, 0]] != side[edges[:, 1]]).all()
    assert sorted(map(sorted, nx.connected_components(joined.to_networkx()))) == [
        [*range(28)],
        [*range(28, 56)],
        [56, 57],
    ]


def test_fragments_stay_apart_when_no_edge_is_on_a_cycle():
    edges = np.array([[0, 1], [1, 2], [3, 4]], np.int32)
    assert toolkit.join_fragments(edges, 0 * edges, np.zeros(5, int), np.zeros(5), np.random.default_rng(0)) == 0


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("total", [None, 3])
def test_a_long_task_without_a_total_shows_the_share_of_its_pieces(monkeypatch, threads, total):
    shown = {}

    @contextmanager
    def show(description, total):
        yield shown.setdefault((description, total), []).append

    def job():
        notes.display.set(show)
        with using_threads(threads), notes.progress("drawing", total):
            return map_threads(lambda outer: sum(map_threads(abs, range(outer))), range(5))

    monkeypatch.setattr(notes, "_SECONDS_UNSHOWN", -1)
    assert copy_context().run(job) == [0, 0, 1, 3, 6]
    pieces = {} if total else {("drawing, 5 pieces", 5): 5}
    assert {task: sum(done) for task, done in shown.items()} == {("drawing", total): 0} | pieces


def test_sorting_and_counting_triangles_on_threads(monkeypatch):
    monkeypatch.setattr("graphforge.toolkit.kernels.sorting._LEAST_PART", 10)
    monkeypatch.setattr("graphforge.toolkit.graphs.measures._EDGES_FOR_A_THREAD", 10)
    values, graph = np.random.default_rng(0).integers(50, size=2000) << 20, gf.read("lesmis")
    with using_threads(3):
        assert np.array_equal(toolkit.stable_order(values), np.argsort(values, kind="stable"))
        assert (
            toolkit.triangles(graph).tolist()
            == (np.linalg.matrix_power(graph.to_scipy().toarray(), 3).diagonal() / 2).tolist()
        )


@pytest.mark.parametrize("kind", ["close floats", "float32", "gaps", "wide", "unsigned", "short", "flags"])
def test_the_stable_order_of_any_numbers_is_numpy_s(kind):
    rng = np.random.default_rng(0)
    nearly_equal = rng.choice([-1e300, -1, -0.0, 0, 1, np.inf], 5000) * (1 + rng.integers(4, size=5000) * 2.0**-52)
    values = {
        "close floats": nearly_equal,
        "float32": rng.normal(size=5000).astype(np.float32),
        "gaps": np.where(rng.random(5000) < 0.1, -np.nan, nearly_equal),
        "wide": rng.choice([-(2**63), 0, 2**63 - 9], 5000) + rng.integers(8, size=5000),
        "unsigned": rng.integers(2**64, size=5000, dtype=np.uint64),
        "short": rng.integers(-128, 128, 5000, np.int8),
        "flags": rng.random(5000) < 0.5,
    }[kind]
    assert np.array_equal(toolkit.stable_order(values), np.argsort(values, kind="stable"))


@given(st.integers(1, 40), st.floats(0, 3), st.booleans(), st.integers(0, 99))
def test_cores_and_sides_agree_with_networkx(n_nodes, degree, two_mode, seed):
    reference = nx.gnp_random_graph(n_nodes, degree / n_nodes, seed)
    if two_mode:
        reference.remove_edges_from([(u, v) for u, v in reference.edges if (u % 3 == 0) == (v % 3 == 0)])
    graph = gf.Graph.from_edges(np.random.default_rng(seed).permutation(list(reference.edges)), n_nodes)
    assert dict(enumerate(toolkit.core_numbers(graph).tolist())) == nx.core_number(reference)
    cycles, side = toolkit.two_colours(graph.edges, n_nodes)
    assert cycles == (len(nx.cycle_basis(reference)) if nx.is_bipartite(reference) else -1)
    if cycles >= 0:
        assert all(side[u] != side[v] for u, v in reference.edges)
        assert not any(side[min(piece)] for piece in nx.connected_components(reference))


@pytest.mark.parametrize("function", [toolkit.components, toolkit.two_colours])
def test_a_vertex_that_there_is_not_is_refused(function):
    for vertex in (3, -1, 2**32):
        with pytest.raises(gf.InputError, match=f"vertex {vertex}, outside 0..2"):
            function(np.array([[0, 1], [1, vertex]]), 3)
    assert not function(np.array([]), 3)[1].any()
