"""Making the rows that share a parent or a neighbour alike, beyond what a tree knows of them.

Within a leaf, values go to rows in the order of a noise, part of which is drawn once for each parent or neighbour. Each
step's share of that noise is found by drawing on the real links, until such rows are as alike as the real ones.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np
from numpy.random import Generator
from scipy.optimize import nnls

from graphforge.toolkit import rank_scores
from graphforge_relations.steps import Step, Tables, steps_from

_MOST_SHARE, _LEAST_SHARE = 0.995, 0.02
# Fewer pairs of rows than this say nothing.
_FEWEST_PAIRS = 30
_COMMONEST_VALUES = 4
_CORRECTIONS = 2


def _members(tables: Tables, step: Step) -> tuple[np.ndarray, np.ndarray]:
    """Return the rows and their groups. Within one table, a row is in its own group too, so neighbours are alike."""
    rows, groups = step.pairs(tables)
    if step.source(tables) != step.target(tables):
        return rows, groups
    own = np.arange(tables[step.source(tables)].count)
    return np.append(rows, own), np.append(groups, own)


def noise(tables: Tables, count: int, shares: Mapping[Step, float], rng: Generator) -> np.ndarray:
    """Return a standard normal number for each row."""
    total = np.sqrt(1 - sum(shares.values())) * rng.standard_normal(count)
    for step, share in shares.items():
        rows, groups = _members(tables, step)
        drawn = rng.standard_normal(tables[step.target(tables)].count)
        sizes = np.bincount(rows, minlength=count)
        means = np.bincount(rows, drawn[groups], count) / np.sqrt(sizes.clip(min=1))
        total += np.sqrt(share) * np.where(sizes > 0, means, rng.standard_normal(count))
    return np.asarray(total)


def fitted_shares(
    tables: Tables, name: str, real: np.ndarray, ordered: bool, draw: Callable[[np.ndarray], np.ndarray], rng: Generator
) -> dict[Step, float]:
    """Return each step's share of the noise. `real` has the rows' bins, and `draw` makes others from a noise."""
    members = {step: _members(tables, step) for step in steps_from(tables, name) if step.end}
    members = {step: pair for step, pair in members.items() if len(pair[1]) - len(np.unique(pair[1])) >= _FEWEST_PAIRS}
    if not members or not np.ptp(real):
        return {}
    commonest = np.argsort(-np.bincount(real), kind="stable")[:_COMMONEST_VALUES]

    def alike(bins: np.ndarray) -> np.ndarray:
        scores = [rank_scores(bins.astype(float))] if ordered else [(bins == v) - np.mean(bins == v) for v in commonest]
        spread = max(sum(np.mean(column**2) for column in scores), 1e-12)
        return np.array([sum(_covariance(column, *pair) for column in scores) / spread for pair in members.values()])

    def tried(shares: np.ndarray) -> np.ndarray:
        return alike(draw(noise(tables, len(real), dict(zip(members, shares, strict=True)), rng)))

    goal, plain = alike(real), tried(np.zeros(len(members)))
    if (goal - plain).max() < _LEAST_SHARE:
        return {}
    effects = np.array([tried(_MOST_SHARE * one) - plain for one in np.eye(len(members))]).T / _MOST_SHARE
    # The ridge keeps a step that has hardly any effect from taking a large share, by the luck of one draw.
    effects, aim = np.vstack([effects, _LEAST_SHARE * np.eye(len(members))]), goal - plain
    for correction in range(_CORRECTIONS + 1):
        shares = nnls(effects, np.append(aim, np.zeros(len(members))))[0]
        shares *= _MOST_SHARE / max(shares.sum(), _MOST_SHARE)
        aim = aim + goal - tried(shares) if correction < _CORRECTIONS else aim
    return {step: float(share) for step, share in zip(members, shares, strict=True) if share >= _LEAST_SHARE}


def _covariance(scores: np.ndarray, rows: np.ndarray, groups: np.ndarray) -> float:
    """Return the mean product of a row's score and that of another in its group."""
    sizes, sums, squares = (np.bincount(groups, weights) for weights in (None, scores[rows], scores[rows] ** 2))
    several = sizes > 1
    return float(((sums**2 - squares)[several] / (sizes[several] - 1)).sum() / sizes[several].sum())
