"""AGWAN's synthetic labels and growth, and the mKPGM paper's comparison of models.

python -m benchmarks.papers DATA [labels] [growth] [mkpgm]
"""

from pathlib import Path

import numpy as np

import graphforge as gf
from benchmarks.agwan import baseline_row
from benchmarks.common import print_table, read_folder, run_experiments


def labels(data: Path) -> None:
    [real] = read_folder(data / "graphs", ["enron"]).values()

    def row(bits: int) -> list[object]:
        relabelled = real.with_labels({"synthetic": np.random.default_rng(0).integers(2**bits, size=real.n_nodes)})
        return [2**bits, *baseline_row(relabelled, "blocks+bmm")[1:]]

    print_table(["label values", "in-strength", "out-strength", "first singular vector"], map(row, (0, 1, 5, 9)))


def growth(data: Path) -> None:
    model = gf.fit(*read_folder(data / "graphs", ["enron"]).values(), "blocks+bmm", seed=0)

    def row(size: int) -> list[object]:
        fake = model.sample(1, size=size, densification=2)
        return [size, fake.n_edges, *(s.value for s in gf.measure(fake, "giant+diameter").values())]

    print_table(["vertices", "edges", "giant", "diameter", "diameter by 1/weight"], map(row, (10, 30, 100, 300, 900)))


def mkpgm(data: Path) -> None:
    inputs = {name: [graph] for name, graph in read_folder(data / "graphs", ["grqc", "gnutella"]).items()}
    inputs["addhealth"] = [graph.with_labels({}) for graph in read_folder(data / "addhealth").values()][::3]

    def row(name: str, recipe: str) -> list[object]:
        fakes = list(gf.fit(inputs[name], recipe, seed=0).sample_many(3, seed=0))
        found = gf.compare(inputs[name], fakes, ["ks3d", "cores", "eigenvalues", "network-values"]).to_dict()[
            "statistics"
        ]
        distances = [found[key]["distance"] for key in ("ks3d", "eigenvalues", "network-values")]
        return [name, recipe, *distances, found["cores"]["skew_divergence"]]

    rows = (row(name, recipe) for name in inputs for recipe in ("mkpgm", "kpgm", "kpgm(fit=moments)", "cl"))
    print_table(["input", "recipe", "KS-3D", "eigenvalues", "network values", "k-core divergence"], rows)


if __name__ == "__main__":
    run_experiments(labels, growth, mkpgm)
