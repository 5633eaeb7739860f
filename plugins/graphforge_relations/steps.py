"""The ways from one table's rows to another's."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import permutations

import attrs
import numpy as np
from scipy.sparse import csr_array

from graphforge import TableRows

Tables = Mapping[str, TableRows]


@attrs.frozen(order=True)
class Step:
    """From one end of each row of `table` to another. An end is a foreign key, or "" for the row itself."""

    table: str
    start: str
    end: str

    def source(self, tables: Tables) -> str:
        """Return the table that the step starts from."""
        return tables[self.table].refers_to.get(self.start, self.table)

    def target(self, tables: Tables) -> str:
        """Return the table that the step leads to."""
        return tables[self.table].refers_to.get(self.end, self.table)

    def reversed(self, tables: Tables) -> Step:
        """Return the step back, which in an undirected table is the same step."""
        return self if self._is_mutual(tables) else Step(self.table, self.end, self.start)

    def pairs(self, tables: Tables) -> tuple[np.ndarray, np.ndarray]:
        """Return the rows at the two ends, wherever both are known."""
        rows = tables[self.table]
        first, second = (ends_of(rows, end) for end in (self.start, self.end))
        if not (known := (first >= 0) & (second >= 0)).all():
            first, second = first[known], second[known]
        return (np.append(first, second), np.append(second, first)) if self._is_mutual(tables) else (first, second)

    def matrix(self, tables: Tables) -> csr_array:
        """Return how many rows join each pair."""
        first, second = self.pairs(tables)
        shape = tables[self.source(tables)].count, tables[self.target(tables)].count
        return csr_array((np.ones(len(first), np.float32), (first, second)), shape)

    def _is_mutual(self, tables: Tables) -> bool:
        return bool(tables[self.table].undirected and self.start and self.end)


def ends_of(rows: TableRows, end: str) -> np.ndarray:
    """Return what each row has at one end."""
    return rows.parents[end] if end else np.arange(rows.count, dtype=np.int32)


def all_steps(tables: Tables) -> Iterator[Step]:
    """Yield the steps between kinds of vertex. A table that nothing refers to, with several foreign keys, is none."""
    referred_to = {parent for rows in tables.values() for parent in rows.refers_to.values()}
    for name, rows in tables.items():
        own = [""] if name in referred_to or len(rows.parents) < 2 else []
        for start, end in permutations([*own, *rows.parents], 2):
            if not (rows.undirected and start and end and start != next(iter(rows.parents))):
                yield Step(name, start, end)


def steps_from(tables: Tables, name: str) -> list[Step]:
    """Return the steps from a table: to its parents, and through other tables."""
    upward = [Step(name, "", link) for link in tables[name].parents]
    return upward + [step for step in all_steps(tables) if step.start and step.source(tables) == name]


def degrees(tables: Tables, name: str) -> dict[str, np.ndarray]:
    """Return how many rows refer to each row of a table, by `degree_name`."""
    found: dict[str, np.ndarray] = {}
    for child, rows in tables.items():
        for link, parents in rows.parents.items():
            if rows.refers_to[link] == name:
                counts = np.bincount(parents + 1, minlength=tables[name].count + 1)[1:]
                found[degree_name(child, rows, link)] = found.get(degree_name(child, rows, link), 0) + counts
    return found


def degree_name(table: str, rows: TableRows, link: str) -> str:
    """Name the degree that a foreign key gives its parents. The two ends of an undirected table share one."""
    return f"degree in {table}" if rows.undirected else f"degree in {table}.{link}"
