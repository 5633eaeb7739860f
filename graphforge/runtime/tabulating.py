"""Values and rows as plain text, for a terminal or a page."""

import unicodedata
from collections.abc import Sequence
from typing import Any

from graphforge.runtime.notes import printable


def cell(value: Any) -> str:
    """Format one value for a table."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int) or (isinstance(value, float) and 1000 <= abs(value) < 1e15):
        return f"{value:,.0f}"
    return f"{value:.4g}" if isinstance(value, float) else printable(value)


def counted(number: int, thing: str, things: str = "") -> str:
    """Return a count with its noun, such as ``1 edge`` or ``2,000 edges``."""
    return f"{number:,} {thing if number == 1 else things or thing + 's'}"


def _width(text: str) -> int:
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def table_lines(rows: Sequence[Sequence[Any]], right: Sequence[int] = ()) -> list[str]:
    """Lay rows out in aligned columns, those numbered in `right` to the right. Nothing is cut or wrapped."""
    cells = [[cell(value) for value in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]

    def padded(column: int, text: str) -> str:
        padding = " " * (widths[column] - _width(text))
        return padding + text if column in right else text + padding

    return ["  ".join(padded(*item) for item in enumerate(row)).rstrip() for row in cells]
