"""The pairs of a graph. All rows between two vertices, in either direction and of any type, share one timeline."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from graphforge.toolkit import inline, map_chunks, stable_order

R = TypeVar("R")
_BATCH = 2**15

# The directions that a pair's rows take. They are bits, so that outward and inward together are mutual.
OUTWARD, INWARD, MUTUAL = 1, 2, 3


class Pairs(NamedTuple):
    """Rows sorted by pair.

    Attributes
    ----------
    minor, major
        Each pair's ends. The minor one has the lower degree, or else the lower number.
    directions
        For each pair. A row is outward if it is directed and leaves the minor end.
    first
        Where each pair's rows begin among the sorted rows, and where the last end.
    row, direction, kind
        For each sorted row: its index among the rows as given, its direction and its type.
    """

    minor: np.ndarray
    major: np.ndarray
    directions: np.ndarray
    first: np.ndarray
    row: np.ndarray
    direction: np.ndarray
    kind: np.ndarray

    def batch(self, which: slice) -> Pairs:
        """Return a run of the pairs, with their rows."""
        first = self.first[which.start : which.stop + 1]
        rows = slice(first[0], first[-1])
        ends = self.minor[which], self.major[which], self.directions[which]
        return Pairs(*ends, first - first[0], self.row[rows], self.direction[rows], self.kind[rows])


@inline
def ends_of(pairs: Pairs, pair: int, row: int) -> tuple[int, int]:
    """Return the source and target of one of a pair's rows."""
    if pairs.direction[row] == OUTWARD:
        return pairs.minor[pair], pairs.major[pair]
    return pairs.major[pair], pairs.minor[pair]


def pairs_of(ends: np.ndarray, types: np.ndarray, degrees: np.ndarray, directed: bool) -> Pairs:
    """Gather rows, given as their (r, 2) ends, into pairs."""
    source, target = ends[:, 0], ends[:, 1]
    gap = degrees[source] - degrees[target]
    outward = (gap < 0) | ((gap == 0) & (source < target))
    minor, major = np.where(outward, source, target), np.where(outward, target, source)
    row = stable_order(minor.astype(np.int64) * len(degrees) + major).astype(np.int32)
    minor, major = minor[row], major[row]
    first = np.flatnonzero(np.r_[True, (minor[1:] != minor[:-1]) | (major[1:] != major[:-1]), True]).astype(np.int32)
    direction = np.where(outward[row] & directed, np.int8(OUTWARD), np.int8(INWARD))
    begins = first[:-1]
    return Pairs(
        minor[begins], major[begins], np.bitwise_or.reduceat(direction, begins), first, row, direction, types[row]
    )


class Timelines(NamedTuple):
    """Events sorted by pair and then by time, cut into bursts: runs of events with only short gaps between them.

    Attributes
    ----------
    row, step
        For each event: its row among the `Pairs`' sorted rows, and its time.
    first_event
        Where each burst begins among the events, and where the last ends.
    first_burst
        Where each pair begins among the bursts, and where the last ends.
    """

    row: np.ndarray
    step: np.ndarray
    first_event: np.ndarray
    first_burst: np.ndarray

    def starts(self) -> np.ndarray:
        """Return the step of each burst's first event."""
        return np.asarray(self.step[self.first_event[:-1]])

    def lengths(self) -> np.ndarray:
        """Return the steps from each burst's first event to its last."""
        return np.asarray(self.step[self.first_event[1:] - 1] - self.starts())


def timelines_of(pairs: Pairs, rows: np.ndarray, steps: np.ndarray, short: int) -> Timelines:
    """Sort events that are in time order. `rows` index the rows as given; a gap of at most `short` steps is short."""
    row = np.argsort(pairs.row).astype(np.int32)[rows]
    pair = owners(pairs.first)[row]
    order = stable_order(pair)
    new_pair = np.diff(pair[order], prepend=-1, append=-1) != 0
    first_event = np.flatnonzero(new_pair | np.r_[True, np.diff(steps[order]) > short, True])
    first_burst = np.flatnonzero(new_pair[first_event])
    return Timelines(row[order], steps[order], first_event.astype(np.int32), first_burst.astype(np.int32))


def in_batches(work: Callable[[slice, np.random.Generator], R], pairs: Pairs, rng: np.random.Generator) -> list[R]:
    """Call `work` with each run of pairs, on the job's threads. Its temporary arrays then stay in the cache."""
    starts = range(0, len(pairs.minor), _BATCH)
    return map_chunks(lambda index, rng: work(slice(starts[index], starts[index] + _BATCH), rng), len(starts), rng)


def owners(first: np.ndarray) -> np.ndarray:
    """Return the run that each item is in, given where the runs begin and where the last ends."""
    return np.repeat(np.arange(len(first) - 1, dtype=np.int32), np.diff(first))


def at_vertices(pairs: Pairs, amounts: np.ndarray, n_nodes: int) -> np.ndarray:
    """Return each vertex's total of an amount on the pairs."""
    return np.bincount(pairs.minor, amounts, n_nodes) + np.bincount(pairs.major, amounts, n_nodes)


def vertex_bounds(pairs: Pairs, lines: Timelines, when: np.ndarray, n_nodes: int) -> tuple[np.ndarray, np.ndarray]:
    """Return each vertex's earliest and latest value of `when`, which has one for each burst."""
    first, last = np.full(n_nodes, when.max()), np.full(n_nodes, when.min())
    for bound, extreme in ((first, np.minimum), (last, np.maximum)):
        of_pair = extreme.reduceat(when, lines.first_burst[:-1])
        extreme.at(bound, pairs.minor, of_pair)
        extreme.at(bound, pairs.major, of_pair)
    return first, last
