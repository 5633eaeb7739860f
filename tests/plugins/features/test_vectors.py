import tracemalloc

import networkx as nx
import numpy as np
import pytest
from scipy.sparse import csr_array, random_array
from sklearn.linear_model import Ridge

import graphforge as gf
from graphforge_features.classifier import Task, cosines, unit_rows


@pytest.fixture(scope="module")
def plain():
    graph = nx.planted_partition_graph(3, 200, 0.014, 0.004, seed=0)
    return gf.Graph.from_edges(graph.edges, 600, labels={"topic": np.repeat([0, 1, 2], 200)})


def embedding(graph, sharing=0.4, width=60):
    """Each class is a little apart, and neighbours share some of their noise."""
    rng = np.random.default_rng(0)
    noise = rng.normal(size=(600, width))
    shared = (noise + sharing * (graph.to_scipy() @ noise)) / np.sqrt(1 + sharing**2 * graph.degrees())[:, None]
    return (shared + 0.2 * rng.normal(size=(3, width))[graph.labels["topic"]]).astype(np.float32)


def words(graph):
    return csr_array(np.ceil(embedding(graph, 0.2, 200) - np.linspace(1, 2, 200)).clip(min=0).astype(np.int32))


def distances(real, fake):
    rows = gf.compare(real, fake, ["vectors", "utility"]).to_dict()["statistics"]
    return {name: row["distance"] for name, row in rows.items() if "cop" not in name}


@pytest.mark.parametrize("make", [words, embedding])
def test_vectors_are_as_alike_and_as_hard_to_learn_from_as_the_real_ones(plain, make):
    real = plain.with_features({"x": make(plain)})
    fake = gf.fit(real, "cl+agm", seed=0).sample(1)
    made, found = fake.features["x"], distances(real, fake)
    assert (type(made), made.dtype, made.shape) == (
        type(real.features["x"]),
        real.features["x"].dtype,
        real.features["x"].shape,
    )
    assert max(distance for name, distance in found.items() if name.startswith(("accuracy", "transfer"))) < 0.05
    assert max(found.values()) < 0.12
    blind = distances(real, gf.fit(real, "cl+agm+marginals", seed=0).sample(1))
    assert min(distance for name, distance in blind.items() if "hop" in name or "cosine" in name) > 0.15


def test_vectors_of_one_length_keep_it_and_binary_arrays_stay_binary(toy):
    rng = np.random.default_rng(0)
    counts = rng.poisson(0.2, (120, 30)) + np.eye(120, 30)[np.arange(120) % 30]
    columns = {
        "unit": unit_rows(rng.normal(size=(120, 8))),
        "shares": csr_array(counts / counts.sum(axis=1, keepdims=True)),
        "flags": rng.random((120, 10)) < 0.5,
    }
    made = gf.fit(toy().with_features(columns), "er", seed=0).sample(1).features
    assert np.allclose(np.linalg.norm(made["unit"], axis=1), 1, atol=1e-5)
    assert np.allclose(made["shares"].sum(axis=1), 1, atol=1e-5)
    assert (made["flags"].dtype, made["flags"].mean()) == (bool, pytest.approx(columns["flags"].mean(), abs=0.01))


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    "values", [[0], [1], [2.5], np.arange(-4, 5, dtype=np.int8), np.array([0.5, 2, 3], np.float16)]
)
def test_odd_vectors_stay_in_their_range(toy, values):
    column = np.random.default_rng(0).choice(values, (160, 3))
    made = gf.fit(toy(n=160).with_features({"x": column}), "er", seed=0).sample(1, size=60).features["x"]
    assert (made.min(), made.max()) == (column.min(), column.max())


def test_sparse_vectors_are_never_made_dense(toy):
    wide = random_array((120, 20_000), density=0.0005, format="csr", rng=np.random.default_rng(0))
    model = gf.fit(toy().with_features({"x": wide}), "er", seed=0)
    model.sample(1)
    tracemalloc.start()
    made = model.sample(1, size=5_000).features["x"]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert made.nnz == pytest.approx(5_000 * 10, rel=0.02)
    assert peak < 5_000 * 20_000 / 4


@pytest.mark.parametrize("hops", [0, 2])
def test_the_classifier_is_ridge_regression_on_smoothed_features(plain, hops):
    features, classes = unit_rows(embedding(plain)), plain.labels["topic"]
    task = Task.of(plain.to_scipy(), classes, 3, 120, np.random.default_rng(0))
    loops = plain.to_scipy().toarray() + np.eye(600)
    smoothed = np.linalg.matrix_power(loops / np.sqrt(np.outer(loops.sum(0), loops.sum(0))), hops) @ features
    shown = task.shown[:, 0]
    ridge = Ridge(smoothed.var(axis=0).sum()).fit(smoothed[shown], np.eye(3)[classes[shown]])
    weights, offsets = task.train(features, hops)
    assert np.abs(smoothed @ weights[:, :3] + offsets[:3] - ridge.predict(smoothed)).max() < 0.05


def test_utility_shows_a_task_that_is_too_easy_though_it_transfers(plain):
    real, topic = embedding(plain), plain.labels["topic"]
    means = np.array([real[topic == value].mean(axis=0) for value in range(3)])
    found = distances(plain.with_features({"x": real}), plain.with_features({"x": real + 3 * means[topic]}))
    assert found["transfer: topic, 0 hops"] < 0.02 < 0.15 < found["accuracy: topic, 0 hops"]


def test_cora_is_as_hard_as_the_real_one(data):
    real = gf.read(data / "columns" / "cora-words.csv")
    assert max(distances(real, gf.fit(real, "cl+agm", seed=0).sample(1)).values()) < 0.1


def test_the_model_does_not_give_away_a_vertex_with_no_class(plain):
    topics = np.append(9, plain.labels["topic"][1:])
    real = plain.with_labels({"topic": topics}).with_features({"x": (vectors := embedding(plain))})
    fitted = gf.fit(real, "er", seed=0).fitted("features").vectors["x"]
    sizes = [np.count_nonzero(topics == int(value)) for value in fitted.classes]
    left_over = fitted.model.mean - np.dot(sizes, fitted.model.classes[:-1])
    assert abs(np.corrcoef(left_over, vectors[0])[0, 1]) < 0.5


@pytest.mark.parametrize("make", [embedding, words])
def test_without_neighbours_vectors_do_not_depend_on_who_is_joined(plain, make, tmp_path):
    gf.fit(plain.with_features({"x": make(plain)}), "cl+copula(neighbours=false)", seed=0).save(tmp_path / "m.gfm")
    fake = gf.load(tmp_path / "m.gfm").sample(seed=1)
    unit = unit_rows(fake.features["x"])
    joined, others = cosines(unit, fake.edges), cosines(unit, np.random.default_rng(0).permuted(fake.edges, axis=0))
    assert joined.mean() == pytest.approx(others.mean(), abs=4 * others.std() * np.sqrt(2 / len(others)))
