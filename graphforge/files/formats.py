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
from graphforge.files.reading_back import note_flags_to_read
from graphforge.files.records import Records
from graphforge.files.sniffing import ending_by_content
from graphforge.files.unpacking import unpacked
from graphforge.files.vectors import warn_of_other_vectors, with_vectors, write_vectors
from graphforge.graph import FURTHER_COLUMNS, Graph
from graphforge.graph.outward import reserved_names
from graphforge.graph.value import first_rows
from graphforge.registry import DISTRIBUTION, registry
from graphforge.runtime.atomic import mark_as_input, staged
from graphforge.runtime.litter import scratch_folder
from graphforge.runtime.notes import holding_warnings, note, warn

EXAMPLES = {"karate": "karate_club_graph", "lesmis": "les_miserables_graph"}
# Plugins were free to claim these before any built-in did, so a plugin that does keeps them.
_YIELDED = (".json", ".sif", ".adjlist", ".dimacs", ".gr", ".col", ".clq", ".npz", ".mat")


class Format(Protocol):
    """The contract of a file format, which a plugin offers through the hook ``graphforge_formats``.

    It needs `read`, `write` or both. Four more members are optional:

    - ``read_table(path)`` returns an Arrow table of vertices, so that the format's files can be given as `nodes`.
    - ``companions(path)`` lists the other files that `write` makes, so that a command can check them early.
    - ``has_sheets`` is true if its `read` follows ``options.sheet``.
    - ``holds`` lists which of ``"features"``, ``"edge_labels"`` and ``"times"`` its `write` takes. graphforge removes
      the others from the graph, with a warning. It writes vectors itself, beside the file, if features are held.
    """

    def read(self, path: Path, options: ReadOptions) -> Records | Graph:
        """Read a file.

        Return `Records`, and graphforge applies `options`: it chooses the columns, drops loops and merges repeats. A
        `Graph` is taken as finished. Raise an `InputError` that names the file and line of any fault.
        """

    def write(self, graph: Graph, path: Path) -> None:
        """Write `path`, and any companion files beside it, in a temporary folder from which they move together."""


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
    if ending not in formats and action == "write" and not path.suffix:
        raise InputError(f"give {path} an ending, such as .csv; for a folder of shards, use fit and sample --shards")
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
    header: bool | None = None,
    sheet: str | None = None,
    ignore_case: bool = False,
    skip_incomplete: bool = False,
    split: str | None = None,
) -> Graph:
    """Read a graph from a file or a table, with a note on standard error for each thing assumed, merged or dropped.

    Parameters
    ----------
    path
        A graph file, which may be compressed; a folder of shards; ``"-"`` for standard input; a built-in example
        (``"karate"``, ``"lesmis"``); or a data frame, or anything else that `as_graph` converts.
    nodes
        The table of vertices, as a file or a data frame; by default ``NAME.nodes.csv``, if it lies beside ``NAME.csv``.
    labels
        The vertex columns to keep as categories; an empty list keeps none. By default, those with few values.
    weights
        The edge columns to keep as numbers; an empty list keeps none. By default, the numeric ones but ids and times.
    directed
        By default, what the file says; if it does not say, directed if some pairs, but not all, stand both ways.
    source, target
        The columns that hold each edge's ends, if they have unusual names. With no header, columns are called
        ``"column1"``, ``"column2"`` and so on.
    merge
        How the rows of a repeated pair combine: ``"count"``, ``"sum"``, ``"mean"`` or ``"max"``. By default weights are
        summed, and rows with no weights are counted.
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
    edge_labels
        The edge columns to keep as categories. A pair then keeps a row for each type that it has, in `Graph.rows`.
    time
        The column with each row's time. Every row is then kept as an event, in `Graph.rows`.
    dates
        ``"day-first"`` or ``"month-first"``, for times such as 01/02/2024 that do not show which they are.
    header
        Whether the first row of a text table or a sheet of edges names its columns. By default its content decides.
    sheet
        The name of a workbook's sheet of edges. By default, the first that has a header of edges.
    ignore_case
        Ids, and the values of text columns, are the same if they differ only in case or spacing.
    skip_incomplete
        Rows that lack an end, a weight or the time are skipped with a warning, and are no error.
    split
        What separates several targets in one cell, such as ``";"``. Each gets a copy of the row.

    Returns
    -------
    Graph
        A simple graph, without the input's loops. The vertices' ids are in `Graph.names`.

    Raises
    ------
    InputError
        If the input is faulty, or could be read in two ways. The message names the place, or the argument to give.

    Examples
    --------
    >>> gf.read("karate")
    Graph(34 vertices, 78 undirected edges, labels=['club'], weights=['weight'])

    >>> import pandas as pd
    >>> log = pd.DataFrame({"payer": ["ann", "bo", "ann"], "payee": ["bo", "cy", "bo"], "day": [1, 2, 4]})
    >>> gf.read(log, source="payer", target="payee", time="day", directed=True)
    Graph(3 vertices, 2 directed edges, labels=[], weights=[], times=['day'])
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
        header,
        sheet,
        ignore_case,
        skip_incomplete,
        split,
    )
    nodes = nodes_file or (None if isinstance(nodes, str) else nodes)
    if not isinstance(path, str | os.PathLike):
        return _completed(records_of(path, options), nodes, options)
    if Path(path).is_file() and _is_plugins(Path(path)):
        return _read_by_plugin(Path(path), nodes, options)
    if nodes_file and nodes_file.resolve() == Path(path).resolve():  # A workbook's own vertices are found anyway.
        nodes, options = None, attrs.evolve(options, nodes=None)
    # Told of any table of vertices, a format does not look for one of its own.
    found, options = _open(path, attrs.evolve(options, nodes=Path("nodes")) if is_table(nodes) else options)
    return _completed(found, nodes, options, Path(path) if Path(path).is_file() else None)


def _completed(found: Records | Graph, nodes: Any, options: ReadOptions, path: Path | None = None) -> Graph:
    """Make the graph of what a reader found, with the user's table of vertices, and the vectors beside `path`."""
    asks_more = options.features or options.edge_labels or options.time or options.ignore_case
    if isinstance(found, Graph) and nodes is None and not asks_more:
        return found
    records = _records_of_graph(found) if isinstance(found, Graph) else found
    records = records if nodes is None else records.with_vertices(_vertex_table(nodes))
    return assemble(*with_vectors(records, options, path))


