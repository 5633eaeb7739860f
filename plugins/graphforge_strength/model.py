"""Placing the real weights on a new graph so that vertex strengths match."""

from __future__ import annotations

from typing import ClassVar

import attrs
import numpy as np

from graphforge import Graph, setting
from graphforge.toolkit import below, kernel, record, reverse_edges, short_repr, stream

_KEPT_ROWS = 200_000
# Swaps tried in all, past which a large graph gets fewer sweeps.
_WORK = 2e7


def _evenly(rows: np.ndarray, count: int) -> np.ndarray:
    return rows[((np.arange(count) + 0.5) * len(rows) / max(count, 1)).astype(np.int64)]


def _units(graph: Graph) -> tuple[np.ndarray, np.ndarray]:
    """Return the (k, 2) edges that form mutual pairs, and the edges that stand alone."""
    reverse = reverse_edges(graph) if graph.directed else np.full(graph.n_edges, -1)
    first = np.flatnonzero(reverse > np.arange(graph.n_edges))
    return np.column_stack([first, reverse[first]]), np.flatnonzero(reverse < 0)


def _strengths(graph: Graph, rows: np.ndarray) -> np.ndarray:
    return np.column_stack([np.bincount(graph.edges.ravel(), np.repeat(w, 2), graph.n_nodes) for w in rows.T])


@attrs.frozen
class Strength:
    """Place the real weights on a sample's edges so that its vertices have the real strengths (total weights).

    Each vertex aims at the mean weight of a real vertex of the same rank in degree, and edges swap their weights toward
    those aims. All the weights of an edge move together, as do those of a mutual pair, which keeps the dependence
    between weights and between directions. Labels play no part. The time is O(sweeps × edges), and it cannot be sampled
    in shards.
    """

    sweeps: int = setting(200, "the most swaps tried for each edge; large graphs get fewer", low=0)
    any_labels: ClassVar[bool] = True
    discloses: ClassVar[str] = "real rows of weights and each vertex's mean weight, though not which edge had which row"
    read_only: ClassVar[bool] = True

    def fit(self, graph: Graph, rng: np.random.Generator) -> FittedStrength:
        rows = np.column_stack(list(graph.weights.values())).astype(float)
        pairs, singles = (rows[unit] for unit in _units(graph))
        pairs = np.where((pairs[:, 0, 0] <= pairs[:, 1, 0])[:, None, None], pairs, pairs[:, ::-1])
        kept = min(1, _KEPT_ROWS / graph.n_edges)
        pairs, singles = (
            _evenly(unit[np.lexsort(unit.reshape(len(unit), width * rows.shape[1]).T)], int(np.ceil(kept * len(unit))))
            for unit, width in ((pairs, 2), (singles, 1))
        )
        degrees = graph.degrees()
        order = np.lexsort((rng.random(graph.n_nodes), degrees))[np.count_nonzero(degrees == 0) :]
        means = _evenly(_strengths(graph, rows)[order] / degrees[order, None], min(len(order), _KEPT_ROWS))
        record(mutual_pairs=len(pairs), single_rows=len(singles))
        return FittedStrength(list(graph.weights), pairs, singles, means, self.sweeps)


@short_repr
@attrs.frozen(eq=False)
class FittedStrength:
    """Real rows of weights, and what vertices aim at. The last axis of each array runs over the weights in `names`.

    Attributes
    ----------
    pairs
        The two rows of each mutual pair, sorted.
    singles
        The rows of the other edges, sorted.
    means
        Each vertex's mean weight, in rising order of degree.
    sweeps
        The most swaps tried for each edge.
    """

    names: list[str]
    pairs: np.ndarray
    singles: np.ndarray
    means: np.ndarray
    sweeps: int

    def sample(self, graph: Graph, rng: np.random.Generator) -> dict[str, np.ndarray]:
        degrees = graph.degrees()
        order = np.lexsort((rng.random(graph.n_nodes), degrees))[np.count_nonzero(degrees == 0) :]
        means = np.zeros((graph.n_nodes, len(self.names)))
        means[order] = _evenly(self.means, len(order))
        mutual, alone = _units(graph)
        positions, rows = np.concatenate([mutual.ravel(), alone]), self._in_proportion(graph.n_edges, rng)
        # Start with the heaviest rows on the edges whose lighter end is heaviest.
        pull = means[graph.edges[positions], 0].min(axis=1) * rng.lognormal(0, 0.5, len(positions))
        for part, width in ((slice(mutual.size), 2), (slice(mutual.size, None), 1)):
            units = rows[part].reshape(-1, width, len(self.names))
            units[np.argsort(pull[part][::width])] = units[np.argsort(units[:, :, 0].sum(axis=1))]
        ordered = Graph(graph.n_nodes, graph.edges[positions], graph.directed)
        strengths, targets = _strengths(ordered, rows), means * degrees[:, None]
        floors, state = np.quantile(np.abs(rows), 0.1, axis=0) + 1e-9 * np.abs(rows).mean(axis=0) + 1e-300, stream(rng)
        for _ in range(int(np.clip(_WORK / graph.n_edges, min(self.sweeps, 3), self.sweeps))):
            _sweep(ordered.edges, rows, mutual.size, strengths, targets, floors, state)
        record(error=np.median((np.abs(strengths - targets) / (np.abs(targets) + floors))[order]))
        return dict(zip(self.names, rows[np.argsort(positions)].T, strict=True))

    def _in_proportion(self, n_edges: int, rng: np.random.Generator) -> np.ndarray:
        """Return rows in the real proportions: mutual pairs' rows first, side by side."""
        n_pairs = int(n_edges * len(self.pairs) / (2 * len(self.pairs) + len(self.singles)))
        singles = self.singles if len(self.singles) else self.pairs[:, 0]
        pairs, singles = rng.permutation(_evenly(self.pairs, n_pairs)), _evenly(singles, n_edges - 2 * n_pairs)
        pairs = np.where(rng.random((n_pairs, 1, 1)) < 0.5, pairs, pairs[:, ::-1])
        return np.concatenate([pairs.reshape(-1, len(self.names)), rng.permutation(singles)])


@kernel
def _sweep(
    edges: np.ndarray,
    rows: np.ndarray,
    paired: int,
    strengths: np.ndarray,
    targets: np.ndarray,
    floors: np.ndarray,
    state: np.ndarray,
) -> None:
    """Offer each unit a swap with a random one of its kind; keep it unless strengths move away from their aims."""
    for a in range(len(edges)):
        width = 2 if a < paired else 1
        if a % width:
            continue
        b = 2 * below(state, paired // 2) if a < paired else paired + below(state, len(edges) - paired)
        for attempt in range(2):  # The second swap undoes a rejected first.
            growth = 0.0
            for column in range(rows.shape[1]):
                change = 0.0
                for k in range(width):
                    change += rows[b + k, column] - rows[a + k, column]
                    rows[a + k, column], rows[b + k, column] = rows[b + k, column], rows[a + k, column]
                for end in range(4):
                    vertex = edges[a if end < 2 else b, end % 2]
                    old, aim, floor = strengths[vertex, column], targets[vertex, column], floors[column]
                    new = strengths[vertex, column] = old + (change if end < 2 else -change)
                    gain = (new - aim) ** 2 / (abs(new) + floor) - (old - aim) ** 2 / (abs(old) + floor)
                    growth += gain / (abs(aim) + floor)
            if attempt or growth <= 0:
                break
