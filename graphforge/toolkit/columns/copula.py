"""A Gaussian copula on a graph: numeric vertex columns that go with labels, degree, each other and the neighbours'.

Each column has a hidden normal score, and takes its values in that score's order. The scores are

    effects of the labels + effects of the degrees + noise,

and the noise is split into uncorrelated factors that each have their own correlation across edges (Switzer and Green's
min/max autocorrelation factors, 1984). A factor is white noise mixed with a `Network.field`.

A sample's structure is not the input's, and explains a different share of each correlation. So the effects are not
fitted once. They are corrected on each sample, until its rank correlations are the real ones.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import attrs
import numpy as np
from numpy.random import Generator
from scipy.sparse import csr_array, hstack
from scipy.special import ndtr, ndtri

from graphforge.toolkit.columns.marginal import Marginal
from graphforge.toolkit.columns.network import Network, matrix_power
from graphforge.toolkit.columns.ranks import Ties, across, label_groups, membership, rank_scores, without_strays

# A larger sample is measured on half this many vertices, and as many edges.
_MEASURED = 30_000
_FITTED_PAIRS = 200_000
# The corrections stop at this error, or when their number times the values measured passes the budget.
_CLOSE_ENOUGH, _BUDGET, _FEWEST_ROUNDS, _MOST_ROUNDS = 0.004, 3_000_000, 6, 40
# After this many rounds, any correlation still lacking across edges is made up by nudges (small changes to the scores
# of single vertices), if every vertex is measured.
_FIELD_ROUNDS = 8
_RIDGE = 0.02
# The few hubs are at the end of most edges, so it matters how they differ. A bend needs some real vertices beyond it.
_BENDS, _BEYOND_A_BEND = (0.5, 1.3, 2.0), 20


@attrs.frozen(eq=False)
class Copula:
    """A model of numeric vertex columns that go with the labels, the degrees, each other and the neighbours' values.

    Fit it with `of`, and `draw` columns for any graph with the same labels. It is a Gaussian copula, which holds each
    column's distribution and their rank correlations, and no real row.

    Attributes
    ----------
    marginals
        A `Marginal` for each column; then one, of zeros and ones, for the gaps of each column in `gapped`.
    gapped
        The positions of the columns that have NaN in them.
    groups
        The label values that the rows of ``ties.by_group`` stand for.
    bends
        The normal scores of degree at which its effect may change slope.
    ties
        The correlations that a draw aims for.

    Examples
    --------
    >>> graph, rng = gf.read("karate"), np.random.default_rng(1)
    >>> network = Network.of(gf.EdgeStream.of(graph), rng)
    >>> copula = Copula.of([graph.degrees() + rng.random(34)], network, rng)
    >>> (column,), _ = copula.draw(network, rng)
    >>> bool(np.corrcoef(column, graph.degrees())[0, 1] > 0.8)
    True
    """

    marginals: list[Marginal]
    gapped: list[int]
    groups: dict[str, list[str]]
    bends: list[float]
    ties: Ties

    @classmethod
    def of(cls, columns: list[np.ndarray], network: Network, rng: Generator) -> Copula:
        """Fit columns with a number, or NaN, for each vertex of a real graph."""
        gapped = [index for index, column in enumerate(columns) if np.isnan(column).any()]
        columns = [*columns, *(np.isnan(columns[index]).astype(np.int8) for index in gapped)]
        groups = label_groups(network.vertices)
        bends = [bend for bend in _BENDS if network.n_nodes * ndtr(-abs(bend)) >= _BEYOND_A_BEND]
        ties = Ties.of(
            np.column_stack(list(map(rank_scores, columns))),
            membership(network.vertices, groups),
            _degree_terms(network.degrees, bends, rank_scores),
            network.pairs(_FITTED_PAIRS, rng),
        )
        ties = attrs.evolve(ties, by_group=without_strays(ties.by_group, network.vertices, groups))
        return cls([Marginal.of(np.zeros(1) if np.isnan(c).all() else c) for c in columns], gapped, groups, bends, ties)

    def draw(self, network: Network, rng: Generator) -> tuple[list[np.ndarray], np.ndarray]:
        """Return the columns for a sample, and the rank correlation across edges that each has reached."""
        ingredients = _Ingredients.of(self, network, rng)
        blend, reached = _calibrated(self, _Probe.of(self, ingredients, network, rng), network)
        scores = ingredients.scores(blend)
        del ingredients
        width, columns = len(self.marginals) - len(self.gapped), []
        for index, marginal in enumerate(self.marginals[:width]):
            known, column = np.ones(network.n_nodes, bool), np.full(network.n_nodes, np.nan)
            if index in self.gapped:
                gaps = width + self.gapped.index(index)
                known = self.marginals[gaps].ordered_like(scores[:, gaps], rng) == 0
            column[known] = marginal.ordered_like(scores[known, index], rng)
            columns.append(column)
        return columns, reached.across_edges.diagonal()[:width]


@attrs.frozen(eq=False)
class _Blend:
    """What turns `_Ingredients` into scores: the effects, and a (p, p) matrix for each kind of noise.

    `nudges` are added to the scores of single vertices.
    """

    effects: np.ndarray
    mixing: list[np.ndarray]
    nudges: np.ndarray | float = 0.0


@attrs.frozen(eq=False)
class _Ingredients:
    """Each vertex's groups and degrees, and its white, smooth and rough noise with their correlations across edges."""

    design: Any
    noises: list[np.ndarray]
    smoothness: float
    roughness: float

    @classmethod
    def of(cls, copula: Copula, network: Network, rng: Generator) -> _Ingredients:
        width, ties = len(copula.marginals), copula.ties
        whitening = matrix_power(ties.between, -0.5)
        needed = np.linalg.eigvalsh(whitening @ ties.across_edges @ whitening).clip(-0.95, 0.95)
        # Some room beyond the real correlations is left for the corrections.
        smooth, smoothness = network.field(width, 0.5 + max(needed[-1], 0) / 2, rng)
        rough, roughness = network.field(width, -0.4 + 0.6 * min(needed[0], 0), rng)
        degrees = _degree_terms(network.degrees, copula.bends, _normal_scores).astype(np.float32)
        design = hstack([membership(network.vertices, copula.groups), csr_array(degrees)], format="csr")
        white = rng.standard_normal((network.n_nodes, width), np.float32)
        return cls(design, [white, smooth, rough], max(smoothness, 0.01), min(roughness, -0.01))

    def take(self, rows: np.ndarray) -> _Ingredients:
        return attrs.evolve(self, design=self.design[rows], noises=[noise[rows] for noise in self.noises])

    def blend(self, effects: np.ndarray, covariance: np.ndarray, across_edges: np.ndarray) -> _Blend:
        """Mix the noises so that they have this covariance on a vertex and, as nearly as they can, across edges."""
        variances, axes = np.linalg.eigh(covariance)
        spreads = np.sqrt(variances.clip(min=1e-3))
        colouring, whitening = (axes * spreads) @ axes.T, (axes / spreads) @ axes.T
        wanted, factors = np.linalg.eigh(whitening @ across_edges @ whitening)
        smooth, rough = (wanted / self.smoothness).clip(0, 1), (wanted / self.roughness).clip(0, 1)
        shares = (1 - smooth - rough, smooth, rough)
        return _Blend(effects, [(factors * np.sqrt(share)) @ factors.T @ colouring for share in shares])

    def scores(self, blend: _Blend) -> np.ndarray:
        scores = self.design @ blend.effects.astype(np.float32) + blend.nudges
        for noise, mixing in zip(self.noises, blend.mixing, strict=True):
            scores += noise @ mixing.astype(np.float32)
        return scores


