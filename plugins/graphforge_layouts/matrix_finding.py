"""Telling a matrix from an edge list, with or without names on its rows and columns."""

import re
from string import digits
from typing import Any

import attrs
import numpy as np

from graphforge import InputError, ReadOptions
from graphforge.toolkit import Cells, Glimpse, end_columns, flag, id_text, is_number, name_means, note, texts
from graphforge_layouts.english import are_default_names
from graphforge_layouts.grid import (
    cannot_be_edges,
    is_binary,
    is_empty,
    is_hollow,
    is_surely_square,
    is_symmetric,
    numbers_in,
    values_of,
)
from graphforge_layouts.margins import TOTALS
from graphforge_layouts.matrix import Matrix

_ROWS_CHECKED = 500


def _key(name: str) -> str:
    """Undo what R does to a column's name, which it does not do to a row's: 7 becomes X7 or V7, and a b a.b."""
    return re.sub(r"\W", ".", re.sub(r"^[XV](?=[\d.])", "", re.sub(r"^(\d+)\.0$", r"\1", name))).lower()


def _same_names(rows: list[str], columns: list[str]) -> list[str] | None:
    """Return the columns' names as the rows spell them, if the two are the same set."""
    if len(rows) != len(columns) or len(set(rows)) < len(rows):
        return None
    if set(rows) == set(columns):
        return columns
    by_key = {_key(name): name for name in rows}
    alike = len(by_key) == len(rows) and by_key.keys() == set(map(_key, columns))
    return [by_key[_key(name)] for name in columns] if alike else None


def _counting(count: int) -> list[str]:
    return [str(number) for number in range(count)]


def find_matrix(cells: Cells, options: ReadOptions) -> Matrix | None:
    """Return the matrix that a table surely is, or is said to be; else None."""
    told, width = options.layout == "matrix", len(cells.columns)
    if width < 2 or not len(cells):
        return None
    if cells.header is None or (cells.ends_first and not end_columns(cells.names)):
        matrix = _without_header(cells, told, options)
    else:
        bipartite = options.bipartite
        matrix = None if bipartite else _beside_other_columns(cells)
        matrix = matrix or _with_row_names(cells, told, bipartite) or _with_column_names(cells, told, bipartite)
    if matrix is None and told and not end_columns(cells.names):
        _refuse_text(cells)
    return matrix


def _beside_other_columns(cells: Cells) -> Matrix | None:
    """A square matrix whose rows say more of their vertices than their names, such as each person's team or age."""
    names = cells.names
    if not 2 < len(cells) <= len(names) - 1 or _names_ends(names):
        return None
    rows = texts(cells.columns[0])
    n_nodes = len(rows) - bool(TOTALS.fullmatch(rows[-1]))
    named = set(rows[:n_nodes])
    square, own, others = [], [0], {}
    for index, name in enumerate(names[1:], 1):
        if name in named:
            square.append(cells.columns[index][:n_nodes])
        if name in named or TOTALS.fullmatch(name):
            own.append(index)
        else:
            others[name] = cells.columns[index][:n_nodes]
    if len(square) != n_nodes or not others:
        return None
    values = values_of(attrs.evolve(cells, columns=square))
    if values is None or not all(_is_no_vertex(column, values) for column in others.values()):
        return None
    bare = attrs.evolve(cells, columns=[cells.columns[i] for i in own], header=[names[i] for i in own])
    matrix = _with_row_names(bare, True, False)
    return matrix and attrs.evolve(matrix, node_columns=others)


def _is_no_vertex(column: Any, values: np.ndarray) -> bool:
    """Say whether a column is words, or numbers unlike the matrix's. If not, it is someone who has no row."""
    if (numbers := numbers_in(column)) is None:
        return True
    known = numbers[~np.isnan(numbers)]
    return bool(len(known) > 1 and known.min() > np.nan_to_num(values).max())


