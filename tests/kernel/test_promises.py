"""The seven promises that every recipe keeps."""

import random
import zipfile

import attrs
import numpy as np
import pytest

import graphforge as gf
from graphforge.toolkit import simple_edges

pytestmark = pytest.mark.filterwarnings("ignore::graphforge.GraphforgeWarning")


@attrs.frozen
class Stranger:
    """An unregistered proposer with no capability."""

    share: float = 1.0

    def fit(self, graph, rng):
        return self

    def sample(self, request, rng):
        pairs = rng.integers(request.n_nodes, size=(int(request.n_edges * self.share), 2))
        return simple_edges(pairs, request.directed)


@attrs.frozen
class Careless:
    kind = "weights"

    def fit(self, graph, rng):
        return self

    def sample(self, graph, rng):
        return {name: rng.normal(1, 3, graph.n_edges) for name in ("calls", "minutes")}


def content(graph):
    return [array.tobytes() for array in (graph.edges, *graph.labels.values(), *graph.weights.values())]


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("proposer", ["er", "cl", "cl(exact_degrees=true)", "tcl", Stranger()], ids=str)
@pytest.mark.parametrize("correlator", ["independent", "agm", "arrange"])
@pytest.mark.parametrize("weights", ["mean", "empirical", "bmm(components=2)", Careless()], ids=str)
def test_any_parts_combine_into_a_simple_graph_like_the_input(toy, directed, proposer, correlator, weights):
    real = toy(directed, n=50)
    fake = gf.fit(real, [weights, proposer, correlator], seed=0).sample(1, size=77)
    assert (fake.n_nodes, fake.directed) == (77, directed)
    assert 0 < fake.n_edges == len(simple_edges(fake.edges, directed))
    assert list(fake.labels) == ["team", "senior"]
    assert set(fake.labels["team"]) <= set(real.labels["team"])
    assert fake.weights["calls"].dtype.kind == "i"
    assert min(fake.weights["calls"].min(), fake.weights["minutes"].min()) > 0


@pytest.mark.parametrize("recipe", ["er", "cl+agm", "tcl"])
@pytest.mark.parametrize(("densification", "growth"), [(1, 16), (1.5, 64)])
def test_scale_keeps_the_mean_degree_unless_densified(toy, recipe, densification, growth):
    real = toy()
    fake = gf.fit(real, recipe, seed=0).sample(1, scale=16, densification=densification)
    assert fake.n_nodes == 16 * real.n_nodes
    assert abs(fake.n_edges - growth * real.n_edges) < 5 * (growth * real.n_edges) ** 0.5


def test_a_seed_gives_the_same_bytes_on_any_thread_count(toy):
    python_state, numpy_state = random.getstate(), np.random.get_state()[1].copy()  # noqa: NPY002
    models = [gf.fit(toy(), "cl+agm+bmm(components=3)", seed=0, threads=threads) for threads in (1, 3)]
    one, three = (model.sample(5, scale=1200, threads=t) for model, t in zip(models, (1, 3), strict=True))
    assert one.n_edges > 500_000
    assert content(one) == content(three)
    assert content(models[0].sample(5)) != content(models[0].sample(6))
    assert random.getstate() == python_state
    assert np.array_equal(np.random.get_state()[1], numpy_state)  # noqa: NPY002


def test_a_missing_seed_is_drawn_and_printed(toy, capsys):
    model = gf.fit(toy(), "cl", seed=0)
    fake = model.sample()
    assert f"seed {fake.diagnostics['seed']}" in capsys.readouterr().err
    assert content(model.sample(fake.diagnostics["seed"])) == content(fake)


@pytest.mark.parametrize(
    ("sizing", "message"),
    [
        ({"size": 3}, "3 vertices hold at most 3 edges"),
        ({"scale": 1e12}, "vertices"),
        ({"scale": 1e6, "densification": 2}, "GB of memory"),
        ({"scale": float("nan")}, "scale must be"),
        ({"scale": 2, "size": 9}, "not both"),
    ],
)
def test_impossible_requests_are_refused_with_the_numbers(toy, sizing, message):
    with pytest.raises(gf.InputError, match=message):
        gf.fit(toy(), "cl", seed=0).sample(1, **sizing)


def test_a_shortfall_is_reported(toy):
    with pytest.warns(gf.GraphforgeWarning, match="edges where about"):
        gf.fit(toy(), Stranger(0.5), seed=0).sample(1)


@pytest.mark.parametrize("recipe", ["er+agm+bmm", "cl+agm+gmm", "cl(exact_degrees=true)+arrange+poisson", "tcl+agm"])
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    "edges", [[(0, 1)], [(0, v) for v in range(1, 9)], [(u, v) for v in range(5) for u in range(v)]], ids=len
)
def test_degenerate_graphs_end(recipe, directed, edges):
    n_nodes = np.max(edges) + 1
    real = gf.Graph.from_edges(edges, n_nodes, directed, {"kind": ["x"] * n_nodes}, {"w": [3] * len(edges)})
    fake = gf.fit(real, recipe, seed=0).sample(1, scale=2)
    assert (fake.n_nodes, set(fake.labels["kind"])) == (2 * n_nodes, {"x"})
    assert set(fake.weights["w"]) <= {3}


def test_fitting_returns_diagnostics(toy):
    diagnostics = gf.fit(toy(), "cl+agm+bmm(components=2)", seed=0).summary()["diagnostics"]
    assert diagnostics["cl"]["converged"]
    assert diagnostics["cl"]["degree_error"] < 0.01
    assert diagnostics["bmm"]["components"] in (1, 2)


def test_a_model_holds_neither_edges_nor_names(toy, tmp_path):
    """Two graphs that share only their degrees give the very same file."""
    real = toy().with_labels({}).with_weights({})
    other = gf.fit(real, "cl(exact_degrees=true)", seed=0).sample(1)
    named = gf.Graph.from_edges(real.edges, names=[f"secret{v}" for v in range(real.n_nodes)])
    for name, graph in (("a.gfm", named), ("b.gfm", other)):
        gf.fit(graph, "cl", seed=0).save(tmp_path / name)
    assert (tmp_path / "a.gfm").read_bytes() == (tmp_path / "b.gfm").read_bytes()
    with zipfile.ZipFile(tmp_path / "a.gfm") as archive:
        assert not any(b"secret" in archive.read(name) for name in archive.namelist())


def test_a_population_is_followed_graph_by_graph(toy):
    model = gf.fit([toy(n=40), toy(n=90, seed=1)], "cl+agm", seed=0)
    assert {graph.n_nodes for graph in model.sample_many(12, seed=0)} == {40, 90}
    with pytest.raises(gf.InputError, match="graph 2 is directed"):
        gf.fit([toy(), toy(True)], "cl")


def test_a_faulty_part_is_named(toy):
    class Loopy(Stranger):
        def sample(self, request, rng):
            return [(0, 1), (2, 2)]

    with pytest.raises(gf.PluginError, match="Loopy returned a faulty sample: edge 1 is a loop"):
        gf.fit(toy(), Loopy(), seed=0).sample(1)
