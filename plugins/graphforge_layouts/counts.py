"""A first line that counts a table's vertices and edges."""

import re
from typing import Any

import attrs
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphforge import InputError, ReadOptions
from graphforge.toolkit import Cells, all_match, as_text, flag, is_number, note, require_memory, warn
from graphforge_layouts.adjacency import adjacency_hint

_WHOLE = r"0|[1-9]\d{0,17}"
# Up to this many edges, a first edge often passes for counts by chance.
_FEW = 3


def without_counts(cells: Cells, options: ReadOptions) -> tuple[Cells, Any]:
    """Drop a first line of counts. Return the table, and the vertices' ids if the counts tell them."""
    counts = cells.counts
    if counts:
        if not _are_counts(counts, cells):
            raise InputError(cells.fault + adjacency_hint())
    elif options.layout is None and (counts := _counts_in_first_row(cells)):
        cells = attrs.evolve(cells.rows(1), doubt="")
    else:
        return cells, None
    note(f"{cells.origin}: took the first line ({' '.join(map(str, counts))}) as counts, and not as an edge")
    ends, n_nodes = _whole_ends(cells), counts[0]
    names_vertices = len(counts) > 1 or n_nodes != len(cells)
    if ends is None or not names_vertices or counts[-1] not in (len(cells), n_nodes) or options.bipartite:
        return attrs.evolve(cells, counts=(), fault=""), None
    first = 1 if ends.min() > 0 else 0
    require_memory(100 * n_nodes, f"{cells.origin}, which claims {n_nodes:,} vertices,")
    ids = as_text(pa.array(np.arange(first, first + n_nodes))) if ends.max() < first + n_nodes else None
    return attrs.evolve(cells, counts=(), fault=""), ids


def _whole_ends(cells: Cells) -> np.ndarray | None:
    if not len(cells) or len(cells.columns) < 2 or not all(all_match(c, _WHOLE) for c in cells.columns[:2]):
        return None
    return np.column_stack([as_text(column).cast(pa.int64()).to_numpy() for column in cells.columns[:2]])


def _are_counts(counts: tuple[int, ...], cells: Cells) -> bool:
    """Check a line of another width against the table: n; m; n and m; or rows, columns and m."""
    if len(counts) == 1 and counts[0] == len(cells):
        return True
    if len(counts) == 3 and counts[0] != counts[1]:
        return False
    seen = len(pc.unique(pa.concat_arrays([as_text(column) for column in cells.columns[:2]])))
    return counts[0] >= seen and (len(counts) == 1 or counts[-1] == len(cells))


def _counts_in_first_row(cells: Cells) -> tuple[int, ...]:
    """Return the first row if it is the counts of vertices and edges, though it has the shape of an edge."""
    if cells.header is not None or len(cells) < 2 or len(cells.columns) not in (2, 3):
        return ()
    first, n_edges = cells.row(0), len(cells) - 1
    if not all(re.fullmatch(_WHOLE, cell) for cell in first):
        return ()
    counts = tuple(map(int, first))
    n_nodes = counts[0]
    if counts[-1] != n_edges or (len(counts) == 3 and counts[1] != n_nodes):
        return ()
    if (ends := _whole_ends(cells.rows(1))) is None:
        named = not any(map(is_number, cells.row(1)[:2]))
        return counts if named and _are_counts(counts, cells.rows(1)) else ()
    ids = np.unique(ends)
    fewest_nodes = ids[-1] + 1 if ids[0] == 0 else ids[-1]
    if n_nodes != len(ids) and n_nodes < fewest_nodes:
        return ()
    has_room_to_spare = n_nodes > max(len(ids), ids[-1] + 1) and n_edges < 10
    doubt = f"{cells.origin}: the first line ({' '.join(first)}) could be an edge, or the counts of vertices and edges"
    unsure = has_room_to_spare or (len(counts) == 2 and np.isin(counts, ids).all())
    runs_like_the_rest = n_nodes > counts[1] and (ends[:, 0] > ends[:, 1]).all()
    if n_edges < _FEW or runs_like_the_rest or (unsure and n_edges == _FEW):
        warn(f"{doubt}; it is read as an edge, so delete it if it is not one")
        return ()
    if unsure:
        raise InputError(f"{doubt}; give {flag('--layout', 'edges')} if it is an edge, and else delete it")
    return counts
