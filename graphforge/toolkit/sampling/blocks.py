"""Independent edges with probability ``min(1, out_weight[u] * in_weight[v] * table[class[u], class[v]])``.

This one family holds Erdős-Rényi, block models, Chung-Lu, and each of them under an acceptance table. Sampling is
exact, by geometric skips (Batagelj and Brandes 2005) under a bound that falls with the targets' weights (Miller and
Hagberg 2011), applied to strips of similar sources at once. It costs O(vertices + edges + strips × classes).
"""

from __future__ import annotations

import attrs
import numpy as np

from graphforge.runtime.parallel import map_threads
from graphforge.toolkit.kernels.compiled import inline, kernel
from graphforge.toolkit.kernels.randomness import exponential, stream, uniform
from graphforge.toolkit.sampling.plans import PIECE_EDGES
from graphforge.toolkit.sampling.tiles import Runs, Tile, cut_tiles

# The weights within a strip differ by at most this factor, which bounds the share of draws thrown away.
_STRIP_RATIO = 1.1


@attrs.frozen(eq=False)
class BlockModel:
    """Independent edges, with probability ``min(1, out_weight[u] * in_weight[v] * table[class[u], class[v]])``.

    This covers Erdős-Rényi, block models and Chung-Lu. Sampling is exact, in time about linear in vertices and edges,
    and works in shards. The model is given by types of vertex, a type being vertices that share weights and class.

    Attributes
    ----------
    counts
        The vertices of each type; 0 is allowed.
    out_weights, in_weights
        Each type's weight as a source, and as a target.
    classes
        Each type's row of `table`.
    table
        The factor for each pair of classes.
    directed
        If False, `table` must be symmetric, and the two weights the same.

    Examples
    --------
    Two groups of 50, with 200 edges expected, all of them inside a group:

    >>> from graphforge.toolkit import sample_plan
    >>> model = BlockModel.filled(np.array([50, 50]), np.eye(2), n_edges=200, directed=False)
    >>> model.expected()[1].round().tolist()
    [[100.0, 0.0], [0.0, 100.0]]
    >>> types = np.repeat([0, 1], 50)
    >>> edges = sample_plan(model.plan(types), np.random.default_rng(1))
    >>> bool((types[edges[:, 0]] == types[edges[:, 1]]).all())
    True
    """

    counts: np.ndarray
    out_weights: np.ndarray
    in_weights: np.ndarray
    classes: np.ndarray
    table: np.ndarray
    directed: bool

    @classmethod
    def filled(cls, counts: np.ndarray, table: np.ndarray, n_edges: float, directed: bool) -> BlockModel:
        """Return a plain block model with `counts` vertices in each class, which is also their type.

        Only the ratios in `table` matter: it is scaled to give `n_edges` in expectation, or as many as fit.
        """
        pairs = (np.outer(counts, counts) - np.diag(counts)) / (1 if directed else 2)
        # Blocks that fill up are certain; the rest share what is left, until no more fill.
        full, ones = np.zeros(pairs.shape, bool), np.ones(len(counts))
        while True:
            room = (pairs * table)[~full].sum()
            probabilities = np.where(full, 1, table * (max(n_edges - pairs[full].sum(), 0) / room if room else 0))
            if probabilities.max() <= 1:
                return cls(counts, ones, ones, np.arange(len(counts)), probabilities, directed)
            full = probabilities >= 1

    def reversed(self) -> BlockModel:
        """Return the model with every edge turned round."""
        return attrs.evolve(self, out_weights=self.in_weights, in_weights=self.out_weights, table=self.table.T)

    def expected(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the expected (out-)degree of a vertex of each type, and the expected `pair_counts`."""
        degrees, pairs = np.zeros(len(self.counts)), np.zeros(self.table.shape)
        targets = self._runs(self.in_weights)
        _expect(targets, np.asarray(self.out_weights, float)[targets.types], self._table(), degrees, pairs)
        return degrees, pairs if self.directed else pairs / 2

    def plan(self, types: np.ndarray) -> BlockPlan:
        """Return the `EdgePlan` to give to `sample_plan`. `types`, one for each vertex, must agree with `counts`."""
        sources, table = self._runs(self.out_weights), self._table()
        targets = self._runs(self.in_weights) if self.directed else sources
        sides = [sources, targets] if self.directed else [sources]
        ids = map_threads(lambda runs: _vertices_in_order(runs, types, len(self.counts)), sides)
        degrees, n_nodes = self.expected()[0][sources.types], len(types)
        band = np.floor(np.log(sources.weights.clip(min=1e-300)) / np.log(_STRIP_RATIO))
        changes = sources.starts[1:-1][(np.diff(band) != 0) | (np.diff(sources.classes) != 0)]
        if (load := degrees @ np.diff(sources.starts)) <= PIECE_EDGES:
            tiles = [Tile(0, n_nodes, 0, n_nodes, load)]
        else:
            tiles = cut_tiles(sources, targets, degrees, table, self.directed, looked_up=len(ids[0]) > 0)
        return BlockPlan(sources, targets, ids[0], ids[-1], table, self.directed, changes, tiles)

    def _table(self) -> np.ndarray:
        return np.require(self.table, np.float64, ["C", "W"])

    def _runs(self, weights: np.ndarray) -> Runs:
        order = np.lexsort((-weights, self.classes))
        order = order[self.counts[order] > 0]
        weights, counts = np.asarray(weights, float)[order], self.counts[order].astype(np.int64)
        classes = self.classes[order].astype(np.int64)
        first = classes.searchsorted(np.arange(len(self.table) + 1))
        return Runs(order, weights, classes, np.append(0, counts.cumsum()), first, _tails(weights * counts, classes))


@attrs.frozen(eq=False)
class BlockPlan:
    """The `EdgePlan` of a `BlockModel`. Each piece is a tile, cut into strips where the sources change."""

    _sources: Runs
    _targets: Runs
    _source_ids: np.ndarray
    _target_ids: np.ndarray
    _table: np.ndarray
    _directed: bool
    _changes: np.ndarray
    _tiles: list[Tile]

    @property
    def n_pieces(self) -> int:
        return len(self._tiles)

    def piece(self, index: int, rng: np.random.Generator) -> np.ndarray:
        top, bottom, left, right, load = self._tiles[index]
        inner = self._changes[self._changes.searchsorted(top, "right") : self._changes.searchsorted(bottom)]
        strips, state, count = np.concatenate([[top], inner, [bottom]]), stream(rng), int(1.1 * load) + 100
        while True:  # A second round, with the same random numbers, has exactly the room that the first one lacked.
            edges = np.empty((count, 2), np.int32)
            count = _sample_strips(
                self._sources, self._targets, self._table, bool(self._directed),
                strips, left, right, state.copy(), edges,
            )  # fmt: skip
            if count <= len(edges):
                return edges[: _name_ends(edges[:count], self._source_ids, self._target_ids)]


def _vertices_in_order(runs: Runs, types: np.ndarray, n_types: int) -> np.ndarray:
    """Return the vertex at each position; or nothing, if each position is its own vertex."""
    if len(runs.types) == 1:
        return np.empty(0, np.int32)
    if runs.starts[-1] != len(types):
        raise ValueError(f"the counts add up to {runs.starts[-1]}, but {len(types)} types were given")
    next_free, ids = np.zeros(n_types, np.int64), np.empty(len(types), np.int32)
    next_free[runs.types] = runs.starts[:-1]
    _place(np.require(types, np.int32, ["C", "W"]), next_free, ids)
    return ids


@kernel
def _place(types: np.ndarray, next_free: np.ndarray, ids: np.ndarray) -> None:
    for vertex in range(len(types)):
        ids[next_free[types[vertex]]] = vertex
        next_free[types[vertex]] += 1


@kernel
def _tails(weights: np.ndarray, classes: np.ndarray) -> np.ndarray:
    """Sum from each run to the end of its class. Summing from the light end keeps a hub from swamping the rest."""
    for run in range(len(weights) - 2, -1, -1):
        if classes[run] == classes[run + 1]:
            weights[run] += weights[run + 1]
    return weights


@inline
def _run_at(starts: np.ndarray, position: int | np.integer, low: int, high: int) -> int:
    """Return the run among ``low..high-1`` that holds `position`."""
    while high - low > 1:
        middle = (low + high) >> 1
        if starts[middle] <= position:
            low = middle
        else:
            high = middle
    return low


@kernel
def _expect(runs: Runs, out_weights: np.ndarray, table: np.ndarray, degrees: np.ndarray, pairs: np.ndarray) -> None:
    types, weights, classes, starts, first_of_class, tails = runs
    for run in range(len(types)):
        own = classes[run]
        for other in range(len(table)):
            factor = out_weights[run] * table[own, other]
            first, last = first_of_class[other], first_of_class[other + 1]
            if factor == 0 or first == last:
                continue
            # The runs before `low` are certain edges.
            low, high = first, last if factor * weights[first] > 1 else first
            while low < high:
                middle = (low + high) >> 1
                if factor * weights[middle] > 1:
                    low = middle + 1
                else:
                    high = middle
            edges = starts[low] - starts[first] + (factor * tails[low] if low < last else 0.0)
            if other == own:
                edges = max(0.0, edges - min(1.0, factor * weights[run]))
            degrees[types[run]] += edges
            pairs[own, other] += edges * (starts[run + 1] - starts[run])


@kernel
def _sample_strips(
    sources: Runs,
    targets: Runs,
    table: np.ndarray,
    directed: bool,
    strips: np.ndarray,
    left: int,
    right: int,
    state: np.ndarray,
    edges: np.ndarray,
) -> int:
    """Walk each strip's cells column by column. Return the hits' number, even if `edges` could not hold them."""
    _, out_weights, classes, row_starts, _, _ = sources
    _, in_weights, _, starts, first_of_class, _ = targets
    count = 0
    for strip in range(len(strips) - 1):
        top, height = strips[strip], strips[strip + 1] - strips[strip]
        heaviest = _run_at(row_starts, top, 0, len(classes))
        lightest = _run_at(row_starts, top + height - 1, heaviest, len(classes))
        for other in range(0 if directed else classes[heaviest], len(table)):
            factor = table[classes[heaviest], other]
            run, last = first_of_class[other], first_of_class[other + 1]
            column, stop = max(starts[run], left if directed else max(left, top)), min(starts[last], right)
            cell, end = column * height - 1, stop * height
            if factor == 0 or column >= stop:
                continue
            run = _run_at(starts, column, run, last)
            while cell < end:
                bound = min(1.0, out_weights[heaviest] * in_weights[run] * factor)
                if bound <= 0:
                    break
                stride = -1 / np.log1p(-bound)
                run_end, sure = starts[run + 1] * height, out_weights[lightest] * in_weights[run] * factor
                moved = False
                while not moved:
                    cell += 1 + np.int64(min(exponential(state) * stride, 2.0**62))
                    if cell >= end:
                        break
                    column = np.int64(np.uint64(cell) // np.uint64(height))
                    row = top + cell - column * height
                    if cell >= run_end:
                        moved, run = True, _run_at(starts, column, run, last)
                        sure = out_weights[lightest] * in_weights[run] * factor
                    if sure < bound:
                        draw = uniform(state) * bound
                        if draw >= sure:
                            weight = out_weights[_run_at(row_starts, row, heaviest, lightest + 1)]
                            if draw >= weight * in_weights[run] * factor:
                                continue
                    if directed or row < column:
                        if count < len(edges):
                            edges[np.uint64(count), 0], edges[np.uint64(count), 1] = row, column
                        count += 1
    return count


@kernel
def _name_ends(edges: np.ndarray, source_ids: np.ndarray, target_ids: np.ndarray) -> int:
    """Turn positions into vertices, drop loops, and return how many edges remain.

    In a loop of their own the lookups overlap, which matters once the vertices outgrow the cache.
    """
    for edge in range(len(edges) if len(source_ids) else 0):
        edges[edge, 0], edges[edge, 1] = source_ids[np.uint32(edges[edge, 0])], target_ids[np.uint32(edges[edge, 1])]
    count = 0
    for edge in range(len(edges)):
        source, target = edges[edge, 0], edges[edge, 1]
        edges[np.uint64(count), 0], edges[np.uint64(count), 1] = source, target
        count += source != target
    return count
