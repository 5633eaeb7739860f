"""Dependence that a Gaussian copula misses: each number is drawn again from a small tree over the earlier columns."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import permutations

import attrs
import numpy as np
from numpy.random import Generator
from scipy.special import chdtri, ndtri

from graphforge import Rule, RuleTable
from graphforge.toolkit import Bins, grow_tree, shares_within, thinned, tree_leaves
from graphforge_rules.kinds.pairs import SameOnPair
from graphforge_rules.relations import Relation, difference, settled
from graphforge_rules.tables import own_time

_ROWS_JUDGED = 20_000
_LEAF_ROWS, _FEWEST_LEAF_ROWS, _MOST_LEAVES = 30, 5, 200
# A label's rarer values share its last bin.
_MOST_VALUES = 300
# What a straight line through the normal scores leaves, as chi-squared for each row, before a copula is not enough.
_LEAST_CURVE, _CURVE_LUCK = 1 / 3, 1e-5
_CURVE_CELLS = 20
_NEAR_A_BOUND = 0.75


@attrs.frozen(eq=False)
class Tree:
    """The distribution of one number, given earlier columns.

    Attributes
    ----------
    base
        If the number is drawn as its distance from a bound: the rule that gives the bound. Else None.
    predictors
        The `Bins` of each earlier number, and for each earlier label the bin of each of its codes.
    splits
        The tree, as `grow_tree` gives it.
    places, values
        The quantile function of every leaf, laid end to end: node k runs from k to k + 1.
    """

    base: Relation | None
    predictors: dict[str, Bins | np.ndarray]
    splits: list[tuple[str, np.ndarray, int] | None]
    places: np.ndarray
    values: np.ndarray

    def draw(
        self, name: str, table: RuleTable, drawn: RuleTable, binned: dict[str, np.ndarray], rng: Generator
    ) -> np.ndarray | None:
        """Return new values, which within a leaf are in the order of those in `drawn`; None if a column is absent.

        `binned` gathers the bins of the earlier columns, which a table's trees share.
        """
        if not {*self.predictors, *(self.base.columns if self.base else ())} <= {*table.numbers, *table.labels}:
            return None
        for other in self.predictors.keys() - binned.keys():
            binned[other] = _binned(self.predictors[other], other, table)
        leaf = tree_leaves(self.splits, binned, len(table))
        shuffled = rng.permutation(len(leaf))  # Equal values must not stay in the order of their rows.
        order = shuffled[np.argsort(np.nan_to_num(_beyond(name, self.base, drawn), nan=-np.inf)[shuffled])]
        values = np.interp(leaf + shares_within(leaf, order, rng), self.places, self.values)
        if self.base is None:
            return values + _origin(name, table)
        return np.where(np.isnan(self.base.bound(table)), table.numbers[name], self.base.at_distance(table, values))


def fit_trees(table: RuleTable, rules: Sequence[Rule], order: list[str], rng: Generator) -> dict[str, Tree]:
    """Return a tree for every free number if a copula is not enough, and else for those that stay near a bound."""
    table = thinned(table, _ROWS_JUDGED)
    decided = settled(rule for rule in rules if not isinstance(rule, SameOnPair)) | set(table.fixed)
    free = [name for name in order if name in table.numbers and name not in decided]
    free = [name for name in free if np.count_nonzero(np.isfinite(table.numbers[name])) >= 2 * _FEWEST_LEAF_ROWS]
    bases = {name: _base(name, table, rules) for name in free}
    curved = _is_curved([_beyond(name, None, table) for name in free], rng)
    wanted = [name for name in free if bases[name] or curved]
    if not wanted:
        return {}
    bins = {name: _bins(table, name) for name in order}
    return {name: _grown(name, bases[name], {k: bins[k] for k in order[: order.index(name)]}, table) for name in wanted}


def _bins(table: RuleTable, name: str) -> Bins | np.ndarray:
    if name in table.numbers:
        return Bins.of(_beyond(name, None, table))
    counts = np.bincount(table.column(name), minlength=len(table.labels[name].values))
    return np.argsort(np.argsort(-counts, kind="stable")).clip(max=_MOST_VALUES).astype(np.int16)


def _binned(bins: Bins | np.ndarray, name: str, table: RuleTable) -> np.ndarray:
    return bins.index(_beyond(name, None, table)) if isinstance(bins, Bins) else bins[table.column(name)]


def _origin(name: str, table: RuleTable) -> np.ndarray | float:
    """Return what a number is measured from: for a further time, the event's own; and else 0."""
    own = own_time(table)
    return own if own is not None and name in table.times else 0.0


