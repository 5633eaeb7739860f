"""Taking a tensor apart into the labels, numbers and vectors that lie side by side in it."""

from collections.abc import Iterator
from typing import Any, Literal

import attrs
import numpy as np

from graphforge.graph.columns import is_whole
from graphforge.graph.features import is_sparse

_MOST_CLASSES = 512
# More columns than this are one vector, and no table.
_MOST_SINGLES = 64
# Each combination of labels is modelled by itself, so only a few columns of a tensor can be labels.
_MOST_LABELS = 8
# A matrix with no larger a share of entries that are not zero is a bag of words.
_SPARSE = 0.25
_CODES = ("y", "node_type", "edge_type")


@attrs.frozen(eq=False)
class Piece:
    """One column of the graph: its name and values, and the `places` in each row of the tensor that it came from."""

    name: str
    role: Literal["label", "number", "vector"]
    places: np.ndarray
    values: Any


def pieces_of(name: str, table: Any, on_edges: bool) -> list[Piece]:
    """Return the columns of a tensor with a row for each vertex or edge. Those of a wide one are numbered from 1."""
    vector, width = "features" if name == "x" else name, table.shape[1]
    if is_sparse(table) and not on_edges:
        return [Piece(vector, "vector", np.arange(width), table)]
    table = table.toarray() if is_sparse(table) else table
    most = _MOST_CLASSES if on_edges else min(_MOST_CLASSES, max(2, len(table) // 3))
    binary, rest, pieces = ((table == 0) | (table == 1)).all(axis=0), np.ones(width, bool), []
    for group in _one_hot_groups(table, binary, most):
        pieces.append(Piece(f"{name}{group[0] + 1}to{group[-1] + 1}", "label", group, table[:, group].argmax(axis=1)))
        rest[group] = False
    all_single = on_edges or (name in _CODES and rest.sum() <= _MOST_LABELS)
    singles, vectors = (rest, []) if all_single else _singles_and_vectors(table, binary, rest)
    few = np.count_nonzero(singles if name in _CODES else singles & binary) <= _MOST_LABELS
    for place in np.flatnonzero(singles):
        values = np.ascontiguousarray(table[:, place])
        are_codes = name == "edge_type" or (name in _CODES and few and _are_classes(values, most))
        is_label = are_codes or (name in ("edge_attr", "msg") and binary[place] and few)
        column = name if width == 1 else f"{name}{place + 1}"
        pieces.append(Piece(column, "label" if is_label else "number", np.array([place]), values))
    for number, places in enumerate((np.flatnonzero(marks) for marks in vectors if marks.any()), 1):
        values = table if len(places) == width else table[:, places]
        pieces.append(Piece(vector if number == 1 else f"{vector}{number}", "vector", places, values))
    return pieces


def _are_classes(values: np.ndarray, most: int) -> bool:
    return is_whole(values) and len(np.unique(values)) <= most


def _one_hot_groups(table: np.ndarray, binary: np.ndarray, most: int) -> Iterator[np.ndarray]:
    """Yield each run of two to `most` columns in which every row has a single 1."""
    start, width = 0, table.shape[1]
    while start < width:
        ones, stop = np.zeros(len(table), np.int8), start
        # Once every row has its 1, only the columns of classes that do not occur can follow.
        while stop < min(width, start + most) and binary[stop] and not (ones[hot := table[:, stop] == 1]).any():
            ones[hot] = 1
            stop += 1
        if stop - start > 1 and ones.all():
            yield np.arange(start, stop)
            start = stop
        else:
            start += 1


def _is_words(table: np.ndarray, places: np.ndarray) -> bool:
    return bool(np.count_nonzero(table, axis=0)[places].mean() <= _SPARSE * len(table))


def _singles_and_vectors(
    table: np.ndarray, binary: np.ndarray, rest: np.ndarray
) -> tuple[np.ndarray, list[np.ndarray]]:
    """Mark the columns among `rest` that are numbers of their own, and those of each vector.

    A model of vectors has no gaps, and treats its columns alike. So those with gaps stand alone, and so do those of a
    table, which mixes columns of 0 and 1, of other whole numbers and of fractions. A wide one is split by sort.
    """
    gaps = rest & np.isnan(table).any(axis=0)
    whole = rest & (table == np.rint(table)).all(axis=0) if table.dtype.kind == "f" else rest
    sorts = [sort for sort in (rest & ~whole & ~gaps, whole & ~binary, rest & binary) if sort.any()]
    is_narrow = rest.sum() <= _MOST_SINGLES
    # Among counts of words, or their weights, a rare word has only 0 and 1 by chance.
    is_alike = len(sorts) < 2 or _is_words(table, rest if whole[rest].all() else sorts[0])
    if is_narrow and (gaps.any() or not is_alike):
        return rest, []
    if is_alike:
        return gaps, [rest & ~gaps]
    vectors = [sort for sort in sorts if sort.sum() > _MOST_SINGLES or not whole[sort].any()]
    return rest & ~np.any(vectors, axis=0), vectors
