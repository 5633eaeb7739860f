"""A leaderboard of recipes for one input."""

import math
import time
import traceback
from collections import Counter
from collections.abc import Sequence
from functools import partial
from html import escape
from typing import Any

from graphforge.errors import InputError, explain
from graphforge.evaluation.measuring import chosen_evaluators, compare
from graphforge.files.interop.graphs import as_graphs
from graphforge.graph import Graph
from graphforge.model import fit
from graphforge.runtime.engine import run_jobs
from graphforge.runtime.notes import each_note_once, holding_warnings, logger, printable, progress, warn
from graphforge.runtime.parallel import settle_seed, using_threads
from graphforge.runtime.tabulating import table_lines

# The columns of rank: for each key of a result, its title and its format.
_LEADERBOARD = {
    "score": ("score", ".3f"),
    "spread": ("spread", ".3f"),
    "broken_rules": ("rules broken", "d"),
    "copied": ("copied", ".0%"),
    "overlap": ("overlap", ".0%"),
    "overlap_by_chance": ("by chance", ".0%"),
    "fit_seconds": ("fit s", ".2f"),
    "sample_seconds": ("sample s", ".2f"),
}


class Ranking(list[dict[str, Any]]):
    """What `rank` returns: a list with a dict for each recipe, best first. It prints, and shows, as a table."""

    def _table(self) -> list[list[str]]:
        rows = [_leaderboard_row(result) for result in self if "error" not in result]
        return [["recipe", *(title for title, _ in _LEADERBOARD.values())], *rows] if rows else []

    def _failures(self) -> list[str]:
        return [printable(f"{result['recipe']} failed: {result['error']}") for result in self if "error" in result]

    def __repr__(self) -> str:
        return "\n".join([*table_lines(self._table(), right=range(1, len(_LEADERBOARD) + 1)), *self._failures()])

    def _repr_html_(self) -> str:
        rows = (
            "".join(f"<t{tag}>{escape(text)}</t{tag}>" for text in row)
            for tag, row in zip("h" + "d" * len(self), self._table(), strict=False)
        )
        table = "".join(f"<tr>{row}</tr>" for row in rows)
        return f"<table>{table}</table>" + "".join(f"<p>{escape(text)}</p>" for text in self._failures())


def _leaderboard_row(result: dict[str, Any]) -> list[str]:
    cells = [result["recipe"]]
    for key, (_, style) in _LEADERBOARD.items():
        value = len(result[key]) if key == "broken_rules" else result[key]
        cells.append(format(value, style) if value is not None and math.isfinite(value) else "")
    return cells


def rank(
    graph: Any,
    recipes: Sequence[str],
    *,
    count: int = 3,
    evaluators: Sequence[str] | None = None,
    seed: int | None = None,
    threads: int | None = None,
    client: Any = None,
) -> Ranking:
    """Fit each recipe, compare `count` samples with the input, and return one dict for each, best first.

    Each has the ``recipe`` as given, the ``full_recipe`` with every slot filled, the ``seed``, ``fit_seconds``,
    ``sample_seconds`` (for one sample), ``warnings``, and the facts of `Comparison.to_dict`. A recipe that fails comes
    last, with its ``error``. Recipes run side by side, on threads or on a Dask `client`, so their times are only a
    guide.
    """
    if count < 1:
        raise InputError(f"count must be 1 or more; got {count}")
    chosen_evaluators(evaluators)
    recipes = [recipes] if isinstance(recipes, str) else recipes
    trial = partial(_trial, as_graphs(graph), count, evaluators, settle_seed(seed))
    with using_threads(threads), each_note_once(), progress("ranking", len(recipes)) as advance:
        results = run_jobs(trial, recipes, client, advance)
    for result in results:
        for text in result["warnings"]:
            warn(f"{result['recipe']}: {text}")
    if uneven := _scored_for_some(results):
        warn(f"the scores are not comparable, as only some recipes were scored on {', '.join(uneven)}")
    return Ranking(sorted(results, key=lambda result: ("error" in result, result.get("score", math.inf))))


def _scored_for_some(results: list[dict[str, Any]]) -> list[str]:
    """Return the statistics that count in some recipes' scores, and not in others'."""
    tables = [result["statistics"] for result in results if "error" not in result]
    scored = Counter(name for table in tables for name, row in table.items() if row["scored"])
    return [name for name, count in scored.items() if count < len(tables)]


def _trial(graphs: list[Graph], count: int, evaluators: Sequence[str] | None, seed: int, recipe: str) -> dict[str, Any]:
    with holding_warnings() as held:
        try:
            start = time.perf_counter()
            model = fit(graphs, recipe, seed=seed)
            fitted = time.perf_counter()
            samples = list(model.sample_many(count, seed))
            facts: dict[str, Any] = {"full_recipe": model.recipe, "fit_seconds": fitted - start}
            facts["sample_seconds"] = (time.perf_counter() - fitted) / count
            facts |= compare(graphs, samples, evaluators).to_dict(details=False)
        except Exception as error:
            for line in traceback.format_exc().splitlines():
                logger.debug("%s", line)
            facts = {"error": explain(error)}
    return {"recipe": recipe, "seed": seed, **facts, "warnings": list(dict.fromkeys(held))}
