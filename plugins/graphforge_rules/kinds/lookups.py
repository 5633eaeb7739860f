"""One column that fixes another, as a country does its code, or a product its price."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import Label, Rule, RuleTable
from graphforge.toolkit import Marginal, beyond_chance, thinned
from graphforge_rules.domains import STRAYS
from graphforge_rules.relations import settled

_ROWS_JUDGED = 10_000
# A number with more values than this is no key.
_MOST_NUMBER_KEYS = 100
# A key with fewer rows than this does not keep its own number, but a pooled one of the same rank.
_POOL = 5


@attrs.frozen(eq=False)
class Lookup:
    """Where `key` has one of `keys`, `column` has the one of `values` beside it. Labels are given by their codes.

    It is kept by changing the column; or, if another rule decides that, by changing the key (`backwards`).
    """

    key: str
    column: str
    keys: np.ndarray
    values: np.ndarray
    backwards: bool = False

    @property
    def words(self) -> str:
        return f"{self.key} fixes {self.column}"

    @property
    def columns(self) -> list[str]:
        return [self.column, self.key] if self.backwards else [self.key, self.column]

    @property
    def settles(self) -> bool:
        return not self.backwards

    def broken(self, table: RuleTable) -> np.ndarray:
        wanted, found = self._looked_up(table.column(self.key)), table.column(self.column)
        return np.asarray(~np.isclose(wanted, found, rtol=2e-7, atol=0, equal_nan=True))

    def mended(self, table: RuleTable, rows: np.ndarray, rng: Generator) -> np.ndarray:
        if not self.backwards:
            return self._looked_up(table.column(self.key)[rows])
        order, found = np.argsort(self.values, kind="stable"), table.column(self.column)[rows]
        first, last = (self.values[order].searchsorted(found, side) for side in ("left", "right"))
        return self.keys[order[rng.integers(first, np.maximum(last, first + 1)).clip(max=len(order) - 1)]]

    def _looked_up(self, keys: np.ndarray) -> np.ndarray:
        """A number that the input lacks takes the value of the next key below it."""
        return self.values[(self.keys.searchsorted(keys, "right") - 1).clip(0)]


def _commonest(keys: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return, for each key that occurs, its commonest value and the number of rows that have it. Both are codes."""
    cells, counts = np.unique(keys.astype(np.int64) << 32 | values, return_counts=True)
    order = np.lexsort((counts, cells >> 32))
    last = order[np.diff(cells[order] >> 32, append=-1) != 0]
    return cells[last] & 0xFFFFFFFF, counts[last]


def _fixes(keys: np.ndarray, values: np.ndarray) -> bool:
    def strays(column: np.ndarray) -> int:
        return len(keys) - int(_commonest(keys, column)[1].sum())

    # A key's first row cannot disagree.
    rows = len(keys) - int(keys.max()) - 1
    broken = strays(values)
    if broken > STRAYS * rows:
        return False
    return beyond_chance(broken, strays(np.random.default_rng(0).permutation(values)), rows)


class Lookups:
    """Find the labels that fix another label or a number, and the numbers with few values that fix another number."""

    def find(self, table: RuleTable, known: Sequence[Rule]) -> Iterator[Rule]:
        judged, decided = thinned(table, _ROWS_JUDGED), settled(known)
        names = [*judged.labels, *(name for name in judged.numbers if name not in {*judged.times, *decided})]
        codes = {name: np.unique(judged.column(name), return_inverse=True)[1] for name in names}
        sizes = {name: int(column.max()) + 1 for name, column in codes.items()}
        # From the finest to the coarsest. Of two that fix each other, the earlier is the key.
        names.sort(key=lambda name: (name not in table.fixed, name not in table.labels, -sizes[name]))
        keys = [name for name in names if name in table.labels or sizes[name] <= _MOST_NUMBER_KEYS]
        fixers: dict[str, list[str]] = {}
        for place, name in enumerate(names):
            earlier = [key for key in names[:place] if key in keys and sizes[name] <= 2 * sizes[key]]
            fixers[name] = [key for key in earlier if _fixes(codes[key], codes[name])]
            if name in table.fixed:
                continue
            direct = [key for key in fixers[name] if not any(key in fixers[other] for other in fixers[name])]
            for index, key in enumerate(direct):
                if index == 0 or (key in table.labels and key not in table.fixed):
                    yield _lookup(key, name, table, backwards=index > 0)

    def example(self) -> RuleTable:
        team = np.random.default_rng(0).integers(12, size=200)
        return RuleTable(labels={"team": Label.of(team), "department": Label.of(team // 4)})


def _lookup(key: str, name: str, table: RuleTable, backwards: bool) -> Lookup:
    (keys, key_codes), (values, codes) = (np.unique(table.column(each), return_inverse=True) for each in (key, name))
    commonest, _ = _commonest(key_codes, codes)
    found, counts = values[commonest], np.bincount(codes)
    if name in table.numbers and (rare := (counts[commonest] < _POOL) & ~np.isnan(found)).any():
        column = table.numbers[name]
        shares = (counts.cumsum() - counts / 2)[commonest] / np.count_nonzero(~np.isnan(column))
        found[rare] = Marginal.of(column).at(shares[rare])
    return Lookup(key, name, keys, found, backwards)
