"""Vertex labels: how many of each value every block has, and which of its vertices get them."""

from __future__ import annotations

from typing import NamedTuple

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import Graph, Label
from graphforge.toolkit import apportion, below, kernel, pair_counts, stream

_MOST_GROUPS = 600
_SWEEPS, _MOST_SWAPS = 200, 5_000_000


@attrs.frozen(eq=False)
class LabelColumn:
    """One label. Rare values are pooled into groups, and nothing is known of one but where its vertices lie.

    Attributes
    ----------
    values, group
        The label's values, and the group of each.
    counts
        Rows of (block, value, vertices).
    means
        Each group's mean of the quantities that labels go with, such as the degree.
    parent, beside_parent
        The earlier label that says most about this one, or -1; and the vertices in each pair of their groups.
    """

    values: np.ndarray
    group: np.ndarray
    counts: np.ndarray
    means: np.ndarray
    parent: int
    beside_parent: np.ndarray


def learn_labels(
    graph: Graph, block: np.ndarray, quantities: np.ndarray, pooled: np.ndarray, rare: int
) -> tuple[dict[str, LabelColumn], list[np.ndarray]]:
    """Return each label's summary, and each vertex's group under it. Only `pooled` vertices count for a block."""
    columns: dict[str, LabelColumn] = {}
    groups: list[np.ndarray] = []
    for name, label in graph.label_columns.items():
        group = _value_groups(graph, label, rare)
        own = group[label.codes]
        cells = np.column_stack([block, label.codes])[pooled]
        counts = np.column_stack(np.unique(cells, axis=0, return_counts=True)).astype(np.int32)
        means = np.column_stack([np.bincount(own, column) / np.bincount(own) for column in quantities.T])
        tables = [_contingency(own, other) for other in groups]
        parent = int(np.argmax([_mutual_information(table) for table in tables])) if tables else -1
        beside = tables[parent] if tables else _contingency(own, np.zeros_like(own))
        columns[name] = LabelColumn(label.values, group, counts, means.astype(np.float32), parent, beside)
        groups.append(own)
    return columns, groups


def _value_groups(graph: Graph, label: Label, rare: int) -> np.ndarray:
    """Leave the common values alone, and pool each rare one with the rare ones that mix most like it."""
    sizes = np.bincount(label.codes, minlength=len(label.values))
    group = np.argsort(np.argsort(-sizes, kind="stable")).clip(max=_MOST_GROUPS - 1)
    sizes = np.bincount(group, sizes)
    ties = pair_counts(group[label.codes[graph.edges]], len(sizes), directed=False)
    alive = np.ones(len(sizes), bool)
    while alive.sum() > 1 and sizes[rarest := np.where(alive, sizes, np.inf).argmin()] < rare:
        alive[rarest] = False
        also_rare = alive & (sizes < rare)
        others = np.flatnonzero(also_rare if also_rare.any() else alive)
        mean = (ties[others] + ties[rarest]) / (sizes[others] + sizes[rarest]).clip(min=1)[:, None]
        home = others[np.abs(ties[rarest] - sizes[rarest] * mean).sum(axis=1).argmin()]
        ties[home] += ties[rarest]
        sizes[home] += sizes[rarest]
        group[group == rarest] = home
    return np.unique(group, return_inverse=True)[1].astype(np.int32)


