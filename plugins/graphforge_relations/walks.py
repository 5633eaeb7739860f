"""Counting the short walks that, with one row's foreign key, close a cycle."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np

from graphforge.toolkit import below, inline, kernel
from graphforge_relations.steps import Step, Tables, all_steps

_LONGEST = 3
# Counts are estimated from so many first steps, and for each from so many look-ups.
_FIRST_STEPS, _LOOK_UPS = 3, 16
# The columns of `Walks.paths`. The first three are the steps.
_LENGTH, _BACK, ANCHOR, _STARTS_OWN, _ENDS_OWN, _MAY_MEET_END, _MAY_MEET_START = range(3, 10)


@attrs.frozen
class Cycle:
    """A way to a row's parent, other than by its link: from its `anchor`, another of its ends, along `steps`."""

    anchor: str
    steps: tuple[Step, ...]


def possible_cycles(tables: Tables, name: str, link: str, is_kind: bool) -> Iterator[Cycle]:
    """Yield the cycles through one foreign key, the shortest first. If the table `is_kind`, its rows anchor some."""
    rows, steps = tables[name], list(all_steps(tables))
    anchors = [other for other in rows.parents if other != link] + [""] * is_kind
    paths: list[tuple[str, tuple[Step, ...]]] = [(anchor, ()) for anchor in anchors]
    for _ in range(_LONGEST):
        paths = [
            (anchor, (*path, step))
            for anchor, path in paths
            for step in steps
            if step.source(tables) == (path[-1].target(tables) if path else rows.refers_to.get(anchor, name))
            and (path or anchor or step.start)  # Those by the row's own links have that parent as their anchor.
        ]
        for anchor, path in paths:
            joints = [anchor, *(end for step in path for end in (step.start, step.end)), link]
            is_the_row = len(path) > 1 and {step.table for step in path} == {name} and joints[::2] == joints[1::2]
            is_the_row = is_the_row and len(set(joints)) > len(path)
            if path[-1].target(tables) == rows.refers_to[link] and not is_the_row:
                yield Cycle(anchor, path)


class Walks(NamedTuple):
    """Some cycles, and the steps that they take, as they stood at one moment.

    Step s has the neighbours ``targets[starts[offsets[s] + v] : starts[offsets[s] + v + 1]]`` of vertex v, in order,
    each with the number of rows that join them in `counts`. `paths` has a row for each cycle.
    """

    paths: np.ndarray
    offsets: np.ndarray
    starts: np.ndarray
    targets: np.ndarray
    counts: np.ndarray

    @classmethod
    def of(cls, tables: Tables, name: str, link: str, cycles: Sequence[Cycle], known: dict[Step, Any]) -> Walks:
        """Lay out the steps. `known` keeps the matrices of other tables from one call to the next."""
        steps = sorted({step for cycle in cycles for step in (*cycle.steps, cycle.steps[-1].reversed(tables))})
        known |= {step: step.matrix(tables) for step in steps if step.table == name or step not in known}
        matrices = [known[step] for step in steps]
        before = np.cumsum([0, *(matrix.nnz for matrix in matrices)])
        return cls(
            np.array([_path(tables, name, link, cycle, steps) for cycle in cycles], np.int64),
            np.cumsum([0, *(len(matrix.indptr) for matrix in matrices)]),
            np.concatenate([matrix.indptr + start for matrix, start in zip(matrices, before, strict=False)]),
            np.concatenate([matrix.indices for matrix in matrices]).astype(np.int32, copy=False),
            np.concatenate([matrix.data.clip(max=255).astype(np.uint8) for matrix in matrices]),
        )


def _path(tables: Tables, name: str, link: str, cycle: Cycle, steps: list[Step]) -> list[int]:
    first, last, own = cycle.steps[0], cycle.steps[-1], Step(name, cycle.anchor, link)
    is_own = [
        step == own or (tables[name].undirected and step == Step(name, link, cycle.anchor)) for step in (first, last)
    ]
    return [
        *(steps.index(step) for step in (*cycle.steps, last, last)[:_LONGEST]),
        len(cycle.steps),
        steps.index(last.reversed(tables)),
        list(tables[name].parents).index(cycle.anchor) if cycle.anchor else -1,
        *is_own,
        first.target(tables) == last.target(tables),
        last.source(tables) == first.source(tables),
    ]


