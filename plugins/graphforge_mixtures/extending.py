"""Adding a family of weights from outside. Announce it in ``graphforge_extensions`` with ``kind="family"``."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import ClassVar, Protocol, Self

import numpy as np

from graphforge_mixtures.scale import Scale

__all__ = ["Components", "Family", "Scale"]


class Components(ABC):
    """The parameters of M distributions over K weights. A subclass is an attrs class of arrays with M rows each.

    Its methods see the weights as `data`: N rows of K numbers, which lie between 0 and 1 unless it overrides `encode`
    and `decode`. The `responsibilities` are an (N, M) array of each row's share in each component.
    """

    dirichlet_process: ClassVar[bool] = False
    """Whether the components' proportions have a Dirichlet process for a prior, and not a sparse Dirichlet."""

    @classmethod
    @abstractmethod
    def start(cls, data: np.ndarray, responsibilities: np.ndarray) -> Self:
        """Estimate every component from its share of the data."""

    @abstractmethod
    def log_density(self, data: np.ndarray) -> np.ndarray:
        """Return the (N, M) log densities, or their expectations under a posterior."""

    @abstractmethod
    def draw(self, chosen: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Return a row of K numbers from each of the components numbered in `chosen`."""

    def updated(self, data: np.ndarray, responsibilities: np.ndarray) -> Self:
        """Return the next estimate. By default it is made afresh by `start`, as in EM."""
        return self.start(data, responsibilities)

    @staticmethod
    def encode(scale: Scale, column: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Turn one real weight into a column of the data."""
        return scale.to_unit(column, rng)

    @staticmethod
    def decode(scale: Scale, drawn: np.ndarray) -> np.ndarray:
        """Turn a drawn column into weights, within the real range and on its grid."""
        return scale.from_unit(drawn.clip(min=0))


class Family(Protocol):
    """What ``mixture(family=NAME)`` looks up."""

    components: ClassVar[type[Components]]
    """The class that holds the parameters."""
