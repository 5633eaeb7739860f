"""What a reader is told about a file."""

from collections.abc import Sequence
from pathlib import Path

import attrs

from graphforge.errors import InputError, unknown
from graphforge.runtime.flags import end_flags, flag

LAYOUTS = ("edges", "matrix", "adjacency")
MERGES = ("count", "sum", "mean", "max")


@attrs.frozen
class ReadOptions:
    """What the user said about a file, as `Format.read` gets it.

    Each field is the argument of `read` with that name, and None leaves the choice to the reader. A format that returns
    `Records` can ignore them all, or pass them to `Records.of_tables`.
    """

    nodes: Path | None = None
    labels: Sequence[str] | None = None
    weights: Sequence[str] | None = None
    directed: bool | None = None
    source: str | None = None
    target: str | None = None
    merge: str | None = None
    bins: Sequence[str] | None = None
    layout: str | None = None
    bipartite: bool = False
    features: Sequence[str] | None = None
    edge_labels: Sequence[str] | None = None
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
        if self.layout not in (None, *LAYOUTS):
            raise unknown("layout", str(self.layout), LAYOUTS)
        if self.layout == "adjacency" and (self.source or self.target):
            raise InputError(
                f"an adjacency list has no columns of ends; give {flag('--layout', 'adjacency')} or {end_flags()}"
            )

    def edge_columns(self) -> list[str]:
        """Return the names of the columns that the user chose as weights, edge labels or the time."""
        return [*listed(self.weights or ()), *listed(self.edge_labels or ()), *filter(None, [self.time])]


def listed(columns: Sequence[str]) -> Sequence[str]:
    """Return the columns that an option names, though it was given one name and not a list."""
    return [columns] if isinstance(columns, str) else columns