def _refuse_text(cells: Cells) -> None:
    """Name the first cell that keeps a table from being a matrix."""
    for name, column in zip(cells.names[1:], cells.columns[1:], strict=True):
        if numbers_in(column) is None:
            row = next(row for row in range(len(cells)) if numbers_in(column[row : row + 1]) is None)
            raise InputError(
                f"{cells.origin}, {cells.place(row)}: a matrix holds numbers, and {name} is {column[row].as_py()!r}"
            )


def _without_header(cells: Cells, told: bool, options: ReadOptions) -> Matrix | None:
    """A first row with numbers in it may still be a header, as vertices are often named by numbers."""
    width, first, bipartite = len(cells.columns), cells.row(0), options.bipartite
    if not (told or bipartite or abs(len(cells) - width) <= 1 or not is_number(first[0])):
        return None
    if options.header is False:
        return _without_column_names(cells, told, bipartite)
    below = attrs.evolve(cells.rows(1), header=first)
    if _heads_named_rows(below, told):
        return _with_row_names(below, told, bipartite)
    if (values := _square_under_names(below, told)) is not None:
        return Matrix(cells.origin, values, first, first, bipartite)
    if (told or bipartite) and _heads_numbered_columns(below, told):
        return _with_column_names(below, True, bipartite)
    return _without_column_names(cells, told, bipartite)


def _heads_named_rows(cells: Cells, told: bool) -> bool:
    """Say whether a supposed header of numbers is a corner and the columns' names, above rows that have names too."""
    (corner, *columns), width = cells.header or [], len(cells.columns)
    has_corner = not is_number(corner) and len(cells) > 0 and all(map(is_number, columns))
    if len(cells) == len(columns) and (has_corner or width > 4) and _same_names(texts(cells.columns[0]), columns):
        return has_corner or _counts_above(columns, values_of(cells, 1))
    if not has_corner or len({corner, *columns}) < width:
        return False
    return told or width > 4 or bool(Glimpse.of(cells.columns[0]).numbers)


def _counts_above(columns: list[str], body: np.ndarray | None) -> bool:
    """A symmetric matrix's first row is its first column too, but it seldom counts 1, 2, 3 above 0s and 1s."""
    return are_default_names(columns) and body is not None and (is_binary(body) or not is_symmetric(body))


def _square_under_names(cells: Cells, told: bool) -> np.ndarray | None:
    """Return the values below a supposed header of numbers, if they are a square matrix."""
    names, width = cells.header or [], len(cells.columns)
    if len(cells) != width or len(set(names)) < width or (values := values_of(cells)) is None:
        return None
    counted = are_default_names(names) and (told or width > 3)
    return values if is_surely_square(values) or (counted and is_hollow(values)) else None


def _heads_numbered_columns(cells: Cells, told: bool) -> bool:
    """Say whether a supposed header is 0, 1, 2..., above a matrix of any shape."""
    width = len(cells.columns)
    if width < 3 or not are_default_names(cells.header or []):
        return False
    values = values_of(cells, 0, _ROWS_CHECKED)
    return values is not None and (is_binary(values) or (told and width > 3))


def _without_column_names(cells: Cells, told: bool, bipartite: bool) -> Matrix | None:
    """A matrix whose first row is one of its own."""
    width, glimpse = len(cells.columns), values_of(cells, 0, _ROWS_CHECKED)
    if glimpse is None or (_has_numbered_rows(cells) and (told or width > 4)):
        # The rows may have names, though the columns have none.
        values = values_of(cells, 1) if told or len(cells) == width - 1 else None
        if values is None or not (told or is_surely_square(values)):
            return None
        rows = texts(cells.columns[0])
        square = len(rows) == width - 1 and not bipartite
        return Matrix(cells.origin, values, rows, rows if square else _counting(width - 1), not square)
    two_mode = bipartite and width > 2 and cannot_be_edges(glimpse)
    if not (told or two_mode or len(cells) == width) or (values := values_of(cells)) is None:
        return None
    if not (told or two_mode or is_surely_square(values)):
        return None
    return Matrix(cells.origin, values, _counting(len(cells)), _counting(width), bipartite or len(cells) != width)


