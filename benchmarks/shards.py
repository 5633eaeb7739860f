"""Time and peak memory of writing a labelled, weighted sample as Parquet shards.

python -m benchmarks.shards FOLDER [--edges 1e9] [--recipe cl+agm+bmm] [--input FILE]
"""

import argparse
from pathlib import Path

import graphforge as gf
from benchmarks.common import heavy_tailed, peak_memory, timed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where to write; a billion edges take about 8 GB")
    parser.add_argument("--edges", type=float, default=1e9)
    parser.add_argument("--recipe", default="cl+agm+bmm")
    parser.add_argument("--input", help="the graph to fit; by default, a random one of a million edges")
    arguments = parser.parse_args()
    real = gf.read(arguments.input) if arguments.input else heavy_tailed(1_000_000)
    model = gf.fit(real, arguments.recipe, seed=0)
    made, seconds = timed(model.write_shards, arguments.folder, 1, scale=arguments.edges / real.n_edges)
    peak = peak_memory() / 1e9
    print(f"{made['nodes']:,} vertices, {made['edges']:,} edges: {seconds:.0f} s, peak memory {peak:.2f} GB")


if __name__ == "__main__":
    main()
