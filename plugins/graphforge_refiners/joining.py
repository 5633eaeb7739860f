"""Joining components, and isolated vertices, at the cost of ties that lie on cycles."""

import numpy as np
from numpy.random import Generator

from graphforge.toolkit import components, join_fragments
from graphforge_refiners.ties import Ties, pair_up

_ROUNDS = 20


def join(ties: Ties, loose: np.ndarray, rng: Generator) -> None:
    """Join the components of the `loose` vertices to the largest of them, as far as their cycles allow."""
    for _ in range(_ROUNDS):
        join_fragments(ties.pairs, ties.groups().reshape(-1, 2), np.where(loose, 0, -1), np.zeros(ties.n_nodes), rng)
        if not _attach_isolated(ties, loose, rng):
            return


def _attach_isolated(ties: Ties, loose: np.ndarray, rng: Generator) -> int:
    """Hand each isolated vertex a spare end of the largest component, from a vertex of its class. Return how many."""
    roots, spare = components(ties.pairs, ties.n_nodes)
    isolated = np.flatnonzero(loose & (np.bincount(ties.ends, minlength=ties.n_nodes) == 0))
    main = np.bincount(roots[loose], minlength=1).argmax()
    hosts = rng.permutation(np.flatnonzero((roots[ties.ends] == main) & np.repeat(spare, 2)))
    matched, found = pair_up(ties.classes[isolated], ties.classes[ties.ends[hosts]])
    one_on_a_tie = np.unique(hosts[found] // 2, return_index=True)[1]
    ties.ends[hosts[found[one_on_a_tie]]] = isolated[matched[one_on_a_tie]]
    return len(one_on_a_tie)
