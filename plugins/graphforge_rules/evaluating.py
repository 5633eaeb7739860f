"""Working out a rule's tree on every row of a table."""

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

import attrs
import numpy as np

from graphforge import InputError, Label, RuleTable, TimeForm
from graphforge.toolkit import unknown
from graphforge_rules.language import COMPARISONS, Node, columns_of
from graphforge_rules.weeks import DAY

_ARITHMETIC: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "abs": np.abs,
    "day": lambda seconds: seconds - seconds % DAY,
}
# Numbers this close, relative to their size, are equal but for the rounding of floats.
_ROUNDING = 1e-14


@attrs.frozen
class Evaluation:
    """Trees on one table. Numbers within `slack` of each other count as equal."""

    table: RuleTable
    slack: float = 0.0

    def holds(self, node: Node) -> np.ndarray:
        """Say of each row whether a condition is true. A comparison with a gap is not."""
        match node:
            case ("and" | "or" as word, *parts):
                return reduce(operator.and_ if word == "and" else operator.or_, map(self.holds, parts))
            case ("not", part):
                return ~self.holds(part)
            case ("if", premise, conclusion):
                return ~self.holds(premise) | self.holds(conclusion)
            case ("missing", part) if label := self._label(part):
                return np.asarray(label.values.astype(str) == "")[label.codes]
            case ("missing", part):
                return np.isnan(self.number(part))
        sign, left, right = node
        assert sign in COMPARISONS
        if sign in ("=", "!=") and (same := self._same_words(left, right)) is not None:
            return same == (sign == "=")
        first, second = self.number(left, right), self.number(right, left)
        with np.errstate(invalid="ignore"):
            excess = first - second
            excess[np.abs(excess) <= self.slack + _ROUNDING * np.abs(np.nan_to_num(first, posinf=0, neginf=0))] = 0
        wanted = (excess < 0, "<" in sign or sign == "!="), (excess > 0, ">" in sign or sign == "!=")
        found = (excess == 0) & (sign in ("=", "<=", ">="))
        return reduce(operator.or_, (side for side, is_wanted in wanted if is_wanted), found)

    def has_gaps(self, node: Node) -> np.ndarray:
        """Say of each row whether a number that the tree works with is missing."""
        gaps = np.zeros(len(self.table), bool)
        for name in set(columns_of(node, but_under="missing")) & self.table.numbers.keys():
            gaps |= np.isnan(self.table.numbers[name])
        return gaps

    def number(self, node: Node, beside: Node = ("number", 0)) -> np.ndarray:
        """Return a value for each row. A text is a date, if it stands `beside` a column of them."""
        table = self.table
        match node:
            case ("number", value):
                return np.full(len(table), value, float)
            case ("text", text):
                forms = [table.times[name] for name in columns_of(beside) if name in table.times]
                return np.full(len(table), _moment(text, forms))
            case ("column", name) if name in table.numbers:
                return table.numbers[name]
            case ("column", name):
                return _label_numbers(name, table.labels[name])
        with np.errstate(all="ignore"):
            return np.asarray(_ARITHMETIC[node[0]](*map(self.number, node[1:])))

    def _label(self, node: Node) -> Label | None:
        return self.table.labels.get(node[1]) if node[0] == "column" else None

    def _same_words(self, left: Node, right: Node) -> np.ndarray | None:
        """Compare a label with a text or with another label. Return None for any other operands."""
        if not self._label(left):
            left, right = right, left
        if not (label := self._label(left)):
            return None
        words = label.values.astype(str)
        if other := self._label(right):
            _, codes = np.unique(np.concatenate([words, other.values.astype(str)]), return_inverse=True)
            return np.asarray(codes[label.codes] == codes[len(words) + other.codes])
        if right[0] != "text":
            return None
        if right[1] not in words:
            raise unknown(f"value of {left[1]}", right[1], words.tolist())
        return np.asarray(words == right[1])[label.codes]


def _label_numbers(name: str, label: Label) -> np.ndarray:
    try:
        return np.array([np.nan if value == "" else float(value) for value in label.values.tolist()])[label.codes]
    except ValueError:
        raise InputError(f"{name!r} holds words, so it can only be compared with a text, by = or !=") from None


def _moment(text: str, forms: list[TimeForm]) -> float:
    """Return an ISO date, which is in the column's zone, in the column's units."""
    if not forms or not (forms[0].day or forms[0].is_date):
        raise InputError(f"the text {text!r} stands where a number should")
    try:
        moment = np.datetime64(text, "s")
    except ValueError:
        raise InputError(f"{text!r} is no date; write one as '2024-01-31' or '2024-01-31 09:30'") from None
    if not forms[0].day:
        return float(moment.astype("M8[M]").astype(np.int64))
    seconds = moment.astype(np.int64).reshape(1)
    ahead = attrs.evolve(forms[0], digits=0).local(seconds) - seconds
    return float((seconds - ahead)[0] * (forms[0].day / DAY))
