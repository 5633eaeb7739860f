"""Two ways from a row that always lead to one row: a reply is in its parent's thread, a ward's head works in it."""

from __future__ import annotations

from collections.abc import Iterator

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import KeyRules, TableRows
from graphforge.toolkit import beyond_chance, stable_order, warn
from graphforge_relations.forests import by_depth
from graphforge_relations.steps import Tables

_TRIES = 20
# An agreement that no row breaks is one if chance would have so many break it.
_FEW = 5


def _follow(tables: Tables, table: str, links: tuple[str, ...]) -> tuple[str, np.ndarray]:
    """Return the table that some foreign keys lead to in turn, and the row that each row reaches, or -1."""
    rows = np.arange(tables[table].count, dtype=np.int32)
    for link in links:
        rows, table = np.append(tables[table].parents[link], np.int32(-1))[rows], tables[table].refers_to[link]
    return table, rows


@attrs.frozen
class Agreement:
    """From each row of `table`, its `link` and then `onward` lead where the `other` links do, if both lead anywhere.

    If it `is_implied`, the link is not drawn where the other way gives it.
    """

    table: str
    link: str
    onward: tuple[str, ...]
    other: tuple[str, ...]
    is_implied: bool = False

    @classmethod
    def among(
        cls, tables: Tables, name: str, rules: KeyRules, is_relation: bool, rng: Generator
    ) -> Iterator[Agreement]:
        """Yield a table's agreements, in the order of keeping. Each changes a link that no earlier one has used."""
        rows, taken, followed = tables[name], set[str](), set[str]()
        ways = [(link, more) for link, parent in rows.refers_to.items() for more in tables[parent].parents]
        offers = [cls(name, link, (), way) for link in rows.parents for way in ways]
        offers += [cls(name, way[0], way[1:], other) for way in reversed(ways) for other in ((), *ways)]
        for offer in offers:
            start = set(offer.other[:1])
            if rows.refers_to[offer.link] == name or offer.link in (*start, *followed, *taken):
                continue
            if offer._holds(tables, rng):
                taken.add(offer.link)
                followed |= start
                is_free = not any(offer.link in group for group in (*rules.unique, *rules.different))
                yield attrs.evolve(offer, is_implied=is_free and not (offer.onward or is_relation))

    @property
    def words(self) -> str:
        return f"{self.table}: {'.'.join((self.link, *self.onward))} = {'.'.join(self.other) or 'the row itself'}"

    def _ends(self, tables: Tables) -> tuple[np.ndarray, np.ndarray]:
        return _follow(tables, self.table, (self.link, *self.onward))[1], _follow(tables, self.table, self.other)[1]

    def _holds(self, tables: Tables, rng: Generator) -> bool:
        if _follow(tables, self.table, (self.link, *self.onward))[0] != _follow(tables, self.table, self.other)[0]:
            return False
        mine, theirs = self._ends(tables)
        known = (mine >= 0) & (theirs >= 0)
        broken, by_chance = (int(np.sum(each != theirs[known])) for each in (mine[known], rng.permutation(mine[known])))
        return (not broken and by_chance >= _FEW) or beyond_chance(broken, by_chance, int(known.sum()))

    def unimplied(self, tables: Tables) -> np.ndarray:
        """Return the link's parents, with -1 wherever the other way gives them."""
        return np.where(self._ends(tables)[1] >= 0, np.int32(-1), tables[self.table].parents[self.link])

    def kept(self, tables: Tables, rules: KeyRules, rng: Generator) -> TableRows:
        """Return the table with the agreement kept, as far as its `rules` allow."""
        rows = self._filled(tables, rules, rng) if self.is_implied else tables[self.table]
        onward = _follow(tables, rows.refers_to[self.link], self.onward)[1]
        order = stable_order(onward)
        for attempt in range(_TRIES + 1):
            mine, theirs = self._ends({**tables, self.table: rows})
            wrong = np.flatnonzero((mine != theirs) & (mine >= 0) & (theirs >= 0))
            first, last = (onward[order].searchsorted(theirs[wrong], side) for side in ("left", "right"))
            if attempt == _TRIES or not (possible := first < last).any():
                break
            own = rows.parents[self.link].copy()
            own[wrong[possible]] = order[rng.integers(first[possible], last[possible])]
            rows = self._allowed(rows, own, rules)
        if self.link not in rules.required:
            rows = attrs.evolve(rows, parents=rows.parents | {self.link: rows.parents[self.link].copy()})
            rows.parents[self.link][wrong] = -1
        elif len(wrong):
            warn(f"{len(wrong):,} of {rows.count:,} sampled rows could not be made to keep the rule {self.words}")
        return rows

    def _filled(self, tables: Tables, rules: KeyRules, rng: Generator) -> TableRows:
        rows, (first, second) = tables[self.table], self.other
        own, parents = rows.parents[self.link].copy(), rows.parents[first]
        if self.link in rules.required:
            own[own < 0] = rng.integers(tables[rows.refers_to[self.link]].count, size=np.count_nonzero(own < 0))
        if (rows.refers_to[first], second) == (self.table, self.link):  # It is handed down a tree, from the root.
            for wave in by_depth(parents)[1:]:
                own[wave] = own[parents[wave]]
        else:
            own = np.where((implied := self._ends(tables)[1]) >= 0, implied, own)
        return attrs.evolve(rows, parents=rows.parents | {self.link: own})

    def _allowed(self, rows: TableRows, own: np.ndarray, rules: KeyRules) -> TableRows:
        """Return the table with those of the new parents that break no rule."""
        before = rows.parents[self.link]
        while True:
            changed = attrs.evolve(rows, parents=rows.parents | {self.link: own})
            # Of two rows that clash, the later is marked. So the changed rows go last.
            order = stable_order((own != before).astype(np.int8))
            pairs = attrs.evolve(rules, acyclic=(), loopless=()).breaches(changed.take(order))
            broken = order[np.any([np.zeros(rows.count, bool), *(marks for _, marks in pairs)], axis=0)]
            if np.array_equal(own[broken], before[broken]):
                return changed
            own[broken] = before[broken]
