"""The recipe used when none is given."""

from collections.abc import Sequence
from typing import Any

from graphforge import Plugin, hookimpl


class Auto:
    """Keep the exact degrees, the label mixing and the weights of each label pair."""

    def recipe(self, graphs: Sequence[Any]) -> str:
        labels, weights = "+agm" if graphs[0].labels else "", "+bmm" if graphs[0].weights else ""
        return f"cl(exact_degrees=true){labels}{weights}"


@hookimpl
def graphforge_presets() -> list[Plugin]:
    return [Plugin("auto", Auto, "Chooses the parts to suit the input; the default", default=True)]
