"""The weight model `pooled`: a Gaussian copula whose means depend on the labels and on the two ends of an edge."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, ClassVar

import attrs
import numpy as np
from numpy.random import Generator
from scipy.special import ndtri

from graphforge import Graph, setting
from graphforge.toolkit import (
    Lattice,
    at_once,
    in_order_of,
    map_rows,
    map_threads,
    note,
    record,
    reverse_edges,
    short_repr,
    warn,
)
from graphforge_mosaic.quantiles import Quantiles, bands, bands_by_rank
from graphforge_mosaic.strengths import balance, compacted, pair_noise
from graphforge_mosaic.triangles import Triangles

Balancing = Callable[..., np.ndarray]

_FINE, _COARSE = 200, 16
_TIER_RATIO = 1.5
_MOST_GROUPS = 128
_MOVES, _PRIOR_EDGES = 5, 2
# A column's distribution is tabled at this many points, or one for each edge if those are fewer.
_TABLED = 2**16
# Rounds of balancing: small graphs can afford more, up to this many visits to an edge.
_FEWEST_ROUNDS, _MOST_ROUNDS, _VISITS = 4, 100, 10_000_000
# Balancing undoes some of the steering toward the triangles, so the two take turns of this many rounds.
_ROUNDS_IN_A_TURN = 5
# This share of a gap that is left after a turn is added to every later step, to make up for what is undone.
_LEARNING = 0.3
# Steering costs the strengths a little, so a gap smaller than this is left.
_NEAR_ENOUGH = 0.02
# Finding the triangles adds a fifth to the time of a sample, so one with more edges than this does without.
_MOST_STEERED = 5_000_000
# Among so many triangles, a share of unbalanced ones that is this far off gets a warning.
_FEWEST_TRIANGLES, _FAR_FROM_BALANCE = 100, 0.05


@attrs.frozen
class Pooled:
    """Draw weights that suit the labels at an edge's ends, and that add up at the vertices as the real ones do.

    It is what `auto` chooses, and works over any proposer. It keeps each weight's distribution, the correlation between
    weights and between the two directions of a pair, the vertices' strengths (their total weights, in and out) by
    degree, how embedded strong ties are, and the balance of signs in triangles.

    Weights come from a Gaussian copula, and are then shifted vertex by vertex toward those strengths; in shards, on
    the edges that the vertex has in each.

    The time is O(edges × log edges). The model holds moments of groups of values, and no real weight.
    """

    pool: int = setting(10, "the fewest edges or vertices behind any figure in the model", low=10)
    edgewise: ClassVar[bool] = True
    read_only: ClassVar[bool] = True

    def fit(self, graph: Graph, rng: Generator) -> FittedPooled:
        columns, copula = at_once(lambda: self._columns(graph, rng), lambda: self._copula(graph))
        real = list(graph.weights.values())
        below = [(a, b) for a, low in enumerate(real) for b, high in enumerate(real) if a != b and (low <= high).all()]
        return FittedPooled(columns, **copula, below=below)

    def _columns(self, graph: Graph, rng: Generator) -> dict[str, Column]:
        signed = any(weights.min() < 0 for weights in graph.weights.values())
        triangles = Triangles.of(graph.edges, graph.n_nodes, graph.directed, signed)
        return {name: Column.of(graph, own, triangles, self.pool, rng) for name, own in graph.weights.items()}

    def _copula(self, graph: Graph) -> dict[str, Any]:
        """Return the fields of `FittedPooled` that describe the weights' normal scores."""
        scores = np.column_stack([_normal_scores(weights) for weights in graph.weights.values()])
        scores /= scores.std(axis=0).clip(min=1e-9)
        correlation, effects = scores.T @ scores / graph.n_edges, {}
        for name, label in graph.label_columns.items():
            effects[name] = LabelEffect.of(graph, label.codes, len(label.values), scores, self.pool)
            scores = scores - effects[name].means[effects[name].cells(label.codes[graph.edges])]
        scores = _beyond_the_ends(graph, scores)
        reverse = reverse_edges(graph) if graph.directed else np.full(graph.n_edges, -1)
        returned = reverse >= 0
        agreement = (scores[returned] * scores[reverse[returned]]).sum() / max((scores[returned] ** 2).sum(), 1e-9)
        record(agreement_of_directions=round(float(agreement), 3))
        agreement = float(np.clip(agreement, 0, 1))
        return {"effects": effects, "noise": scores.std(axis=0), "correlation": correlation, "agreement": agreement}


