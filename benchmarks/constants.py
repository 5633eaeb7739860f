"""What each tuned constant of `mosaic`, `pooled` and `bursts` is worth: the scores with a plain value in its place.

Usage: python -m benchmarks.constants DATA [structure] [timing]

Each ablation runs in a forked process, which sets the constants and compiles again the kernels that read them. Every
figure is a mean over the graphs and the seeds; the first row also has its standard error.
"""

import multiprocessing
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numba
import numpy as np

import graphforge as gf
from benchmarks.common import distances, print_table, read_folder, read_logs, run_experiments

SEEDS = (0, 1, 2)
GRAPHS = ("enron", "cora", "grqc", "gnutella", "school", "airports", "email-eu")
LOGS = ("college", "hospital", "ratings")
STRUCTURE = ["degree", "clustering", "cores", "transitivity", "assortativity", "hops", "eigenvalues", "giant"]
TIMING = ["events", "activity", "rhythm", "gaps", "temporal-motifs", "reach"]

Ablation = dict[str, Any]
MOSAIC: list[Ablation] = [
    {"building._CANDIDATES": 1},
    {"building._LAST_RESORTS": 0},
    {"building._WALK": 0.0},
    {"building._RECENT": 0.0},
    {"building._FEW_EDGES": 0},
    {"building._SPARE_TO_HOLD_BACK": np.inf},
    {"building._CORE_WORTH": 0.0},
    {"building._CLUSTERING_COST": 0.0},
    {"building._SPARE_FOR_CLIQUES": 0},
    {"pattern._PENALTY": 0.0},
    {"pattern._LABEL_STIFFNESS": 1.0},
    {"pattern._TRIANGLE_COST": 1.0},
    {"pattern._MOST_ROUNDS": 1},
    {"pattern._POLISHED_GUARD": 10},
    {"costs._CORE_COST": 0.0},
    {"costs._SHELL_PENALTY": 1},
    {"polishing._HOT": 0.13},
    {"polishing._STEPS_FOR_A_STUB": 1e-9},
    {"polishing._WALK": 0.0},
    {"polishing._SENIOR": 0.0},
    {"polishing._PAIRING": 0.0, "polishing._LAST_JOIN": 0.02},
    {"polishing._MOST_SUBSIDY": 0.0},
    {"partition._LEVELS": 1},
    {"calibration._CLOSURES": (1.0,)},
    {"labels._SWEEPS": 0},
    {"strengths._STEP": 0.0},
]
BURSTS: list[Ablation] = [
    {"spans._MOST_LEVELS": 1},
    {"spans._BRIEF": 0.0},
    {"spans._IN_CORE": 0.0},
    {"spans._REPEL": 0},
    {"spans._ANCHORS": 1},
    {"windows._CANDIDATES": 1},
    {"sweep._REACH": 0.0},
    {"sweep._GIVE": 1.0},
    {"sweep._GIVES_UP": 1.0},
    {"triggers._MOST_FACTOR": 1.0},
]


def _ablate(package: str, ablation: Ablation) -> None:
    """Set the constants. A kernel holds those that it was compiled with, so it and its callers are made afresh."""
    modules = [module for name, module in sys.modules.items() if name.startswith(f"{package}.")]
    changed = set()

    def replace(name: str, old: Any, new: Any, homes: list[Any]) -> None:
        for module in homes:
            if vars(module).get(name) is old:
                setattr(module, name, new)
                changed.add((module.__name__, name))

    for path, value in ablation.items():
        home, name = sys.modules[f"{package}.{path.partition('.')[0]}"], path.partition(".")[2]
        replace(name, getattr(home, name), value, [home] if name.startswith("_") else modules)
    kernels = {item for module in modules for item in vars(module).values() if hasattr(item, "py_func")}

    def reads_a_change(kernel: Any) -> bool:
        return any((kernel.py_func.__module__, name) in changed for name in kernel.py_func.__code__.co_names)

    while stale := next(filter(reads_a_change, kernels), None):
        kernels.remove(stale)
        options = {key: value for key, value in stale.targetoptions.items() if key != "nopython"}
        replace(stale.py_func.__name__, stale, numba.njit(**options)(stale.py_func), modules)


def _mean_distance(real: gf.Graph, fake: gf.Graph, evaluators: list[str]) -> float:
    return float(np.mean(list(distances(real, fake, evaluators).values()) or [np.nan]))


def _structure_scores(real: gf.Graph, seed: int) -> list[float]:
    model = gf.fit(real, "mosaic+pooled", seed=seed, threads=1)

    def sample(effort: float) -> gf.Graph:
        edited = model.replace(proposer=lambda state: type(state)(state.census, state.closure, effort))
        return edited.sample(seed, threads=1)

    polished, brief, built = map(sample, (1, 0.05, 0))
    scores = [_mean_distance(real, fake, STRUCTURE) for fake in (polished, brief, built)]
    scores += [_mean_distance(real, polished, [evaluator]) for evaluator in ("label-mixing", "strength")]
    return [*scores, abs(1 - polished.n_edges / real.n_edges)]


def _timing_scores(real: gf.Graph, seed: int) -> list[float]:
    fake = gf.fit(real, "mosaic(effort=0.1)+bursts", seed=seed, threads=1).sample(seed, threads=1)
    return [_mean_distance(real, fake, TIMING)]


def _scores(package: str, ablation: Ablation, score: Callable[..., list[float]], graphs: list[gf.Graph]) -> np.ndarray:
    _ablate(package, ablation)
    return np.array([np.nanmean([score(real, seed) for real in graphs], axis=0) for seed in SEEDS])


def _table(package: str, ablations: list[Ablation], score: Any, graphs: list[gf.Graph], titles: list[str]) -> None:
    def row(ablation: Ablation) -> list[str]:
        with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
            means = pool.submit(_scores, package, ablation, score, graphs).result().mean(axis=0)
        return [", ".join(f"`{name} = {value}`" for name, value in ablation.items()), *(f"{x:.4f}" for x in means)]

    found = _scores(package, {}, score, graphs)
    errors = found.std(axis=0, ddof=1) / np.sqrt(len(SEEDS))
    first = ["as it is", *(f"{mean:.4f} ± {error:.4f}" for mean, error in zip(found.mean(axis=0), errors, strict=True))]
    print_table(["ablation", *titles], (row(ablation) if ablation else first for ablation in [{}, *ablations]))


def structure(data: Path) -> None:
    titles = ["polished", "briefly polished", "built alone", "label mixing", "strength", "edges off"]
    _table("graphforge_mosaic", MOSAIC, _structure_scores, [*read_folder(data / "graphs", GRAPHS).values()], titles)


def timing(data: Path) -> None:
    logs = read_logs(data)
    _table("graphforge_timing", BURSTS, _timing_scores, [logs[name] for name in LOGS], ["timing"])


if __name__ == "__main__":
    run_experiments(structure, timing)
