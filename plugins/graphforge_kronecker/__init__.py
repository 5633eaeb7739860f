"""Kronecker product graph models."""

from graphforge import Plugin, hookimpl


@hookimpl
def graphforge_proposers() -> list[Plugin]:
    plain = "Leskovec, Chakrabarti, Kleinberg, Faloutsos and Ghahramani, Kronecker graphs, 2010"
    mixed = "Moreno, Neville and Kirshner, Learning mixed Kronecker product graph models, 2013"
    return [
        Plugin("kpgm", "graphforge_kronecker.models:Kronecker", "Kronecker: self-similar, with few parameters", plain),
        Plugin(
            "mkpgm", "graphforge_kronecker.models:MixedKronecker", "Mixed Kronecker: clustering and variance", mixed
        ),
    ]
