"""Steering the short cycles among relations to their real numbers, by trades that keep every degree.

A client banks in her own district, friends listen to the same artists, and a player's teams are one franchise's. Each
is a cycle of two to four steps. Its figure is the mean, over a table's rows, of the log of one more than the walks
that close it with the row's foreign key.
"""

from __future__ import annotations

import os
from itertools import islice
from typing import Any

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import KeyRules, TableRows
from graphforge.toolkit import below, kernel, stable_order, stream, uniform
from graphforge_relations.steps import Step, Tables, ends_of
from graphforge_relations.swapping import Wiring, enter_rows, trade, with_wiring
from graphforge_relations.walks import Cycle, Walks, anchor_of, closure, mean_closures, possible_cycles, walk

P = eval(os.environ.get("RP", "{}"))
_MOST_TRIED, _MOST_KEPT = 300, P.get("kept", 6)
_ROWS_TO_CHOOSE, _ROWS_TO_MEASURE = 1000, 5000
# A cycle is steered if chance would lose so many rows' worth of it, and this share of its figure.
_LEAST_ROWS, _LEAST_SHARE = 10, 0.1
# Errors are shares of a figure, or of this if it is smaller.
_SMALL_FIGURE = 0.02
# Steering stops within this share of each figure, or when a round takes less than this share off the error.
_NEAR, _LEAST_PROGRESS = 0.04, P.get("prog", 0.03)
_ROUNDS = P.get("rounds", 12)
# A round has a proposal for each row; in a small table, up to so many for each, and so many in all.
_PROPOSALS_A_ROW, _LEAST_PROPOSALS = 100, P.get("least", 100_000)
# Once every table has been steered, a cycle of two steps that lacks this share may change the table of classes too.
_FAR = 0.1


@attrs.frozen(eq=False)
class Steering:
    """The cycles through one foreign key of one table, and the real figure of each."""

    table: str
    link: str
    cycles: list[Cycle]
    figures: np.ndarray

    @classmethod
    def of(
        cls, tables: Tables, name: str, link: str, classes: dict[str, np.ndarray], rng: Generator
    ) -> Steering | None:
        """Keep the cycles that trading parents within their classes would break most, if there are any."""
        rows, known = tables[name], dict[Step, Any]()
        cycles = list(islice(possible_cycles(tables, name, link, name in classes), _MOST_TRIED))
        linked = np.flatnonzero(rows.parents[link] >= 0)
        if not cycles or len(linked) < _LEAST_ROWS:
            return None
        ends, at = np.column_stack(list(rows.parents.values())), list(rows.parents).index(link)
        walks, chosen = Walks.of(tables, name, link, cycles, known), _some(linked, _ROWS_TO_CHOOSE, rng)
        real, shuffled = (
            mean_closures(walks, ends, at, chosen, donors) for donors in (chosen, rng.choice(linked, len(chosen)))
        )
        excess = real - shuffled
        merit = np.where(
            (excess * len(chosen) >= _LEAST_ROWS) & (excess >= _LEAST_SHARE * real), excess / (real + 0.1), 0
        )
        merit /= [len(cycle.steps) for cycle in cycles]
        best = [index for index in np.argsort(-merit, kind="stable")[:_MOST_KEPT] if merit[index] > 0]
        if not best:
            return None
        chosen = _some(linked, 4 * _ROWS_TO_MEASURE, rng)
        figures = mean_closures(walks._replace(paths=walks.paths[best]), ends, at, chosen, chosen)
        return cls(name, link, [cycles[index] for index in best], figures)

    def steered(
        self, tables: Tables, rules: KeyRules, classes: dict[str, np.ndarray], again: bool, rng: Generator
    ) -> TableRows:
        """Return the table, after rounds of trades. In each, the walks are counted as they stood when it began.

        Trades keep the table of classes, but for those that close a cycle of one step; or `again`, of two.
        """
        rows, known, wiring = tables[self.table], dict[Step, Any](), None
        linked, at = np.flatnonzero(rows.parents[self.link] >= 0), list(rows.parents).index(self.link)
        lengths = np.array([len(cycle.steps) for cycle in self.cycles])
        if len(linked) < 2 or (again and lengths.min() > 2):
            return rows
        chosen, error = _some(linked, _ROWS_TO_MEASURE, rng), np.inf
        sizes = self.figures + _SMALL_FIGURE
        for _ in range(_ROUNDS):
            ends = np.column_stack(list(rows.parents.values()))
            walks = Walks.of({**tables, self.table: rows}, self.table, self.link, self.cycles, known)
            lacking = (self.figures - mean_closures(walks, ends, at, chosen, chosen)) / sizes
            before, error = error, float(np.linalg.norm(lacking / lengths ** P.get("lw", 1)))
            if os.environ.get("RV"):
                print(self.table, self.link, again, lacking.round(2), self.figures.round(2), lengths)
            is_near = lacking[lengths <= 2].max() < _FAR if again and wiring is None else np.abs(lacking).max() < _NEAR
            if is_near or error > (1 - _LEAST_PROGRESS) * before:
                break
            if wiring is None:
                enter_rows(wiring := Wiring.of(rows, rules))
            # A shorter cycle counts for more.
            w = lengths ** P.get("lw", 1)
            self._round(wiring, walks, rows, classes, lacking * len(linked) / w, sizes * w, lengths > 1 + again, rng)
            if rows.undirected:
                turned = rng.random(rows.count) < 0.5
                wiring.ends[turned] = wiring.ends[turned, ::-1]
            rows = with_wiring(rows, wiring)
        return rows

    def _round(
        self,
        wiring: Wiring,
        walks: Walks,
        rows: TableRows,
        classes: dict[str, np.ndarray],
        lacking: np.ndarray,
        sizes: np.ndarray,
        strict: np.ndarray,
        rng: Generator,
    ) -> None:
        parents, theirs = rows.parents[self.link], classes[rows.refers_to[self.link]]
        anchor = "" if self.table in classes else next(link for link in rows.parents if link != self.link)
        own = classes[rows.refers_to.get(anchor, self.table)][ends_of(rows, anchor)]
        children = stable_order((parents.astype(np.int64) + 1) * 512 + own)
        starts = np.cumsum(np.bincount(parents + 1, minlength=len(theirs) + 1))
        # A trade also changes the walks of other rows, once for each step that the cycle takes through this table.
        effects = np.array([1 + sum(step.table == self.table for step in cycle.steps) for cycle in self.cycles]) / sizes
        proposals = max(rows.count, min(_LEAST_PROPOSALS, _PROPOSALS_A_ROW * rows.count))
        at = list(rows.parents).index(self.link)
        _propose(wiring, walks, at, (children, starts, own, theirs), lacking, effects, proposals, strict, stream(rng))


