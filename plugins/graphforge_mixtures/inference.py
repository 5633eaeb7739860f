"""The variational loop that every mixture shares."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.special import digamma

from graphforge_mixtures.extending import Components

_ROUNDS = 1000
_TOLERANCE = 3e-4
_MINOR = 5e-4
_TEST_DRAWS = 30_000


def normalised(logs: np.ndarray) -> tuple[np.ndarray, float]:
    """Return the rows of exp(logs) scaled to sum to 1, and the mean log of their sums."""
    top = logs.max(axis=1, keepdims=True)
    shares = np.exp(logs - top)
    totals = shares.sum(axis=1, keepdims=True)
    return shares / totals, float(np.mean(top + np.log(totals)))


def _log_proportions(counts: np.ndarray, process: bool) -> np.ndarray:
    """Return E[ln p] under a sparse Dirichlet prior, or under a Dirichlet process's stick breaking."""
    if not process:
        return digamma(counts + 1e-3) - digamma((counts + 1e-3).sum())
    order = np.argsort(-counts)
    taken, left = 1 + counts[order], 1 / len(counts) + counts.sum() - counts[order].cumsum()
    passed = digamma(left) - digamma(taken + left)
    return (digamma(taken) - digamma(taken + left) + passed.cumsum() - passed)[np.argsort(order)]


def _k_means(data: np.ndarray, count: int, by_rank: bool, rng: np.random.Generator) -> np.ndarray:
    """Split the data, mainly by rank, which keeps a heavy tail from taking every centre, or by value alone."""
    ranks = np.column_stack([np.sort(column).searchsorted(column) for column in data.T]) / len(data)
    values = (data - data.mean(axis=0)) / data.std(axis=0).clip(min=1e-300)
    points = np.column_stack([ranks * (3 if by_rank else 0), values / 4])
    centres = points[rng.choice(len(points), count, replace=False)]
    for _ in range(15):
        nearest = ((centres**2).sum(axis=1) - 2 * points @ centres.T).argmin(axis=1)
        members = np.eye(len(centres))[nearest]
        members = members[:, members.any(axis=0)]
        centres = members.T @ points / members.sum(axis=0)[:, None]
    return members


class Fit(NamedTuple):
    """A mixture, and `error`: the largest KS distance between a column of the data and the mixture's."""

    components: Components
    proportions: np.ndarray
    converged: bool
    error: float


def fit_mixture(family: type[Components], data: np.ndarray, most: int, rng: np.random.Generator) -> Fit:
    """Fit mixtures of growing size, each dropping its own minor components, and return the best.

    Among those whose error is within sampling noise, the Bayesian information criterion decides; if none is, the error.
    """
    most, adequate = max(1, min(most, len(data) // 8)), max(0.015, len(data) ** -0.5)
    tried: list[tuple[float, float, Fit]] = []
    for count in sorted({min(size, most) for size in (1, 2, 3, 5, 8, 12, 20, most)}):
        starts = (_k_means(data, count, by_rank, rng) for by_rank in ((True, False) if 1 < count <= 5 else (True,)))
        fits = (_fit(family, data, start) for start in starts)
        components, proportions, converged, likelihood = max(fits, key=lambda fit: fit[3])
        drawn = components.draw(rng.choice(len(proportions), _TEST_DRAWS, p=proportions), rng)
        columns = zip(np.sort(data.T), np.sort(drawn.T), strict=True)
        error = max(float(np.abs(b.searchsorted(a) / len(b) - a.searchsorted(a) / len(a)).max()) for a, b in columns)
        criterion = len(proportions) * (2 * data.shape[1] + 1) * np.log(len(data)) / 2 - likelihood * len(data)
        tried.append((max(error, adequate), criterion, Fit(components, proportions, converged, error)))
        best = min(tried, key=lambda entry: entry[:2])[2]
        if best.error <= adequate and count > len(best.proportions) + 2:
            break
    return best


def fit_given_size(
    family: type[Components], data: np.ndarray, count: int, rng: np.random.Generator
) -> tuple[Components, np.ndarray, bool]:
    """Run Algorithm 2 once, from k-means with `count` centres, or one for every eight points if that is fewer."""
    start = _k_means(data, max(1, min(count, len(data) // 8)), False, rng)
    return _fit(family, data, start)[:3]


def _fit(
    family: type[Components], data: np.ndarray, responsibilities: np.ndarray
) -> tuple[Components, np.ndarray, bool, float]:
    process = family.dirichlet_process
    components, previous = family.start(data, responsibilities), -np.inf
    for _ in range(_ROUNDS):
        logs = components.log_density(data) + _log_proportions(responsibilities.sum(axis=0), process)
        responsibilities, likelihood = normalised(logs)
        major = responsibilities.sum(axis=0) >= min(max(_MINOR * len(data), 1.5), len(data) / logs.shape[1] / 2)
        if not major.all():
            responsibilities, previous = normalised(logs[:, major])[0], -np.inf
            components = family.start(data, responsibilities)
            continue
        components = components.updated(data, responsibilities)
        if converged := abs(likelihood - previous) < _TOLERANCE:
            break
        previous = likelihood
    else:
        converged = False
    return components, responsibilities.mean(axis=0), converged, likelihood
