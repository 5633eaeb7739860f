"""KS-3D (Moreno, Neville and Kirshner 2013, Algorithm 3), in O(n log² n) where the paper's loop is quadratic."""

from __future__ import annotations

from typing import ClassVar

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import Graph
from graphforge.toolkit import inline, kernel
from graphforge_evaluators.shared import clustering, degrees, paths


class JointShape:
    """KS-3D: the largest gap between two joint distributions of the vertices' degree, clustering and mean geodesic.

    A vertex's mean geodesic is its mean distance from those that it can reach; the value shown is the mean of these.
    Unlike three separate distances, it notices when the right values fall on the wrong vertices. Direction is ignored.
    It takes O(n log² n) for n vertices where the paper's Algorithm 3 is quadratic, and on a large graph the geodesics
    are estimated.
    """

    def measure(self, graph: Graph, rng: Generator) -> Cloud:
        found, estimate = paths(graph)
        return Cloud(np.column_stack([degrees(graph), clustering(graph), found.means]).round(9), estimate)


@attrs.frozen(eq=False)
class Cloud:
    """A point for each vertex."""

    points: np.ndarray
    estimate: bool = False
    size_bound: ClassVar[bool] = True

    @property
    def value(self) -> float:
        return float(self.points[:, 2].mean()) if len(self.points) else 0.0

    def distance(self, other: Cloud) -> float:
        """Return the largest gap between the two joint CDFs, over the points of both."""
        mine, theirs = len(self.points), len(other.points)
        if not mine or not theirs:
            return float(mine != theirs)
        points = np.vstack([self.points, other.points])
        order = np.lexsort(points.T[::-1])
        points, masses = points[order], np.where(order < mine, theirs, -mine)
        depths = np.unique(points[:, 2], return_inverse=True)[1] + 1
        gaps = _mass_below(np.argsort(points[:, 1], kind="stable"), depths, masses)
        # Of equal points, only the last has all the others before it.
        last = np.append((points[1:] != points[:-1]).any(axis=1), True)
        return float(np.abs(gaps[last]).max() / (mine * theirs))


@inline
def _add(tree: np.ndarray, depth: int, mass: int) -> None:
    while depth < len(tree):
        tree[depth] += mass
        depth += depth & -depth


@kernel
def _mass_below(by_height: np.ndarray, depths: np.ndarray, masses: np.ndarray) -> np.ndarray:
    """For each point, sum the masses of the points up to it that are no higher and no deeper.

    Each run of points is halved. Swept in order of height, the first half fills a Fenwick tree over depth, which the
    second half reads.
    """
    count, half = len(masses), 1
    totals, tree, split = masses.copy(), np.zeros(count + 1, np.int64), by_height.copy()
    while 2 * half < count:
        half *= 2
    while half:
        for start in range(0, count, 2 * half):
            left, right = start, start + half
            for point in by_height[start : start + 2 * half]:
                if point < start + half:
                    _add(tree, depths[point], masses[point])
                    split[left] = point
                    left += 1
                else:
                    depth = depths[point]
                    while depth:
                        totals[point] += tree[depth]
                        depth &= depth - 1
                    split[right] = point
                    right += 1
            for point in range(start, left):
                _add(tree, depths[point], -masses[point])
        by_height, split, half = split, by_height, half // 2
    return totals