@attrs.frozen(eq=False)
class Column:
    """One weight.

    Attributes
    ----------
    values
        Its distribution; that of its logarithm, if it is `positive`.
    step, decimals, offset
        Its `Lattice`.
    low, high
        Round numbers between which it lies.
    strengths
        For the sources and for the targets (in an undirected graph, for all ends), by rising tier of degree: the
        distribution of a vertex's mean weight, or of its logarithm.
    embedded, unbalanced
        Its rank correlation with embeddedness, and if it has signs, the share of the triangles that are unbalanced.
        None leaves either to chance.
    """

    values: Quantiles
    positive: bool
    step: float
    decimals: int
    low: float
    high: float
    strengths: list[list[Quantiles]]
    offset: float = 0
    embedded: float | None = None
    unbalanced: float | None = None

    @classmethod
    def of(cls, graph: Graph, weights: np.ndarray, triangles: Triangles, pool: int, rng: Generator) -> Column:
        positive = bool(weights.min() > 0)
        scale = np.log if positive else np.asarray
        step, decimals, offset = attrs.astuple(Lattice.of(weights))
        high = 10 ** np.ceil(np.log10(np.abs(weights.astype(float)).max() or 1))
        if positive:
            low = (offset if offset > step / 1000 else step) / 10**decimals
        elif weights.min() == 0:
            low = 0
        else:
            low = -high
        strengths = []
        for ends in _ends(graph.edges, graph.directed):
            degree = np.bincount(ends.ravel())
            means = np.bincount(ends.ravel(), np.repeat(weights, ends.shape[1])) / degree.clip(min=1)
            tiers = bands(rng.permutation(np.flatnonzero(degree)), degree, _TIER_RATIO, pool)
            # A star has one source: too few to pool, so they get the mean of all the weights.
            few = sum(map(len, tiers)) < pool
            values = [np.full(1, weights.mean())] if few else [means[tier] for tier in tiers]
            strengths.append([Quantiles.of(scale(own), pool, _COARSE) for own in values])
        enough_embedded = np.count_nonzero(triangles.embedded > 0) >= pool
        return cls(
            Quantiles.of(scale(weights), pool, _FINE),
            positive,
            step,
            decimals,
            float(low),
            float(high),
            strengths,
            offset,
            triangles.correlation(weights[triangles.measured]) if enough_embedded else None,
            triangles.unbalanced(weights) if weights.min() < 0 and len(triangles.sides) >= pool else None,
        )

    def table(self, count: int) -> np.ndarray:
        """Return `count` rising values."""
        values = self.values.values(count)
        values = (np.exp(values) if self.positive else values).clip(self.low, self.high)
        return Lattice(self.step, self.decimals, self.offset).snap(values)

    def aims(self, sides: list[np.ndarray], degrees: np.ndarray, weights: np.ndarray, rng: Generator) -> np.ndarray:
        """Return each vertex's strength on each side. Within a tier, they are in the order of the mean `weights`."""
        aims, shuffled = np.zeros(degrees.shape), [rng.permutation(np.flatnonzero(degree)) for degree in degrees]

        def aim(side: int) -> None:
            tiers, ends, degree, active = self.strengths[side], sides[side], degrees[side], shuffled[side]
            means = np.bincount(ends.ravel(), np.repeat(weights, ends.shape[1]), len(degree)) / degree.clip(min=1)
            tier = bands_by_rank(degree[active], np.array([known.runs[:, 0].sum() for known in tiers]))
            for index, known in enumerate(tiers):
                own = active[tier == index]
                aims[side, own] = known.by_rank(means[own])

        map_threads(aim, range(len(sides)))
        return degrees * (np.exp(aims) if self.positive else aims)

    def settled(
        self, scores: np.ndarray, table: np.ndarray, triangles: Triangles | None, balanced: Balancing, rounds: int
    ) -> np.ndarray:
        """Return the scores, `balanced` for so many rounds; and if they then miss the triangles' figures, steered."""
        scores = balanced(scores, rounds=rounds)
        if triangles is None or self.embedded is None:
            return scores
        turns, undone = max(rounds // _ROUNDS_IN_A_TURN, _FEWEST_ROUNDS), np.zeros(2)
        for turn in range(turns):
            gaps = triangles.gaps(scores, table, self.embedded, self.unbalanced)
            if np.abs(gaps).max() < _NEAR_ENOUGH:
                break
            undone = (undone + _LEARNING * gaps * (turn > 0)).clip(-1, 1)
            scores = balanced(triangles.steered(scores, table, gaps + undone), rounds=rounds // turns)
        return scores


@attrs.frozen(eq=False)
class LabelEffect:
    """The mean normal score of each weight, on the edges from each group of one label's values to each."""

    group: np.ndarray
    means: np.ndarray

    @classmethod
    def of(cls, graph: Graph, codes: np.ndarray, n_values: int, scores: np.ndarray, pool: int) -> LabelEffect:
        sizes = np.bincount(codes, minlength=n_values)
        place = np.argsort(np.argsort(-sizes, kind="stable"))
        group = place.clip(max=min(int(np.count_nonzero(sizes >= pool)), _MOST_GROUPS - 1))
        blank, ends = cls(group, np.zeros(0)), codes[graph.edges]
        if not graph.directed:
            ends, scores = np.concatenate([ends, ends[:, ::-1]]), np.concatenate([scores, scores])
        cells, n_cells = blank.cells(ends), (group.max() + 1) ** 2
        counts = np.bincount(cells, minlength=n_cells)[:, None]
        sums = np.column_stack([np.bincount(cells, column, n_cells) for column in scores.T])
        enough = counts >= pool * (1 if graph.directed else 2)
        rest = (sums * ~enough).sum(axis=0) / max(counts[~enough].sum(), pool)
        return cls(group, np.where(enough, sums / counts.clip(min=1), rest).astype(np.float32))

    def cells(self, ends: np.ndarray) -> np.ndarray:
        """Return the row of `means` for edges whose ends have these label codes."""
        return self.group[ends[:, 0]] * (self.group.max() + 1) + self.group[ends[:, 1]]


@short_repr
@attrs.frozen(eq=False)
class FittedPooled:
    """A fitted `pooled`.

    Attributes
    ----------
    noise
        The standard deviation of each column's normal scores, beyond what the labels and the ends explain.
    correlation
        That between the columns' normal scores.
    agreement
        The correlation of those scores between the two directions of a pair.
    below
        The pairs of columns, by number, of which the first is never above the second, as passengers are to seats.
    columns
        The distribution of each weight and of its strengths, by name.
    effects
        How each label, by name, shifts the weights.
    """

    columns: dict[str, Column]
    effects: dict[str, LabelEffect]
    noise: np.ndarray
    correlation: np.ndarray
    agreement: float
    below: list[tuple[int, int]]

    def sample(self, graph: Graph, rng: Generator) -> dict[str, np.ndarray]:
        edges, n_nodes = compacted(graph.edges, graph.n_nodes)
        scores, triangles = at_once(
            lambda: self._scores(graph, rng), lambda: self._triangles(edges, n_nodes, graph.directed)
        )
        rounds = int(np.clip(_VISITS / graph.n_edges, _FEWEST_ROUNDS, _MOST_ROUNDS))
        sides = _ends(edges, graph.directed)
        degrees = np.array([np.bincount(ends.ravel(), minlength=n_nodes) for ends in sides])
        weights, tabled = [], min(graph.n_edges, _TABLED)
        normal = ndtri((np.arange(tabled) + 0.5) / tabled)

        for index, column in enumerate(self.columns.values()):
            table = column.table(tabled)
            start = self._correlated(scores[:, index], scores[:, :index])
            # A later column's aims must follow the strengths that the earlier ones have left it.
            aims = column.aims(sides, degrees, in_order_of(table, start) if index else start, rng)
            balancing = partial(balance, edges, table=table, aims=aims, degrees=degrees)
            balanced = column.settled(start, table, triangles, balancing, rounds)
            # Balancing weakens the correlation with the earlier columns, which is therefore restored once more.
            if index:
                balanced = self._correlated(in_order_of(normal, balanced), scores[:, :index])
                balanced = column.settled(balanced, table, triangles, balancing, rounds)
            weights.append(in_order_of(table, balanced))
            if index + 1 < len(self.columns):
                scores[:, index] = in_order_of(normal, balanced)
        for low, high in self.below:
            weights[low] = _kept_below(weights[low], weights[high])
        for (name, column), values in zip(self.columns.items(), weights, strict=True):
            if triangles:
                _report_balance(name, values, column.unbalanced, triangles)
        return dict(zip(self.columns, weights, strict=True))

    def _triangles(self, edges: np.ndarray, n_nodes: int, directed: bool) -> Triangles | None:
        """Return the triangles of a sample, if any column is steered by them."""
        if all(column.embedded is None for column in self.columns.values()):
            return None
        if len(edges) > _MOST_STEERED:
            note(
                f"pooled does not tie weight to embeddedness on over {_MOST_STEERED:,} edges; in smaller shards it does"
            )
            return None
        signed = any(column.unbalanced is not None for column in self.columns.values())
        return Triangles.of(edges, n_nodes, directed, signed)

    def _correlated(self, scores: np.ndarray, earlier: np.ndarray) -> np.ndarray:
        """Return one column's scores in standard units, with the real correlation to those of the `earlier` columns."""
        index, own = earlier.shape[1], scores - scores.mean()
        if not index:
            return own / max(own.std(), 1e-9)
        slopes = np.linalg.lstsq(self.correlation[:index, :index], self.correlation[:index, index])[0]
        unexplained = max(1 - slopes @ self.correlation[:index, index], 1e-9)
        own -= earlier @ np.linalg.lstsq(earlier.T @ earlier, earlier.T @ own)[0]
        return earlier @ slopes + own * np.sqrt(unexplained) / max(own.std(), 1e-9)

    def _scores(self, graph: Graph, rng: Generator) -> np.ndarray:
        """Draw each edge's normal scores, from its labels and chance alone."""
        noise = rng.standard_normal((graph.n_edges, len(self.columns)))
        if graph.directed and self.agreement:
            seeds = rng.integers(2**63, size=len(self.columns), dtype=np.uint64)
            shared = np.concatenate(map_rows(lambda edges: ndtri(pair_noise(edges, seeds)), graph.edges))
            noise = np.sqrt(1 - self.agreement) * noise + np.sqrt(self.agreement) * shared
        scores = noise * self.noise.clip(min=1e-3)
        for name, effect in self.effects.items():
            scores += effect.means[effect.cells(graph.label_columns[name].codes[graph.edges])]
        return scores


def _report_balance(name: str, weights: np.ndarray, real: float | None, triangles: Triangles) -> None:
    if real is None or len(triangles.sides) < _FEWEST_TRIANGLES:
        return
    if abs((made := triangles.unbalanced(weights)) - real) > _FAR_FROM_BALANCE:
        warn(
            f"{made:.0%} of the triangles are unbalanced in {name!r}, against {real:.0%} in the input; "
            "if it has factions, give them as a label"
        )


def _normal_scores(weights: np.ndarray) -> np.ndarray:
    """Return the normal quantile of each weight's rank. Equal weights share their mean rank."""
    _, place, counts = np.unique(weights, return_inverse=True, return_counts=True)
    return ndtri((np.cumsum(counts) - counts / 2) / len(weights))[place]


def _beyond_the_ends(graph: Graph, scores: np.ndarray) -> np.ndarray:
    """Take from the scores what each end's mean explains, which balancing will put back. Few edges explain little."""
    for ends in graph.edges.T:
        sums = np.column_stack([np.bincount(ends, column) for column in scores.T])
        scores = scores - (sums / (np.bincount(ends) + _PRIOR_EDGES)[:, None])[ends]
    return scores


def _kept_below(low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """Return `low`, nowhere above `high`. Values move to edges that have room for them before any is cut down."""
    rising = np.sort(low)
    for _ in range(_MOVES):
        low[np.lexsort((high, np.minimum(low, high)))] = rising
    return np.minimum(low, high)


def _ends(edges: np.ndarray, directed: bool) -> list[np.ndarray]:
    """Return the ends that count towards each kind of strength: out and in, or just one."""
    return [edges[:, :1], edges[:, 1:]] if directed else [edges]
