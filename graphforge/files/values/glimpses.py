"""What the first rows of a column show about it."""

import re
from collections import Counter
from functools import cached_property
from itertools import pairwise
from typing import Any

import attrs

from graphforge.files.values.text import is_number, texts

_ROWS = 5_000
_CLOCK_OR_DATE = re.compile(r"(\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4}|\d\d?:\d\d).*")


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

    @property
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
        return bool(self.cells) and all(map(_CLOCK_OR_DATE.fullmatch, self.cells))

    @property
    def is_times(self) -> bool:
        return self.is_dates or (bool(self.numbers) and all(map(is_unix_time, self.numbers)))

    def overlap(self, other: "Glimpse") -> float:
        """Return the share of the two columns' values that are in both."""
        return len(self.values & other.values) / max(len(self.values | other.values), 1)

    def loops(self, other: "Glimpse") -> int:
        """Return the number of rows in which the two columns agree."""
        return sum(a == b for a, b in zip(self.cells, other.cells, strict=True))

    def avoids(self, other: "Glimpse") -> bool:
        """Say whether two columns never agree, though chance alone would make them: the mark of an edge's ends."""
        counts = Counter(self.cells)
        by_chance = sum(counts[cell] for cell in other.cells) / max(len(self.cells), 1)
        return by_chance >= 1 and self.overlap(other) >= 0.5 and not self.loops(other)
