"""Between a weight column and the unit interval."""

from __future__ import annotations

import attrs
import numpy as np

from graphforge.toolkit import Lattice, is_whole

_MARGIN = 1e-9


@attrs.frozen
class Scale:
    """Weights run from `low` to `high`, on a lattice of spacing `step` (0 if they are continuous) and `decimals`."""

    low: float
    high: float
    step: float
    decimals: int = 0

    @classmethod
    def of(cls, column: np.ndarray) -> Scale:
        low, high = float(column.min()), float(column.max())
        if low == high:
            return cls(low, high, 1.0)
        lattice = Lattice.of(column)
        return cls(low, high, lattice.spacing, lattice.decimals)

    @property
    def dtype(self) -> type:
        """Whole weights are drawn as integers, which spares a large sample a conversion."""
        whole = self.step and is_whole(np.array([self.low, self.high, self.step]))
        return np.int64 if whole and self.low != self.high else np.float64

    @property
    def last_cell(self) -> int:
        """The number of steps from `low` to `high`."""
        return round((self.high - self.low) / self.step)

    def cells(self, column: np.ndarray) -> np.ndarray:
        """Return each weight's number of steps above `low`."""
        return np.rint((column - self.low) / self.step)

    def from_cells(self, cells: np.ndarray) -> np.ndarray:
        """Undo `cells`."""
        values = np.minimum(self.low + cells * self.step, self.high)
        return values.round(self.decimals) if self.decimals else values

    def to_unit(self, column: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Spread each lattice value over its cell, since a density cannot be fitted to repeated points."""
        if self.step:
            unit = (self.cells(column) + rng.random(len(column))) / (self.last_cell + 1)
        else:
            unit = (column - self._origin) / ((self.high - self._origin) * (1 + 1e-3))
        return unit.clip(1e-100, 1 - _MARGIN)

    def from_unit(self, unit: np.ndarray) -> np.ndarray:
        """Undo `to_unit`."""
        if self.step:
            return self.from_cells(np.floor(unit * (self.last_cell + 1)))
        return (self._origin + unit * (self.high - self._origin) * (1 + 1e-3)).clip(self.low, self.high)

    @property
    def _origin(self) -> float:
        # Measuring positive weights from 0 keeps their small values apart, over any number of orders of magnitude.
        return 0.0 if 0 < self.low < self.high / 2 else self.low - 1e-6 * (self.high - self.low)
