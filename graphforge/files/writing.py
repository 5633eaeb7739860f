"""Writing a graph through the format plugins."""

import os
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from graphforge.errors import InputError
from graphforge.files.assembly.vectors import warn_of_other_vectors, write_vectors
from graphforge.files.databases.dispatch import is_database_in_memory, read_database, write_database
from graphforge.files.formats.dispatch import claimant, writer_for
from graphforge.files.interop.graphs import as_graph
from graphforge.files.likeness.notes import note_like_input, warn_of_no_form
from graphforge.files.roles.reading_back import note_flags_to_read
from graphforge.graph import FURTHER_COLUMNS, Graph
from graphforge.graph.likeness.form import PLAIN
from graphforge.graph.likeness.tables import LikeInput
from graphforge.graph.outward import reserved_names
from graphforge.graph.value import first_rows
from graphforge.registry import registry
from graphforge.runtime.atomic import staged
from graphforge.runtime.litter import scratch_folder
from graphforge.runtime.notes import holding_warnings, note, warn


def write(graph: Any, path: str | os.PathLike[str], *, like_input: bool = False) -> None:
    """Write a graph to a file. A failure leaves existing files untouched.

    If `read` would not guess which columns are labels, features and weights, a note gives the arguments that it needs.

    Parameters
    ----------
    graph
        A `Graph`, or anything that `as_graph` converts. Or a `Database`, which is always written like its input: as
        SQLite if `path` ends in ``.sqlite`` or ``.db``, and else as a folder.
    path
        Its ending names the format. Tables put the vertices beside it, as in ``NAME.nodes.csv``, and vectors go to
        ``NAME.features.npz`` or ``.npy``. A format that cannot hold a column leaves it out, with a warning.
    like_input
        Write tables like those that the graph, or its model's input, was read from: with their column names, order
        and types, and their delimiter. A sample gets new ids of the input's form.

    Examples
    --------
    >>> gf.write(gf.read("karate"), "club.csv")
    >>> gf.read("club.csv")
    Graph(34 vertices, 78 undirected edges, labels=['club'], weights=['weight'])
    """
    if is_database_in_memory(graph):
        write_database(read_database(graph), Path(path))
        return
    path, graph = Path(path), as_graph(graph)
    writer = writer_for(path, like_input)
    holds, takes_tables = getattr(writer, "holds", ()), hasattr(writer, "write_tables")
    if like_input:
        warn_of_no_form(graph.form)
    if like_input and takes_tables:
        _write_like_input(graph, writer, path)
        return
    graph = _as_held(_with_new_ids(graph, path) if like_input else graph, holds, path)
    with staged(path) as file:
        writer.write(_without_vectors(graph), file)
        write_vectors(graph, file)
    warn_of_other_vectors(graph, path)
    if holds and hasattr(writer, "read"):
        note_flags_to_read(graph, path)
    if takes_tables and graph.names is None:
        note_like_input(graph.form)


def _write_like_input(graph: Graph, writer: Any, path: Path) -> None:
    edges, vertices = graph.to_arrow(like_input=True)
    listed = [] if vertices is None else vertices.column_names
    graph = attrs.evolve(
        graph, features={name: column for name, column in graph.features.items() if name not in listed}
    )
    with staged(path) as file:
        writer.write_tables(edges, vertices, file, graph.form or PLAIN)
        write_vectors(graph, file)
        written = {each.name for each in file.parent.iterdir()}
    warn_of_other_vectors(graph, path)
    warn_of_other_companions(path, written)


def warn_of_other_companions(path: Path, written: Collection[str]) -> None:
    """Warn of an earlier table of vertices beside `path`, if none is among the files just `written`."""
    for file in getattr(writer_for(path, like_input=True), "companions", lambda path: [])(path):
        if file.name not in written and file.is_file():
            warn(f"{file} is not part of the new {path.name}, but would be read with it; remove it")


def _with_new_ids(graph: Graph, path: Path) -> Graph:
    """Return the graph with all of the input's form that a format without tables can take."""
    if graph.form and graph.form.edges.given:
        note(f"{path.name} is no table, so only its ids are like the input's")
    if graph.names is not None:
        return graph
    like_input = LikeInput(graph)
    like_input.note_long_ids()
    ids = like_input.ids(np.arange(graph.n_nodes))
    return attrs.evolve(graph, names=ids.to_numpy(zero_copy_only=False)) if len(ids.unique()) == len(ids) else graph


def check_writable(graph: Graph, path: Path) -> None:
    """Refuse now a graph whose columns' names would keep a sample of it from being written to `path`.

    Each format reserves its own names, so it is tried on one edge. A `path` with no format's ending is let pass.
    """
    if not reserved_names(graph) or path.suffix.lower() == ".gfm" or not claimant(path):
        return
    writer = writer_for(path)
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
    if not holds and (held := {*graph.encodings.lags, *graph.encodings.gaps}):  # Such a format takes bare numbers.
        warn(f"{path.name} leaves out {', '.join(sorted(held))}, as it holds no gaps or further times")
        plain = graph.encodings.named(name for name in graph.weights if name not in held)
        graph = graph.with_weights({name: graph.weights[name] for name in plain})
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
    whole = ", ".join(sorted(entry.name for entry in registry().good_for("every column", "format")))
    warn(f"{path.name} leaves out {', '.join(lost)}{merged}; these formats keep everything: {whole}")
    return graph
