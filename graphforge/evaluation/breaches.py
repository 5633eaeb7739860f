"""The rules that real rows keep and a sample's do not. They stand beside the score, and never in it."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

from graphforge.graph import Graph, disjoint_union
from graphforge.recipes.recipe import configured
from graphforge.registry import registry
from graphforge.relational.rows import TableRows
from graphforge.runtime.parallel import generator

# For each rule in words: the share of the rows that break it, and the number of rows.
Shares = dict[str, tuple[float, int]]


def table_rules(name: str, rows: TableRows) -> Any:
    """Return the default reviser fitted to one of several tables, or None if it does not take those."""
    entry = next((entry for entry in registry().of_kind("reviser") if entry.plugin.default), None)
    if entry is None or not hasattr(entry.load(), "fit_table") or not len(rows.rule_table()):
        return None
    return configured(entry, {}).settings.fit_table(name, rows.rule_table(), generator(0))


def rules_of(graph: Graph) -> Any:
    """Return the default reviser fitted to a graph, or None if there is none or it could find nothing."""
    has_columns = graph.weights or graph.features or graph.rows is not None or len(graph.labels) > 1
    if not (has_columns and graph.n_edges and any(entry.plugin.default for entry in registry().of_kind("reviser"))):
        return None
    return configured(registry().default("reviser"), {}).settings.fit(graph, generator(0))


def broken_rules(reals: Sequence[Graph], samples: Sequence[Graph]) -> dict[str, dict[str, float]]:
    """Return, for each rule that the samples break more often than the real graphs, the share of rows on each side.

    Where real rows break a rule too, the difference must pass two standard errors.
    """
    if len({_columns(graph) for graph in reals}) > 1 or not hasattr(found := rules_of(disjoint_union(reals)), "broken"):
        return {}
    return more_broken(_shares(found, reals), _shares(found, samples))


def more_broken(real: Shares, made: Shares) -> dict[str, dict[str, float]]:
    """Return the rules that are broken clearly more often in the samples, with the share of rows on each side."""
    broken = {}
    for words in (words for words in made if words in real):
        (expected, _), (share, rows) = real[words], made[words]
        if share > expected + 2 * math.sqrt(expected / rows):
            broken[words] = {"real": expected, "synthetic": share}
    return broken


def _columns(graph: Graph) -> tuple[frozenset[str], ...]:
    return tuple(map(frozenset, (graph.labels, graph.features, graph.weights, graph.edge_labels, graph.times)))


def _shares(found: Any, graphs: Sequence[Graph]) -> Shares:
    broken, rows = Counter[str](), Counter[str]()
    for graph in graphs:
        for words, (count, total) in found.broken(graph).items():
            broken[words] += count
            rows[words] += total
    return {words: (broken[words] / total, total) for words, total in rows.items()}
