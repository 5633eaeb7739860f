"""Making one layer's edges among the vertices of a tile: setting up, then building, polishing and joining."""

from __future__ import annotations

from itertools import pairwise

import attrs
import numpy as np
from numpy.random import Generator

from graphforge.toolkit import join_fragments, stream
from graphforge_mosaic.building import TURN, build
from graphforge_mosaic.census import Share
from graphforge_mosaic.classes import wedges
from graphforge_mosaic.layers import BLOCK_TABLE, LABEL_TABLES, SHELL_TABLE, Layer
from graphforge_mosaic.leftovers import pair_leftovers, split_edges
from graphforge_mosaic.polishing import polish
from graphforge_mosaic.targets import Targets
from graphforge_mosaic.wiring import CELL, FRAGILE_CORE, VERTEX, Tables, Wiring, edges_of

# While building: the cost of an edge beyond a cell's target, as a share of that target.
_PENALTY = 12.0
# While polishing: the stiffness of a cell of a label's table, where that of the other tables is 1.
_LABEL_STIFFNESS = 4.0
_TRIANGLE_COST = 2.5
# Goals are traded between rounds of polishing, and a round has at least this many steps for each edge.
_MOST_ROUNDS, _LEAST_ROUND = 10, 2
# After polishing few stubs are left, so they can stay free for the sake of cores as shallow as this.
_POLISHED_GUARD = 4