def _contingency(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    table = np.zeros((first.max() + 1, second.max() + 1), np.int32)
    np.add.at(table, (first, second), 1)
    return table


def _mutual_information(table: np.ndarray) -> float:
    shares = table / table.sum()
    chance = np.outer(shares.sum(axis=1), shares.sum(axis=0))
    return float(shares[table > 0] @ np.log(shares[table > 0] / chance[table > 0]))


def draw_labels(
    columns: dict[str, LabelColumn], block: np.ndarray, sides: np.ndarray, quantities: np.ndarray, rng: Generator
) -> dict[str, Label]:
    """Give out each block's values, then swap them within it toward the groups' means. `sides` is by block."""
    order = np.argsort(block, kind="stable")
    block, quantities, bounds = block[order], quantities[order], np.append(0, np.cumsum(np.bincount(block)))
    labels: dict[str, Label] = {}
    groups: list[np.ndarray] = []
    for name, column in columns.items():
        codes = _in_proportion(column, bounds, sides, rng)
        beside = groups[column.parent] if groups else np.zeros(len(block), np.int32)
        errors = _errors(column, column.group[codes], quantities, beside)
        swaps = min(_SWEEPS * len(block), max(_MOST_SWAPS, 5 * len(block)))
        _swap(codes, column.group.copy(), block.astype(np.int64), bounds, errors, swaps, stream(rng))
        labels[name] = Label(codes[np.argsort(order)], column.values)
        groups.append(column.group[codes])
    return labels


def _in_proportion(column: LabelColumn, bounds: np.ndarray, sides: np.ndarray, rng: Generator) -> np.ndarray:
    codes = np.empty(bounds[-1], np.int32)
    for block in np.flatnonzero(np.diff(bounds)):
        own = column.counts[column.counts[:, 0] == block]
        if not len(own):  # Its vertices were too few to pool, so they are labelled like the rest of their side.
            own = column.counts[sides[column.counts[:, 0]] == sides[block]]
        _, values, counts = (own if len(own) else column.counts).T
        size = bounds[block + 1] - bounds[block]
        codes[bounds[block] : bounds[block + 1]] = rng.permutation(np.repeat(values, apportion(counts, size, rng)))
    return codes


class _Errors(NamedTuple):
    """How far one label is from its targets. Each excess costs its square, times its stiffness.

    Attributes
    ----------
    quantities, sums, stiffness
        Each vertex's quantities, and the excess in each group's sums of them.
    beside, pairs, pair_stiffness
        Each vertex's group under the parent label, and the excess of vertices in each pair of groups.
    """

    quantities: np.ndarray
    sums: np.ndarray
    stiffness: np.ndarray
    beside: np.ndarray
    pairs: np.ndarray
    pair_stiffness: np.ndarray


def _errors(column: LabelColumn, own: np.ndarray, quantities: np.ndarray, beside: np.ndarray) -> _Errors:
    size = len(column.means)
    members = np.bincount(own, minlength=size)[:, None]
    wanted = column.means * members
    wanted = wanted * quantities.sum(axis=0) / wanted.sum(axis=0).clip(min=1e-9)
    sums = np.column_stack([np.bincount(own, values, size) for values in quantities.T])
    stiffness = 1 / (wanted + 1) / quantities.mean(axis=0).clip(min=0.1)
    pairs = -column.beside_parent * members / column.beside_parent.sum(axis=1, keepdims=True)
    pair_stiffness = 1 / (1 - pairs)
    np.add.at(pairs, (own, beside), 1)
    return _Errors(quantities, sums - wanted, stiffness, beside, pairs, pair_stiffness)


@kernel
def _swap(
    codes: np.ndarray,
    group: np.ndarray,
    block: np.ndarray,
    bounds: np.ndarray,
    errors: _Errors,
    swaps: int,
    state: np.ndarray,
) -> None:
    """Offer two vertices of one block each other's values, and keep each swap that lowers the cost."""
    quantities, sums, stiffness, beside, pairs, pair_stiffness = errors
    for step in range(swaps):
        u = step % len(codes)
        v = bounds[block[u]] + below(state, bounds[block[u] + 1] - bounds[block[u]])
        a, b = group[codes[u]], group[codes[v]]
        if a == b:
            continue
        cost = 0.0
        for column in range(quantities.shape[1]):
            gain = quantities[v, column] - quantities[u, column]
            cost += stiffness[a, column] * gain * (gain + 2 * sums[a, column])
            cost += stiffness[b, column] * gain * (gain - 2 * sums[b, column])
        moves = ((a, beside[u], -1), (a, beside[v], 1), (b, beside[v], -1), (b, beside[u], 1))
        if beside[u] != beside[v]:
            for own, other, change in moves:
                cost += pair_stiffness[own, other] * (1 + 2 * change * pairs[own, other])
        if cost < 0:
            codes[u], codes[v] = codes[v], codes[u]
            for column in range(quantities.shape[1]):
                sums[a, column] += quantities[v, column] - quantities[u, column]
                sums[b, column] -= quantities[v, column] - quantities[u, column]
            for own, other, change in moves:
                pairs[own, other] += change
