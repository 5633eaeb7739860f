"""Choosing the most faithful recipe that ends in minutes."""

from collections.abc import Sequence

from graphforge import Graph

_FULL_EFFORT_EDGES = 400_000
_MOST_EDGES = 5_000_000
_LEAST_EFFORT = 0.25


class Auto:
    """Use anneal, with less effort above 400,000 edges; above five million, keep only degrees and label mixing.

    Weights follow the strength of their ends. The choice depends on the input, not on the size of the sample.
    """

    def recipe(self, graphs: Sequence[Graph]) -> str:
        n_edges = max(graph.n_edges for graph in graphs)
        if n_edges <= _MOST_EDGES:
            effort = max(_FULL_EFFORT_EDGES / max(n_edges, 1), _LEAST_EFFORT)
            parts = ["anneal" if effort >= 1 else f"anneal(effort={effort:.2f})"]
        else:
            parts = ["cl(exact_degrees=true)", *(["agm"] if graphs[0].labels else [])]
        if graphs[0].weights:
            parts.append("strength")
        return "+".join(parts)
