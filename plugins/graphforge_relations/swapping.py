"""Two rows trade a parent, which keeps every degree. No trade makes a repeat or a loop that the rules forbid."""

from __future__ import annotations

from typing import NamedTuple

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import KeyRules, TableRows
from graphforge.toolkit import add_key, below, edge_set, has_key, inline, kernel, mix_bits, remove_key, stream

# A row that breaks a rule looks for a partner in its parent's class, then for any, and then takes any parent.
_TRIES_IN_CLASS, _TRIES, _ALL_TRIES = 1000, 1200, 1500


class Wiring(NamedTuple):
    """A table's foreign keys while they change.

    `ends` has a row for each row and a column for each link. Each row of `groups` marks links that are unique
    together, and each of `different` names two that must differ. `present` is the set of the groups' hashes.
    """

    ends: np.ndarray
    groups: np.ndarray
    different: np.ndarray
    undirected: bool
    present: np.ndarray

    @classmethod
    def of(cls, rows: TableRows, rules: KeyRules) -> Wiring:
        """Return the wiring, with no row entered yet."""
        links = list(rows.parents)
        groups = [[link in group for link in links] for group in rules.unique if len(group) > 1]
        different = [[links.index(link) for link in pair] for pair in rules.different]
        return cls(
            np.column_stack(list(rows.parents.values())).astype(np.int32),
            np.array(groups, bool).reshape(-1, len(links)),
            np.array(different, np.int64).reshape(-1, 2),
            bool(rows.undirected),
            edge_set(len(groups) * rows.count),
        )


def with_wiring(rows: TableRows, wiring: Wiring) -> TableRows:
    """Return the rows with the wiring's parents."""
    return attrs.evolve(rows, parents={link: wiring.ends[:, at].copy() for at, link in enumerate(rows.parents)})


def untangled(
    rows: TableRows, rules: KeyRules, classes: dict[str, np.ndarray], rng: Generator
) -> tuple[TableRows, np.ndarray]:
    """Trade parents until no row repeats another or has equal ends. Also return which rows now keep the rules.

    `classes` has those of the parents, for each link that may change.
    """
    if not rules.different and all(len(group) == 1 for group in rules.unique):
        return rows, np.ones(rows.count, bool)
    wiring = Wiring.of(rows, rules)
    theirs = [classes.get(link, np.zeros(0)) for link in rows.parents]
    starts = np.cumsum([0, *map(len, theirs)])
    movable = np.array([at for at, link in enumerate(rows.parents) if link in classes], np.int64)
    shared = np.array([(link,) not in rules.unique for link in rows.parents])
    placed = enter_rows(wiring)
    if len(movable) and not placed.all():
        _place_the_rest(wiring, placed, movable, shared, np.concatenate(theirs).astype(np.int32), starts, stream(rng))
    return with_wiring(rows, wiring), placed


@inline
def _hash(wiring: Wiring, row: int, group: int) -> int:
    """Return -1 if one of the group's links is empty, as such rows never clash."""
    bits = np.uint64(0)
    for link in range(wiring.ends.shape[1]):
        if wiring.groups[group, link]:
            if wiring.ends[row, link] < 0:
                return -1
            place = group * 64 + (0 if wiring.undirected else link) + 1
            bits += mix_bits(np.uint64((np.int64(place) << 32) + wiring.ends[row, link]))
    return np.int64(bits >> np.uint64(1))  # type: ignore[return-value]


@kernel
def _enter(wiring: Wiring, row: int) -> bool:
    """Enter a row in the set if it keeps the rules, and say whether it does."""
    for pair in range(len(wiring.different)):
        end = wiring.ends[row, wiring.different[pair, 0]]
        if end >= 0 and end == wiring.ends[row, wiring.different[pair, 1]]:
            return False
    for group in range(len(wiring.groups)):
        key = _hash(wiring, row, group)
        if key >= 0 and has_key(wiring.present, key):
            return False
    for group in range(len(wiring.groups)):
        key = _hash(wiring, row, group)
        if key >= 0:
            add_key(wiring.present, key)
    return True


@kernel
def _withdraw(wiring: Wiring, row: int) -> None:
    for group in range(len(wiring.groups)):
        key = _hash(wiring, row, group)
        if key >= 0:
            remove_key(wiring.present, key)


@kernel
def enter_rows(wiring: Wiring) -> np.ndarray:
    """Enter every row that keeps the rules, and say of each whether it does."""
    placed = np.empty(len(wiring.ends), np.bool_)
    for row in range(len(placed)):
        placed[row] = _enter(wiring, row)
    return placed


@kernel
def trade(wiring: Wiring, link: int, row: int, other: int, entered: bool) -> bool:
    """Let two rows trade the parent of one link, if both then keep the rules. `entered` says whether `row` does now."""
    ends = wiring.ends
    if entered:
        _withdraw(wiring, row)
    _withdraw(wiring, other)
    ends[row, link], ends[other, link] = ends[other, link], ends[row, link]
    if _enter(wiring, row):
        if _enter(wiring, other):
            return True
        _withdraw(wiring, row)
    ends[row, link], ends[other, link] = ends[other, link], ends[row, link]
    _enter(wiring, other)
    if entered:
        _enter(wiring, row)
    return False


@kernel
def _place_the_rest(
    wiring: Wiring,
    placed: np.ndarray,
    movable: np.ndarray,
    shared: np.ndarray,
    classes: np.ndarray,
    starts: np.ndarray,
    state: np.ndarray,
) -> None:
    ends = wiring.ends
    for row in range(len(ends)):
        attempt = 0
        while not placed[row] and attempt < _ALL_TRIES:
            attempt += 1
            link, other = movable[below(state, len(movable))], below(state, len(ends))
            mine, theirs = ends[row, link], ends[other, link]
            if mine < 0 or theirs < 0:
                continue
            if attempt > _TRIES and shared[link]:
                ends[row, link] = below(state, starts[link + 1] - starts[link])
                placed[row] = _enter(wiring, row)
            elif placed[other] and (
                attempt > _TRIES_IN_CLASS or classes[starts[link] + mine] == classes[starts[link] + theirs]
            ):
                placed[row] = trade(wiring, link, row, other, placed[row])
