"""Directed samples with the real reciprocity.

A Kronecker model tosses for (u, v) and (v, u) apart, so few of its edges are mutual. Here the undirected skeleton is
modelled, and each of its pairs then becomes mutual or one-way. This works piece by piece, so samples still shard.
"""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import Acceptance, Candidates, EdgePlan, Graph, Request
from graphforge.toolkit import possible_edges, reverse_edges, skeleton
from graphforge_kronecker.initiator import levels_for, probabilities


@attrs.frozen
class Direction:
    """How the joined pairs of a directed graph are directed.

    Attributes
    ----------
    mutual
        The share of them that are joined both ways. The reciprocity is ``2 * mutual / (1 + mutual)``.
    toward_hubs
        The share of the one-way edges that point to their end of higher degree.
    """

    mutual: float
    toward_hubs: float

    @classmethod
    def of(cls, graphs: list[Graph]) -> Direction:
        rises = np.concatenate([np.diff(skeleton(g).degrees()[g.edges[reverse_edges(g) < 0]]) for g in graphs])
        mutual = (sum(graph.n_edges for graph in graphs) - len(rises)) / 2
        return cls(mutual / (mutual + len(rises)), float(1 + np.sign(rises).sum() / max(len(rises), 1)) / 2)

    def undirected(self, request: Request) -> Request:
        """Return the size of the skeleton under a directed sample."""
        return Request(
            request.n_nodes, min(request.n_edges / (1 + self.mutual), possible_edges(request.n_nodes, False))
        )


@attrs.frozen(eq=False)
class SplitAcceptance:
    """A directed acceptance table, as one for the skeleton and a way to direct its edges.

    Attributes
    ----------
    undirected
        The table for the skeleton.
    mutual, forward
        For each class pair, the chance that a joined pair is mutual; and if it is not, that it runs from row to column.
    family_size
        The vertices that share each entry of the classes.
    """

    undirected: Acceptance
    mutual: np.ndarray
    forward: np.ndarray
    family_size: int

    @classmethod
    def of(cls, acceptance: Acceptance, degrees: np.ndarray, mutual: float, family_size: int = 1) -> SplitAcceptance:
        """Make the same share of pairs mutual in every class pair, except where its two directions are too unequal."""
        table = acceptance.table
        both = np.maximum(table + table.T, 1e-300)
        ceiling = np.minimum(table, table.T) / np.maximum(table, table.T).clip(min=1e-300)
        volumes = np.bincount(acceptance.classes, degrees, len(table))
        arcs, low, high = both * np.outer(volumes, volumes), 0.0, 1.0
        for _ in range(20):
            shares = np.minimum((low + high) / 2, ceiling)
            too_few = np.sum(arcs / (1 + shares) * (shares - mutual)) < 0
            low, high = ((low + high) / 2, high) if too_few else (low, (low + high) / 2)
        forward = np.where(table > 0, (table / both * (1 + shares) - shares) / (1 - shares), 0).clip(0, 1)
        return cls(Acceptance(acceptance.classes, (table + table.T) / (1 + shares)), shares, forward, family_size)


@attrs.frozen(eq=False)
class Orienter:
    """Directs the skeleton of one sample."""

    direction: Direction
    initiator: np.ndarray
    request: Request

    @property
    def mutual(self) -> float:
        """The real share of mutual pairs, or more if the request is too dense for it."""
        pairs = self.direction.undirected(self.request).n_edges
        return self.request.n_edges / pairs - 1 if pairs else 0.0

    def arcs(self, edges: np.ndarray, rng: Generator, split: SplitAcceptance | None = None) -> np.ndarray:
        """Return the directed edges."""
        edges = edges[rng.permutation(len(edges))]
        mutual, forward = np.full(len(edges), self.mutual), self._forward(edges)
        if split is not None:
            a, b = split.undirected.classes[edges // split.family_size].T
            mutual, forward = split.mutual[a, b], np.where(a == b, forward, split.forward[a, b])
        # Systematic sampling: each pair has its own chance, and their number is right to within one.
        both_ways = np.diff(np.floor(mutual.cumsum() + rng.random()), prepend=0) > 0
        edges = _turned(edges, forward, rng)
        return np.concatenate([edges, edges[both_ways, ::-1]])

    def candidates(self, found: Candidates, rng: Generator) -> Candidates:
        """Return the directed candidates."""
        order = rng.permutation(len(found.edges))
        edges, chances = found.edges[order], found.probabilities[order]
        both_ways = chances.cumsum() - chances / 2 < self.mutual * chances.sum()
        edges = _turned(edges, self._forward(edges), rng)
        arcs = np.concatenate([edges, edges[both_ways, ::-1]])
        return Candidates(arcs, np.concatenate([chances, chances[both_ways]]), paired=True)

    def _forward(self, edges: np.ndarray) -> np.ndarray:
        """Return the chance that each edge (u, v), if it is one-way, points to v."""
        sums = self.initiator.sum(axis=1).clip(min=1e-9)
        levels = levels_for(self.request.n_nodes, len(sums))
        degree_ratios = probabilities(np.outer(1 / sums, sums), levels, edges)
        return 0.5 + (self.direction.toward_hubs - 0.5) * np.sign(np.round(degree_ratios - 1, 9))


def _turned(edges: np.ndarray, forward: np.ndarray, rng: Generator) -> np.ndarray:
    return np.where((rng.random(len(edges)) < forward)[:, None], edges, edges[:, ::-1])


@attrs.frozen(eq=False)
class OrientedPlan:
    """The `EdgePlan` of a directed sample, from that of its skeleton."""

    undirected: EdgePlan
    orienter: Orienter
    split: SplitAcceptance | None = None

    @property
    def n_pieces(self) -> int:
        return self.undirected.n_pieces

    def piece(self, index: int, rng: Generator) -> np.ndarray:
        return self.orienter.arcs(self.undirected.piece(index, rng), rng, self.split)


@attrs.frozen(eq=False)
class OrientedProposal:
    """The `Proposal` of a directed sample, from that of its skeleton."""

    undirected: Any
    orienter: Orienter

    def degrees(self) -> np.ndarray:
        return self.undirected.degrees() * (1 + self.orienter.mutual)

    def sample(self, acceptance: Acceptance, rng: Generator) -> np.ndarray:
        split = SplitAcceptance.of(acceptance, self.degrees(), self.orienter.mutual)
        return self.orienter.arcs(self.undirected.sample(split.undirected, rng), rng, split)


class OrientedFamilies:
    """The `FamilyProposal` of a directed sample, from that of its skeleton."""

    def __init__(self, undirected: Any, orienter: Orienter) -> None:
        self._undirected, self._orienter, self.family_size = undirected, orienter, undirected.family_size
        self._degrees = undirected.degrees() * (1 + orienter.mutual)

    def degrees(self) -> np.ndarray:
        return self._degrees

    def expected_pairs(self, acceptance: Acceptance) -> np.ndarray:
        split = self._split(acceptance)
        return (
            2 * self._undirected.expected_pairs(split.undirected) * (split.mutual + (1 - split.mutual) * split.forward)
        )

    def plan(self, acceptance: Acceptance) -> EdgePlan:
        split = self._split(acceptance)
        return OrientedPlan(self._undirected.plan(split.undirected), self._orienter, split)

    def _split(self, acceptance: Acceptance) -> SplitAcceptance:
        return SplitAcceptance.of(acceptance, self._degrees, self._orienter.mutual, self.family_size)
