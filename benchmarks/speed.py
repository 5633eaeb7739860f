"""Sampling time and memory beside NetworKit, igraph and KaGen, in one run.

python -m benchmarks.speed [--edges 1e6 1e7 1e8] [--only cl er]

Each case runs in a process of its own, and reports its best call after a small one has loaded its code. It is
called for 20 s, or 15 times if that is sooner. A peer that is not installed, or runs out of memory, is passed over.
"""

import argparse
import multiprocessing
import sys
import tempfile
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

import graphforge as gf
from benchmarks.common import heavy_tailed, print_table, timed, with_peak_memory

INITIATOR = [[0.93, 0.62], [0.62, 0.155]]
# Each of ours, and the peers that it is held against.
CASES = {
    "er": ["networkit er", "kagen er", "igraph er", "two random integers"],
    "cl": ["networkit cl", "igraph cl"],
    "cl+agm+bmm": ["networkit cl"],
    "tcl": ["networkit cl"],
    "kpgm": ["networkit rmat", "kagen rmat"],
    "mkpgm": ["networkit rmat"],
}
# The random graph that is fitted has no triangles, so tcl is told how many of its edges are to close one.
RECIPES = {"tcl": "tcl(rho=0.5)"}


def prepare(case: str, n_edges: int, folder: Path) -> Callable[[], int]:
    """Return a call that makes one graph and gives its edge count."""
    n_nodes, levels = n_edges // 10, round(np.log2(n_edges / 10))
    if case in CASES:
        model = gf.load(folder / f"{case}.gfm")
        return lambda: model.sample(1, size=n_nodes).n_edges
    if case == "two random integers":
        return lambda: len(np.random.default_rng(1).integers(n_nodes, size=(n_edges, 2), dtype=np.int32))
    degrees, shares = (
        np.resize(np.load(folder / "degrees.npy"), n_nodes).tolist(),
        np.ravel(INITIATOR) / np.sum(INITIATOR),
    )
    if case.startswith("igraph"):
        import igraph

        if case == "igraph cl":
            return lambda: igraph.Graph.Chung_Lu(degrees, loops=False).ecount()
        return lambda: igraph.Graph.Erdos_Renyi(n_nodes, m=n_edges).ecount()
    if case.startswith("kagen"):
        import kagen

        if case == "kagen rmat":
            return lambda: kagen.KaGen().generate_rmat(2**levels, n_edges, *shares[:3]).num_edges() // 2
        return lambda: kagen.KaGen().generate_undirected_gnm(n_nodes, n_edges).num_edges() // 2
    from networkit import generators

    if case == "networkit cl":
        generator = generators.ChungLuGenerator(degrees)
    elif case == "networkit er":
        generator = generators.ErdosRenyiGenerator(n_nodes, 2 * n_edges / n_nodes**2)
    else:
        generator = generators.RmatGenerator(levels, 10, *shares)
    return lambda: generator.generate().numberOfEdges()


def measure(case: str, n_edges: int, folder: Path) -> tuple[int, float, float]:
    """Return the edges made, the best time, and the peak bytes for each edge above the idle process."""
    warnings.simplefilter("ignore")
    prepare(case, 100_000, folder)()
    work = prepare(case, n_edges, folder)
    (made, seconds), peak = with_peak_memory(timed, work)
    times = [seconds]
    while len(times) < 15 and sum(times) < 20:
        times.append(timed(work)[1])
    return made, min(times), peak / made


def fit_models(cases: list[str], folder: Path) -> None:
    """Save a model of 1M vertices and 10M edges for each case."""
    real = heavy_tailed(10_000_000)
    np.save(folder / "degrees.npy", real.degrees())
    gf.fit(heavy_tailed(10_000), "cl+agm+bmm", seed=0)
    for case in cases:
        if "kpgm" in case:
            model = gf.specify(f"{case}(initiator={INITIATOR}, levels=20{', untied=10' * (case == 'mkpgm')})")
        else:
            graph = real if "+" in case else gf.Graph(real.n_nodes, real.edges)
            model, seconds = timed(gf.fit, graph, RECIPES.get(case, case), seed=0)
            print(f"fitting {case} to {real.n_edges:,} edges: {seconds:.1f} s")
        model.save(folder / f"{case}.gfm")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--edges", nargs="+", type=float, default=[1e6, 1e7, 1e8])
    parser.add_argument("--only", nargs="+", choices=[*CASES], default=[*CASES])
    arguments = parser.parse_args()
    cases = arguments.only
    sizes = [int(n_edges) for n_edges in arguments.edges]

    with tempfile.TemporaryDirectory() as name:

        @cache
        def result(case: str, n_edges: int) -> tuple[int, float, float]:
            try:
                with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                    return pool.submit(measure, case, n_edges, Path(name)).result()
            except (ImportError, MemoryError, BrokenProcessPool) as error:
                print(f"{case} at {n_edges:,} edges is passed over: {error!r}", file=sys.stderr)
                return 0, np.nan, np.nan

        def own_row(case: str) -> list[Any]:
            found = [result(case, n_edges) for n_edges in sizes]
            growth = ", ".join(f"{after[1] / before[1]:.1f}" for before, after in pairwise(found))
            return [case, *(f"{s:.3g} s, {size:.0f} B" for _, s, size in found), growth, f"{found[-1][0]:,}"]

        def ratio_row(case: str, peer: str) -> list[Any]:
            return [case, peer, *(result(peer, n_edges)[1] / result(case, n_edges)[1] for n_edges in sizes)]

        fit_models(cases, Path(name))
        everyone = dict.fromkeys(generator for case in cases for generator in (case, *CASES[case]))
        columns = [f"{n_edges / 1e6:g}M edges" for n_edges in sizes]
        print_table(["generator", *columns, "growth in time", "edges made"], map(own_row, everyone))
        print_table(["recipe", "times as fast as", *columns], (ratio_row(c, p) for c in cases for p in CASES[c]))


if __name__ == "__main__":
    main()
