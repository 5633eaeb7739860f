"""Rules between a row's column and its parents' or siblings': a bound, a value that it copies, or one held once."""

from __future__ import annotations

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import Label, TableRows
from graphforge.toolkit import beyond_chance
from graphforge_relations.forests import by_depth
from graphforge_relations.surroundings import COLUMN, Fact, Surroundings

_TRIES_AT_ANY = 100
_FEW = 3


@attrs.frozen(eq=False)
class Bounds:
    """How a number stands to others that its row knows.

    Attributes
    ----------
    floors, ceilings
        The facts that it is never below, and never above.
    link
        A foreign key to its own table, along which it never falls; or "".
    """

    floors: list[Fact]
    ceilings: list[Fact]
    link: str = ""

    @classmethod
    def of(cls, around: Surroundings, table: str, name: str, real: TableRows, rng: Generator) -> Bounds:
        """A date is held against dates in its row and its parents', and another number against its parents' numbers."""
        values, floors, ceilings = real.numbers[name], [], []
        for fact in (fact for fact in around.facts(table) if fact.is_single and fact.quantity.startswith(COLUMN)):
            holder, other = around.tables[around.holder(table, fact.steps)], fact.quantity.removeprefix(COLUMN)
            mine, theirs = real.times.get(name), holder.times.get(other)
            if other in holder.numbers and (mine and mine.day) == (theirs and theirs.day) and (mine or fact.steps):
                floors += [fact] * _is_never_below(values, around.values(table, fact), bool(mine), rng)
                ceilings += [fact] * _is_never_below(-values, -around.values(table, fact), False, rng)
        own = [link for link, parent in real.refers_to.items() if parent == table and name in real.times]
        none, rows = np.full(real.count, np.nan), np.arange(real.count)
        rising = [k for k in own if _is_never_below(values, cls([], [], k).raised(none, values, real, rows), True, rng)]
        return cls(floors, ceilings, next(iter(rising), ""))

    def around(self, around: Surroundings, table: str) -> tuple[np.ndarray, np.ndarray]:
        """Return each row's highest floor and lowest ceiling, with NaN for none."""
        none = np.full(around.tables[table].count, np.nan)
        floors, ceilings = ([none, *(around.values(table, f) for f in facts)] for facts in (self.floors, self.ceilings))
        return np.fmax.reduce(floors), np.fmin.reduce(ceilings)

    def waves(self, rows: TableRows) -> list[np.ndarray]:
        """Return the rows by their depth, if each must follow its parent in the same table; and else all at once."""
        if not self.link:
            return [np.arange(rows.count)]
        return by_depth(rows.parents[self.link])

    def raised(self, floors: np.ndarray, values: np.ndarray, table: TableRows, rows: np.ndarray) -> np.ndarray:
        """Return the floors of some rows, counting the values of their parents in the same table."""
        if not self.link:
            return floors[rows]
        parents = table.parents[self.link][rows]
        return np.asarray(np.fmax(floors[rows], np.where((parents < 0) | (parents == rows), np.nan, values[parents])))

    def kept(self, values: np.ndarray, around: Surroundings, table: str) -> np.ndarray:
        """Return numbers that other rules may have moved, within these bounds again."""
        floors, ceilings = self.around(around, table)
        values = np.where(values > ceilings, ceilings, values)
        for rows in self.waves(around.tables[table]):
            floor = self.raised(floors, values, around.tables[table], rows)
            values[rows] = np.where(values[rows] < floor, floor, values[rows])
        return values


def _is_never_below(values: np.ndarray, floor: np.ndarray, is_likely: bool, rng: Generator) -> bool:
    """That one date follows another `is_likely`, so a few rows show it if none breaks it."""
    known = np.isfinite(values + floor)
    values, floor = values[known], floor[known]
    broken, by_chance = np.count_nonzero(values < floor), np.count_nonzero(rng.permutation(values) < floor)
    is_shown = is_likely and not broken and by_chance >= _FEW
    return bool(is_shown) or beyond_chance(int(broken), int(by_chance), len(values))