@inline
def _span(walks: Walks, step: int, vertex: int) -> tuple[int, int]:
    return walks.starts[walks.offsets[step] + vertex], walks.starts[walks.offsets[step] + vertex + 1]


@inline
def _place(targets: np.ndarray, start: int, stop: int, wanted: int) -> int:
    """Return where a vertex is among some neighbours, or -1."""
    length = stop - start
    while length > 1:
        half = length >> 1
        start += half * (targets[start + half] <= wanted)
        length -= half
    return start if length and targets[start] == wanted else -1


@inline
def _common(walks: Walks, step: int, vertex: int, back: int, end: int, skip: int, also: int, most: int) -> float:
    """Estimate how many vertices but two lie a `step` from `vertex`, and one step `back` from `end`."""
    start, stop = _span(walks, step, vertex)
    low, high = _span(walks, back, end)
    if stop - start > high - low:
        start, stop, low, high = low, high, start, stop
    stride, found = (stop - start - 1) // most + 1, 0
    if start == stop:
        return 0.0
    for at in range(start + (vertex + end) % stride, stop, stride):
        middle = walks.targets[at]
        found += middle != skip and middle != also and _place(walks.targets, low, high, middle) >= 0
    return found * stride


@kernel
def closure(walks: Walks, cycle: int, start: int, end: int, left: int, leaver: int) -> float:
    """Return log(1 + the walks from `start` to `end`), for a row that is to join them.

    The row has left the parent `left`, and `end` has lost a child with the anchor `leaver`. Neither tie counts.
    """
    if start < 0:
        return 0.0
    path = walks.paths[cycle]
    if path[_LENGTH] == 1:
        low, high = _span(walks, path[0], start)
        at = _place(walks.targets, low, high, end)
        is_gone = path[_STARTS_OWN] != 0 and (end == left or start == leaver)
        return 0.0 if at < 0 else np.log(1.0 + walks.counts[at] - is_gone)
    not_first, not_last = left if path[_STARTS_OWN] else -1, leaver if path[_ENDS_OWN] else -1
    if path[_LENGTH] == 2:
        return np.log1p(_common(walks, path[0], start, path[_BACK], end, not_first, not_last, _FIRST_STEPS * _LOOK_UPS))
    low, high = _span(walks, path[0], start)
    if low == high:
        return 0.0
    stride, total, back_home = (high - low - 1) // _FIRST_STEPS + 1, 0.0, start if path[_MAY_MEET_START] else -1
    for at in range(low + (start + end) % stride, high, stride):
        first = walks.targets[at]
        if first != not_first and not (path[_MAY_MEET_END] and first == end):
            total += _common(walks, path[1], first, path[_BACK], end, not_last, back_home, _LOOK_UPS)
    return np.log1p(total * stride)


@kernel
def walk(walks: Walks, cycle: int, vertex: int, state: np.ndarray) -> int:
    """Return the end of one random walk along a cycle's steps, or -1 if it is stuck."""
    for index in range(walks.paths[cycle, _LENGTH]):
        if vertex >= 0:
            low, high = _span(walks, walks.paths[cycle, index], vertex)
            vertex = walks.targets[low + below(state, high - low)] if high > low else -1
    return vertex


@inline
def anchor_of(walks: Walks, cycle: int, ends: np.ndarray, row: int) -> int:
    """Return the vertex from which a row's walks start."""
    column = walks.paths[cycle, ANCHOR]
    return row if column < 0 else ends[row, column]


@kernel
def mean_closures(walks: Walks, ends: np.ndarray, link: int, rows: np.ndarray, donors: np.ndarray) -> np.ndarray:
    """Return each cycle's mean `closure` if these rows took the parents of `donors`, which may be themselves."""
    means = np.zeros(len(walks.paths))
    for cycle in range(len(means)):
        for index in range(len(rows)):
            row, donor = rows[index], donors[index]
            start, leaver = anchor_of(walks, cycle, ends, row), anchor_of(walks, cycle, ends, donor)
            means[cycle] += closure(walks, cycle, start, ends[donor, link], ends[row, link], leaver) / len(rows)
    return means
