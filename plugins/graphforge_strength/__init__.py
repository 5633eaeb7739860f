"""Weights that respect their vertices."""

from graphforge import Plugin, hookimpl


@hookimpl
def graphforge_weights() -> list[Plugin]:
    return [
        Plugin("strength", "graphforge_strength.model:Strength", "The real weights, placed to keep each vertex's total")
    ]
