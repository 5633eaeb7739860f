"""From `Records` to a `Graph`: the one place that numbers ids, drops loops and merges repeats."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphforge.errors import InputError, unknown
from graphforge.files.choosing import choose_labels, choose_weights
from graphforge.files.records import ReadOptions, Records
from graphforge.graph import Graph
from graphforge.graph.edges import edge_keys
from graphforge.runtime.notes import note
from graphforge.runtime.tabulating import counted

MERGES = ("count", "sum", "mean", "max")


def assemble(records: Records, options: ReadOptions) -> Graph:
    """Make the simple graph of `records`, with a note on everything assumed, merged or dropped."""
    if options.merge not in (None, *MERGES):
        raise unknown("way to merge", str(options.merge), MERGES)
    names, edges = _numbered(records)
    labels = choose_labels(records, options.labels, options.bins or (), len(names))
    if options.bipartite and "side" not in labels:
        names, edges, labels = _two_sides(names, edges, labels)
    weights = choose_weights(records, options.weights)
    if (loops := edges[:, 0] == edges[:, 1]).any():
        note(f"{records.origin}: dropped {counted(loops.sum(), 'loop')}")
        edges, weights = edges[~loops], {name: column[~loops] for name, column in weights.items()}
    directed = records.directed if options.directed is None else options.directed
    if records.directed not in (None, directed):
        said, read = ("undirected", "directed") if directed else ("directed", "undirected")
        note(f"{records.origin}: says that it is {said}, but is read as {read}")
    if not directed and _mirrored(edges, weights):
        note(f"{records.origin}: every edge is listed both ways; read once, as undirected (else give --directed)")
        once, directed = edges[:, 0] < edges[:, 1], False
        edges, weights = edges[once], {name: column[once] for name, column in weights.items()}
    if directed is None:
        directed = _distinct(edges, True) > _distinct(edges, False)
        reason = "directed, as some pairs are listed both ways (else give --undirected)"
        note(f"{records.origin}: assumed {reason if directed else 'undirected (else give --directed)'}")
    if _distinct(edges, directed) < len(edges) or options.merge == "count":
        merge = options.merge or ("sum" if weights or options.weights is not None else "count")
        edges, weights = _merged(records.origin, edges, weights, directed, merge)
    if (options.labels is None and records.node_columns) or (options.weights is None and records.edge_columns):
        unused = [name for name in (*records.node_columns, *records.edge_columns) if name not in (*labels, *weights)]
        rest = f"; not used: {', '.join(unused)} (choose with --label and --weight)" if unused else ""
        note(f"{records.origin}: labels: {', '.join(labels) or 'none'}; weights: {', '.join(weights) or 'none'}{rest}")
    return Graph(len(names), edges, directed, names=names).with_labels(labels).with_weights(weights)


def _two_sides(names: np.ndarray, edges: np.ndarray, labels: dict[str, Any]) -> tuple[Any, Any, dict[str, Any]]:
    sources, targets = np.unique(edges[:, 0]), np.unique(edges[:, 1])
    edges = np.column_stack([sources.searchsorted(edges[:, 0]), len(sources) + targets.searchsorted(edges[:, 1])])
    vertices, sides = np.concatenate([sources, targets]), np.repeat([1, 2], [len(sources), len(targets)])
    names = np.array([f"{side}:{name}" for side, name in zip(sides, names[vertices], strict=True)], object)
    kept = {name: label.decode()[vertices] for name, label in labels.items()}
    return names, edges.astype(np.int32), kept | {"side": sides}


def _numbered(records: Records) -> tuple[np.ndarray, np.ndarray]:
    """Number the listed vertices first, then the others in order of appearance."""
    listed = pa.array([], records.source.type) if records.ids is None else records.ids
    ids = [listed, records.source, records.target]
    coded = _encode_numerals(ids) or pa.concat_arrays(ids).dictionary_encode()
    codes, known = coded.indices.to_numpy(), len(listed)
    if (repeated := codes[:known] != np.arange(known)).any():
        raise InputError(f"{records.origin}: the vertex {listed[repeated.argmax()].as_py()!r} is listed twice")
    edges = np.ascontiguousarray(codes[known:].reshape(2, -1).T, np.int32)
    if pa.types.is_string(listed.type) and (blank := pc.index(coded.dictionary, "").as_py()) >= known:
        raise InputError(
            f"{records.origin}, {records.place(int((edges == blank).any(axis=1).argmax()))}: an id is empty"
        )
    if records.ids is not None and len(coded.dictionary) > known:
        if known and edges.min() >= known:
            raise InputError(f"{records.origin}: no edge names a listed vertex; one has {coded.dictionary[known]}")
        note(f"{records.origin}: {len(coded.dictionary) - known:,} vertices appear only in edges, and have no labels")
    return coded.dictionary.to_numpy(zero_copy_only=False), edges


def _encode_numerals(parts: list[Any]) -> Any:
    """Encode ids that are all small plain numerals through a table, far faster than hashing their text; else None."""
    count = sum(map(len, parts))
    if not count or not all(pa.types.is_string(part.type) for part in parts):
        return None
    for part in filter(len, parts):
        padded = pc.and_(pc.starts_with(part, "0"), pc.not_equal(part, "0"))
        if (
            not pc.all(pc.ascii_is_decimal(part)).as_py()
            or pc.max(pc.binary_length(part)).as_py() > 9
            or pc.any(padded).as_py()
        ):
            return None
    numbers = np.concatenate([part.cast(pa.int32()).to_numpy() for part in parts])
    if numbers.max() > count or count >= 2**31:
        return None
    first = np.full(numbers.max() + 1, count, np.int32)
    np.minimum.at(first, numbers, np.arange(count, dtype=np.int32))
    order = np.argsort(first, kind="stable")[: np.count_nonzero(first < count)]
    first[order] = np.arange(len(order))
    return pa.DictionaryArray.from_arrays(first[numbers], pa.array(order).cast(pa.string()))


def _distinct(edges: np.ndarray, directed: bool) -> int:
    return int(np.count_nonzero(np.diff(np.sort(edge_keys(edges, directed)), prepend=-1)))


def _mirrored(edges: np.ndarray, weights: dict[str, np.ndarray]) -> bool:
    if not len(edges) or 2 * np.count_nonzero(edges[:, 0] < edges[:, 1]) != len(edges):
        return False
    forward, backward = ([*weights.values(), edge_keys(ends, True)] for ends in (edges, edges[:, ::-1]))
    there, back = np.lexsort(forward), np.lexsort(backward)
    return all(np.array_equal(a[there], b[back]) for a, b in zip(forward, backward, strict=True))


def _merged(
    origin: str, edges: np.ndarray, weights: dict[str, np.ndarray], directed: bool, merge: str
) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    keys = edge_keys(edges, directed)
    order = np.argsort(keys, kind="stable")
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    counts, reduce = np.diff(starts, append=len(keys)), np.maximum if merge == "max" else np.add
    weights = {name: reduce.reduceat(column[order], starts) for name, column in weights.items()}
    if merge == "mean":
        weights = {name: column / counts for name, column in weights.items()}
    how = f", taking the {merge} of their weights" if weights else ""
    if merge == "count":
        name = "count" if "count" not in weights else "rows"
        how = f", counted in the weight {name!r}" + ", with other weights summed" * bool(weights)
        weights[name] = counts
    note(f"{origin}: merged {counted(len(keys) - len(starts), 'repeated row')}{how} (see --merge)")
    return edges[order[starts]], weights
