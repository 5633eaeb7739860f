"""TCL's generation: every edge of a Chung-Lu graph is replaced once, oldest first."""

from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from graphforge import Acceptance
from graphforge.toolkit import apportion, below, inline, kernel, map_chunks, map_threads, prefetch, stream, uniform

# Unsigned, which spares each read numba's test for a negative index.
Vertex = np.uint32

# Attempts at one replacement; the first _WALKS may be walks, and after the last the old edge stays.
_ATTEMPTS, _WALKS = 60, 40
_BATCH = 32
# The rings are first filled in this many runs of vertices, each of which looks through the ends so many at a time.
_RUNS, _ENDS_AT_ONCE = 4, 512
# A vertex's row: where its ring of neighbours starts, the ring's room, its oldest entry, and its size.
_START, _ROOM, _OLDEST, _SIZE = range(4)


class _Pool(NamedTuple):
    """What draws a vertex by degree, the paper's π, under an acceptance table.

    Attributes
    ----------
    vertices, starts
        Each vertex, once for each of its edges. Those of class c are ``vertices[starts[c]:starts[c + 1]]``.
    classes
        Each vertex's class.
    cumulative
        For each class, the running sum of its accepted edges to each class.
    chance
        The probability that a walk from one class to another is accepted.
    """

    vertices: np.ndarray
    starts: np.ndarray
    classes: np.ndarray
    cumulative: np.ndarray
    chance: np.ndarray


