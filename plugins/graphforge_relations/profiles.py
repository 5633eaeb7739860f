"""Each new row's class, the degrees that it wants in all relations together, and the classes of its parents."""

from __future__ import annotations

from collections.abc import Collection, Mapping

import attrs
import numpy as np
from numpy.random import Generator

from graphforge.toolkit import Bins, apportion
from graphforge_relations.draws import Tree, value_in
from graphforge_relations.steps import Tables, degrees

# What a foreign key can hold but a parent: nothing, or the row itself. A parent of class c is FIRST_CLASS + c.
EMPTY, ITSELF, FIRST_CLASS = range(3)
_MOST_LEAVES = 2000
_CLASS = "class"


@attrs.frozen(eq=False)
class Wishes:
    """The rows of one table before any is joined: their classes, degrees by name, and parents' classes by link."""

    classes: np.ndarray
    degrees: dict[str, np.ndarray]
    parents: dict[str, np.ndarray]


@attrs.frozen(eq=False)
class Profile:
    """The model of one table's `Wishes`. Each degree, and then each parent's class, follows from all before it.

    Attributes
    ----------
    counts
        The rows in each class.
    degrees, parents
        A `Tree` for each; a degree's has its `Bins` beside it.
    bounds
        For each degree, the least and the most that a row may have. A bound is one that `pool` rows lie on.
    real
        For a kept table: its rows' own classes and degrees, in place of the trees.
    """

    counts: np.ndarray
    degrees: dict[str, tuple[Tree, Bins]]
    parents: dict[str, Tree]
    bounds: dict[str, tuple[int, float]]
    real: Wishes | None = None

    @classmethod
    def of(
        cls, tables: Tables, name: str, classes: Mapping[str, np.ndarray], kept: Collection[str], pool: int
    ) -> Profile:
        """Learn one table, from tables whose relations have each pair once."""
        rows, own, found = tables[name], classes[name], degrees(tables, name)
        counts, bounds = np.bincount(own), {key: _bounds(degree, pool) for key, degree in found.items()}
        if name in kept or not rows.count:
            empty = {link: np.zeros(0, np.int32) for link in rows.parents}
            return cls(counts, {}, {}, bounds, Wishes(own, found, empty))
        earlier, categories = {_CLASS: (own, len(counts))}, {_CLASS, *rows.parents}
        degree_trees, parent_trees = {}, {}
        for key, degree in found.items():
            bins = Bins.of(degree.astype(float))
            degree_trees[key] = Tree.of(bins.index(degree), True, earlier, categories, pool, _MOST_LEAVES), bins
            earlier[key] = bins.index(degree), len(bins.lows)
        for link, parents in rows.parents.items():
            theirs = classes[rows.refers_to[link]]
            codes = np.append(FIRST_CLASS + theirs, EMPTY)[parents]
            if rows.refers_to[link] == name:
                codes[parents == np.arange(rows.count)] = ITSELF
            parent_trees[link] = Tree.of(codes, False, earlier, categories, pool, _MOST_LEAVES)
            earlier[f"{link} "] = codes, FIRST_CLASS + int(theirs.max(initial=0)) + 1
            categories.add(f"{link} ")
        return cls(counts, degree_trees, parent_trees, bounds)

    def draw(self, count: int, rng: Generator) -> Wishes:
        """Draw the wishes of so many rows."""
        if self.real:
            return self.real
        classes = rng.permutation(
            np.repeat(np.arange(len(self.counts), dtype=np.int32), apportion(self.counts, count, rng))
        )
        earlier, wanted, parents = {_CLASS: classes}, {}, {}
        for key, (tree, bins) in self.degrees.items():
            earlier[key], _ = drawn = tree.draw(earlier, count, rng)
            wanted[key] = np.floor(value_in(bins, drawn) + rng.random(count)).astype(np.int64)
        for link, tree in self.parents.items():
            earlier[f"{link} "] = parents[link] = tree.draw(earlier, count, rng)[0]
        return Wishes(classes, wanted, parents)


def _bounds(degree: np.ndarray, pool: int) -> tuple[int, float]:
    if not len(degree):
        return 0, np.inf
    least, most = int(degree.min()), int(degree.max())
    is_floor, is_ceiling = (np.count_nonzero(degree == end) >= min(pool, len(degree)) for end in (least, most))
    return least if is_floor else min(least, 1), most if is_ceiling or most <= 1 else np.inf
