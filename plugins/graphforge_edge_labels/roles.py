"""The default edge-label model: vertices have roles, and types come in sets on a pair."""

from __future__ import annotations

from typing import Any, ClassVar

import attrs
import numpy as np
from numpy.random import Generator
from scipy.sparse import csr_array

from graphforge import EdgeStream, Graph, Request, Rows
from graphforge.toolkit import Copula, Network, record, short_repr, stream
from graphforge_edge_labels.dyads import DyadTable, vertex_classes
from graphforge_edge_labels.sets import Sets
from graphforge_edge_labels.swaps import Board, count_types, sweep

# The columns of a role. Rarer types than fit in them go where the others leave room.
_MOST_COLUMNS = 64
# The sweeps are as many as this budget of exchanges allows.
_BUDGET, _FEWEST_SWEEPS, _MOST_SWEEPS = 3_000_000, 12, 200
_HOT, _COLD = 2.0, 0.05
_SWEEPS_PER_MATCH = 6


@attrs.frozen
class Roles:
    """Give edges their types, keeping how common each is, which come together on a pair, and who has which.

    It is for multiplex networks and knowledge graphs. Each joined pair gets one of the real sets of types, according to
    the labels at its ends; the two edges of a mutual pair get theirs together. Each vertex then draws a *role*: its
    number of edges of each type, leaving and arriving. Roles come from a Gaussian copula, so they correlate with
    labels, degree and the neighbours' roles. Last, pairs exchange their sets until the vertices have about their roles.

    Roles count the 64 commonest types, or 32 in a directed graph. The time is about linear in the edges. The model
    holds counts and distributions, and no vertex's role.
    """

    any_labels: ClassVar[bool] = True
    read_only: ClassVar[bool] = True

    def fit(self, graph: Graph, rng: Generator) -> FittedRoles:
        sets, chosen = Sets.of(graph)
        sides = (graph.edges[:, :1], graph.edges[:, 1:]) if graph.directed else (graph.edges,)
        followed = np.argsort(-(sets.counts @ sets.members), kind="stable")[: _MOST_COLUMNS // len(sides)]
        edge, column = sets.members[:, followed][chosen].nonzero()
        roles = [
            np.bincount(ends[edge[column == index]].ravel(), minlength=graph.n_nodes)
            for ends in sides
            for index in range(len(followed))
        ]
        record(types=sets.members.shape[1], sets=len(sets.counts))
        copula = Copula.of(roles, Network.of(EdgeStream.of(graph), rng), rng)
        return FittedRoles(sets, DyadTable.of(graph, chosen, rng), followed, copula)


@short_repr
@attrs.frozen(eq=False)
class FittedRoles:
    """A fitted `roles`.

    Attributes
    ----------
    sets
        The sets of types that real pairs have, and how many have each.
    table
        How often each set occurs between each two classes of vertices.
    followed
        The numbers of the types that a role counts, the commonest first.
    roles
        The copula of the roles. It has a column for each followed type; if directed, those leaving and then those
        arriving.
    """

    sets: Sets
    table: DyadTable
    followed: np.ndarray
    roles: Copula

    def sample(self, graph: Graph, rng: Generator, request: Request | None = None) -> Rows:
        return self.prepare(EdgeStream.of(graph, request), rng).sample(graph, rng)

    def prepare(self, stream: EdgeStream, rng: Generator) -> _Prepared:
        vertices, classes = stream.vertices, vertex_classes(stream.vertices, self.table.groups)
        cells = (self.table.dyads(attrs.evolve(vertices, edges=edges), classes, rng)[1] for edges in stream)
        table = self.table.reweighted(cells, self.sets.counts)
        roles, _ = self.roles.draw(Network.of(stream, rng), rng)
        degrees = [stream.degrees(mode) for mode in ("out", "in")] if vertices.directed else [stream.degrees()]
        wanted = np.array(roles, np.float32).T.copy()
        # A denser or sparser sample has more or fewer edges of every type.
        shares = (self.sets.counts @ self.sets.members)[self.followed] / self.sets.counts.sum()
        wanted *= np.tile(shares, len(degrees)) * degrees[0].sum() / wanted.sum(axis=0, dtype=np.float64).clip(min=1)
        return _Prepared(
            self.sets, table, self.sets.members[:, self.followed], classes, wanted, np.column_stack(degrees)
        )


@attrs.frozen(eq=False)
class _Prepared:
    """A sample whose vertices have their roles: the edges of each followed type that are `wanted`, in all shards."""

    sets: Sets
    table: DyadTable
    followed_members: Any
    classes: tuple[np.ndarray, int]
    wanted: np.ndarray
    degrees: np.ndarray

    def sample(self, graph: Graph, rng: Generator) -> Rows:
        dyads, cells = self.table.dyads(graph, self.classes, rng)
        members, ends = csr_array(self.followed_members), dyads.ends
        if whole := graph.n_edges * (1 if graph.directed else 2) == self.degrees[:, 0].sum():
            wanted = self.wanted.copy()
        else:
            vertices, ends = np.unique(ends, return_inverse=True)
            wanted = self._share_in_shard(graph, vertices, rng)
        board = Board(
            ends.reshape(-1, 2).astype(np.int32),
            *self.table.draw(cells, rng),
            np.append(0, np.bincount(cells).cumsum()),
            members.indptr.astype(np.int64),
            members.indices.astype(np.int64),
            members.shape[1] if graph.directed else 0,
            np.zeros(wanted.shape, np.int32),
            wanted,
        )
        count_types(board)
        state, n_sweeps = stream(rng), np.clip(_BUDGET // len(cells), _FEWEST_SWEEPS, _MOST_SWEEPS)
        for done, temperature in enumerate(np.geomspace(_HOT, _COLD, n_sweeps), 1):
            sweep(board, temperature, state)
            if whole and done % _SWEEPS_PER_MATCH == 0 and done < n_sweeps:
                _match(board, rng)
        chosen, mutual = np.empty(graph.n_edges, np.int64), dyads.back >= 0
        chosen[dyads.forward], chosen[dyads.back[mutual]] = board.forward, board.back[mutual]
        return self.sets.rows(chosen)

    def _share_in_shard(self, graph: Graph, vertices: np.ndarray, rng: Generator) -> np.ndarray:
        """Give a shard's vertices as much of their roles as it has of their edges."""
        here = [graph.degrees(mode) for mode in ("out", "in")] if graph.directed else [graph.degrees()]
        shares = np.column_stack([degree[vertices] for degree in here]) / self.degrees[vertices].clip(min=1)
        expected = self.wanted[vertices] * np.repeat(shares, self.followed_members.shape[1], axis=1)
        return np.floor(expected + rng.random(expected.shape)).astype(np.float32)


def _match(board: Board, rng: Generator) -> None:
    """Not every role can be filled where it fell. Pass each column's wanted counts to the nearest vertices."""
    for counts, wanted in zip(board.counts.T, board.wanted.T, strict=True):
        order = np.argsort(counts + 0.3 * wanted + 0.1 * rng.random(len(counts), np.float32))
        wanted[order] = np.sort(wanted)
