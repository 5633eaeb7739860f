"""A number that is fixed for a pair, such as a route's length."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import ClassVar

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import Rule, RuleTable
from graphforge.toolkit import Marginal, beyond_chance, edge_keys, mix_bits, stable_order
from graphforge_rules.domains import STRAYS

_ROWS_JUDGED = 50_000


@attrs.frozen(eq=False)
class SameOnPair:
    """`column` has one value on all rows of a pair; if `both_ways`, on those of the reverse pair too.

    The two directions may lie in different shards. There a pair draws from `values` by a hash of its ends.
    """

    column: str
    both_ways: bool
    values: Marginal
    words: str
    settles: ClassVar[bool] = True

    @property
    def columns(self) -> list[str]:
        return [self.column]

    def broken(self, table: RuleTable) -> np.ndarray:
        return _differ(table.numbers[self.column], self._wanted(table))

    def mended(self, table: RuleTable, rows: np.ndarray, rng: Generator) -> np.ndarray:
        return self._wanted(table)[rows]

    def _wanted(self, table: RuleTable) -> np.ndarray:
        assert table.pairs is not None
        keys = edge_keys(table.pairs, table.directed and not self.both_ways)
        if table.partial and table.directed and self.both_ways:
            return self.values.at((mix_bits(keys.astype(np.uint64)) >> np.uint64(11)) / 2.0**53)
        return table.numbers[self.column][_first_rows(keys)]


def _differ(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.asarray((first != second) & ~(np.isnan(first) & np.isnan(second)))


def _first_rows(keys: np.ndarray) -> np.ndarray:
    """Return, for each row, the first that has its key."""
    order = stable_order(keys)
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    first = np.empty(len(keys), np.int64)
    first[order] = np.repeat(order[starts], np.diff(starts, append=len(keys)))
    return first


def _is_fixed(values: np.ndarray, first: np.ndarray) -> bool:
    later = np.flatnonzero(first != np.arange(len(first)))
    others = np.random.default_rng(0).permutation(values)
    by_chance = _differ(others[later], others[first[later]]).sum()
    return beyond_chance(_differ(values[later], values[first[later]]).sum(), by_chance, len(later))


class PerPair:
    """Find the numbers that are the same on every event of a pair, or on an edge and its reverse."""

    def find(self, table: RuleTable, known: Sequence[Rule]) -> Iterator[Rule]:
        names = [name for name in table.numbers if name not in table.times]
        if table.pairs is None or not names:
            return
        if len(table) > _ROWS_JUDGED:  # Some pairs, each with all of its rows.
            hashes = mix_bits(edge_keys(table.pairs, False).astype(np.uint64))
            table = table.take(np.flatnonzero(hashes % np.uint64(len(table) // _ROWS_JUDGED) == 0))
        assert table.pairs is not None
        first = _first_rows(edge_keys(table.pairs, table.directed))
        edges = np.unique(first)
        reverse = _first_rows(edge_keys(table.pairs[edges], False))
        for name in names:
            values = table.numbers[name]
            on_events = _is_fixed(values, first)
            varies = np.count_nonzero(_differ(values, values[first])) > STRAYS * len(values)
            # A few reverse pairs that all agree are enough, where the events have shown the rule.
            agree = len(set(reverse)) < len(edges) and not _differ(values[edges], values[edges][reverse]).any()
            both_ways = not varies and (_is_fixed(values[edges], reverse) or (on_events and agree))
            if on_events or both_ways:
                words = f"{name} is fixed for a pair" + (", whichever the direction" if both_ways else "")
                yield SameOnPair(name, both_ways, Marginal.of(values[edges]), words)

    def example(self) -> RuleTable:
        pairs = np.random.default_rng(0).integers(10, size=(300, 2)) + np.array([0, 10])
        return RuleTable({"km": 7.0 * pairs[:, 0] + 3.0 * pairs[:, 1] ** 2}, pairs=pairs)
