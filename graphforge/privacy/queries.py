"""The closed list of queries, each with the proof of its sensitivity.

A query returns whole numbers, in a shape that depends only on public facts and on its arguments. Its `Exact` also says
how far they can move, in the L1 norm, under each of `PublicFacts.changes`; a change that it does not name is refused.
Nothing here may raise an error that depends on the ties, or round in floating point.

In the proofs a tie is added, since removing one is the same pair of graphs. Each of its two ends has some degree d
beforehand. Degrees count neighbours, whatever the direction.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from math import floor as round_down
from numbers import Integral
from typing import NamedTuple

import numpy as np

from graphforge.errors import InputError
from graphforge.privacy.public import PublicFacts
from graphforge.privacy.reading import Ties
from graphforge.toolkit import components as find_components
from graphforge.toolkit import kernel

# Fractions are counted in steps of 1 / ONE.
ONE = 2**30
# In `damped_mixing`, the most that one vertex's ties count for together.
DAMPING = 4


class Exact(NamedTuple):
    """A true answer, which is `counts` ÷ `steps`, and the most that each kind of change can move it."""

    counts: np.ndarray
    sensitivity: dict[str, int]
    steps: int = 1


def _of_structure(tie: int) -> dict[str, int]:
    """The sensitivity of a query that reads only `Ties.pairs`, which neither an altered tie nor a label changes."""
    return {"tie": tie, "altered": 0, "label": 0}


def degrees(ties: Ties, public: PublicFacts, columns: int) -> Exact:
    """How many vertices have a degree of at least 1, ..., `columns`; then each degree's excess over that, descending.

    Proof. Draw the sorted degrees as rows of boxes. Raising one degree adds one box to the picture, so a tie adds two.
    Each box is counted in one entry: its column's if that is among the first `columns`, and else its row's.
    """
    descending = np.sort(ties.degrees)[::-1]
    heights = np.searchsorted(-descending, -np.arange(1, _positive(columns) + 1), side="right")
    return Exact(np.concatenate([heights, np.maximum(descending - columns, 0)]), _of_structure(2))


def evenness(ties: Ties, public: PublicFacts, floor: int = 1) -> Exact:
    """The sum over ties of the smaller degree ÷ max(the larger degree, `floor`).

    Proof. The new tie adds at most 1. Take one of an end's d old ties, to a vertex of degree e. If e > d, its term
    rises by 1 / max(e, floor) ≤ 1 / (d + 1). Otherwise it falls by at most e / d - e / (d + 1) ≤ 1 / (d + 1). So each
    end moves the sum by less than 1.
    """
    ends = ties.degrees[ties.pairs]
    by_larger = _totals(ends.max(axis=1), ends.min(axis=1), ties.n_nodes)
    return Exact(_sum_over_degrees(by_larger, floor), _of_structure(3), ONE)


def degree_products(ties: Ties, public: PublicFacts, cap: int) -> Exact:
    """The sum over ties of the product of the two degrees, each as a share of `cap` and at most 1.

    Proof. The new tie adds at most 1. An end's share rises only if d < cap, and then by 1 / cap, so its d old ties gain
    less than 1 together. The sum is exact, and rounded down once.
    """
    capped = np.minimum(ties.degrees, _positive(cap))[ties.pairs]
    total = sum((capped[:, 0] * capped[:, 1]).tolist())
    return Exact(np.array([total * ONE // int(cap) ** 2], np.int64), _of_structure(3), ONE)


def triangles(ties: Ties, public: PublicFacts, floor: int = 1) -> Exact:
    """The sum over triangles of 1 ÷ max(the largest degree, `floor`).

    Proof. The tie closes at most d triangles, each with a vertex of degree d + 1, so the sum gains less than 1. An end
    is in at most d (d - 1) / 2 old ones, each of which loses at most 1 / d - 1 / (d + 1): less than 1/2 for each end.
    A gain below 1 and a loss below 1 leave a change below 1.
    """
    at_largest, _ = _walk_triangles(ties, np.zeros(ties.n_nodes, np.int64))
    return Exact(_sum_over_degrees(_totals(ties.degrees, at_largest, ties.n_nodes), floor), _of_structure(1), ONE)


def clustering(ties: Ties, public: PublicFacts) -> Exact:
    """About the sum of local clustering: each vertex shares 1 among its pairs of neighbours, and a tie keeps up to 2.

    Proof. Shares are rounded down, so no vertex gives out more than 1. The new tie keeps at most 2, and only its ends
    share anew. Each gives at most 1 to its new pairs, and takes at most 1 from its old ones; a cap only lessens either.
    So the sum gains at most 4, and loses at most 2.
    """
    pairs_of_neighbours = ties.degrees * (ties.degrees - 1) // 2
    _, received = _walk_triangles(ties, ONE // np.maximum(pairs_of_neighbours, 1))
    return Exact(np.minimum(received, 2 * ONE).sum(keepdims=True), _of_structure(4), ONE)


def components(ties: Ties, public: PublicFacts) -> Exact:
    """The number of components that have a tie.

    Proof. A tie makes one out of two lone vertices, or merges two, or does neither.
    """
    roots, _ = find_components(ties.pairs, ties.n_nodes)
    return Exact(np.array([len(np.unique(roots[ties.degrees > 0]))]), _of_structure(1))


def mutual(ties: Ties, public: PublicFacts) -> Exact:
    """The number of ties that go both ways.

    Proof. Only the changed pair can enter or leave the count.
    """
    return Exact(ties.mutual.sum(keepdims=True), {"tie": 1, "altered": 1, "label": 0})


def weights(ties: Ties, public: PublicFacts, name: str, cuts: Sequence[float]) -> Exact:
    """How many weights lie below the first of the rising `cuts`, from each to below the next, and from the last on.

    Proof. A tie has one weight, or up to two if ties are directed, and each is in one bin. Altering the tie takes
    those out, and puts as many in.
    """
    bins = np.zeros(len(ties.weights[name]), np.int64)
    for cut in cuts:
        bins += ties.weights[name] >= float(cut)
    each = 2 if public.directed else 1
    return Exact(np.bincount(bins, minlength=len(cuts) + 1), {"tie": each, "altered": 2 * each, "label": 0})


def mixing(ties: Ties, public: PublicFacts, name: str) -> Exact:
    """The ties between each two categories of a public label, in the order of ``numpy.triu_indices``.

    Proof. A tie is in one cell. A vertex's label can move any number of ties, so there is no bound for that.
    """
    return Exact(_by_label_pair(ties, public, name, np.ones(len(ties.pairs), np.int64)), {"tie": 1, "altered": 0})


def damped_mixing(ties: Ties, public: PublicFacts, name: str) -> Exact:
    """As `mixing`, for a secret label: each tie counts min(1, 4 ÷ the larger degree), rounded down to a step.

    Proof. The new tie adds at most 1. An end's old ties lose nothing if d < 4. Otherwise each loses at most
    4 / d - 4 / (d + 1) and a step, and all of them at most 4 / (d + 1) + d / ONE. That is below 1, since d < ONE / 2.
    A vertex's ties count for at most 4 together, and a change of its label moves them: 4 out, and 4 in.
    """
    if public.n_nodes is None or public.n_nodes > ONE // 2:
        raise InputError(f"damped_mixing needs a public list of at most {ONE // 2:,} vertices")
    larger = ties.degrees[ties.pairs].max(axis=1)
    counts = _by_label_pair(ties, public, name, DAMPING * ONE // np.maximum(larger, DAMPING))
    return Exact(counts, {"tie": 3, "altered": 0, "label": 2 * DAMPING}, ONE)


def categories(ties: Ties, public: PublicFacts, name: str) -> Exact:
    """The number of vertices in each category of a label.

    Proof. A vertex that changes its label leaves one cell for another. A newcomer enters one.
    """
    counts = np.bincount(ties.codes[name], minlength=len(public.labels[name]))
    return Exact(counts, {"tie": 0, "altered": 0, "label": 2, "person": 1})


def trimmed_degrees(ties: Ties, public: PublicFacts) -> Exact:
    """The number of vertices of degree at most 0, 1, ..., D, once the graph is trimmed to the public `max_degree` D.

    Proof. A newcomer who keeps j ties enters D + 1 - j entries. The others' degrees move by at most j steps in all (see
    `_trim`), and a step changes one entry by 1. This is the bound of Day, Li and Lyu (2016).
    """
    most = _positive(public.max_degree)
    return Exact(np.bincount(_trim(ties.pairs, ties.n_nodes, most), minlength=most + 1).cumsum(), {"person": most + 1})


def trimmed_alike(ties: Ties, public: PublicFacts, name: str) -> Exact:
    """The number of ties within a label's categories, once the graph of those ties alone is trimmed to D.

    Proof. In that graph a newcomer keeps j ≤ D ties, and the others' degrees move by at most j. So the sum of the
    degrees, which is twice the answer, moves by at most 2 D.
    """
    most, ends = _positive(public.max_degree), ties.codes[name][ties.pairs]
    kept = _trim(ties.pairs[ends[:, 0] == ends[:, 1]], ties.n_nodes, most)
    return Exact(kept.sum(keepdims=True) // 2, {"person": most})


QUERIES: dict[str, Callable[..., Exact]] = {
    query.__name__: query
    for query in (
        *(degrees, evenness, degree_products, triangles, clustering, components, mutual, weights),
        *(mixing, damped_mixing, categories, trimmed_degrees, trimmed_alike),
    )
}


def _positive(number: object) -> int:
    if not isinstance(number, Integral) or int(number) < 1:
        raise InputError(f"this query needs a whole number, 1 or more; got {number!r}")
    return int(number)


def _totals(cells: np.ndarray, amounts: np.ndarray, length: int) -> np.ndarray:
    """Add up whole `amounts` by cell. ``numpy.bincount`` would do that in floating point."""
    totals = np.zeros(length, np.int64)
    np.add.at(totals, cells, amounts)
    return totals


def _sum_over_degrees(totals: np.ndarray, floor: int) -> np.ndarray:
    """Return Σ totals[d] / max(d, floor), in steps.

    It is summed exactly and rounded down once. Two numbers that differ by at most a whole number of steps still do.
    """
    floor = _positive(floor)
    exact = sum(Fraction(int(totals[degree]), max(degree, floor)) for degree in np.flatnonzero(totals).tolist())
    return np.array([round_down(exact * ONE)], np.int64)


def _by_label_pair(ties: Ties, public: PublicFacts, name: str, amounts: np.ndarray) -> np.ndarray:
    size, ends = len(public.labels[name]), ties.codes[name][ties.pairs]
    table = _totals(ends.min(axis=1) * size + ends.max(axis=1), amounts, size * size)
    return table.reshape(size, size)[np.triu_indices(size)]


def _walk_triangles(ties: Ties, shares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each vertex's triangles in which it has the largest degree; and the `shares` that each tie receives.

    A tie receives the share of the third vertex of each of its triangles. The ties come back in another order.
    """
    by_degree = np.argsort(ties.degrees, kind="stable")
    rank = np.argsort(by_degree)
    lower, higher = np.sort(rank[ties.pairs], axis=1).T
    order = np.argsort(lower, kind="stable")
    starts = np.searchsorted(lower[order], np.arange(ties.n_nodes + 1))
    at_largest, received = _walk_upwards(starts, higher[order], shares[by_degree])
    return at_largest[rank], received


