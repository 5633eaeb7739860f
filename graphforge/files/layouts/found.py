"""What a layout finds in a table."""

from collections.abc import Callable, Collection
from typing import Any, Self

import attrs
import numpy as np
import pyarrow as pa


@attrs.frozen(eq=False)
class Found:
    """The fields of `Records` that one table of edges can fill. `Records` extends it, and describes them."""

    origin: str
    source: Any
    target: Any
    edge_columns: dict[str, Any] = attrs.Factory(dict)
    ids: Any = None
    node_columns: dict[str, Any] = attrs.Factory(dict)
    directed: bool | None = None
    place: Callable[[int], str] = lambda row: f"edge {row}"
    numbered: bool = False
    sides: tuple[str, str] | None = None
    not_weights: Collection[str] = ()
    end_columns: dict[str, tuple[str, str]] = attrs.field(factory=dict, kw_only=True)

    def take(self, rows: np.ndarray) -> Self:
        """Keep only the edges at the positions `rows`."""
        return attrs.evolve(
            self,
            source=self.source.take(rows),
            target=self.target.take(rows),
            edge_columns={name: column.take(rows) for name, column in self.edge_columns.items()},
            place=lambda row: self.place(int(rows[row])),
        )

    def with_reversed(self, rows: np.ndarray) -> Self:
        """Add a copy of the edges at the positions `rows`, pointing the other way."""
        return attrs.evolve(
            self.take(np.concatenate([np.arange(len(self.source)), rows])),
            source=pa.concat_arrays([self.source, self.target.take(rows)]),
            target=pa.concat_arrays([self.target, self.source.take(rows)]),
        )
