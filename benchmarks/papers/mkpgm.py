"""The mKPGM paper's comparison of models, by KS-3D and by three statistics that none was fitted to.

python -m benchmarks.papers.mkpgm DATA [addhealth] [grqc] [gnutella] [ergm]

As in the paper, a model learns from one undirected graph, and a distance is the least over its samples. The ERGM needs
the ergm extra, and is so slow that it has one seed.
"""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

import graphforge as gf
from benchmarks.common import mean_and_range, print_table, read_folder, run_experiments
from graphforge.toolkit import skeleton
from graphforge_kronecker.features import FIVE

SEEDS, SAMPLES = range(3), 10
PUBLISHED = f"b=3, variance=true, moments=[{', '.join(FIVE)}]"
RIVALS = {"KronFit": "kpgm(b=3)", "moments": "kpgm(fit=moments)", "Chung-Lu": "cl"}
DISTANCES = {"ks3d": "distance", "cores": "skew_divergence", "eigenvalues": "distance", "network-values": "euclidean"}


def print_comparison(name: str, real: gf.Graph, recipes: dict[str, str], seeds: Iterable[int] = SEEDS) -> None:
    def least(recipe: str, seed: int) -> np.ndarray:
        fakes = gf.fit(real, recipe, seed=seed).sample_many(SAMPLES, seed=seed * SAMPLES)
        found = (gf.compare(real, fake, list(DISTANCES)).to_dict()["statistics"] for fake in fakes)
        return np.min([[rows[statistic][key] for statistic, key in DISTANCES.items()] for rows in found], axis=0)

    def row(model: str) -> list[str]:
        found = np.transpose([least(recipes[model], seed) for seed in seeds])
        return [model, *(mean_and_range(column, ".2f") for column in found)]

    real = skeleton(real).with_labels({})
    print_table([name, "KS-3D", "k-cores", "eigenvalues", "network values"], map(row, recipes))


def schools(data: Path) -> list[gf.Graph]:
    return [graph.with_labels({}) for graph in read_folder(data / "addhealth").values()]


def training_school(data: Path) -> gf.Graph:
    return min(schools(data), key=lambda graph: abs(graph.n_nodes - 3**7))


def addhealth(data: Path) -> None:
    """The population chooses the tying, and the school nearest to 3^7 vertices is learnt."""
    untied = gf.fit(schools(data), f"mkpgm({PUBLISHED})", seed=0).diagnostics["mkpgm"]["untied"]
    recipes = {f"mKPGM, ℓ = {untied}": f"mkpgm({PUBLISHED}, untied={untied})", **RIVALS}
    print_comparison("addhealth", training_school(data), recipes)


def single(data: Path, name: str) -> None:
    """For one graph the paper ties no level."""
    recipes = {"SMM, ℓ = K": "kpgm(b=3, fit=smm)", **RIVALS}
    print_comparison(name, read_folder(data / "graphs", [name])[name], recipes)


def grqc(data: Path) -> None:
    single(data, "grqc")


def gnutella(data: Path) -> None:
    single(data, "gnutella")


def ergm(data: Path) -> None:
    for name, real in {
        "addhealth": training_school(data),
        **read_folder(data / "graphs", ["grqc", "gnutella"]),
    }.items():
        print_comparison(name, real, {"ERGM": "ergm"}, seeds=[0])


if __name__ == "__main__":
    run_experiments(addhealth, grqc, gnutella, *[ergm] * ("ergm" in gf.plugins("proposer")))
