"""How numeric vertex columns go with labels, degree, each other and the edges, all measured on their ranks."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np
from scipy.sparse import csr_array, hstack

from graphforge.graph import Graph
from graphforge.graph.columns import value_text
from graphforge.toolkit.kernels.sorting import sort_in_place

# A label's value needs this many vertices to have a mean of its own.
_SMALLEST_GROUP = 3
# From this many values on, sorting each with its index is quicker than numpy's argsort.
_MANY = 2**10


def rank_scores(column: np.ndarray) -> np.ndarray:
    """Return ranks scaled to mean 0 and variance 1. Equal values share a rank, and a gap scores 0."""
    known, scores = ~np.isnan(column), np.zeros(len(column))
    _, place, counts = np.unique(column[known], return_inverse=True, return_counts=True)
    scores[known] = (np.cumsum(counts) - (counts + known.sum()) / 2)[place]
    return scores / (np.sqrt(np.mean(scores**2)) or 1) if len(scores) else scores


def in_order_of(rising: np.ndarray, scores: np.ndarray, stable: bool = False) -> np.ndarray:
    """Return one of the `rising` values for each score, evenly spread, the highest score getting the highest.

    With `stable`, equal scores get theirs in the same order on every machine, which takes longer.

    Examples
    --------
    >>> in_order_of(np.array([10, 20, 30]), np.array([0.5, 0.9, 0.1])).tolist()
    [20.0, 30.0, 10.0]
    """
    values = np.empty(len(scores))
    if len(rising) != len(scores):
        rising = rising[np.arange(len(scores)) * len(rising) // len(scores)]
    values[stable_order(scores) if stable or len(scores) >= _MANY else np.argsort(scores)] = rising
    return values


def label_groups(graph: Graph) -> dict[str, list[str]]:
    """Return, for each label, the values that at least 3 vertices have. As text, they mean the same in any graph."""
    groups = {}
    for name, label in graph.label_columns.items():
        common = np.bincount(label.codes, minlength=len(label.values)) >= _SMALLEST_GROUP
        groups[name] = list(map(value_text, label.values[common].tolist()))
    return groups


def group_numbers(graph: Graph, name: str, values: list[str]) -> np.ndarray:
    """Return, for each vertex, the position among `values` of its label `name`, or -1 if it is not there.

    `values` are text, as from `label_groups`.
    """
    if (label := graph.label_columns.get(name)) is None:
        return np.full(graph.n_nodes, -1, np.int32)
    place = {value: index for index, value in enumerate(values)}
    return np.array([place.get(value_text(value), -1) for value in label.values.tolist()], np.int32)[label.codes]


def membership(graph: Graph, groups: dict[str, list[str]]) -> Any:
    """Return a sparse matrix with a row for each vertex and a column for each of `label_groups`: 1 for a member."""
    blocks = [csr_array((graph.n_nodes, 0), dtype=np.float32)]
    for name, values in groups.items():
        numbers = group_numbers(graph, name, values)
        inside = np.flatnonzero(numbers >= 0)
        entries = (np.ones(len(inside), np.float32), (inside, numbers[inside]))
        blocks.append(csr_array(entries, (graph.n_nodes, len(values))))
    return hstack(blocks, format="csr")


def without_strays(by_group: np.ndarray, graph: Graph, groups: dict[str, list[str]]) -> np.ndarray:
    """Return the groups' mean scores, shifted so that they say nothing of one or two vertices that are in no group.

    All the scores add up to 0, so those vertices' own would be what the groups' leave over.
    """
    means, start = by_group.copy(), 0
    for name, values in groups.items():
        numbers = group_numbers(graph, name, values)
        own, start = means[start : start + len(values)], start + len(values)
        if values and 0 < np.count_nonzero(numbers < 0) < _SMALLEST_GROUP:
            own -= np.average(own, axis=0, weights=np.bincount(numbers[numbers >= 0]))
    return means


def across(scores: np.ndarray, pairs: np.ndarray, scaled: bool = True) -> np.ndarray:
    """Return the correlation (or covariance) between each column at an edge's end and each at its other end."""
    if not len(pairs):
        return np.zeros((scores.shape[1], scores.shape[1]))
    ends = scores[pairs]
    ends -= ends.mean(axis=(0, 1))
    products = ends[:, 0].T @ ends[:, 1] / len(pairs)
    spread = np.sqrt(np.einsum("ijk,ijk->k", ends, ends) / (2 * len(pairs))).clip(min=1e-6) if scaled else 1
    return (products + products.T) / 2 / np.outer(spread, spread)


@attrs.frozen(eq=False)
class Ties:
    """How p numeric vertex columns go with the labels, the degrees, each other and the edges, measured on ranks.

    Attributes
    ----------
    by_group
        Each column's mean `rank_scores` in each group of labels: a row for each group.
    with_degree
        Each column's correlation with each kind of degree: a row for each kind.
    between, across_edges
        The (p, p) correlations on one vertex, and between the two ends of an edge.
    """

    by_group: np.ndarray
    with_degree: np.ndarray
    between: np.ndarray
    across_edges: np.ndarray

    @classmethod
    def of(cls, scores: np.ndarray, members: Any, degree_scores: np.ndarray, pairs: np.ndarray) -> Ties:
        """Measure columns.

        Parameters
        ----------
        scores
            The `rank_scores` of the p columns, side by side. Any rows beyond those of `members` serve only `pairs`.
        members
            The vertices' groups, from `membership`.
        degree_scores
            The `rank_scores` of each kind of degree, side by side.
        pairs
            The edges, as (m, 2) rows of `scores`.
        """
        count = members.shape[0]
        own, sizes = scores[:count], members.sum(axis=0).clip(min=1)
        by_group = members.T @ own / sizes[:, None]
        return cls(by_group, degree_scores.T @ own / count, own.T @ own / count, across(scores, pairs))


def stable_order(values: np.ndarray) -> np.ndarray:
    """Return the stable ``argsort`` of numbers. On many it is several times as fast, and uses the job's threads."""
    if len(values) < _MANY or values.dtype == np.uint64 or np.isnan(values.min()):
        return np.argsort(values, kind="stable")
    if values.dtype.kind == "f":  # With those of the negative ones turned, a float's bits are in its order.
        values = np.add(values, 0.0, dtype=np.float64).view(np.int64)
        values ^= (values >> 63) & (2**63 - 1)
    bits, low, high = len(values).bit_length(), int(values.min()), int(values.max())
    if high - low < 2**16:  # numpy sorts such short numbers by radix.
        return np.argsort(
            np.subtract(values, low, dtype=np.int64).astype(np.min_scalar_type(high - low)), kind="stable"
        )
    # A value and its index are sorted as one word. Where they do not fit, the value's last bits are settled afterwards.
    dropped = max((high - low).bit_length() + bits - 62, 0)
    packed = np.subtract(values >> dropped if dropped else values, low >> dropped, dtype=np.int64)
    packed <<= bits
    packed |= np.arange(len(values), dtype=np.uint32 if bits <= 32 else np.int64)
    sort_in_place(packed)
    tied = (packed[1:] ^ packed[:-1]) < 1 << bits if dropped else np.zeros(0, bool)
    packed &= (1 << bits) - 1
    if tied.any():
        places = np.flatnonzero(np.append(tied, False) | np.append(False, tied))
        packed[places] = packed[places][np.argsort(values[packed[places]], kind="stable")]
    return np.asarray(packed)
