"""Types on the edges."""

from graphforge import Plugin, hookimpl


@hookimpl
def graphforge_evaluators() -> list[Plugin]:
    summary = "Edge labels: their shares, their sets on a pair, and degrees and weights by type"
    return [Plugin("edge-types", "graphforge_edge_labels.evaluator:EdgeTypes", summary)]


@hookimpl
def graphforge_edge_labels() -> list[Plugin]:
    return [
        Plugin(
            "roles",
            "graphforge_edge_labels.roles:Roles",
            "Edge types that suit the labels and the other edges of their ends",
            default=True,
        ),
        Plugin(
            "type-sets",
            "graphforge_edge_labels.sets:TypeSets",
            "A set of types for each pair, in the real proportions, blind to its ends",
        ),
    ]
