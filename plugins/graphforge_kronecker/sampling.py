"""Exact KPGM and mKPGM sampling.

The untied power is the product of two half-depth powers, so a cell's probability is that of its coarse cell times that
of its fine cell. The toolkit's block sampler draws such (coarse, fine) pairs exactly, in O(n + m). Each tied level
then gives every edge b² possible children, and tosses a coin for each.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from graphforge import Candidates
from graphforge.toolkit import PIECE_EDGES, BlockModel, kernel, map_rows, require_memory, stream, uniform
from graphforge_kronecker.initiator import levels_for


def _coded_power(initiator: np.ndarray, levels: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the Kronecker power's distinct values, the first being 0, and each cell's index among them."""
    values, cells = np.array([0.0, 1.0]), np.ones((1, 1), np.int32)
    for _ in range(levels):
        products = np.multiply.outer(values, initiator)
        # Single precision makes products of the same factors equal, whatever their order.
        _, first, codes = np.unique(products.ravel().astype(np.float32), return_index=True, return_inverse=True)
        children = codes.astype(np.int32).reshape(products.shape).take(cells, axis=0)
        values, cells = products.ravel()[first], children.transpose(0, 2, 1, 3).reshape(len(cells) * len(initiator), -1)
    return values, cells


class Untied:
    """The `EdgePlan` of a KPGM whose probabilities are multiplied by `boost`."""

    def __init__(
        self, initiator: np.ndarray, levels: int, n_nodes: int, directed: bool, loops: bool = False, boost: float = 1
    ) -> None:
        b = len(initiator)
        require_memory(24.0 * b ** (levels + levels % 2), f"a Kronecker plan of {levels} levels")
        side = b ** (levels // 2)
        reach = -(-n_nodes // side)
        depths = [levels - levels // 2, levels // 2]
        powers = {depth: _coded_power(initiator, depth) for depth in set(depths)}
        (high, coarse), (low, fine) = (powers[depth] for depth in depths)
        types = np.empty(reach**2 + fine.size, np.int32)
        wanted = True if directed else np.arange(reach)[:, None] <= np.arange(reach)
        np.multiply(coarse[:reach, :reach], wanted, out=types[: reach**2].reshape(reach, reach))
        np.add(fine.ravel(), len(high), out=types[reach**2 :])
        out, into = np.append(boost * high, 0 * low), np.append(0 * high, low)
        counts = np.sum(
            map_rows(lambda rows: np.bincount(rows, minlength=len(out)), types, 2**18 + 8 * len(out)), axis=0
        )
        model = BlockModel(counts, out, into, np.zeros(len(out), int), np.ones((1, 1)), True)
        self._plan, self._shape = model.plan(types), (reach, side, n_nodes, directed, loops)
        self.n_pieces, self.piece_edges = self._plan.n_pieces, min(boost * initiator.sum() ** levels, PIECE_EDGES)

    def piece(self, index: int, rng: np.random.Generator) -> np.ndarray:
        cells = self._plan.piece(index, rng)
        return cells[: _to_edges(cells, *self._shape)]


@kernel
def _to_edges(cells: np.ndarray, reach: int, side: int, n_nodes: int, directed: bool, loops: bool) -> int:
    """Turn (coarse, fine) pairs into edges in place, and return how many belong to the graph."""
    count, coarse_width, fine_width = 0, np.uint32(reach), np.uint32(side)
    for row in range(len(cells)):
        coarse, fine = np.uint32(cells[row, 0]), np.uint32(cells[row, 1] - reach * reach)
        u = np.int64(coarse // coarse_width) * side + np.int64(fine // fine_width)
        v = np.int64(coarse % coarse_width) * side + np.int64(fine % fine_width)
        cells[count, 0], cells[count, 1] = u, v
        count += int((u < n_nodes) & (v < n_nodes) & ((u < v) | (directed & (u > v)) | (loops & (u == v))))
    return count


@kernel
def descend(
    parents: np.ndarray, initiator: np.ndarray, n_nodes: int, directed: bool, loops: bool, state: np.ndarray
) -> np.ndarray:
    """Toss for each parent's children. A pair of vertices is handled as one 64-bit word, whose halves never carry."""
    b, count, chances = len(initiator), np.uint64(0), initiator.ravel()
    children, cells = np.empty((len(parents) * b * b + 1, 2), np.int32), np.zeros((b * b + 1, 2), np.int32)
    limits = np.zeros(b * b + 1, np.int64)
    for cell in range(b * b):
        cells[cell, 0], cells[cell, 1], limits[cell] = cell // b, cell % b, round(chances[cell] * 2.0**26)
    words, parent_words = children.reshape(-1).view(np.int64), parents.reshape(-1).view(np.int64)
    offsets = cells.reshape(-1).view(np.int64)
    for parent in range(len(parents)):
        first, u, v = parent_words[parent] * b, np.int64(parents[parent, 0]) * b, np.int64(parents[parent, 1]) * b
        if u != v and max(u, v) + b <= n_nodes:
            for cell in range(0, b * b, 2):  # One draw makes two tosses, of 26 bits each.
                draw = np.int64(uniform(state) * 2.0**52)
                words[count] = first + offsets[cell]
                count += np.uint64(draw >> 26 < limits[cell])
                words[count] = first + offsets[cell + 1]
                count += np.uint64(draw & (2**26 - 1) < limits[cell + 1])
            continue
        for cell in range(b * b):  # On the diagonal and at the border, not every child belongs to the graph.
            words[count], x, y = first + offsets[cell], u + cells[cell, 0], v + cells[cell, 1]
            allowed = (max(x, y) < n_nodes) & ((x < y) | (directed & (x > y)) | (loops & (x == y)))
            count += np.uint64(allowed & (uniform(state) < chances[cell]))
    return children[: np.int64(count)]


class Drawn:
    """The `EdgePlan` of edges that are already drawn."""

    n_pieces = 1

    def __init__(self, edges: np.ndarray) -> None:
        self._edges, self.piece_edges = edges, len(edges)

    def piece(self, index: int, rng: np.random.Generator) -> np.ndarray:
        return self._edges


class Tied:
    """The `EdgePlan` of an mKPGM. Loops live until the last level, since their children are real edges."""

    def __init__(self, top: Any, initiator: np.ndarray, tied: int, n_nodes: int, directed: bool, seed: int) -> None:
        """`top` is the plan of the untied levels, with loops, and says how many `piece_edges` its pieces have."""
        self._initiator, self._directed = initiator, directed
        self._sizes = [-(-n_nodes // len(initiator) ** below) for below in range(tied, -1, -1)]
        self._top_piece = lru_cache(4)(lambda index: top.piece(index, np.random.default_rng([seed, index])))
        self._cuts = max(1, round(top.piece_edges / PIECE_EDGES * initiator.sum() ** tied))
        self.n_pieces = top.n_pieces * self._cuts

    def piece(self, index: int, rng: np.random.Generator) -> np.ndarray:
        return self._toss(self._last_parents(index, rng), self._initiator, rng)

    def candidates(self, rng: np.random.Generator) -> Candidates:
        """Return every child that the last level would toss for."""
        parents = np.concatenate([self._last_parents(index, rng) for index in range(self.n_pieces)])
        children = self._toss(parents, (self._initiator > 0).astype(float), rng)
        return Candidates(children, self._initiator[tuple((children % len(self._initiator)).T)])

    def _toss(self, parents: np.ndarray, chances: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        # Copied, so that the room for the children that were not born is given back.
        return descend(parents, chances, self._sizes[-1], self._directed, False, stream(rng)).copy()

    def _last_parents(self, index: int, rng: np.random.Generator) -> np.ndarray:
        edges = np.ascontiguousarray(self._top_piece(index // self._cuts)[index % self._cuts :: self._cuts])
        state = stream(rng)
        for size in self._sizes[1:-1]:
            edges = descend(edges, self._initiator, size, self._directed, True, state)
        return edges


def planner(
    initiator: np.ndarray, tied: int, n_nodes: int, directed: bool
) -> Callable[[np.random.Generator], Tied | Untied]:
    """Lay out the untied levels once, and return what plans each sample. The first level is never tied."""
    levels = levels_for(n_nodes, len(initiator))
    tied = min(tied, levels - 1)
    top = Untied(initiator, levels - tied, -(-n_nodes // len(initiator) ** tied), directed, loops=tied > 0)
    return lambda rng: Tied(top, initiator, tied, n_nodes, directed, int(rng.integers(2**63))) if tied else top
