import json
import os
import re
import shutil
import signal
import threading
import time
from types import SimpleNamespace

import attrs
import duckdb
import numpy as np
import pyarrow.parquet as pq
import pytest

import graphforge as gf
from graphforge.cli import main
from graphforge.shards import dataset
from graphforge.toolkit import sample_plan, simple_edges

RUN = {"seed": 4, "scale": 2500, "shard_edges": 250_000}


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


def test_an_interrupted_run_resumes(model, reference, tmp_path, monkeypatch, capsys):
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
    said = capsys.readouterr().err
    assert re.search(r"writing \d shards, with 300,000 vertices", said)
    assert "stopped; the finished shards are kept in" in said
    for name in ("out", "out.partial"):
        with pytest.raises(gf.InputError, match=r"out\.partial is unfinished, with 2 shards so far"):
            gf.read(tmp_path / name)
    with pytest.raises(gf.InputError, match="seed 4, not 5; give seed 4"):
        model.write_shards(tmp_path / "out", **RUN | {"seed": 5})
    model.write_shards(tmp_path / "out", threads=2, **RUN | {"seed": None})
    assert written.count(0) == written.count(1) == 1
    assert files(tmp_path / "out") == files(reference)


@pytest.mark.parametrize("densification", ["1", "1.3"])
def test_a_sample_can_be_asked_for_by_its_edges(model, tmp_path, densification):
    model.save(tmp_path / "m.gfm")
    line = f"sample {tmp_path}/m.gfm --edges 5e4 --densification {densification} --seed 1 --shards -o {tmp_path}/out"
    assert main(line.split()) == 0
    assert gf.read(tmp_path / "out").n_edges == pytest.approx(50_000, rel=0.03)


@pytest.mark.parametrize(
    ("flags", "code", "said"),
    [
        ("-o big", 2, "give big an ending, such as .csv; for a folder of shards, use fit and sample --shards"),
        ("--shards -o big.csv", 0, "big.csv will be a folder of Parquet files"),
        ("--shards -o deep/big", 2, "deep/big: the folder"),
        ("--edges nan -o a.csv", 2, "--edges must be from 1 to"),
        ("--edges 1e11 --densification 2 --shards -o big", 2, "the shards need about"),
        ("--edges 900 --scale 2 -o a.csv", 2, "takes no --scale"),
        ("--edges 900 --densification 0 -o a.csv", 2, "needs a densification of 0.1 or more"),
    ],
)
def test_slips_in_asking_for_a_large_sample_are_explained(model, tmp_path, monkeypatch, capsys, flags, code, said):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(shutil, "disk_usage", lambda folder: SimpleNamespace(free=10**9))
    model.save("m.gfm")
    assert main(["sample", "m.gfm", *flags.split()]) == code
    assert said in capsys.readouterr().err


def test_a_foreign_folder_is_left_alone(model, tmp_path):
    (tmp_path / "mine.txt").write_text("precious")
    with pytest.raises(gf.InputError, match="not a graphforge data set"):
        model.write_shards(tmp_path, **RUN)


@pytest.mark.parametrize(
    ("recipe", "nearest"),
    [
        ("tcl+agm+mean", "cl+agm+mean"),
        ("cl(exact_degrees=true)+bmm", "cl+independent+bmm"),
        ("kpgm+arrange+mean", "kpgm+agm+mean"),
        ("anneal+strength", "mosaic+pooled"),
        ("spatial+arrange+pooled", "mosaic+pooled"),
        ("mosaic+connect+pooled", "mosaic+pooled"),
        ("mosaic+arrange+mean", "mosaic+mean"),
        ("mosaic+agm+mean", "mosaic+mean"),
        ("mag+agm+mean", "mag+mean"),
        ("cl(exact_degrees=true)+agm+mean", "cl+agm+mean"),
        ("er+strength", "er+independent+pooled"),
    ],
)
def test_a_recipe_that_cannot_shard_names_one_that_can(toy, recipe, nearest):
    with pytest.raises(gf.InputError, match="cannot sample in shards") as refusal:
        gf.fit(toy(), recipe, seed=0).sample_batches(1)
    [advised] = re.findall(r"; (\S+) can, so fit again", str(refusal.value))
    assert advised == nearest
    assert next(gf.fit(toy(), advised, seed=0).sample_batches(1)).n_edges


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("proposer", ["er", "cl", "blocks", "kpgm", "mkpgm(fit=mle)"])
def test_shards_keep_the_label_mixing(toy, proposer, directed):
    real = toy(directed).with_weights({})
    batches = list(
        gf.fit(real, f"{proposer}+agm", seed=0).sample_batches(1, scale=2.1e6 / real.n_edges, shard_edges=500_000)
    )
    edges = np.concatenate([batch.edges for batch in batches])
    fake = gf.Graph.from_edges(edges, directed=directed, labels=batches[0].label_columns)  # It refuses repeats.
    assert len(batches) >= 3
    assert fake.n_edges == pytest.approx(2.1e6, rel=0.03)
    assert all(
        a.distance(gf.measure(fake, "label-mixing")[k]) < 0.02 for k, a in gf.measure(real, "label-mixing").items()
    )


