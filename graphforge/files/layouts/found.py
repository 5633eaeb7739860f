"""What a layout finds in a table."""

from collections.abc import Callable, Collection
from typing import Any

import attrs
import numpy as np


@attrs.frozen(eq=False)
class Found:
    """The fields of `Records` that a table of edges can fill."""

    source: Any
    target: Any
    edge_columns: dict[str, Any] = attrs.Factory(dict)
    ids: Any = None
    node_columns: dict[str, Any] = attrs.Factory(dict)
    directed: bool | None = None
    place: Callable[[int], str] = lambda row: f"edge {row + 1}"
    numbered: bool = False
    sides: tuple[str, str] | None = None
    not_weights: Collection[str] = ()


def taken(found: Found, rows: np.ndarray) -> Found:
    """Return the edges at the positions `rows`."""
    return attrs.evolve(
        found,
        source=found.source.take(rows),
        target=found.target.take(rows),
        edge_columns={name: column.take(rows) for name, column in found.edge_columns.items()},
        place=lambda row: found.place(int(rows[row])),
    )
