"""Reading and writing graph files through the format plugins."""

import os
from collections.abc import Sequence
from fnmatch import fnmatch
from pathlib import Path
from typing import Any, Protocol

import attrs

from graphforge.errors import InputError, unknown
from graphforge.files.assembly import assemble
from graphforge.files.frames import is_table, vertex_cells_of
from graphforge.files.interop import as_graph, records_of
from graphforge.files.options import ReadOptions
from graphforge.files.records import Records
from graphforge.files.sniffing import ending_by_content
from graphforge.files.unpacking import unpacked
from graphforge.files.vectors import warn_of_other_vectors, with_vectors, write_vectors
from graphforge.graph import FURTHER_COLUMNS, Graph
from graphforge.registry import DISTRIBUTION, registry
from graphforge.runtime.atomic import mark_as_input, staged
from graphforge.runtime.notes import note, warn

EXAMPLES = {"karate": "karate_club_graph", "lesmis": "les_miserables_graph"}
# Plugins were free to claim these before any built-in did, so a plugin that does keeps them.
_YIELDED = (".json", ".sif", ".adjlist", ".dimacs", ".gr", ".col", ".clq", ".npz", ".mat")


class Format(Protocol):
    """A file format. It may have either method alone.

    Two more are optional. ``read_table(path)`` returns an Arrow table of vertices, so that its files can be given as
    `nodes`. ``companions(path)`` lists the other files that `write` makes, so that a command can check them early.

    ``holds`` lists which of ``"features"``, ``"edge_labels"`` and ``"times"`` its `write` takes. The kernel removes the
    others from the graph, with a warning. Vectors it writes itself, beside the file of a format that holds features.
    """

    def read(self, path: Path, options: ReadOptions) -> Records | Graph:
        """Read a file. Given `Records`, the kernel chooses the columns, drops loops and merges repeats."""

    def write(self, graph: Graph, path: Path) -> None:
        """Write `path`, and any companion files beside it. The kernel moves them into place together."""


def _by_ending() -> dict[str, Any]:
    """Return the registry's entry for each ending. A built-in keeps its endings against any newcomer."""
    formats: dict[str, Any] = {}
    for entry in sorted(registry().of_kind("format"), key=lambda entry: entry.distribution == DISTRIBUTION):
        formats |= {s: entry for s in entry.plugin.suffixes if not (s in _YIELDED and s in formats)}
    return formats


def _ending(path: Path, formats: dict[str, Any]) -> str:
    name = path.name.lower()
    endings = [s for s in formats if name.endswith(s)] or [s for s in formats if "*" in s and fnmatch(name, s)]
    if not endings and name.endswith(".gfm"):
        raise InputError(f"{path}: a .gfm file holds a model, not a graph; fit writes one, and sample draws from it")
    return max(endings, key=len, default="")


def _is_plugins(path: Path) -> bool:
    """Say whether a format that is not built in claims `path`, which is then its own business."""
    formats = _by_ending()
    entry = formats.get(_ending(path, formats))
    return entry is not None and entry.distribution != DISTRIBUTION


def format_for(path: str | os.PathLike[str], action: str) -> Any:
    """Return the format with the method `action` for `path`: by its ending, or for reading by its content too."""
    path, formats = Path(path), _by_ending()
    claimed = ending = _ending(path, formats)
    if action != "write" and not _is_plugins(path):
        ending = ending_by_content(path, claimed)
    if ending not in formats:
        raise InputError(f"{path}: {unknown('file ending', path.suffix, formats)}")
    entry = formats[ending]
    if ending != claimed:
        note(f"{path}: read as {entry.name}, by its content")
    if not hasattr(handler := entry.load()(), action):
        what = "hold a table of vertices" if action == "read_table" else f"{action} files"
        raise InputError(f"{path}: the {entry.name} format cannot {what}")
    return handler


def read(
    path: Any,
    *,
    nodes: Any = None,
    labels: Sequence[str] | None = None,
    weights: Sequence[str] | None = None,
    directed: bool | None = None,
    source: str | None = None,
    target: str | None = None,
    merge: str | None = None,
    bins: Sequence[str] | None = None,
    layout: str | None = None,
    bipartite: bool = False,
    features: Sequence[str] | None = None,
    edge_labels: Sequence[str] | None = None,
    time: str | None = None,
    dates: str | None = None,
) -> Graph:
    """Read a graph file, a folder of shards, or a built-in example (``"karate"``, ``"lesmis"``), or a data frame.

    Anything else that `as_graph` converts can be read too.

    Parameters
    ----------
    nodes
        The table of vertices, as a file or a data frame; by default ``NAME.nodes.csv``, if it lies beside ``NAME.csv``.
    labels, weights
        The columns to keep; an empty list keeps none. By default they are chosen, and the choice is printed.
    directed
        By default, what the file says; if it does not say, the assumption is printed.
    source, target
        The columns that hold each edge's ends, if they have unusual names.
    merge
        How repeated rows combine: ``"count"``, ``"sum"``, ``"mean"`` or ``"max"``.
    bins
        Numeric vertex columns to use as labels in quantile bins, each as ``"age"`` (five bins) or ``"age=8"``.
    layout
        How a table holds the graph: ``"edges"``, ``"matrix"`` or ``"adjacency"``. By default its content decides.
    bipartite
        Sources and targets (or rows and columns) are different things, even where their ids are equal. The label
        ``side`` says which each vertex is.
    features
        Numeric vertex columns, and ``.npz`` or ``.npy`` files with a vector for each vertex; an empty list keeps none.
        By default: the numeric columns that are neither labels nor ids, and a ``NAME.features`` file beside the graph.
    edge_labels, time
        The columns with each row's types, and with its time. A pair then keeps a row for each type or event.
    dates
        ``"day-first"`` or ``"month-first"``, for times such as 01/02/2024 that do not show which they are.
    """
    nodes_file = Path(nodes) if isinstance(nodes, str | os.PathLike) and nodes else None
    options = ReadOptions(
        nodes_file,
        labels,
        weights,
        directed,
        source,
        target,
        merge,
        bins,
        layout,
        bipartite,
        features,
        edge_labels,
        time,
        dates,
    )
    nodes = nodes_file or (None if isinstance(nodes, str) else nodes)
    if not isinstance(path, str | os.PathLike):
        return _completed(records_of(path, options), nodes, options)
    if Path(path).is_file() and _is_plugins(Path(path)):
        return _read_by_plugin(Path(path), nodes, options)
    # Told of any table of vertices, a format does not look for one of its own.
    found, options = _open(path, attrs.evolve(options, nodes=Path("nodes")) if is_table(nodes) else options)
    return _completed(found, nodes, options, Path(path) if Path(path).is_file() else None)


