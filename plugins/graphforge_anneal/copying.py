"""Noticing when samples rebuild the input: a small graph is often the only one that meets all of its targets."""

import numpy as np

from graphforge import Graph
from graphforge.toolkit import local_clustering, neighbourhood_hashes, path_lengths, skeleton

# Smaller neighbourhoods match by chance.
_TELLING_DEGREE = 5
_TELLING_COMPONENT = 30


def _fingerprints(graph: Graph) -> np.ndarray:
    """Leave out vertices whose neighbours form a clique, and those of tiny components: any faithful sample has them."""
    graph = skeleton(graph)
    sizes = path_lengths(graph, 1).sizes
    telling = (graph.degrees() >= _TELLING_DEGREE) & (local_clustering(graph) < 1)
    return neighbourhood_hashes(graph)[telling & (sizes >= min(_TELLING_COMPONENT, sizes.max()))]


def copied_share(real: Graph, samples: list[Graph]) -> float:
    """Return the share of the samples' fingerprints that `real` has too."""
    made = np.concatenate([_fingerprints(sample) for sample in samples])
    return np.count_nonzero(np.isin(made, _fingerprints(real))) / max(len(made), 1)
