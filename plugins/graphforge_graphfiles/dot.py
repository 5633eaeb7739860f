"""Graphviz's DOT language. pydot parses about 600 edges a second, so the reader is our own.

The grammar is at https://graphviz.org/doc/info/lang.html.
"""

import re
from collections.abc import Iterator
from itertools import pairwise, product
from pathlib import Path
from typing import NamedTuple

import attrs

from graphforge import ReadOptions, Records
from graphforge.toolkit import note, read_utf8, require_memory
from graphforge_graphfiles.collecting import Collector, collecting

_TOKEN = re.compile(
    r"(?P<blank>[ \t\n\f\v]+|//[^\n]*|#[^\n]*|/\*.*?\*/)"
    r'|"(?P<quoted>(?:[^"\\]++|\\.)*+)"'
    r"|(?P<mark>->|--|[{}\[\]=;,:+<])"
    r"|(?P<plain>-?[\w.\x80-\U0010ffff]+(?:(?<=\de)[-+]\d+)?)",
    re.DOTALL,
)
_ANGLE = re.compile("[<>]")
_KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")
# These say how a graph is drawn, and their numbers would pass for features and weights.
_DRAWING = re.compile(
    r"pos|x?lp|(head|tail)_lp|width|height|fixedsize|margin|penwidth|peripheries|sides|arrowsize|minlen|rects"
    r"|font(size|name)|label(angle|distance|fontsize)|_[a-z]*draw_"
)
_MAX_DEPTH = 200

Values = dict[str, str]


class _Token(NamedTuple):
    """`kind` is "id", "end", or the mark or keyword itself."""

    kind: str
    text: str


def _tokens(text: str, found: Collector) -> Iterator[_Token]:
    position, found.line = 0, 1
    while position < len(text):
        if not (match := _TOKEN.match(text, position)):
            raise ValueError(f"{text[position : position + 20]!r} is not DOT, or is never closed")
        end = match.end()
        if match["mark"] == "<":
            end = _end_of_html(text, position)
            yield _Token("id", text[position + 1 : end - 1])
        elif match["quoted"] is not None:
            yield _Token("id", match["quoted"].replace("\\\n", "").replace('\\"', '"'))
        elif not match["blank"]:
            word = match[0].lower()
            yield _Token(word if match["mark"] or word in _KEYWORDS else "id", match[0])
        found.line += text.count("\n", position, end)
        position = end
    while True:
        yield _Token("end", "the end of the file")


def _end_of_html(text: str, start: int) -> int:
    depth = 0
    for angle in _ANGLE.finditer(text, start):
        depth += 1 if angle[0] == "<" else -1
        if not depth:
            return angle.end()
    raise ValueError("a < is never closed")


