"""Choosing the most faithful recipe that ends in a few minutes."""

from collections.abc import Sequence

from graphforge import Graph, plugins

_FULL_EFFORT_EDGES = 1_000_000
# Below this effort annealing stops far from its targets, and is no longer worth its time.
_LEAST_EFFORT = 0.2


class Auto:
    """Use anneal, with less effort above a million edges; above five million, keep only degrees and label mixing.

    Weights follow the strength of their ends. The choice depends on the input, not on the size of the sample.
    """

    def recipe(self, graphs: Sequence[Graph]) -> str:
        effort = _FULL_EFFORT_EDGES / max(graph.n_edges for graph in graphs)
        if effort >= _LEAST_EFFORT:
            parts = ["anneal" if effort >= 1 else f"anneal(effort={effort:.2f})"]
        else:
            parts = ["cl(exact_degrees=true)", *(["agm"] if graphs[0].labels else [])]
        if graphs[0].weights:
            parts.append("strength" if "strength" in plugins("weights") else "empirical")
        return "+".join(parts)
