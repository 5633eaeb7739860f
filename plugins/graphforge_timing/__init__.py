"""When the events of a log happen."""

from graphforge import Plugin, hookimpl


@hookimpl
def graphforge_timing() -> list[Plugin]:
    return [
        Plugin(
            "bursts",
            "graphforge_timing.model:Bursts",
            "Events in bursts, replies and forwards, while both ends are active",
            default=True,
        ),
        Plugin("poisson-times", "graphforge_timing.baseline:PoissonTimes", "Independent events on the real calendar"),
    ]
