"""How well cl keeps degrees, agm label mixing, and the mixtures weights, on real graphs.

python -m benchmarks.labels_and_weights DATA
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.stats import ks_2samp

import graphforge as gf
from benchmarks.common import print_table, read_folder
from graphforge.toolkit import pair_counts


def ks(a: np.ndarray, b: np.ndarray) -> float:
    return round(float(ks_2samp(a, b, method="asymp").statistic), 3)


def mixing(graph: gf.Graph) -> Iterator[np.ndarray]:
    for label in graph.label_columns.values():
        yield pair_counts(label.codes[graph.edges], len(label.values), graph.directed) / graph.n_edges


def correlation(graph: gf.Graph) -> float:
    [shares] = mixing(graph)
    chance = shares.sum(axis=0) @ shares.sum(axis=1)
    return float((shares.trace() - chance) / (1 - chance))


def draw(real: gf.Graph, recipe: str) -> gf.Graph:
    return gf.fit(real, recipe, seed=0).sample(1)


def label_row(name: str, real: gf.Graph) -> list[object]:
    plain, tilted = draw(real, "cl"), draw(real, "cl+agm")
    gaps = [np.abs(a - b).sum() / 2 for a, b in zip(mixing(real), mixing(tilted), strict=True)]
    degrees = [ks(a.degrees(), b.degrees()) for a, b in ((real, plain), (plain, tilted))]
    return [name, *degrees, round(float(np.mean(gaps)), 3)]


def weight_row(name: str, real: gf.Graph) -> list[object]:
    fakes = (draw(real, f"cl+{model}") for model in ("bmm", "gmm", "poisson"))
    return [name, *(round(float(np.mean([ks(w, f.weights[k]) for k, w in real.weights.items()])), 3) for f in fakes)]


def main() -> None:
    graphs = read_folder(Path(sys.argv[1]) / "graphs")
    header = ["graph", "degree KS, cl to real", "degree KS, cl+agm to cl", "label mixing error, cl+agm"]
    print_table(header, (label_row(name, real) for name, real in graphs.items() if real.labels))
    print_table(["graph", "bmm", "gmm", "poisson"], (weight_row(n, real) for n, real in graphs.items() if real.weights))
    real = graphs["cora-ai"]
    print(f"cora-ai label correlation: real {correlation(real):.3f}, cl+agm {correlation(draw(real, 'cl+agm')):.3f}")


if __name__ == "__main__":
    main()
