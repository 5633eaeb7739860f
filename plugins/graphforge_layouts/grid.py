"""A table's cells as one array of numbers, and what that array looks like."""

import re
from typing import Any

import numpy as np
import pyarrow as pa

from graphforge.toolkit import MISSING_WORDS, Cells, as_text, is_number, require_memory

_BLANKS = ("", "-", ".", *MISSING_WORDS)
_WORDS = {"true": "1", "yes": "1", "x": "1", "false": "0", "no": "0"} | {word.lower(): "nan" for word in _BLANKS}
_DECIMAL_COMMA = re.compile(r"-?(\d+,\d\d?|0,\d+)")


def numbers_in(column: Any) -> np.ndarray | None:
    try:
        return column.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        coded = as_text(column).dictionary_encode()
        cells = [_WORDS.get(cell.lower(), cell) for cell in coded.dictionary.to_pylist()]
        cells = [cell.replace(",", ".") if _DECIMAL_COMMA.fullmatch(cell) else cell for cell in cells]
        if not all(cell == "nan" or is_number(cell) for cell in cells):
            return None
        return np.array(list(map(float, cells)))[coded.indices.to_numpy()]


def values_of(cells: Cells, first_column: int = 0, n_rows: int | None = None) -> np.ndarray | None:
    """Return the cells as numbers, or None if some are text."""
    columns = [column[:n_rows] for column in cells.columns[first_column:]]
    if not columns or not len(cells) or any(numbers_in(column[:20]) is None for column in columns[:20]):
        return None
    require_memory(16 * len(columns) * len(columns[0]), f"the matrix in {cells.origin}")
    values = np.empty((len(columns[0]), len(columns)), order="F")
    for index, column in enumerate(columns):
        if (numbers := numbers_in(column)) is None:
            return None
        values[:, index] = numbers
    return values


def is_empty(values: np.ndarray) -> np.ndarray:
    return (values == 0) | np.isnan(values)


def is_binary(values: np.ndarray) -> bool:
    return bool((is_empty(values) | (values == 1)).all())


def is_hollow(values: np.ndarray) -> bool:
    """Say whether a matrix is square, with nothing on its diagonal."""
    return values.shape[0] == values.shape[1] and not np.nan_to_num(values.diagonal()).any()


def is_symmetric(values: np.ndarray) -> bool:
    if values.shape[0] != values.shape[1]:
        return False
    # Computed values, such as correlations, may differ from their mirror images by rounding.
    pairs = zip(values, values.T, strict=True)
    return all(np.allclose(np.nan_to_num(a), np.nan_to_num(b), rtol=1e-12, atol=0) for a, b in pairs)


def cannot_be_edges(values: np.ndarray) -> bool:
    """Say whether the first two columns would make absurd ends: fractions, or next to nothing but 0 and 1."""
    if len(values) < 3 or values.shape[1] < 2:
        return False
    ends = np.nan_to_num(values[:, :2])
    empty_rows = np.count_nonzero(~ends.any(axis=1))
    if values.shape[1] == 2:
        return is_binary(values) and bool((ends[:, 0] == ends[:, 1]).any())
    fractions = ((ends != 0) & (np.abs(ends) < 1)).any()
    mostly_empty = empty_rows >= max(len(values) / 5, 1 if values.shape[1] > 4 else 2)
    sparse = len(values) > 3 and values.shape[1] > 3 and (np.mean(is_empty(values), axis=0) > 0.2).all()
    return bool(is_binary(values) or fractions or mostly_empty or sparse)


def is_surely_square(values: np.ndarray) -> bool:
    """Say whether numbers with no names beside them are an adjacency matrix. Tiny edge lists can come close."""
    size = len(values)
    if size < 3 or size != values.shape[1]:
        return False
    hollow, symmetric, absurd = is_hollow(values), is_symmetric(values), cannot_be_edges(values)
    if size == 3:
        return (hollow and (symmetric or absurd)) or (symmetric and absurd)
    return hollow or (symmetric and (absurd or size > 4))
