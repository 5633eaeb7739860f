"""Event logs: how close the timing is, and the time and memory of sampling.

python -m benchmarks.events DATA [fidelity] [speed]
"""

import logging
import multiprocessing
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import graphforge as gf
from benchmarks.common import mean_and_range, print_table, read_logs, run_experiments, timed, with_peak_memory

_STATISTICS = ["events", "activity", "rhythm", "gaps", "temporal-motifs", "reach"]
_SEEDS = 3


def fidelity(data: Path) -> None:
    """The mean distance over the temporal statistics, for the default beside the baseline."""

    def score(real: gf.Graph, recipe: str) -> str:
        samples = (gf.fit(real, recipe, seed=seed).sample(seed) for seed in range(_SEEDS))
        scores = [gf.compare(real, fake, _STATISTICS).score for fake in samples]
        return mean_and_range(scores)

    def rows() -> Iterator[list[Any]]:
        for name, real in read_logs(data).items():
            scores = [score(real, recipe) for recipe in ("auto", "auto+poisson-times")]
            yield [name, f"{len(real.rows):,}", *scores, timed(gf.fit, real, seed=0)[1]]

    print_table(["log", "events", "`bursts`", "`poisson-times`", "fit, s"], rows())


def _sampled(data: Path, name: str, recipe: str, grown: str, events: float) -> tuple[int, float, float]:
    """Return a sample's events, seconds and peak bytes. It needs a process of its own."""
    logging.disable(logging.INFO)
    real = read_logs(data)[name]
    model = gf.fit(real, recipe, seed=0)
    model.sample(0)
    (fake, seconds), peak = with_peak_memory(timed, model.sample, 1, **{grown: events / len(real.rows)})
    return len(fake.rows), seconds, peak


def speed(data: Path) -> None:
    """Whole samples of a million and of ten million events, structure included, beside the baseline's."""

    def rows() -> Iterator[list[Any]]:
        for name, grown in (("college", "scale"), ("edits", "scale"), ("ratings", "scale"), ("college", "duration")):
            runs = [
                (data, name, recipe, grown, n)
                for recipe, n in (("auto", 1e6), ("auto", 1e7), ("auto+poisson-times", 1e7))
            ]
            with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
                (_, small, _), (events, seconds, peak), (_, baseline, _) = pool.starmap(_sampled, runs, chunksize=1)
            yield [name, grown, events / seconds / 1e6, round(peak / events), seconds / small, seconds / baseline]

    print_table(
        ["log", "grown by", "million events a second", "bytes an event", "time over 1M's", "time over the baseline's"],
        rows(),
    )


if __name__ == "__main__":
    run_experiments(fidelity, speed)
