"""Exponential random graph models, through the optional ergmx package."""

from graphforge import Plugin, hookimpl


@hookimpl
def graphforge_proposers() -> list[Plugin]:
    summary = "An exponential random graph model, for small graphs"
    install = "install the ergm extra (pip install '.[ergm]' in a clone), and note that ergmx is under the GPL"
    return [Plugin("ergm", "graphforge_ergm.model:Ergm", summary, requires=("ergmx",), install=install)]
