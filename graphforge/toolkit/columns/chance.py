"""Telling a rule that a table keeps from one that holds by chance."""

import numpy as np
from scipy.special import bdtr

from graphforge.contracts import Rule, RuleTable

# Real tables are dirty, so this share of the rows may break a rule.
STRAYS = 0.01
# Tens of thousands of rules may be tried on one table.
_LUCK = 1e-7
_SHUFFLED_ROWS = 5000


def thinned(table: RuleTable, most: int) -> RuleTable:
    """Return at most `most` rows of a table, chosen at random but the same each time."""
    if len(table) <= most:
        return table
    return table.take(np.sort(np.random.default_rng(0).choice(len(table), most, replace=False)))


def beyond_chance(broken: float, by_chance: float, rows: int) -> bool:
    """Say whether a rule that `broken` of the rows break is one, if chance would have `by_chance` of them break it."""
    if rows < 1 or broken > STRAYS * rows or by_chance < max(5 * broken, 2 * STRAYS * rows):
        return False
    return bool(bdtr(int(broken), int(rows), min(by_chance, rows) / (rows + 2)) < _LUCK)  # A few rows say little.


def is_kept(rule: Rule, table: RuleTable, shuffled: str = "") -> bool:
    """Say whether 99% of the rows keep a rule, and would not if one column, by default its last, were shuffled.

    Rows with a gap in one of the rule's columns do not count.
    """
    name = shuffled or rule.columns[-1]
    whole = np.all([np.isfinite(table.column(each)) for each in rule.columns], axis=0)
    table = table if whole.all() else table.take(np.flatnonzero(whole))
    count, broken = len(table), int(rule.broken(table).sum())
    if not count or broken > STRAYS * count:
        return False
    rows, others = np.random.default_rng(0).integers(count, size=(2, _SHUFFLED_ROWS))
    mixed = table.take(rows).with_column(name, table.column(name)[others])
    return beyond_chance(broken, rule.broken(mixed).mean() * count, count)
