"""Joining components by trading ends, at the cost of ties that lie on cycles."""

import numpy as np
from numpy.random import Generator

from graphforge_refiners.ties import Ties, components, pair_up

_ROUNDS = 60


def join(ties: Ties, loose: np.ndarray, rng: Generator) -> None:
    """Join the components of the `loose` vertices to the largest of them, as far as their cycles allow.

    Trading ends between the ties (a, b) and (x, y) of two components joins them if either tie lies on a cycle.
    """
    groups, failures = ties.groups(), 0
    for round_number in range(_ROUNDS):
        roots, spare = components(ties.pairs, ties.n_nodes)
        sizes = np.bincount(roots[loose], minlength=1)
        if np.count_nonzero(sizes) < 2 or failures == 3:
            return
        end_roots, spare_ends, main = roots[ties.ends], np.repeat(spare, 2), sizes.argmax()
        inside, outside = end_roots == main, loose[ties.ends] & (end_roots != main)
        # Components that bring a cycle go first, since they use up none of the main one's.
        if round_number % 3 == 0:
            joined = _trade(ties, groups, outside & spare_ends, inside, end_roots, rng)
        elif round_number % 3 == 1:
            joined = _trade(ties, groups, outside, inside & spare_ends, end_roots, rng)
        else:
            isolated = loose & (roots != main) & (np.bincount(ties.ends, minlength=ties.n_nodes) == 0)
            joined = _attach(ties, np.flatnonzero(isolated), inside & spare_ends, rng)
        failures = 0 if joined else failures + 1


def _one_end_of_each(ends: np.ndarray, keys: np.ndarray) -> np.ndarray:
    """Return the first of `ends` for each key, in their order."""
    return ends[np.sort(np.unique(keys, return_index=True)[1])]


def _trade(
    ties: Ties, groups: np.ndarray, outer: np.ndarray, inner: np.ndarray, end_roots: np.ndarray, rng: Generator
) -> int:
    """Trade one `outer` end of each component with an `inner` end of its group. Return the number of trades."""
    if not outer.any():
        return 0
    hosts = np.flatnonzero(inner)
    offered = np.bincount(groups[hosts], minlength=groups.max() + 1) > 0
    guests = rng.permutation(np.flatnonzero(outer & offered[groups]))
    guests = _one_end_of_each(guests, end_roots[guests])
    matched, partners = _partners(groups[guests], hosts, groups[hosts], rng)
    guests = guests[matched]
    ties.ends[guests], ties.ends[partners] = ties.ends[partners], ties.ends[guests]
    return len(guests)


def _attach(ties: Ties, isolated: np.ndarray, inner: np.ndarray, rng: Generator) -> int:
    """Hand each isolated vertex one of the `inner` ends, from a vertex of its class. Return how many got one."""
    if not len(isolated):
        return 0
    hosts = np.flatnonzero(inner)
    matched, partners = _partners(ties.classes[isolated], hosts, ties.classes[ties.ends[hosts]], rng)
    ties.ends[partners] = isolated[matched]
    return len(matched)


def _partners(
    keys: np.ndarray, hosts: np.ndarray, host_keys: np.ndarray, rng: Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Return the indices of the `keys` that find a random end among `hosts`, and those ends, no two on one tie."""
    order = rng.permutation(len(hosts))
    matched, found = pair_up(keys, host_keys[order])
    partners = hosts[order[found]]
    distinct = np.unique(partners // 2, return_index=True)[1]
    return matched[distinct], partners[distinct]
