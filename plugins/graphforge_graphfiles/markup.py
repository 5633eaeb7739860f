"""What GraphML and GEXF share: XML read a piece at a time, and columns with declared types."""

import re
from codecs import BOM_UTF16_BE, BOM_UTF16_LE
from collections.abc import Callable
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ParseError, TreeBuilder, XMLParser

import attrs
import pyarrow.compute as pc

from graphforge import Graph, InputError, Records
from graphforge.toolkit import names_a_weight, read_utf8, require_memory

Visit = Callable[[Element, list[Element]], None]

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f]")
_BOOLEANS = [("false", "true"), ("False", "True"), ("0", "1")]
_MAX_DEPTH = 200
_PIECE = 2**20


class _Builder(TreeBuilder):
    """Drops namespaces, refuses endless nesting, and forgets each vertex and edge once it has been visited."""

    def __init__(self, visit: Visit) -> None:
        super().__init__()
        self.visit = visit
        self.open: list[Element] = []

    def start(self, tag: Any, attributes: Any) -> Element:
        if len(self.open) >= _MAX_DEPTH:
            raise ValueError(f"elements are nested more than {_MAX_DEPTH} deep")
        self.open.append(super().start(tag.rpartition("}")[2], attributes))
        return self.open[-1]

    def end(self, tag: str) -> Element:
        element = super().end(tag.rpartition("}")[2])
        self.open.pop()
        self.visit(element, self.open)
        if element.tag in ("node", "edge") and self.open:
            del self.open[-1][-1]
        return element


def parse(path: Path, visit: Visit) -> Element:
    """Call ``visit(element, ancestors)`` as each element ends. Return the one graph, less its vertices and edges."""
    require_memory(15 * path.stat().st_size, f"reading {path}")
    content: Any = path.read_bytes()
    if b"<!ENTITY" in content.replace(b"\0", b""):
        raise ValueError("XML entities are not allowed, since they can expand without bound")
    # An editor that saves as UTF-16 or Windows-1252 leaves the declaration as it was.
    declared = re.match(rb"[^>]*encoding=[\"'](?!(?i:utf))", content)
    if content.startswith((BOM_UTF16_LE, BOM_UTF16_BE)) or not (declared or b"\0" in content or content.isascii()):
        content = read_utf8(path).decode()
    content = content.lstrip()
    parser = XMLParser(target=_Builder(visit))
    try:
        for start in range(0, len(content), _PIECE):
            parser.feed(content[start : start + _PIECE])
        root = parser.close()
    except ParseError as error:
        raise ValueError(error) from None
    if len(graphs := root.findall("graph")) != 1:
        raise ValueError(f"expected one graph, found {len(graphs)}")
    return graphs[0]


def is_true(text: str) -> bool:
    """Read an XML boolean."""
    return text.strip().lower() in ("true", "1")


@attrs.define
class Attribute:
    """A declared column."""

    name: str
    kind: str
    default: str | None
    _spelling: tuple[str, str] | None = None

    def read(self, text: str) -> str:
        """Return a value. Booleans are all spelt as the first one was."""
        if self.kind != "boolean" or text.strip().lower() not in ("true", "false", "1", "0"):
            return text
        self._spelling = self._spelling or next((pair for pair in _BOOLEANS if text in pair), _BOOLEANS[0])
        return self._spelling[is_true(text)]


def defaults(attributes: dict[str, Attribute]) -> dict[str, str]:
    """Return the default of each column that has one."""
    return {a.name: a.read(a.default.strip()) for a in attributes.values() if a.default}


def with_text_kept(records: Records, attributes: dict[str, Attribute]) -> Records:
    """Digits that are declared as text are a code. But OSMnx declares everything so, even lengths with fractions."""
    declared = {a.name for a in attributes.values() if a.kind == "string" and not names_a_weight(a.name)}
    codes = [
        name
        for name, column in records.edge_columns.items()
        if name in declared and not pc.any(pc.match_substring_regex(column, r"^-?\d+\.\d+$")).as_py()
    ]
    return attrs.evolve(records, not_weights=codes)


def check_writable(graph: Graph) -> None:
    """Refuse text that XML cannot hold."""
    labels = [*graph.label_columns.items(), *(graph.rows.label_columns.items() if graph.rows else ())]
    columns = {f"the label {name!r}": [name, *label.values] for name, label in labels}
    columns |= {
        "a weight's name": list(graph.weights),
        "a column's name": [*graph.features, *graph.times],
        "a vertex's name": [] if graph.names is None else [*graph.names],
    }
    for what, texts in columns.items():
        if any(_NOT_XML.search(str(text)) for text in texts):
            raise InputError(f"{what} has control characters, which XML cannot hold; write CSV")
