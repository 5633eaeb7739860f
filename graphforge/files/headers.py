"""The names that tables usually give to an edge's ends and to a vertex's id."""

import re

_ENDS = [
    ("source", "target"), ("from", "to"), ("src", "dst"), ("src", "dest"), ("source", "destination"), ("u", "v"),
    ("origin", "destination"), ("sender", "receiver"), ("sender", "recipient"), ("node1", "node2"),
    ("fromnodeid", "tonodeid"), ("sourceid", "targetid"), ("fromid", "toid"), ("id1", "id2"),
]  # fmt: skip
_IDS = ("id", "nodeid", "node", "vertex", "name")


def _plain(name: str) -> str:
    return re.sub(r"[ _.-]", "", name.lower())


def end_columns(names: list[str]) -> list[str]:
    """Return the source and target columns among `names`, or nothing."""
    by_plain = {_plain(name): name for name in names}
    return next(([by_plain[a], by_plain[b]] for a, b in _ENDS if a in by_plain and b in by_plain), [])


def id_column(names: list[str]) -> str:
    """Return the id column among `names`, or the empty string."""
    by_plain = {_plain(name): name for name in reversed(names)}
    return next((by_plain[name] for name in _IDS if name in by_plain), "")
