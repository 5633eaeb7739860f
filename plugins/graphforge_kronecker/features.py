"""The moments that the simulated method of moments matches."""

from collections.abc import Sequence

import numpy as np

from graphforge import Graph, measure
from graphforge.toolkit import local_clustering, path_lengths, skeleton

FIVE = ("edges", "mean-clustering", "mean-geodesic", "largest-component", "non-isolated")


def features(graph: Graph, names: Sequence[str], sources: int = 64) -> np.ndarray:
    """Return the named moments: any of `FIVE`, taken on the undirected skeleton, or an evaluator's statistics."""
    plain = skeleton(graph)
    pairs, _, sizes = path_lengths(plain, sources)
    geodesic = pairs @ np.arange(len(pairs)) / max(pairs.sum(), 1)
    values = graph.n_edges, local_clustering(plain).mean(), geodesic, sizes.max(), np.count_nonzero(sizes > 1)
    five = dict(zip(FIVE, values, strict=True))
    found = ([five[name]] if name in five else [s.value for s in measure(graph, name).values()] for name in names)
    return np.array([value for values in found for value in values], float)
