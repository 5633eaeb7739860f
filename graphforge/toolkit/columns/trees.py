"""Small decision trees over binned columns, whose leaves each pool many rows."""

from collections.abc import Collection, Mapping

import numpy as np

from graphforge.toolkit.columns.ranks import stable_order

# For each node: a predictor's name, whether each of its bins goes left, and the left child, which the right one
# follows. None for a leaf.
Splits = list[tuple[str, np.ndarray, int] | None]

# A split of a number is judged at these quantiles of its node, and one of a category on its commonest values.
_QUANTILES, _MOST_VALUES = (0.1, 0.3, 0.5, 0.7, 0.9), 24
# A split must gain this chi-squared, for one degree of freedom.
_LEAST_GAIN = 3.0


def grow_tree(
    predictors: Mapping[str, tuple[np.ndarray, int]],
    categories: Collection[str],
    target: np.ndarray,
    least: int,
    ordered: bool = True,
) -> Splits:
    """Split rows while that tells their `target` apart, into leaves of at least `least`. `tree_leaves` applies it.

    Parameters
    ----------
    predictors
        By name: each row's bin from 0, and the number of bins.
    categories
        The predictors whose bins have no order.
    target, ordered
        Each row's bin from 0, and whether those have an order.

    Returns
    -------
    list
        For each node, None if it is a leaf; else a predictor's name, whether each of its bins goes left, and the left
        child, which the right one follows.

    Examples
    --------
    >>> age = np.arange(40) // 10
    >>> splits = grow_tree({"age": (age, 4)}, [], (age > 1) * 1, least=5)
    >>> tree_leaves(splits, {"age": np.array([0, 3, 1])}, 3).tolist()
    [1, 2, 1]
    """
    if not predictors:
        return [None]
    names, widths = list(predictors), np.array([width for _, width in predictors.values()])
    starts = np.cumsum(widths) - widths
    cells = np.array(
        [bins.astype(np.int32) + start for (bins, _), start in zip(predictors.values(), starts, strict=True)]
    )
    owner, is_category = np.repeat(np.arange(len(names)), widths), np.array([name in categories for name in names])
    members, splits = [np.arange(len(target))], Splits()
    for rows in members:  # The list grows as nodes are split.
        found = None
        if len(rows) >= 2 * least and np.ptp(own := target[rows]):
            codes, contrasts = (_levels if ordered else _values)(own)
            found = _best_split(cells[:, rows], owner, is_category, codes, contrasts, least, ordered)
        if found is None:
            splits.append(None)
            continue
        at, goes_left = found
        left = goes_left[cells[at, rows] - starts[at]]
        splits.append((names[at], goes_left, len(members)))
        members += [rows[left], rows[~left]]
    return splits


def tree_leaves(splits: Splits, bins: Mapping[str, np.ndarray], count: int) -> np.ndarray:
    """Return the leaf of each of `count` rows in a tree from `grow_tree`, given their bins by predictor."""
    leaf, waiting = np.zeros(count, np.int32), [(0, np.arange(count, dtype=np.int32))]
    while waiting:
        node, rows = waiting.pop()
        if (split := splits[node]) is None:
            leaf[rows] = node
        elif len(rows):
            name, goes_left, child = split
            left = goes_left.take(bins[name].take(rows))
            waiting += [(child, rows.compress(left)), (child + 1, rows.compress(~left))]
    return leaf


def shares_within(groups: np.ndarray, order: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Give each row a share from 0 to 1. Those of a group are evenly spread, and rise in the `order` of the rows.

    Examples
    --------
    >>> (shares_within(np.array([0, 0, 1, 1]), np.array([1, 0, 2, 3]), np.random.default_rng(0)) < 0.5).tolist()
    [False, True, True, False]
    """
    order = order[stable_order(groups[order])]
    groups, sizes, shares = groups[order], np.bincount(groups), np.empty(len(groups))
    shares[order] = (np.arange(len(groups)) - (np.cumsum(sizes) - sizes)[groups] + rng.random(len(groups))) / sizes[
        groups
    ]
    return shares


def _levels(target: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each row's stretch between a few quantiles; and, standardised, whether a stretch is beneath each."""
    ordered = np.sort(target)
    below_top = ordered[ordered.searchsorted(ordered[-1]) - 1]
    levels = np.unique(ordered[(np.array(_QUANTILES) * len(target)).astype(int)].clip(max=below_top))
    shares = ordered.searchsorted(levels, "right") / len(target)
    beneath = np.arange(len(levels) + 1)[:, None] <= np.arange(len(levels))
    return levels.searchsorted(target), (beneath - shares) / np.sqrt(shares * (1 - shares) * len(levels))


def _values(target: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each row's value among the commonest, and the contrasts whose squares sum to Pearson's chi-squared."""
    counts = np.bincount(target)
    codes = np.argsort(np.argsort(-counts, kind="stable")).clip(max=_MOST_VALUES)[target]
    shares = np.bincount(codes) / len(codes)
    return codes, (np.eye(len(shares)) - shares) / np.sqrt(shares)


def _best_split(
    cells: np.ndarray,
    owner: np.ndarray,
    is_category: np.ndarray,
    codes: np.ndarray,
    contrasts: np.ndarray,
    least: int,
    ordered: bool,
) -> tuple[int, np.ndarray] | None:
    """Return the best predictor, and whether each of its bins goes left. `cells` number the bins of all in one row."""
    count, sizes = len(codes), np.bincount(cells.ravel(), minlength=len(owner))
    used = np.flatnonzero(sizes)
    places = (np.cumsum(sizes > 0) - 1) * len(contrasts)
    table = np.bincount((places[cells] + codes).ravel(), minlength=len(used) * len(contrasts))
    sums, sizes, whose = table.reshape(len(used), -1) @ contrasts, sizes[used], owner[used]
    # A category's bins are put in order along the direction in which the target differs most among bins.
    direction = np.ones(sums.shape[1]) if ordered else np.linalg.eigh(sums.T @ (sums / sizes[:, None]))[1][:, -1]
    means = sums @ (direction * np.sign(direction[np.abs(direction).argmax()])) / sizes
    order = np.lexsort((np.where(is_category[whose], means.round(9), used), whose))
    on_left = sizes[order].cumsum() - count * whose
    gains = (sums[order].cumsum(axis=0) ** 2).sum(axis=1) * count / np.maximum(on_left * (count - on_left), 1)
    # Sorting a category's bins gains about half a unit for each, from noise alone.
    gains -= (is_category * (np.bincount(whose) - 2) / 2)[whose]
    gains = np.where(np.minimum(on_left, count - on_left) >= least, gains.round(6), -np.inf)
    best, freedom = int(gains.argmax()), 1 if ordered else len(contrasts) - 1
    if gains[best] <= freedom + (_LEAST_GAIN - 1) * np.sqrt(freedom):
        return None
    bins = np.flatnonzero(owner == whose[best])
    if not is_category[whose[best]]:  # The cut lies in the middle of the bins that no row is in.
        return int(whose[best]), bins <= (used[best] + used[best + 1]) // 2
    absent = ~np.isin(bins, used)
    return int(whose[best]), np.isin(bins, used[order[: best + 1]]) | (absent & (2 * on_left[best] > count))
