"""Matrices: square ones, whose rows and columns are the same vertices, and two-mode ones. 0 is no edge."""

import re
from typing import Any

import attrs
import numpy as np
import pyarrow as pa

from graphforge.errors import InputError
from graphforge.files.cells import Cells, as_text, is_number, texts
from graphforge.files.headers import are_default_names, end_columns, names_row_numbers
from graphforge.files.ids import MISSING, id_text
from graphforge.files.layouts.evidence import Glimpse
from graphforge.files.layouts.found import Found
from graphforge.files.layouts.margins import TOTALS
from graphforge.files.options import ReadOptions
from graphforge.files.vertices import SIDE
from graphforge.runtime.flags import flag
from graphforge.runtime.limits import require_memory
from graphforge.runtime.notes import note, warn

_BLANKS = ("", "-", ".", *MISSING)
_WORDS = {"true": "1", "yes": "1", "x": "1", "false": "0", "no": "0"} | {word.lower(): "nan" for word in _BLANKS}
_ROWS_CHECKED = 500


@attrs.frozen(eq=False)
class Matrix:
    """Numbers, with NaN for a blank, and the names of the rows and columns. `two_mode` says that these differ."""

    origin: str
    values: np.ndarray
    rows: list[str]
    columns: list[str]
    two_mode: bool = False


def _numbers(column: Any) -> np.ndarray | None:
    try:
        return column.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        coded = as_text(column).dictionary_encode()
        cells = [_WORDS.get(cell.lower(), cell) for cell in coded.dictionary.to_pylist()]
        if not all(cell == "nan" or is_number(cell) for cell in cells):
            return None
        return np.array(list(map(float, cells)))[coded.indices.to_numpy()]


def _values(cells: Cells, first_column: int = 0, n_rows: int | None = None) -> np.ndarray | None:
    """Return the cells as numbers, or None if some are text."""
    columns = [column[:n_rows] for column in cells.columns[first_column:]]
    if not columns or not len(cells) or any(_numbers(column[:20]) is None for column in columns[:20]):
        return None
    require_memory(16 * len(columns) * len(columns[0]), f"the matrix in {cells.origin}")
    values = np.empty((len(columns[0]), len(columns)), order="F")
    for index, column in enumerate(columns):
        if (numbers := _numbers(column)) is None:
            return None
        values[:, index] = numbers
    return values


def _is_binary(values: np.ndarray) -> bool:
    return bool(((values == 0) | (values == 1) | np.isnan(values)).all())


def _is_hollow(values: np.ndarray) -> bool:
    """Say whether a matrix is square, with nothing on its diagonal."""
    return values.shape[0] == values.shape[1] and not np.nan_to_num(values.diagonal()).any()


def _is_symmetric(values: np.ndarray) -> bool:
    return values.shape[0] == values.shape[1] and np.array_equal(values, values.T, equal_nan=True)


def _cannot_be_edges(values: np.ndarray) -> bool:
    """Say whether the first two columns would make absurd ends: fractions, or next to nothing but 0 and 1."""
    if len(values) < 3 or values.shape[1] < 2:
        return False
    ends = np.nan_to_num(values[:, :2])
    empty_rows = np.count_nonzero(~ends.any(axis=1))
    if values.shape[1] == 2:
        return _is_binary(values) and bool((ends[:, 0] == ends[:, 1]).any())
    fractions = ((ends % 1 != 0) & (np.abs(ends) < 1)).any()
    mostly_empty = empty_rows >= max(len(values) / 5, 1 if values.shape[1] > 4 else 2)
    sparse = len(values) > 3 and values.shape[1] > 3 and (np.mean(np.nan_to_num(values) == 0, axis=0) > 0.2).all()
    return bool(_is_binary(values) or fractions or mostly_empty or sparse)


