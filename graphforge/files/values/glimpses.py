"""What the first rows of a column show about it."""

import re
from collections import Counter
from functools import cached_property
from itertools import pairwise
from typing import Any

import attrs

from graphforge.files.values.ids import MISSING_WORDS
from graphforge.files.values.text import is_number, texts

_ROWS = 5_000
_CLOCK_OR_DATE = re.compile(r"(\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4}|\d\d?:\d\d(?!\d)).*")


def is_unix_time(number: float) -> bool:
    """Say whether a number could be a moment since 1989, in seconds or milliseconds."""
    return 6e8 < number < 2.2e9 or 6e11 < number < 2.2e12


@attrs.frozen(slots=False)
class Glimpse:
    """The first few thousand cells of a column, as text."""

    cells: list[str]

    @classmethod
    def of(cls, column: Any) -> "Glimpse":
        return cls([re.sub(r"^(\d+)\.0+$", r"\1", cell) if "." in cell else cell for cell in texts(column[:_ROWS])])

    @cached_property
    def values(self) -> set[str]:
        return set(self.cells) - {""}

    @cached_property
    def numbers(self) -> list[float]:
        """The cells as numbers, or nothing if any is not one."""
        return list(map(float, self.cells)) if all(map(is_number, self.cells)) else []

    @cached_property
    def is_numeric(self) -> bool:
        """Whether there are numbers, and else only gaps."""
        filled = self.values.difference(MISSING_WORDS)
        return bool(filled) and all(map(is_number, filled))

    @cached_property
    def has_fractions(self) -> bool:
        return self.is_numeric and any(float(value) % 1 for value in self.values if is_number(value))

    @cached_property
    def is_words(self) -> bool:
        return bool(self.values) and not any(is_number(v) or _CLOCK_OR_DATE.fullmatch(v) for v in self.values)

    @property
    def is_sorted(self) -> bool:
        return bool(self.numbers) and all(a <= b for a, b in pairwise(self.numbers))

    @property
    def is_rising(self) -> bool:
        """Whether the cells are whole numbers that only go up, as the row numbers of a filtered table do."""
        return self.is_sorted and len(self.values) == len(self.cells) and all(map(str.isdecimal, self.cells))

    @property
    def counts_rows(self) -> bool:
        return self.is_rising and self.numbers[0] <= 1 and self.numbers[-1] - self.numbers[0] == len(self.cells) - 1

    @property
    def is_dates(self) -> bool:
        return bool(self.values) and all(map(_CLOCK_OR_DATE.fullmatch, self.values))

    @property
    def is_times(self) -> bool:
        return self.is_dates or (bool(self.numbers) and all(map(is_unix_time, self.numbers)))

    def overlap(self, other: "Glimpse") -> float:
        """Return the share of the two columns' values that are in both."""
        shared = len(self.values & other.values)
        return shared / max(len(self.values) + len(other.values) - shared, 1)

    def loops(self, other: "Glimpse") -> int:
        """Return the number of rows in which the two columns agree."""
        return sum(a == b != "" for a, b in zip(self.cells, other.cells, strict=True))

    def loops_by_chance(self, other: "Glimpse") -> float:
        """Return the number of rows in which the two columns would agree on average, if one were shuffled."""
        counts = Counter(self.cells)
        return sum(counts[cell] for cell in other.cells if cell) / max(len(self.cells), 1)