@attrs.define
class _Parser:
    """A method for each rule of the grammar. `next` is the token that none has taken yet."""

    found: Collector
    tokens: Iterator[_Token]
    next: _Token
    strict: bool = False
    nodes: dict[str, Values] = attrs.Factory(dict)
    # A strict graph has one edge for a pair, to which later statements add.
    single_edges: dict[tuple[str, str], tuple[int, Values]] = attrs.Factory(dict)
    drawing: set[str] = attrs.Factory(set)

    def accept(self, *kinds: str) -> _Token | None:
        if self.next.kind not in kinds:
            return None
        token, self.next = self.next, next(self.tokens)
        return token

    def expect(self, *kinds: str) -> _Token:
        if not (token := self.accept(*kinds)):
            wanted = " or ".join("a name" if kind == "id" else repr(kind) for kind in kinds)
            raise ValueError(f"expected {wanted}, and found {self.next.text[:40]!r}")
        return token

    def name(self) -> str:
        pieces = [self.expect("id").text]
        while self.accept("+"):
            pieces.append(self.expect("id").text)
        return "".join(pieces)

    def graph(self) -> None:
        self.strict = bool(self.accept("strict"))
        self.found.directed = self.expect("graph", "digraph").kind == "digraph"
        self.accept("id")
        self.block({"node": {}, "edge": {}, "graph": {}}, 0)
        self.accept(";")
        if self.next.kind != "end":
            raise ValueError(f"{self.next.text[:40]!r} follows the graph; give each graph a file of its own")
        for name, values in self.nodes.items():
            self.found.node(name, values)
        for (source, target), (line, values) in self.single_edges.items():
            self.found.edge(source, target, values, line=line)

    def block(self, outer: dict[str, Values], depth: int) -> list[str]:
        """Read the statements between braces, whose defaults end with them. Return the vertices that they name."""
        if depth > _MAX_DEPTH:
            raise ValueError(f"subgraphs are nested more than {_MAX_DEPTH} deep")
        self.expect("{")
        defaults, members = dict(outer), []
        while not self.accept("}"):
            if keyword := self.accept("node", "edge", "graph"):
                defaults[keyword.kind] = defaults[keyword.kind] | self.attributes()
            elif not self.accept(";"):
                members += self.statement(defaults, depth)
        return list(dict.fromkeys(members))

    def statement(self, defaults: dict[str, Values], depth: int) -> list[str]:
        """Read vertices, or a chain of edges, and their attributes. Return the vertices."""
        arrow, wrong = ("->", "--") if self.found.directed else ("--", "->")
        is_subgraph, groups = self.next.kind != "id", [self.group(defaults, depth)]
        while self.accept(arrow):
            groups.append(self.group(defaults, depth))
        if self.next.kind == wrong:
            raise ValueError(f"the edges of a {'digraph' if self.found.directed else 'graph'} are written {arrow}")
        line, values = self.found.line, self.attributes()
        if len(groups) == 1 and not is_subgraph:
            for name in groups[0]:
                self.nodes[name] = self.nodes[name] | values
        for sources, targets in pairwise(groups):
            if (count := len(sources) * len(targets)) > 10_000:
                require_memory(400 * count, f"{self.found.path}, whose line {line} makes {count:,} edges,")
            for source, target in product(sources, targets):
                self.edge(source, target, defaults["edge"], values, line)
        return [name for group in groups for name in group]

    def group(self, defaults: dict[str, Values], depth: int) -> list[str]:
        """Read what may stand at one end of an edge: a subgraph, or vertices. ``name = value`` has none."""
        if self.accept("subgraph"):
            self.accept("id")
        if self.next.kind == "{":
            return self.block(defaults, depth + 1)
        names: list[str] = []
        while not names or self.accept(","):
            names.append(self.name())
            if self.accept("="):
                self.name()
                return []
            while self.accept(":"):  # A port is a place on the vertex's outline.
                self.name()
            self.nodes.setdefault(names[-1], defaults["node"])
        return names

    def attributes(self) -> Values:
        values = {}
        while self.accept("["):
            while not self.accept("]"):
                key = self.name()
                values[key] = self.name() if self.accept("=") else "true"
                self.accept(",", ";")
        self.drawing.update(filter(_DRAWING.fullmatch, values))
        # \N, which Graphviz writes as every vertex's default label, stands for the name.
        return {key: value for key, value in values.items() if key not in self.drawing and value != r"\N"}

    def edge(self, source: str, target: str, defaults: Values, values: Values, line: int) -> None:
        if not self.strict:
            self.found.edge(source, target, defaults | values, line=line)
            return
        is_reversed = not self.found.directed and (target, source) in self.single_edges
        pair = (target, source) if is_reversed else (source, target)
        self.single_edges[pair] = line, self.single_edges.get(pair, (line, defaults))[1] | values


@attrs.frozen
class Dot:
    """Attributes are columns, but for positions, sizes and fonts. Subgraphs and ports leave no trace."""

    def read(self, path: Path, options: ReadOptions) -> Records:
        with collecting(path) as found:
            tokens = _tokens(read_utf8(path).decode(), found)
            parser = _Parser(found, tokens, next(tokens))
            parser.graph()
            if parser.drawing:
                note(f"{path}: left out what is only for drawing: {', '.join(sorted(parser.drawing))}")
            return found.records()
