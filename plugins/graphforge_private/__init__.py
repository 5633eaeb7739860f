"""The private part that serves when none is named."""

from graphforge import Plugin, hookimpl


@hookimpl
def graphforge_private_parts() -> list[Plugin]:
    summary = "A stand-in from noisy degrees, triangles and mixing; the default with --epsilon"
    return [Plugin("ring-swaps", "graphforge_private.part:RingSwaps", summary, default=True)]
