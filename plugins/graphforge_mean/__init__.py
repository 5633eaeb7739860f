"""The constant-weight baseline."""

from graphforge import Plugin, hookimpl


@hookimpl
def graphforge_weights() -> list[Plugin]:
    return [Plugin("mean", "graphforge_mean.model:Mean", "Every edge gets the mean weight")]