def _some(rows: np.ndarray, most: int, rng: Generator) -> np.ndarray:
    return rows if len(rows) <= most else np.sort(rng.choice(rows, most, replace=False))


@kernel
def _partner(families: tuple[np.ndarray, ...], row: int, old: int, new: int, strict: bool, state: np.ndarray) -> int:
    """Return a child of the parent `new` for the row to trade with, so that the table of classes stays; or -1."""
    children, starts, own, theirs = families
    low, high = starts[new], starts[new + 1]
    if low == high:
        return -1
    if theirs[old] == theirs[new]:
        return children[low + below(state, high - low)]
    first, last = low, high
    while first < last:  # The children are in order of class, in which neighbours are alike.
        middle = (first + last) // 2
        first, last = (middle + 1, last) if own[children[middle]] < own[row] else (first, middle)
    while last < high and own[children[last]] == own[row]:
        last += 1
    if first < last:
        return children[first + below(state, last - first)]
    return -1 if strict else children[min(max(first - below(state, 2), low), high - 1)]


@kernel
def _propose(
    wiring: Wiring,
    walks: Walks,
    link: int,
    families: tuple[np.ndarray, ...],
    lacking: np.ndarray,
    effects: np.ndarray,
    proposals: int,
    strict: np.ndarray,
    state: np.ndarray,
) -> None:
    """Walk from a row to a parent that would close a cycle, and trade for it if that lessens the squared error."""
    ends, count = wiring.ends, len(lacking)
    moved, changes = np.zeros(len(ends), np.bool_), np.zeros(count)
    worst = 0.0
    for cycle in range(count):
        worst = max(worst, abs(lacking[cycle]))
    for _ in range(proposals):
        row, aim = below(state, len(ends)), below(state, count)
        for _ in range(count):
            if abs(lacking[aim]) < worst * uniform(state):
                aim = below(state, count)
        old = ends[row, link]
        if moved[row] or old < 0 or abs(lacking[aim]) < worst / 10:
            continue
        if lacking[aim] > 0:
            new = walk(walks, aim, np.int64(anchor_of(walks, aim, ends, row)), state)
        else:
            new = ends[below(state, len(ends)), link]
        other = -1 if new < 0 or new == old else _partner(families, row, old, new, strict[aim], state)
        if other < 0 or moved[other]:
            continue
        gain = 0.0
        for index in range(count):
            cycle = (aim + index) % count
            mine, theirs = anchor_of(walks, cycle, ends, row), anchor_of(walks, cycle, ends, other)
            change = closure(walks, cycle, mine, new, old, theirs) + closure(walks, cycle, theirs, old, new, mine)
            change -= closure(walks, cycle, mine, old, old, mine) + closure(walks, cycle, theirs, new, new, theirs)
            changes[cycle] = change * effects[cycle]
            gain += changes[cycle] * (2 * lacking[cycle] - changes[cycle])
            if not index and gain <= 0:
                break
        if gain > 0 and trade(wiring, link, row, other, gain > 0):
            moved[row] = moved[other] = True
            for cycle in range(count):
                lacking[cycle] -= changes[cycle]
