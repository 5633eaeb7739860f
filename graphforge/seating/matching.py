"""Which vertex of a sample, or *seat*, each given vertex takes: by labels, and among equal labels by features."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.random import Generator

from graphforge.graph import Graph
from graphforge.toolkit.columns.classes import paired
from graphforge.toolkit.columns.ranks import rank_scores, stable_order

# While no more than this share of the seats must change labels, those with the fewest edges do.
_FEW = 0.02
# An assignment costs the cube of its size, so features are matched in runs: the longest for which the table of costs,
# over all runs, has about this many cells.
_CELLS, _SHORTEST_RUN, _LONGEST_RUN = 4_000_000, 8, 500


def seats_by_labels(sample: Graph, given: Graph, rng: Generator) -> np.ndarray:
    """Return each given vertex's seat: one with all its labels while there are any, and then with ever fewer.

    The label that says least about the edges is given up first.
    """
    names, everyone = list(given.labels), np.arange(given.n_nodes)
    offered, wanted = _keys(sample, given, names)
    if names and np.array_equal(offered, wanted):  # The part has drawn its edges for these very vertices.
        return everyone
    waiting, free, seats = rng.permutation(given.n_nodes), everyone, np.empty(given.n_nodes, np.int64)
    needed = np.bincount(wanted)
    if moved := (needed - np.bincount(offered, minlength=len(needed))[: len(needed)]).clip(min=0).sum():
        names.sort(key=lambda name: -_bearing(sample, name))
        free = _keepers_first(sample, offered, moved <= _FEW * given.n_nodes)
    while True:
        rows, places = paired(wanted[waiting], offered[free])
        seats[waiting[rows]] = free[places]
        if len(rows) == len(waiting):
            return seats
        waiting, free, names = np.delete(waiting, rows), np.delete(free, places), names[:-1]
        # Like is kept beside like, so that the seats of one label pass to one other.
        waiting, free = waiting[stable_order(wanted[waiting])], free[stable_order(offered[free])]
        offered, wanted = _keys(sample, given, names)


def share_alone(given: Graph) -> float:
    """Return the share of the vertices whose combination of labels no other has."""
    keys, _ = _keys(given, given, list(given.labels))
    return float(np.count_nonzero(np.bincount(keys) == 1) / len(keys)) if given.labels else 0.0


def _keys(sample: Graph, given: Graph, names: Sequence[str]) -> list[np.ndarray]:
    """Number the combinations of some labels, alike in both graphs."""
    keys = np.zeros(2 * given.n_nodes, np.int64)
    for labels in ((sample.label_columns[name], given.label_columns[name]) for name in names):
        keys = keys * len(labels[0].values) + np.concatenate([label.codes for label in labels])
        keys = np.unique(keys, return_inverse=True)[1] if keys.max() > len(keys) else keys
    return np.split(keys, 2)


def _bearing(sample: Graph, name: str) -> float:
    """Return how far the share of edges within a label's values is from chance."""
    ends = sample.label_columns[name].codes[sample.edges[:: 1 + sample.n_edges // 100_000]]
    chance = np.sum((np.bincount(ends.ravel()) / max(ends.size, 1)) ** 2)
    return abs(np.count_nonzero(ends[:, 0] == ends[:, 1]) / max(len(ends), 1) - chance) / max(1 - chance, 1e-9)


def _keepers_first(sample: Graph, keys: np.ndarray, few: bool) -> np.ndarray:
    """Order the seats so that the last of each key are the best to give up: leaves, or else a connected patch."""
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    if few:
        return stable_order(-sample.degrees())
    alike = sample.edges[keys[sample.edges[:, 0]] == keys[sample.edges[:, 1]]]
    return reverse_cuthill_mckee(Graph(sample.n_nodes, alike).to_scipy(), symmetric_mode=True)


def seats_by_features(sample: Graph, given: Graph, rng: Generator) -> np.ndarray:
    """Return each given vertex's seat among those with its labels, where features of about its ranks were drawn.

    Both are put in order of the blend of features that best tells a seat's degree. Within short runs of that order,
    an assignment of least squared distance then matches all the features at once.
    """
    from scipy.optimize import linear_sum_assignment

    drawn, own = (np.column_stack([_scores(g.features[name]) for name in given.features]) for g in (sample, given))
    blend = np.ones(1)
    if own.shape[1] > 1:
        blend = np.linalg.lstsq(drawn.T @ drawn, drawn.T @ rank_scores(sample.degrees().astype(float)), rcond=None)[0]
    keys = _keys(sample, given, list(given.labels))[1]
    free, waiting = (_in_order(keys, scores @ blend, rng) for scores in (drawn, own))
    run = min(_CELLS // given.n_nodes, _LONGEST_RUN)
    if own.shape[1] > 1 and run >= _SHORTEST_RUN:
        cuts = np.union1d(np.arange(run, given.n_nodes, run), np.flatnonzero(np.diff(keys[free])) + 1)
        for places, rows in zip(np.split(free, cuts), np.split(waiting, cuts), strict=True):
            places[:] = places[linear_sum_assignment(own[rows] @ drawn[places].T, maximize=True)[1]]
    seats = np.empty(given.n_nodes, np.int64)
    seats[waiting] = free
    return seats


def _scores(column: Any) -> np.ndarray:
    """A vector counts by its length."""
    return rank_scores(np.asarray(column if column.ndim == 1 else (column * column).sum(axis=1), float))


def _in_order(keys: np.ndarray, scores: np.ndarray, rng: Generator) -> np.ndarray:
    order = np.argsort(scores + 1e-9 * rng.random(len(scores)))
    return order[stable_order(keys[order])]
