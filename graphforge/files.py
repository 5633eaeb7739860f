"""Reading and writing graph files through the format plugins."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Protocol

import attrs

from graphforge.atomic import staged
from graphforge.errors import InputError, unknown
from graphforge.graph import Graph
from graphforge.interop import as_graph
from graphforge.registry import registry

EXAMPLES = {"karate": "karate_club_graph", "lesmis": "les_miserables_graph"}


@attrs.frozen
class ReadOptions:
    """What the user said about a file. None leaves the choice to the reader."""

    nodes: Path | None = None
    labels: Sequence[str] | None = None
    weights: Sequence[str] | None = None
    directed: bool | None = None


class Format(Protocol):
    """A file format. It may have either method alone."""

    def read(self, path: Path, options: ReadOptions) -> Graph:
        """Read a file."""

    def write(self, graph: Graph, path: Path) -> None:
        """Write `path`, and any companion files beside it. The kernel moves them into place together."""


def format_for(path: str | os.PathLike[str]) -> Any:
    """Return the format that claims the ending of `path`."""
    formats = {suffix: entry for entry in registry().of_kind("format") for suffix in entry.plugin.suffixes}
    if (suffix := Path(path).suffix.lower()) not in formats:
        raise InputError(f"{path}: {unknown('file ending', suffix, formats)}")
    return formats[suffix].load()()


def read(
    source: str | os.PathLike[str],
    *,
    nodes: str | os.PathLike[str] | None = None,
    labels: Sequence[str] | None = None,
    weights: Sequence[str] | None = None,
    directed: bool | None = None,
) -> Graph:
    """Read a graph file, or a built-in example (``"karate"``, ``"lesmis"``)."""
    path = Path(source)
    if path.is_file():
        return format_for(path).read(path, ReadOptions(Path(nodes) if nodes else None, labels, weights, directed))
    if source not in EXAMPLES:
        raise InputError(f"{path}: no such file")
    import networkx as nx

    return as_graph(getattr(nx, EXAMPLES[str(source)])())


def write(graph: Any, path: str | os.PathLike[str]) -> None:
    """Write a graph in the format that the ending of `path` names. A failure leaves existing files untouched."""
    writer = format_for(path)
    with staged(path) as file:
        writer.write(as_graph(graph), file)