def _has_numbered_rows(cells: Cells) -> bool:
    """Say whether a table is a column of distinct numbers, and then a square with nothing on its diagonal."""
    if len(cells.columns) != len(cells) + 1 or len(cells) < 3 or not Glimpse.of(cells.columns[0]).is_rising:
        return False
    return (values := values_of(cells, 1)) is not None and is_hollow(values)


def _with_column_names(cells: Cells, told: bool, bipartite: bool) -> Matrix | None:
    """A matrix whose rows are not named."""
    names, square = cells.names, len(cells) == len(cells.columns)
    if _names_ends(names) or not (told or square) or (values := values_of(cells)) is None:
        return None
    if square and (told or is_surely_square(values)):
        return Matrix(cells.origin, values, names, names, bipartite)
    return Matrix(cells.origin, values, _counting(len(cells)), names, True) if told else None


def _names_ends(names: list[str]) -> bool:
    """node1 and node2 are an edge's ends, but not if node3 follows."""
    return bool(end_columns(names)) and (len(names) < 3 or len({name.rstrip(digits) for name in names}) > 1)


def _with_row_names(cells: Cells, told: bool, bipartite: bool) -> Matrix | None:
    """A matrix with its rows' names in the first column."""
    corner, *columns = cells.header or []
    if abs(len(cells) - len(columns)) > 1 and (_names_ends(columns) or _names_ends(cells.names)):
        return None
    if (
        len(cells) == len(columns) > 2
        and not are_default_names(columns)
        and _same_names(texts(cells.columns[0]), columns)
    ):
        _refuse_text(cells)
    if not told and (len(columns) < 2 or values_of(cells, 1, 20) is None):
        return None
    if not told and len(cells) > 100 * len(columns) and not cannot_be_edges(_glimpsed(cells)):
        return None
    rows = id_text(cells.columns[0], cells.origin).to_pylist()
    if (values := values_of(cells, 1)) is None:
        return None
    matrix, had_totals = _without_totals(Matrix(cells.origin, values, rows, columns, bipartite))
    if same := _same_names(matrix.rows, matrix.columns):
        # pandas numbers the rows and columns of two or three edges just as it does a matrix's.
        tiny = len(rows) < 4 and are_default_names(columns)
        is_edges = tiny and not (told or is_hollow(values) or cannot_be_edges(values))
        found = None if is_edges else attrs.evolve(matrix, columns=same)
    elif _names_ends(columns) or _names_ends(cells.names) or len(set(rows)) < len(rows):
        found = None
    else:
        found = _with_different_names(matrix, corner, Glimpse.of(cells.columns[0][: len(matrix.rows)]), told)
    if found and had_totals:
        note(f"{cells.origin}: skipped the matrix's totals")
    return found


def _glimpsed(cells: Cells) -> np.ndarray:
    values = values_of(cells, 1, _ROWS_CHECKED)
    return np.empty((0, 0)) if values is None else values


def _without_totals(matrix: Matrix) -> tuple[Matrix, bool]:
    values, rows, columns = matrix.values, matrix.rows, matrix.columns
    if TOTALS.fullmatch(rows[-1]) and np.allclose(np.nansum(values[:-1], axis=0)[:-1], np.nan_to_num(values[-1, :-1])):
        values, rows = values[:-1], rows[:-1]
    if TOTALS.fullmatch(columns[-1]) and np.allclose(np.nansum(values[:, :-1], axis=1), np.nan_to_num(values[:, -1])):
        values, columns = values[:, :-1], columns[:-1]
    return attrs.evolve(matrix, values=values, rows=rows, columns=columns), values.shape != matrix.values.shape


