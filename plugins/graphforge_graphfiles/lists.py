"""Formats in which a line is a vertex and its neighbours: Cytoscape's SIF, and networkx's adjacency lists."""

import re
from pathlib import Path

import attrs
import pyarrow as pa
import pyarrow.compute as pc

from graphforge import ReadOptions, Records
from graphforge.toolkit import note, read_utf8
from graphforge_graphfiles.collecting import Collector, collecting


def _records(found: Collector, options: ReadOptions) -> Records:
    """Neither format says whether it is directed, and a vertex may have many lines or none."""
    if not found.nodes.count:
        raise ValueError("the file is empty")
    records = found.records()
    ids = pc.unique(pa.chunked_array([records.ids, records.target]))
    return attrs.evolve(records, ids=ids, directed=None, sides=("1", "2") if options.bipartite else None)


@attrs.frozen
class Sif:
    """A line is a source, a relation, and any number of targets. With a tab in the file, names may have spaces."""

    def read(self, path: Path, options: ReadOptions) -> Records:
        delimiter = "\t" if re.search(rb"\S *\t+ *\S", read_utf8(path)) else None
        with collecting(path) as found:
            for line in filter(None, found.lines()):
                source, *rest = filter(None, map(str.strip, line.split(delimiter)))
                if len(rest) == 1:
                    raise ValueError("expected a source, a relation and targets, or a vertex alone")
                found.node(source, {})
                for target in rest[1:]:
                    found.edge(source, target, {"relation": rest[0]})
            return attrs.evolve(_records(found, options), not_weights=["relation"])


@attrs.frozen
class AdjacencyList:
    """A line is a vertex and its neighbours, with blanks or commas between. A vertex may be a tuple."""

    def read(self, path: Path, options: ReadOptions) -> Records:
        with collecting(path) as found:
            for line in found.lines():
                if "{" in line:
                    raise ValueError(
                        "this is a multiline adjacency list; write it with write_adjlist or write_edgelist"
                    )
                if re.match(r"#\w+ \S", line) and found.line > 1:
                    note(f"{path}, line {found.line}: skipped a comment with the shape of a row")
                line = re.sub(r"(^|\s)#.*", "", line)
                cells = line.split("\t") if "\t" in line else re.findall(r"\([^()]*\)|[^\s,;]+", line)
                if cells := list(filter(None, map(str.strip, cells))):
                    found.node(cells[0], {})
                    for target in cells[1:]:
                        found.edge(cells[0], target, {})
            return _records(found, options)
