import os
import signal
import threading
import time

import duckdb
import numpy as np
import pyarrow.parquet as pq
import pytest

import graphforge as gf
from graphforge import dataset
from graphforge.cli import main
from graphforge.toolkit import simple_edges

RUN = {"seed": 4, "scale": 2500, "shard_edges": 1}


@pytest.fixture(scope="module")
def model(toy):
    return gf.fit(toy(), "cl+agm+bmm(components=2)", seed=0)


@pytest.fixture(scope="module")
def reference(model, tmp_path_factory):
    folder = tmp_path_factory.mktemp("shards") / "one"
    model.write_shards(folder, threads=1, **RUN)
    return folder


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_batches_make_one_simple_graph(model):
    batches = list(model.sample_batches(**RUN))
    edges = np.concatenate([batch.edges for batch in batches])
    assert len(batches) > 4
    assert len(simple_edges(edges, False)) == len(edges)
    assert np.array_equal(edges, model.sample(4, scale=2500).edges)


def test_pyarrow_and_duckdb_read_the_folder(reference):
    table = pq.read_table(reference)
    assert table.column_names == ["source", "target", "calls", "minutes"]
    assert duckdb.sql(f"select count(*) from '{reference}/*.parquet'").fetchall() == [(len(table),)]
    assert pq.read_table(reference / "_nodes.pq").shape == (120 * 2500, 3)


def test_an_interrupted_run_resumes(model, reference, tmp_path, monkeypatch):
    write, written = dataset._ShardWriter.__call__, []

    def flaky(self, index):
        written.append(index)
        if len(written) == 3:
            raise KeyboardInterrupt
        write(self, index)

    monkeypatch.setattr(dataset._ShardWriter, "__call__", flaky)
    with pytest.raises(KeyboardInterrupt):
        model.write_shards(tmp_path / "out", threads=1, **RUN)
    assert not (tmp_path / "out").exists()
    with pytest.raises(gf.InputError, match="seed 4, not 5"):
        model.write_shards(tmp_path / "out", **RUN | {"seed": 5})
    model.write_shards(tmp_path / "out", threads=2, **RUN | {"seed": None})
    assert written.count(0) == written.count(1) == 1
    assert files(tmp_path / "out") == files(reference)


def test_a_foreign_folder_is_left_alone(model, tmp_path):
    (tmp_path / "mine.txt").write_text("precious")
    with pytest.raises(gf.InputError, match="not a graphforge data set"):
        model.write_shards(tmp_path, **RUN)


@pytest.mark.parametrize("recipe", ["tcl", "cl(exact_degrees=true)", "cl+arrange"])
def test_a_recipe_that_cannot_shard_names_one_that_can(toy, recipe):
    with pytest.raises(gf.InputError, match=r"cannot sample in shards.*cl\+independent\+empirical can"):
        gf.fit(toy(), recipe, seed=0).sample_batches(1)


def test_dask_gives_the_same_bytes_though_a_worker_dies(model, reference, tmp_path):
    from distributed import Client, LocalCluster

    def kill_after_first_shard(pid):
        deadline = time.monotonic() + 120
        while not list(tmp_path.glob("out.partial/part-*")) and time.monotonic() < deadline:
            time.sleep(0.005)
        unfinished.append(not (tmp_path / "out").exists())
        os.kill(pid, signal.SIGKILL)

    unfinished = []
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        killer = threading.Thread(target=kill_after_first_shard, args=[min(client.run(os.getpid).values())])
        killer.start()
        model.write_shards(tmp_path / "out", client=client, **RUN)
        killer.join()
        model.save(tmp_path / "m.gfm")
        line = f"sample {tmp_path}/m.gfm --seed 1 --count 2 -o {tmp_path}/"
        assert main(f"{line}far.csv --scheduler {cluster.scheduler_address}".split()) == 0
    assert main(f"{line}near.csv".split()) == 0
    assert unfinished == [True]
    assert files(tmp_path / "out") == files(reference)
    assert (tmp_path / "far-2.csv").read_bytes() == (tmp_path / "near-2.csv").read_bytes()
