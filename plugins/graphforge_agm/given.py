"""AGM for vertices that the user gives: the paper's P(E | X), with X in place of the draw on line 3 of Algorithm 2.

The paper aims at the input's share of edges for each pair of labels, which vertices with other shares of the labels may
be unable to give. So the aim is scaled: each class keeps its relative mean degree, and the table its odds ratios.
"""

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import InputError, Request
from graphforge.toolkit import Classes, apportion, stable_order
from graphforge_agm.mixing import Mixing

_ROUNDS = 50


@attrs.frozen(eq=False)
class _GivenMixing(Mixing):
    """A mixing whose draws have just the `classes.counts`, of which `by_degree` is a split."""

    def by_rank(self, degrees: np.ndarray, rng: Generator) -> np.ndarray:
        if len(degrees) != self.classes.counts.sum():  # These are families.
            return super().by_rank(degrees, rng)
        levels, classes = np.repeat(self.by_degree[:, :2], self.by_degree[:, 2], axis=0).T
        vertices, holders = rng.permutation(len(degrees)), rng.permutation(len(degrees))  # These break ties.
        drawn = np.empty(len(degrees), np.int32)
        drawn[vertices[np.argsort(degrees[vertices])]] = classes[holders[stable_order(levels[holders])]]
        return drawn

    def independent(self, n_nodes: int, rng: Generator) -> np.ndarray:
        return self.classes.draw(n_nodes, rng)

    def adopted(self, classes: np.ndarray, rng: Generator) -> np.ndarray:
        """Move vertices at random from the classes that have too many to those that have too few."""
        classes, counts = classes.copy(), self.classes.counts
        surplus = np.bincount(classes[classes >= 0], minlength=len(counts)) - counts
        for number in np.flatnonzero(surplus > 0):
            classes[rng.choice(np.flatnonzero(classes == number), surplus[number], replace=False)] = -1
        classes[classes < 0] = rng.permutation(np.repeat(np.arange(len(counts)), (-surplus).clip(min=0)))
        return classes


def for_request(mixing: Mixing, request: Request, rng: Generator) -> Mixing:
    """Return the mixing for a sample: `mixing` itself, unless the vertices are given with labels."""
    if request.vertices is None or not request.vertices.labels:
        return mixing
    real, by_degree = mixing.classes, mixing.by_degree.copy()
    counts = np.bincount(real.complete(request.vertices, rng), minlength=len(real))
    for number, count in enumerate(counts):
        rows = by_degree[:, 1] == number
        by_degree[rows, 2] = apportion(by_degree[rows, 2], count, rng) if rows.any() else 0
    return _GivenMixing(Classes(real.table, counts), _scaled(mixing.shares, counts / real.counts), by_degree)


def _scaled(shares: np.ndarray, growth: np.ndarray) -> np.ndarray:
    """Return the shares once each class has `growth` times its edge ends, by iterative proportional fitting."""
    table = shares * np.outer(growth, growth)
    if not table.any():
        raise InputError("the input has no edge between labels such as those of the given vertices")
    for _ in range(_ROUNDS):
        table *= (growth * shares.sum(axis=1) / table.sum(axis=1).clip(min=1e-12))[:, None]
        table *= growth * shares.sum(axis=0) / table.sum(axis=0).clip(min=1e-12)
    table = table + table.T if np.array_equal(shares, shares.T) else table
    return table / table.sum()
