"""Formats made of vertex numbers: METIS and DIMACS."""

from pathlib import Path

import attrs

from graphforge import ReadOptions, Records
from graphforge_graphfiles.collecting import collecting


@attrs.frozen
class Metis:
    """Line i lists the neighbours of vertex i. Vertex sizes and weights are passed over."""

    def read(self, path: Path, options: ReadOptions) -> Records:
        with collecting(path) as found:
            rows = (line.split() for line in found.lines() if not line.startswith("%"))
            header = next(filter(None, rows), [])
            found.number_vertices(int(header[0]))
            sizes, loads, weighted = (int(flag == "1") for flag in "".join(header[2:3]).zfill(3))
            skipped = sizes + loads * int(header[3] if len(header) > 3 else 1)
            for vertex, cells in enumerate(rows, 1):
                for at in range(skipped, len(cells), 1 + weighted):
                    found.link(vertex, cells[at], cells[at + 1] if weighted else "")
            if found.edges.count != 2 * int(header[1]):
                raise ValueError(f"the header promises {header[1]} edges, and there are {found.edges.count} edge ends")
            return found.records()


@attrs.frozen
class Dimacs:
    """``a`` lines are directed and ``e`` lines undirected. Of a flow problem's numbers, the capacity is the weight."""

    def read(self, path: Path, options: ReadOptions) -> Records:
        problem: list[str] = []
        with collecting(path) as found:
            for cells in filter(None, map(str.split, found.lines())):
                if cells[0] == "p" and not problem:
                    problem = cells
                    found.number_vertices(int(cells[2]))
                elif cells[0] in ("a", "e") and problem:
                    weight = cells[4] if problem[1] == "min" else "".join(cells[3:4])
                    found.link(cells[1], cells[2], weight, directed=cells[0] == "a")
                elif cells[0][0] not in "cnvdx":
                    raise ValueError("expected one line 'p KIND VERTICES EDGES', and then lines that start with a or e")
            if not problem:
                raise ValueError("there is no line 'p KIND VERTICES EDGES'")
            # Some files list each undirected edge both ways and count it once, and some do the opposite.
            promised, count = int(problem[3]), found.edges.count
            records = found.records()
            if promised != count and (records.directed or not (promised == 2 * count or 2 * promised == count)):
                raise ValueError(f"the header promises {promised:,} edges, and there are {count:,}")
            return records
