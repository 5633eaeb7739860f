"""What a reader is told about a file."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import attrs

from graphforge.errors import InputError, unknown
from graphforge.registry import registry
from graphforge.runtime.flags import flag

MERGES = ("count", "sum", "mean", "max")


def _listed(columns: Any) -> Any:
    """One name, or one file, may stand for a list of it."""
    return [columns] if isinstance(columns, str | PathLike) and columns else columns


@attrs.frozen
class ReadOptions:
    """What the user said about a file, as `Format.read` gets it.

    Each field is the argument of `read` with that name, and None leaves the choice to the reader. A format that returns
    `Records` can ignore them all, or pass them to `Records.of_tables`.
    """

    nodes: Path | None = None
    labels: Sequence[str] | None = attrs.field(default=None, converter=_listed)
    weights: Sequence[str] | None = attrs.field(default=None, converter=_listed)
    directed: bool | None = None
    source: str | None = None
    target: str | None = None
    merge: str | None = None
    bins: Sequence[str] | None = attrs.field(default=None, converter=_listed)
    layout: str | None = None
    bipartite: bool = False
    features: Sequence[str] | None = attrs.field(default=None, converter=_listed)
    edge_labels: Sequence[str] | None = attrs.field(default=None, converter=_listed)
    time: str | None = None
    dates: str | None = None
    header: bool | None = None
    sheet: str | None = None
    ignore_case: bool = False
    skip_incomplete: bool = False
    split: str | None = None

    def __attrs_post_init__(self) -> None:
        if self.merge not in (None, *MERGES):
            raise unknown("way to merge", str(self.merge), MERGES)
        if self.dates not in (None, "day-first", "month-first"):
            raise unknown("order of dates", str(self.dates), ("day-first", "month-first"))
        if self.header is not None and not isinstance(self.header, bool):  # To pandas, header=0 means the first row.
            raise InputError(f"header must be True, False or None; got {self.header!r}")
        if self.merge and self.time:
            raise InputError(f"the rows of an event log are not merged; give {flag('--time')} or {flag('--merge')}")
        if self.layout is not None:
            registry().find(str(self.layout), ["layout"])

    def edge_columns(self) -> list[str]:
        """Return the names of the columns that the user chose as weights, edge labels or the time."""
        return [*(self.weights or ()), *(self.edge_labels or ()), *filter(None, [self.time])]
