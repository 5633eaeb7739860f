"""The numbers on events, such as amounts: they follow their row's typical value, their type and their time."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

import attrs
import numpy as np
from scipy.special import ndtr, ndtri

from graphforge import Rows
from graphforge.toolkit import Marginal, map_rows
from graphforge_timing.calendars import Grid
from graphforge_timing.histograms import bin_of

_COUNTS = np.array([0, 2, 3, 5, 10, 30, np.inf])
_PERIODS = 12
_STEADY_FROM = 3
_SEEN_FOR_RANKS = 200_000


@attrs.frozen(eq=False)
class Amount:
    """One weight. An event's normal score is an effect of its time, a share of its row's score, and noise.

    Attributes
    ----------
    marginals
        For each group of types.
    by_period, by_phase
        The effects of the part of the log, and of the place in the week.
    slopes, noise
        By class of the row's number of events: the slope on the row's score, and the deviation of what is left.
    steady
        The share of the rows with several events whose amount never changes, such as a rent.
    """

    marginals: list[Marginal]
    by_period: np.ndarray
    by_phase: np.ndarray
    slopes: np.ndarray = attrs.field(alias="ties")  # Its name in model files.
    noise: np.ndarray
    steady: float


@attrs.frozen(eq=False)
class AmountModel:
    """A Gaussian copula for the weights. `mixing` is the Cholesky factor of the correlation between their noises."""

    columns: dict[str, Amount]
    mixing: np.ndarray

    @classmethod
    def fit(
        cls, events: Rows, row: np.ndarray, rows: Rows, groups: np.ndarray, grid: Grid, rng: np.random.Generator
    ) -> AmountModel:
        """Learn from the real events, each of which is on one of the `rows`; those are in `groups` of types."""
        counts, group = np.bincount(row), groups[row]
        period, phase, n_phases = _moments(grid, grid.steps(np.asarray(events.times)), 1.0)
        columns, residuals, several = {}, [], counts >= _STEADY_FROM
        for name, values in events.weights.items():
            scores = _scores(values, group, np.arange(len(values)), rng).astype(float)
            by_period = _means(period, scores, _PERIODS, prior=20)
            by_phase = _means(phase, scores - by_period[period], n_phases, prior=20)
            scores -= by_period[period] + by_phase[phase]
            varies = np.bincount(row, values != rows.weights[name][row]) > 0
            slopes, noise, residual = _regress_on_rows(scores, row, counts, (varies | ~several)[row])
            steady = np.mean(~varies[several]) if several.any() else 0.0
            marginals = [Marginal.of(values[group == each]) for each in range(groups.max() + 1)]
            columns[name] = Amount(marginals, by_period, by_phase, slopes, noise, float(steady))
            residuals.append(residual)
        covariance = np.atleast_2d(np.cov(residuals, bias=True)) + 1e-6 * np.eye(len(residuals))
        return cls(columns, np.linalg.cholesky(covariance) / np.sqrt(np.diag(covariance))[:, None])

    def draw(
        self,
        typical: Mapping[str, np.ndarray],
        groups: np.ndarray,
        row: np.ndarray,
        moments: tuple[Grid, np.ndarray, float],
        rng: np.random.Generator,
    ) -> dict[str, np.ndarray]:
        """Return each weight of events on `row`, given the rows' typical values and groups.

        `moments` are the grid, the events' steps and the duration.
        """
        counts, group = np.bincount(row, minlength=len(groups)).astype(np.int32), groups[row]
        size = bin_of(_COUNTS, counts).astype(np.int8)[row]
        period, phase, _ = _moments(*moments)
        noises = self.mixing.astype(np.float32) @ rng.standard_normal((len(self.columns), len(row)), np.float32)
        drawn = {}
        for (name, amount), noise in zip(self.columns.items(), noises, strict=True):
            if name not in typical:
                continue
            of_row = _scores(typical[name], groups, row, rng)
            scores = amount.noise.astype(np.float32)[size] * noise
            scores += amount.slopes.astype(np.float32)[size] * of_row[row]
            scores += amount.by_period[period]
            scores += amount.by_phase[phase]
            steady = ((counts >= _STEADY_FROM) & (rng.random(len(counts)) < amount.steady))[row]
            scores[steady] = of_row[row[steady]]
            drawn[name] = np.empty(len(row))
            for each, marginal in enumerate(amount.marginals):
                if (members := group == each).any():
                    drawn[name][members] = _reshaped(scores[members], marginal)
        return drawn


def _regress_on_rows(
    scores: np.ndarray, row: np.ndarray, counts: np.ndarray, used: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Regress the `used` events' scores on their rows' medians, by class of count. Return slopes, noise, residuals."""
    middle = np.cumsum(counts) - counts + (counts - 1) // 2
    typical = scores[np.lexsort((scores, row))[middle]][row]
    typical = (typical - typical.mean()) / max(typical.std(), 1e-9)
    size, n_sizes = bin_of(_COUNTS, counts)[row], len(_COUNTS) - 1
    spread = _means(size[used], typical[used] ** 2, n_sizes)
    slopes = _means(size[used], (scores * typical)[used], n_sizes) / np.maximum(spread, 1e-9)
    residuals = (scores - slopes[size] * typical) * used
    noise = np.sqrt(_means(size[used], residuals[used] ** 2, n_sizes))
    slopes[spread == 0], noise[spread == 0] = np.mean(scores * typical), residuals.std()
    return slopes, noise + 0.01, residuals


