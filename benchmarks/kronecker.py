"""The Kronecker fitters, and mKPGM on one graph and on a population.

python -m benchmarks.kronecker DATA [fitters] [single] [synthetic] [population]
"""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

import graphforge as gf
from benchmarks.common import mean_and_range, print_table, read_folder, run_experiments, timed
from graphforge_kronecker.features import FIVE, features
from graphforge_kronecker.kronfit import Likelihood

SNAP_ON_GRQC = np.array([[1.0, 0.357], [0.357, 0.456]])
STRUCTURE = ["degree", "clustering", "transitivity", "hops", "cores", "assortativity", "giant", "eigenvalues"]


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


def single(data: Path) -> None:
    """mkpgm+agm on five graphs: three fits of five samples each."""
    graphs = {"karate": gf.read("karate"), **read_folder(data / "graphs", ["enron", "cora", "airports", "school"])}

    def row(name: str) -> list[object]:
        real = graphs[name].with_weights({})
        models = [gf.fit(real, "mkpgm+agm", seed=seed) for seed in range(3)]
        groups = [list(model.sample_many(5, seed=1)) for model in models]
        fakes = [fake for group in groups for fake in group]
        edges = max(abs(fake.n_edges / real.n_edges - 1) for fake in fakes)
        mutual = max(gf.compare(real, fake, ["reciprocity"]).score for fake in fakes) if real.directed else ""
        scores = [np.mean([gf.compare(real, fake, STRUCTURE).score for fake in group]) for group in groups]
        errors = [model.diagnostics["mkpgm"]["error"] for model in models]
        return [name, edges, mutual, mean_and_range(errors, ".2f"), mean_and_range(scores, ".2f")]

    header = ["graph", "edges, worst relative error", "reciprocity, worst error", "fit error", "structure score"]
    print_table(header, map(row, graphs))


def synthetic(data: Path) -> None:
    """The paper's synthetic case, with a new training graph and fit for each of ten seeds."""
    truth = gf.specify("mkpgm(initiator=[[.9, .5, .1], [.5, .9, .1], [.1, .1, .7]], levels=7, untied=4)")

    def worst_gap(recipe: str, seed: int) -> float:
        real = truth.sample(seed + 1)
        fakes = gf.fit(real, recipe, seed=seed).sample_many(50, seed=0)
        made = np.median([features(graph, FIVE, 1000) for graph in fakes], axis=0)
        return np.abs(made / features(real, FIVE, 1000) - 1).max()

    def row(recipe: str) -> list[object]:
        gaps = np.array([worst_gap(recipe, seed) for seed in range(10)])
        return [recipe, mean_and_range(gaps, ".2f"), np.count_nonzero(gaps <= 0.1)]

    recipes = ["mkpgm(b=3, untied=4)", f"mkpgm(b=3, untied=4, variance=true, moments=[{', '.join(FIVE)}])"]
    print_table(["recipe", "worst of the five moments", "seeds within 10%"], map(row, recipes))


def population(data: Path) -> None:
    graphs = [graph.with_labels({}) for graph in read_folder(data / "addhealth").values()]

    def degrees(group: Iterable[gf.Graph]) -> tuple[float, float]:
        means = [2 * graph.n_edges / graph.n_nodes for graph in group]
        return np.mean(means), np.std(means)

    def row(recipe: str) -> list[str]:
        found = [degrees(gf.fit(graphs, recipe, seed=seed).sample_many(200, seed=200 * seed)) for seed in range(3)]
        return [recipe, *(mean_and_range(column, ".2f") for column in np.transpose(found))]

    print_table(["graphs", "mean degree", "its deviation"], [["real", *degrees(graphs)], row("mkpgm"), row("kpgm")])


if __name__ == "__main__":
    run_experiments(fitters, single, synthetic, population)
