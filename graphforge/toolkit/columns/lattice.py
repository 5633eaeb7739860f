"""The grid on which a column's values lie, such as whole numbers, cents, or multiples of 20."""

from __future__ import annotations

import attrs
import numpy as np

_MOST_DECIMALS = 6
# With fewer distinct values than this, and few repeats, a common difference is chance, and would give them away.
_VALUES_TO_SHOW_A_STEP = 8


@attrs.frozen
class Lattice:
    """Values that are ``(offset + k * step) / 10**decimals`` for a whole k. A `step` of 0 means that any is possible.

    Every built-in that draws numbers keeps to the one that `of` finds.

    Examples
    --------
    >>> prices = Lattice.of(np.array([0.05, 1.2, 19.95]))
    >>> prices, prices.snap(np.array([3.14159])).tolist()
    (Lattice(step=5, decimals=2, offset=0), [3.15])
    """

    step: float = 0
    decimals: int = 0
    offset: float = 0

    @classmethod
    def of(cls, column: np.ndarray) -> Lattice:
        """Find the coarsest lattice that holds every value of a column with no gaps."""
        values = np.unique(column).astype(np.float64)
        repeats = 2 * len(values) < len(column)
        precision = 2 * np.finfo(np.float32).eps if _were_float32(values) else 1e-12
        for decimals in range(_MOST_DECIMALS + 1):
            scaled = values * 10**decimals
            if np.abs(scaled).max() >= 2**53:
                if not decimals and not (values % 1).any():  # Floats so large are whole, but show no step.
                    return cls(1)
                break
            if np.allclose(scaled, np.rint(scaled), rtol=precision, atol=0):
                units = np.rint(scaled).astype(np.int64)
                shown = len(values) >= _VALUES_TO_SHOW_A_STEP or (repeats and len(values) > 1)
                step = max(int(np.gcd.reduce(np.diff(units) if shown else units)), 1)
                return cls(step, decimals, int(units[0] % step))
        if not repeats or len(values) < 2:
            return cls()
        gap = float(np.diff(values).min())  # Thirds, say.
        cells = (values - values[0]) / gap
        on_lattice = cells[-1] < 10**_MOST_DECIMALS and np.abs(cells - np.rint(cells)).max() < 1e-4
        return cls(gap, 0, float(values[0] % gap)) if on_lattice else cls()

    @property
    def spacing(self) -> float:
        """The distance from one value to the next."""
        return self.step / 10**self.decimals

    def snap(self, values: np.ndarray) -> np.ndarray:
        """Return the nearest values on the lattice."""
        if not self.step:
            return values
        unit = 10**self.decimals
        return (np.rint((values * unit - self.offset) / self.step) * self.step + self.offset) / unit


def _were_float32(values: np.ndarray) -> bool:
    """Say whether numbers have been through float32, and lost their decimals to it. Halves and quarters lose none."""
    with np.errstate(over="ignore"):
        return bool((values.astype(np.float32) == values).all() and (values * 8 % 1).any())
