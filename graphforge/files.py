"""Reading and writing graph files through the format plugins."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Protocol

from graphforge.atomic import staged
from graphforge.errors import InputError, unknown
from graphforge.graph import Graph
from graphforge.interop import as_graph, records_of
from graphforge.records import ReadOptions, Records, assemble
from graphforge.registry import registry

EXAMPLES = {"karate": "karate_club_graph", "lesmis": "les_miserables_graph"}


class Format(Protocol):
    """A file format. It may have either method alone."""

    def read(self, path: Path, options: ReadOptions) -> Records | Graph:
        """Read a file. Given `Records`, the kernel chooses the columns, drops loops and merges repeats."""

    def write(self, graph: Graph, path: Path) -> None:
        """Write `path`, and any companion files beside it. The kernel moves them into place together."""


def format_for(path: str | os.PathLike[str], action: str) -> Any:
    """Return the format that can ``"read"`` or ``"write"`` files with the ending of `path`."""
    formats = {suffix: entry for entry in registry().of_kind("format") for suffix in entry.plugin.suffixes}
    endings = [suffix for suffix in formats if Path(path).name.lower().endswith(suffix)]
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
) -> Graph:
    """Read a graph file, or a built-in example (``"karate"``, ``"lesmis"``).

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
    """
    options = ReadOptions(Path(nodes) if nodes else None, labels, weights, directed, source, target, merge)
    if Path(path).is_file():
        found = format_for(path, "read").read(Path(path), options)
    elif path in EXAMPLES:
        import networkx as nx

        found = records_of(getattr(nx, EXAMPLES[str(path)])(), str(path))
    else:
        raise InputError(f"{path}: no such file (the built-in examples are {' and '.join(EXAMPLES)})")
    return found if isinstance(found, Graph) else assemble(found, options)


def write(graph: Any, path: str | os.PathLike[str]) -> None:
    """Write a graph in the format that the ending of `path` names. A failure leaves existing files untouched."""
    writer = format_for(path, "write")
    with staged(path) as file:
        writer.write(as_graph(graph), file)
