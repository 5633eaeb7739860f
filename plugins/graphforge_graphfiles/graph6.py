"""nauty's graph6 and sparse6, which networkx decodes."""

import re
from pathlib import Path

import attrs
import pyarrow as pa

from graphforge import ReadOptions, Records
from graphforge.toolkit import as_text, require_memory
from graphforge_graphfiles.collecting import collecting


@attrs.frozen
class Graph6:
    """One undirected graph on one line, with vertices from 0. A line that starts with a colon is sparse6."""

    def read(self, path: Path, options: ReadOptions) -> Records:
        import networkx as nx

        with collecting(path) as found:
            lines = [re.sub(r"^>>(graph|sparse)6<<", "", line) for line in found.lines()]
            lines, found.line = list(filter(None, lines)), 0
            if len(lines) != 1:
                raise ValueError(f"it holds {len(lines):,} graphs, one on each line; put one in a file of its own")
            if not re.fullmatch(r":?[?-~]+", line := lines[0]):
                raise ValueError(f"{line[:40]!r} is neither graph6 nor sparse6")
            count = _vertices_claimed(line.removeprefix(":"))
            require_memory(600 * count, f"{path}, which claims {count:,} vertices,")
            try:
                graph = (nx.from_sparse6_bytes if line[0] == ":" else nx.from_graph6_bytes)(line.encode())
            except nx.NetworkXError as error:
                raise ValueError(f"its length does not fit its {count:,} vertices ({error})") from None
        source, target = (pa.array((edge[end] for edge in graph.edges()), pa.int32()) for end in (0, 1))
        ids = as_text(pa.array(range(len(graph)), pa.int64()))
        return Records(str(path), source, target, ids=ids, directed=False, numbered=True)


def _vertices_claimed(line: str) -> int:
    """The count comes first, at six bits a character: in one, in three after ~, or in six after ~~."""
    digits = line[2:8] if line.startswith("~~") else line[1:4] if line.startswith("~") else line[0]
    return sum((ord(digit) - ord("?")) << 6 * place for place, digit in enumerate(reversed(digits)))
