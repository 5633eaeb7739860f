"""AGWAN's structure, and the names for its recipes."""

from collections.abc import Sequence
from typing import Any, ClassVar

import attrs

from graphforge import Plugin, hookimpl, setting

_CITATION = "Davis, Ma, Liu, Miller, Hunter and Kee, Generating realistic labelled, weighted random graphs, 2015"


@attrs.frozen
class Agwan:
    """AGWAN with Beta mixtures."""

    published: bool = setting(False, "as in the paper: a mixture for every label pair, and no rescaling")
    weights: ClassVar[str] = "bmm"

    def recipe(self, graphs: Sequence[Any]) -> str:
        if self.published:  # The 2013 paper found three to five components enough.
            return f"blocks(rescale=false)+{self.weights}(components=5, published=true)"
        return f"blocks+{self.weights}"


@attrs.frozen
class AgwanGaussian(Agwan):
    """AGWAN with Gaussian mixtures."""

    weights: ClassVar[str] = "gmm"


@hookimpl
def graphforge_proposers() -> list[Plugin]:
    return [Plugin("blocks", "graphforge_agwan.blocks:Blocks", "An edge probability for each label pair", _CITATION)]


@hookimpl
def graphforge_presets() -> list[Plugin]:
    return [
        Plugin("agwan", Agwan, "blocks+bmm", _CITATION),
        Plugin("agwan-gmm", AgwanGaussian, "blocks+gmm", _CITATION),
    ]
