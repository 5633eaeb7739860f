"""Models that hold only figures pooled over many vertices. The default recipe is made of them."""

from graphforge import Plugin, hookimpl


@hookimpl
def graphforge_proposers() -> list[Plugin]:
    return [
        Plugin(
            "mosaic",
            f"{__name__}.model:Mosaic",
            "Keeps most of the structure and the labels, from figures pooled over many vertices",
        ),
    ]


@hookimpl
def graphforge_weights() -> list[Plugin]:
    return [
        Plugin(
            "pooled",
            f"{__name__}.weights:Pooled",
            "Weights that keep each vertex's total and suit the labels, from pooled figures",
        )
    ]
