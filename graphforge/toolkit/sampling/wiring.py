"""Random simple graphs with given degrees, and directions for undirected ones."""

import numpy as np

from graphforge.contracts import Acceptance
from graphforge.graph import Graph
from graphforge.toolkit.graphs.adjacency import reverse_edges
from graphforge.toolkit.kernels.compiled import kernel
from graphforge.toolkit.kernels.edgeset import add_edges, add_key, edge_set, has_key, pair_key, remove_key
from graphforge.toolkit.kernels.randomness import below, stream, uniform

_MIXING_SWEEPS = 4
_MENDING_ROUNDS = 30
# The kinds of edge, as its first end sees them, in the order of the columns of `dyad_degrees`.
_OUT, _MUTUAL, _IN = 0, 1, 2


def wire(out_degrees: np.ndarray, in_degrees: np.ndarray | None, rng: np.random.Generator) -> np.ndarray:
    """Return the (m, 2) edges of a random simple graph with given degrees.

    Edge ends are paired at random, loops and repeats are swapped away, and more swaps mix the result. If no simple
    graph has these degrees, the edges that cannot be placed are left out.

    Parameters
    ----------
    out_degrees
        Each vertex's out-degree; or for an undirected graph its degree, with an even sum.
    in_degrees
        Each vertex's in-degree, with the same sum; or None for an undirected graph.

    Examples
    --------
    >>> edges = wire(np.array([3, 2, 2, 2, 1]), None, np.random.default_rng(1))
    >>> gf.Graph.from_edges(edges).degrees().tolist()
    [3, 2, 2, 2, 1]
    """
    directed = in_degrees is not None
    vertices = np.arange(len(out_degrees), dtype=np.int32)
    stubs = rng.permutation(np.repeat(vertices, out_degrees))
    edges = stubs.reshape(-1, 2) if in_degrees is None else np.column_stack([stubs, np.repeat(vertices, in_degrees)])
    present, state = edge_set(len(edges)), stream(rng)
    placed = add_edges(present, edges, directed)
    for _ in range(_MENDING_ROUNDS):
        if placed.all():
            break
        faulty = np.flatnonzero(~placed)
        tries = min(200, 20 + 4 * len(edges) // len(faulty))  # The fewer the faults, the more each can be given.
        _swap(edges, placed, np.tile(faulty, tries), present, directed, state, True)
    if not placed.all() and (built := _havel_hakimi(out_degrees, in_degrees)) is not None:
        edges, present = built, edge_set(len(built))
        placed = add_edges(present, edges, directed)
    for _ in range(_MIXING_SWEEPS):
        _swap(edges, placed, np.flatnonzero(placed), present, directed, state, False)
    return edges[placed]


def _havel_hakimi(out_degrees: np.ndarray, in_degrees: np.ndarray | None) -> np.ndarray | None:
    import igraph

    sequences = [degrees.tolist() for degrees in (out_degrees, in_degrees) if degrees is not None]
    if not igraph.is_graphical(*sequences):
        return None
    return np.array(igraph.Graph.Realize_Degree_Sequence(*sequences).get_edgelist(), np.int32)


@kernel
def _swap(
    edges: np.ndarray,
    placed: np.ndarray,
    chosen: np.ndarray,
    present: np.ndarray,
    directed: bool,
    state: np.ndarray,
    mending: bool,
) -> None:
    """Trade an end of each chosen edge with a random edge. When mending, a fault may move on instead of vanishing."""
    for edge in chosen:
        other = below(state, len(edges))
        if other == edge or (mending and placed[edge]) or not (mending or placed[other]):
            continue
        side = 1 if directed or uniform(state) < 0.5 else 0
        u, v, x, y = edges[edge, 0], edges[edge, 1], edges[other, 1 - side], edges[other, side]
        first, second = pair_key(u, y, directed), pair_key(x, v, directed)
        if x == v or has_key(present, second):
            continue
        clean = u != y and first != second and not has_key(present, first)
        if clean or mending:
            if placed[edge]:
                remove_key(present, pair_key(u, v, directed))
            if placed[other]:
                remove_key(present, pair_key(x, y, directed))
            edges[edge, 1], edges[other, side] = y, v
            placed[other] = add_key(present, second)
            placed[edge] = clean and add_key(present, first)


def dyad_degrees(graph: Graph) -> np.ndarray:
    """Count each vertex's neighbours by kind, as an (n, 3) array with the columns: out only, both ways, in only.

    An undirected graph has the middle column alone.
    """
    if not graph.directed:
        return graph.degrees()[:, None]
    mutual = np.bincount(graph.edges[reverse_edges(graph) >= 0, 0], minlength=graph.n_nodes)
    return np.column_stack([graph.degrees("out") - mutual, mutual, graph.degrees("in") - mutual])


def orient(
    edges: np.ndarray, dyads: np.ndarray, n_arcs: int, rng: np.random.Generator, acceptance: Acceptance | None = None
) -> np.ndarray:
    """Give directions to undirected edges, and return the directed ones. An edge that becomes mutual gives two.

    Parameters
    ----------
    edges
        The (m, 2) undirected edges.
    dyads
        For each vertex, the mix of out, mutual and in neighbours to come near, as from `dyad_degrees`.
    n_arcs
        The number of directed edges wanted, which is kept between m and 2m.
    acceptance
        If given, a direction is favoured by the table's entry for the classes of its source and target.
    """
    u, v = edges.T
    n_nodes, n_mutual = len(dyads), int(np.clip(n_arcs - len(edges), 0, len(edges)))
    shares = (dyads + 1e-3) / (dyads + 1e-3).sum(axis=1, keepdims=True)
    wanted = shares * np.bincount(edges.ravel(), minlength=n_nodes)[:, None]
    odds = np.ones((3, 1))
    if acceptance is not None:
        a, b = acceptance.classes[u], acceptance.classes[v]
        forward, backward = acceptance.table[a, b], acceptance.table[b, a]
        odds = np.array([forward, np.minimum(forward, backward), backward]) + 1e-300
    # An edge takes the kind with the highest score: its log odds, Gumbel noise that is drawn once, and a bonus from
    # each end. Each round raises a vertex's bonus for the kinds that it has too few of.
    noisy_odds = np.log(odds) + rng.gumbel(size=(3, len(edges)))
    bonuses = np.log(shares) / 2
    for step in np.geomspace(2, 0.1, 25):
        scores = noisy_odds + bonuses[u].T + bonuses[v, ::-1].T
        kinds = np.where(scores[_OUT] >= scores[_IN], _OUT, _IN)
        cost_of_mutual = np.maximum(scores[_OUT], scores[_IN]) - scores[_MUTUAL]
        kinds[np.argpartition(cost_of_mutual, max(n_mutual - 1, 0))[:n_mutual]] = _MUTUAL
        got = _kind_counts(u, kinds, n_nodes) + _kind_counts(v, kinds, n_nodes)[:, ::-1]
        bonuses += step * np.log((wanted + 0.5) / (got + 0.5))
    return np.concatenate([edges[kinds != _IN], edges[kinds != _OUT, ::-1]])


def _kind_counts(ends: np.ndarray, kinds: np.ndarray, n_nodes: int) -> np.ndarray:
    """Count the edges of each kind at each of `ends`, as an (n, 3) array."""
    return np.bincount(3 * ends.astype(np.int64) + kinds, minlength=3 * n_nodes).reshape(-1, 3)
