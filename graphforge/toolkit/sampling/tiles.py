"""Cutting a block model's matrix of sources by targets into tiles that expect about as many edges each."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from graphforge.toolkit.sampling.plans import PIECE_EDGES

# Looking up the ends of a tile's edges stays in the cache if its targets are no more than this.
_WIDEST = 2**20
_GRID = 2048


class Runs(NamedTuple):
    """The types in order of class and then falling weight. Run k fills the positions ``starts[k]:starts[k + 1]``."""

    types: np.ndarray
    weights: np.ndarray
    classes: np.ndarray
    starts: np.ndarray
    first_of_class: np.ndarray
    tails: np.ndarray


class Tile(NamedTuple):
    """The sources at the positions ``top:bottom``, the targets at ``left:right``, and the edges expected there."""

    top: int
    bottom: int
    left: int
    right: int
    load: float


def cut_tiles(
    sources: Runs, targets: Runs, degrees: np.ndarray, table: np.ndarray, directed: bool, looked_up: bool
) -> list[Tile]:
    """Cover every pair once. `degrees` are those expected in each run of sources.

    A source's edges are taken to fall on the targets by weight, as if no probability were clipped. That can only make
    the tiles uneven.
    """
    n_nodes = int(sources.starts[-1])
    weight_before = np.append(0, (targets.weights * np.diff(targets.starts)).cumsum())
    class_starts = targets.starts[targets.first_of_class]
    class_before = weight_before[targets.first_of_class]
    pull_before = np.pad((table * np.diff(class_before)).cumsum(axis=1), ((0, 0), (1, 0)))
    rows = np.union1d(sources.starts, np.linspace(0, n_nodes, _GRID).astype(np.int64))
    runs = sources.starts.searchsorted(rows[:-1], "right") - 1
    own = sources.classes[runs]
    unit = degrees[runs] * np.diff(rows) / pull_before[own, -1].clip(min=1e-300)

    def edges_before(columns: np.ndarray) -> np.ndarray:
        """Return, for each stretch of rows, its edges to the targets before its column."""
        other = (class_starts.searchsorted(columns, "right") - 1).clip(max=len(table) - 1)
        inside = np.interp(columns, targets.starts, weight_before) - class_before[other]
        return unit * (pull_before[own, other] + table[own, other] * inside)

    most_bands = np.sqrt(degrees @ np.diff(sources.starts) / PIECE_EDGES) if looked_up else 1
    bands = np.linspace(0, n_nodes, int(np.clip(n_nodes / _WIDEST, 1, most_bands)) + 1).astype(np.int64)
    tiles = []
    for left, right in pairwise(bands.tolist()):
        # In an undirected graph a source is paired only with later positions.
        first, last = (np.array([left]), n_nodes) if directed else (rows[:-1].clip(left, right), right)
        before = np.append(0, (edges_before(np.array([right])) - edges_before(first)).clip(min=0).cumsum())
        loads = np.linspace(0, before[-1], max(1, round(before[-1] / PIECE_EDGES)) + 1)
        cuts = np.unique(np.append([0, last], np.interp(loads[1:-1], before, rows).astype(np.int64)))
        for (top, bottom), load in zip(pairwise(cuts.tolist()), np.diff(np.interp(cuts, rows, before)), strict=True):
            tiles.append(Tile(top, bottom, left, right, load))
    return tiles
