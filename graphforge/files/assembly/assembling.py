"""From `Records` to a `Graph`: the one place that numbers ids, drops loops and merges repeats."""

import attrs
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphforge.errors import InputError
from graphforge.files.assembly.edge_rows import EdgeRows, count_distinct
from graphforge.files.assembly.end_columns import with_end_columns
from graphforge.files.assembly.incomplete import without_incomplete
from graphforge.files.assembly.numbering import number_ids
from graphforge.files.assembly.places import MOST_ROWS, Places
from graphforge.files.assembly.recipients import warn_of_lists, with_split_targets
from graphforge.files.assembly.spellings import warn_of_spellings, with_one_spelling
from graphforge.files.assembly.vector_order import ordered_vectors, with_listing
from graphforge.files.assembly.vertices import Vertices
from graphforge.files.formats.options import ReadOptions
from graphforge.files.formats.records import Records
from graphforge.files.likeness.finding import form_of
from graphforge.files.roles.choosing import edge_columns, vertex_columns
from graphforge.files.roles.gaps import without_gaps
from graphforge.files.roles.leftovers import note_choice
from graphforge.files.values.ids import MISSING_WORDS
from graphforge.graph import Graph
from graphforge.graph.edges import edge_keys
from graphforge.graph.outward import reserved_names
from graphforge.runtime.flags import flag
from graphforge.runtime.notes import note, warn
from graphforge.runtime.tabulating import counted


def assemble(records: Records, options: ReadOptions) -> Graph:
    """Make the simple graph of `records`, with a note on everything assumed, merged or dropped."""
    origin = records.origin
    options = attrs.evolve(options, **{k: v for k, v in records.defaults.items() if getattr(options, k) is None})
    if options.split:
        records = with_split_targets(records, options.split)
    else:
        warn_of_lists(records)
    if options.skip_incomplete:
        records = without_incomplete(records, options)
    if options.ignore_case:
        records = with_one_spelling(records)
    pa.default_memory_pool().release_unused()  # Arrow keeps what parsing has freed, and numpy cannot use that.
    vertices, ends = _vertices_and_edges(with_listing(records), options)
    pa.default_memory_pool().release_unused()
    vectors, vertices = ordered_vectors(records, vertices)
    records, vertices = with_end_columns(records, vertices, ends, options)
    records = attrs.evolve(records, ids=vertices.ids, node_columns=vertices.columns)
    labels, features, dates = vertex_columns(records, options)
    if clash := vectors.keys() & {*labels, *features}:
        raise InputError(f"{origin}: the column {min(clash)!r} has the name that its vectors take; rename it")
    columns, encodings = edge_columns(records, options)
    rows = EdgeRows(ends, columns, np.arange(len(ends)) if len(ends) <= MOST_ROWS else None)
    del ends, columns
    if (loops := rows.ends[:, 0] == rows.ends[:, 1]).any():
        note(f"{origin}: dropped {counted(loops.sum(), 'loop')}")
        rows = rows.take(~loops)
    n_listed = len(rows)
    rows, directed = _with_direction(rows, records, options)
    mirrored = len(rows) < n_listed
    if not options.time and (count_distinct(rows.keys(directed)) < len(rows) or options.merge == "count"):
        merge = options.merge or ("sum" if rows.columns.weights or options.weights is not None else "count")
        rows = rows.merged(origin, directed, merge)
    weights, gaps = without_gaps(rows.columns.weights)
    rows, encodings = rows.with_weights(weights), attrs.evolve(encodings, dates=dates, gaps=gaps)
    graph = rows.onto(Graph(len(vertices.ids), rows.ends[:0], directed, names=vertices.names(), encodings=encodings))
    graph = graph.with_labels(labels).with_features(features | vectors)
    note_choice(records, options, graph)
    for name, label in (*graph.label_columns.items(), *rows.columns.label_columns.items()):
        warn_of_spellings(origin, f"in {name!r}, the values", pa.array(label.values))
    graph = attrs.evolve(
        graph, form=form_of(records, graph, vertices.side_names(), mirrored), places=_places(records, rows, graph)
    )
    for name in reserved_names(graph):
        warn(
            f"{origin}: written tables call the ends 'source' and 'target' and the vertices 'id', so a sample with "
            f"the column {name!r} cannot be written as one without {flag('--like-input')}; "
            "otherwise rename the column, or leave it out"
        )
    return graph


