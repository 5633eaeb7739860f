"""Numbers and vectors on the vertices."""

from graphforge import Plugin, hookimpl


@hookimpl
def graphforge_features() -> list[Plugin]:
    return [
        Plugin(
            "marginals",
            "graphforge_features.marginals:Marginals",
            "Each feature from its own distribution, blind to everything else",
            default=True,
        ),
    ]
