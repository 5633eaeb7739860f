"""How a table holds a graph. The layout is decided here, from evidence, for every kind of table.

A table is an edge list unless something speaks against that. Clear evidence for another layout is followed, with a
note; doubtful evidence stops the reading, with the flag that settles it.
"""

from graphforge.errors import InputError
from graphforge.files.cells import Cells
from graphforge.files.layouts.adjacency import adjacency_edges, check_not_adjacency, is_ragged_adjacency
from graphforge.files.layouts.counts import without_counts
from graphforge.files.layouts.edge_list import listed_edges
from graphforge.files.layouts.found import Found
from graphforge.files.layouts.matrix import matrix_edges
from graphforge.files.layouts.matrix_finding import check_not_matrix, find_matrix
from graphforge.files.layouts.transposed import check_not_transposed
from graphforge.files.options import ReadOptions
from graphforge.runtime.flags import flag
from graphforge.runtime.notes import note


def find_edges(cells: Cells, options: ReadOptions) -> Found:
    """Return the edges that a table holds."""
    ends_given = bool(options.source or options.target)
    guessing = options.layout is None and not ends_given
    if options.layout == "adjacency":
        return adjacency_edges(cells, options)
    if cells.ragged is not None:
        if guessing and is_ragged_adjacency(cells):
            note(f"{cells.origin}: read as an adjacency list: each row is a vertex, and then its neighbours")
            return adjacency_edges(cells, options)
        raise InputError(
            f"{cells.fault} (for rows of a vertex and its neighbours, give {flag('--layout', 'adjacency')})"
        )
    cells, listed = without_counts(cells, options)
    if guessing:
        check_not_transposed(cells)
    if not ends_given and options.layout != "edges" and (matrix := find_matrix(cells, options)):
        return matrix_edges(matrix, options)
    if guessing:
        check_not_matrix(cells)
        check_not_adjacency(cells)
    return listed_edges(cells, listed, options)