def _degree_terms(degrees: np.ndarray, bends: list[float], scores: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """Return a column of `scores` for each kind of degree, and a standardised hinge for each bend."""
    hinges = (_normal_scores(degrees[0])[:, None] - np.array(bends)).clip(min=0)
    return np.column_stack([*map(scores, degrees), (hinges - hinges.mean(axis=0)) / hinges.std(axis=0).clip(min=0.05)])


def _normal_scores(column: np.ndarray) -> np.ndarray:
    _, place, counts = np.unique(column, return_inverse=True, return_counts=True)
    return ndtri((np.cumsum(counts) - counts / 2) / len(column))[place]


@attrs.frozen(eq=False)
class _Probe:
    """The part of a sample that is measured. Its first rows are vertices at random, and any others ends of `pairs`."""

    ingredients: _Ingredients
    members: Any
    degree_scores: np.ndarray
    pairs: np.ndarray
    # For each column, the rank scores of evenly spaced values.
    steps: list[np.ndarray]

    @classmethod
    def of(cls, copula: Copula, ingredients: _Ingredients, network: Network, rng: Generator) -> _Probe:
        if network.n_nodes <= _MEASURED:
            chosen, pairs = np.arange(network.n_nodes), network.pairs(2 * _MEASURED, rng)
        else:
            chosen = rng.choice(network.n_nodes, _MEASURED // 2, replace=False)
            ends = network.pairs(_MEASURED // 2, rng)
            ingredients = ingredients.take(np.append(chosen, ends))
            pairs = len(chosen) + np.arange(ends.size).reshape(-1, 2)
        members = ingredients.design[: len(chosen), : len(copula.ties.by_group)]
        degree_scores = _degree_terms(network.degrees[:, chosen], copula.bends, rank_scores)
        shares = (np.arange(len(chosen)) + 0.5) / len(chosen)
        steps = [rank_scores(marginal.at(shares)) for marginal in copula.marginals]
        return cls(ingredients, members, degree_scores, pairs, steps)

    def rank_scores(self, blend: _Blend, gapped: list[int]) -> np.ndarray:
        """Return the rank scores of the columns that `blend` would give."""
        hidden, count = self.ingredients.scores(blend).T.copy(), self.members.shape[0]
        scores, width = np.zeros(hidden.shape, np.float32), len(hidden) - len(gapped)
        for index in reversed(range(len(hidden))):
            known = np.ones(hidden.shape[1], bool)
            if index in gapped:
                known = scores[width + gapped.index(index)] <= 0
            if own := np.count_nonzero(known[:count]):
                order = np.argsort(hidden[index, known])
                below = np.empty(len(order), np.int64)
                below[order] = np.cumsum(order < own) - 1
                scores[index, known] = self.steps[index][below.clip(min=0) * count // own] * np.sqrt(count / own)
        return scores.T.copy()


def _towards_neighbours(scores: np.ndarray, network: Network) -> np.ndarray:
    """Return for each column the change that most raises its covariance across edges."""
    counts = np.diff(network.adjacency.indptr).astype(np.float32)
    pull = network.adjacency @ (scores - counts @ scores / max(counts.sum(), 1)) / np.sqrt(counts.clip(min=1))[:, None]
    return pull - pull.mean(axis=0)


def _calibrated(copula: Copula, probe: _Probe, network: Network) -> tuple[_Blend, Ties]:
    """Add what a trial's ties lack to what is asked of the hidden scores, again and again. Return the best trial."""
    real, ingredients, count = copula.ties, probe.ingredients, probe.members.shape[0]
    design, shares = ingredients.design[:count].astype(np.float64), probe.members.sum(axis=0)[:, None] / count
    gram = (design.T @ design).toarray() / count
    inverse = np.linalg.inv(gram + np.diag(_RIDGE * gram.diagonal() + 1e-9))
    effects = inverse @ np.vstack([shares * real.by_group, real.with_degree])
    between, across_edges = real.between.copy(), real.across_edges.copy()
    np.fill_diagonal(between, 1)
    best: Any = None
    least_error = np.inf
    nudges: Any = 0.0
    rounds = np.clip(_BUDGET // ingredients.noises[0].size, _FEWEST_ROUNDS, _MOST_ROUNDS)
    for done in range(rounds):
        explained = ingredients.design @ effects.astype(np.float32)
        centred = explained[:count] - explained[:count].mean(axis=0)
        left_across = across_edges - across(explained, probe.pairs, scaled=False)
        blend = ingredients.blend(effects, between - centred.T @ centred / count, left_across)
        scores = probe.rank_scores(blend := attrs.evolve(blend, nudges=nudges), copula.gapped)
        made = Ties.of(scores, probe.members, probe.degree_scores, probe.pairs)
        by_group = np.where(shares > 0, real.by_group - made.by_group, 0)  # A group may be absent from the sample.
        with_degree = real.with_degree - made.with_degree
        on_vertex, on_edges = real.between - made.between, (real.across_edges - made.across_edges).diagonal()
        np.fill_diagonal(on_vertex, 0)
        # A mean score of √12 is the whole range of ranks. What a structure rules out must not spoil the rest.
        errors = np.concatenate([by_group / np.sqrt(12), with_degree, np.triu(on_vertex), [on_edges / 2]])
        if best is None or np.sum(errors**2) < least_error:
            least_error, best = np.sum(errors**2), (blend, made)
        if np.abs(errors).max() < _CLOSE_ENOUGH:
            break
        spread = np.sqrt(1 + np.var(np.atleast_2d(nudges), axis=0))
        # Smaller steps later on settle what would otherwise swing to and fro.
        step = 1 / (1 + done / 20)
        effects = effects + step * spread * (inverse @ np.vstack([shares * by_group, with_degree]))
        between = (between + step * on_vertex).clip(-1, 1)
        if done < _FIELD_ROUNDS or count < network.n_nodes:
            across_edges = (across_edges + step * np.diag(on_edges)).clip(-2, 2)
        elif 4 * done < 3 * rounds:  # The last rounds mend what the nudges have disturbed.
            pull = _towards_neighbours(scores, network)
            pull -= design @ (inverse @ (design.T @ pull)) / count  # Labels and degrees keep their effects.
            nudges = nudges + (on_edges * pull / pull.std(axis=0).clip(min=1e-6)).astype(np.float32)
    return best
