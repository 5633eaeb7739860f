"""Giving each tile of a larger sample degrees of its own.

A vertex keeps its block, labels, core number and bridges. The rest of its degree is drawn again: alike vertices trade
theirs, which keeps the distribution, and each is then moved a little, so that hubs differ too.
"""

from __future__ import annotations

import attrs
import numpy as np
from numpy.random import Generator

from graphforge.toolkit import apportion
from graphforge_mosaic.classes import wedges
from graphforge_mosaic.wiring import Wiring

# The spread, as a share, of the degrees that trade, and of the move that follows.
_TRADE, _MOVE = 0.3, 0.1
# A vertex that is joined to more than this share of those that it could be has no room to vary.
_CROWDED = 0.5
# No degree's logarithm comes near this, so vertices that are this far apart never trade.
_APART = 64.0


@attrs.frozen(eq=False)
class Traders:
    """The vertices of one side whose degrees can vary, in order of their `sizes`.

    Attributes
    ----------
    sizes
        The logarithm of the degree, set `_APART` between vertices that differ in component, core or bridges.
    least, spare
        The edges that each needs for its core, and the rest.
    clustering, weight
        Its goal of triangles as a share of its wedges, and the cost of each that it is off. They go with the degree.
    """

    vertices: np.ndarray
    sizes: np.ndarray
    least: np.ndarray
    spare: np.ndarray
    clustering: np.ndarray
    weight: np.ndarray

    @classmethod
    def of(cls, wiring: Wiring, bridges: np.ndarray, side: int) -> Traders:
        vertices = wiring.vertices
        room = np.bincount(vertices["component"], vertices["side"] == -side)[vertices["component"]]
        own = np.flatnonzero((vertices["side"] == side) & (vertices["wanted"] <= _CROWDED * room))
        kinds = np.column_stack([vertices["component"], vertices["quota"], bridges])
        own = own[np.lexsort((vertices["wanted"][own], *kinds[own].T))]
        kind = np.diff(kinds[own], axis=0, prepend=-1).any(axis=1).cumsum()
        degree, quota, goal, weight = (vertices[field][own] for field in ("wanted", "quota", "goal", "weight"))
        least = np.minimum(degree, quota)
        return cls(
            own, np.log(degree) + _APART * kind, least, degree - least, goal / wedges(degree).clip(min=1), weight
        )


def redrawn(wiring: Wiring, sides: list[Traders], rng: Generator) -> Wiring:
    """Return a wiring with no edges yet and other degrees, which have the same sum on each side."""
    vertices = wiring.fresh().vertices
    for side in sides:
        if not (total := int(side.spare.sum())):
            continue
        trade, move, rounding = rng.random((3, len(side.vertices)))
        takers = side.vertices[np.argsort(side.sizes + _TRADE * np.sqrt(12) * trade)]
        degree = side.least + apportion(side.spare * (1 + _MOVE * np.sqrt(12) * (move - 0.5)), total, rng)
        vertices["wanted"][takers], vertices["weight"][takers] = degree, side.weight
        vertices["goal"][takers] = np.floor(side.clustering * wedges(degree) + rounding)
    wanted = vertices["wanted"].copy()
    vertices["start"] = np.cumsum(wanted) - wanted
    patches = np.append(0, np.bincount(vertices["patch"], wanted).cumsum()).astype(np.int64)
    owner = np.repeat(np.arange(len(wanted), dtype=np.int32), wanted)
    return wiring._replace(vertices=vertices, owner=owner, patches=patches)
