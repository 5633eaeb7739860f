"""The edge lists that networkx writes by default: tuples as vertices, and a dictionary at the end of each line."""

import csv
import io
import re
from pathlib import Path

from graphforge import InputError
from graphforge_tables.lines import Line

# No pattern here may search the rest of the line from each of many places: a line can be megabytes long.
_TUPLE = r"\((?:[^()]++|\([^()]*+\))*+\)"
_VERTEX = rf"{_TUPLE}|[^\s,;]++"
_EDGE = re.compile(rf"({_VERTEX})[\s,;]++({_VERTEX})(?:[\s,;]++(.*))?")
_SPACED_EDGE = re.compile(r"(?>(.+?)[,;\t])(?>(.+?)[,;\t](?=\{))(.*)")
_QUOTED = r"'(?:[^'\\]|\\.)*+'|\"(?:[^\"\\]|\\.)*+\""
_ITEM = re.compile(rf"(?<![\w\\])({_QUOTED}|\w++): ({_QUOTED}|[\w.]*+{_TUPLE}|\[[^\[\]]*+\]|\{{[^{{}}]*+\}}|[^,]+)")


def is_from_networkx(lines: list[Line]) -> bool:
    """Say whether the first edge ends in a dictionary, or starts with a tuple."""
    first = next((line.text for line in lines if not line.is_comment), "")
    opening = re.search(r"[\s,;]\{['\"\d]", first)
    has_items = opening and ":" in first[opening.end() :] and first.rstrip().endswith("}")
    return bool(has_items or re.search(r"[\s,;]\{\}\s*$", first) or re.match(r"\((?>.*?, ).*\) ", first))


def as_csv(path: Path, content: bytes) -> tuple[bytes, list[str]]:
    """Return the same lines with commas between their cells, and the columns' names."""
    keys: dict[str, None] = {}
    for number, line in enumerate(io.BytesIO(content), 1):
        keys |= dict.fromkeys(_edge(path, number, line))
    names = list(keys)
    # To networkx, an edge's weight is 1 unless it is given.
    text = io.TextIOWrapper(io.BytesIO(), "utf-8", newline="")
    writer = csv.writer(text, lineterminator="\n")
    for number, line in enumerate(io.BytesIO(content), 1):
        edge = _edge(path, number, line)
        writer.writerow([edge.get(name, "1" if name == "weight" else "") for name in names] if edge else [])
    text.seek(0)
    return text.buffer.read(), names


def _edge(path: Path, number: int, raw: bytes) -> dict[str, str]:
    line = raw.decode().strip()
    if not line or line.startswith("#"):
        return {}
    match = _EDGE.fullmatch(line)
    if line.endswith("}") and not (match and (match[3] or "").startswith("{")):
        match = _SPACED_EDGE.fullmatch(line)
    if not match:
        raise InputError(
            f"{path}, line {number}: expected two vertices, and then their edge's data; do names have spaces?"
        )
    rest = match[3] or ""
    if rest.startswith("{"):
        values = {key.strip("'\""): _value(value) for key, value in _ITEM.findall(rest[1:-1])}
    else:
        values = {f"column{i + 3}" if i else "weight": cell for i, cell in enumerate(rest.split())}
    own = {f"{key} (data)" if key in ("source", "target") else key: value for key, value in values.items()}
    return {"source": match[1], "target": match[2], **own}


def _value(text: str) -> str:
    text = re.sub(r"^(?:np|numpy)\.\w+\((.*)\)$", r"\1", text)
    return text[1:-1] if text[0] in "'\"" else "" if text == "None" else text
