"""The moments that the simulated method of moments matches."""

from collections.abc import Sequence

import numpy as np

from graphforge import Graph, measure
from graphforge.toolkit import path_lengths, skeleton, triangles

FIVE = ("edges", "mean-clustering", "mean-geodesic", "largest-component", "non-isolated")
# The paper's five cannot tell hubs from even degrees, and are fewer than the parameters of a 3 × 3 initiator.
# The gaps in these two count for less, so that they choose among fits of the five and do not overrule them.
ADDED_WEIGHTS = {"degree-deviation": 0.4, "transitivity": 0.4}
SEVEN = (*FIVE, *ADDED_WEIGHTS)


def named_features(graph: Graph, names: Sequence[str], sources: int = 64) -> dict[str, float]:
    """Return the named moments: any of `SEVEN`, taken on the undirected skeleton, or an evaluator's statistics."""
    plain = skeleton(graph)
    pairs, _, sizes = path_lengths(plain, sources)
    degrees, closed = plain.degrees(), triangles(plain)
    wedges = degrees * (degrees - 1.0) / 2
    own = {
        "edges": graph.n_edges,
        "mean-clustering": np.sum(closed / np.maximum(wedges, 1)) / graph.n_nodes,
        "mean-geodesic": pairs @ np.arange(len(pairs)) / max(pairs.sum(), 1),
        "largest-component": sizes.max(),
        "non-isolated": np.count_nonzero(degrees),
        "degree-deviation": degrees.std(),
        "transitivity": closed.sum() / max(wedges.sum(), 1),
    }
    found: dict[str, float] = {}
    for name in names:
        found |= {name: own[name]} if name in own else {key: s.value for key, s in measure(graph, name).items()}
    return found


def features(graph: Graph, names: Sequence[str], sources: int = 64) -> np.ndarray:
    """Return the values of `named_features`."""
    return np.array(list(named_features(graph, names, sources).values()), float)
