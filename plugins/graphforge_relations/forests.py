"""Foreign keys that lead to their own table."""

import numpy as np
from numpy.random import Generator
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from graphforge.toolkit import on_cycles, stable_order


def depths(parent: np.ndarray) -> np.ndarray:
    """Return how far each row is from a root, or from a cycle."""
    rows = np.arange(len(parent))
    far = np.where((parent < 0) | on_cycles(parent), rows, parent)
    depth = (far != rows).astype(np.int64)
    while (far[far] != far).any():
        depth, far = depth + depth[far], far[far]
    return depth


def by_depth(parent: np.ndarray) -> list[np.ndarray]:
    """Return the rows at each depth, from the roots down."""
    depth = depths(parent)
    return np.split(stable_order(depth), np.cumsum(np.bincount(depth))[:-1])


def without_cycles(parent: np.ndarray, roots: np.ndarray, classes: np.ndarray, rng: Generator) -> np.ndarray:
    """Hang each cycle or loop on a tree, by trading parents with a row of that tree. So the degrees stay.

    The `roots` have no parent, or are their own. There must be one.
    """
    parent, rows = parent.copy(), np.arange(len(parent))
    looped = np.flatnonzero((on_cycles(parent) | (parent == rows)) & ~roots)
    if not len(looped):
        return parent
    arcs = csr_array((np.ones(len(rows), bool), (rows, np.where(roots, rows, parent))), (len(rows), len(rows)))
    piece = connected_components(arcs, directed=False)[1]
    partners = np.flatnonzero(np.isin(piece, piece[roots]) & ~roots)
    for row in looped[np.unique(piece[looped], return_index=True)[1]]:
        if not len(partners):
            parent[row], partners = rng.choice(rows[roots]), np.flatnonzero(piece == piece[row])
            continue
        tried = rng.choice(partners, 200)
        other = tried[np.abs(classes[parent[tried]] - classes[parent[row]]).argmin()]
        parent[row], parent[other] = parent[other], parent[row]
    return parent


def without_loops(parent: np.ndarray, roots: np.ndarray, rng: Generator) -> np.ndarray:
    """Where cycles may stay, part each row from itself by trading parents with any other."""
    parent, linked = parent.copy(), np.flatnonzero(~roots)
    for row in np.flatnonzero((parent == np.arange(len(parent))) & ~roots):
        others = linked[parent[linked] != row]
        if parent[row] == row and len(others):
            other = rng.choice(others)
            parent[row], parent[other] = parent[other], parent[row]
        elif parent[row] == row:
            parent[row] = (row + 1) % len(parent)
    return parent
