"""Reading and writing graph files through the format plugins."""

import os
from collections.abc import Sequence
from fnmatch import fnmatch
from pathlib import Path
from typing import Any, Protocol

from graphforge.errors import InputError, unknown
from graphforge.files.assembly import assemble
from graphforge.files.interop import as_graph, records_of
from graphforge.files.records import ReadOptions, Records
from graphforge.files.unpacking import unpacked
from graphforge.graph import Graph
from graphforge.registry import DISTRIBUTION, registry
from graphforge.runtime.atomic import mark_as_input, staged

EXAMPLES = {"karate": "karate_club_graph", "lesmis": "les_miserables_graph"}


class Format(Protocol):
    """A file format. It may have either method alone."""

    def read(self, path: Path, options: ReadOptions) -> Records | Graph:
        """Read a file. Given `Records`, the kernel chooses the columns, drops loops and merges repeats."""

    def write(self, graph: Graph, path: Path) -> None:
        """Write `path`, and any companion files beside it. The kernel moves them into place together."""


def format_for(path: str | os.PathLike[str], action: str) -> Any:
    """Return the format that can ``"read"`` or ``"write"`` files with the ending of `path`."""
    # Built-ins come last, so they keep their endings against any newcomer.
    entries = sorted(registry().of_kind("format"), key=lambda entry: entry.distribution == DISTRIBUTION)
    formats = {suffix: entry for entry in entries for suffix in entry.plugin.suffixes}
    name = Path(path).name.lower()
    endings = [s for s in formats if name.endswith(s)] or [s for s in formats if "*" in s and fnmatch(name, s)]
    if not endings and name.endswith(".gfm"):
        raise InputError(f"{path}: a .gfm file holds a model, not a graph; fit writes one, and sample draws from it")
    if not endings:
        raise InputError(f"{path}: {unknown('file ending', Path(path).suffix, formats)}")
    entry = formats[max(endings, key=len)]
    if not hasattr(handler := entry.load()(), action):
        raise InputError(f"{path}: the {entry.name} format cannot {action} files")
    return handler


def read(
    path: str | os.PathLike[str],
    *,
    nodes: str | os.PathLike[str] | None = None,
    labels: Sequence[str] | None = None,
    weights: Sequence[str] | None = None,
    directed: bool | None = None,
    source: str | None = None,
    target: str | None = None,
    merge: str | None = None,
    bins: Sequence[str] | None = None,
    layout: str | None = None,
    bipartite: bool = False,
) -> Graph:
    """Read a graph file, a folder of shards, or a built-in example (``"karate"``, ``"lesmis"``).

    Parameters
    ----------
    nodes
        The table of vertices; by default ``NAME.nodes.csv``, if it lies beside ``NAME.csv``.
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
    """
    options = ReadOptions(
        Path(nodes) if nodes else None, labels, weights, directed, source, target, merge, bins, layout, bipartite
    )
    mark_as_input(path)
    if path == "-" or Path(path).is_file():
        with unpacked(Path(path)) as file:
            found = format_for(file, "read").read(file, options)
    elif path in EXAMPLES:
        import networkx as nx

        found = records_of(getattr(nx, EXAMPLES[str(path)])(), str(path))
    elif Path(path).is_dir():
        from graphforge.files.folders import read_folder

        return read_folder(Path(path), options)
    else:
        raise InputError(f"{path}: no such file (the built-in examples are {' and '.join(EXAMPLES)})")
    return found if isinstance(found, Graph) else assemble(found, options)


def write(graph: Any, path: str | os.PathLike[str]) -> None:
    """Write a graph in the format that the ending of `path` names. A failure leaves existing files untouched."""
    writer = format_for(path, "write")
    with staged(path) as file:
        writer.write(as_graph(graph), file)