def _is_surely_square(values: np.ndarray) -> bool:
    """Say whether numbers with no names beside them are an adjacency matrix. Tiny edge lists can come close."""
    size = len(values)
    if size < 3 or size != values.shape[1]:
        return False
    hollow, symmetric, absurd = _is_hollow(values), _is_symmetric(values), _cannot_be_edges(values)
    if size == 3:
        return (hollow and (symmetric or absurd)) or (symmetric and absurd)
    return hollow or (symmetric and (absurd or size > 4))


def _key(name: str) -> str:
    """Undo what R does to a column's name, which it does not do to a row's: 7 becomes X7 or V7, and a b a.b."""
    return re.sub(r"\W", ".", re.sub(r"^[XV](?=[\d.])", "", re.sub(r"^(\d+)\.0$", r"\1", name)))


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
        matrix = _without_header(cells, told, options.bipartite)
    else:
        matrix = _with_row_names(cells, told, options.bipartite) or _with_column_names(cells, told, options.bipartite)
    if matrix is None and told and not end_columns(cells.names):
        for name, column in list(zip(cells.names, cells.columns, strict=True))[1:]:
            for row in range(len(cells) if _numbers(column) is None else 0):
                if _numbers(column[row : row + 1]) is None:
                    where = f"{cells.origin}, {cells.place(row)}"
                    raise InputError(f"{where}: a matrix holds numbers, and {name} is {column[row].as_py()!r}")
    return matrix


def _without_header(cells: Cells, told: bool, bipartite: bool) -> Matrix | None:
    """A first row with numbers in it may still be a header, as vertices are often named by numbers."""
    width, first = len(cells.columns), cells.row(0)
    if not (told or bipartite or abs(len(cells) - width) <= 1 or not is_number(first[0])):
        return None
    below = attrs.evolve(cells.rows(1), header=first)
    has_corner = not is_number(first[0]) and len(cells) > 1 and all(map(is_number, first[1:]))
    if len(cells) == width and (has_corner or width > 4) and _same_names(texts(below.columns[0]), first[1:]):
        # A symmetric matrix's first row is its first column too, but it seldom counts 1, 2, 3 above 0s and 1s.
        body = _values(below, 1)
        counted = are_default_names(first[1:]) and body is not None and (_is_binary(body) or not _is_symmetric(body))
        if has_corner or counted:
            return _with_row_names(below, told, bipartite)
    if has_corner and len(set(first)) == width and (told or Glimpse.of(below.columns[0]).numbers):
        return _with_row_names(below, told, bipartite)
    if len(cells) == width + 1 and len(set(first)) == width:
        values = _values(below)
        counted = are_default_names(first) and (told or width > 3)
        if values is not None and (_is_surely_square(values) or (counted and _is_hollow(values))):
            return Matrix(cells.origin, values, first, first, bipartite)
    if width > 2 and are_default_names(first) and (told or bipartite):
        values = _values(below, 0, _ROWS_CHECKED)
        if values is not None and (_is_binary(values) or (told and width > 3)):
            return _with_column_names(below, True, bipartite)
    glimpse = _values(cells, 0, _ROWS_CHECKED)
    if glimpse is None or (_has_numbered_rows(cells) and (told or width > 4)):
        # The rows may have names, though the columns have none.
        values = _values(cells, 1) if told or len(cells) == width - 1 else None
        if values is None or not (told or _is_surely_square(values)):
            return None
        rows = texts(cells.columns[0])
        square = len(rows) == width - 1 and not bipartite
        return Matrix(cells.origin, values, rows, rows if square else _counting(width - 1), not square)
    two_mode = bipartite and width > 2 and _cannot_be_edges(glimpse)
    if not (told or two_mode or len(cells) == width) or (values := _values(cells)) is None:
        return None
    if not (told or two_mode or _is_surely_square(values)):
        return None
    return Matrix(cells.origin, values, _counting(len(cells)), _counting(width), bipartite or len(cells) != width)


