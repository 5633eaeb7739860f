"""AGWAN against its baselines on enron, strength on the weighted graphs, and the time to fit 512 labels.

python -m benchmarks.agwan DATA
"""

import sys
from itertools import combinations
from pathlib import Path

import numpy as np
from scipy.stats import spearmanr

import graphforge as gf
from benchmarks.common import print_table, read_folder, timed
from benchmarks.labels_and_weights import draw, ks
from benchmarks.speed import heavy_tailed


def spectral(graph: gf.Graph) -> list[np.ndarray]:
    """Return the in-strengths, the out-strengths and the first left singular vector."""
    matrix = np.zeros((graph.n_nodes, graph.n_nodes))
    [matrix[tuple(graph.edges.T)]] = graph.weights.values()
    return [matrix.sum(axis=0), matrix.sum(axis=1), np.abs(np.linalg.svd(matrix)[0][:, 0])]


def baseline_row(real: gf.Graph, recipe: str) -> list[object]:
    pooled = np.hstack([spectral(fake) for fake in gf.fit(real, recipe, seed=0).sample_many(10, seed=0)])
    return [recipe, *map(ks, spectral(real), pooled)]


def weight_row(name: str, real: gf.Graph, model: str) -> list[object]:
    fake, columns = draw(real, f"cl(exact_degrees=true)+{model}"), list(real.weights)
    totals = [[np.bincount(g.edges.ravel(), np.repeat(g.weights[k], 2)) for k in columns] for g in (real, fake)]
    ranks = [[spearmanr(g.weights[a], g.weights[b])[0] for a, b in combinations(columns, 2)] for g in (real, fake)]
    return [name, model, np.mean(list(map(ks, *totals))), round(np.abs(np.subtract(*ranks)).max(initial=0), 3)]


def main() -> None:
    graphs = read_folder(Path(sys.argv[1]) / "graphs", ["enron", "school", "airports", "bitcoin"])
    recipes = ["er+mean", "blocks+mean", "agwan-gmm", "agwan"]
    header = ["recipe", "in-strength", "out-strength", "first singular vector"]
    print_table(header, (baseline_row(graphs["enron"], recipe) for recipe in recipes))
    rows = (weight_row(name, real, model) for name, real in graphs.items() for model in ("bmm", "strength"))
    print_table(["graph", "weights", "strength KS", "rank correlation error"], rows)
    large = heavy_tailed(1_000_000)
    large = large.with_labels({"synthetic": np.random.default_rng(0).integers(512, size=large.n_nodes)})
    print(f"agwan, 512 labels, {large.n_edges:,} edges: {timed(gf.fit, large, 'agwan', seed=0)[1]:.1f} s")


if __name__ == "__main__":
    main()
