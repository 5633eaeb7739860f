"""When the events of a log happen.

`bursts` is fitted in `model` and sampled in `sampling`; `poisson-times` is in `baseline`. The modules share some words:

row
    An edge, or with edge labels one type on an edge. Every event is on a row.
step, progress
    Time in units of the log's finest grid, and as the share of all events that have happened.
burst
    A run of events on one pair with only short gaps between them.
span, window
    The time for which a vertex is active, and that for which both ends of a pair are.
"""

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
