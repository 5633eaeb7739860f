"""Connected components: finding and colouring them by union-find, and joining them by swaps that keep every degree."""

import numpy as np

from graphforge.graph.edges import check_vertices
from graphforge.toolkit.columns.ranks import stable_order
from graphforge.toolkit.kernels.compiled import inline, kernel
from graphforge.toolkit.kernels.randomness import below, stream

# A fragment takes the cheapest of this many offers, among twice as many that lie nearest to it.
_OFFERS = 8


@inline
def _find_root(parents: np.ndarray, item: int) -> int:
    """Return the item that stands for an item's set, and halve the path to it."""
    while parents[item] != item:
        parents[item] = parents[parents[item]]
        item = parents[item]
    return item


def _within(edges: np.ndarray, n_nodes: int) -> np.ndarray:
    """Return edges as a kernel takes them. It would write outside its arrays for a vertex that there is not."""
    edges = np.reshape(edges, (-1, 2))
    check_vertices(edges, n_nodes)
    return np.require(edges, np.int32, ["C", "W"])


def components(edges: np.ndarray, n_nodes: int) -> tuple[np.ndarray, np.ndarray]:
    """Return each vertex's component, named by its lowest vertex; and which edges a spanning forest can spare.

    Examples
    --------
    >>> [found.tolist() for found in components(np.array([[1, 2], [2, 3], [3, 1]]), 4)]
    [[0, 1, 1, 1], [False, False, True]]
    """
    return _components(_within(edges, n_nodes), n_nodes)


@kernel
def _components(edges: np.ndarray, n_nodes: int) -> tuple[np.ndarray, np.ndarray]:
    parents, spare = np.empty(n_nodes, np.int32), np.empty(len(edges), np.bool_)
    for vertex in range(n_nodes):
        parents[vertex] = vertex
    for edge in range(len(edges)):
        u, v = _find_root(parents, edges[edge, 0]), _find_root(parents, edges[edge, 1])
        spare[edge] = u == v
        parents[max(u, v)] = min(u, v)
    for vertex in range(n_nodes):  # A parent has a lower number than its child, and so is settled first.
        parents[vertex] = parents[parents[vertex]]
    return parents, spare


def two_colours(edges: np.ndarray, n_nodes: int) -> tuple[int, np.ndarray]:
    """Return the number of independent cycles, or -1 if any is odd; and if none is, each vertex's side.

    The lowest vertex of each component is on the side False. A pair that is listed twice makes an even cycle.

    Examples
    --------
    >>> cycles, side = two_colours(np.array([[0, 1], [1, 2], [2, 3], [3, 0]]), 4)
    >>> cycles, side.tolist()
    (1, [False, True, False, True])
    """
    parents = np.arange(2 * n_nodes)
    cycles = _colour(_within(edges, n_nodes), parents)
    return cycles, parents[::2] > parents[1::2]


@kernel
def _colour(edges: np.ndarray, parents: np.ndarray) -> int:
    """Union-find, in which 2v stands for v's side and 2v + 1 for the other. It stops at the first odd cycle."""
    cycles = 0
    for edge in range(len(edges)):
        u, v = _find_root(parents, 2 * edges[edge, 0]), _find_root(parents, 2 * edges[edge, 1] + 1)
        if u == v ^ 1:
            return -1
        cycles += u == v
        # The roots of a component's two sides are the two items of its lowest vertex.
        parents[max(u, v)], parents[max(u, v) ^ 1] = min(u, v), min(u, v) ^ 1
    for item in range(len(parents)):
        parents[item] = parents[parents[item]]
    return cycles


