"""Triangles, cores, neighbourhoods and path lengths, which both models and evaluators need. All ignore direction."""

from typing import NamedTuple

import numpy as np

from graphforge.graph import Graph
from graphforge.graph.edges import edge_keys
from graphforge.runtime.mixing import mix_bits
from graphforge.runtime.parallel import map_threads, thread_count
from graphforge.toolkit.graphs.adjacency import skeleton, stub_lists
from graphforge.toolkit.kernels.compiled import inline, kernel
from graphforge.toolkit.kernels.sorting import sort_in_place

# The searches that run at once, one to a bit.
_BITS = 64
_EDGES_FOR_A_THREAD = 200_000


def triangles(graph: Graph) -> np.ndarray:
    """Return the number of triangles at each vertex, ignoring direction, in O(m^1.5)."""
    graph = skeleton(graph)
    # Numbered by rising degree, a vertex has few neighbours of a higher number, and the hubs lie together.
    rank = np.empty(graph.n_nodes, np.int32)
    rank[np.argsort(graph.degrees())] = np.arange(graph.n_nodes)
    keys = sort_in_place(edge_keys(rank.take(graph.edges), directed=False))
    starts, higher = keys.searchsorted(np.arange(graph.n_nodes + 1) << 32), keys.astype(np.uint32)
    n_parts = min(1 + graph.n_edges // _EDGES_FOR_A_THREAD, thread_count())

    def count(part: int) -> np.ndarray:
        counts = np.zeros(graph.n_nodes, np.int64)
        _count_triangles(starts, higher, part, n_parts, np.zeros(graph.n_nodes, np.uint8), counts)
        return counts

    return np.sum(map_threads(count, range(n_parts)), axis=0)[rank]


def local_clustering(graph: Graph) -> np.ndarray:
    """Return the share of each vertex's pairs of neighbours that are joined, ignoring direction; 0 below degree 2."""
    graph = skeleton(graph)
    degrees = graph.degrees()
    return 2 * triangles(graph) / np.maximum(degrees * (degrees - 1), 1)


@kernel
def _count_triangles(
    starts: np.ndarray, higher: np.ndarray, part: int, n_parts: int, marks: np.ndarray, counts: np.ndarray
) -> None:
    """Find each triangle once, from its lowest vertex. Whether a wedge is closed is added, not branched on."""
    for u in range(part, len(counts), n_parts):
        first, stop = np.uint64(starts[u]), np.uint64(starts[u + 1])
        for entry in range(first, stop):
            marks[higher[entry]] = 1
        for entry in range(first, stop):
            v, closed = higher[entry], 0
            for far in range(np.uint64(starts[v]), np.uint64(starts[v + 1])):
                third = higher[far]
                closed += marks[third]
                counts[third] += marks[third]
            counts[u] += closed
            counts[v] += closed
        for entry in range(first, stop):
            marks[higher[entry]] = 0


def core_numbers(graph: Graph) -> np.ndarray:
    """Return, for each vertex, the largest k for which it lies in a subgraph whose degrees are all at least k.

    Direction is ignored, so a mutual pair counts once. The time is O(m).

    Examples
    --------
    >>> core_numbers(gf.Graph.from_edges([(0, 1), (1, 2), (0, 2), (2, 3)])).tolist()
    [2, 2, 2, 1]
    """
    starts, others, _ = stub_lists(skeleton(graph))
    cores = np.diff(starts)
    order, firsts = np.argsort(cores), np.append(0, np.bincount(cores).cumsum())
    _peel(starts, others, order, np.argsort(order), firsts, cores)
    return cores


@kernel
def _peel(
    starts: np.ndarray, others: np.ndarray, order: np.ndarray, places: np.ndarray, firsts: np.ndarray, cores: np.ndarray
) -> None:
    """Lower degrees to core numbers (Batagelj and Zaveršnik, 2003). `firsts` marks each degree in `order`."""
    for done in range(len(order)):
        v = order[done]
        for entry in range(starts[v], starts[v + 1]):
            u = others[entry]
            if cores[u] > cores[v]:
                place, first = places[u], firsts[cores[u]]
                order[place], places[order[first]] = order[first], place
                order[first], places[u] = u, first
                firsts[cores[u]] += 1
                cores[u] -= 1


def neighbourhood_hashes(graph: Graph, radius: int = 1) -> np.ndarray:
    """Return a uint64 for each vertex that describes its surroundings, whatever the numbering and the direction.

    Equal hashes show which parts of one graph recur in another. At `radius` 1 a hash covers the vertex's triangles and
    its neighbours' degrees; each further step takes in its neighbours' hashes.
    """
    graph = skeleton(graph)
    hashes, around = triangles(graph).astype(np.uint64), graph.degrees().astype(np.uint64)
    mixed = mix_bits.py_func  # On whole arrays, numpy is as quick, and needs no compiling.
    for _ in range(radius):
        hashes = mixed(mixed(hashes))
        np.add.at(hashes, graph.edges.ravel(), mixed(around)[graph.edges[:, ::-1].ravel()])
        around = hashes
    return hashes


class PathLengths(NamedTuple):
    """What `path_lengths` finds.

    Attributes
    ----------
    pairs
        At index d, the ordered pairs of vertices that are d steps apart. Entry 0 is 0, and the last is not.
    means
        Each vertex's mean distance to the rest of its component; 0 if it is isolated.
    sizes
        The size of each vertex's component.
    """

    pairs: np.ndarray
    means: np.ndarray
    sizes: np.ndarray


def path_lengths(graph: Graph, sources: int) -> PathLengths:
    """Measure the lengths of shortest paths, ignoring direction.

    It searches breadth-first from up to `sources` vertices of each component, spread evenly over its depth. Components
    no larger than that are measured exactly, and the others estimated. Sixty-four searches share one pass, so a small
    world costs about O(m × sources / 10).

    Examples
    --------
    >>> path_lengths(gf.Graph.from_edges([(0, 1), (1, 2)]), sources=64).pairs.tolist()
    [0.0, 4.0, 2.0]
    """
    starts, others, _ = stub_lists(skeleton(graph))
    order, bounds = _breadth_first_order(starts, others)
    sizes = np.empty(graph.n_nodes, np.int64)
    sizes[order] = np.repeat(np.diff(bounds), np.diff(bounds))
    used = np.minimum(sizes, sources)
    pairs, totals, others_searched = np.zeros(graph.n_nodes + 1), np.zeros(graph.n_nodes), used.copy()
    _search(starts, others, order, bounds, sources, sizes / used, pairs, totals, others_searched)
    return PathLengths(pairs[: np.flatnonzero(pairs).max(initial=-1) + 1], totals / others_searched.clip(min=1), sizes)


@kernel
def _breadth_first_order(starts: np.ndarray, others: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the vertices in breadth-first order, and where each component begins in it."""
    n_nodes = len(starts) - 1
    order, bounds, seen = np.empty(n_nodes, np.int64), np.zeros(n_nodes + 1, np.int64), np.zeros(n_nodes, np.int64)
    head = tail = count = 0
    for root in range(n_nodes):
        if seen[root]:
            continue
        seen[root], order[tail] = 1, root
        tail += 1
        while head < tail:
            for entry in range(starts[order[head]], starts[order[head] + 1]):
                if not seen[others[entry]]:
                    seen[others[entry]], order[tail] = 1, others[entry]
                    tail += 1
            head += 1
        count += 1
        bounds[count] = tail
    return order, bounds[: count + 1]


@inline
def _count_bits(bits: np.uint64) -> int:
    bits -= (bits >> np.uint64(1)) & np.uint64(0x5555555555555555)
    bits = (bits & np.uint64(0x3333333333333333)) + ((bits >> np.uint64(2)) & np.uint64(0x3333333333333333))
    bits = (bits + (bits >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return int(np.int64((bits * np.uint64(0x0101010101010101)) >> np.uint64(56)))


@kernel
def _search(
    starts: np.ndarray,
    others: np.ndarray,
    order: np.ndarray,
    bounds: np.ndarray,
    sources: int,
    stands_for: np.ndarray,
    pairs: np.ndarray,
    totals: np.ndarray,
    others_searched: np.ndarray,
) -> None:
    n_nodes = len(order)
    seen, fresh, arriving = np.zeros(n_nodes, np.uint64), np.zeros(n_nodes, np.uint64), np.zeros(n_nodes, np.uint64)
    frontier, reached = np.empty(n_nodes, np.uint32), np.empty(n_nodes + 1, np.uint32)
    for component in range(len(bounds) - 1):
        first, size = bounds[component], bounds[component + 1] - bounds[component]
        used = min(size, sources)
        for batch in range(0, used, _BITS):
            for place in range(first, first + size):
                seen[order[place]] = 0
            width, distance = min(_BITS, used - batch), 0
            for bit in range(width):
                frontier[bit] = source = order[first + (2 * (batch + bit) + 1) * size // (2 * used)]
                seen[source] = fresh[source] = np.uint64(1) << np.uint64(bit)
                others_searched[source] -= 1
            while width:
                count = 0
                for index in range(width):
                    vertex = frontier[index]
                    bits = fresh[vertex]
                    for entry in range(starts[vertex], starts[vertex + 1]):
                        other = np.uint32(others[np.uint64(entry)])
                        reached[np.uint64(count)] = other
                        count += int(arriving[other] == 0)
                        arriving[other] |= bits
                width, distance = 0, distance + 1
                for index in range(count):
                    vertex = reached[index]
                    bits, arriving[vertex] = arriving[vertex] & ~seen[vertex], 0
                    if bits:
                        seen[vertex] |= bits
                        fresh[vertex], frontier[width] = bits, vertex
                        width += 1
                        pairs[distance] += _count_bits(bits) * stands_for[vertex]
                        totals[vertex] += _count_bits(bits) * distance