def close_triangles(
    edges: np.ndarray, degrees: np.ndarray, acceptance: Acceptance, rho: float, rng: np.random.Generator
) -> np.ndarray:
    """Make TCL's replacements in `edges`, and return it, under a symmetric acceptance table."""
    if len(edges) == 0:
        return edges
    classes, table = np.array(acceptance.classes, np.int32), acceptance.table
    order = np.argsort(classes, kind="stable").astype(Vertex)
    shares = apportion(degrees[order], 2 * len(edges), rng)
    pool_starts = np.append(0, shares.cumsum())[classes[order].searchsorted(np.arange(len(table) + 1))]
    # Drawing the classes in proportion to volume × acceptance gives the paper's accepted proposals, with none rejected.
    volumes = np.diff(pool_starts).astype(float)
    accepted = np.outer(volumes, volumes) * table
    if not accepted.any():
        return edges

    def draw_sources(rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        pool, quotas = np.repeat(order, shares), rng.multinomial(len(edges), accepted.sum(axis=1) / accepted.sum())
        spans = zip(pool_starts, pool_starts[1:], quotas, strict=False)
        sources = np.concatenate(
            [pool[rng.integers(low, high, count, np.uint32)] for low, high, count in spans if count]
        )
        if len(table) > 1:
            _shuffle(sources, stream(rng))
        return pool, sources

    steps = draw_sources, partial(_queue_up, edges, degrees)
    (pool, sources), (rows, rings) = map_chunks(lambda step, rng: steps[step](rng), len(steps), rng)
    chance = table / table.max(axis=1, keepdims=True).clip(min=1e-300)
    by_degree = _Pool(pool, pool_starts, classes, accepted.cumsum(axis=1), chance)
    _replace(edges.view(Vertex), sources, rows, rings, by_degree, rho, stream(rng))
    return edges


def _queue_up(edges: np.ndarray, degrees: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Shuffle the edges, and return the rows and the rings in which each vertex has its neighbours in that order."""
    start_degrees = np.maximum(np.bincount(edges.ravel(), minlength=len(degrees)), degrees)
    room = (1.5 * start_degrees + 4 * np.sqrt(start_degrees) + 4).astype(np.int64)
    rows, rings = (
        np.zeros((len(degrees), 4), np.int32 if room.sum() < 2**31 else np.int64),
        np.empty(room.sum(), Vertex),
    )
    rows[:, _START], rows[:, _ROOM] = np.cumsum(room) - room, room
    _shuffle(edges.view(np.int64).ravel(), stream(rng))
    cuts = rows[:, _START].searchsorted(len(rings) * np.arange(_RUNS + 1) // _RUNS).tolist()
    map_threads(lambda run: _fill_rings(rows, rings, edges.view(Vertex).ravel(), *run), pairwise(cuts))
    return rows, rings


@kernel
def _shuffle(values: np.ndarray, state: np.ndarray) -> None:
    """Several times as fast as numpy's on arrays that outgrow the cache."""
    for last in range(len(values) - 1, 0, -1):
        other = np.uint64(below(state, last + 1))
        values[last], values[other] = values[other], values[last]


@inline
def _neighbour_entry(rows: np.ndarray, vertex: Vertex, age: int) -> int:
    entry = rows[vertex, _OLDEST] + age
    return rows[vertex, _START] + (entry - rows[vertex, _ROOM] if entry >= rows[vertex, _ROOM] else entry)


@inline
def _join(rows: np.ndarray, rings: np.ndarray, u: Vertex, v: Vertex) -> None:
    for vertex, other in ((u, v), (v, u)):
        rings[np.uint64(_neighbour_entry(rows, vertex, rows[vertex, _SIZE]))] = other
        rows[vertex, _SIZE] += 1


@inline
def _collides(rows: np.ndarray, rings: np.ndarray, u: Vertex, v: Vertex) -> bool:
    if u == v or rows[u, _SIZE] >= rows[u, _ROOM] - 1 or rows[v, _SIZE] >= rows[v, _ROOM] - 1:
        return True
    if rows[v, _SIZE] < rows[u, _SIZE]:
        u, v = v, u
    found, start, oldest, size = False, rows[u, _START], rows[u, _OLDEST], rows[u, _SIZE]
    for entry in range(start + oldest, start + min(oldest + size, rows[u, _ROOM])):
        found |= rings[np.uint64(entry)] == v
    for entry in range(start, start + oldest + size - rows[u, _ROOM]):
        found |= rings[np.uint64(entry)] == v
    return found


@inline
def _step(rows: np.ndarray, vertex: Vertex, state: np.ndarray) -> int:
    """Return the entry of a random neighbour."""
    return _neighbour_entry(rows, vertex, below(state, rows[vertex, _SIZE]))


@inline
def _pool_entry(pool_starts: np.ndarray, cumulative: np.ndarray, own: int, state: np.ndarray) -> int:
    """Return the entry of a vertex drawn by degree, from a class drawn under the acceptance table."""
    other, draw = 0, uniform(state) * cumulative[own, -1]
    while cumulative[own, other] <= draw:
        other += 1
    return pool_starts[other] + below(state, pool_starts[other + 1] - pool_starts[other])


@inline
def _fetch_rows(rows: np.ndarray, vertices: np.ndarray) -> None:
    for index in range(len(vertices)):
        prefetch(rows, rows.shape[1] * np.int64(vertices[index]))


@inline
def _fetch_rings(rows: np.ndarray, rings: np.ndarray, vertices: np.ndarray) -> None:
    """Fetch the oldest neighbours of these vertices, and the places for their next."""
    for index in range(len(vertices)):
        vertex = vertices[index]
        prefetch(rings, _neighbour_entry(rows, vertex, 0))
        prefetch(rings, _neighbour_entry(rows, vertex, rows[vertex, _SIZE]))


@kernel
def _fill_rings(rows: np.ndarray, rings: np.ndarray, ends: np.ndarray, low: int, high: int) -> None:
    """Give the vertices from `low` up to `high` their neighbours, in the order of the edges."""
    own, entries = np.empty(_ENDS_AT_ONCE + 1, np.uint64), np.empty(_ENDS_AT_ONCE, np.uint64)
    for first in range(0, len(ends), _ENDS_AT_ONCE):
        count = np.uint64(0)
        for end in range(np.uint64(first), np.uint64(min(first + _ENDS_AT_ONCE, len(ends)))):
            own[count] = end
            count += np.uint64((low <= ends[end]) & (ends[end] < high))
        for index in range(count):
            prefetch(rows, rows.shape[1] * np.int64(ends[own[index]]))
        for index in range(count):
            vertex = ends[own[index]]
            entries[index] = rows[vertex, _START] + rows[vertex, _SIZE]
            rows[vertex, _SIZE] += 1
            prefetch(rings, entries[index])
        for index in range(count):
            rings[entries[index]] = ends[own[index] ^ np.uint64(1)]


@kernel
def _replace(
    edges: np.ndarray,
    sources: np.ndarray,
    rows: np.ndarray,
    rings: np.ndarray,
    by_degree: _Pool,
    rho: float,
    state: np.ndarray,
) -> None:
    """Replace each edge by one from its entry in `sources`.

    Edges leave in the order they came, so each vertex's neighbours are a queue too. A large graph makes the first
    attempts of a batch together: each loop takes one step for all of them, and asks for the memory of the next.
    """
    pool, pool_starts, classes, cumulative, chance = by_degree
    batch, ends, labelled = min(_BATCH, 1 + len(edges) // 10_000), edges.reshape(-1), len(chance) > 1
    walks, entries, targets = np.empty(batch, np.bool_), np.empty(batch, np.uint64), np.empty(batch, np.uint32)
    walkers = np.empty(batch + 1, np.uint32)
    for first in range(0, len(edges), batch):
        count, n_walkers = min(batch, len(edges) - first), 0
        _fetch_rows(rows, sources[first + count : first + 2 * count])
        for i in range(count):
            source = sources[first + i]
            walks[i] = uniform(state) < rho and rows[source, _SIZE] > 0
            if walks[i]:
                walkers[n_walkers], entries[i] = i, _step(rows, source, state)
                n_walkers += 1
                prefetch(rings, entries[i])
            else:
                entries[i] = _pool_entry(pool_starts, cumulative, classes[source] if labelled else 0, state)
                prefetch(pool, entries[i])
        for i in range(count):
            targets[i] = rings[entries[i]] if walks[i] else pool[entries[i]]
        _fetch_rows(rows, targets[:count])
        _fetch_rings(rows, rings, sources[first : first + count])
        for i in walkers[:n_walkers]:
            entries[i] = _step(rows, targets[i], state)
            prefetch(rings, entries[i])
        for i in walkers[:n_walkers]:
            targets[i] = rings[entries[i]]
        _fetch_rows(rows, targets[:count])
        _fetch_rows(rows, ends[2 * first : 2 * (first + count)])
        _fetch_rings(rows, rings, targets[:count])

        for edge in range(first, first + count):
            source, target, walking = sources[edge], targets[edge - first], walks[edge - first]
            own, u, v = classes[source] if labelled else 0, edges[edge, 0], edges[edge, 1]
            for attempt in range(1, _ATTEMPTS + 1):
                if not (walking and labelled and uniform(state) >= chance[own, classes[target]]):
                    if not _collides(rows, rings, source, target):
                        edges[edge, 0], edges[edge, 1] = source, target
                        break
                    # As in the paper, the vertex goes again with a fresh toss, so that it keeps its expected degree.
                    walking = uniform(state) < rho
                walking = walking and attempt < _WALKS and rows[source, _SIZE] > 0
                if walking:
                    target = rings[_step(rows, rings[_step(rows, source, state)], state)]
                else:
                    target = pool[_pool_entry(pool_starts, cumulative, own, state)]
            for end in (u, v):
                rows[end, _OLDEST] = _neighbour_entry(rows, end, 1) - rows[end, _START]
                rows[end, _SIZE] -= 1
            _join(rows, rings, edges[edge, 0], edges[edge, 1])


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
