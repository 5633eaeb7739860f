"""The real edges, for null models of labels and weights."""

from graphforge import Plugin, hookimpl


@hookimpl
def graphforge_proposers() -> list[Plugin]:
    summary = "The real edges, for null models of labels and weights; its model holds them"
    return [Plugin("observed", "graphforge_observed.model:Observed", summary)]
