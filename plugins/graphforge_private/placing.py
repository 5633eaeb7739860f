"""Who sits where on the ring: labels, degrees, and the small components that stay off it."""

import numpy as np

from graphforge_private.measuring import Releases

# A small component has s vertices with a chance in proportion to s^-3, as in most sparse networks.
_SIZES = np.arange(2, 13)
_SIZE_CHANCES = _SIZES**-3.0 / (_SIZES**-3.0).sum()
# How alike the degrees in one stretch of the ring are, as a correlation; and a stretch's length, in hubs' degrees. Both
# grow with clustering, as cliques need neighbours of one degree. They were chosen with the constants in `swapping`.
_SHARED, _SHARED_BY_CLUSTERING, _MOST_SHARED, _STRETCH = 0.6, 0.45, 0.95, 1.5
_TILTING_STEPS = np.geomspace(1, 0.1, 40)


def deal_degrees(
    releases: Releases, codes: np.ndarray, tables: list[np.ndarray], rng: np.random.Generator
) -> np.ndarray:
    """Deal the degrees round the ring, in dense and sparse stretches, giving each category its share of the ends."""
    degrees, n_nodes = releases.degrees, len(releases.degrees)
    shared = min(_SHARED + _SHARED_BY_CLUSTERING * releases.clustering, _MOST_SHARED)
    stretch = np.arange(n_nodes) // max(1, round(_STRETCH * releases.hub * releases.clustering))
    luck = shared * rng.normal(size=n_nodes)[stretch] + np.sqrt(1 - shared**2) * rng.normal(size=n_nodes)
    dealt = np.empty_like(degrees)
    dealt[np.argsort(-luck)] = degrees
    for step in _TILTING_STEPS:
        for code, table in zip(codes.T, tables, strict=True):
            got = np.bincount(code, dealt, len(table))
            luck += step * np.log((table.sum(axis=1) * degrees.sum() + 1) / (got + 1)).clip(-1, 1)[code]
            dealt[np.argsort(-luck)] = degrees
    return dealt


def plant_components(degrees: np.ndarray, count: int, clique_share: float, rng: np.random.Generator) -> np.ndarray:
    """Return the edges of up to `count` cliques and stars, on vertices that have just the degrees for them."""
    free = {degree: np.flatnonzero(degrees == degree).tolist() for degree in range(1, _SIZES[-1])}
    edges = []
    for size in rng.choice(_SIZES, count, p=_SIZE_CHANCES).tolist():
        is_clique, place = rng.random() < clique_share, rng.random()
        wanted = [size - 1] * size if is_clique else [size - 1] + [1] * (size - 1)
        if all(len(free[degree]) >= wanted.count(degree) for degree in wanted):
            # Members come from one stretch of the ring, and so tend to share their labels.
            members = [free[degree].pop(int(place * len(free[degree]))) for degree in wanted]
            edges += [(members[i], members[j]) for j in range(size) for i in range(j) if is_clique or i == 0]
    return np.array(edges, np.int32).reshape(-1, 2)
