"""From `Records` to a `Graph`: the one place that numbers ids, drops loops and merges repeats."""

import attrs
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphforge.errors import InputError
from graphforge.files.ids import MISSING
from graphforge.files.labels import choose_labels
from graphforge.files.numbering import number_ids
from graphforge.files.options import ReadOptions
from graphforge.files.records import Records
from graphforge.files.vertices import SIDE, Vertices
from graphforge.files.weights import choose_weights
from graphforge.graph import Graph
from graphforge.graph.edges import edge_keys
from graphforge.runtime.flags import flag
from graphforge.runtime.notes import note
from graphforge.runtime.tabulating import counted

Weights = dict[str, np.ndarray]


def assemble(records: Records, options: ReadOptions) -> Graph:
    """Make the simple graph of `records`, with a note on everything assumed, merged or dropped."""
    origin = records.origin
    pa.default_memory_pool().release_unused()  # Arrow keeps what parsing has freed, and numpy cannot use that.
    vertices, edges = _vertices_and_edges(records, options)
    pa.default_memory_pool().release_unused()
    records = attrs.evolve(records, node_columns=vertices.columns)
    labels = choose_labels(records, options.labels, options.bins or (), len(vertices.ids))
    if options.bipartite:
        labels |= choose_labels(records, [SIDE], (), len(vertices.ids))
    weights = choose_weights(records, options.weights)
    if (loops := edges[:, 0] == edges[:, 1]).any():
        note(f"{origin}: dropped {counted(loops.sum(), 'loop')}")
        edges, weights = _kept(~loops, edges, weights)
    directed = records.directed if options.directed is None else options.directed
    if records.directed not in (None, directed):
        said, read = ("undirected", "directed") if directed else ("directed", "undirected")
        note(f"{origin}: says that it is {said}, but is read as {read}")
    if not directed and _mirrored(edges, weights):
        note(f"{origin}: every edge is listed both ways; read once, as undirected (else give {flag('--directed')})")
        (edges, weights), directed = _kept(edges[:, 0] < edges[:, 1], edges, weights), False
    if directed is None:
        directed = _distinct(edges, True) > _distinct(edges, False)
        if directed:
            note(f"{origin}: assumed directed, as some pairs are listed both ways (else give {flag('--undirected')})")
        else:
            note(f"{origin}: assumed undirected (else give {flag('--directed')})")
    if _distinct(edges, directed) < len(edges) or options.merge == "count":
        merge = options.merge or ("sum" if weights or options.weights is not None else "count")
        edges, weights = _merged(origin, edges, weights, directed, merge)
    if (options.labels is None and records.node_columns) or (options.weights is None and records.edge_columns):
        unused = [name for name in (*records.node_columns, *records.edge_columns) if name not in (*labels, *weights)]
        rest = f"; not used: {', '.join(unused)} (choose with {flag('--label')} and {flag('--weight')})"
        chosen = f"labels: {', '.join(labels) or 'none'}; weights: {', '.join(weights) or 'none'}"
        note(f"{origin}: {chosen}{rest if unused else ''}")
    return Graph(len(vertices.ids), edges, directed, names=vertices.names()).with_labels(labels).with_weights(weights)


def _vertices_and_edges(records: Records, options: ReadOptions) -> tuple[Vertices, np.ndarray]:
    if records.numbered:
        ids, edges = records.ids, np.empty((len(records.source), 2), np.int32)
        edges[:, 0], edges[:, 1] = records.source.to_numpy(), records.target.to_numpy()
    else:
        ids, edges = _numbered(records)
        _note_missing_ends(records, ids, edges)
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
        raise InputError(
            f"{records.origin}, {records.place(int((edges == blank).any(axis=1).argmax()))}: an id is empty"
        )
    if records.ids is not None and len(ids) > known:
        if known and edges.min() >= known:
            raise InputError(f"{records.origin}: no edge names a listed vertex; one has {ids[known]}")
        note(f"{records.origin}: {len(ids) - known:,} vertices appear only in edges, and have no labels")
    return ids, edges


def _note_missing_ends(records: Records, ids: pa.Array, edges: np.ndarray) -> None:
    """NA may be Namibia, so it is a vertex. But R writes it for a missing end, which would make a false hub."""
    if not pa.types.is_string(ids.type):
        return
    for vertex in np.flatnonzero(pc.is_in(ids, pa.array(MISSING))):
        if (count := np.count_nonzero(edges == vertex)) > 1:
            note(
                f"{records.origin}: {ids[int(vertex)]} is an end of {count:,} edges, and is read as one vertex; "
                "if it marks a missing value, remove those rows"
            )


def _kept(rows: np.ndarray, edges: np.ndarray, weights: Weights) -> tuple[np.ndarray, Weights]:
    return np.compress(rows, edges, axis=0), {name: column[rows] for name, column in weights.items()}


def _distinct(edges: np.ndarray, directed: bool) -> int:
    keys = edge_keys(edges, directed)
    keys.sort()
    return len(keys) - int(np.count_nonzero(keys[1:] == keys[:-1]))


def _mirrored(edges: np.ndarray, weights: Weights) -> bool:
    upward = edges[:, 0] < edges[:, 1]
    if not len(edges) or 2 * np.count_nonzero(upward) != len(edges):
        return False

    def in_order(rows: np.ndarray) -> list[np.ndarray]:
        columns = [*(column[rows] for column in weights.values()), edge_keys(edges[rows], False)]
        order = np.lexsort(columns)
        return [column[order] for column in columns]

    return all(map(np.array_equal, in_order(upward), in_order(~upward)))


def _merged(origin: str, edges: np.ndarray, weights: Weights, directed: bool, merge: str) -> tuple[np.ndarray, Weights]:
    keys = edge_keys(edges, directed)
    order = np.argsort(keys, kind="stable")
    keys.sort()
    is_first = np.ones(len(keys), bool)
    is_first[1:] = keys[1:] != keys[:-1]
    del keys
    starts = np.flatnonzero(is_first)
    counts, reduce = np.diff(starts, append=len(edges)), np.maximum if merge == "max" else np.add
    weights = {name: reduce.reduceat(column[order], starts) for name, column in weights.items()}
    if merge == "mean":
        weights = {name: column / counts for name, column in weights.items()}
    how = f", taking the {merge} of their weights" if weights else ""
    if merge == "count":
        name = "count" if "count" not in weights else "rows"
        how = f", counted in the weight {name!r}" + (", with other weights summed" if weights else "")
        weights[name] = counts
    note(f"{origin}: merged {counted(len(edges) - len(starts), 'repeated row')}{how} (see {flag('--merge')})")
    return edges[order[starts]], weights
