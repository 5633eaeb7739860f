"""Weights with gaps, held as two weights that any part can model: the amount, and whether it is missing."""

from collections.abc import Mapping

import numpy as np

from graphforge.graph.columns import is_whole

_ROWS_JUDGED = 5000


def without_gaps(weights: Mapping[str, np.ndarray]) -> tuple[dict[str, np.ndarray], dict[str, str]]:
    """Return the weights filled in, followed by a mark for each that had gaps; and the name of each one's mark."""
    filled, marks = dict(weights), {}
    gapped = [name for name, column in weights.items() if column.dtype.kind == "f" and np.isnan(column).any()]
    for name in gapped:
        column, gaps = weights[name], np.isnan(weights[name])
        # A gap borrows from the row that is most like its own, which keeps the column's values and its correlations.
        order = _alike_order(column, [weights[other] for other in weights if other not in gapped])
        known = np.flatnonzero(~gaps[order])
        lender = known[(known.searchsorted(np.arange(len(order)), "right") - 1).clip(0)] if len(known) else order
        values = np.empty(len(order))
        values[order] = np.nan_to_num(column[order][lender])
        marks[name] = f"{name} missing"
        while marks[name] in weights:
            marks[name] += "?"
        filled[name], filled[marks[name]] = (
            values.astype(np.int64) if is_whole(values) else values,
            gaps.astype(np.int64),
        )
    return filled, marks


def _alike_order(column: np.ndarray, others: list[np.ndarray]) -> np.ndarray:
    """Order the rows by the one of `others` whose ranks go most with the column's."""
    known = np.flatnonzero(~np.isnan(column))[:_ROWS_JUDGED]
    ranks = np.argsort(np.argsort(column[known])) - (len(known) - 1) / 2
    best = max(others, key=lambda other: abs(ranks[np.argsort(other[known])] @ np.arange(len(known))), default=None)
    return np.arange(len(column)) if best is None else np.argsort(best, kind="stable")
