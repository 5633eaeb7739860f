"""Graphs that lie in the plane: roads, grids and maps."""

from graphforge import Plugin, hookimpl


@hookimpl
def graphforge_proposers() -> list[Plugin]:
    return [Plugin("spatial", f"{__name__}.model:Spatial", "Near points joined in the plane: roads, grids and maps")]