def test_a_small_sample_of_a_tied_model_shards_too(toy):
    model = gf.fit(toy(), "mkpgm(fit=mle)+agm", seed=0)
    [shard] = model.sample_batches(1, scale=5)
    assert np.array_equal(shard.edges, model.sample(1, scale=5).edges)


def test_shards_can_be_smaller_than_a_piece(model):
    batches = list(model.sample_batches(4, scale=200, shard_edges=20_000))
    assert [batch.n_edges for batch in batches] == pytest.approx([20_000] * len(batches), rel=0.15)
    assert np.array_equal(np.concatenate([batch.edges for batch in batches]), model.sample(4, scale=200).edges)


@attrs.frozen
class Ring:
    """An outside proposer whose piece k joins each vertex to the one k + 1 further on."""

    n_nodes: int = 0
    n_pieces: int = 3

    def fit(self, graph, rng):
        return self

    def sample(self, request, rng):
        return sample_plan(self.plan(request, rng), rng)

    def plan(self, request, rng):
        return Ring(request.n_nodes)

    def piece(self, index, rng):
        return np.column_stack([vertices := np.arange(self.n_nodes), (vertices + index + 1) % self.n_nodes])


@pytest.mark.filterwarnings("ignore::graphforge.GraphforgeWarning")
def test_an_outside_proposer_can_shard(toy, tmp_path):
    model = gf.fit(toy(), Ring(), seed=0)
    assert model.write_shards(tmp_path / "out", 1, size=600_000, shard_edges=10**6)["shards"] == 3
    # Its pieces are larger than a plan's should be, and still none of their edges is lost.
    for fake in (gf.read(tmp_path / "out"), model.sample(1, size=600_000)):
        assert set(fake.degrees()) == {6}


def test_a_folder_reads_back_and_a_lost_shard_is_made_again(model, reference, tmp_path, capsys):
    back, first = gf.read(reference), next(model.sample_batches(**RUN))
    assert np.array_equal(back.edges[: first.n_edges], first.edges)
    assert np.array_equal(back.weights["minutes"][: first.n_edges], first.weights["minutes"])
    assert np.array_equal(back.labels["team"], first.labels["team"])
    assert main(["info", str(reference), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["edges"] == back.n_edges

    shutil.copytree(reference, folder := tmp_path / "out")
    (folder / "part-00001.parquet").unlink()
    (folder / "part-00002.parquet").write_bytes(b"PAR1")
    with pytest.raises(gf.InputError, match=r"lacks part-00001\.parquet"):
        gf.read(folder)
    model.write_shards(folder, **RUN)
    assert files(folder) == files(reference)


@pytest.mark.parametrize("harm", ["copied", "shortened", "zeroed"])
def test_a_shard_that_is_not_as_written_is_named_and_made_again(model, tmp_path, harm):
    run = {"seed": 4, "scale": 100, "shard_edges": 10_000}
    model.write_shards(folder := tmp_path / "out", **run)
    before, shard = files(folder), folder / "part-00001.parquet"
    if harm == "copied":
        shutil.copy(folder / "part-00000.parquet", shard)
    elif harm == "shortened":
        pq.write_table(pq.read_table(shard)[:5], shard)
    else:
        shard.write_bytes(before[shard.name][:900] + bytes(50) + before[shard.name][950:])
    with pytest.raises(gf.InputError, match=r"part-00001\.parquet.*run the command that made it again"):
        gf.read(folder)
    if harm == "zeroed":
        shard.unlink()
    model.write_shards(folder, **run)
    assert files(folder) == before


def test_dask_gives_the_same_bytes_though_a_worker_dies(toy, model, reference, tmp_path):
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
        ranked = gf.rank(toy(), ["nonsense", "er", "cl+agm"], seed=1, client=client)
        default, run = gf.fit(toy(), "mosaic(effort=0.1)+pooled", seed=0), {"scale": 150, "shard_edges": 30_000}
        default.write_shards(tmp_path / "default-far", 1, client=client, **run)
    default.write_shards(tmp_path / "default-near", 1, **run)
    assert files(tmp_path / "default-far") == files(tmp_path / "default-near")
    assert main(f"{line}near.csv".split()) == 0
    assert [row.get("score") for row in ranked] == [
        row.get("score") for row in gf.rank(toy(), ["er", "cl+agm", "nonsense"], seed=1)
    ]
    assert unfinished == [True]
    assert files(tmp_path / "out") == files(reference)
    assert (tmp_path / "far-2.csv").read_bytes() == (tmp_path / "near-2.csv").read_bytes()
