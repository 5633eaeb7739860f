"""Making a table keep its rules: column by column, and then from other rows where that is not enough."""

from __future__ import annotations

from collections.abc import Sequence, Set
from typing import Any

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import PluginError, Rule, RuleTable
from graphforge_rules.domains import Domain
from graphforge_rules.kinds.pairs import SameOnPair
from graphforge_rules.tables import own_time

_ROUNDS_OF_MENDING, _ROUNDS = 4, 30


def column_order(table: RuleTable, rules: Sequence[Rule]) -> list[str]:
    """Order the columns so that each follows those that its rules read. In a circle, the one with a formula waits."""
    early = {*table.fixed, *table.labels, *_on_pairs(rules)}
    waiting = sorted([*table.labels, *table.numbers], key=lambda name: name not in early)
    order: list[str] = []

    def wait(name: str) -> tuple[bool, bool]:
        unmet = [rule for rule in rules if rule.columns[-1] == name and not set(rule.columns[:-1]) <= set(order)]
        return any(getattr(rule, "settles", False) for rule in unmet), bool(unmet)

    while waiting:
        order.append(min(waiting, key=wait))
        waiting.remove(order[-1])
    return order


def _on_pairs(rules: Sequence[Rule]) -> set[str]:
    return {rule.column for rule in rules if isinstance(rule, SameOnPair)}


@attrs.frozen(eq=False)
class Keeper:
    """The `rules` of one table, each number's domain, and a `Tree` for each that is drawn again."""

    rules: list[Any]
    domains: dict[str, Domain]
    trees: dict[str, Any] = attrs.Factory(dict)

    def rules_for(self, table: RuleTable) -> list[Rule]:
        """Return the rules whose columns are all in `table`."""
        return [rule for rule in self.rules if set(rule.columns) <= {*table.numbers, *table.labels}]

    def keep(self, table: RuleTable, rng: Generator, given: Set[str] = frozenset()) -> tuple[RuleTable, dict[str, int]]:
        """Return the table mended, and the number of rows that still break each rule that any does.

        The `given` columns are the user's own, and stay as they are.
        """
        rules = [rule for rule in self.rules_for(table) if not set(rule.columns) <= given]
        order = [name for name in column_order(table, rules) if name not in given]
        drawn, binned = table, dict[str, np.ndarray]()
        for name in order:
            if name in self.trees and (values := self.trees[name].draw(name, table, drawn, binned, rng)) is not None:
                table = table.with_column(name, values)
            if name in self.domains and name in table.numbers:
                table = table.with_column(name, self.domains[name].as_usual(table, name, rng))
            table = self._mended(table, name, rules, rng)
        table = attrs.evolve(table, partial=False)  # What shards must agree on is settled.
        bad = np.flatnonzero(_breaks_any(table, rules))
        if not len(bad):
            return table, {}
        good = np.setdiff1d(np.arange(len(table)), bad, assume_unique=True)
        # A pair's value must stay the same on rows that are not looked at again.
        free = [name for name in order if name not in _on_pairs(rules)]
        for attempt in range(_ROUNDS):
            part = table.take(bad)
            if attempt >= _ROUNDS_OF_MENDING and len(good):
                donors = table.take(rng.choice(good, min(len(good), 50 * len(bad) + 1000)))
                part = _borrowed(part, donors, free, [rule for rule in rules if rule.broken(part).any()], rng)
            for name in free:
                part = self._mended(part, name, rules, rng)
            for name in free:
                table = table.with_column(name, _with_values(table.column(name), bad, part.column(name)))
            if not len(bad := bad[_breaks_any(part, rules)]):
                return table, {}
        counts = {rule.words: int(np.count_nonzero(rule.broken(table))) for rule in rules}
        return table, {words: count for words, count in counts.items() if count}

    def _mended(self, table: RuleTable, name: str, rules: Sequence[Rule], rng: Generator) -> RuleTable:
        """Put one column in its domain, and mend it by each of its rules; last by one that settles it."""
        domain = self.domains.get(name) if name in table.numbers and name not in table.fixed else None
        if domain:
            table = table.with_column(name, domain.conform(table.numbers[name]))
        own = [rule for rule in rules if rule.columns[-1] == name]
        for rule in sorted(own, key=lambda rule: getattr(rule, "settles", False)):
            if not len(rows := np.flatnonzero(rule.broken(table))):
                continue
            before, values = table.column(name), np.asarray(rule.mended(table, rows, rng))
            if values.shape != rows.shape:
                raise PluginError(f"{type(rule).__name__}.mended gave {values.size:,} values for {len(rows):,} rows")
            table = table.with_column(name, _with_values(before, rows, domain.conform(values) if domain else values))
            if name in table.fixed:  # An event's further times move with its own.
                for later in table.times.keys() - {name}:
                    table = table.with_column(later, table.numbers[later] + (table.column(name) - before))
        return table


def _with_values(column: np.ndarray, rows: np.ndarray, values: np.ndarray) -> np.ndarray:
    changed = column.copy()
    changed[rows] = values
    return changed


def _breaks_any(table: RuleTable, rules: Sequence[Rule]) -> np.ndarray:
    broken = np.zeros(len(table), bool)
    for rule in rules:
        broken |= rule.broken(table)
    return broken


def _borrowed(part: RuleTable, donors: RuleTable, free: list[str], broken: list[Rule], rng: Generator) -> RuleTable:
    """Give each row the numbers of a donor: if there is one, with the same labels that the `broken` rules read."""
    keys = np.zeros(len(part) + len(donors), np.int64)
    for name in sorted({name for rule in broken for name in rule.columns} & part.labels.keys()):
        codes = np.concatenate([part.column(name), donors.column(name)])
        keys = np.unique(keys << 32 | codes, return_inverse=True)[1]
    wanted, offered = keys[: len(part)], keys[len(part) :]
    order = np.argsort(offered, kind="stable")
    first, last = (offered[order].searchsorted(wanted, side) for side in ("left", "right"))
    first, last = np.where(first < last, first, 0), np.where(first < last, last, len(donors))
    donors = donors.take(order[rng.integers(first, last)])
    now, then = own_time(part), own_time(donors)
    shift = 0 if now is None or then is None else now - then
    for name in (name for name in free if name in part.numbers and name not in part.fixed):
        part = part.with_column(name, donors.numbers[name] + (shift if name in part.times else 0))
    return part
