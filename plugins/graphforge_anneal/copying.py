"""Noticing when samples rebuild the input: a small graph is often the only one that meets all of its targets."""

from __future__ import annotations

from graphforge import Graph
from graphforge.toolkit import bare_igraph

# Smaller neighbourhoods match by chance.
_TELLING_DEGREE = 5
_TELLING_COMPONENT = 30


def fingerprints(graph: Graph) -> list[tuple[float, ...]]:
    """Return the clustering and the neighbours' degrees of each vertex that these could identify.

    Left out are vertices whose neighbours form a clique, and those of tiny components: any faithful sample has them.
    """
    library = bare_igraph(graph)
    degree, clustering = library.degree(), library.transitivity_local_undirected(mode="zero")
    pieces = library.connected_components()
    sizes = pieces.sizes()
    least = min(_TELLING_COMPONENT, max(sizes))
    return [
        (round(closed, 9), *sorted(degree[other] for other in near))
        for near, closed, piece in zip(library.get_adjlist(), clustering, pieces.membership, strict=True)
        if len(near) >= _TELLING_DEGREE and closed < 1 and sizes[piece] >= least
    ]


def copied_share(real: Graph, samples: list[Graph]) -> float:
    """Return the share of the samples' fingerprints that `real` has too."""
    known, made = set(fingerprints(real)), [item for sample in samples for item in fingerprints(sample)]
    return sum(item in known for item in made) / max(len(made), 1)
