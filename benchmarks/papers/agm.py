"""The AGM paper's Tables 1 and 2: one attribute on cora-ai, and two on amherst. Its own figures are in italics.

python -m benchmarks.papers.agm DATA [one_attribute] [two_attributes]
"""

from pathlib import Path

import numpy as np

import graphforge as gf
from benchmarks.common import ks, mean_and_range, print_table, read_folder, run_experiments, value

SEEDS = range(5)
PUBLISHED = "agm(by_degree=false, swaps=false)"
# Degree KS between the proposer with and without AGM; the correlation without it; and with it.
ON_CORA = {
    "cl": (0.003, 0.005, 0.835),
    "tcl": (0.021, -0.006, 0.856),
    "kpgm": (0.004, -0.002, 0.839),
    "kpgm(b=3)": (0.009, -0.004, 0.841),
}


def samples(real: gf.Graph, proposer: str, *correlators: str) -> list[list[gf.Graph]]:
    """Fit the proposer once for each seed, and sample it under each correlator."""
    others = [gf.fit(real, f"er+{correlator}", seed=0) for correlator in correlators]
    models = [gf.fit(real, proposer, seed=seed) for seed in SEEDS]
    return [[models[seed].replace(correlator=other).sample(seed) for seed in SEEDS] for other in others]


def one_attribute(data: Path) -> None:
    [real] = read_folder(data / "graphs", ["cora-ai"]).values()

    def row(proposer: str) -> list[str]:
        (alone, published, default), paper = samples(real, proposer, "independent", PUBLISHED, "agm"), ON_CORA[proposer]

        def degree_ks(group: list[gf.Graph]) -> list[float]:
            return [ks(a.degrees(), b.degrees()) for a, b in zip(alone, group, strict=True)]

        def each(group: list[gf.Graph], evaluator: str) -> list[float]:
            return [value(graph, evaluator) for graph in group]

        return [
            proposer,
            mean_and_range(each(alone, "label-correlation"), paper=paper[1]),
            mean_and_range(each(published, "label-correlation"), paper=paper[2]),
            mean_and_range(degree_ks(published), paper=paper[0]),
            mean_and_range(np.divide(each(published, "clustering"), each(alone, "clustering")), ".2f"),
            mean_and_range(each(default, "label-correlation")),
            mean_and_range(degree_ks(default)),
        ]

    header = ["proposer", "correlation alone", "correlation", "degree KS", "clustering, over the proposer's"]
    print_table([*header, "default: correlation", "default: degree KS"], map(row, ON_CORA))
    print(f"the real correlation: {value(real, 'label-correlation'):.3f}")


def correlations(graph: gf.Graph) -> list[float]:
    """Return Pearson's r across edges: of each of two binary labels with itself, and of the first with the second."""
    first, second = (np.asarray(label, float) for label in graph.labels.values())
    u, v = np.concatenate([graph.edges, graph.edges[:, ::-1]]).T
    return [np.corrcoef(a[u], b[v])[0, 1] for a, b in ((first, first), (second, second), (first, second))]


def two_attributes(data: Path) -> None:
    """Both labels are made binary, as the paper's are."""
    [real] = read_folder(data / "graphs", ["amherst"]).values()
    gender, year = (np.asarray(real.labels[name], int) for name in ("gender", "year"))
    real = real.with_labels({"gender": (gender == 1).astype(int), "year": (year >= 2007).astype(int)})
    groups = {f"{name}+agm": samples(real, name, PUBLISHED)[0] for name in ON_CORA}
    groups["mag"] = [gf.fit(real, "mag", seed=seed).sample(seed) for seed in SEEDS]
    rows = [
        [name, *map(mean_and_range, np.transpose(list(map(correlations, group))))] for name, group in groups.items()
    ]
    print_table(
        ["", "gender", "year", "gender with year"], [["real", *(f"{r:.3f}" for r in correlations(real))], *rows]
    )


if __name__ == "__main__":
    run_experiments(one_attribute, two_attributes)
