"""Graphs with given subgraph counts. `graphforge_counts.extending` is public, for adding a count."""

from graphforge import Plugin, hookimpl

_SLIDES = "Kunegis, Generating networks with realistic properties based on a given (set of) network(s), 2016"


@hookimpl
def graphforge_proposers() -> list[Plugin]:
    return [
        Plugin(
            "counts",
            "graphforge_counts.model:Counts",
            "Keeps the counts of edges, stars, triangles and squares",
            _SLIDES,
        )
    ]


@hookimpl
def graphforge_refiners() -> list[Plugin]:
    summary = "Adds and removes edges toward the real subgraph counts"
    return [Plugin("match-counts", "graphforge_counts.refiner:MatchCounts", summary, _SLIDES)]
