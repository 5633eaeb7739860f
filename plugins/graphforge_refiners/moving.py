"""Changing the number and the ends of ties, with each pair of classes keeping its share of the edges.

The steps may leave loops and repeats, which `mend` removes at the end.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from graphforge.toolkit import (
    add_edges,
    add_key,
    apportion,
    below,
    edge_set,
    has_key,
    kernel,
    pair_key,
    remove_key,
    stable_order,
    stream,
)
from graphforge_refiners.ties import KINDS, Ties, pair_up, ranks

_ROUNDS, _TRIES = 40, 30


def _class_pairs(ends: np.ndarray, n_classes: int) -> np.ndarray:
    return ends[:, 0].astype(np.int64) * n_classes + ends[:, 1]


def resize(ties: Ties, n_edges: float, directed: bool, rng: Generator) -> Ties:
    """Drop or repeat ties, evenly over the pairs of classes, to leave `n_edges`."""
    count = len(ties.pairs)
    now = count + (ties.mutual.sum() if directed else 0)
    ends = ties.classes[ties.pairs]
    ends = np.where(ties.mutual[:, None], np.sort(ends, axis=1), ends)
    order = np.argsort(_class_pairs(ends, ties.classes.max() + 1) + (ties.mutual.astype(np.int64) << 62), kind="stable")
    copies = np.empty(count, np.int64)
    copies[order] = apportion(np.ones(count), max(round(n_edges * count / now), 1), rng)
    return ties.select(np.repeat(np.arange(count), copies))


def set_reciprocity(ties: Ties, n_mutual: int, rng: Generator) -> Ties:
    """Leave `n_mutual` mutual ties: split some, or merge arcs that run opposite ways between two classes."""
    mutual, change = ties.mutual.copy(), n_mutual - int(ties.mutual.sum())
    if change <= 0:
        split = np.flatnonzero(mutual)[:-change]
        mutual[split] = False
        pairs = np.concatenate([ties.pairs, ties.pairs[split, ::-1]])
        return Ties(pairs, np.append(mutual, np.zeros(len(split), bool)), ties.classes)
    arcs = np.flatnonzero(~mutual)
    ends = ties.classes[ties.pairs[arcs]]
    _, cells = np.unique(_class_pairs(np.sort(ends, axis=1), ties.classes.max() + 1), return_inverse=True)
    forward = np.where(ends[:, 0] == ends[:, 1], ranks(cells) % 2 == 0, ends[:, 0] < ends[:, 1])
    kept, dropped = pair_up(cells[forward], cells[~forward])
    chosen = rng.permutation(len(kept))[:change]
    mutual[arcs[forward][kept[chosen]]] = True
    staying = np.delete(np.arange(len(mutual)), arcs[~forward][dropped[chosen]])
    return Ties(ties.pairs, mutual, ties.classes).select(staying)


def move_ends(ties: Ties, wanted: np.ndarray, rng: Generator) -> None:
    """Hand the ends that vertices have beyond `wanted` to vertices of their class that lack ends of that kind."""
    surplus = (ties.degrees() - wanted).ravel()
    places = ties.ends.astype(np.int64) * KINDS + ties.kinds()
    giving = rng.permutation(np.flatnonzero(surplus[places] > 0))
    _, owners = np.unique(places[giving], return_inverse=True)
    giving = rng.permutation(giving[ranks(owners) < surplus[places[giving]]])
    vertices, kinds = np.divmod(rng.permutation(np.repeat(np.arange(len(surplus)), (-surplus).clip(min=0))), KINDS)
    given, taken = pair_up(ties.groups()[giving], ties.classes[vertices] * KINDS + kinds)
    ties.ends[giving[given]] = vertices[taken]


class Buckets(NamedTuple):
    """Items by key: those of key k are ``items[starts[k]:starts[k + 1]]``."""

    keys: np.ndarray
    starts: np.ndarray
    items: np.ndarray

    @classmethod
    def of(cls, keys: np.ndarray) -> "Buckets":
        return cls(keys, np.append(0, np.bincount(keys).cumsum()), stable_order(keys))

    def like(self, items: np.ndarray, rng: Generator) -> np.ndarray:
        """Draw, for each of `items`, an item with the same key."""
        keys = self.keys[items]
        return self.items[rng.integers(self.starts[keys], self.starts[keys + 1])]


def mend(ties: Ties, rng: Generator) -> Ties:
    """Remove loops and repeats by trading ends within their groups.

    Where the degrees allow no simple graph, an end goes to any vertex of its class; failing that, the tie is dropped.
    """
    present = edge_set(len(ties.pairs))
    placed = add_edges(present, ties.pairs, False)
    if placed.all():
        return ties
    groups, state = Buckets.of(ties.groups()), stream(rng)
    for _ in range(_ROUNDS):
        _trade_ends(ties.ends, placed, np.flatnonzero(~placed), groups, present, state)
    classes = Buckets.of(ties.classes)
    for attempt in range(_ROUNDS * 4):
        faulty = np.flatnonzero(~placed)
        pairs = ties.pairs[faulty]
        # One end stays for as long as there is hope, so that fewer degrees change.
        for side in (0, 1) if attempt >= _ROUNDS else (attempt % 2,):
            pairs[:, side] = classes.like(pairs[:, side], rng)
        placed[faulty] = added = add_edges(present, pairs, False)
        ties.pairs[faulty[added]] = pairs[added]
    return ties.select(placed)


@kernel
def _trade_ends(
    ends: np.ndarray, placed: np.ndarray, faulty: np.ndarray, groups: Buckets, present: np.ndarray, state: np.ndarray
) -> None:
    """Trade an end of each faulty tie with one of a sound tie. Late tries may pass the fault on."""
    for tie in faulty:
        for attempt in range(_TRIES):
            end = 2 * tie + below(state, 2)
            start, stop = groups.starts[groups.keys[end]], groups.starts[groups.keys[end] + 1]
            other = groups.items[start + below(state, stop - start)]
            u, v, x, y = ends[end ^ 1], ends[end], ends[other ^ 1], ends[other]
            mine, theirs = pair_key(u, y, False), pair_key(x, v, False)
            if not placed[other // 2] or u == y or has_key(present, mine):
                continue
            clean = x != v and mine != theirs and not has_key(present, theirs)
            if clean or attempt >= _TRIES // 2:
                remove_key(present, pair_key(x, y, False))
                ends[end], ends[other] = y, v
                placed[tie] = add_key(present, mine)
                placed[other // 2] = clean and add_key(present, theirs)
                break
