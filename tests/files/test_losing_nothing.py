"""No command destroys a file, leaves litter, or fails for a fault that it can work around."""

import shlex
import signal
import stat
import subprocess
import sys
from pathlib import Path

import pytest

import graphforge as gf
from graphforge.cli import main
from graphforge.runtime.limits import cgroup_limits
from graphforge.shards import dataset

EDGES, PEOPLE = "source,target\na,b\nb,c\nc,d\n", "id,k\na,x\nb,x\nc,y\nd,y\n"


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def files():
    return {path.name: path.read_bytes() for path in Path().iterdir() if path.is_file()}


@pytest.mark.parametrize(
    "line",
    [
        "synth a-1.csv a-2.csv --count 2 -o a.csv",
        "synth e.csv --nodes p.csv -o p.csv",
        "synth e.csv -o e.nodes.csv",
        "synth a-1.csv -o a-1.nodes.csv",
        "synth a-1.csv --nodes e.nodes.csv -o e.csv",
        "synth e.csv -o link.csv",
        "synth e.csv --nodes p.html -o out.csv --report p.html",
        "synth e.csv -o out.csv --report out.nodes.csv",
        "fit e.csv -o e.nodes.csv",
        "compare e.csv a-1.csv --nodes p.html --report p.html",
    ],
)
def test_no_command_writes_over_what_it_reads(line, capsys):
    for name in ("a-1.csv", "a-2.csv", "e.csv", "e.nodes.csv", "p.csv", "p.html"):
        Path(name).write_text(PEOPLE if name[0] == "p" or "nodes" in name else EDGES)
    Path("link.csv").symlink_to("e.nodes.csv")
    before = files()
    assert main(line.split()) == 2
    assert ("both" if "out.nodes" in line else "input") in capsys.readouterr().err
    assert files() == before


def test_replacing_a_file_keeps_its_mode_and_follows_a_link():
    Path("elsewhere").mkdir()
    (target := Path("elsewhere/real.csv")).write_text("old")
    target.chmod(0o600)
    Path("g.csv").symlink_to(target)
    gf.write(gf.Graph.from_edges([(0, 1)], 3), "g.csv")
    assert Path("g.csv").is_symlink()
    assert (stat.S_IMODE(target.stat().st_mode), [*target.parent.iterdir()]) == (0o600, [target])
    assert gf.read("g.csv").n_nodes == 3


def test_sigterm_leaves_no_litter():
    script = """
import os, signal, time
from graphforge.runtime.atomic import staged
with staged("g.csv") as file:
    file.write_text("half")
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(60)
"""
    Path("g.csv").write_text("old")
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == -signal.SIGTERM
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("g.csv", "old")]


def test_a_second_run_is_kept_out_of_a_folder_of_shards(monkeypatch):
    model, fill = gf.specify("er(p=0.1)", size=50), dataset._fill

    def fill_with_a_rival(*arguments):
        with pytest.raises(gf.InputError, match="another run is writing"):
            model.write_shards("big", seed=2)
        return fill(*arguments)

    monkeypatch.setattr(dataset, "_fill", fill_with_a_rival)
    assert model.write_shards("big", seed=1)["run"]["seed"] == 1
    assert [path.name for path in Path().iterdir()] == ["big"]


def test_a_lost_scheduler_gets_one_line_and_the_way_to_resume(monkeypatch, capfd):
    import dask
    from distributed import LocalCluster

    line = shlex.split("sample -m er(p=0.01) --size 4000 --seed 1 --shards --shard-edges 10000 -o big")
    run_jobs = dataset.run_jobs
    monkeypatch.setattr("graphforge.runtime.engine._CONNECT_SECONDS", 3)
    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None, "processes": False}
    with (
        dask.config.set({"distributed.comm.timeouts.connect": "3s"}),
        LocalCluster(n_workers=1, threads_per_worker=1, **local) as cluster,
    ):

        def lose_it_after_one_shard(function, jobs, client, advance):
            return run_jobs(function, jobs, client, lambda amount: cluster.sync(cluster.scheduler.close))

        with monkeypatch.context() as patch:
            patch.setattr(dataset, "run_jobs", lose_it_after_one_shard)
            assert main([*line, "--scheduler", cluster.scheduler_address]) == 1
        said = capfd.readouterr().err
    assert "Traceback" not in said
    assert said.splitlines()[-1].startswith("error: lost the Dask scheduler; once it is back, run the same command")
    assert main(line) == 0
    assert "resuming" in capfd.readouterr().err


@pytest.mark.parametrize(
    ("groups", "limit_file"),
    [
        ("0::/job/step", "job/memory.max"),
        ("0::/", "memory.max"),
        ("4:memory:/job\n3:cpu,cpuacct:/other", "memory/job/memory.limit_in_bytes"),
        ("4:memory:/docker/abc", "memory/memory.limit_in_bytes"),
    ],
)
def test_the_memory_limit_of_a_container_is_found(tmp_path, groups, limit_file):
    texts = {
        "proc/self/cgroup": groups,
        "sys/fs/cgroup/job/step/memory.max": "max",
        f"sys/fs/cgroup/{limit_file}": "12",
    }
    for name, text in texts.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text + "\n")
    assert cgroup_limits(tmp_path) == [12]
