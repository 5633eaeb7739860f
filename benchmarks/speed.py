"""Sampling time and memory beside NetworKit, igraph and KaGen, in one run.

python -m benchmarks.speed [--edges 1e6 1e7 1e8] [--only cl er]

Each case runs in a process of its own, and reports the best of three calls after a small one has loaded its code.
"""

import argparse
import multiprocessing
import os
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

import graphforge as gf
from benchmarks.common import peak_memory, print_table, timed

INITIATOR = [[0.93, 0.62], [0.62, 0.155]]
# Each of ours, and the peers that it is held against.
CASES = {
    "er": ["networkit er", "kagen er", "igraph er", "two random integers"],
    "cl": ["networkit cl"],
    "cl+agm+bmm": ["networkit cl"],
    "tcl": ["networkit cl"],
    "kpgm": ["networkit rmat"],
    "mkpgm": ["networkit rmat"],
}


def heavy_tailed(n_edges: int) -> gf.Graph:
    """Make a graph of mean degree 20 with Pareto degrees, five labels that mix, and a whole weight."""
    from graphforge.toolkit import BlockModel, sample_plan

    rng, n_nodes = np.random.default_rng(0), n_edges // 10
    degrees = np.rint(7.2 * (1 + rng.pareto(1.5, n_nodes))).clip(max=np.sqrt(2 * n_edges)).astype(int)
    kinds, types, counts = np.unique(
        degrees * 5 + rng.integers(5, size=n_nodes), return_inverse=True, return_counts=True
    )
    weights = (kinds // 5) * np.sqrt(2 * n_edges) / degrees.sum()
    edges = sample_plan(BlockModel(counts, weights, weights, kinds % 5, 0.5 + 2.5 * np.eye(5), False).plan(types), rng)
    calls = np.ceil(rng.lognormal(1, 1, len(edges))).astype(int)
    return gf.Graph(n_nodes, edges).with_labels({"team": (kinds % 5)[types]}).with_weights({"calls": calls})


def prepare(case: str, n_edges: int, folder: Path) -> Callable[[], int]:
    """Return a call that makes one graph and gives its edge count."""
    n_nodes, levels = n_edges // 10, round(np.log2(n_edges / 10))
    if case in CASES:
        model = gf.load(folder / f"{case}.gfm")
        return lambda: model.sample(1, size=n_nodes).n_edges
    if case == "two random integers":
        return lambda: len(np.random.default_rng(1).integers(n_nodes, size=(n_edges, 2), dtype=np.int32))
    if case == "igraph er":
        import igraph

        return lambda: igraph.Graph.Erdos_Renyi(n_nodes, m=n_edges).ecount()
    if case == "kagen er":
        import kagen

        return lambda: kagen.KaGen().generate_undirected_gnm(n_nodes, n_edges).num_edges() // 2
    from networkit import generators

    if case == "networkit cl":
        generator = generators.ChungLuGenerator(np.resize(np.load(folder / "degrees.npy"), n_nodes).tolist())
    elif case == "networkit er":
        generator = generators.ErdosRenyiGenerator(n_nodes, 2 * n_edges / n_nodes**2)
    else:
        generator = generators.RmatGenerator(levels, 10, *(np.ravel(INITIATOR) / np.sum(INITIATOR)))
    return lambda: generator.generate().numberOfEdges()


def measure(case: str, n_edges: int, folder: Path) -> tuple[int, float, float]:
    """Return the edges made, the best time, and the peak bytes for each edge above the idle process."""
    prepare(case, 100_000, folder)()
    work = prepare(case, n_edges, folder)
    Path("/proc/self/clear_refs").write_text("5")  # Forget the peak so far.
    idle = int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize()
    made, seconds = timed(work)
    peak = peak_memory()
    return made, min([seconds, *(timed(work)[1] for _ in range(2 if seconds < 3 else 0))]), (peak - idle) / made


def fit_models(cases: list[str], folder: Path) -> None:
    """Save a model of 1M vertices and 10M edges for each case."""
    real = heavy_tailed(10_000_000)
    np.save(folder / "degrees.npy", real.degrees())
    gf.fit(heavy_tailed(10_000), "cl+agm+bmm", seed=0)
    for case in cases:
        if "kpgm" in case:
            model = gf.specify(f"{case}(initiator={INITIATOR}, levels=20{', untied=10' * (case == 'mkpgm')})")
        else:
            model, seconds = timed(gf.fit, real if "+" in case else gf.Graph(real.n_nodes, real.edges), case, seed=0)
            print(f"fitting {case} to {real.n_edges:,} edges: {seconds:.1f} s")
        model.save(folder / f"{case}.gfm")


def first_run(folder: Path) -> None:
    """Time the main job with an empty cache of compiled code, and again."""
    command = [sys.executable, "-m", "graphforge", "synth", "karate", "-o", str(folder / "out.csv")]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}
    times = [timed(subprocess.run, command, env=environment, check=True, capture_output=True)[1] for _ in range(2)]
    print(f"synth karate: {times[0]:.1f} s the first time, {times[1]:.1f} s once compiled")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--edges", nargs="+", type=float, default=[1e6, 1e7, 1e8])
    parser.add_argument("--only", nargs="+", choices=[*CASES, "first-run"], default=[*CASES, "first-run"])
    arguments = parser.parse_args()
    cases = [case for case in arguments.only if case in CASES]
    context, measured = multiprocessing.get_context("spawn"), {}
    with tempfile.TemporaryDirectory() as name, ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool:

        def result(case: str, n_edges: int) -> Any:
            if (case, n_edges) not in measured:
                measured[case, n_edges] = pool.submit(measure, case, n_edges, Path(name)).result()
            return measured[case, n_edges]

        def row(case: str, peer: str, n_edges: int) -> list[Any]:
            ours, theirs = result(case, n_edges), result(peer, n_edges)
            return [case, f"{ours[0]:,}", *ours[1:], peer, f"{theirs[0]:,}", *theirs[1:], theirs[1] / ours[1]]

        fit_models(cases, Path(name))
        print_table(
            ["recipe", "edges", "s", "B/edge", "peer", "edges", "s", "B/edge", "times as fast"],
            (row(case, peer, int(n)) for n in arguments.edges for case in cases for peer in CASES[case]),
        )
        if "first-run" in arguments.only:
            first_run(Path(name))


if __name__ == "__main__":
    main()
