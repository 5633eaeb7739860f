"""Measuring graphs with the evaluator plugins, and comparing samples with the real thing."""

import re
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, Protocol

import attrs
import numpy as np

from graphforge.errors import GraphforgeError, InputError, PluginError, crash_with_place
from graphforge.evaluation.breaches import broken_rules
from graphforge.evaluation.comparison import Comparison
from graphforge.evaluation.databases import compare_databases
from graphforge.evaluation.rows import Row, Rows, SetRow
from graphforge.evaluation.statistics import Difference, Distribution, Overlap, Scalar
from graphforge.files.databases.dispatch import is_database_in_memory
from graphforge.files.interop.graphs import as_graph, as_graphs
from graphforge.graph import Graph
from graphforge.recipes.recipe import Part, named_parts
from graphforge.registry import DISTRIBUTION, registry
from graphforge.runtime.notes import note, progress, warn
from graphforge.runtime.parallel import generator, map_threads, settle_seed

# Samples count as scaled if they have more than this many times the real vertices or duration, or the reverse.
_SCALED_BEYOND = 1.5
_NOT_FINITE = "its distance is not a finite number"


class Evaluator(Protocol):
    """The settings of a statistic."""

    def measure(self, graph: Graph, rng: np.random.Generator) -> Any:
        """Return a number, an array, a statistic such as `Scalar` or `Series`, or a dict of these by name."""


class SetEvaluator(Protocol):
    """The settings of a statistic that needs both sides at once. It has ``compare`` in place of ``measure``."""

    def compare(self, real: Sequence[Graph], synthetic: Sequence[Graph], rng: np.random.Generator) -> Any:
        """Return a distance (0 is a match), a `Difference`, an `Overlap`, or a dict of these by name.

        It is called once for a comparison. Each side has one graph or more, and their sizes may differ.
        """


def sees_both_sides(evaluator: Any) -> bool:
    """Say whether an evaluator, or its class, is a `SetEvaluator`. Beside ``measure``, ``compare`` is just a helper."""
    return hasattr(evaluator, "compare") and not hasattr(evaluator, "measure")


def measure(graph: Any, evaluator: str, *, seed: int = 0) -> dict[str, Any]:
    """Return the statistics that one registered evaluator finds, by name. Each has a ``value``.

    A `SetEvaluator` finds none in a single graph: use `compare`.

    Examples
    --------
    >>> round(gf.measure(gf.read("karate"), "transitivity")["transitivity"].value, 3)
    0.256
    """
    graph = as_graph(graph)
    statistics: dict[str, Any] = {}
    for part in named_parts(evaluator, ["evaluator"]):
        if not sees_both_sides(part.settings):
            found = _by_name(part.settings.measure(graph, generator(seed)), part)
            statistics |= {name: _statistic(item, part) for name, item in found.items()}
    return statistics


def compare_sets(reals: Sequence[Graph], samples: Sequence[Graph], evaluator: str, *, seed: int = 0) -> dict[str, Any]:
    """Return each `Difference` and `Overlap` that one registered `SetEvaluator` finds, by name."""
    differences: dict[str, Any] = {}
    for part in named_parts(evaluator, ["evaluator"]):
        if sees_both_sides(part.settings):
            found = _by_name(part.settings.compare(list(reals), list(samples), generator(seed)), part)
            differences |= {name: _difference(item, part) for name, item in found.items()}
    return differences


def _by_name(found: Any, part: Part) -> dict[str, Any]:
    if not isinstance(found, Mapping):
        return {part.name: found}
    if not all(isinstance(name, str) for name in found):
        warn(
            f"{part.name} returned a dict whose keys are not names, and each entry becomes a statistic of its own; for "
            "one distribution over the vertices, return list(values.values())"
        )
    return {str(name): item for name, item in found.items()}


def _difference(item: Any, part: Part) -> Difference | Overlap:
    if isinstance(item, Difference | Overlap):
        return item
    if (number := np.asarray(item)).dtype.kind not in "biuf" or number.ndim:
        raise PluginError(f"{part.name} found {item!r:.60}; expected a number or a Difference")
    return Difference(number.item())


def _statistic(item: Any, part: Part) -> Any:
    if hasattr(item, "distance") and hasattr(item, "value"):
        return item
    if (numbers := np.asarray(item)).dtype.kind not in "biuf":
        raise PluginError(f"{part.name} measured {item!r:.60}; expected a number, an array or a statistic")
    return Distribution(1 * numbers) if numbers.ndim else Scalar(1 * numbers.item())


def _asked(evaluators: Sequence[str] | None) -> list[str]:
    texts = [evaluators] if isinstance(evaluators, str) else evaluators or ()
    return [name.strip() for text in texts for name in ([text] if "(" in text else text.split(","))]


def chosen_evaluators(evaluators: Sequence[str] | None) -> list[str]:
    """Return the evaluators that a comparison runs. A slip in a name is an error, not a failed evaluator."""
    asked = _asked(evaluators)
    parts = [part for text in asked if text != "all" for part in named_parts(text, ["evaluator"])]
    named = [part.entry for part in parts]
    others = [
        entry.qualified
        for entry in registry().of_kind("evaluator")
        if entry not in named
        and ("all" in asked or (entry.plugin.default if asked else entry.plugin.default is not False))
    ]
    return [*dict.fromkeys(text for text in asked if text != "all"), *others]


