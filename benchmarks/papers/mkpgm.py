"""The mKPGM paper's comparison of models, by KS-3D and by three statistics that none was fitted to.

python -m benchmarks.papers.mkpgm DATA [addhealth] [grqc] [gnutella]

As in the paper, a model learns from one undirected graph, and a distance is the least over its samples. The ERGM row
needs the ergm extra, and takes most of the time.
"""

from pathlib import Path

import numpy as np

import graphforge as gf
from benchmarks.common import print_table, read_folder, run_experiments
from graphforge.toolkit import skeleton

SAMPLES = 10
RIVALS = ["kpgm(b=3)", "kpgm(fit=moments)", "cl", *["ergm"] * ("ergm" in gf.plugins("proposer"))]
DISTANCES = {"ks3d": "distance", "cores": "skew_divergence", "eigenvalues": "distance", "network-values": "euclidean"}


def print_comparison(name: str, real: gf.Graph, recipes: list[str]) -> None:
    def least(recipe: str) -> np.ndarray:
        fakes = gf.fit(real, recipe, seed=0).sample_many(SAMPLES, seed=0)
        found = (gf.compare(real, fake, list(DISTANCES)).to_dict()["statistics"] for fake in fakes)
        return np.min([[rows[statistic][key] for statistic, key in DISTANCES.items()] for rows in found], axis=0)

    real = skeleton(real).with_labels({})
    table = np.array(list(map(least, recipes)))
    # The paper's summary: the last three, each over its largest, averaged.
    table = np.column_stack([table, (table[:, 1:] / table[:, 1:].max(axis=0)).mean(axis=1)])
    header = [name, "KS-3D", "k-cores", "eigenvalues", "network values", "average of the three"]
    print_table(header, ([recipe, *(f"{x:.3f}" for x in row)] for recipe, row in zip(recipes, table, strict=True)))


def addhealth(data: Path) -> None:
    """The population chooses the tying, and the school nearest to 3^7 vertices is learnt."""
    schools = [graph.with_labels({}) for graph in read_folder(data / "addhealth").values()]
    untied = gf.fit(schools, "mkpgm", seed=0).diagnostics["mkpgm"]["untied"]
    training = min(schools, key=lambda graph: abs(graph.n_nodes - 3**7))
    print_comparison("addhealth", training, [f"mkpgm(untied={untied})", *RIVALS])


def single(data: Path, name: str) -> None:
    """For one graph the paper ties no level, which is kpgm(b=3, fit=smm); our mkpgm ties half."""
    print_comparison(name, read_folder(data / "graphs", [name])[name], ["kpgm(b=3, fit=smm)", "mkpgm", *RIVALS])


def grqc(data: Path) -> None:
    single(data, "grqc")


def gnutella(data: Path) -> None:
    single(data, "gnutella")


if __name__ == "__main__":
    run_experiments(addhealth, grqc, gnutella)
