"""Weights resampled from the input's."""

from graphforge import Plugin, hookimpl


@hookimpl
def graphforge_weights() -> list[Plugin]:
    return [
        Plugin(
            "empirical",
            "graphforge_empirical.model:Empirical",
            "Weights drawn from the real ones, blind to the edges",
            default=True,
        )
    ]
