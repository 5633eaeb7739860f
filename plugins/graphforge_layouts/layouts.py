"""The layouts that a user can name, and the one that chooses among them."""

import attrs

from graphforge import InputError, ReadOptions, Records
from graphforge.toolkit import Cells, end_flags, flag, note
from graphforge_layouts.adjacency import (
    adjacency_edges,
    adjacency_hint,
    check_not_adjacency,
    could_be_adjacency,
    is_ragged_adjacency,
)
from graphforge_layouts.counts import without_counts
from graphforge_layouts.edge_list import listed_edges
from graphforge_layouts.margins import without_vertex_totals
from graphforge_layouts.matrix import matrix_edges
from graphforge_layouts.matrix_finding import check_not_matrix, find_matrix
from graphforge_layouts.transposed import check_not_transposed


class EdgeList:
    """A row for each edge: its two ends, and any other columns."""

    def edges(self, cells: Cells, options: ReadOptions) -> Records:
        return listed_edges(*without_counts(_even(cells), options), options)


class AdjacencyMatrix:
    """A row and a column for each vertex, or a row for every pair. 0 or a blank is no edge."""

    def edges(self, cells: Cells, options: ReadOptions) -> Records:
        cells, listed = without_counts(_even(cells), options)
        if not (options.source or options.target) and (matrix := find_matrix(cells, options)):
            return matrix_edges(matrix, options)
        return listed_edges(cells, listed, options)


class AdjacencyList:
    """A row for each vertex: its id, and then those of its neighbours."""

    def edges(self, cells: Cells, options: ReadOptions) -> Records:
        if options.source or options.target:
            raise InputError(
                f"an adjacency list has no columns of ends; give {flag('--layout', 'adjacency')} or {end_flags()}"
            )
        return adjacency_edges(cells, options)


class Guess:
    """Take a table for an edge list, unless something speaks against that.

    Clear evidence for a matrix or an adjacency list is followed, with a note. Doubtful evidence stops the reading, with
    the flag that settles it.
    """

    def edges(self, cells: Cells, options: ReadOptions) -> Records:
        options = attrs.evolve(options, layout=None)
        if options.source or options.target:
            return EdgeList().edges(cells, options)
        if cells.ragged is not None and is_ragged_adjacency(cells):
            note(f"{cells.origin}: read as an adjacency list: each row is a vertex, and then its neighbours")
            return adjacency_edges(cells, options)
        cells, listed = without_counts(_even(cells), options)
        check_not_transposed(cells)
        if matrix := find_matrix(cells, options):
            return matrix_edges(matrix, options)
        check_not_matrix(cells)
        check_not_adjacency(cells)
        return listed_edges(cells, listed, options)

    def vertices(self, cells: Cells) -> Cells:
        return without_vertex_totals(cells)


def _even(cells: Cells) -> Cells:
    if cells.ragged is not None:
        raise InputError(cells.fault + (adjacency_hint() if could_be_adjacency(cells) else ""))
    return cells
