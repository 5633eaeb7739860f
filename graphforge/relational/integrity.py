"""The rules that a table's foreign keys keep, whether a schema states them or not."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations

import attrs
import numpy as np

from graphforge.relational.rows import TableRows, combined, is_repeat


@attrs.frozen
class KeyRules:
    """What every row of a real table does with its foreign keys, and so every row of a sample must.

    Attributes
    ----------
    required
        The foreign keys that are never empty.
    unique
        The groups of foreign keys in which no two rows agree. One that stands alone is one-to-one.
    different
        The pairs of foreign keys that lead to one table, and never to the same row.
    acyclic
        The foreign keys that lead to their own table, and never back to a row through others.
    loopless
        Those that lead to their own table, and never from a row to itself.
    """

    required: tuple[str, ...] = ()
    unique: tuple[tuple[str, ...], ...] = ()
    different: tuple[tuple[str, ...], ...] = ()
    acyclic: tuple[str, ...] = ()
    loopless: tuple[str, ...] = ()

    @classmethod
    def of(cls, name: str, rows: TableRows, declared: list[tuple[str, ...]]) -> KeyRules:
        """Find the rules of a table. A group of three or more keys is tried if it is `declared`, or is all of them."""
        links, unique = list(rows.parents), list[tuple[str, ...]]()
        groups = [*combinations(links, 1), *combinations(links, 2), *declared, tuple(links)]
        for group in filter(None, groups):
            if not any(set(smaller) <= set(group) for smaller in unique) and not _repeated(rows, group).any():
                unique.append(group)
        alike = [pair for pair in combinations(links, 2) if rows.refers_to[pair[0]] == rows.refers_to[pair[1]]]
        own = [link for link in links if rows.refers_to[link] == name]
        return cls(
            tuple(link for link in links if (rows.parents[link] >= 0).all()),
            tuple(unique),
            tuple(pair for pair in alike if not _same(rows, pair).any()),
            tuple(link for link in own if not on_cycles(rows.parents[link]).any()),
            tuple(link for link in own if not _loops(rows.parents[link]).any()),
        )

    def breaches(self, rows: TableRows) -> Iterator[tuple[str, np.ndarray]]:
        """Yield each rule in words, and whether each row breaks it."""
        for link in self.required:
            yield f"{link} is never empty", rows.parents[link] < 0
        for group in self.unique:
            yield f"no two rows have the same {' and '.join(group)}", _repeated(rows, group)
        for pair in self.different:
            yield f"{pair[0]} and {pair[1]} differ", _same(rows, pair)
        for link in self.acyclic:
            yield f"{link} makes no cycle", on_cycles(rows.parents[link])
        for link in self.loopless:
            yield f"no row is its own {link}", _loops(rows.parents[link])


def _repeated(rows: TableRows, group: tuple[str, ...]) -> np.ndarray:
    ends = np.array([rows.parents[link] for link in group])
    ends = np.sort(ends, axis=0) if rows.undirected and len(group) == 2 else ends
    return is_repeat(combined(list(ends))) & (ends >= 0).all(axis=0)


def _same(rows: TableRows, pair: tuple[str, ...]) -> np.ndarray:
    first, second = (rows.parents[link] for link in pair)
    return np.asarray((first == second) & (first >= 0))


def _loops(parent: np.ndarray) -> np.ndarray:
    return np.asarray(parent == np.arange(len(parent)))


def on_cycles(parent: np.ndarray) -> np.ndarray:
    """Say of each row whether it is its own ancestor, through other rows."""
    rows = np.arange(len(parent))
    step = far = np.where(parent < 0, rows, parent)
    for _ in range(len(parent).bit_length()):
        far = far[far]
    reached = np.zeros(len(parent), bool)
    reached[far] = True
    return np.asarray(reached & (step != rows))