@kernel
def _walk_upwards(starts: np.ndarray, higher: np.ndarray, shares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Meet each triangle u < v < w once. The ties from u upwards are ``starts[u]:starts[u + 1]``."""
    at_largest = np.zeros(len(shares), np.int64)
    received = np.zeros(len(higher), np.int64)
    tie_from_u = np.full(len(shares), -1, np.int64)
    for u in range(len(shares)):
        for uv in range(starts[u], starts[u + 1]):
            tie_from_u[higher[uv]] = uv
        for uv in range(starts[u], starts[u + 1]):
            v = higher[uv]
            for vw in range(starts[v], starts[v + 1]):
                w = higher[vw]
                uw = tie_from_u[w]
                if uw >= starts[u]:
                    at_largest[w] += 1
                    received[uv] += shares[w]
                    received[uw] += shares[v]
                    received[vw] += shares[u]
    return at_largest, received


@kernel
def _trim(pairs: np.ndarray, n_nodes: int, most: int) -> np.ndarray:
    """Go through the ties in order, keep each whose ends both have fewer than `most`, and return the degrees.

    Lemma. If a newcomer keeps j ties, the others' degrees differ from those without the newcomer by at most j in all.
    Run both graphs side by side; their common ties come in the same order. A tie that the newcomer keeps adds at most 1
    to the difference. A common tie that only one run keeps has an end that is full in the other run and not in this
    one: there the difference falls by 1, and at its other end it rises by at most 1.
    """
    kept = np.zeros(n_nodes, np.int64)
    for tie in range(len(pairs)):
        u, v = pairs[tie, 0], pairs[tie, 1]
        if kept[u] < most and kept[v] < most:
            kept[u] += 1
            kept[v] += 1
    return kept
