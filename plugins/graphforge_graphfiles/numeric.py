"""Formats made of vertex numbers: Matrix Market, METIS and KONECT."""

from pathlib import Path

import attrs

from graphforge import Graph, ReadOptions, Records
from graphforge.toolkit import note
from graphforge_graphfiles.common import Collector, collecting, weighted_lines


@attrs.frozen
class MatrixMarket:
    """A symmetric matrix is undirected, a general one directed, and one that is not square bipartite."""

    def read(self, path: Path, options: ReadOptions) -> Records:
        with collecting(path) as found:
            lines = found.lines()
            banner = next(lines).lower().lstrip("%").split()
            if banner[:3] != ["matrixmarket", "matrix", "coordinate"] or banner[3] == "complex":
                raise ValueError("expected a real '%%MatrixMarket matrix coordinate' banner")
            rows = (line.split() for line in lines if line and line[0] != "%")
            height, width, entries = map(int, next(rows, []))
            shift = height * (height != width)
            found.number_vertices(width + shift, shift or None)
            found.directed = banner[4] != "symmetric" and not shift
            for cells in rows:
                weight = {} if banner[3] == "pattern" else {"weight": cells[2]}
                found.edge(found.vertex(cells[0]), found.vertex(str(int(cells[1]) + shift)), weight)
            if len(found.edges) != entries:
                raise ValueError(f"the header promises {entries:,} entries, and there are {len(found.edges):,}")
            if banner[4] == "skew-symmetric":
                found.edges += [(v, u, {"weight": str(-float(w["weight"]))}, line) for u, v, w, line in found.edges]
            return found.records()

    def write(self, graph: Graph, path: Path) -> None:
        first = next(iter(graph.weights.values()), None)
        field = "pattern" if first is None else "integer" if first.dtype.kind == "i" else "real"
        with path.open("w", encoding="utf-8", newline="") as file:
            file.write(f"%%MatrixMarket matrix coordinate {field} {'general' if graph.directed else 'symmetric'}\n")
            file.write(f"{graph.n_nodes} {graph.n_nodes} {graph.n_edges}\n")
            file.writelines(weighted_lines(graph, path, larger_first=not graph.directed))


@attrs.frozen
class Metis:
    """Line i lists the neighbours of vertex i. Vertex sizes and weights are passed over."""

    def read(self, path: Path, options: ReadOptions) -> Records:
        with collecting(path) as found:
            rows = (line.split() for line in found.lines() if not line.startswith("%"))
            header = next(rows, [])
            found.number_vertices(int(header[0]))
            sizes, loads, weighted = (int(flag == "1") for flag in "".join(header[2:3]).zfill(3))
            found.directed, skipped = False, sizes + loads * int(header[3] if len(header) > 3 else 1)
            for vertex, cells in enumerate(rows, 1):
                for at in range(skipped, len(cells), 1 + weighted):
                    weight = {"weight": cells[at + 1]} if weighted else {}
                    found.edge(found.vertex(str(vertex)), found.vertex(cells[at]), weight)
            if len(found.edges) != 2 * int(header[1]):
                raise ValueError(f"the header promises {header[1]} edges, and there are {len(found.edges)} edge ends")
            return found.records()


@attrs.frozen
class Konect:
    """The size line is not trusted. Labels come from ``ent.NAME.*`` files with one line for each vertex."""

    def read(self, path: Path, options: ReadOptions) -> Records:
        with collecting(path) as found:
            lines = found.lines()
            if (kind := next(lines).lstrip("% ").split()[0]) not in ("sym", "asym", "bip"):
                raise ValueError("expected a first line that starts '% sym', '% asym' or '% bip'")
            found.directed, sides = kind == "asym", ("1:", "2:") if kind == "bip" else ("", "")
            for cells in (line.split() for line in lines if line and line[0] != "%"):
                ends = (side + str(int(cells[at])) for at, side in enumerate(sides))
                found.edge(next(ends), next(ends), dict(zip(("weight", "timestamp"), cells[2:], strict=False)))
            names = dict.fromkeys(end for edge in found.edges for end in edge[:2])
            found.nodes = [(name, {"side": name[0]} if kind == "bip" else {}) for name in names]
            for file in sorted(path.parent.iterdir()):
                if file.name.startswith(f"ent.{path.name.removeprefix('out.')}."):
                    _add_labels(found, file, set(sides))
            return found.records()


def _add_labels(found: Collector, file: Path, sides: set[str]) -> None:
    """A bipartite graph's file belongs to the side that has as many vertices as it has lines."""
    values = [line for line in Collector(file).lines() if not line.startswith("%")]
    values = values[: -1 if values[-1:] == [""] else None]
    members = [[(int(n.removeprefix(side)), row) for n, row in found.nodes if n.startswith(side)] for side in sides]
    fitting = [side for side in members if max((number for number, _ in side), default=0) == len(values)]
    if len(fitting) != 1:
        note(f"{file}: not used, as its {len(values):,} lines do not match one set of vertices")
        return
    for number, row in fitting[0]:
        row[file.name.removeprefix(f"ent.{found.path.name.removeprefix('out.')}.")] = values[number - 1]
