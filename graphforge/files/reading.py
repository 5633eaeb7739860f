"""Reading a graph: from a file through the format plugins, from a folder of shards, or from a table."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import attrs

from graphforge.errors import InputError
from graphforge.files.assembly.assembling import assemble
from graphforge.files.assembly.vectors import with_vectors
from graphforge.files.databases.dispatch import is_database, read_database
from graphforge.files.formats.dispatch import opened, read_with
from graphforge.files.formats.options import ReadOptions
from graphforge.files.formats.records import Records
from graphforge.files.formats.sniffing import describes_its_files
from graphforge.files.interop.frames import is_table, vertex_cells_of
from graphforge.files.interop.graphs import records_of
from graphforge.graph import Graph
from graphforge.graph.outward import to_arrow
from graphforge.runtime.atomic import mark_as_input
from graphforge.runtime.notes import naming_originals, note

EXAMPLES = {"karate": "karate_club_graph", "lesmis": "les_miserables_graph"}
# Told of any table of vertices, a format does not look for one of its own.
_SOME_TABLE = Path("nodes")


@naming_originals()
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
    schema: Any = None,
) -> Graph | Any:
    """Read a graph from a file or a table, with a note on standard error for each thing assumed, merged or dropped.

    Parameters
    ----------
    path
        A graph file, which may be compressed; a folder of shards; ``"-"`` for standard input; a built-in example
        (``"karate"``, ``"lesmis"``); or a data frame, or anything else that `as_graph` converts. For
        [several tables](../tables.md): a folder of them, a SQLite file, a dict of frames, or ``HeteroData``.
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
        How a table holds the graph: ``"edges"``, ``"matrix"``, ``"adjacency"`` or a plugin's `Layout`. By default its
        content decides.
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
    schema
        For several tables: a ``schema.json``, or a dict like one, in place of their own keys. They take only `dates`
        and `skip_incomplete` besides.

    Returns
    -------
    Graph
        A simple graph, without the input's loops. The vertices' ids are in `Graph.names`. Several tables give a
        `Database`.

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
        nodes=nodes_file,
        labels=labels,
        weights=weights,
        directed=directed,
        source=source,
        target=target,
        merge=merge,
        bins=bins,
        layout=layout,
        bipartite=bipartite,
        features=features,
        edge_labels=edge_labels,
        time=time,
        dates=dates,
        header=header,
        sheet=sheet,
        ignore_case=ignore_case,
        skip_incomplete=skip_incomplete,
        split=split,
    )
    if is_database(path):
        return read_database(path, schema, options if nodes is None else attrs.evolve(options, nodes=_SOME_TABLE))
    if schema is not None:
        raise InputError("a schema is for several tables: a folder of them, a SQLite file, or a dict of frames")
    nodes = nodes_file or (None if isinstance(nodes, str) else nodes)
    if not isinstance(path, str | os.PathLike):
        return _completed(records_of(path, options), nodes, options)
    if path == "-" or Path(path).is_file():
        return _read_file(Path(path), nodes, options)
    if is_table(nodes):
        options = attrs.evolve(options, nodes=_SOME_TABLE)
    found, options = _example_or_folder(path, options)
    return _completed(found, nodes, options)


def _read_file(path: Path, nodes: Any, options: ReadOptions) -> Graph:
    def read_edges(reader: Any, file: Path) -> Records | Graph:
        if options.sheet and not getattr(reader, "has_sheets", False):
            raise InputError(f"{file} is not a workbook, so it has no sheet {options.sheet!r}")
        return reader.read(file, options)

    for given in filter(None, (path, options.nodes)):
        mark_as_input(given)
    if options.nodes and options.nodes.resolve() == path.resolve():  # A workbook's own vertices are found anyway.
        nodes, options = None, attrs.evolve(options, nodes=None)
    with opened(path) as (file, entry):
        described = entry is not None and describes_its_files(entry)
        if described and is_table(nodes):
            options = attrs.evolve(options, nodes=_SOME_TABLE)
        found = read_with(entry, file, "read", read_edges)
    if described or not isinstance(nodes, Path):
        return _completed(found, nodes, options, path if path.is_file() else None)
    return _with_any_file_of_vertices(found, nodes, options)


def _with_any_file_of_vertices(found: Records | Graph, nodes: Path, options: ReadOptions) -> Graph:
    """A format that says nothing of its files may have a kind of its own for the vertices, and have read it."""
    reason = "the graph came with columns on its vertices"
    if not (found.labels if isinstance(found, Graph) else found.node_columns):
        try:
            return _completed(found, nodes, options)
        except InputError as error:
            reason = str(error)
    note(f"{reason}; {nodes} is left to the plugin that reads the graph")
    return _completed(found, None, options)


def _completed(found: Records | Graph, nodes: Any, options: ReadOptions, path: Path | None = None) -> Graph:
    """Make the graph of what a reader found, with the user's table of vertices, and the vectors beside `path`."""
    asks_more = options.features or options.edge_labels or options.time or options.ignore_case
    if isinstance(found, Graph) and nodes is None and not asks_more:
        return found
    records = _records_of_graph(found) if isinstance(found, Graph) else found
    records = records if nodes is None else records.with_vertices(vertex_cells(nodes))
    return assemble(*with_vectors(records, options, path))


def _example_or_folder(name: str | os.PathLike[str], options: ReadOptions) -> tuple[Records, ReadOptions]:
    path = Path(name)
    if name in EXAMPLES:
        import networkx as nx

        return records_of(getattr(nx, EXAMPLES[str(name)])(), options, str(name)), options
    from graphforge.files.folders import check_not_begun, read_folder

    if path.is_dir():
        return read_folder(path, options)
    check_not_begun(path)
    raise InputError(f"{path}: no such file (the built-in examples are {' and '.join(EXAMPLES)})")


def vertex_cells(nodes: Any) -> Any:
    """Return a table of vertices, from a `Path` or a frame, as `Cells` or an Arrow table."""
    if not isinstance(nodes, Path):
        return vertex_cells_of(nodes, "the table of vertices")
    if not nodes.is_file():
        raise InputError(f"{nodes}: no such file")
    mark_as_input(nodes)
    with opened(nodes) as (file, entry):
        return read_with(entry, file, "read_table", lambda reader, file: reader.read_table(file))


def _records_of_graph(graph: Graph) -> Records:
    edges, nodes = ({name: table[name].combine_chunks() for name in table.column_names} for table in to_arrow(graph))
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