def _reader(path: Path, options: ReadOptions) -> Any:
    reader = format_for(path, "read")
    if options.sheet and not getattr(reader, "has_sheets", False):
        raise InputError(f"{path} is not a workbook, so it has no sheet {options.sheet!r}")
    return reader


def _read_by_plugin(path: Path, nodes: Any, options: ReadOptions) -> Graph:
    """A plugin gets its files as they are, and may have its own use for a file of vertices."""
    for file in filter(None, (path, options.nodes)):
        mark_as_input(file)
    found = _reader(path, options).read(path, options)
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
            return _reader(file, options).read(file, options), options
    if name in EXAMPLES:
        import networkx as nx

        return records_of(getattr(nx, EXAMPLES[str(name)])(), options, str(name)), options
    from graphforge.files.folders import check_not_begun, read_folder

    if path.is_dir():
        return read_folder(path, options)
    check_not_begun(path)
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
    """Write a graph to a file. A failure leaves existing files untouched.

    If `read` would not guess which columns are labels, features and weights, a note gives the arguments that it needs.

    Parameters
    ----------
    graph
        A `Graph`, or anything that `as_graph` converts.
    path
        Its ending names the format. Tables put the vertices beside it, as in ``NAME.nodes.csv``, and vectors go to
        ``NAME.features.npz`` or ``.npy``. A format that cannot hold a column leaves it out, with a warning.

    Examples
    --------
    >>> gf.write(gf.read("karate"), "club.csv")
    >>> gf.read("club.csv")
    Graph(34 vertices, 78 undirected edges, labels=['club'], weights=['weight'])
    """
    writer = format_for(path, "write")
    holds = getattr(writer, "holds", ())
    graph = _as_held(as_graph(graph), holds, Path(path))
    with staged(path) as file:
        writer.write(_without_vectors(graph), file)
        write_vectors(graph, file)
    warn_of_other_vectors(graph, Path(path))
    if holds and hasattr(writer, "read"):
        note_flags_to_read(graph, Path(path))


def check_writable(graph: Graph, path: Path) -> None:
    """Refuse now a graph whose columns' names would keep a sample of it from being written to `path`.

    Each format reserves its own names, so it is tried on one edge. A `path` with no format's ending is let pass.
    """
    if not reserved_names(graph) or not path.name.lower().endswith(tuple(_by_ending())):
        return
    writer = format_for(path, "write")
    with scratch_folder() as folder, holding_warnings():
        trial = _as_held(first_rows(graph, 1), getattr(writer, "holds", ()), path)
        try:
            writer.write(_without_vectors(trial), folder / path.name)
        except InputError as error:
            raise InputError(f"cannot write {path}: {error}") from None


def _without_vectors(graph: Graph) -> Graph:
    return attrs.evolve(graph, features={name: column for name, column in graph.features.items() if column.ndim == 1})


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
