"""The Kronecker fitters, and mKPGM's spread on a population.

python -m benchmarks.kronecker DATA [fitters] [synthetic] [population]
"""

from pathlib import Path

import numpy as np

import graphforge as gf
from benchmarks.common import print_table, read_folder, run_experiments, timed
from graphforge_kronecker.features import FIVE, features
from graphforge_kronecker.kronfit import Likelihood

SNAP_ON_GRQC = np.array([[1.0, 0.357], [0.357, 0.456]])


def likelihood(graph: gf.Graph, initiator: np.ndarray) -> float:
    """Give an initiator as many rounds of vertex orders as a fit has."""
    found = Likelihood(graph, 2, np.random.default_rng(0))
    for _ in range(50):
        found.shuffle(initiator)
    return found.evaluate(initiator)[0]


def fitters(data: Path) -> None:
    [real] = read_folder(data / "graphs", ["grqc"]).values()
    for recipe in ("kpgm(fit=moments)", "kpgm(fit=mle)", "mkpgm"):
        gf.fit(gf.read("karate"), recipe, seed=0)
        model, seconds = timed(gf.fit, real, recipe, seed=0)
        initiator = model.fitted("proposer").initiator
        print(f"{recipe} on grqc: {initiator.round(3).tolist()} in {seconds:.1f} s")
        if "mle" in recipe:
            print(f"log-likelihood {likelihood(real, initiator):,.0f}; SNAP's {likelihood(real, SNAP_ON_GRQC):,.0f}")


def synthetic(data: Path) -> None:
    real = gf.specify("mkpgm(initiator=[[.9, .5, .1], [.5, .9, .1], [.1, .1, .7]], levels=7, untied=4)").sample(1)
    model = gf.fit(real, "mkpgm(untied=4)", seed=0)
    made = np.median([features(graph, FIVE, 1000) for graph in model.sample_many(50, seed=0)], axis=0)
    print_table(["moment", "median over training"], zip(FIVE, made / features(real, FIVE, 1000), strict=True))


def population(data: Path) -> None:
    graphs = [graph.with_labels({}) for graph in read_folder(data / "addhealth").values()]
    groups = {recipe: gf.fit(graphs, recipe, seed=0).sample_many(50, seed=0) for recipe in ("mkpgm", "kpgm")}
    degrees = {name: [2 * g.n_edges / g.n_nodes for g in group] for name, group in {"real": graphs, **groups}.items()}
    print_table(["graphs", "mean degree", "spread"], ([name, np.mean(d), np.std(d)] for name, d in degrees.items()))


if __name__ == "__main__":
    run_experiments(fitters, synthetic, population)
