"""The greedy search: pick a vertex at random, and flip whichever of its pairs leaves the least error."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from graphforge import Graph
from graphforge.toolkit import below, inline, kernel, progress, record, stream
from graphforge_counts.extending import CountStatistic
from graphforge_counts.lists import DEGREE, EDGES, START, Lists, changes, flip
from graphforge_counts.mixing import Drift, drift_change, no_drift

# Up to this size a step tries every pair, as on the slides; past it, a sample of this many.
_ALL_PAIRS, _CANDIDATES = 300, 48
_MOST_STEPS_PER_VERTEX, _LEAST_PATIENCE = 300, 2000
_BATCH = 1000
_DRIFT_WEIGHT = 1.0
# A sparing search makes headway while the error falls by this share in two steps for each vertex.
_HEADWAY = 0.01


class _Search(NamedTuple):
    """Where a search stands. Its squared error is ``factors @ gaps**2``.

    Attributes
    ----------
    gaps
        Each count less its target; and last, if labels are kept, the total of the `drift`.
    log, pending
        The first ``pending[0]`` rows of `log` are the flips since the best graph, to be undone at the end.
    best
        Its one entry is the least squared error so far.
    """

    gaps: np.ndarray
    factors: np.ndarray
    drift: Drift
    log: np.ndarray
    pending: np.ndarray
    best: np.ndarray


def optimise(
    start: Graph,
    targets: np.ndarray,
    weights: np.ndarray,
    extras: Sequence[CountStatistic],
    tolerance: float,
    rng: np.random.Generator,
    drift: Drift | None = None,
    sparing: bool = False,
) -> tuple[Graph, float]:
    """Return the best graph seen and its error E. `targets` and `weights` cover the six counts, then `extras`.

    With a `drift`, the share of the edges that are in the wrong pair of classes is a last term of the error. A
    `sparing` search keeps more of `start`: for as long as that makes headway, it takes only flips that lower the error.
    """
    lists, n_nodes, state = Lists(start), start.n_nodes, stream(rng)
    gaps = np.append(lists.counts(), [extra.count(start) for extra in extras]) - targets
    # A target of 0 has no relative error, so its denominator is 1.
    factors = weights / weights.sum() / np.maximum(np.abs(targets), 1) ** 2
    if drift is None:
        drift = no_drift()
    else:
        # An edge in the wrong place is one too many there, and one too few elsewhere.
        gaps = np.append(gaps, np.abs(drift.surplus).sum())
        factors = np.append(factors, _DRIFT_WEIGHT / (2 * max(targets[0], 1)) ** 2)
    patience = max(int(-n_nodes * np.log(0.01)), _LEAST_PATIENCE)
    log, pending, best = np.empty((patience, 2), np.int64), np.zeros(1, np.int64), np.array([factors @ gaps**2])
    search = _Search(gaps, factors, drift, log, pending, best)
    trace = [float(np.sqrt(best[0]))]
    with progress("flipping edges"):
        for _ in range(max(n_nodes * _MOST_STEPS_PER_VERTEX // _BATCH, 200)):
            if pending[0] == patience or trace[-1] <= tolerance or n_nodes < 2:
                break
            lists.make_room()
            earlier = len(trace) - 2 - 2 * n_nodes // _BATCH
            sparing = sparing and (earlier < 0 or trace[-1] < (1 - _HEADWAY) * trace[earlier])
            if extras:
                _steps_with_extras(lists, extras, search, sparing, rng)
            else:
                _steps(lists.rows, lists.pool, lists.used, search, sparing, state)
            trace.append(float(np.sqrt(best[0])))
    for u, v in log[: pending[0]][::-1].tolist():
        flip(lists.rows, lists.pool, lists.used, u, v)
    record(error=trace[-1], trace=[*trace[: -1 : len(trace) // 200 + 1], trace[-1]])
    return lists.graph(), trace[-1]


@kernel
def _take_best(
    rows: np.ndarray,
    pool: np.ndarray,
    used: np.ndarray,
    search: _Search,
    u: int,
    candidates: np.ndarray,
    found: np.ndarray,
    sparing: bool,
) -> None:
    """Flip u's pair with the candidate that leaves the least error. `found` has the changes that each would make."""
    gaps, factors, drift, log, pending, best = search
    least, chosen = np.inf, -1
    for index in range(len(candidates)):
        if len(drift.classes):
            found[index, -1] = drift_change(drift, u, candidates[index], found[index, EDGES])
        error = 0.0
        for count in range(len(gaps)):
            error += factors[count] * (gaps[count] + found[index, count]) ** 2
        if error < least and candidates[index] != u:
            least, chosen = error, index
    if chosen < 0 or (sparing and least >= best[0]):
        return
    flip(rows, pool, used, u, candidates[chosen])
    if len(drift.classes):
        a, b = drift.classes[u], drift.classes[candidates[chosen]]
        drift.surplus[min(a, b), max(a, b)] += found[chosen, EDGES]
    for count in range(len(gaps)):
        gaps[count] += found[chosen, count]
    log[pending[0], 0], log[pending[0], 1] = u, candidates[chosen]
    pending[0] += 1
    if least < best[0]:
        best[0], pending[0] = least, 0


@inline
def _walk(rows: np.ndarray, pool: np.ndarray, vertex: int, steps: int, state: np.ndarray) -> int:
    for _ in range(steps):
        if rows[vertex, DEGREE]:
            vertex = pool[rows[vertex, START] + below(state, rows[vertex, DEGREE])]
    return vertex


@kernel
def _steps(
    rows: np.ndarray, pool: np.ndarray, used: np.ndarray, search: _Search, sparing: bool, state: np.ndarray
) -> None:
    """Take a batch of steps, or fewer if patience or the room in the pool runs out."""
    n_nodes = len(rows)
    candidates = np.arange(n_nodes if n_nodes <= _ALL_PAIRS else _CANDIDATES)
    found = np.empty((len(candidates), len(search.gaps)))
    for _ in range(_BATCH):
        if search.pending[0] == len(search.log) or used[0] + 4 * n_nodes + 8 > len(pool):
            return
        u = below(state, n_nodes)
        for index in range(_CANDIDATES if n_nodes > _ALL_PAIRS else 0):
            # Neighbours can be cut; two and three steps close cycles; a stranger's neighbour tends to be a hub.
            kind = index % 6
            origin, steps = (u, (1, 2, 2, 3)[kind]) if kind < 4 else (below(state, n_nodes), kind - 4)
            candidates[index] = _walk(rows, pool, origin, steps, state)
        changes(rows, pool, u, candidates, found)
        _take_best(rows, pool, used, search, u, candidates, found, sparing)


def _steps_with_extras(
    lists: Lists, extras: Sequence[CountStatistic], search: _Search, sparing: bool, rng: np.random.Generator
) -> None:
    """Take the slides' own steps, over whole vectors of changes."""
    everyone = np.arange(len(lists.rows))
    for u in rng.integers(len(everyone), size=_BATCH).tolist():
        if search.pending[0] == len(search.log):
            return
        lists.make_room()
        graph = lists.graph()
        found = np.column_stack([lists.changes(u), *(extra.changes(graph, u) for extra in extras)])
        found = np.pad(found, [(0, 0), (0, len(search.gaps) - found.shape[1])])
        _take_best(lists.rows, lists.pool, lists.used, search, u, everyone, found, sparing)
