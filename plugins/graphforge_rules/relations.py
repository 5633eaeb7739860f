"""A rule in the language of rules: one that the user has stated, an order or a formula."""

from __future__ import annotations

from collections.abc import Collection, Iterable

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import Rule, RuleTable
from graphforge.toolkit import Lattice, Marginal
from graphforge_rules.evaluating import Evaluation
from graphforge_rules.language import Node, columns_of, parse

_MIRRORED = {"=": "=", "<": ">", "<=": ">=", ">": "<", ">=": "<="}
# Of a column's typical size: what float32, or a sum of many floats, may be off by.
_NOISE = 3e-7


def settled(rules: Iterable[Rule]) -> set[str]:
    """Return the columns that one of these rules alone decides."""
    return {rule.columns[-1] for rule in rules if getattr(rule, "settles", False)}


def _is_relative(values: np.ndarray, bound: np.ndarray) -> bool:
    """Say whether the distances are clearly more alike for small and large bounds as ratios than as differences."""
    large = bound > np.median(bound)
    if bound.min() <= 0 or values.min() < 0 or not large.any():
        return False

    def unlikeness(distances: np.ndarray) -> float:
        low, high = (np.abs(distances[rows]).mean() for rows in (~large, large))
        return float(abs(high - low) / ((high + low) or 1))

    return unlikeness(values / bound - 1) < unlikeness(values - bound) / 2


def difference(values: np.ndarray, origin: np.ndarray) -> np.ndarray:
    """Subtract, and round off what floats add to that, so that equal differences are equal."""
    size = np.abs(values[np.isfinite(values)]).max(initial=1e-100)
    return np.asarray(values - origin).round(14 - int(np.ceil(np.log10(size))))


@attrs.frozen(eq=False)
class Relation:
    """A rule given by its `text`, and kept by changing the column `target`.

    Attributes
    ----------
    slack
        Numbers this close count as equal.
    spread
        If the target stands alone on one side of an inequality: the real rows' `distance` from that bound. If it does
        not stand alone: its values on the real rows that keep the rule. Else None.
    relative
        The distance is a ratio and not a difference, as that depends less on the bound.
    listed
        Whether it is shown to the user.
    """

    text: str
    words: str
    target: str
    slack: float = 0.0
    spread: Marginal | None = None
    relative: bool = False
    listed: bool = True

    @classmethod
    def of(cls, text: str, words: str, table: RuleTable, avoid: Collection[str] = ()) -> Relation:
        """Choose the target, if possible not one to `avoid`, and the slack. A number must be named."""
        tree = parse(text)
        conclusion = tree[2] if tree[0] == "if" else tree
        named = [*reversed(list(columns_of(conclusion))), *columns_of(tree)]
        choices = [cls(text, words, name) for name in named if name in table.numbers and name not in table.fixed]

        def merit(rule: Relation) -> tuple[bool, bool, bool]:
            sign, _ = rule._solved()
            return rule.target not in avoid, bool(sign), ">" in sign

        rule = max(choices, key=merit)
        return attrs.evolve(rule, slack=rule._slack(table))

    def with_spread(self, table: RuleTable) -> Relation:
        """Learn from the rows that the rule applies to, and that keep it. Without any, `spread` stays None."""
        tree, (sign, _) = parse(self.text), self._solved()
        if sign == "=":
            return self
        applies = Evaluation(table).holds(tree[1]) if tree[0] == "if" else True
        values, bound = table.numbers[self.target], self.bound(table)
        kept = applies & ~self.broken(table) & np.isfinite(values + bound)
        if not kept.any():
            return self
        rule = attrs.evolve(self, relative=self.target not in table.times and _is_relative(values[kept], bound[kept]))
        return attrs.evolve(rule, spread=Marginal.of((rule.distance(table) if sign else values)[kept]))

    @property
    def columns(self) -> list[str]:
        return [*(name for name in dict.fromkeys(columns_of(parse(self.text))) if name != self.target), self.target]

    @property
    def sign(self) -> str:
        """How the target compares with its `bound` on every row; empty if the rule does not say."""
        return "" if parse(self.text)[0] == "if" else self._solved()[0]

    @property
    def settles(self) -> bool:
        return self.sign == "="

    def bound(self, table: RuleTable) -> np.ndarray:
        """Return what the target is compared with."""
        return Evaluation(table).number(self._solved()[1], ("column", self.target))

    def distance(self, table: RuleTable) -> np.ndarray:
        """Return how the target stands to its bound on each row."""
        values, bound = table.numbers[self.target], self.bound(table)
        return values / np.where(bound > 0, bound, np.nan) if self.relative else difference(values, bound)

    def at_distance(self, table: RuleTable, distance: np.ndarray) -> np.ndarray:
        """Undo `distance`."""
        return self.bound(table) * distance if self.relative else self.bound(table) + distance

    def broken(self, table: RuleTable) -> np.ndarray:
        tree, evaluation = parse(self.text), Evaluation(table, self.slack)
        return ~evaluation.holds(tree) & ~evaluation.has_gaps(tree)

    def mended(self, table: RuleTable, rows: np.ndarray, rng: Generator) -> np.ndarray:
        sign, _ = self._solved()
        if sign == "=":
            return self.bound(table.take(rows))
        if self.spread is None:
            return np.full(len(rows), np.nan)  # The rows that keep the rule have a gap here.
        drawn = self.spread.at(rng.random(len(rows)))
        return self.at_distance(table.take(rows), drawn) if sign else drawn

    def _solved(self) -> tuple[str, Node]:
        """Return the sign and the other side, if the rule ends in a comparison with the target alone on one side."""
        tree = parse(self.text)
        sign, *sides = tree[2] if tree[0] == "if" else tree
        if sign in _MIRRORED:
            for seen, (mine, other) in ((sign, sides), (_MIRRORED[sign], sides[::-1])):
                if mine == ("column", self.target) and self.target not in columns_of(other):
                    return seen, other
        return "", ("number", 0)

    def _slack(self, table: RuleTable) -> float:
        """A formula may be off by the rounding of its result."""
        values = table.numbers[self.target][:2000]
        values = values[np.isfinite(values)]
        if not len(values):
            return 0.0
        lattice = Lattice.of(values)
        if not lattice.step:
            return _NOISE * float(np.median(np.abs(values - values.min() * (self.target in table.times))))
        unit = min(10.0**-lattice.decimals, lattice.spacing)
        sign, side = self._solved()
        is_formula = sign == "=" and side[0] in ("+", "-", "*", "/")
        return unit * (0.51 if is_formula else 0.01)
