"""A number whose values, range, sign or gaps follow a label: refunds are negative, and only roads have miles."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import Label, Rule, RuleTable
from graphforge.toolkit import Marginal, beyond_chance, stable_order, thinned
from graphforge_rules.domains import STRAYS
from graphforge_rules.relations import settled
from graphforge_rules.tables import distinct_labels

_ROWS_GLANCED, _ROWS_JUDGED = 10_000, 1_000_000
_FEWEST_ROWS, _MOST_GROUPS, _MOST_CHOICES = 10, 300, 12
# A list of values is a rule only if this share of the other rows are not on it.
_LEAST_OUTSIDE = 0.2
# Ranges are rules only if, of two rows from different groups, this share are from groups whose ranges do not meet.
_LEAST_APART = 0.15
_SHOWN_GROUPS = 4


@attrs.frozen(eq=False)
class Allowed:
    """What one value of the label allows: numbers from `low` to `high`, or only `choices`; and perhaps `gaps`.

    Mended values come from `values`, or from the choices by their `shares`. With neither, they are gaps.
    """

    low: float = -np.inf
    high: float = np.inf
    gaps: bool = True
    choices: np.ndarray | None = None
    shares: np.ndarray | None = None
    values: Marginal | None = None

    def forbids(self, numbers: np.ndarray) -> np.ndarray:
        """Say of each number whether it is not allowed."""
        if self.choices is None:
            outside = (numbers < self.low) | (numbers > self.high)
        else:
            outside = ~np.isin(numbers.astype(np.float32), self.choices.astype(np.float32))
        return np.where(np.isnan(numbers), not self.gaps, outside)

    def draw(self, count: int, rng: Generator) -> np.ndarray:
        """Return allowed numbers."""
        if self.choices is not None and len(self.choices):
            return np.asarray(rng.choice(self.choices, count, p=self.shares))
        return self.values.at(rng.random(count)) if self.values else np.full(count, np.nan)

    def words(self) -> str:
        """Say what is allowed; nothing, if all is."""
        if self.choices is not None:
            *most, last = [f"{choice:z.10g}" for choice in self.choices] or ["empty"]
            return f"{', '.join(most)} or {last}" if most else last
        low = "positive" if self.low == _TINY else f"at least {self.low:.10g}"
        high = "negative" if self.high == -_TINY else f"at most {self.high:.10g}"
        parts = ((low, self.low > -np.inf), (high, self.high < np.inf), ("never empty", not self.gaps))
        return " and ".join(words for words, applies in parts if applies)


_TINY = float(np.finfo(float).tiny)


@attrs.frozen(eq=False)
class ValuesByLabel:
    """`column` keeps to what is `allowed` for each code of `label`. Other codes allow anything."""

    label: str
    column: str
    allowed: dict[int, Allowed]
    words: str

    @property
    def columns(self) -> list[str]:
        return [self.label, self.column]

    def broken(self, table: RuleTable) -> np.ndarray:
        broken = np.zeros(len(table), bool)
        for code, rows in _groups(table.column(self.label)).items():
            if code in self.allowed:
                broken[rows] = self.allowed[code].forbids(table.numbers[self.column][rows])
        return broken

    def mended(self, table: RuleTable, rows: np.ndarray, rng: Generator) -> np.ndarray:
        values = np.empty(len(rows))
        for code, members in _groups(table.column(self.label)[rows]).items():
            values[members] = self.allowed[code].draw(len(members), rng)
        return values


def _groups(codes: np.ndarray) -> dict[int, np.ndarray]:
    order, sizes = stable_order(codes), np.bincount(codes)
    ends = sizes.cumsum()
    return {code: order[ends[code] - sizes[code] : ends[code]] for code in np.flatnonzero(sizes).tolist()}


class ByLabel:
    """Find the values of a label under which a number has few values, one sign, only gaps, no gaps, or its own range.

    A range is a rule only on a side where another value's range lies wholly beyond it.
    """

    def find(self, table: RuleTable, known: Sequence[Rule]) -> Iterator[Rule]:
        glance, decided = thinned(table, _ROWS_GLANCED), settled(known)
        names = [name for name in table.numbers if name not in {*decided, *table.times}]
        for label in distinct_labels(glance) if names else ():
            for name in names:
                allowed = _allowed(glance.column(label), glance.numbers[name])
                if allowed and len(table) > len(glance):
                    judged = thinned(table, _ROWS_JUDGED)
                    allowed = _allowed(judged.column(label), judged.numbers[name])
                if allowed:
                    yield ValuesByLabel(label, name, allowed, _words(label, name, table.labels[label], allowed))

    def example(self) -> RuleTable:
        rng = np.random.default_rng(0)
        kind = rng.choice(["sale", "refund"], 200, p=[0.7, 0.3])
        amount = rng.lognormal(3, 1, 200).round(2) * np.where(kind == "refund", -1, 1)
        return RuleTable({"amount": amount}, {"kind": Label.of(kind)})


def _words(label: str, name: str, column: Label, allowed: dict[int, Allowed]) -> str:
    cases = [f"{limits.words()} where {label} is {column.values[code]!s:.40}" for code, limits in allowed.items()]
    cases = [case + "empty" * case.endswith(" is ") for case in cases]
    if len(cases) > 2 * _SHOWN_GROUPS:
        cases[_SHOWN_GROUPS:] = [f"and so on for {len(cases) - _SHOWN_GROUPS} more"]
    return f"{name} is {'; '.join(cases)}"


def _allowed(codes: np.ndarray, numbers: np.ndarray) -> dict[int, Allowed]:
    """Return the limits of each code that has any, the commonest first."""
    large = [(code, rows) for code, rows in _groups(codes).items() if len(rows) >= _FEWEST_ROWS]
    large = sorted(large, key=lambda group: -len(group[1]))[:_MOST_GROUPS]
    groups = {code: np.sort(numbers[rows]) for code, rows in large}  # Gaps come last.
    known = [values[~np.isnan(values)] for values in groups.values()]
    cores = np.array([_core(values) for values in known if len(values) >= _FEWEST_ROWS]).reshape(-1, 2)
    everyone = numbers[:: len(numbers) // _ROWS_GLANCED + 1]
    # Among many small groups, some two lie apart without any rule.
    apart = (cores[:, None, 0] > cores[:, 1]) | (cores[:, None, 1] < cores[:, 0])
    sizes = np.array([len(values) for values in known if len(values) >= _FEWEST_ROWS])
    if sizes @ apart @ sizes < _LEAST_APART * (sizes.sum() ** 2 - sizes @ sizes):
        cores = cores[:0]
    found = {code: _limits(values, cores, everyone, len(values) / len(numbers)) for code, values in groups.items()}
    return {code: limits for code, limits in found.items() if limits.words()}


def _core(ordered: np.ndarray) -> tuple[float, float]:
    strays = int(len(ordered) * STRAYS / 2)
    return ordered[strays], ordered[-1 - strays]


def _limits(values: np.ndarray, cores: np.ndarray, everyone: np.ndarray, share: float) -> Allowed:
    """Return what one group allows. `cores` are all groups' ranges but for strays, and `share` is this one's size."""
    known = values[~np.isnan(values)]

    def shown(limits: Allowed, fitted: int = 0, least_outside: float = 0) -> bool:
        """Say whether the group keeps limits, `fitted` of which come from its own rows, and not by chance."""
        broken, outside = limits.forbids(values).sum(), limits.forbids(everyone).mean()
        rows = len(values) - fitted
        return outside >= least_outside * (1 - share) and beyond_chance(broken, outside * rows, rows)

    gaps = not shown(Allowed(gaps=False))
    if shown(empty := Allowed(choices=np.empty(0))):
        return empty
    choices, counts = np.unique(known, return_counts=True)
    common = counts >= max(2, STRAYS * len(known) / _MOST_CHOICES)
    if 0 < (count := np.count_nonzero(common)) <= min(_MOST_CHOICES, len(known) / 5):
        listed = Allowed(choices=choices[common], shares=counts[common] / counts[common].sum())
        if shown(listed, int(count), _LEAST_OUTSIDE):
            return attrs.evolve(listed, gaps=gaps)
    if len(known) < _FEWEST_ROWS:
        return Allowed()
    low, high = _floor(known, cores[:, 1]), -_floor(-known[::-1], -cores[:, 0])
    if not shown(Allowed(low, high), 2):
        low, high = -np.inf, np.inf
    # A sign is the plainer rule, where it parts the groups as well.
    for sign in (_TINY, 0.0):
        if (low == -np.inf or not ((cores[:, 1] > 0) & (cores[:, 1] < low)).any()) and shown(Allowed(low=sign)):
            low = sign
            break
    for sign in (-_TINY, 0.0):
        if (high == np.inf or not ((cores[:, 0] < 0) & (cores[:, 0] > high)).any()) and shown(Allowed(high=sign)):
            high = sign
            break
    limits = Allowed(low, high, gaps)
    return attrs.evolve(limits, values=Marginal.of(known[~limits.forbids(known)])) if limits.words() else limits


def _floor(ordered: np.ndarray, tops: np.ndarray) -> float:
    """Return a group's lowest value, rounded down, if another group lies wholly beneath it; else minus infinity."""
    bottom, top = _core(ordered)
    if not (beneath := tops[tops < bottom]).size:
        return -np.inf
    lowest = float(ordered[ordered.searchsorted(beneath.max(), "right")])
    size = min(filter(None, (abs(lowest), top - bottom)), default=1.0)
    unit = 10 ** (np.floor(np.log10(size)) - 1)
    return min(float(f"{np.floor(lowest / unit + 1e-9) * unit:.12g}"), lowest)
