"""Figures that vary with the seed."""

from collections.abc import Sequence

import numpy as np


def spread(values: Sequence[float] | np.ndarray, digits: int = 3, paper: float | None = None) -> str:
    """Give the mean with its range in brackets, and then a paper's figure in italics."""

    def shown(value: float) -> str:
        return f"{round(value, digits) + 0.0:,.{digits * (abs(value) < 100)}f}"

    ours = f"{shown(np.mean(values))} ({shown(np.min(values))} to {shown(np.max(values))})"
    return ours if paper is None else f"{ours} *{shown(paper)}*"
