"""Giving each tile of a larger sample degrees of its own.

A vertex keeps its block, labels, core number and bridges. The rest of its degree is drawn again: alike vertices trade
theirs, which keeps the distribution, and each is then moved a little, so that hubs differ too.
"""

import numpy as np
from numpy.random import Generator

from graphforge.toolkit import apportion
from graphforge_mosaic.classes import wedges
from graphforge_mosaic.wiring import Wiring

# The spread, as a share, of the degrees that trade, and of the move that follows.
_TRADE, _MOVE = 0.3, 0.1
# A vertex that is joined to more than this share of those that it could be has no room to vary.
_CROWDED = 0.5


def traders(wiring: Wiring, bridges: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    """Return, for each side, the vertices whose degrees can vary, and a number that is equal for those that trade."""
    vertices, found = wiring.vertices, []
    for side in np.unique(vertices["side"]):
        room = np.bincount(vertices["component"], vertices["side"] == -side)[vertices["component"]]
        own = np.flatnonzero((vertices["side"] == side) & (vertices["wanted"] <= _CROWDED * room))
        keys = np.column_stack([vertices["component"], vertices["quota"], bridges])[own]
        found.append((own, np.unique(keys, axis=0, return_inverse=True)[1].ravel()))
    return found


def redrawn(wiring: Wiring, sides: list[tuple[np.ndarray, np.ndarray]], rng: Generator) -> Wiring:
    """Return a wiring with no edges yet and other degrees, which have the same sum on each of the `traders`' sides."""
    vertices = wiring.fresh().vertices
    old = wiring.vertices["wanted"]
    wanted, least = old.copy(), np.minimum(old, vertices["quota"])
    for own, kind in sides:
        sizes = np.log(old[own]) + 64.0 * kind  # No degree's logarithm reaches the next kind's.
        takers = own[np.argsort(sizes + _TRADE * rng.standard_normal(len(own)))]
        givers = own[np.argsort(sizes, kind="stable")]
        spare = old[givers] - least[givers]
        if total := int(spare.sum()):
            spare = apportion(spare * np.exp(_MOVE * rng.standard_normal(len(own))), total, rng)
        wanted[takers] = least[givers] + spare
        # Triangles go with the degree, since clustering depends on it.
        growth = wedges(wanted[takers]) / wedges(old[givers]).clip(min=1)
        vertices["goal"][takers] = np.floor(wiring.vertices["goal"][givers] * growth + rng.random(len(own)))
        vertices["weight"][takers] = wiring.vertices["weight"][givers]
    vertices["wanted"], vertices["start"] = wanted, np.cumsum(wanted) - wanted
    stubs = np.bincount(vertices["patch"], wanted).astype(np.int64)
    patches = np.append(0, stubs.cumsum())
    # Each patch's destinations are stretched over its new number of stubs.
    places = np.interp(np.arange(patches[-1]) + 0.5, patches, wiring.patches).astype(np.int64)
    owner = np.repeat(np.arange(len(wanted), dtype=np.int32), wanted)
    return wiring._replace(vertices=vertices, owner=owner, patches=patches, destinations=wiring.destinations[places])
