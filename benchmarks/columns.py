"""Features and edge labels: how close they come, how fast, and what graph neural networks make of them.

python -m benchmarks.columns DATA [fidelity] [speed] [networks]

`networks` needs the extra pyg. The peer is the baseline, marginals.
"""

import logging
from multiprocessing import get_context
from pathlib import Path

import graphforge as gf
from benchmarks.common import mean_and_range, peak_memory, print_table, read_index, run_experiments, timed

SEEDS = range(1, 6)
# The statistics of each column of the table, by the start of their names. The column shows the largest distance.
GROUPS = {
    "values": ("feature:", "vector: entries", "vector: usage"),
    "ties": ("features ", "vector: neighbours"),
    "accuracy": ("accuracy",),
    "transfer": ("transfer",),
    "types": ("edge label", "sets on"),
    "degree by type": ("degree by",),
}


def read_graphs(data: Path) -> dict[str, gf.Graph]:
    """Read the graphs that ``columns/index.tsv`` lists."""
    return {
        row["name"]: gf.read(
            data / "columns" / f"{row['name']}.csv",
            directed=row["directed"] == "yes",
            **{kind: row[kind].replace(",", " ").split() or None for kind in ("labels", "features", "edge_labels")},
        )
        for row in read_index(data / "columns")
    }


def fresh_samples(real: gf.Graph) -> list[gf.Graph]:
    """Return a sample of the default recipe for each seed, each from a fit of its own."""
    return [gf.fit(real, seed=seed).sample(seed) for seed in SEEDS]


def fidelity(data: Path) -> None:
    def largest(real: gf.Graph, sample: gf.Graph) -> dict[str, float]:
        found = gf.compare(real, sample, ["numbers", "vectors", "utility", "edge-types"]).to_dict()["statistics"]
        gaps = {
            group: [row["distance"] for name, row in found.items() if name.startswith(starts)]
            for group, starts in GROUPS.items()
        }
        return {group: max(values) for group, values in gaps.items() if values}

    def row(name: str, real: gf.Graph) -> list[str]:
        ours = [largest(real, sample) for sample in fresh_samples(real)]
        blind = largest(real, gf.fit(real, "marginals+type-sets", seed=1).sample(1))
        cells = {group: f"{mean_and_range([o[group] for o in ours])}; {blind[group]:.2f}" for group in blind}
        return [name, *(cells.get(group, "") for group in GROUPS)]

    print_table(["graph", *GROUPS], (row(name, real) for name, real in read_graphs(data).items()))


def _sampled(data: Path, recipe: str | None, size: int) -> tuple[int, float, float, int]:
    """Return a sample's entries, the seconds that it takes without and with features, and the peak memory."""
    logging.getLogger("graphforge").disabled = True
    model = gf.fit(read_graphs(data)["cora-words"], recipe, seed=0)
    model.sample(0)
    _, bare = timed(model.replace(features=None).sample, 1, size=size)
    sample, seconds = timed(model.sample, 1, size=size)
    return sample.features["features"].nnz, bare, seconds, peak_memory()


def speed(data: Path) -> None:
    real = read_graphs(data)["cora-words"]
    gf.fit(real, seed=0).sample(0)
    ours, blind = (timed(lambda r=recipe: gf.fit(real, r, seed=0).sample(1))[1] for recipe in (None, "marginals"))
    print(f"cora-words, fitted and sampled: {ours:.1f} s, {ours / blind:.1f} times as long as with marginals\n")

    def row(size: int) -> list[str]:
        # Each run has a process of its own, for the sake of the peak memory.
        with get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
            entries, bare, seconds, peak = pool.apply(_sampled, (data, None, size))
            blind = pool.apply(_sampled, (data, "marginals", size))[2]
        figures = (seconds, seconds / blind, seconds - bare, (seconds - bare) / entries * 1e6, peak / 1e9)
        return [f"{size:,}", f"{entries:,}", *(f"{figure:.2f}" for figure in figures)]

    header = ["vertices", "entries", "seconds", "times marginals'", "seconds for features", "µs an entry", "peak GB"]
    print_table(header, map(row, (100_000, 1_000_000)))


def networks(data: Path) -> None:
    from benchmarks.networks import KINDS, accuracy

    def rows(name: str, real: gf.Graph) -> list[list[str]]:
        original, samples, found = real.to_pyg(), [sample.to_pyg() for sample in fresh_samples(real)], []
        for kind in KINDS:
            on_real = [accuracy(kind, original, [original], seed)[0] for seed in SEEDS]
            pairs = [
                accuracy(kind, sample, [sample, original], seed) for seed, sample in zip(SEEDS, samples, strict=True)
            ]
            inside, transfer = (list(column) for column in zip(*pairs, strict=True))
            found.append([name, kind, *map(mean_and_range, (on_real, inside, transfer))])
        return found

    graphs = read_graphs(data)
    table = (row for name in ("cora-words", "chameleon") for row in rows(name, graphs[name]))
    print_table(["graph", "network", "real", "sample", "trained on the sample, tested on the real graph"], table)


if __name__ == "__main__":
    run_experiments(fidelity, speed, networks)