def _completed(found: Records | Graph, nodes: Any, options: ReadOptions, path: Path | None = None) -> Graph:
    """Make the graph of what a reader found, with the user's table of vertices, and the vectors beside `path`."""
    if isinstance(found, Graph) and nodes is None and not (options.features or options.edge_labels or options.time):
        return found
    records = _records_of_graph(found) if isinstance(found, Graph) else found
    records = records if nodes is None else records.with_vertices(_vertex_table(nodes))
    return assemble(*with_vectors(records, options, path))


def _read_by_plugin(path: Path, nodes: Any, options: ReadOptions) -> Graph:
    """A plugin gets its files as they are, and may have its own use for a file of vertices."""
    for file in filter(None, (path, options.nodes)):
        mark_as_input(file)
    found = format_for(path, "read").read(path, options)
    has_labels = found.labels if isinstance(found, Graph) else found.node_columns
    if options.nodes is None:
        return _completed(found, nodes, options, path)
    if not has_labels:
        try:
            return _completed(found, nodes, options)
        except InputError as error:
            note(f"{error}; {options.nodes} is left to the plugin that reads {path}")
    return _completed(found, None, options)


def _open(name: str | os.PathLike[str], options: ReadOptions) -> tuple[Records | Graph, ReadOptions]:
    path = Path(name)
    if name == "-" or path.is_file():
        mark_as_input(path)
        with unpacked(path) as file:
            return format_for(file, "read").read(file, options), options
    if name in EXAMPLES:
        import networkx as nx

        return records_of(getattr(nx, EXAMPLES[str(name)])(), options, str(name)), options
    if path.is_dir():
        from graphforge.files.folders import read_folder

        return read_folder(path, options)
    raise InputError(f"{path}: no such file (the built-in examples are {' and '.join(EXAMPLES)})")


def _vertex_table(nodes: Any) -> Any:
    if not isinstance(nodes, Path):
        return vertex_cells_of(nodes, "the table of vertices")
    if not nodes.is_file():
        raise InputError(f"{nodes}: no such file")
    mark_as_input(nodes)
    with unpacked(nodes) as file:
        return format_for(file, "read_table").read_table(file)


def _records_of_graph(graph: Graph) -> Records:
    edges, nodes = ({name: table[name].combine_chunks() for name in table.column_names} for table in graph.to_arrow())
    return Records(
        "the graph",
        edges.pop("source"),
        edges.pop("target"),
        edges,
        nodes.pop("id"),
        nodes,
        graph.directed,
        vectors={name: (name, column) for name, column in graph.features.items() if column.ndim == 2},
        defaults={"edge_labels": list(graph.edge_labels), "time": next(iter(graph.times), None)},
    )


def write(graph: Any, path: str | os.PathLike[str]) -> None:
    """Write a graph in the format that the ending of `path` names. A failure leaves existing files untouched."""
    writer = format_for(path, "write")
    graph = _as_held(as_graph(graph), getattr(writer, "holds", ()), Path(path))
    with staged(path) as file:
        writer.write(attrs.evolve(graph, features={k: c for k, c in graph.features.items() if c.ndim == 1}), file)
        write_vectors(graph, file)
    warn_of_other_vectors(graph, Path(path))


def _as_held(graph: Graph, holds: Sequence[str], path: Path) -> Graph:
    """Return `graph` without the kinds of column that a format does not hold."""
    lacking = [kind for kind in FURTHER_COLUMNS if kind not in holds and getattr(graph, kind)]
    if not lacking:
        return graph
    lost = [name for kind in lacking for name in getattr(graph, kind)]
    merged = ""
    if "features" in lacking:
        graph = attrs.evolve(graph, features={})
    if {"edge_labels", "times"} & set(lacking):
        lost = list(dict.fromkeys([*lost, *graph.edge_labels, *graph.times]))
        graph, merged = attrs.evolve(graph, rows=None), ", and has one edge for all the rows of a pair"
    warn(f"{path.name} leaves out {', '.join(lost)}{merged}; csv, parquet and graphml keep everything")
    return graph
