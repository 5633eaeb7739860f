"""One round of trades toward the figures of some cycles."""

from typing import NamedTuple

import numpy as np

from graphforge.toolkit import below, inline, kernel, stable_order, uniform
from graphforge_relations.swapping import Wiring, trade
from graphforge_relations.walks import Walks, anchor_of, closure, walk

# A cycle whose error is under this share of the worst is watched, and not aimed at.
_SLIGHT = 0.1


class Families(NamedTuple):
    """Each parent's children, from `starts`, in order of their `classes`; and each row's class, and each parent's."""

    children: np.ndarray
    starts: np.ndarray
    classes: np.ndarray
    own: np.ndarray
    theirs: np.ndarray

    @classmethod
    def of(cls, parents: np.ndarray, own: np.ndarray, theirs: np.ndarray) -> "Families":
        children = stable_order((parents.astype(np.int64) + 1) * (int(own.max()) + 1) + own)
        starts = np.cumsum(np.bincount(parents + 1, minlength=len(theirs) + 1))
        return cls(children.astype(np.int32), starts, *(each.astype(np.int16) for each in (own[children], own, theirs)))


@inline
def _first_of_class(families: Families, low: int, high: int, wanted: int) -> int:
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if families.classes[middle] < wanted else (low, middle)
    return low


@kernel
def _partner(families: Families, row: int, old: int, new: int, strict: bool, state: np.ndarray) -> int:
    """Return a child of the parent `new` to trade with, so that the table of classes stays; or -1.

    Unless `strict`, a child of the nearest class will do.
    """
    low, high = families.starts[new], families.starts[new + 1]
    first, last = low, high
    if families.theirs[old] != families.theirs[new]:
        first = _first_of_class(families, low, high, families.own[row])
        last = _first_of_class(families, first, high, families.own[row] + 1)
    if first < last:
        return families.children[first + below(state, last - first)]
    return -1 if strict or low == high else families.children[min(max(first - below(state, 2), low), high - 1)]


@kernel
def propose(
    wiring: Wiring,
    walks: Walks,
    link: int,
    families: Families,
    lacking: np.ndarray,
    effects: np.ndarray,
    proposals: int,
    strict: np.ndarray,
    state: np.ndarray,
) -> None:
    """Walk from a row to a parent that would close a cycle, and trade for it if that lessens the squared error.

    `lacking` is each cycle's error, and `effects` what a change in one row's `closure` takes off it. A row trades once.
    """
    ends, count = wiring.ends, len(lacking)
    moved, changes = np.zeros(len(ends), np.bool_), np.zeros(count)
    worst = 0.0
    for cycle in range(count):
        worst = max(worst, abs(lacking[cycle]))
    start = below(state, len(ends))
    for proposal in range(proposals):  # In the rows' order, which is random, and spares the processor's cache.
        row, aim = (start + proposal) % len(ends), below(state, count)
        for _ in range(count):
            if abs(lacking[aim]) < worst * uniform(state):
                aim = below(state, count)
        old = ends[row, link]
        if moved[row] or old < 0 or abs(lacking[aim]) < _SLIGHT * worst:
            continue
        if lacking[aim] > 0:
            new = walk(walks, aim, anchor_of(walks, aim, ends, row), state)
        else:
            new = ends[below(state, len(ends)), link]
        other = -1 if new < 0 or new == old else _partner(families, row, old, new, strict[aim], state)
        if other < 0 or moved[other]:
            continue
        gain = 0.0
        for index in range(count):
            cycle = (aim + index) % count
            mine, theirs = anchor_of(walks, cycle, ends, row), anchor_of(walks, cycle, ends, other)
            change = closure(walks, cycle, mine, new, old, theirs) + closure(walks, cycle, theirs, old, new, mine)
            change -= closure(walks, cycle, mine, old, old, mine) + closure(walks, cycle, theirs, new, new, theirs)
            changes[cycle] = change * effects[cycle]
            gain += changes[cycle] * (2 * lacking[cycle] - changes[cycle])
            if not index and gain <= 0:
                break
        if gain > 0 and trade(wiring, link, row, other, gain > 0):
            moved[row] = moved[other] = True
            for cycle in range(count):
                lacking[cycle] -= changes[cycle]
