"""Models that hold only figures pooled over many vertices. The default recipe is made of them."""

from graphforge import Plugin, hookimpl


@hookimpl
def graphforge_proposers() -> list[Plugin]:
    return [
        Plugin("mosaic", f"{__name__}.model:Mosaic", "Communities filled with vertices drawn from pooled classes"),
    ]


@hookimpl
def graphforge_weights() -> list[Plugin]:
    return [
        Plugin("pooled", f"{__name__}.weights:Pooled", "Weights tied to labels and to in- and out-strength, pooled")
    ]
