"""The recipe used when none is given."""

from graphforge import Plugin, hookimpl


@hookimpl
def graphforge_presets() -> list[Plugin]:
    summary = "Chooses the parts to suit the input; the default"
    return [Plugin("auto", "graphforge_auto.preset:Auto", summary, default=True)]
