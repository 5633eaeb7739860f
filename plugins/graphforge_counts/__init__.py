"""Graphs with given subgraph counts. `graphforge_counts.extending` is public, for adding a count."""

from graphforge import Plugin, hookimpl


@hookimpl
def graphforge_proposers() -> list[Plugin]:
    citation = "Kunegis, Generating networks with realistic properties based on a given (set of) network(s), 2016"
    return [Plugin("counts", "graphforge_counts.model:Counts", "Flips edges toward the real subgraph counts", citation)]
