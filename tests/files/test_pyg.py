"""PyTorch Geometric, there and back, with the real package."""

import numpy as np
import pytest

import graphforge as gf

torch = pytest.importorskip("torch", reason="needs the extra pyg")
pyg = pytest.importorskip("torch_geometric.data", reason="needs the extra pyg")

N = 90
RNG = np.random.default_rng(0)
ONE_WAY = np.array([[i % N, (i + (1, 4, 17)[i // N]) % N] for i in range(3 * N)]).T
BOTH = np.concatenate([ONE_WAY, ONE_WAY[::-1]], axis=1)
M = ONE_WAY.shape[1]


def tensor(array):
    return torch.from_numpy(array.astype(np.float32) if array.dtype == np.float64 else array.copy())


def data_of(edge_index=BOTH, **arrays):
    return pyg.Data(num_nodes=N, edge_index=tensor(edge_index), **{k: tensor(a) for k, a in arrays.items()})


def sample_of(data, tmp_path):
    """Check that the input comes back as it was, and that a sample has its attributes, shapes and types."""
    gf.fit(graph := gf.as_graph(data), "er", seed=0).save(tmp_path / "model.gfm")
    back, fake = graph.to_pyg(), gf.load(tmp_path / "model.gfm").sample(1).to_pyg()
    assert type(fake) is type(data) and set(fake.keys()) == set(data.keys())
    for name in set(data.keys()) - {"num_nodes", "edge_index"}:
        assert (fake[name].shape[1:], fake[name].dtype) == (data[name].shape[1:], data[name].dtype)
        np.testing.assert_array_equal(np.sort(back[name].numpy(), axis=0), np.sort(data[name].numpy(), axis=0))
    return fake


@pytest.mark.parametrize("shape", [(N,), (N, 1), (N, 2), (N, 20)])
def test_a_target_stays_out_of_the_features(shape, tmp_path):
    fake = sample_of(data_of(x=RNG.normal(size=(N, 5)), y=100 + RNG.random(shape)), tmp_path)
    assert fake.x.max() < 50 < fake.y.min()


def test_classes_and_relations_keep_their_numbers(tmp_path):
    fake = sample_of(data_of(ONE_WAY, y=RNG.choice([-1, 0, 4], N), edge_type=RNG.choice([2, 5, 9], M)), tmp_path)
    assert (set(fake.y.tolist()), set(fake.edge_type.tolist())) == ({-1, 0, 4}, {2, 5, 9})


@pytest.mark.parametrize("width", [1, 100])
def test_one_hot_and_binary_columns_stay_so(width, tmp_path):
    def table(count, width):
        columns = [RNG.normal(size=(count, width)), np.eye(3)[RNG.integers(3, size=count)], RNG.random(count) < 0.3]
        return np.column_stack([*columns, RNG.integers(18, 80, count)])

    fake = sample_of(data_of(x=table(N, width), edge_attr=np.tile(table(M, 1), (2, 1))), tmp_path)
    for made in (fake.x.numpy(), fake.edge_attr.numpy()):
        assert set(made[:, -5:-1].ravel()) == {0, 1} and (made[:, -5:-2].sum(axis=1) == 1).all()
        assert (made[:, -1] % 1 == 0).all() and (made[:, 0] % 1 != 0).any()
    assert fake.is_undirected()


def test_many_binary_columns_beside_an_embedding_stay_binary(tmp_path):
    x = np.column_stack([RNG.normal(size=(N, 20)), RNG.random((N, 80)) < 0.2])
    assert set(sample_of(data_of(x=x), tmp_path).x[:, 20:].ravel().tolist()) == {0, 1}


def test_only_edges_that_all_stand_both_ways_are_undirected():
    assert [gf.as_graph(data_of(ends)).directed for ends in (ONE_WAY, BOTH[:, 1:], BOTH)] == [True, True, False]


def test_times_and_weights_keep_their_names(tmp_path):
    data = data_of(ONE_WAY, edge_time=np.arange(M) * 60, edge_weight=RNG.random(M))
    assert gf.as_graph(data).timed
    sample_of(data, tmp_path)


@pytest.mark.parametrize("more", [{}, {"msg": RNG.normal(size=(M, 2)), "y": RNG.integers(2, size=M)}])
def test_temporal_data_is_a_log(more, tmp_path):
    arrays = {"src": ONE_WAY[0], "dst": ONE_WAY[1], "t": np.arange(M) * 60, **more}
    fake = sample_of(pyg.TemporalData(**{name: tensor(array) for name, array in arrays.items()}), tmp_path)
    assert fake.num_events > M / 2 and (fake.t.diff() >= 0).all()


def test_our_own_gaps_are_read_back():
    graph = gf.Graph.from_edges(ONE_WAY.T).with_features({"age": [np.nan, *range(N - 1)], "height": RNG.random(N)})
    x = graph.to_pyg().x
    np.testing.assert_array_equal(gf.as_graph(graph.to_pyg()).to_pyg().x, x)


def test_what_is_not_used_is_named_and_what_is_added_is_kept(capsys):
    graph = gf.as_graph(data_of(y=RNG.choice([3, 7], N), train_mask=np.ones(N, bool)))
    assert "not used: train_mask" in capsys.readouterr().err
    data = graph.with_labels({**graph.labels, "odd": np.arange(N) % 2}).with_features({"size": np.ones(N)}).to_pyg()
    assert (set(data.y.tolist()), set(data.other_y.tolist()), data.x.shape) == ({3, 7}, {0, 1}, (N, 1))
