"""Annealing towards local targets: the most faithful proposer."""

from graphforge import Plugin, hookimpl


@hookimpl
def graphforge_proposers() -> list[Plugin]:
    summary = "Keeps degrees, clustering, communities, cores, paths, direction and labels together"
    return [Plugin("anneal", "graphforge_anneal.model:Anneal", summary)]
