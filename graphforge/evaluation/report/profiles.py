"""The picture of a `Profile`: a line for each name, with a dot for each side."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from graphforge.evaluation.rows import Row
from graphforge.runtime.notes import printable

_LINES, _NAME_LENGTH = 12, 26


def draw_profile(sides: Sequence[tuple[str, str]], title: str, row: Row, figure: Any) -> None:
    """Draw the figures that differ most. `sides` has the name and colour of the real side, and of the synthetic."""
    names = [name for name in row.real[0].figures if all(name in found.figures for found in row.real + row.synthetic)]
    means = np.array(
        [[np.mean([found.figures[name] for found in side]) for name in names] for side in (row.real, row.synthetic)]
    )
    shown, axes = np.sort(np.argsort(-np.abs(means[0] - means[1]), kind="stable")[:_LINES]), figure.subplots()
    for (label, colour), values, size in zip(sides, means, (9, 4.5), strict=True):
        axes.plot(values[shown], range(len(shown)), "o", color=colour, markersize=size, label=label)
    texts = [printable(names[index]) for index in shown]
    axes.set_yticks(range(len(shown)), [t if len(t) <= _NAME_LENGTH else t[: _NAME_LENGTH - 1] + "…" for t in texts])
    rest = f": the {len(shown)} furthest of {len(names)}" if len(shown) < len(names) else ""
    low, high = min(means.min(initial=0), 0), max(means.max(initial=0), 0.1)
    axes.set(xlabel=printable(row.real[0].unit) + rest, xlim=(low - 0.05, high + 0.05), ylim=(len(shown) - 0.5, -0.5))
    axes.locator_params("x", nbins=5)
    axes.grid(axis="y", color="#e3e7ec")
    figure.legend(loc="outside upper right", ncols=2)
