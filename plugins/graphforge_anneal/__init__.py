"""Annealing towards local targets: a near twin of the input."""

from graphforge import Plugin, hookimpl


@hookimpl
def graphforge_proposers() -> list[Plugin]:
    summary = "A near twin: keeps structure, direction and labels closely, and gives back many real edges"
    return [Plugin("anneal", "graphforge_anneal.model:Anneal", summary)]
