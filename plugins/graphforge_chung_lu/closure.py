"""TCL's generation: every edge of a Chung-Lu graph is replaced once, oldest first."""

import numpy as np

from graphforge import Acceptance
from graphforge.toolkit import apportion, below, inline, kernel, stream, uniform

Vertex = int | np.integer

# Attempts at one replacement; the first _WALKS may be walks, and after the last the old edge stays.
_ATTEMPTS, _WALKS = 60, 40
# A vertex's row: where its ring of neighbours starts, the ring's room, its oldest slot, and its size.
_START, _ROOM, _OLDEST, _SIZE = range(4)


def close_triangles(
    edges: np.ndarray, degrees: np.ndarray, acceptance: Acceptance, rho: float, rng: np.random.Generator
) -> np.ndarray:
    """Return `edges` after TCL's replacements, under a symmetric acceptance table."""
    if len(edges) == 0:
        return edges
    classes, table = np.array(acceptance.classes, np.int32), acceptance.table
    order = np.argsort(classes, kind="stable").astype(np.int32)
    pool = np.repeat(order, apportion(degrees[order], 4 * len(edges), rng))
    pool_starts = classes[pool].searchsorted(np.arange(len(table) + 1))
    # Drawing the classes from the tilted distribution gives the paper's accepted proposals, with none rejected.
    volumes = np.diff(pool_starts).astype(float)
    tilted = np.outer(volumes, volumes) * table
    if not tilted.any():
        return edges
    first_classes = np.repeat(np.arange(len(table)), rng.multinomial(len(edges), tilted.sum(axis=1) / tilted.sum()))
    sources = pool[pool_starts[first_classes] + (rng.random(len(edges)) * volumes[first_classes]).astype(np.int64)]
    rng.shuffle(sources)
    start_degrees = np.maximum(np.bincount(edges.ravel(), minlength=len(degrees)), degrees)
    room = (1.5 * start_degrees + 4 * np.sqrt(start_degrees) + 4).astype(np.int64)
    rows = np.zeros((len(degrees), 4), np.int64)
    rows[:, _START], rows[:, _ROOM] = np.cumsum(room) - room, room
    edges = edges.view(np.int64).ravel()[rng.permutation(len(edges))].view(np.int32).reshape(-1, 2)
    chance = table / table.max(axis=1, keepdims=True).clip(min=1e-300)
    rings = np.empty(room.sum(), np.int32)
    _replace(edges, sources, rows, rings, pool, pool_starts, classes, tilted.cumsum(axis=1), chance, rho, stream(rng))
    return edges


@inline
def _neighbour_slot(rows: np.ndarray, vertex: Vertex, age: int) -> int:
    slot = rows[vertex, _OLDEST] + age
    return rows[vertex, _START] + (slot - rows[vertex, _ROOM] if slot >= rows[vertex, _ROOM] else slot)


@kernel
def _join(rows: np.ndarray, rings: np.ndarray, u: Vertex, v: Vertex) -> None:
    for vertex, other in ((u, v), (v, u)):
        rings[_neighbour_slot(rows, vertex, rows[vertex, _SIZE])] = other
        rows[vertex, _SIZE] += 1


@inline
def _collides(rows: np.ndarray, rings: np.ndarray, u: Vertex, v: Vertex) -> bool:
    if u == v or rows[u, _SIZE] >= rows[u, _ROOM] - 1 or rows[v, _SIZE] >= rows[v, _ROOM] - 1:
        return True
    if rows[v, _SIZE] < rows[u, _SIZE] // 4:  # u's ring is already in the cache.
        u, v = v, u
    found = False
    for age in range(rows[u, _SIZE]):
        found |= rings[_neighbour_slot(rows, u, age)] == v
    return found


@kernel
def _replace(
    edges: np.ndarray,
    sources: np.ndarray,
    rows: np.ndarray,
    rings: np.ndarray,
    pool: np.ndarray,
    pool_starts: np.ndarray,
    classes: np.ndarray,
    cumulative: np.ndarray,
    chance: np.ndarray,
    rho: float,
    state: np.ndarray,
) -> None:
    """Edges leave in the order they came, so each vertex's neighbours are a queue too."""
    for edge in range(len(edges)):
        _join(rows, rings, np.int64(edges[edge, 0]), np.int64(edges[edge, 1]))
    tilted = len(chance) > 1
    for edge in range(len(edges)):
        source, walking = np.int64(sources[edge]), uniform(state) < rho
        own = classes[source] if tilted else 0
        u, v = np.int64(edges[edge, 0]), np.int64(edges[edge, 1])
        for attempt in range(_ATTEMPTS):
            if walking and attempt < _WALKS and rows[source, _SIZE] > 0:
                middle = rings[_neighbour_slot(rows, source, below(state, rows[source, _SIZE]))]
                target = np.int64(rings[_neighbour_slot(rows, middle, below(state, rows[middle, _SIZE]))])
                if tilted and uniform(state) >= chance[own, classes[target]]:
                    continue
            else:
                other, draw = 0, uniform(state) * cumulative[own, -1]
                while cumulative[own, other] <= draw:
                    other += 1
                target = np.int64(pool[pool_starts[other] + below(state, pool_starts[other + 1] - pool_starts[other])])
            if not _collides(rows, rings, source, target):
                edges[edge, 0], edges[edge, 1] = source, target
                break
            # As in the paper, the vertex goes again with a fresh toss, so that it keeps its expected degree.
            walking = uniform(state) < rho
        for vertex in (u, v):
            rows[vertex, _OLDEST] = _neighbour_slot(rows, vertex, 1) - rows[vertex, _START]
            rows[vertex, _SIZE] -= 1
        _join(rows, rings, np.int64(edges[edge, 0]), np.int64(edges[edge, 1]))


@kernel
def two_step_probabilities(starts: np.ndarray, targets: np.ndarray, arcs: np.ndarray) -> np.ndarray:
    """Return, for each arc (j, i), the chance that a two-step walk from j ends at i."""
    result = np.zeros(len(arcs))
    for arc in range(len(arcs)):
        j, i = arcs[arc, 0], arcs[arc, 1]
        a, b = starts[j], starts[i]
        while a < starts[j + 1] and b < starts[i + 1]:
            left, right = targets[a], targets[b]
            if left == right:
                result[arc] += 1 / ((starts[left + 1] - starts[left]) * (starts[j + 1] - starts[j]))
            a, b = a + (left <= right), b + (right <= left)
    return result
