"""A leaderboard of recipes for one input."""

import time
from collections.abc import Sequence
from functools import partial
from typing import Any

from graphforge.engine import run_jobs
from graphforge.errors import GraphforgeError, InputError
from graphforge.evaluation import compare
from graphforge.fitting import fit
from graphforge.graph import Graph
from graphforge.interop import as_graphs
from graphforge.notes import progress
from graphforge.parallel import settle_seed, using_threads


def rank(
    graph: Any,
    recipes: Sequence[str],
    *,
    count: int = 3,
    evaluators: Sequence[str] | None = None,
    seed: int | None = None,
    threads: int | None = None,
    client: Any = None,
) -> list[dict[str, Any]]:
    """Fit each recipe, compare `count` samples with the input, and return one dict for each, best first.

    A recipe that fails comes last, with its ``error``. Recipes run side by side, on threads or on a Dask `client`, so
    their times are only a guide.
    """
    if count < 1:
        raise InputError(f"count must be 1 or more; got {count}")
    trial = partial(_trial, as_graphs(graph), count, evaluators, settle_seed(seed))
    with using_threads(threads), progress("ranking", len(recipes)) as advance:
        results = run_jobs(trial, recipes, client, advance)
    return sorted(results, key=lambda result: result.get("score", float("inf")))


def _trial(graphs: list[Graph], count: int, evaluators: Sequence[str] | None, seed: int, recipe: str) -> dict[str, Any]:
    try:
        start = time.perf_counter()
        model = fit(graphs, recipe, seed=seed)
        fitted = time.perf_counter()
        samples = list(model.sample_many(count, seed))
        times = {"fit_seconds": fitted - start, "sample_seconds": (time.perf_counter() - fitted) / count}
    except (GraphforgeError, MemoryError) as error:
        return {"recipe": recipe, "error": str(error) or "out of memory"}
    return {"recipe": recipe, **times, **compare(graphs, samples, evaluators).to_dict(details=False)}
