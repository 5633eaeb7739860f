"""The classes of vertices: by degree, by role, and by how busy they are."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from graphforge_timing.histograms import bin_of, ranks_within, whole_bins

# The fewest vertices behind a histogram.
SMALLEST_CLASS = 12
# A vertex only receives, only sends, or does both.
ROLES = 3


class Vertices(NamedTuple):
    """For each vertex: its class of degree, its role, and the normal score of its events among those who share both."""

    degree_class: np.ndarray
    role: np.ndarray
    busyness: np.ndarray


def degree_classes(degrees: np.ndarray) -> np.ndarray:
    """Return the edges of bins of degree, each of which pools several vertices."""
    ascending = np.sort(degrees[degrees > 0])
    edges, done = [0.0], 0
    for edge in whole_bins(ascending[-1], 1.5):
        under = int(np.searchsorted(ascending, edge))
        if min(under - done, len(ascending) - under) >= SMALLEST_CLASS:
            edges.append(edge)
            done = under
    return np.array([*edges, np.inf])


def ranked(
    classes: np.ndarray, degrees: np.ndarray, out_degrees: np.ndarray, scores: np.ndarray, rng: np.random.Generator
) -> Vertices:
    """Classify vertices by the edges of `degree_classes`, and rank them by `scores` in [0, 1)."""
    degree_class = bin_of(classes, degrees)
    role = np.where(out_degrees == 0, 0, np.where(out_degrees == degrees, 1, 2))
    peers = np.where(degrees > 0, 1 + degree_class * ROLES + role, 0)
    busyness = ndtri(ranks_within(peers, scores, rng).clip(1e-4, 1 - 1e-4))
    return Vertices(degree_class.astype(np.int8), role.astype(np.int8), busyness.astype(np.float32))