def _beyond(name: str, base: Relation | None, table: RuleTable) -> np.ndarray:
    """Return a number as trees see it. An event's own time is the share of the log that has passed."""
    if name in table.fixed:
        times = table.numbers[name]
        return np.asarray((times - times.min()) / (np.ptp(times) or 1))
    if base:
        return base.distance(table)
    origin = _origin(name, table)
    return difference(table.numbers[name], origin) if isinstance(origin, np.ndarray) else table.numbers[name]


def _base(name: str, table: RuleTable, rules: Sequence[Rule]) -> Relation | None:
    """Return the order whose bound the column follows most closely, if that leaves clearly less of its spread."""

    def spread(base: Relation | None) -> float:
        values = _beyond(name, base, table)
        if np.count_nonzero(np.isfinite(values)) < _FEWEST_LEAF_ROWS:
            return np.inf
        errors = np.abs(values - np.nanmedian(values))
        return float(np.nanmean(errors * base.bound(table) if base and base.relative else errors))

    orders = [rule for rule in rules if isinstance(rule, Relation) and rule.target == name and rule.sign]
    best = min(orders, key=spread, default=None)
    return best if spread(best) < _NEAR_A_BOUND * spread(None) else None


def _is_curved(columns: list[np.ndarray], rng: Generator) -> bool:
    """Say whether, for some two columns, what a line through their normal scores leaves still depends on one."""

    def ranks(values: np.ndarray) -> np.ndarray:
        return (np.argsort(np.lexsort((rng.random(len(values)), values))) + 0.5) / len(values)

    shares = [ranks(np.nan_to_num(column[:: len(column) // 5000 + 1], nan=-np.inf)) for column in columns]
    for first, second in permutations(shares, 2):
        x, y, side = ndtri(first), ndtri(second), int(np.clip(np.sqrt(len(first) / 4), 3, _CURVE_CELLS))
        rest = np.argsort(np.argsort(y - x * (x @ y) / (x @ x))) * side // len(x)
        cells = np.bincount((first * side).astype(int) * side + rest, minlength=side**2)
        excess, freedom = ((cells - cells.mean()) ** 2).sum() / cells.mean(), (side - 1) ** 2
        if excess > max(freedom + _LEAST_CURVE * len(x), chdtri(freedom, _CURVE_LUCK)):
            return True
    return False


def _grown(name: str, base: Relation | None, predictors: dict[str, Bins | np.ndarray], table: RuleTable) -> Tree:
    if base:
        table = table.take(np.flatnonzero(np.isfinite(base.bound(table))))
    values = _beyond(name, base, table)
    own = Bins.of(values)
    target = own.index(values)
    least = max(int(np.clip(np.sqrt(len(table)) / 1.5, _FEWEST_LEAF_ROWS, _LEAF_ROWS)), len(table) // _MOST_LEAVES)
    binned = {other: _binned(bins, other, table) for other, bins in predictors.items()}
    widths = {k: len(bins.lows) if isinstance(bins, Bins) else int(bins.max()) + 1 for k, bins in predictors.items()}
    splits = grow_tree({other: (binned[other], widths[other]) for other in binned}, table.labels, target, least)
    leaf, places, knots = tree_leaves(splits, binned, len(table)), [], []
    for node in np.unique(leaf):
        rows = np.flatnonzero(leaf == node)
        present, counts = np.unique(target[rows], return_counts=True)
        places.append(node + np.repeat(np.append(0, counts.cumsum()), 2)[1:-1] / len(rows))
        knots.append(np.column_stack([own.lows[present], own.highs[present]]).ravel())
    used = {split[0]: predictors[split[0]] for split in splits if split}
    return Tree(base, used, splits, np.concatenate(places), np.concatenate(knots))
