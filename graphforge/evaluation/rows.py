"""One line of a comparison."""

from itertools import product
from typing import Any

import attrs
import numpy as np

from graphforge.evaluation.statistics import Difference, Fingerprints


@attrs.frozen(eq=False)
class Row:
    """One statistic on every real and synthetic graph.

    ``distances[i, j]`` is from real graph i to sample j, and `distance` is between the two sides as wholes.
    """

    real: list[Any]
    synthetic: list[Any]
    distances: np.ndarray
    distance: float
    scored: bool

    @classmethod
    def of(cls, real: list[Any], synthetic: list[Any]) -> "Row":
        """Compare the statistics of two sides.

        With one graph on a side, the distance is the mean over the pairs. Between two sets it is half the energy
        distance (Székely and Rizzo, 2013): that mean, less half the mean within each set. So the graphs' own variety is
        not held against the samples, and samples that lack it lose by that.
        """
        distances = _between(real, synthetic)
        distance = float(distances.mean())
        if min(distances.shape) > 1 and not isinstance(real[0], Fingerprints):
            within = (_between(real, real).mean() + _between(synthetic, synthetic).mean()) / 2
            distance = float(np.maximum(round(distance - within, 12), 0)) + 0.0
        return cls(real, synthetic, distances, distance, bool(getattr(real[0], "scored", True)))

    def marked(self, mark: str) -> bool:
        """Say whether the statistic carries a mark such as ``size_bound``."""
        return bool(getattr(self.real[0], mark, False))

    def to_dict(self, details: bool = False) -> dict[str, Any]:
        """Return the means over the graphs; with `details`, also each distance, and the means of any further ones."""
        facts = {
            "real": float(np.mean([statistic.value for statistic in self.real])),
            "synthetic": float(np.mean([statistic.value for statistic in self.synthetic])),
            "distance": self.distance,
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

    def shown_distance(self) -> str:
        """Return the distance for a table, or nothing if it is not scored."""
        return f"{self.distance:.3f}" if self.scored else ""


def _between(first: list[Any], second: list[Any]) -> np.ndarray:
    return np.array([[a.distance(b) for b in second] for a in first], float)


@attrs.frozen(eq=False)
class SetRow:
    """What an evaluator found on seeing both sides at once. Its one distance stands for every pair of graphs."""

    found: Difference
    shape: tuple[int, int]
    scored: bool

    @property
    def distance(self) -> float:
        return self.found.distance

    @property
    def distances(self) -> np.ndarray:
        return np.full(self.shape, self.distance)

    def marked(self, mark: str) -> bool:
        return bool(getattr(self.found, mark))

    def to_dict(self, details: bool = False) -> dict[str, Any]:
        """Return the same keys as `Row.to_dict`."""
        facts = {
            "real": self.found.real,
            "synthetic": self.found.synthetic,
            "distance": self.distance,
            "spread": 0.0,
            "estimate": self.found.estimate,
            "scored": self.scored,
        }
        return facts | {"distances": self.distances.tolist()} if details else facts

    def shown_distance(self) -> str:
        """Return the distance for a table, in brackets if it is not scored. An exact one may well be tiny."""
        is_tiny = 0 < self.distance < 0.01 and not self.marked("estimate")
        text = f"{self.distance:.2g}" if is_tiny else f"{self.distance:.3f}"
        return text if self.scored else f"({text})"


Rows = dict[str, Row | SetRow]
