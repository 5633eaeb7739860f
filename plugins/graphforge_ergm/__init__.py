"""Exponential random graph models, through the optional ergmx package."""

from graphforge import Plugin, hookimpl


@hookimpl
def graphforge_proposers() -> list[Plugin]:
    summary = "An exponential random graph model, for small graphs"
    return [Plugin("ergm", "graphforge_ergm.model:Ergm", summary, requires=("ergmx",))]
