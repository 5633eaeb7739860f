"""How long a user waits, beside an earlier release in the same run.

python -m benchmarks.waiting DATA [--release COMMIT] [--only karate compare facebook large samplers]

The release and the working tree are each installed in a folder of their own, with an empty cache of compiled code.
Times are those of the clock. Only karate's first run includes compiling: any other that had to compile is run again.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import graphforge as gf
from benchmarks.common import heavy_tailed, read_folder, read_logs, table_row, timed, to_networkit

ROOT = Path(__file__).parents[1]
Rows = Iterator[list[Any]]


class Install(NamedTuple):
    folder: Path

    @classmethod
    def of(cls, source: Path, folder: Path) -> "Install":
        pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", folder, source]
        subprocess.run(pip, check=True, capture_output=True)
        return cls(folder)

    def run(self, *words: Any, first: bool = False) -> tuple[str, float]:
        """Return what Python prints for these arguments, and the seconds that it takes."""
        places = {"PYTHONPATH": f"{self.folder}{os.pathsep}{ROOT}", "NUMBA_CACHE_DIR": str(self.folder / "cache")}
        command = [sys.executable, "-P", *map(str, words)]
        done, seconds = timed(subprocess.run, command, env=os.environ | places, capture_output=True, text=True)
        if done.returncode:
            raise RuntimeError(done.stderr)
        if "compiling" in done.stderr and not first:
            return self.run(*words, first=True)
        return done.stdout, seconds

    def command(self, *words: Any, first: bool = False) -> tuple[str, float]:
        return self.run("-m", "graphforge", *words, first=first)

    def call(self, function: Callable[..., Any], *arguments: Path) -> Any:
        """Call a function of this module, which leaves compiling out of its own times."""
        code = (
            f"import json, benchmarks.waiting as w; print(json.dumps(w.{function.__name__}(*{[*map(str, arguments)]})))"
        )
        return json.loads(self.run("-c", code, first=True)[0])


class Bench(NamedTuple):
    data: Path
    folder: Path
    release: Install
    now: Install

    def row(self, job: str, measure: Callable[[Install], float]) -> list[Any]:
        before, after = measure(self.release), measure(self.now)
        return [job, before, after, after / before]

    def synth(self, install: Install, *words: Any, seed: int = 1, first: bool = False) -> float:
        return install.command("synth", *words, "--seed", seed, "-o", self.folder / "out.csv", first=first)[1]


@cache
def enron_sample(bench: Bench, n_edges: int, seed: int) -> Path:
    """Return a labelled, weighted, directed graph. The release makes it, so that it stays the same."""
    model, path = bench.folder / "enron.gfm", bench.folder / f"enron-{n_edges}-{seed}.csv"
    if not model.exists():
        enron = bench.data / "graphs" / "enron.csv"
        bench.release.command("fit", enron, "--directed", "--seed", 0, "-o", model, first=True)
        for install in (bench.release, bench.now):  # Compile here, rather than run a long job twice.
            bench.synth(install, enron, "--directed", first=True)
    bench.release.command("sample", model, "--edges", n_edges, "--seed", seed, "-o", path, first=True)
    return path


def karate(bench: Bench) -> Rows:
    yield bench.row("`synth karate`, the first run, s", lambda install: bench.synth(install, "karate", first=True))
    times = [[bench.synth(each, "karate", seed=seed) for each in (bench.release, bench.now)] for seed in range(2, 7)]
    before, after = np.median(times, axis=0).tolist()
    yield ["the median of five later runs, s", before, after, after / before]


def facebook(bench: Bench) -> Rows:
    path = bench.data / "large" / "facebook.csv"
    yield bench.row("`synth` facebook, s", lambda install: bench.synth(install, path))


def large(bench: Bench) -> Rows:
    path = enron_sample(bench, 5_000_000, 1)
    yield bench.row("`synth` 5M labelled, weighted edges, s", lambda install: bench.synth(install, path, "--directed"))


def compare(bench: Bench) -> Rows:
    small, big = ([enron_sample(bench, n_edges, seed) for seed in (1, 2)] for n_edges in (100_000, 1_000_000))
    seconds, printed, inside = {}, {}, {}
    for install in (bench.release, bench.now):
        seconds[install, "small"] = install.command("compare", *small, "--directed", "--json")[1]
        printed[install], seconds[install, "big"] = install.command("compare", *big, "--directed", "--json")
        inside[install] = install.call(comparing_alone, *small, *big)
    yield bench.row("`compare` two samples of 1M edges, s", lambda install: seconds[install, "big"])
    yield bench.row(
        "its time for 1M edges over that for 100,000",
        lambda install: seconds[install, "big"] / seconds[install, "small"],
    )
    yield bench.row("that growth, without starting and reading", lambda install: inside[install]["growth"])
    yield bench.row("the overlap that it finds", lambda install: json.loads(printed[install])["overlap"])
    before, after = (np.array(found["eigenvalues"]) for found in inside.values())
    yield ["the largest gap between the two releases' eigenvalues", "", f"{np.abs(after / before - 1).max():.2%}", ""]


def comparing_alone(*paths: str) -> dict[str, Any]:
    def pair(first: int) -> list[gf.Graph]:
        return [gf.read(path, directed=True) for path in paths[first : first + 2]]

    small = float(np.median([timed(gf.compare, *pair(0))[1] for _ in range(4)][1:]))
    seconds = timed(gf.compare, *(big := pair(2)))[1]
    values = [gf.measure(graph, "eigenvalues")["eigenvalues"].values.tolist() for graph in big]
    return {"growth": seconds / small, "eigenvalues": values}


def samplers(bench: Bench) -> Rows:
    from networkit import generators

    [real] = read_folder(bench.data / "large", ["facebook"]).values()
    lfr = timed(generators.LFRGenerator.fit(to_networkit(real), scale=12).generate)[1]
    yield bench.row("`mosaic`, times as fast as NetworKit's LFR", lambda each: lfr / each.call(mosaic, bench.data))
    peer = generators.ChungLuGenerator(heavy_tailed(10_000_000).degrees().tolist())
    chung_lu = min(timed(peer.generate)[1] for _ in range(2))
    yield bench.row("`tcl(rho=0.5)`, times as fast as its Chung-Lu", lambda each: chung_lu / each.call(tcl))
    yield bench.row("ratings, million events a second", lambda each: each.call(ratings, bench.data))


def mosaic(data: str) -> float:
    model = gf.fit(*read_folder(Path(data, "large"), ["facebook"]).values(), "mosaic", seed=0)
    return min(timed(model.sample, 1, scale=12)[1] for _ in range(2))


def tcl() -> float:
    real = heavy_tailed(10_000_000)
    model = gf.fit(gf.Graph(real.n_nodes, real.edges), "tcl(rho=0.5)", seed=0)
    model.sample(1, size=10_000)
    return min(timed(model.sample, 1)[1] for _ in range(2))


def ratings(data: str) -> float:
    real = read_logs(Path(data))["ratings"]
    model = gf.fit(real, seed=0)
    model.sample(0, scale=3)
    made, seconds = timed(model.sample, 1, scale=1e7 / len(real.rows))
    return len(made.rows) / seconds / 1e6


def main() -> None:
    parts = {part.__name__: part for part in (karate, compare, facebook, large, samplers)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--release", default="7c9fbd6", help="the commit to compare with")
    parser.add_argument("--only", nargs="+", choices=[*parts], default=[*parts])
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder, archive = Path(name), Path(name, "release.tar.gz")
        subprocess.run(["git", "archive", "--prefix=release/", "-o", archive, arguments.release], cwd=ROOT, check=True)
        installs = Install.of(archive, folder / "release"), Install.of(ROOT, folder / "now")
        bench = Bench(arguments.data.resolve(), folder, *installs)
        print(f"| job | {arguments.release} | now | ratio |\n|---|---|---|---|")
        for part in (part for key, part in parts.items() if key in arguments.only):
            for row in part(bench):
                print(table_row(row), flush=True)


if __name__ == "__main__":
    main()