@attrs.frozen(eq=False)
class Pattern:
    """Everything needed to make a layer's edges, as often as wanted.

    Attributes
    ----------
    wiring, turns
        The graph before it has any edge, and what each vertex needs when it arrives.
    members
        For each vertex of the wiring, its row of the `Targets`.
    anchored
        Whether it has edges in another layer too.
    """

    wiring: Wiring
    turns: np.ndarray
    members: np.ndarray
    anchored: np.ndarray

    @classmethod
    def of(cls, targets: Targets, layer: Layer, degree: np.ndarray, quota: np.ndarray, closure: float) -> Pattern:
        """Prepare to give the vertices these degrees and core quotas, in the proportions of `layer`.

        Vertices close `closure` times their clustering among their seniors; with 0, no triangles are sought.
        """
        members = np.flatnonzero(degree)
        # The last key scatters equal vertices, so that no block always arrives first.
        members = members[np.lexsort((members * 0.618034 % 1, -targets.degree[members], -targets.core[members]))]
        rank = np.argsort(targets.patch[members], kind="stable")
        members, order = members[rank], np.argsort(rank).astype(np.int32)
        names, patch = np.unique(targets.patch[members], return_inverse=True)
        wanted, vertices = degree[members], np.zeros(len(members), VERTEX)
        vertices["start"], vertices["wanted"], vertices["patch"] = np.cumsum(wanted) - wanted, wanted, patch
        vertices["core"], vertices["quota"], vertices["rank"] = targets.core[members], quota[members], rank
        vertices["component"], vertices["side"] = targets.component[members], targets.side[members]
        if closure:
            goal = np.rint(targets.shares[members, Share.CLUSTERING] * wedges(targets.degree[members]))
            vertices["goal"] = np.minimum(goal, wedges(wanted))
            vertices["weight"] = _TRIANGLE_COST / np.sqrt(1 + vertices["goal"])  # A larger goal may be missed by more.
        groups = targets.groups[members]
        ends = [_fitted_ends(pairs.table(), groups[:, index], wanted) for index, pairs in enumerate(layer.pairs)]
        stubs = np.bincount(patch, wanted, len(names)).astype(np.int64)
        owner = np.repeat(np.arange(len(members), dtype=np.int32), wanted)
        destinations = _destinations(ends[BLOCK_TABLE], names, stubs)
        wiring = Wiring(
            vertices, owner, owner, np.append(0, stubs.cumsum()), destinations, order, _tables(groups, ends)
        )
        return cls(wiring, _turns(wiring, ends[SHELL_TABLE], closure), members, wanted < targets.degree[members])

    @property
    def n_edges(self) -> int:
        return len(self.wiring.owner) // 2

    def wire(self, sweeps: float, rng: Generator) -> np.ndarray:
        """Return edges between the wiring's vertices, polished with `sweeps` steps for each."""
        if not self.n_edges:
            return np.empty((0, 2), np.int32)
        wiring, state, steps = self.wiring.fresh(), stream(rng), int(sweeps * self.n_edges)
        build(wiring, self.turns, state)
        if steps:
            rounds = int(np.clip(sweeps / _LEAST_ROUND, 1, _MOST_ROUNDS))
            for first, last in pairwise(steps * index // rounds for index in range(rounds + 1)):
                if first:
                    _trade_goals(wiring.vertices)
                polish(wiring, steps, first, last, state)
        guarded = _POLISHED_GUARD if steps else FRAGILE_CORE
        pair_leftovers(wiring, guarded)
        split_edges(wiring, guarded)
        edges = edges_of(wiring.vertices, wiring.adjacent)
        # A closed triangle or a short path meets all of its own targets, so some are left adrift.
        vertices = wiring.vertices
        whole = np.where(self.anchored, -1, vertices["component"])  # A bridge holds such a fragment already.
        join_fragments(edges, (vertices["side"] > 0)[edges], whole, vertices["triangles"] / vertices["wanted"], rng)
        return edges


def _trade_goals(vertices: np.ndarray) -> None:
    """Among vertices of one degree, give the higher goals to those with more triangles. The distribution stays."""
    by_merit = np.lexsort((vertices["goal"], vertices["triangles"], vertices["wanted"]))
    by_goal = np.lexsort((vertices["goal"], vertices["wanted"]))
    for field in ("goal", "weight"):
        vertices[field][by_merit] = vertices[field][by_goal]


def _fitted_ends(table: np.ndarray, group: np.ndarray, degree: np.ndarray) -> np.ndarray:
    """Turn a triangle of edge counts into a symmetric table of edge ends, whose rows add up to the groups' degrees."""
    ends, stubs = table + table.T, np.bincount(group, degree, len(table))
    factors = np.ones(len(table))
    for _ in range(20):
        factors = np.sqrt(factors * stubs / (ends @ factors).clip(min=1e-9))
    return ends * np.outer(factors, factors)


def _tables(groups: np.ndarray, tables: list[np.ndarray]) -> Tables:
    parts = []
    for index, ends in enumerate(tables):
        rows, columns = np.tril_indices(len(ends))
        target = ends[rows, columns] / np.where(rows == columns, 2, 1)
        cells = np.zeros(len(target), CELL)
        cells["excess"], cells["penalty"] = -target, _PENALTY / (target + 1)
        cells["stiffness"] = (_LABEL_STIFFNESS if index >= LABEL_TABLES else 1) / np.sqrt(target + 1)
        parts.append(cells)
    return Tables(groups, np.cumsum([0, *map(len, parts[:-1])]), np.concatenate(parts))


def _destinations(ends: np.ndarray, names: np.ndarray, stubs: np.ndarray) -> np.ndarray:
    """A block sends its edges where the table says. A small component keeps them to itself."""
    destinations = np.repeat(np.arange(len(names), dtype=np.int32), stubs)
    blocks, starts = names[names < len(ends)], np.cumsum(stubs) - stubs
    for patch, block in enumerate(blocks):
        shares = np.cumsum(ends[block, blocks])
        if shares[-1] > 0:
            places = (np.arange(stubs[patch]) + 0.5) * shares[-1] / stubs[patch]
            destinations[starts[patch] : starts[patch] + stubs[patch]] = shares.searchsorted(places)
    return destinations


def _turns(wiring: Wiring, shell_ends: np.ndarray, closure: float) -> np.ndarray:
    vertices, order = wiring.vertices, wiring.order
    turns = np.zeros(len(order), TURN)
    turns["closure"] = (closure * vertices["goal"] / wedges(vertices["wanted"]).clip(min=1))[order]
    key = vertices["patch"].astype(np.int64) * 2**31 - vertices["core"]
    turns["followers"] = (key.searchsorted(key, "right") - np.arange(len(key)) - 1)[order]
    # On arriving, a shell makes the edges that join it to deeper shells, and those within it.
    shell, most = wiring.tables.groups[order, SHELL_TABLE], np.minimum(vertices["quota"], vertices["wanted"])[order]
    shells, firsts = np.unique(shell, return_index=True)
    earlier = (np.sign(firsts[:, None] - firsts) + 1) / 2
    made = (shell_ends[np.ix_(shells, shells)] * earlier).sum(axis=1)
    spare = (np.bincount(shell, most)[shells] - made).clip(min=0)
    turns["spare"][firsts] = spare * max(most.sum() - len(wiring.owner) / 2, 0) / max(spare.sum(), 1e-9)
    return turns