def _has_numbered_rows(cells: Cells) -> bool:
    """Say whether a table is a column of distinct numbers, and then a square with nothing on its diagonal."""
    if len(cells.columns) != len(cells) + 1 or len(cells) < 3 or not Glimpse.of(cells.columns[0]).is_rising:
        return False
    return (values := _values(cells, 1)) is not None and _is_hollow(values)


def _with_column_names(cells: Cells, told: bool, bipartite: bool) -> Matrix | None:
    """A matrix whose rows are not named."""
    names, square = cells.names, len(cells) == len(cells.columns)
    if _names_ends(names) or not (told or square) or (values := _values(cells)) is None:
        return None
    if square and (told or _is_surely_square(values)):
        return Matrix(cells.origin, values, names, names, bipartite)
    return Matrix(cells.origin, values, _counting(len(cells)), names, True) if told else None


def _names_ends(names: list[str]) -> bool:
    """node1 and node2 are an edge's ends, but not if node3 follows."""
    return bool(end_columns(names)) and (len(names) < 3 or len({re.sub(r"\d+$", "", name) for name in names}) > 1)


def _with_row_names(cells: Cells, told: bool, bipartite: bool) -> Matrix | None:
    """A matrix with its rows' names in the first column."""
    corner, *columns = cells.header or []
    if abs(len(cells) - len(columns)) > 1 and (_names_ends(columns) or _names_ends(cells.names)):
        return None
    if not told and (len(columns) < 2 or _values(cells, 1, 20) is None):
        return None
    if not told and len(cells) > 100 * len(columns) and not _cannot_be_edges(_glimpsed(cells)):
        return None
    rows = id_text(cells.columns[0], cells.origin).to_pylist()
    if (values := _values(cells, 1)) is None:
        return None
    matrix, had_totals = _without_totals(Matrix(cells.origin, values, rows, columns, bipartite))
    if same := _same_names(matrix.rows, matrix.columns):
        # pandas numbers the rows and columns of two or three edges just as it does a matrix's.
        tiny = (
            len(rows) < 4 and are_default_names(columns) and not (told or _is_hollow(values) or _is_symmetric(values))
        )
        found = None if tiny and not _cannot_be_edges(values) else attrs.evolve(matrix, columns=same)
    elif _names_ends(columns) or _names_ends(cells.names) or len(set(rows)) < len(rows):
        found = None
    else:
        found = _with_different_names(matrix, corner, Glimpse.of(cells.columns[0][: len(matrix.rows)]), told)
    if found and had_totals:
        note(f"{cells.origin}: skipped the matrix's totals")
    return found


def _glimpsed(cells: Cells) -> np.ndarray:
    values = _values(cells, 1, _ROWS_CHECKED)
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
    indexed, shared = names_row_numbers(corner), set(rows) & set(columns)
    if not indexed and first.numbers and len(rows) == len(columns) + 1 and not first.is_rising:
        return None  # The first column is one of the matrix's own.
    if not first.numbers and _is_binary(values) and len(columns) > 1:
        plausible = True
    elif indexed and not first.numbers:
        plausible = len(columns) > 2 or bool((np.nan_to_num(values) == 0).any())
    else:
        plausible = _cannot_be_edges(values) and (indexed or _is_binary(values))
    if not (told or plausible or (_is_surely_square(values) and len(rows) > 3)):
        return None
    if matrix.two_mode:
        return matrix
    if _is_hollow(values) and (are_default_names(rows) or are_default_names(columns)) and len(rows) > 2:
        names = rows if are_default_names(columns) else columns
        return attrs.evolve(matrix, rows=names, columns=names)
    row_of, column_of = ({name: i for i, name in enumerate(names)} for names in (rows, columns))
    has_loops = any(np.nan_to_num(values[row_of[name], column_of[name]]) for name in shared)
    if shared and not first.numbers:
        return matrix
    if (shared and not has_loops) or (_is_hollow(values) and len(rows) > 2):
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
    if (values := _values(cells, 0, _ROWS_CHECKED)) is None:
        values = _values(cells, 1, _ROWS_CHECKED)
        doubtful = values is not None and width > 3 and _cannot_be_edges(values)
    else:
        if len(cells) == 2 + are_default_names(cells.row(0)) and width > 3 and _could_be_ends(values[-2:]):
            doubt = f"{cells.origin}: its two rows may be the sources and the targets; if so, transpose it"
            if width > 4:
                raise InputError(f"{doubt}, or give {flag('--layout', 'edges')} if each row is an edge")
            warn(doubt)  # Two edges with two small weights each look just the same.
        doubtful = (
            _is_hollow(values) or _has_numbered_rows(cells) or width >= max(len(cells), 6) or _cannot_be_edges(values)
        )
        doubtful = doubtful or (len(cells) > 3 and are_default_names(cells.row(0)) and _cannot_be_edges(values[1:]))
        doubtful = doubtful or (len(cells) == width + 1 and are_default_names(cells.row(0)) and _is_hollow(values[1:]))
    if doubtful:
        raise InputError(
            f"{cells.origin}: {len(cells):,} rows of {width:,} cells look like a matrix; "
            f"give {flag('--layout', 'matrix')} if they are one, {otherwise}"
        )


