"""Labels that ignore the structure."""

from graphforge import Plugin, hookimpl


@hookimpl
def graphforge_correlators() -> list[Plugin]:
    return [
        Plugin(
            "independent",
            "graphforge_independent.model:Independent",
            "Labels in the real proportions, blind to the edges",
            default=True,
        )
    ]