@attrs.frozen(eq=False)
class Once:
    """Values of a category that a parent's children never repeat; and one that they always have, or -1."""

    link: str
    single: np.ndarray
    needed: int

    @classmethod
    def of(cls, real: TableRows, label: Label, rng: Generator) -> Once | None:
        """Find such values, as an account has one owner, under the first foreign key that has any."""
        for link, parents in real.parents.items():
            codes, groups = label.codes[parents >= 0], parents[parents >= 0]
            sizes = np.bincount(codes, minlength=len(label.values))
            own, shuffled = (sizes - _holders(groups, each, len(sizes)) for each in (codes, rng.permutation(codes)))
            single = np.array([beyond_chance(*counts) for counts in zip(own, shuffled, sizes, strict=True)], bool)
            if single.any():
                always = np.flatnonzero(single & (sizes - own == len(np.unique(groups))))
                return cls(link, single, int(always[0]) if len(always) else -1)
        return None

    def kept(self, codes: np.ndarray, others: np.ndarray, rows: TableRows, rng: Generator) -> np.ndarray:
        """Return the codes with this rule kept. A row that must change takes one of its `others`, or any row's."""
        parents, order, codes = rows.parents[self.link], rng.permutation(rows.count), codes.copy()
        order = order[parents[order] >= 0]
        if self.needed >= 0:
            order = order[np.argsort(codes[order] != self.needed, kind="stable")]
            codes[order[np.unique(parents[order], return_index=True)[1]]] = self.needed
        for attempt in range(len(others) + _TRIES_AT_ANY):
            keys = parents[order].astype(np.int64) * len(self.single) + codes[order]
            repeats = np.delete(order, np.unique(keys, return_index=True)[1])
            if not len(repeats := repeats[self.single[codes[repeats]]]):
                break
            offered = others[attempt, repeats] if attempt < len(others) else rng.choice(codes, len(repeats))
            codes[repeats] = np.where(offered == self.needed, codes[repeats], offered)
            order = order[np.isin(parents[order], parents[repeats])]
        return codes


def _holders(groups: np.ndarray, codes: np.ndarray, width: int) -> np.ndarray:
    """Return how many groups have each code."""
    return np.bincount(np.unique(groups.astype(np.int64) * width + codes) % width, minlength=width)


@attrs.frozen(eq=False)
class Copy:
    """A parent's column that a row repeats. For a category, `codes` has the row's own for each of the parent's."""

    fact: Fact
    codes: np.ndarray | None = None

    @classmethod
    def of(cls, around: Surroundings, table: str, own: np.ndarray | Label, rng: Generator) -> Copy | None:
        """Return the column that nearly every row repeats, if there is one, and it is no mere constant."""
        mine = own.codes if isinstance(own, Label) else own
        for fact in (fact for fact in around.facts(table) if fact.steps and fact.is_single):
            source = around.quantities(around.holder(table, fact.steps))[fact.quantity]
            if not fact.quantity.startswith(COLUMN) or isinstance(source, Label) != isinstance(own, Label):
                continue
            copy = cls(fact)
            if isinstance(source, Label) and isinstance(own, Label):
                position = {str(value): code for code, value in enumerate(own.values.tolist())}
                copy = cls(fact, np.array([position.get(str(value), np.nan) for value in source.values.tolist()]))
            known = ~np.isnan(around.values(table, fact))
            theirs = copy.values(around, table)[known]
            broken, by_chance = (
                np.count_nonzero(each != theirs) for each in (mine[known], rng.permutation(mine[known]))
            )
            if beyond_chance(int(broken), int(by_chance), len(theirs)):
                return copy
        return None

    def values(self, around: Surroundings, table: str) -> np.ndarray:
        """Return each row's number or code, or NaN where its parent gives none."""
        theirs = around.values(table, self.fact)
        if self.codes is None:
            return theirs
        return np.append(self.codes, np.nan)[np.nan_to_num(theirs, nan=-1).astype(np.int64)]