def _moments(grid: Grid, steps: np.ndarray, duration: float) -> tuple[np.ndarray, np.ndarray, int]:
    """Return each step's part of the log and its phase, and the number of phases."""
    cells = steps // (grid.cell // grid.step)
    n_cells = int(cells.max()) + 1
    phases, n_phases = grid.phases(n_cells)
    periods = np.minimum(np.arange(n_cells) * _PERIODS / (grid.n_cells * duration), _PERIODS - 1)
    return periods.astype(np.int8)[cells], phases.astype(np.uint8)[cells], n_phases


def _means(classes: np.ndarray, values: np.ndarray, n_classes: int, prior: float = 0) -> np.ndarray:
    """Return each class's mean, as if it also had `prior` zeros."""
    sizes = np.bincount(classes, minlength=n_classes) + prior
    return np.asarray(np.bincount(classes, values, n_classes) / np.maximum(sizes, 1))


def _scores(values: np.ndarray, groups: np.ndarray, among: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Return each value's normal score among those of its group that the indices `among` pick. Equals are shuffled."""
    scores = np.zeros(len(values), np.float32)
    for group in range(groups.max() + 1):
        members = groups == group
        knots, ranks = _knots(values[among[members[among]]])
        chosen = np.column_stack([values[members], rng.random(np.count_nonzero(members), np.float32)])
        scores[members] = np.concatenate(map_rows(partial(_scores_among, knots, ranks), chosen))
    return scores


def _scores_among(knots: np.ndarray, ranks: np.ndarray, chosen: np.ndarray) -> np.ndarray:
    """Return the normal scores of values, each given in a row with its place from 0 to 1 among its equals."""
    values, along = chosen.T
    bounds = np.r_[0, ranks, 1]
    low, high = bounds[knots.searchsorted(values)], bounds[knots.searchsorted(values, "right") + 1]
    return np.asarray(ndtri((low + along * (high - low)).clip(1e-6, 1 - 1e-6)), np.float32)


def _knots(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return some of the values in order, evenly spaced in normal score, and their ranks as shares."""
    seen = np.sort(values[:: len(values) // _SEEN_FOR_RANKS + 1])
    places = np.unique((ndtr(np.linspace(-4.5, 4.5, 500)) * len(seen)).astype(np.int64))[: len(seen)]
    return seen[places], (places + 0.5) / max(len(seen), 1)


def _reshaped(scores: np.ndarray, marginal: Marginal) -> np.ndarray:
    """Return values in the order of the scores, with the marginal's distribution."""
    if len(scores) < 50:
        return marginal.at(ndtr(scores))
    knots, ranks = _knots(scores)
    return np.concatenate(map_rows(lambda some: marginal.at(np.interp(some, knots, ranks)), scores))
