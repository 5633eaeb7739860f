"""What to ask the curator, and how to share ε among the questions."""

from typing import NamedTuple

import attrs
import numpy as np

from graphforge import Curator, PublicFacts
from graphforge_private import estimates
from graphforge_private.weights import cuts_for

# Parts of ε, scaled to add up to 1 over the queries in use. Labels, and weights, split theirs evenly.
_DEGREES, _COMPONENTS, _MIXING, _MUTUAL, _WEIGHTS = 25, 6, 18, 4, 14
_EVENNESS, _PRODUCTS, _TRIANGLES, _HUB_TRIANGLES, _CLUSTERING = 8, 8, 7, 9, 14
_STRUCTURE = _DEGREES + _COMPONENTS + _EVENNESS + _PRODUCTS + _TRIANGLES + _HUB_TRIANGLES + _CLUSTERING
_PERSON_DEGREES, _PERSON_ALIKE, _PERSON_CATEGORIES = 80, 15, 5
# These shares of the ends of ties lie above the degrees `Releases.hub` and `Releases.cap`.
_HUB_ENDS, _CAP_ENDS = 0.1, 0.02


class Noisy(NamedTuple):
    """An answer, and the scale of its Laplace noise."""

    values: np.ndarray
    scale: float


@attrs.define
class Releases:
    """The noisy answers. `degrees` is already an estimate, in falling order, as later queries depend on it.

    `sums` has evenness, degree products up to `cap`, triangles without and with the floor `hub`, and clustering.
    """

    degrees: np.ndarray
    hub: int = 1
    cap: int = 1
    sums: list[Noisy] = attrs.Factory(list)
    components: Noisy | None = None
    mutual: Noisy | None = None
    categories: dict[str, Noisy] = attrs.Factory(dict)
    mixing: dict[str, Noisy] = attrs.Factory(dict)
    alike: dict[str, Noisy] = attrs.Factory(dict)
    weights: dict[str, tuple[np.ndarray, Noisy]] = attrs.Factory(dict)

    @property
    def clustering(self) -> float:
        """The mean local clustering of the vertices that can have any."""
        total = self.sums[-1].values[0] if self.sums else 0
        return float(np.clip(total / max(1, int((self.degrees > 1).sum())), 0, 1))


def measure_ties(curator: Curator, public: PublicFacts, n_nodes: int) -> Releases:
    """Ask all that the tie unit allows."""
    labels, weights = public.labels, public.weights
    total = _STRUCTURE + _MIXING * bool(labels) + _MUTUAL * bool(public.directed) + _WEIGHTS * bool(weights)

    def ask(query: str, parts: float, **arguments: object) -> Noisy:
        return Noisy(*curator.ask(query, parts / total, **arguments))

    columns = round(n_nodes**0.5)
    boxes = ask("degrees", _DEGREES, columns=columns)
    degrees = estimates.degrees_from_boxes(*boxes, columns)
    hub, cap = degrees[np.searchsorted(degrees.cumsum(), np.multiply([_HUB_ENDS, _CAP_ENDS], degrees.sum()))].tolist()
    found = Releases(degrees, hub, cap, components=ask("components", _COMPONENTS))
    found.sums = [ask("evenness", _EVENNESS), ask("degree_products", _PRODUCTS, cap=cap)]
    found.sums += [ask("triangles", _TRIANGLES), ask("triangles", _HUB_TRIANGLES, floor=hub)]
    found.sums += [ask("clustering", _CLUSTERING)]
    if public.directed:
        found.mutual = ask("mutual", _MUTUAL)
    for name, bounds in weights.items():
        parts = _WEIGHTS / len(weights)
        # The degrees' noise shows how much ε there is, and so how many bins can be told from noise.
        cuts = cuts_for(bounds, degrees.sum() / boxes.scale * parts / _DEGREES)
        found.weights[name] = cuts, ask("weights", parts, name=name, cuts=cuts)
    for name in labels:
        query = "mixing" if public.public_labels else "damped_mixing"
        found.mixing[name] = ask(query, _MIXING / len(labels), name=name)
    if "label" in public.changes:
        share = curator.left("label") / len(labels)
        found.categories = {name: Noisy(*curator.ask("categories", share, name=name)) for name in labels}
    return found


def measure_people(curator: Curator, public: PublicFacts) -> Releases:
    """Ask all that the person unit allows."""
    total = _PERSON_DEGREES + (_PERSON_ALIKE + _PERSON_CATEGORIES) * bool(public.labels)
    found = Releases(estimates.degrees_from_running_counts(*curator.ask("trimmed_degrees", _PERSON_DEGREES / total)))
    for name in public.labels:
        part = 1 / total / len(public.labels)
        found.alike[name] = Noisy(*curator.ask("trimmed_alike", _PERSON_ALIKE * part, name=name))
        found.categories[name] = Noisy(*curator.ask("categories", _PERSON_CATEGORIES * part, name=name))
    return found
