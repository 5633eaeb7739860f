"""The two-way tables between a column and each fact about its rows, and choosing among draws so as to match them.

A tree asks few questions before its leaves are too small, so it misses the weaker ties. These tables have them all.
"""

from __future__ import annotations

from collections.abc import Mapping

import attrs
import numpy as np

from graphforge.toolkit import kernel

# A number is cut into about so many levels, and a category keeps so many values apart.
_LEVELS, _VALUES = 8, 16
_SWEEPS = 2


def levels_of(bins: np.ndarray, width: int, ordered: bool, pool: int) -> np.ndarray:
    """Return a level for each of `width` bins. Gaps, in bin 0 of a number, have their own."""
    counts = np.bincount(bins, minlength=width)
    if not ordered:
        ranks = np.argsort(np.argsort(-counts, kind="stable"))
        return np.where(counts >= pool, ranks, _VALUES).clip(max=_VALUES).astype(np.uint8)
    known = max(int(counts[1:].sum()), 1)
    middles = (counts[1:].cumsum() - counts[1:] / 2) / known
    return np.append(0, 1 + middles * min(_LEVELS, max(known // pool, 1)) * 0.999).astype(np.uint8)


@attrs.frozen(eq=False)
class Margins:
    """The share of the rows at each level of a column, beside each level of some facts.

    Attributes
    ----------
    levels
        For each fact, by name, the level of each of its bins.
    shares
        A row for each level of each fact in turn, and one more for all the rows; a column for each level of the column.
    """

    levels: dict[str, np.ndarray]
    shares: np.ndarray

    @classmethod
    def of(
        cls, own: np.ndarray, facts: Mapping[str, tuple[np.ndarray, int]], categories: set[str], pool: int
    ) -> Margins:
        """Count the rows, whose `own` levels are given, beside those facts that go with them."""
        width, levels, tables = int(own.max()) + 1, {}, []
        for name, (bins, count) in facts.items():
            theirs = levels_of(bins, count, name not in categories, pool)
            cells = np.bincount(theirs[bins].astype(np.int64) * width + own, minlength=(int(theirs.max()) + 1) * width)
            if _is_tied(table := cells.reshape(-1, width)):
                levels[name] = theirs
                tables.append(table)
        return cls(levels, (np.vstack([*tables, np.bincount(own)]) / len(own)).astype(np.float32))

    def cells(self, facts: Mapping[str, np.ndarray], count: int) -> np.ndarray:
        """Return, for each row, the rows of `shares` that it counts in."""
        cells, start = np.full((count, len(self.levels) + 1), len(self.shares) - 1, np.int16), 0
        for at, (name, levels) in enumerate(self.levels.items()):
            cells[:, at] = (start + levels.astype(np.int16))[facts[name]]
            start += int(levels.max()) + 1
        return cells

    def chosen(self, cells: np.ndarray, current: np.ndarray, rows: np.ndarray, draws: np.ndarray) -> np.ndarray:
        """Return which of its `draws`, a level each, each of some `rows` should take; or -1 to keep its `current`."""
        width = self.shares.shape[1]
        current, draws = (levels.clip(max=width - 1) for levels in (current, draws))
        have = sum(
            np.bincount(column.astype(np.int64) * width + current, minlength=self.shares.size) for column in cells.T
        )
        have = np.reshape(have, self.shares.shape)
        # The sample has its own number of rows at each level of a fact, and no column can change that.
        totals = self.shares.sum(axis=1, keepdims=True)
        wanted = np.where(totals > 0, self.shares * have.sum(axis=1, keepdims=True) / totals.clip(min=1e-12), have)
        return _choose(have - wanted, cells, current, rows, draws)


def _is_tied(table: np.ndarray) -> bool:
    """Say whether a table's chi-squared is above what chance gives on average."""
    table = table[table.any(axis=1)][:, table.any(axis=0)]
    expected = np.outer(table.sum(axis=1), table.sum(axis=0)) / table.sum()
    freedom = (table.shape[0] - 1) * (table.shape[1] - 1)
    return bool(freedom and ((table - expected) ** 2 / expected).sum() > freedom)


@kernel
def _choose(
    excess: np.ndarray, cells: np.ndarray, current: np.ndarray, rows: np.ndarray, draws: np.ndarray
) -> np.ndarray:
    """Give each row in turn any draw that lessens the squared `excess` of the tables."""
    chosen, facts = np.full(len(rows), -1), cells.shape[1]
    for _ in range(_SWEEPS):
        for index in range(len(rows)):
            for draw in range(len(draws)):
                row, new = rows[index], draws[draw, index]
                old, change = current[row], 0.0
                for fact in range(facts if new != old else 0):
                    change += excess[cells[row, fact], new] - excess[cells[row, fact], old] + 1
                if change < 0:
                    for fact in range(facts):
                        excess[cells[row, fact], new] += 1
                        excess[cells[row, fact], old] -= 1
                    current[row], chosen[index] = new, draw
    return chosen