def join_fragments(
    edges: np.ndarray, groups: np.ndarray, whole: np.ndarray, costs: np.ndarray, rng: np.random.Generator
) -> int:
    """Join each fragment of a graph to the largest piece of its whole, as far as cycles allow. Return how many were.

    An end in the fragment trades vertices with an end in that piece, which joins the two if either edge is on a cycle.

    Parameters
    ----------
    edges
        An (m, 2) int32 array, which is changed in place. Edges near each other in it are preferred as partners.
    groups
        A number from 0 for each end, in the shape of `edges`. Only ends of one group trade.
    whole
        For each vertex, the number of the component that it should be in. A piece with a -1 is left alone, unless it is
        the largest of a whole.
    costs
        For each vertex, what it loses with an edge. An edge costs the less of its two.
    """
    total = 0
    while True:
        roots, spare = components(edges, len(whole))
        sizes = np.bincount(roots)
        pieces = np.flatnonzero(sizes > 1)
        wholes = np.full(len(sizes), -1, np.int64)
        np.maximum.at(wholes, roots, whole)
        pieces = pieces[wholes[pieces] >= 0]
        pieces = pieces[np.argsort(-sizes[pieces], kind="stable")]
        mains = pieces[np.unique(wholes[pieces], return_index=True)[1]]
        is_main, is_loose = np.zeros((2, len(sizes)), bool)
        is_main[mains], is_loose[pieces] = True, True
        is_loose[mains] = is_loose[roots[whole < 0]] = False
        if not is_loose.any():
            return total
        piece = roots[edges[:, 0]]
        keys = np.repeat(2 * (int(groups.max()) + 1) * wholes[piece] + spare, 2) + np.int64(2) * groups.ravel()
        guests, hosts = (np.flatnonzero(np.repeat(mask[piece], 2)) for mask in (is_loose, is_main))
        joined = _trade(edges, keys, guests, hosts, piece, costs.astype(np.float64), rng)
        total += joined
        if joined in (0, np.count_nonzero(is_loose)):
            return total


def _trade(
    edges: np.ndarray,
    keys: np.ndarray,
    guests: np.ndarray,
    hosts: np.ndarray,
    piece: np.ndarray,
    costs: np.ndarray,
    rng: np.random.Generator,
) -> int:
    """Trade one of each fragment's `guests` with one of the `hosts`. An end's key is odd if its edge is on a cycle."""
    hosts = hosts[stable_order(keys[hosts])]
    offers = keys[hosts] * len(keys) + hosts

    def offered(wanted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return offers.searchsorted(wanted * len(keys)), offers.searchsorted((wanted + 1) * len(keys))

    # An edge on a cycle of the large piece is wanted. Failing that, a guest that is on a cycle itself takes any other.
    wanted = keys[guests] | 1
    wanted -= np.equal(*offered(wanted)) & (keys[guests] & 1 == 1)
    possible = np.less(*offered(wanted))
    guests, wanted = guests[possible], wanted[possible]
    order = np.lexsort((~keys[guests] & 1, costs[edges[guests // 2]].min(axis=1)))
    chosen = order[np.unique(piece[guests[order] // 2], return_index=True)[1]]
    guests, wanted = guests[chosen], wanted[chosen]
    places = np.column_stack([*offered(wanted), offers.searchsorted(wanted * len(keys) + guests)])
    return _swap_ends(edges.reshape(-1), guests, hosts, places, costs, stream(rng))


@kernel
def _swap_ends(
    ends: np.ndarray, guests: np.ndarray, hosts: np.ndarray, places: np.ndarray, costs: np.ndarray, state: np.ndarray
) -> int:
    """Give each guest a host. Its `places` are where its range of `hosts` starts and stops, and the nearest of them."""
    used, joined = np.zeros(len(ends) // 2, np.bool_), 0
    for index, guest in enumerate(guests):
        start, stop, nearest = places[index, 0], places[index, 1], places[index, 2]
        best, least, seen, reach = -1, np.inf, 0, _OFFERS
        while seen < _OFFERS and reach < _OFFERS * len(ends):
            host = hosts[start + (nearest - start + below(state, 2 * reach) - reach) % (stop - start)]
            if used[host // 2]:
                reach *= 2
                continue
            seen += 1
            cost = min(costs[ends[host]], costs[ends[host ^ 1]])
            if cost < least:
                best, least = host, cost
        if best >= 0:
            ends[guest], ends[best] = ends[best], ends[guest]
            used[best // 2] = True
            joined += 1
    return joined