def _could_be_ends(values: np.ndarray) -> bool:
    ids = np.unique(values)
    return len(ids) > 2 and bool((ids % 1 == 0).all()) and (values.shape[1] > 5 or ids[-1] - ids[0] < len(ids))


def matrix_edges(matrix: Matrix, options: ReadOptions) -> Found:
    """Return an edge for each cell that is neither 0 nor blank."""
    values, rows, columns = matrix.values, matrix.rows, matrix.columns
    for what, names in (("row", rows), ("column", columns)):
        if "" in names or len(set(names)) < len(names):
            fault = "has no name" if "" in names else f"is called {max(names, key=names.count)!r} like another"
            raise InputError(f"{matrix.origin}: a {what} of the matrix {fault}")
    kind = "two-mode matrix" if matrix.two_mode else "matrix"
    note(f"{matrix.origin}: read as a {kind} of {len(rows):,} rows and {len(columns):,} columns; 0 is no edge")
    directed: bool | None = None
    sides = {}
    if matrix.two_mode:
        ids, vertex_of = rows + columns, len(rows) + np.arange(len(columns), dtype=np.int32)
        sides[SIDE] = pa.array(np.repeat([1, 2], [len(rows), len(columns)]))
    else:
        position = {name: index for index, name in enumerate(dict.fromkeys(rows + columns))}
        ids, vertex_of = list(position), np.array([position[name] for name in columns], np.int32)
    present = (values != 0) & ~np.isnan(values)
    if not matrix.two_mode and len(ids) == len(rows) == len(columns):
        if columns != rows:
            order = np.argsort(vertex_of)
            values, present, vertex_of = values[:, order], present[:, order], vertex_of[order]
        if not options.directed and ((values == values.T) | ~(present | present.T)).all():
            present, directed = np.triu(present), False
        elif np.tril(present, -1).any() and np.triu(present, 1).any():
            directed = True
    weights = values[present]
    source = np.repeat(np.arange(len(rows), dtype=np.int32), present.sum(axis=1))
    target = np.broadcast_to(vertex_of, present.shape)[present]
    on_edges = {}
    if (weights != 1).any():
        whole = bool(((weights % 1 == 0) & (np.abs(weights) < 2**53)).all())
        on_edges["weight"] = pa.array(weights.astype(np.int64) if whole else weights)
    return Found(
        pa.array(source),
        pa.array(target),
        on_edges,
        pa.array(ids, pa.string()),
        sides,
        directed,
        lambda edge: f"row {rows[source[edge]]!r}, column {ids[target[edge]]!r}",
        numbered=True,
        sides=("row", "column") if matrix.two_mode else None,
    )
