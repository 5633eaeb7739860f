"""How well cl keeps degrees, agm label mixing, and the weight models weights, on real graphs.

python -m benchmarks.labels_and_weights DATA [labels] [families] [weights] [strength] [many_labels]
"""

from itertools import combinations
from pathlib import Path

import numpy as np
from scipy.stats import spearmanr

import graphforge as gf
from benchmarks.common import heavy_tailed, ks, print_table, read_folder, run_experiments, timed, value


def draw(real: gf.Graph, recipe: str, **size: float) -> gf.Graph:
    return gf.fit(real, recipe, seed=0).sample(1, **size)


def distance(real: gf.Graph, fake: gf.Graph, evaluator: str) -> str:
    return f"{gf.compare(real, fake, [evaluator]).score:.3f}"


def graphs_with(data: Path, columns: str) -> list[tuple[str, gf.Graph]]:
    return [(name, real) for name, real in read_folder(data / "graphs").items() if getattr(real, columns)]


def labels(data: Path) -> None:
    def row(name: str, real: gf.Graph) -> list[object]:
        plain, labelled = draw(real, "cl"), draw(real, "cl+agm")
        degrees = [ks(a.degrees(), b.degrees()) for a, b in ((real, plain), (plain, labelled))]
        return [name, *degrees, distance(real, labelled, "label-mixing")]

    header = ["graph", "degree KS, cl to real", "degree KS, cl+agm to cl", "label mixing error, cl+agm"]
    print_table(header, (row(*item) for item in graphs_with(data, "labels")))


def families(data: Path) -> None:
    """agm over the Kronecker models in shards, at ten million edges."""

    def cells(real: gf.Graph, proposer: str) -> list[str]:
        model, scale = gf.fit(real.with_weights({}), f"{proposer}+agm", seed=0), 1e7 / real.n_edges
        [labelled] = model.sample_batches(1, scale=scale, shard_edges=10**9)
        request = gf.Request(labelled.n_nodes, 1e7, real.directed)
        alone = gf.Structure(model.fitted("proposer"), request).draw(np.random.default_rng(1))
        found = [distance(real, labelled, "label-mixing")]
        if proposer == "mkpgm":
            found.append(f"{value(labelled, 'clustering') / value(alone, 'clustering'):.2f}")
        return found

    header = ["graph", "mixing error, kpgm+agm", "mixing error, mkpgm+agm", "clustering, over plain mkpgm's"]
    print_table(header, ([n, *cells(g, "kpgm"), *cells(g, "mkpgm")] for n, g in graphs_with(data, "labels")))


def weights(data: Path) -> None:
    models = ["bmm", "gmm", "poisson"]
    rows = ([n, *(distance(g, draw(g, f"cl+{m}"), "weights") for m in models)] for n, g in graphs_with(data, "weights"))
    print_table(["graph", *models], rows)


def strength(data: Path) -> None:
    def row(name: str, real: gf.Graph, model: str) -> list[object]:
        fake, columns = draw(real, f"cl(exact_degrees=true)+{model}"), list(real.weights)
        totals = [[np.bincount(g.edges.ravel(), np.repeat(g.weights[k], 2)) for k in columns] for g in (real, fake)]
        ranks = [[spearmanr(g.weights[a], g.weights[b])[0] for a, b in combinations(columns, 2)] for g in (real, fake)]
        return [name, model, np.mean(list(map(ks, *totals))), round(np.abs(np.subtract(*ranks)).max(initial=0), 3)]

    rows = (row(name, real, model) for name, real in graphs_with(data, "weights") for model in ("bmm", "strength"))
    print_table(["graph", "weights", "strength KS", "rank correlation error"], rows)


def many_labels(data: Path) -> None:
    large = heavy_tailed(1_000_000)
    large = large.with_labels({"synthetic": np.random.default_rng(0).integers(512, size=large.n_nodes)})
    print(f"agwan, 512 labels, {large.n_edges:,} edges: {timed(gf.fit, large, 'agwan', seed=0)[1]:.1f} s")


if __name__ == "__main__":
    run_experiments(labels, families, weights, strength, many_labels)
