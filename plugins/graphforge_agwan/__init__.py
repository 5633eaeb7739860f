"""AGWAN's structure, and the names for its recipes."""

from collections.abc import Sequence
from typing import Any, ClassVar

import attrs

from graphforge import Plugin, hookimpl, setting

_CITATION = "Davis, Ma, Liu, Miller, Hunter and Kee, Generating realistic labelled, weighted random graphs, 2015"
_CITATION_2013 = "Davis, Liu, Miller, Hunter and Kee, AGWAN: a generative model for labelled, weighted graphs, 2013"


@attrs.frozen
class Agwan:
    """AGWAN, a model of labelled, weighted graphs, in its 2015 form. It stands for `blocks+bmm`.

    The labels at the two ends decide both whether a pair is joined (`blocks`) and the Beta mixture from which its
    weight is drawn (`bmm`). Sampling is linear in the edges. Those two parts list their departures from the paper, and
    `agwan(published=true)` turns them all off.
    """

    published: bool = setting(False, "as in the paper: a mixture for every label pair, and no rescaling")
    weights: ClassVar[str] = "bmm"

    def recipe(self, graphs: Sequence[Any]) -> str:
        if self.published:  # The 2013 paper found three to five components enough.
            return f"blocks(rescale=false)+{self.weights}(components=5, published=true)"
        return f"blocks+{self.weights}"


@attrs.frozen
class AgwanGaussian(Agwan):
    """AGWAN, a model of labelled, weighted graphs, in its 2013 form. It stands for `blocks+gmm`.

    The labels at the two ends decide both whether a pair is joined (`blocks`) and the Gaussian mixture from which its
    weight is drawn (`gmm`). Sampling is linear in the edges. Those two parts list their departures from the paper, and
    `agwan-gmm(published=true)` turns them all off.
    """

    weights: ClassVar[str] = "gmm"


@hookimpl
def graphforge_proposers() -> list[Plugin]:
    return [
        Plugin(
            "blocks",
            "graphforge_agwan.blocks:Blocks",
            "An edge probability for each label pair",
            _CITATION,
            good_for=("two modes",),
        )
    ]


@hookimpl
def graphforge_presets() -> list[Plugin]:
    return [
        Plugin("agwan", Agwan, "Edges and weights by label pair: blocks+bmm", _CITATION),
        Plugin("agwan-gmm", AgwanGaussian, "Edges and weights by label pair: blocks+gmm", _CITATION_2013),
    ]
