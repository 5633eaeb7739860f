"""Types on the edges."""

from graphforge import Plugin, hookimpl


@hookimpl
def graphforge_edge_labels() -> list[Plugin]:
    return [
        Plugin(
            "type-sets",
            "graphforge_edge_labels.sets:TypeSets",
            "A set of types for each pair, in the real proportions, blind to its ends",
            default=True,
        ),
    ]
