"""AGWAN (2015) on enron: Tables B3 and B4, synthetic labels (Table B7), and growth. Its own figures are in italics.

python -m benchmarks.papers.agwan DATA [baselines] [labels] [growth]
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np

import graphforge as gf
from benchmarks.common import mean_and_range, print_table, read_folder, run_experiments

SEEDS, SAMPLES = range(5), 10
AGWAN = "agwan(published=true)"
BASELINES = {
    "ER": "er+mean",
    "MAG-R1": "blocks(rescale=false)+mean",
    "AGWAN, GMM": "agwan-gmm(published=true)",
    "AGWAN, BMM": AGWAN,
}
# KS for the baselines.
TABLE_B3 = {
    "in-strength": [2.469, 4.7, 1.609, 2.303],
    "out-strength": [2.708, 2.659, 1.204, 2.303],
    "singular values": [40565, 7220, 22751, 11945],
    "singular vector": [8.927, 9.154, 0.714, 0.619],
    "weighted in-clustering": [3.444, 2.208, 1.784, 3.355],
    "weighted out-clustering": [3.728, 0.769, 3.167, 0.814],
    "weighted clustering": [4.347, 1.651, 0.593, 0.835],
    "cycle triads": [4.787, 4.248, 3.219, 4.248],
    "middleman triads": [4.382, 4.5, 2.639, 2.503],
    "in triads": [4.7, 4.5, 3.401, 4.248],
    "out triads": [4.382, 4.094, 1.851, 4.248],
}
# L2 for the baselines.
TABLE_B4 = {
    "in-strength": [5.679, 4.912, 2.244, 1.507],
    "out-strength": [5.1, 3.534, 2.463, 2.51],
    "singular values": [262700, 32991, 104553, 60843],
    "singular vector": [69.775, 74.606, 8.842, 4.884],
    "weighted in-clustering": [3.528, 1.607, 1.215, 2.231],
    "weighted out-clustering": [3.145, 1.191, 1.891, 1.399],
    "weighted clustering": [6.949, 1.438, 0.813, 1.033],
    "cycle triads": [3.823, 3.0, 3.027, 5.088],
    "middleman triads": [5.144, 4.178, 4.101, 6.66],
    "in triads": [4.63, 4.826, 4.38, 7.747],
    "out triads": [3.727, 3.295, 2.869, 4.984],
}
# KS for MAG with 1, 5 and 9 latent attributes, then for AGWAN with as many bits of label.
TABLE_B7 = {
    "in-strength": [4.7, 6.142, 5.193, 0.811, 1.455, 0.511],
    "out-strength": [4.942, 6.234, 3.401, 2.148, 0.693, 2.303],
    "singular values": [7951, 17978, 12036, 15220, 12481, 1239],
    "singular vector": [7.485, 2.066, 6.737, 0.775, 0.451, 0.451],
    "weighted in-clustering": [2.961, 4.578, 4.512, 3.904, 2.861, 3.426],
    "weighted out-clustering": [3.164, 5.463, 2.865, 4.971, 3.182, 1.535],
    "weighted clustering": [3.278, 5.839, 4.0, 4.869, 3.3, 2.956],
    "cycle triads": [3.912, 6.867, 5.704, 6.38, 5.561, 3.912],
    "middleman triads": [4.248, 6.319, 5.858, 6.62, 5.768, 3.401],
    "in triads": [3.912, 7.17, 6.153, 6.579, 5.075, 2.526],
    "out triads": [1.476, 6.768, 4.745, 6.492, 5.394, 2.303],
}


class Gap(NamedTuple):
    """KS and L2 between two curves: linear for singular values, and else in logs.

    It is `saturated` if one curve ends while the other is still above 10%. Log-KS is then held down by the number of
    values in the curve that ended, and would be infinite one step further on.
    """

    ks: float
    l2: float
    saturated: bool


def enron(data: Path) -> gf.Graph:
    return read_folder(data / "graphs", ["enron"])["enron"]


def gap(real: gf.Series | gf.Distribution, values: list[np.ndarray]) -> Gap:
    if isinstance(real, gf.Series):
        return Gap(*real.details(gf.Series(np.mean(values, axis=0))).values(), False)
    fake = gf.Distribution(values)
    end = np.array([min(real.values.max(), fake.values.max())])
    return Gap(*real.details(fake).values(), max(real.ccdf(end), fake.ccdf(end)).item() > 0.1)


def gaps(real: gf.Graph, recipe: str, seed: int) -> dict[str, Gap]:
    """Return the gaps from the real graph to the mean curve of one fit's samples."""
    graphs = [real, *gf.fit(real, recipe, seed=seed).sample_many(SAMPLES, seed=seed * SAMPLES)]
    wanted, *made = (gf.measure(graph, "strength+singular+triads") for graph in graphs)
    return {name.partition(":")[0]: gap(wanted[name], [sample[name].values for sample in made]) for name in wanted}


def print_beside(title: str, columns: dict[str, list[dict[str, Gap]]], paper: dict[str, list[float]]) -> None:
    def cell(found: list[Gap], theirs: float) -> str:
        if title == "L2":
            return mean_and_range([one.l2 for one in found], ".1f", theirs)
        text = mean_and_range([one.ks for one in found], ".1f", theirs)
        return f"{text} †" if any(one.saturated for one in found) else text

    def row(name: str) -> list[str]:
        return [name, *map(cell, ([seed[name] for seed in column] for column in columns.values()), paper[name])]

    print_table([title, *columns], map(row, paper))


def baselines(data: Path) -> None:
    real = enron(data)
    columns = {name: [gaps(real, recipe, seed) for seed in SEEDS] for name, recipe in BASELINES.items()}
    print_beside("KS", columns, TABLE_B3)
    print_beside("L2", columns, TABLE_B4)


def labels(data: Path) -> None:
    real, columns = enron(data), {}

    def relabelled(bits: int, seed: int) -> gf.Graph:
        return real.with_labels({"synthetic": np.random.default_rng(seed).integers(2**bits, size=real.n_nodes)})

    for bits in (1, 5, 9):
        columns[f"MAG, {bits}"] = [gaps(real, f"mag(latent={bits})+mean", seed) for seed in SEEDS]
    for bits in (1, 5, 9):
        columns[f"AGWAN, {bits}"] = [gaps(relabelled(bits, seed), AGWAN, seed) for seed in SEEDS]
    print_beside("KS", columns, TABLE_B7)


def growth(data: Path) -> None:
    model, sizes = gf.fit(enron(data), AGWAN, seed=0), [10, 30, 100, 300, 1000]

    def measured(size: int, seed: int) -> list[float]:
        # The densities are not rescaled, so this densification only tells the kernel what size to expect.
        return [s.value for s in gf.measure(model.sample(seed, size=size, densification=2), "giant+diameter").values()]

    found = np.array([[measured(size, seed) for size in sizes] for seed in SEEDS])
    rows = ([f"{size:,}", *(mean_and_range(column, ".2f") for column in found[:, i].T)] for i, size in enumerate(sizes))
    print_table(["vertices", "giant", "diameter", "diameter by 1/weight"], rows)
    slopes = np.polyfit(np.log(sizes), np.log(found[:, :, 2].T), 1)[0]
    print("exponent of the diameter by 1/weight:", mean_and_range(slopes, ".2f", -0.65))


if __name__ == "__main__":
    run_experiments(baselines, labels, growth)
