"""AGWAN's structure, and the names for its recipes."""

from collections.abc import Sequence
from typing import Any

from graphforge import Plugin, hookimpl

_CITATION = "Davis, Ma, Liu, Miller, Hunter and Kee, Generating realistic labelled, weighted random graphs, 2015"


class Agwan:
    """AGWAN with Beta mixtures."""

    def recipe(self, graphs: Sequence[Any]) -> str:
        return "blocks+bmm"


class AgwanGaussian:
    """AGWAN with Gaussian mixtures."""

    def recipe(self, graphs: Sequence[Any]) -> str:
        return "blocks+gmm"


@hookimpl
def graphforge_proposers() -> list[Plugin]:
    return [Plugin("blocks", "graphforge_agwan.blocks:Blocks", "An edge probability for each label pair", _CITATION)]


@hookimpl
def graphforge_presets() -> list[Plugin]:
    return [
        Plugin("agwan", Agwan, "blocks+bmm", _CITATION),
        Plugin("agwan-gmm", AgwanGaussian, "blocks+gmm", _CITATION),
    ]