def _places(records: Records, rows: EdgeRows, graph: Graph) -> Places | None:
    if rows.numbers is None:
        return None
    times, listing, origin, place = rows.columns.times, records.listing, records.origin, records.place
    numbers, ids = rows.numbers if times is None else rows.numbers[np.argsort(times, kind="stable")], records.ids

    def of_vertex(vertex: int) -> str:
        if not (listing and listing.cells) or (row := pc.index(listing.ids, str(ids[vertex])).as_py()) < 0:
            return ""
        return f"{listing.cells.origin}, {listing.cells.place(row)}"

    return Places(graph.edges, lambda row: f"{origin}, {place(int(numbers[row]))}", of_vertex)


def _with_direction(rows: EdgeRows, records: Records, options: ReadOptions) -> tuple[EdgeRows, bool]:
    """Decide whether the edges are directed. If each stands both ways, return only one."""
    origin, directed = records.origin, records.directed if options.directed is None else options.directed
    if records.directed not in (None, directed):
        said, read = ("undirected", "directed") if directed else ("directed", "undirected")
        note(f"{origin}: says that it is {said}, but is read as {read}")
    if not directed and rows.are_mirrored():
        note(f"{origin}: every edge is listed both ways; read once, as undirected (else give {flag('--directed')})")
        return rows.take(rows.ends[:, 0] < rows.ends[:, 1]), False
    if directed is None:
        directed = count_distinct(edge_keys(rows.ends, True)) > count_distinct(edge_keys(rows.ends, False))
        if directed:
            note(f"{origin}: assumed directed, as some pairs are listed both ways (else give {flag('--undirected')})")
        else:
            note(f"{origin}: assumed undirected (else give {flag('--directed')})")
    return rows, directed


def _vertices_and_edges(records: Records, options: ReadOptions) -> tuple[Vertices, np.ndarray]:
    if records.numbered:
        ids, edges = records.ids, np.empty((len(records.source), 2), np.int32)
        edges[:, 0], edges[:, 1] = records.source.to_numpy(), records.target.to_numpy()
    else:
        ids, edges = _numbered(records)
        _warn_of_missing_ends(records, ids, edges)
    for name, column in records.node_columns.items():
        if len(column) > len(ids):
            raise InputError(
                f"{records.origin}: the column {name!r} has {len(column):,} values for {len(ids):,} vertices"
            )
    vertices = Vertices(records.origin, ids, records.node_columns, records.sides or ("1", "2"))
    if not records.numbered and (records.sides or (options.bipartite and records.ids is None)):
        vertices, edges = vertices.split(edges)
    if records.vertices:
        vertices = vertices.joined(records.vertices)
    return vertices.with_sides(edges) if options.bipartite else vertices, edges


def _numbered(records: Records) -> tuple[pa.Array, np.ndarray]:
    """Number the listed vertices first, then the others in order of appearance."""
    listed = pa.array([], records.source.type) if records.ids is None else records.ids
    (ids, codes), known = number_ids([listed, records.source, records.target]), len(listed)
    if (repeated := codes[:known] != np.arange(known)).any():
        raise InputError(f"{records.origin}: the vertex {listed[repeated.argmax()].as_py()!r} is listed twice")
    edges = np.ascontiguousarray(codes[known:].reshape(2, -1).T, np.int32)
    if pa.types.is_string(listed.type) and (blank := pc.index(ids, "").as_py()) >= known:
        rows = np.flatnonzero((edges == blank).any(axis=1))
        others = f" (as in {counted(len(rows) - 1, 'more row')})" if len(rows) > 1 else ""
        raise InputError(
            f"{records.origin}, {records.place(int(rows[0]))}: an id is empty{others}, so the edge has no "
            f"{'source' if edges[rows[0], 0] == blank else 'target'}; fill it in, or give {flag('--skip-incomplete')}"
        )
    warn_of_spellings(records.origin, "the ids", ids)
    if records.ids is not None and len(ids) > known:
        if known and edges.min() >= known:
            raise InputError(f"{records.origin}: no edge names a listed vertex; one has {ids[known]}")
        note(f"{records.origin}: {len(ids) - known:,} vertices appear only in edges, and have no labels")
    return ids, edges


def _warn_of_missing_ends(records: Records, ids: pa.Array, edges: np.ndarray) -> None:
    """NA may be Namibia, so it is a vertex. But R writes it for a missing end, which would make a false hub."""
    if not pa.types.is_string(ids.type):
        return
    for vertex in np.flatnonzero(pc.is_in(ids, pa.array(MISSING_WORDS))):
        if (count := np.count_nonzero(edges == vertex)) > 1:
            warn(
                f"{records.origin}: {ids[int(vertex)]} is an end of {count:,} edges, and is read as one vertex; "
                "if it marks a missing value, remove those rows"
            )