def compare(real: Any, synthetic: Any, evaluators: Sequence[str] | None = None, *, seed: int = 0) -> Comparison:
    """Compare one or many samples with one or many real graphs.

    An evaluator that fails is left out, with a warning. If the samples are scaled, statistics that change with size are
    shown but not scored, unless they were named.

    Parameters
    ----------
    real, synthetic
        Each a `Graph`, anything that `as_graph` converts, or a list of them. With several on both sides, they are
        compared as two distributions, so that a set matches itself. Or a `Database` and its samples, which give a
        `DatabaseComparison`.
    evaluators
        Names, with any settings, or ``["all"]``; by default, every one that has not opted out. Copying and broken
        rules are always measured.
    seed
        For the statistics that are estimated by sampling.

    Examples
    --------
    >>> real = gf.read("karate")
    >>> gf.compare(real, real, ["degree", "clustering"]).score
    0.0
    """
    if is_database_in_memory(real):
        return compare_databases(real, synthetic, partial(compare, evaluators=evaluators, seed=settle_seed(seed)))
    reals, samples, seed = as_graphs(real), as_graphs(synthetic), settle_seed(seed)
    names, asked = chosen_evaluators(evaluators), _asked(evaluators)
    rows: Rows = {}
    overlaps: list[Overlap] = []
    left_out: dict[str, str] = {}
    with progress("comparing", len(names)) as advance:
        for evaluator in names:
            short = re.sub(r"^[\w.-]+:", "", evaluator)
            try:
                found = _rows(evaluator, reals, samples, seed, left_out)
                between = compare_sets(reals, samples, evaluator, seed=seed)
                overlaps += [item for item in between.values() if isinstance(item, Overlap)]
                # Such distances have scales of their own, so "all" does not bring them into the score.
                scored = evaluator in asked or evaluator in chosen_evaluators(None)
                found |= _set_rows(between, (len(reals), len(samples)), scored, left_out)
                if not found and not between and evaluator in asked:
                    left_out.setdefault(short, "it does not apply to these graphs; describe says what it needs")
                rows |= {f"{name} ({short})" if name in rows else name: row for name, row in found.items()}
            except Exception as error:
                left_out[short] = f"the evaluator failed with {crash_with_place(error)}"
            advance(1)
    try:
        broken = broken_rules(reals, samples)
    except Exception as error:
        broken, left_out["the check of rules"] = {}, f"it failed with {crash_with_place(error)}"
    for name, reason in left_out.items():
        warn(f"{name} is left out: {reason}")
    if asked and all(name in left_out for name in asked):
        raise InputError(f"nothing was measured by {' or '.join(asked)}: {left_out[asked[0]]}")
    if not rows:
        raise GraphforgeError("no evaluator gave a statistic")
    if outside := [name for name in names if name not in asked and not name.startswith(f"{DISTRIBUTION}:")]:
        note(f"evaluators from other packages joined in: {', '.join(outside)}")
    if not asked or "all" in asked:
        rows |= _unscored(rows, reals, samples, "size")
        rows |= _unscored(rows, reals, samples, "duration")
    overlap = max(overlaps, key=lambda found: found.share or 0, default=None)
    return Comparison(reals, samples, rows, left_out, overlap, broken)


def _rows(evaluator: str, reals: list[Graph], samples: list[Graph], seed: int, left_out: dict[str, str]) -> Rows:
    measured = map_threads(lambda graph: measure(graph, evaluator, seed=seed), reals + samples)
    graphs = [f"real graph {i + 1}" for i in range(len(reals))] + [f"sample {i + 1}" for i in range(len(samples))]
    rows: Rows = {}
    for name in dict.fromkeys(name for found in measured[: len(reals)] for name in found):
        column = [found.get(name) for found in measured]
        if faults := [g for g, s in zip(graphs, column, strict=True) if s is None or not np.isfinite(float(s.value))]:
            left_out[name] = f"{faults[0]} has no finite value for it"
            continue
        row = Row.of(column[: len(reals)], column[len(reals) :])
        if np.isfinite(row.distance):
            rows[name] = row
        else:
            left_out[name] = _NOT_FINITE
    return rows


def _set_rows(found: dict[str, Any], shape: tuple[int, int], scored: bool, left_out: dict[str, str]) -> Rows:
    differences = {name: item for name, item in found.items() if isinstance(item, Difference)}
    left_out |= {name: _NOT_FINITE for name, item in differences.items() if not np.isfinite(item.distance)}
    return {
        name: SetRow(item, shape, scored and item.scored)
        for name, item in differences.items()
        if np.isfinite(item.distance)
    }


def _duration(graph: Graph) -> float:
    """Return the time from a log's first event to its last, in days or else in its own unit; 0 for any other graph."""
    rows = graph.rows
    if rows is None or rows.times is None or rows.time_form is None or not len(rows):
        return 0.0
    return float(rows.times[-1] - rows.times[0]) / (rows.time_form.ticks_in_a_day or 10**rows.time_form.digits)


def _unscored(rows: Rows, reals: list[Graph], samples: list[Graph], extent: str) -> Rows:
    """Return the rows that change with the "size" or the "duration", unscored, if the two sides differ in that."""
    measure_of = _duration if extent == "duration" else lambda graph: graph.n_nodes
    real, made = (float(np.median([measure_of(graph) for graph in side])) for side in (reals, samples))
    bound = [name for name, row in rows.items() if row.scored and row.marked(f"{extent}_bound")]
    if not bound or not real or not made or max(real / made, made / real) <= _SCALED_BEYOND:
        return {}
    note(f"at {made / real:.3g} times the real {extent}, these are shown but not scored: {', '.join(bound)}")
    return {name: attrs.evolve(rows[name], scored=False) for name in bound}
