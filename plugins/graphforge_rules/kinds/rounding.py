"""A number that lies on a grid, but for a few strays."""

from collections.abc import Iterator, Sequence

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import Rule, RuleTable
from graphforge.toolkit import Lattice
from graphforge_rules.domains import STRAYS, grid_of_most, off_grid


@attrs.frozen
class OnGrid:
    """`column` lies on `lattice`."""

    column: str
    lattice: Lattice

    @property
    def words(self) -> str:
        return f"{self.column} is a multiple of {self.lattice.spacing:g}"

    @property
    def columns(self) -> list[str]:
        return [self.column]

    def broken(self, table: RuleTable) -> np.ndarray:
        return off_grid(table.numbers[self.column], self.lattice)

    def mended(self, table: RuleTable, rows: np.ndarray, rng: Generator) -> np.ndarray:
        return self.lattice.snap(table.numbers[self.column][rows])


class Rounding:
    """Find the numbers whose grid a few strays hide. A grid that holds every value is kept too, but is not listed."""

    def find(self, table: RuleTable, known: Sequence[Rule]) -> Iterator[Rule]:
        for name in (name for name in table.numbers if name not in table.times):
            lattice, strays = grid_of_most(table.numbers[name], STRAYS)
            if strays:
                yield OnGrid(name, lattice)

    def example(self) -> RuleTable:
        return RuleTable({"balance": np.append(np.random.default_rng(0).lognormal(4, 1, 199).round(2), 3.14159)})
