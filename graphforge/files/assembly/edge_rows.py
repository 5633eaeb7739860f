"""A file's edge rows once their ends are numbered: telling whether they are mirrored, and merging the repeats."""

from __future__ import annotations

from functools import partial

import attrs
import numpy as np

from graphforge.graph import Graph, Rows
from graphforge.graph.edges import edge_keys
from graphforge.runtime.flags import flag
from graphforge.runtime.notes import note
from graphforge.runtime.tabulating import counted


@attrs.frozen(eq=False)
class EdgeRows:
    """Each row's two ends, and its columns. Until `onto` is called, ``columns.edge`` means nothing.

    `numbers` are the rows' positions in the file, if those are wanted.
    """

    ends: np.ndarray
    columns: Rows
    numbers: np.ndarray | None = None

    def __len__(self) -> int:
        return len(self.ends)

    def take(self, index: np.ndarray) -> EdgeRows:
        """Return the rows that an array of positions, or a mask, picks."""
        ends = np.compress(index, self.ends, axis=0) if index.dtype == bool else self.ends[index]
        return EdgeRows(ends, self.columns.take(index), None if self.numbers is None else self.numbers[index])

    def keys(self, directed: bool) -> np.ndarray:
        """Return a number for each row, equal where rows have the same pair and edge labels."""
        keys = edge_keys(self.ends, directed)
        if not self.columns.label_columns:
            return keys
        return np.unique(keys, return_inverse=True)[1] << 32 | self.columns.types()[0]

    def are_mirrored(self) -> bool:
        """Say whether every row stands twice, once each way round."""
        upward = self.ends[:, 0] < self.ends[:, 1]
        if not len(self) or 2 * np.count_nonzero(upward) != len(self):
            return False
        times = [] if self.columns.times is None else [self.columns.times]
        every = [*self.columns.weights.values(), *times, self.keys(directed=False)]

        def in_order(rows: np.ndarray) -> list[np.ndarray]:
            columns = [column[rows] for column in every]
            order = np.lexsort(columns)
            return [column[order] for column in columns]

        return all(map(partial(np.array_equal, equal_nan=True), in_order(upward), in_order(~upward)))

    def merged(self, origin: str, directed: bool, merge: str) -> EdgeRows:
        """Return one row for each pair and combination of edge labels."""
        keys = self.keys(directed)
        order = np.argsort(keys, kind="stable")
        keys.sort()
        is_first = np.ones(len(keys), bool)
        is_first[1:] = keys[1:] != keys[:-1]
        del keys
        starts = np.flatnonzero(is_first)
        counts, reduce = np.diff(starts, append=len(self)), np.maximum if merge == "max" else np.add
        weights = {name: reduce.reduceat(column[order], starts) for name, column in self.columns.weights.items()}
        if merge == "mean":
            weights = {name: column / counts for name, column in weights.items()}
        how = f", taking the {merge} of their weights" if weights else ""
        if merge == "count":
            name = "count" if "count" not in (*weights, *self.columns.label_columns) else "rows"
            how = f", counted in the weight {name!r}" + (", with other weights summed" if weights else "")
            weights[name] = counts
        note(f"{origin}: merged {counted(len(self) - len(starts), 'repeated row')}{how} (see {flag('--merge')})")
        return self.with_weights({}).take(order[starts]).with_weights(weights)

    def with_weights(self, weights: dict[str, np.ndarray]) -> EdgeRows:
        """Return these rows with other weights."""
        return attrs.evolve(self, columns=attrs.evolve(self.columns, weights=weights))

    def onto(self, vertices: Graph) -> Graph:
        """Return the graph of these rows. Without edge labels or times, they must be distinct pairs."""
        if not self.columns.label_columns and self.columns.times is None:
            return attrs.evolve(vertices, edges=self.ends).with_weights(self.columns.weights)
        _, first, edge = np.unique(edge_keys(self.ends, vertices.directed), return_index=True, return_inverse=True)
        return attrs.evolve(vertices, edges=self.ends[first]).with_rows(attrs.evolve(self.columns, edge=edge))


def count_distinct(keys: np.ndarray) -> int:
    """Return the number of different keys, which are sorted in place."""
    keys.sort()
    return len(keys) - int(np.count_nonzero(keys[1:] == keys[:-1]))
