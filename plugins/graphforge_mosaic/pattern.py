"""Making one layer's edges among the vertices of a tile: setting up, then building, polishing and joining."""

from __future__ import annotations

from collections.abc import Callable

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import Graph
from graphforge.toolkit import join_fragments, stable_order, stream, triangles
from graphforge_mosaic.building import TURN, build
from graphforge_mosaic.classes import wedges
from graphforge_mosaic.layers import BLOCK_TABLE, LABEL_TABLES, SHELL_TABLE, Layer
from graphforge_mosaic.leftovers import pair_leftovers, split_edges
from graphforge_mosaic.polishing import polish
from graphforge_mosaic.shapes import Shapes, counted_share, sealed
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
# For each triangle that a tile misses, this many are added to the goals, since most of those are missed too. They go to
# vertices with so many that one more hardly moves their clustering.
_MAKING_UP, _MANY_TRIANGLES = 3, 10
Advance = Callable[[float], None]


def unwatched(amount: float) -> None:
    """The `Advance` of work whose progress is not shown."""


@attrs.frozen(eq=False)
class Pattern:
    """Everything needed to make a layer's edges, as often as wanted.

    Attributes
    ----------
    wiring, turns
        The graph before it has any edge, and what each vertex needs when it arrives.
    members
        For each vertex of the wiring, its row of the `Targets`.
    bridges, community
        Its edges in another layer, and its community.
    shapes
        The goals of the totals in `shapes`; or None, to leave them to chance.
    """

    wiring: Wiring
    turns: np.ndarray
    members: np.ndarray
    bridges: np.ndarray
    community: np.ndarray
    shapes: np.ndarray | None = None

    @classmethod
    def of(
        cls, targets: Targets, layer: Layer, degree: np.ndarray, quota: np.ndarray, goal: np.ndarray, closure: float
    ) -> Pattern:
        """Prepare to give the vertices these degrees, core quotas and triangles, in the proportions of `layer`.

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
            vertices["goal"] = np.rint(goal[members]).clip(0, wedges(wanted))
            vertices["weight"] = _TRIANGLE_COST / np.sqrt(1 + vertices["goal"])  # A larger goal may be missed by more.
        groups = targets.groups[members]
        ends = [_fitted_ends(pairs.table(), groups[:, index], wanted) for index, pairs in enumerate(layer.pairs)]
        stubs = np.bincount(patch, wanted, len(names)).astype(np.int64)
        owner = np.repeat(np.arange(len(members), dtype=np.int32), wanted)
        destinations = _destinations(ends[BLOCK_TABLE], names, stubs)
        patches = np.append(0, stubs.cumsum())
        wiring = Wiring(vertices, owner, owner, patches, destinations, patches, order, _tables(groups, ends))
        turns = _turns(wiring, ends[SHELL_TABLE], closure)
        return cls(wiring, turns, members, targets.degree[members] - wanted, targets.community[members])

    @property
    def n_edges(self) -> int:
        return len(self.wiring.owner) // 2

    def wire(self, sweeps: float, rng: Generator, advance: Advance = unwatched) -> np.ndarray:
        """Return edges between the wiring's vertices, polished with `sweeps` steps for each.

        `advance` is told of the work as it is done, which adds up to `n_edges`.
        """
        if not self.n_edges:
            return np.empty((0, 2), np.int32)
        wiring, state, steps = self.wiring.fresh(), stream(rng), int(sweeps * self.n_edges)
        build(wiring, self.turns, state)
        if steps:
            self._polish(wiring, steps, int(np.clip(sweeps / _LEAST_ROUND, 1, _MOST_ROUNDS)), state, rng, advance)
        else:
            advance(self.n_edges)
        guarded = _POLISHED_GUARD if steps else FRAGILE_CORE
        vertices, component = wiring.vertices, self.wiring.vertices["component"]
        if self.shapes is not None:  # To the leftovers, which are joined blindly, a sealed community is a component.
            apart = sealed(self.shapes, self.community)
            vertices["component"][apart] = (component + (component.max() + 1) * (self.community + 1))[apart]
        pair_leftovers(wiring, guarded)
        split_edges(wiring, guarded)
        edges = edges_of(wiring.vertices, wiring.adjacent)
        # A closed triangle or a short path meets all of its own targets, so some are left adrift.
        whole = np.where(self.bridges > 0, -1, component)  # A bridge holds such a fragment already.
        join_fragments(edges, (vertices["side"] > 0)[edges], whole, vertices["triangles"] / vertices["wanted"], rng)
        return edges

    def made_up(self, sweeps: float, rng: Generator) -> Pattern:
        """Return the pattern with the triangles that a trial misses shared out among the vertices that made many.

        A hub that has lost edges to the bridges cannot reach its goal with the rest.
        """
        wiring = self.wiring.fresh()
        goal, made = wiring.vertices["goal"], triangles(Graph(len(self.members), self.wire(sweeps, rng)))
        room = np.minimum(wedges(wiring.vertices["wanted"]) - goal, _MAKING_UP * goal) * (goal >= _MANY_TRIANGLES)
        room *= (made / goal.clip(min=1)).clip(max=1) ** 4  # Only those that came near their goals.
        goal += np.rint(room * np.clip(_MAKING_UP * (goal.sum() - made.sum()) / max(room.sum(), 1), 0, 1))
        return attrs.evolve(self, wiring=wiring)

    def _polish(
        self, wiring: Wiring, steps: int, rounds: int, state: np.ndarray, rng: Generator, advance: Advance
    ) -> None:
        shapes, first_counted = Shapes.none(wiring), rounds
        if self.shapes is not None:
            shapes = Shapes.of(wiring, self.shapes, self.community, self.bridges, rng)
            first_counted -= round(rounds * counted_share(wiring, steps))
        for index in range(rounds):
            if index:
                _trade_goals(wiring.vertices)
            if index == first_counted:
                shapes.price_subgraphs(wiring)
            polish(wiring, shapes, steps, steps * index // rounds, steps * (index + 1) // rounds, state)
            advance(self.n_edges / rounds)


def _trade_goals(vertices: np.ndarray) -> None:
    """Among vertices of one degree, give the higher goals to those with more triangles. The distribution stays."""
    degree, goal, made = (vertices[field].astype(np.int64) for field in ("wanted", "goal", "triangles"))
    by_goal = stable_order(degree * (goal.max() + 1) + goal)
    by_merit = by_goal[stable_order((degree * (made.max() + 1) + made)[by_goal])]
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
