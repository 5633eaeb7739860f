"""One column, drawn given what surrounds its rows."""

from __future__ import annotations

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import Label, TableRows
from graphforge.toolkit import Bins, Lattice, shares_within, tree_leaves
from graphforge_relations.bounds import Bounds, Copy, Once
from graphforge_relations.draws import Tree, value_in
from graphforge_relations.likeness import fitted_shares, noise
from graphforge_relations.margins import Margins, levels_of
from graphforge_relations.steps import Step
from graphforge_relations.surroundings import Fact, Surroundings

_MOST_LEAVES = 400
# A row has so many further draws to choose from, and so many tries at each to fall within its bounds.
_DRAWS, _TRIES = 6, 5
# In a tree of rows, a choice at one depth has those below drawn again. That is worth it only near the roots.
_DEPTHS_CHOSEN = 3
_FLOOR = "floor"


@attrs.frozen(eq=False)
class Number:
    """How a tree's bins become numbers.

    Attributes
    ----------
    bins, lattice
        How the values are binned, and the grid that they lie on.
    lags, floors
        For a date with a floor, which is drawn as its lag behind that: the bins of the lags, and of the floors.
    """

    bins: Bins
    lattice: Lattice
    lags: Bins | None = None
    floors: Bins | None = None

    @property
    def span(self) -> tuple[float, float]:
        """The two ends of the bins."""
        return float(self.bins.lows[1:].min()), float(self.bins.highs[1:].max())

    def origins(self, floor: np.ndarray) -> np.ndarray:
        """Return what each row's value is measured from."""
        return np.nan_to_num(floor, nan=self.span[0]) if self.floors else np.zeros(len(floor))

    def between(
        self, tree: Tree, leaf: np.ndarray, shares: np.ndarray, floor: np.ndarray, ceiling: np.ndarray, rng: Generator
    ) -> np.ndarray:
        """Draw from the leaves, and again where a value is out of bounds. One that stays so is put on the bound."""
        origin, bins, ceiling = self.origins(floor), self.lags or self.bins, np.fmin(ceiling, self.span[1])
        values = origin + value_in(bins, tree.at(leaf, shares))
        for _ in range(_TRIES):
            out = np.flatnonzero((values < floor) | (values > ceiling))
            again = origin[out] + value_in(bins, tree.at(leaf[out], rng.random(len(out))))
            values[out] = np.where(np.isnan(again), values[out], again)
        values = self.lattice.snap(np.where(values > ceiling, ceiling, values))
        low = np.flatnonzero(values < floor)
        values[low] = self.lattice.snap(floor[low] + 0.499 * self.lattice.spacing)
        return np.asarray(values)


