"""What any value of a column must be: on its grid, and not negative if no real one is."""

from __future__ import annotations

import attrs
import numpy as np
from scipy.special import bdtrc

from graphforge import RuleTable
from graphforge.toolkit import Lattice, Marginal
from graphforge_rules.weeks import QuietDays

_ROWS_JUDGED = 20_000
# Real tables are dirty, so this share of the rows may break a rule. It is the share that `beyond_chance` allows.
STRAYS = 0.01
# The share of strays that a grid may have and still be the usual one.
_UNUSUAL = 0.1
# The chance that so many different values lie on a grid must be below the first, each having at least the second.
_LUCK, _LEAST_CHANCE = 1e-7, 0.01
_STEPS = (1000, 500, 250, 200, 100, 50, 25, 20, 10, 5, 2, 1)
_MOST_DECIMALS = 6


def off_grid(values: np.ndarray, lattice: Lattice) -> np.ndarray:
    """Say of each value whether it is further from the lattice than float32 would put it. A gap is not."""
    sizes = np.abs(values)
    allowed = np.minimum(2e-7 * sizes, 0.2 * lattice.spacing) * (values % 1 != 0)
    noise = 1e-14 * sizes[np.isfinite(sizes)].max(initial=0)
    return np.asarray(np.abs(lattice.snap(values) - values) > allowed + min(noise, 1e-6 * lattice.spacing))


def grid_of_most(column: np.ndarray, strays: float) -> tuple[Lattice, float]:
    """Return the coarsest grid that holds all of a column but this share of strays, and the share that it has."""
    values = column[np.isfinite(column)]
    if not len(values):
        return Lattice(), 0.0
    values = values[:: len(values) // _ROWS_JUDGED + 1]
    exact = Lattice.of(values)
    distinct, counts = np.unique(values, return_counts=True)
    # The commonest value is no evidence: a column that is nearly always 0 would lie on any grid.
    evidence = np.where(np.arange(len(counts)) == counts.argmax(), 0, counts)
    fresh = np.ones(len(distinct), bool)
    for decimals in range(_MOST_DECIMALS + 1):
        for step in _STEPS if decimals == 0 else _STEPS[-7:]:
            if (lattice := Lattice(step, decimals)).spacing < 2 * exact.spacing:
                continue
            off = off_grid(distinct, lattice)
            on = len(np.unique(lattice.snap(distinct[fresh & ~off])))
            chance = max(exact.spacing / lattice.spacing, _LEAST_CHANCE)
            if evidence[off].sum() <= strays * evidence.sum() and on and bdtrc(on - 1, fresh.sum(), chance) < _LUCK:
                return lattice, counts[off].sum() / len(values)
            if 4 * evidence[off].sum() < evidence.sum():  # Values on this grid say nothing for a finer one.
                fresh &= off
    return exact, 0.0


@attrs.frozen
class Domain:
    """What a column's values must be.

    Attributes
    ----------
    lattice
        The grid that they lie on.
    least
        What takes the place of a value of the wrong sign; None if any sign will do.
    usual, strays
        A coarser grid that most of them lie on, and the share that do not.
    quiet_days
        For dates: the days of the week on which they are rare, if any.
    """

    lattice: Lattice
    least: float | None = None
    usual: Lattice = attrs.Factory(Lattice)
    strays: float = 0.0
    quiet_days: QuietDays | None = None

    @classmethod
    def of(cls, table: RuleTable, name: str) -> Domain:
        """Read the domain off a real column."""
        column, is_time = table.numbers[name], name in table.times
        known, (lattice, _) = column[np.isfinite(column)], grid_of_most(column, 0 if is_time else STRAYS)
        if is_time or not len(known):
            return cls(lattice, quiet_days=QuietDays.of(table, name))
        least = None if known.min() < 0 else 0.0
        if known.min() > 0:
            smallest = Marginal.of(np.partition(known, min(len(known), 20) - 1)[:20]).values[:1]
            least = max(float(lattice.snap(smallest)[0]), lattice.spacing)
        return cls(lattice, least, *grid_of_most(column, _UNUSUAL))

    def as_usual(self, table: RuleTable, name: str, rng: np.random.Generator) -> np.ndarray:
        """Return a column with no more values off the usual grid, or on quiet days, than the input has."""
        values = table.numbers[name]
        if self.quiet_days and name in table.times and table.times[name].day:
            return self.quiet_days.thinned(table, name, rng)
        if not self.strays:
            return values
        off = off_grid(values, self.usual)
        moved = off & (rng.random(len(values)) * np.count_nonzero(off) > self.strays * len(values))
        return np.where(moved, self.usual.snap(values), values)

    def conform(self, values: np.ndarray) -> np.ndarray:
        """Return the nearest values in the domain."""
        is_whole = self.lattice == Lattice(1)
        values = np.rint(values) if is_whole else self.lattice.snap(values)
        return values if self.least is None else np.where(values <= 0, self.least, values)
