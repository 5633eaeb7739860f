"""One line of a comparison."""

from itertools import product
from typing import Any

import attrs
import numpy as np


@attrs.frozen(eq=False)
class Row:
    """One statistic on every real and synthetic graph. ``distances[i, j]`` is from real graph i to sample j."""

    real: list[Any]
    synthetic: list[Any]
    distances: np.ndarray
    scored: bool

    def to_dict(self, details: bool = False) -> dict[str, Any]:
        """Return the means over the graphs; with `details`, also each distance, and the means of any further ones."""
        facts = {
            "real": float(np.mean([statistic.value for statistic in self.real])),
            "synthetic": float(np.mean([statistic.value for statistic in self.synthetic])),
            "distance": float(self.distances.mean()),
            "spread": float(self.distances.mean(axis=0).std()),
            "estimate": any(getattr(statistic, "estimate", False) for statistic in self.real + self.synthetic),
            "scored": self.scored,
        }
        if not details:
            return facts
        further = [a.details(b) for a, b in product(self.real, self.synthetic) if hasattr(a, "details")]
        keys = dict.fromkeys(key for found in further for key in found)
        means = {key: float(np.mean([found[key] for found in further if key in found])) for key in keys}
        return facts | means | {"distances": self.distances.tolist()}
