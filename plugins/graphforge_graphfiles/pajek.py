"""Pajek networks."""

import re
from pathlib import Path

import attrs

from graphforge import Graph, ReadOptions, Records
from graphforge.toolkit import note
from graphforge_graphfiles.common import collecting, weighted_lines


@attrs.frozen
class Pajek:
    """Several relations merge into one graph. A project's partitions are labels; only its first network is read."""

    def read(self, path: Path, options: ReadOptions) -> Records:
        section, partition, row, directions = "", "", 0, list[bool]()
        with collecting(path) as found:
            for line in found.lines():
                cells = re.findall(r'"[^"]*"|\S+', re.sub(r"^\d+\s*:", "", line))
                if not cells or line.startswith("%"):
                    continue
                if line.startswith("*"):
                    keyword = cells[0].lower()
                    if keyword == "*vertices" and section in ("*partition", "ignored"):
                        continue
                    if keyword in ("*network", "*vertices") and found.nodes:
                        note(f"{path}: only the first network is read")
                        break
                    section = (
                        keyword
                        if re.fullmatch(r"\*(vertices|network|partition|matrix|(arcs|edges)(list)?)", keyword)
                        else "ignored"
                    )
                    partition, row = " ".join(cells[1:]).strip('"'), 0
                    if section == "*vertices":
                        found.number_vertices(int(cells[1]), int(cells[2]) if len(cells) > 2 else None)
                elif section == "*vertices":
                    found.nodes[int(found.vertex(cells[0])) - 1][1]["name"] = "".join(cells[1:2]).strip('"')
                elif section == "*partition":
                    found.nodes[row][1][partition or "partition"], row = cells[0], row + 1
                elif section == "*matrix":
                    if len(cells) != len(found.nodes):
                        raise ValueError(f"a matrix row needs {len(found.nodes)} values; found {len(cells)}")
                    row += 1
                    for column, value in enumerate(cells, 1):
                        if float(value):
                            found.edge(found.vertex(str(row)), str(column), {"weight": value})
                elif section.startswith(("*arcs", "*edges")):
                    listed = section.endswith("list")
                    weight = {"weight": cells[2]} if not listed and cells[2:] and not cells[2][0].isalpha() else {}
                    for target in cells[1:] if listed else [cells[1]]:
                        found.edge(found.vertex(cells[0]), found.vertex(target), weight)
                elif section != "ignored":
                    raise ValueError("expected *Vertices")
                directions += [not section.startswith("*edges")] * (len(found.edges) - len(directions))
            if not section:
                raise ValueError("the file is empty")
            found.settle_direction(directions, False)
            return found.records()

    def write(self, graph: Graph, path: Path) -> None:
        with path.open("w", encoding="utf-8", newline="") as file:
            file.write(f"*Vertices {graph.n_nodes}\n")
            file.writelines(f'{vertex + 1} "{vertex}"\n' for vertex in range(graph.n_nodes))
            file.write("*Arcs\n" if graph.directed else "*Edges\n")
            file.writelines(weighted_lines(graph, path))
