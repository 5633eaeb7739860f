"""Joining the relations among several tables into one sample."""

from graphforge import Plugin, hookimpl


@hookimpl
def graphforge_joiners() -> list[Plugin]:
    summary = "Joins relations by classes of rows, steers their cycles, and draws columns given their parents"
    return [Plugin("relations", "graphforge_relations.model:Relations", summary, default=True)]
