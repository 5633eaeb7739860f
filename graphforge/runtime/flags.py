"""Advice that names a flag on the command line, and an argument in Python."""

from contextvars import ContextVar

on_command_line: ContextVar[bool] = ContextVar("on_command_line", default=False)

_SWITCHES = {
    "--bipartite": "bipartite=True",
    "--directed": "directed=True",
    "--undirected": "directed=False",
    "--header": "header=True",
    "--no-header": "header=False",
    "--ignore-case": "ignore_case=True",
    "--skip-incomplete": "skip_incomplete=True",
    "--like-input": "like_input=True",
    "--no-labels": "labels=[]",
    "--no-features": "features=[]",
    "--no-weights": "weights=[]",
}
_REPEATING = {
    "--label": "labels",
    "--keep": "keep",
    "--rule": "rules",
    "--weight": "weights",
    "--bin": "bins",
    "--feature": "features",
    "--edge-label": "edge_labels",
}


def flag(name: str, value: str = "") -> str:
    """Spell a reading flag as the user would give it: ``--layout matrix``, or ``layout='matrix'``."""
    if on_command_line.get():
        return f"{name} {_quoted(value)}" if value else name
    if name in _SWITCHES:
        return _SWITCHES[name]
    if name in _REPEATING:
        return f"{_REPEATING[name]}=[{repr(value) if value else '...'}]"
    return f"{name.removeprefix('--')}={repr(value) if value else '...'}"


def end_flags(source: str = "", target: str = "") -> str:
    """Spell the two flags that name the columns of an edge's ends."""
    if on_command_line.get():
        return f"{flag('--source', source)} {'' if source else 'and '}{flag('--target', target)}"
    # The call is named, as the functions that take a table in place of a graph have no such arguments.
    return f"{flag('--source', source)}, {flag('--target', target)} to gf.read"


def _quoted(value: str) -> str:
    return value if value.replace("_", "").isalnum() else repr(value)