@attrs.frozen(eq=False)
class Column:
    """The model of one column.

    Attributes
    ----------
    tree, margins, facts
        Its distribution in each leaf, its two-way tables, and the facts that those ask for.
    levels
        The level in those tables of each bin or code.
    shares
        Each step's share of the noise that orders the rows within a leaf.
    values, number
        A category's values, or else a `Number`.
    bounds, copy, once
        Its `Bounds`, and any `Copy` or `Once`.
    """

    tree: Tree
    margins: Margins
    facts: list[Fact]
    levels: np.ndarray
    shares: dict[Step, float]
    values: np.ndarray
    number: Number | None
    bounds: Bounds
    copy: Copy | None
    once: Once | None

    @classmethod
    def of(cls, around: Surroundings, table: str, name: str, real: TableRows, pool: int, rng: Generator) -> Column:
        """Learn one column of the `real` rows, which is not yet among their surroundings."""
        facts = {fact.name: fact for fact in around.facts(table)}
        scales = {key: around.scale(table, fact) for key, fact in facts.items()}
        predictors = {key: (around.binned(table, fact), scales[key].width) for key, fact in facts.items()}
        categories, more = {key for key, scale in scales.items() if not scale.bins}, {}
        own, number, bounds, values = (real.labels | real.numbers)[name], None, Bounds([], []), np.zeros(0)
        if isinstance(own, Label):
            bins = target = own.codes
            values, width = own.values, len(own.values)
        else:
            bounds = Bounds.of(around, table, name, real, rng)
            floor = bounds.raised(bounds.around(around, table)[0], own, real, np.arange(real.count))
            number, target = _number(own, floor if name in real.times else np.nan * floor)
            bins, width = number.bins.index(own), len(number.bins.lows)
            more = {_FLOOR: (number.floors.index(floor), len(number.floors.lows))} if number.floors else {}
        tree = Tree.of(target, bool(number), predictors | more, categories, pool, _MOST_LEAVES)
        leaf = tree_leaves(tree.splits, {key: bins for key, (bins, _) in (predictors | more).items()}, real.count)

        def draw(keys: np.ndarray) -> np.ndarray:
            return tree.at(leaf, shares_within(leaf, np.argsort(keys), rng))[0]

        shares = fitted_shares(around.tables, table, target, bool(number), draw, rng)
        levels = levels_of(bins, width, bool(number), pool)
        margins = Margins.of(levels[bins], predictors, categories, pool)
        used = [fact for key, fact in facts.items() if key in (*tree.predictors, *margins.levels)]
        copy, once = Copy.of(around, table, own, rng), Once.of(real, own, rng) if isinstance(own, Label) else None
        return cls(tree, margins, used, levels, shares, values, number, bounds, copy, once)

    def draw(self, around: Surroundings, table: str, rng: Generator) -> np.ndarray | Label:
        """Return the column for a table's rows."""
        rows = around.tables[table]
        facts = {fact.name: around.binned(table, fact) for fact in self.facts}
        keys, (floors, ceilings) = noise(around.tables, rows.count, self.shares, rng), self.bounds.around(around, table)
        values, waves, cells = np.zeros(rows.count), self.bounds.waves(rows), self.margins.cells(facts, rows.count)

        def draws(wave: np.ndarray, further: int = 0) -> list[np.ndarray]:
            floor = self.bounds.raised(floors, values, rows, wave)
            own = {key: facts[key][wave] for key in self.tree.predictors if key != _FLOOR}
            own |= {_FLOOR: self.number.floors.index(floor)} if self.number and self.number.floors else {}
            leaf = tree_leaves(self.tree.splits, own, len(wave))
            shares = rng.random((further, len(wave))) if further else [shares_within(leaf, np.argsort(keys[wave]), rng)]
            if self.number:
                return [self.number.between(self.tree, leaf, each, floor, ceilings[wave], rng) for each in shares]
            return [self.tree.at(leaf, each)[0] for each in shares]

        for depth in range(min(len(waves), _DEPTHS_CHOSEN + 1)):
            for wave in waves[depth:]:
                [values[wave]] = draws(wave)
            if depth < _DEPTHS_CHOSEN:
                wave = waves[depth]
                offered = np.array(draws(wave, _DRAWS))
                chosen = self.margins.chosen(cells, self._levels(values), wave, self._levels(offered))
                values[wave] = np.where(chosen < 0, values[wave], offered[chosen, np.arange(len(wave))])
        if self.once:
            values = self.once.kept(values.astype(np.int64), np.array(draws(waves[0], _DRAWS)), rows, rng)
        if self.copy:
            theirs = self.copy.values(around, table)
            values = np.where(np.isnan(theirs), values, theirs)
        return values if self.number else Label(values.astype(np.int32), self.values)

    def _levels(self, values: np.ndarray) -> np.ndarray:
        return self.levels[self.number.bins.index(values) if self.number else values.astype(np.int32)]


def _number(values: np.ndarray, floor: np.ndarray) -> tuple[Number, np.ndarray]:
    """Return how a column is held, and the bin of each row's value; or, if any has a `floor`, of its lag."""
    known = values[np.isfinite(values)]
    number = Number(Bins.of(values), Lattice.of(known) if len(known) else Lattice())
    if np.isnan(floor).all():
        return number, number.bins.index(values)
    number = attrs.evolve(number, floors=Bins.of(floor))
    lags = (values - number.origins(floor)).clip(min=0)
    return attrs.evolve(number, lags=(bins := Bins.of(lags))), bins.index(lags)
