"""One quantity's distribution given others: a tree, with a histogram in each leaf."""

from __future__ import annotations

from collections.abc import Collection, Mapping

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import Label
from graphforge.toolkit import Bins, grow_tree, shares_within, tree_leaves

_ROWS_JUDGED = 100_000
# A category's rarer values share its last bin when it predicts.
_MOST_VALUES = 300


@attrs.frozen(eq=False)
class Scale:
    """How a quantity is binned to predict others: by `bins` if it is a number, or else by each code's `ranks`.

    Bin 0 is for a gap, or for a parent that is not there.
    """

    bins: Bins | None = None
    ranks: np.ndarray | None = None

    @classmethod
    def of(cls, values: np.ndarray | Label) -> Scale:
        if not isinstance(values, Label):
            return cls(bins=Bins.of(values[:: len(values) // _ROWS_JUDGED + 1].astype(float)))
        counts = np.bincount(values.codes, minlength=len(values.values))
        return cls(ranks=1 + np.argsort(np.argsort(-counts, kind="stable")).clip(max=_MOST_VALUES).astype(np.int16))

    @property
    def width(self) -> int:
        return len(self.bins.lows) if self.bins else int(np.max(self.ranks, initial=0)) + 1  # type: ignore[arg-type]

    def binned(self, values: np.ndarray | Label) -> np.ndarray:
        return np.asarray(self.ranks)[values.codes] if isinstance(values, Label) else self.bins.index(values)  # type: ignore[union-attr]


@attrs.frozen(eq=False)
class Tree:
    """The distribution of a binned quantity in each leaf of a tree.

    Attributes
    ----------
    splits
        As `grow_tree` gives them.
    bins, ends
        Each leaf's bins, laid end to end, and where each ends: those of node k run from k to k + 1.
    """

    splits: list[tuple[str, np.ndarray, int] | None]
    bins: np.ndarray
    ends: np.ndarray

    @classmethod
    def of(
        cls,
        target: np.ndarray,
        ordered: bool,
        predictors: Mapping[str, tuple[np.ndarray, int]],
        categories: Collection[str],
        pool: int,
        most_leaves: int,
    ) -> Tree:
        """Grow a tree whose leaves each have at least `pool` rows. There must be a row."""
        step = len(target) // _ROWS_JUDGED + 1
        thinned = {name: (bins[::step], width) for name, (bins, width) in predictors.items()}
        splits = grow_tree(thinned, categories, target[::step], max(pool, len(target) // step // most_leaves), ordered)
        leaf = tree_leaves(splits, {name: bins for name, (bins, _) in predictors.items()}, len(target))
        cells, counts = np.unique(leaf.astype(np.int64) << 32 | target, return_counts=True)
        nodes, sizes = cells >> 32, np.bincount(leaf)
        ends = nodes + (counts.cumsum() - (sizes.cumsum() - sizes)[nodes]) / sizes[nodes]
        return cls(splits, (cells & 2**32 - 1).astype(np.int32), ends)

    @property
    def predictors(self) -> list[str]:
        return list(dict.fromkeys(split[0] for split in self.splits if split))

    def at(self, leaf: np.ndarray, shares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the bin at a share of the way through each leaf's rows, and how far through that bin it lies."""
        places = leaf + shares.clip(1e-9, 1 - 1e-9)
        cell = self.ends.searchsorted(places)
        starts = np.maximum(np.append(0, self.ends)[cell], leaf)
        return self.bins[cell], (places - starts) / (self.ends[cell] - starts)

    def draw(self, predictors: Mapping[str, np.ndarray], count: int, rng: Generator) -> tuple[np.ndarray, np.ndarray]:
        """As `at`, for rows that are spread evenly over their leaves' histograms, in any order."""
        leaf = tree_leaves(self.splits, predictors, count)
        return self.at(leaf, shares_within(leaf, rng.permutation(count), rng))


def value_in(bins: Bins, drawn: tuple[np.ndarray, np.ndarray]) -> np.ndarray:
    """Return the numbers that `Tree.at` stands for."""
    which, through = drawn
    return np.asarray(bins.lows[which] + through * (bins.highs - bins.lows)[which])
