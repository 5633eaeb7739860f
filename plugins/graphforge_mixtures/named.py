"""The part `mixture`, which takes any family by name."""

import attrs

from graphforge import InputError, part, setting
from graphforge_mixtures.extending import Components
from graphforge_mixtures.pairs import Mixture


@attrs.frozen
class NamedMixture(Mixture):
    """Draw an edge's weights from a mixture of any installed family, fitted to the real edges between the same labels.

    With the families `beta`, `gaussian` and `poisson` it is `bmm`, `gmm` and `poisson`. Another package's family gets
    all that those have: the pairs of labels, the weights' grid and range, the choice of how many components, and
    shards.
    """

    family: str = setting("beta", "the components' distribution: beta, gaussian, poisson, or a plugin's")

    def __attrs_post_init__(self) -> None:
        try:  # A slip in the name should not wait for the other parts' fits.
            part(self.family, "family")
        except InputError as error:
            raise InputError(f"{error} (another package's must be installed or registered)") from None

    @property
    def distribution(self) -> type[Components]:
        return part(self.family, "family").components
