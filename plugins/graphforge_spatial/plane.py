"""Points in the plane, and the pairs that lie near enough to be joined."""

from __future__ import annotations

import attrs
import numpy as np
from numpy.random import Generator
from scipy.spatial import Delaunay, KDTree

from graphforge.toolkit import edge_keys, simple_edges

# Lengths are in steps of the lattice. Components lie further apart than the longest edge.
_LONGEST, _APART = 4.0, 12.0
# A pair that is not in the triangulation crosses an edge that is, so it counts as this much longer.
_CROSSING = 0.7


@attrs.frozen
class Shape:
    """How the points lie.

    Attributes
    ----------
    jitter
        The standard deviation by which each is moved off a square lattice: 0 is a grid, and 0.5 is like chance.
    aspect
        A component's length over its width. More makes longer paths.
    highways
        The long edges for each vertex. More make shorter paths.
    reach
        The length of the longest of those. It does not grow with the sample, so paths still grow as √n.
    """

    jitter: float
    aspect: float = 1.0
    highways: float = 0.0
    reach: float = 0.0


def place(sizes: np.ndarray, shape: Shape, rng: Generator) -> np.ndarray:
    """Return the points of components of these sizes, one component after another, each on a lattice of its own."""
    component = np.repeat(np.arange(len(sizes)), sizes)
    index = np.arange(len(component)) - (np.cumsum(sizes) - sizes)[component]
    widths = np.rint(np.sqrt(sizes / shape.aspect)).clip(min=1).astype(np.int64)
    rows, columns = np.divmod(index, widths[component])
    lefts = np.cumsum(widths + _APART) - widths
    return np.column_stack([columns + lefts[component], rows]) + rng.normal(0, shape.jitter, (len(component), 2))


def near_pairs(points: np.ndarray, component: np.ndarray, neighbours: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the pairs of a Delaunay triangulation and of each point's nearest `neighbours`, and their lengths."""
    count = len(points)
    nearest = KDTree(points).query(points, np.arange(1, min(neighbours, count - 1) + 2))[1]
    planar = np.empty((0, 2), np.int64)
    if count > 3:
        planar = Delaunay(points, qhull_options="QJ Qbb").simplices[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
        planar = planar[np.hypot(*(points[planar[:, 0]] - points[planar[:, 1]]).T) < _LONGEST]
    around = np.column_stack([np.repeat(np.arange(count), nearest.shape[1]), nearest.ravel()])
    pairs = simple_edges(np.concatenate([planar, around]), directed=False)
    pairs = pairs[component[pairs[:, 0]] == component[pairs[:, 1]]]
    crosses = ~np.isin(edge_keys(pairs, directed=False), edge_keys(planar, directed=False))
    return pairs, np.hypot(*(points[pairs[:, 0]] - points[pairs[:, 1]]).T) + _CROSSING * crosses


def long_pairs(points: np.ndarray, component: np.ndarray, shape: Shape, rng: Generator) -> np.ndarray:
    """Return the highways: each from a random point to the one nearest to a random spot within reach of it."""
    count = int(shape.highways * len(points) + rng.random()) if shape.highways else 0
    if not count:
        return np.empty((0, 2), np.int32)
    sources, angles = rng.integers(len(points), size=count), rng.uniform(0, 2 * np.pi, count)
    steps = shape.reach * np.sqrt(rng.random((count, 1))) * np.column_stack([np.cos(angles), np.sin(angles)])
    targets = KDTree(points).query(points[sources] + steps)[1]
    return simple_edges(np.column_stack([sources, targets])[component[sources] == component[targets]], directed=False)
