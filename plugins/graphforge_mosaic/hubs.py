"""Letting the largest degrees of a sample of many tiles follow the fitted tail, by handing edges from hub to hub.

The hubs of all the tiles together get the degrees of a Pareto tail, with the sum that they had. One that is to shrink
hands edges over to those that are to grow, in any tile, so no other vertex's degree changes.
"""

from __future__ import annotations

import attrs
import numpy as np
from numpy.random import Generator

from graphforge_mosaic.targets import Targets

# The tail is this share of the vertices; in a small graph, ten of them or a tenth.
_TAIL, _FEWEST = 0.01, 10


@attrs.frozen(eq=False)
class Hubs:
    """The hubs of one side of a graph, in every tile.

    Attributes
    ----------
    place
        For each vertex of a tile, its row below, or -1 if it is no hub.
    vertices
        Each row's vertex.
    losses
        For each hub and tile, the edges that it gives up.
    gains
        The running sum, over the same cells, of the edges that each takes.
    """

    place: np.ndarray
    vertices: np.ndarray
    losses: np.ndarray
    gains: np.ndarray

    @classmethod
    def of(cls, targets: Targets, side: int, n_tiles: int, rng: Generator) -> Hubs:
        own = np.flatnonzero((targets.side == side) & (targets.degree > 0))
        own = own[np.argsort(-targets.degree[own], kind="stable")]
        count = max(int(_TAIL * len(own)), min(_FEWEST, len(own) // _FEWEST))
        vertices, place = own[:count], np.full(len(targets.degree), -1)
        place[vertices] = np.arange(count)
        if not count:
            return cls(place, vertices, np.zeros((0, n_tiles)), np.zeros(0))
        degree = targets.degree[vertices]
        # Hill's estimate. Above 1 the tail would have no mean.
        steepness = min(np.log(degree / targets.degree[own[count]]).mean(), 1.0)
        tail = np.arange(1, count * n_tiles + 1) ** -steepness
        tail = rng.permuted((tail * n_tiles * degree.sum() / tail.sum()).reshape(count, n_tiles), axis=1)
        change = tail - degree[:, None]
        return cls(place, vertices, (-change).clip(min=0), change.clip(min=0).cumsum())

    def hand_over(self, edges: np.ndarray, tiles: np.ndarray, tile: int, settled: np.ndarray, rng: Generator) -> None:
        """Change some ends of one tile's `edges`, and the `tiles` that they lie in, to hubs that grow.

        The other end must be `settled`, with all of its edges here, so that a repeat can be seen and avoided.
        """
        ends, homes, others = edges.reshape(-1), tiles.reshape(-1), edges[:, ::-1].ravel()
        stubs = np.flatnonzero((self.place[ends] >= 0) & settled[others])
        if not len(stubs) or not self.gains[-1]:
            return
        giver, n_tiles = self.place[ends[stubs]], self.losses.shape[1]
        moves = rng.random(len(stubs)) * np.bincount(giver)[giver] < self.losses[giver, tile]
        drawn = self.gains.searchsorted(rng.random(len(stubs)) * self.gains[-1], "right")
        taker = np.where(moves, drawn, giver * n_tiles + tile)
        pairs = others[stubs].astype(np.int64) * len(self.gains) + taker
        _, which, times = np.unique(pairs, return_inverse=True, return_counts=True)
        moves &= times[which] == 1
        row, homes[stubs[moves]] = np.divmod(taker[moves], n_tiles)
        ends[stubs[moves]] = self.vertices[row]
