"""The speed, memory and model size of mosaic on a large real graph, beside NetworKit's LFR fit in the same run.

Usage: python -m benchmarks.mosaic DATA

DATA/large holds facebook. Each sample is drawn in a process of its own, after a small one has loaded the code.
"""

import multiprocessing
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import networkit

import graphforge as gf
from benchmarks.common import print_table, read_folder, run_experiments, timed, to_networkit, with_peak_memory

SCALES = (12, 120)


def sample(path: Path, scale: int) -> tuple[int, float, float]:
    """Return the edges made, the seconds, and the peak bytes above the idle process."""
    model = gf.load(path)
    model.sample(1, scale=0.05)
    (graph, seconds), peak = with_peak_memory(timed, model.sample, 1, scale=scale)
    return graph.n_edges, seconds, peak


def speed(data: Path) -> None:
    [real] = read_folder(data / "large", ["facebook"]).values()
    gf.fit(gf.read("lesmis"), "mosaic", seed=0).sample(1, scale=3)  # Compile before anything is timed.
    model, seconds = timed(gf.fit, real, "mosaic", seed=0)
    with tempfile.TemporaryDirectory() as folder:
        model.save(path := Path(folder, "model.gfm"))
        print(f"fitted in {seconds:.1f} s; the model has {path.stat().st_size / 1000:.0f} KB\n")
        found = {}
        for scale in SCALES:
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                found[scale] = pool.submit(sample, path, scale).result()
    generator = networkit.generators.LFRGenerator.fit(to_networkit(real), scale=SCALES[0])
    made, peer_seconds = timed(generator.generate)
    rows = [["mosaic", scale, f"{m:,}", time, f"{peak / m:.0f}"] for scale, (m, time, peak) in found.items()]
    rows.append(["NetworKit LFR", SCALES[0], f"{made.numberOfEdges():,}", peer_seconds, ""])
    print_table(["generator", "scale", "edges", "seconds", "peak bytes an edge"], rows)
    small, large = (found[scale][1] for scale in SCALES)
    print(
        f"{peer_seconds / small:.1f} times as fast as LFR; ten times the edges take {large / small:.1f} times as long"
    )


if __name__ == "__main__":
    run_experiments(speed)
