"""Steps that bring a finished graph nearer the real one, and keep its label mixing."""

from graphforge import Plugin, hookimpl


@hookimpl
def graphforge_refiners() -> list[Plugin]:
    return [
        Plugin("match-degrees", "graphforge_refiners.degrees:MatchDegrees", "Moves edge ends toward the real degrees"),
        Plugin("connect", "graphforge_refiners.connect:Connect", "Joins and splits components toward the real sizes"),
        Plugin("acyclic", "graphforge_refiners.acyclic:Acyclic", "Reverses edges until no cycle is left"),
    ]
