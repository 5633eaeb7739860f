"""Steering the short cycles among relations to their real numbers, by trades that keep every degree.

A client banks in her own district, friends listen to the same artists, and a player's teams are one franchise's. Each
is a cycle of two to four links. Its figure is the mean, over a table's rows, of the log of one more than the walks that
close it with the row's foreign key; less that mean with the parents shuffled, so that it holds at any scale.
"""

from __future__ import annotations

from itertools import islice
from typing import Any

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import KeyRules, TableRows
from graphforge.toolkit import stream
from graphforge_relations.proposals import Families, propose
from graphforge_relations.steps import Step, Tables, ends_of
from graphforge_relations.swapping import Wiring, enter_rows, with_wiring
from graphforge_relations.walks import Cycle, Walks, mean_closures, possible_cycles

_MOST_TRIED, _MOST_KEPT = 300, 6
_ROWS_TO_CHOOSE, _ROWS_TO_MEASURE = 1000, 5000
# A cycle is steered if shuffling would lose so many rows' worth of it, and this share of it.
_LEAST_ROWS, _LEAST_SHARE = 10, 0.1
# An error is a share of the real mean, to which this is added, since a rare cycle is measured roughly.
_SMALL = 0.02
# Steering stops within this share of each figure, or when a round takes less than this share off the error.
_NEAR, _LEAST_PROGRESS = 0.04, 0.03
# Once every table has been steered, a cycle of two steps that lacks this share may change the table of classes too.
_FAR = 0.1
# A round has a proposal for each row, or this many if that is more. The effort buys so many for a foreign key in all.
_LEAST_PROPOSALS, _PROPOSALS = 50_000, 600_000
# A table too large for that still gets so many rounds, but only for its cycles of one or two steps, which cost less.
_FEWEST_ROUNDS = 3


@attrs.frozen(eq=False)
class Steering:
    """The cycles through one foreign key of one table; and for each, the real mean and its excess over chance."""

    table: str
    link: str
    cycles: list[Cycle]
    means: np.ndarray
    figures: np.ndarray

    @classmethod
    def of(cls, tables: Tables, name: str, link: str, is_kind: bool, rng: Generator) -> Steering | None:
        """Keep the cycles that shuffling the parents would break most, and the shortest first, if there are any."""
        rows, cycles = tables[name], list(islice(possible_cycles(tables, name, link, is_kind), _MOST_TRIED))
        if not cycles or np.count_nonzero(rows.parents[link] >= 0) < _LEAST_ROWS:
            return None
        walks, trial = Walks.of(tables, name, link, cycles, {}), _trial(rows, link, _ROWS_TO_CHOOSE, rng)
        means, figures = _measured(walks, rows, link, trial)
        merit = figures / (means + _LEAST_SHARE) / [len(cycle.steps) for cycle in cycles]
        shown = (figures * len(trial[0]) >= _LEAST_ROWS) & (figures >= _LEAST_SHARE * means)
        if not (best := [index for index in np.argsort(-merit, kind="stable") if shown[index]][:_MOST_KEPT]):
            return None
        walks, trial = walks._replace(paths=walks.paths[best]), _trial(rows, link, 4 * _ROWS_TO_MEASURE, rng)
        return cls(name, link, [cycles[index] for index in best], *_measured(walks, rows, link, trial))

    @property
    def lengths(self) -> np.ndarray:
        return np.array([len(cycle.steps) for cycle in self.cycles])

    def steered(
        self,
        tables: Tables,
        rules: KeyRules,
        classes: dict[str, np.ndarray],
        effort: float,
        again: bool,
        rng: Generator,
    ) -> TableRows:
        """Return the table, after rounds of trades. In each, the walks are counted as they stood when it began.

        Trades keep the table of classes, but for those that close a cycle of one step; or `again`, of two.
        """
        rows, known, wiring = tables[self.table], dict[Step, Any](), None
        linked = np.count_nonzero(rows.parents[self.link] >= 0)
        rounds, short = int(effort * _PROPOSALS / max(rows.count, _LEAST_PROPOSALS)), self.lengths <= 2
        if linked < 2 or (not short.any() and (again or rounds < _FEWEST_ROUNDS)):
            return rows
        if rounds < _FEWEST_ROUNDS and not short.all():
            cycles = [cycle for cycle, is_short in zip(self.cycles, short, strict=True) if is_short]
            fewer = attrs.evolve(self, cycles=cycles, means=self.means[short], figures=self.figures[short])
            return fewer.steered(tables, rules, classes, effort, again, rng)
        trial, error = _trial(rows, self.link, _ROWS_TO_MEASURE, rng), np.inf
        weights = 1 / (self.means + _SMALL) / np.sqrt(self.lengths)  # A shorter cycle counts for more.
        for _ in range(max(rounds, _FEWEST_ROUNDS)):
            walks = Walks.of({**tables, self.table: rows}, self.table, self.link, self.cycles, known)
            lacking = self.figures - _measured(walks, rows, self.link, trial)[1]
            before, error, shares = error, float(np.linalg.norm(lacking * weights)), lacking / (self.means + _SMALL)
            is_near = shares[short].max() < _FAR if again and wiring is None else np.abs(shares).max() < _NEAR
            if is_near or error > (1 - _LEAST_PROGRESS) * before:
                break
            if wiring is None:
                enter_rows(wiring := Wiring.of(rows, rules))
            self._round(wiring, walks, rows, classes, lacking * linked, weights, again, rng)
            rows = with_wiring(rows, wiring)
        return rows

    def _round(
        self,
        wiring: Wiring,
        walks: Walks,
        rows: TableRows,
        classes: dict[str, np.ndarray],
        lacking: np.ndarray,
        weights: np.ndarray,
        again: bool,
        rng: Generator,
    ) -> None:
        anchor = "" if self.table in classes else next(link for link in rows.parents if link != self.link)
        own = classes[rows.refers_to.get(anchor, self.table)][ends_of(rows, anchor)]
        families = Families.of(rows.parents[self.link], own, classes[rows.refers_to[self.link]])
        # A trade also changes the walks of other rows, once for each step that the cycle takes through this table.
        effects = weights * [1 + sum(step.table == self.table for step in cycle.steps) for cycle in self.cycles]
        at, strict = list(rows.parents).index(self.link), self.lengths > 1 + again
        proposals = max(rows.count, _LEAST_PROPOSALS)
        propose(wiring, walks, at, families, lacking * weights, effects, proposals, strict, stream(rng))
        if rows.undirected:  # Only one end trades, so each pair gets a turn at being that end.
            turned = rng.random(rows.count) < 0.5
            wiring.ends[turned] = wiring.ends[turned, ::-1]


def _trial(rows: TableRows, link: str, most: int, rng: Generator) -> tuple[np.ndarray, np.ndarray]:
    """Return some rows to measure, and for each a row whose parent it would have by chance."""
    linked = np.flatnonzero(rows.parents[link] >= 0)
    chosen = linked if len(linked) <= most else np.sort(rng.choice(linked, most, replace=False))
    return chosen, rng.choice(linked, len(chosen))


def _measured(
    walks: Walks, rows: TableRows, link: str, trial: tuple[np.ndarray, np.ndarray]
) -> tuple[np.ndarray, np.ndarray]:
    """Return each cycle's mean, and its figure."""
    ends, at = np.column_stack(list(rows.parents.values())), list(rows.parents).index(link)
    means, by_chance = (mean_closures(walks, ends, at, trial[0], donors) for donors in trial)
    return means, means - by_chance
