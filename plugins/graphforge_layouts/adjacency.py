"""Adjacency lists: each row is a vertex, and then its neighbours."""

from typing import Any

import attrs
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphforge import InputError, ReadOptions, Records
from graphforge.toolkit import Cells, all_match, end_columns, flag, id_text, is_number, name_means, texts

_MOST_ROWS_CHECKED = 200_000
_ID = r"[^{}\[\]<>=;]{0,100}"


def adjacency_edges(cells: Cells, options: ReadOptions) -> Records:
    """Return an edge from each row's first cell to each of its other cells that is filled."""
    owners, neighbours, rows = _lists(cells)
    if (blank := pc.index(owners, "").as_py()) >= 0:
        raise InputError(f"{cells.origin}, {cells.place(blank)}: an id is empty")
    # R pads short rows with NA, which is a neighbour only if it has a row of its own.
    padding = [cell for cell in ("", "NA", "NaN", "nan") if pc.index(owners, cell).as_py() < 0]
    filled = pc.invert(pc.is_in(neighbours, pa.array(padding)))
    if not pc.all(filled).as_py():
        neighbours, rows = neighbours.filter(filled), rows.filter(filled)
    neighbours = id_text(neighbours, cells.origin)
    ids = pc.unique(pa.chunked_array([owners, neighbours]))
    return Records(
        cells.origin,
        owners.take(rows),
        neighbours,
        ids=ids,
        place=lambda edge: cells.place(rows[edge].as_py()),
        sides=("1", "2") if options.bipartite else None,
    )


def _lists(cells: Cells) -> tuple[Any, Any, Any]:
    """Return the first cell of each row, all the other cells, and the row of each of those."""
    if cells.ragged is not None:
        starts, values = cells.ragged.offsets.to_numpy(), cells.ragged.flatten()
        is_first = np.zeros(len(values), bool)
        is_first[starts[:-1] - starts[0]] = True
        rows = pa.array(np.repeat(np.arange(len(cells.ragged), dtype=np.int32), np.diff(starts) - 1))
        owners, neighbours = (
            pc.utf8_rtrim(values.take(starts[:-1] - starts[0]), ":"),
            values.filter(pa.array(~is_first)),
        )
        return id_text(owners, cells.origin), neighbours, rows
    columns = [id_text(column, cells.origin) for column in cells.columns]
    if not columns:
        raise InputError(f"{cells.origin} has no columns")
    if cells.header and len(columns) > 2 and name_means(cells.header[0], "row number") and _is_id(cells.header[1]):
        columns = columns[1:]
    rows = pa.array(np.tile(np.arange(len(cells), dtype=np.int32), len(columns) - 1))
    return pc.utf8_rtrim(columns[0], ":"), pa.concat_arrays([columns[0][:0], *columns[1:]]), rows


def _is_id(name: str) -> bool:
    return name.lower() in ("id", "node", "name", "ego", "vertex", "source")


def _is_closed(rows: list[list[str]]) -> bool:
    """Say whether each vertex has one row, in which no neighbour is repeated, and every neighbour has a row."""
    owners = {row[0] for row in rows}
    return len(owners) == len(rows) and all(len(set(row)) == len(row) and owners.issuperset(row) for row in rows)


def is_ragged_adjacency(cells: Cells) -> bool:
    """Say whether rows of different lengths are surely an adjacency list, and not an edge list with cells missing."""
    if cells.header is not None or len(cells.ragged) > _MOST_ROWS_CHECKED:
        return False
    lengths = pc.unique(pc.list_value_length(cells.ragged))
    if len(lengths) < 3:
        return False
    owners, neighbours, rows = _lists(cells)
    is_closed = len(pc.unique(owners)) == len(owners) and pc.all(pc.is_in(neighbours, owners)).as_py()
    return is_closed and not pc.any(pc.equal(owners.take(rows), neighbours)).as_py()


def could_be_adjacency(cells: Cells) -> bool:
    """Say whether rows of different lengths might be an adjacency list, as prose, code and faulty tables are not."""
    if end_columns(cells.names) or not len(cells.ragged):
        return False
    owners, neighbours, _ = _lists(attrs.evolve(cells, ragged=cells.ragged[:_MOST_ROWS_CHECKED]))
    neighbours = neighbours.filter(pc.not_equal(neighbours, ""))
    if 10 * len(pc.unique(owners)) < 9 * len(owners) or not all(all_match(ids, _ID) for ids in (owners, neighbours)):
        return False
    with_a_row = int(np.count_nonzero(pc.is_in(neighbours, owners)))
    return 4 * with_a_row >= len(neighbours) or all_match(neighbours, r"\S*\d\S*")


def adjacency_hint() -> str:
    """Return what to add to an error about a table that may be an adjacency list."""
    return f" (for rows of a vertex and its neighbours, give {flag('--layout', 'adjacency')})"


def check_not_adjacency(cells: Cells) -> None:
    """Refuse a table with no header in which the further columns hold vertices, as the first two do."""
    width = len(cells.columns)
    if width < 3 or not 3 <= len(cells) <= _MOST_ROWS_CHECKED or (cells.header and not cells.ends_first):
        return
    if end_columns(cells.names) or len(pc.unique(cells.columns[0])) < len(cells):
        return
    full = zip(*map(texts, cells.columns), strict=True)
    rows = [[row[0].rstrip(":"), *filter(None, row[1:])] for row in full]
    if all(len(set(row)) == len(row) for row in rows) and _thirds_are_vertices(rows, width):
        raise InputError(
            f"{cells.origin}: every column seems to hold vertices; give {flag('--layout', 'adjacency')} if each row "
            f"is a vertex and its neighbours, or {flag('--layout', 'edges')} if it is one edge"
        )


def _thirds_are_vertices(rows: list[list[str]], width: int) -> bool:
    if not (thirds := {row[2] for row in rows if len(row) > 2}):
        return False
    firsts, seconds = {row[0] for row in rows}, {row[1] for row in rows if len(row) > 1}
    if not any(map(is_number, thirds)) and thirds & (firsts | seconds) and firsts & seconds:
        return True
    # Small whole weights are vertices' numbers too, but they are few.
    varied = len(thirds) > max(5, len(rows) / 3) or (width > 3 and len(thirds) > len(rows) / 2)
    padded = min(map(len, rows)) == 1
    return _is_closed(rows) and (varied or padded or _is_mutual(rows))


def _is_mutual(rows: list[list[str]]) -> bool:
    pairs = {(row[0], cell) for row in rows for cell in row[1:]}
    return len(rows) > 3 and all((b, a) in pairs for a, b in pairs)
