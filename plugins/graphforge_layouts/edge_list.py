"""Edge lists: a row for each edge."""

from typing import Any

import attrs
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphforge import ReadOptions, Records
from graphforge.toolkit import (
    Cells,
    Glimpse,
    as_text,
    counted,
    flag,
    id_column,
    id_text,
    name_means,
    names_a_weight,
    note,
    warn,
)
from graphforge_layouts.all_pairs import without_absent_pairs
from graphforge_layouts.ends import find_ends
from graphforge_layouts.english import (
    are_default_names,
    id_spaces,
    name_different_things,
    names_a_numbering,
    paired_columns,
)
from graphforge_layouts.margins import without_margins

_DIRECTIONS = {"directed", "undirected", "mutual"}
# A column after the ends that counts this many rows is their numbers, and not weights that happen to be 1, 2, 3.
_MANY_ROWS = 20


def listed_edges(cells: Cells, ids: Any, options: ReadOptions) -> Records:
    """Return each row's edge. `ids` are the vertices, if the table has said what they are."""
    cells.by_name()
    if cells.header and _only_counts_columns(cells.header):
        cells = attrs.evolve(cells, ends_first=True)
    ends = find_ends(cells, options)
    cells = without_margins(cells, ends)
    names = _column_names(cells, ends, options)
    source, target = (id_text(cells.columns[end], cells.origin) for end in ends)
    columns = {name: column for i, (name, column) in enumerate(zip(names, cells.columns, strict=True)) if i not in ends}
    kinds = (names[ends[0]], names[ends[1]])
    found = Records(
        cells.origin,
        source,
        target,
        columns,
        ids,
        directed=cells.directed,
        place=cells.place,
        sides=id_spaces(*kinds) or (kinds if options.bipartite else None),
        not_weights=[name for i, name in enumerate(names) if i not in ends and _is_no_weight(cells, i, ends)],
        end_columns={} if cells.ours else paired_columns(list(columns), *kinds),
        table=cells,
        ends=ends,
    )
    if not found.sides and name_different_things(*kinds):
        _warn_of_shared_ids(found, kinds)
    if cells.doubt:
        warn(cells.doubt)
    found = _with_directions(_with_vertex_rows(found))
    return without_absent_pairs(cells, found, options)


def _only_counts_columns(header: list[str]) -> bool:
    """Say whether a library made up the names, after any column of row numbers."""
    return are_default_names(header[1:] if name_means(header[0], "row number") else header)


def _column_names(cells: Cells, ends: list[int], options: ReadOptions) -> list[str]:
    """With no header, the column after the ends is the weight. Chosen by number, columns keep their numbers."""
    names = cells.names
    if cells.header is None and not options.source:
        after = ends[1] + 1
        names[ends[0]], names[ends[1]] = "source", "target"
        if after < len(names) and names[after] not in (options.time, *(options.edge_labels or ())):
            names[after] = "weight"
    return names


def _is_no_weight(cells: Cells, index: int, ends: list[int]) -> bool:
    """Say whether a column is the rows' numbers, or an unnamed one that stands where no weight does."""
    name, leading = cells.header[index] if cells.header else "", index < max(ends)
    if not name:
        return leading
    numbering = names_a_numbering(name)
    if cells.ours or names_a_weight(name) or not (leading or numbering or len(cells) >= _MANY_ROWS):
        return False
    glimpse = Glimpse.of(cells.columns[index])
    return len(cells) > 1 and (glimpse.counts_rows or (index == 0 and len(cells) > 3 and glimpse.is_rising))


def _warn_of_shared_ids(found: Records, kinds: tuple[str, str]) -> None:
    sources = pc.unique(found.source)
    if len(shared := sources.filter(pc.is_in(sources, found.target))):
        warn(
            f"{found.origin}: {kinds[0]} and {kinds[1]} share {counted(len(shared), 'id')}, such as {shared[0]}, "
            f"each read as one vertex; if they are different things, give {flag('--bipartite')}"
        )


def _with_vertex_rows(found: Records) -> Records:
    """Neo4j exports vertices and edges in one table, in which a vertex's row has an id and no ends."""
    key = id_column(list(found.edge_columns))
    if not key or pc.index(found.source, "").as_py() < 0:
        return found
    is_vertex = pc.and_(pc.equal(found.source, ""), pc.equal(found.target, ""))
    ids = id_text(found.edge_columns[key].filter(is_vertex), found.origin)
    edges = found.take(np.flatnonzero(pc.invert(is_vertex)))
    if not pc.any(pc.is_in(edges.source, ids)).as_py():
        return found
    note(f"{found.origin}: holds both vertices and edges; the {len(ids):,} rows with no ends are vertices")

    def filled(columns: dict[str, Any]) -> dict[str, Any]:
        return {name: c for name, c in columns.items() if name != key and pc.any(pc.not_equal(as_text(c), "")).as_py()}

    on_nodes = filled({name: column.filter(is_vertex) for name, column in found.edge_columns.items()})
    return attrs.evolve(edges, edge_columns=filled(edges.edge_columns), ids=ids, node_columns=on_nodes)


def _with_directions(found: Records) -> Records:
    """Follow Gephi's Type column. Among directed edges, an undirected one goes both ways."""
    for name, column in found.edge_columns.items():
        if name.lower() != "type" or not pa.types.is_string(column.type):
            continue
        kinds = {str(kind).lower() for kind in pc.unique(column).to_pylist()}
        if not kinds or not kinds <= _DIRECTIONS:
            continue
        others = {key: other for key, other in found.edge_columns.items() if key != name}
        found = attrs.evolve(found, edge_columns=others, directed="directed" in kinds)
        if found.directed and len(kinds) > 1:
            note(f"{found.origin}: its undirected edges are read as a directed edge each way")
            return found.with_reversed(np.flatnonzero(pc.not_equal(pc.utf8_lower(column), "directed")))
    return found
