"""Arrow columns as text."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc


def as_text(column: Any) -> Any:
    """Return a column as text, in which a missing value is empty."""
    text = pc.cast(column, pa.string())
    return text.fill_null("") if text.null_count else text


def texts(column: Any) -> list[str]:
    """Return a column as a list of text."""
    return as_text(column).to_pylist()


def evenly_spread(column: Any, most: int) -> Any:
    """Return at most `most` cells of a column, at even steps from its first to its last."""
    return column.take(np.linspace(0, len(column) - 1, min(len(column), most)).astype(np.int64))


def is_number(text: str) -> bool:
    """Say whether `text` is a number in digits."""
    return bool(re.fullmatch(r"[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?", text))


def all_match(column: Any, pattern: str) -> bool:
    """Say whether every cell matches a regular expression. The first few usually settle it."""
    parts = (column[:200], column)
    return all(pc.all(pc.match_substring_regex(as_text(part), f"^({pattern})$")).as_py() for part in parts)


def first_bad_row(column: Any, all_good: Callable[[Any], bool]) -> int:
    """Find a column's first faulty cell by halving, given a test that says only whether a slice has none."""
    low, high = 0, len(column)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if all_good(column[low:middle]) else (low, middle)
    return low