def _with_different_names(matrix: Matrix, corner: str, first: Glimpse, told: bool) -> Matrix | None:
    """Rows and columns whose names differ are two kinds of thing, or two parts of one set of vertices."""
    values, rows, columns = matrix.values, matrix.rows, matrix.columns
    indexed = name_means(corner, "row number")
    if not indexed and first.numbers and len(rows) == len(columns) + 1 and not first.is_rising:
        return None  # The first column is one of the matrix's own.
    if not (told or _is_plausible(matrix, indexed, bool(first.numbers))):
        return None
    if matrix.two_mode:
        return matrix
    if is_hollow(values) and (are_default_names(rows) or are_default_names(columns)) and len(rows) > 2:
        names = rows if are_default_names(columns) else columns
        return attrs.evolve(matrix, rows=names, columns=names)
    if set(rows) & set(columns) and not first.numbers:
        _refuse_two_spellings(matrix)
        return matrix
    return _of_one_mode_or_two(matrix, told)


def _is_plausible(matrix: Matrix, indexed: bool, numbered: bool) -> bool:
    """Say whether a table is more likely a matrix than an edge list. Its rows may be `indexed`, or `numbered`."""
    values, width = matrix.values, len(matrix.columns)
    if is_surely_square(values) and len(matrix.rows) > 3:
        return True
    if not numbered and is_binary(values) and width > 1:
        return True
    if indexed and not numbered:
        return width > 2 or bool(is_empty(values).any())
    sparse = width > 3 and is_empty(values).mean() > 0.5
    return cannot_be_edges(values) and (indexed or sparse or matrix.two_mode or is_binary(values))


def _refuse_two_spellings(matrix: Matrix) -> None:
    """A symmetric matrix with nothing on its diagonal has the same vertices on both sides, whatever they are called."""
    if len(matrix.rows) > 2 and is_symmetric(matrix.values) and is_hollow(matrix.values):
        row, column = next(pair for pair in zip(matrix.rows, matrix.columns, strict=True) if pair[0] != pair[1])
        raise InputError(f"{matrix.origin}: the row {row!r} seems to be the column {column!r}; name them alike")


def _of_one_mode_or_two(matrix: Matrix, told: bool) -> Matrix:
    """Rows and columns are different things, unless the lack of loops suggests that they are the same."""
    values, rows, columns = matrix.values, matrix.rows, matrix.columns
    row_of, column_of = ({name: i for i, name in enumerate(names)} for names in (rows, columns))
    shared = row_of.keys() & column_of.keys()
    has_loops = any(np.nan_to_num(values[row_of[name], column_of[name]]) for name in shared)
    if (shared and not has_loops) or (is_hollow(values) and len(rows) > 2):
        if not told:
            raise InputError(
                f"{matrix.origin}: this matrix's rows and columns are named differently; give {flag('--bipartite')} "
                f"if they are different things, or {flag('--layout', 'matrix')} if they are the same vertices"
            )
        if not shared:
            return attrs.evolve(matrix, columns=rows)
        if not (are_default_names(rows) and are_default_names(columns)):
            return matrix
    return attrs.evolve(matrix, two_mode=True)


def check_not_matrix(cells: Cells) -> None:
    """Refuse a table of numbers that might be a matrix, and would be strange as an edge list."""
    width = len(cells.columns)
    if width < 3 or (cells.header and not cells.ends_first) or end_columns(cells.names):
        return
    otherwise = f"or {flag('--layout', 'edges')} if each row is an edge"
    if (values := values_of(cells, 0, _ROWS_CHECKED)) is None:
        values = values_of(cells, 1, _ROWS_CHECKED)
        doubtful = values is not None and width > 3 and cannot_be_edges(values)
    else:
        wide = width >= max(len(cells), 6)
        doubtful = wide or is_hollow(values) or cannot_be_edges(values) or _has_numbered_rows(cells)
        if are_default_names(cells.row(0)):  # The first row may be a header of numbers.
            doubtful = doubtful or is_hollow(values[1:]) or cannot_be_edges(values[1:])
    if doubtful:
        raise InputError(
            f"{cells.origin}: {len(cells):,} rows of {width:,} cells look like a matrix; "
            f"give {flag('--layout', 'matrix')} if they are one, {otherwise}"
        )
