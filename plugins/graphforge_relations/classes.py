"""Cutting each table into classes of alike rows, from one embedding of all relations, degrees and columns."""

from __future__ import annotations

import heapq
from collections.abc import Collection

import numpy as np
from numpy.random import Generator
from scipy.sparse import block_array, csr_array, diags_array

from graphforge import TableRows
from graphforge.toolkit import rank_scores
from graphforge_relations.forests import depths
from graphforge_relations.steps import Step, Tables, degrees, steps_from

# A kept table is no secret, so its classes can be its rows.
_MOST_KEPT_CLASSES = 256
_DIMENSIONS, _POWERS = 8, 40
_COMMONEST_VALUES = 8
_ROUNDS_OF_MEANS = 8


def classes_of(
    tables: Tables, relations: Collection[str], kept: Collection[str], most: int, pool: int, rng: Generator
) -> dict[str, np.ndarray]:
    """Return the class of each row of every table but the relations."""
    kinds = [name for name in tables if name not in relations]
    places, found = _places(tables, kinds, relations, rng), {}
    own = {name: [_unit(_shape(tables, name)), _unit(_columns(tables[name]))] for name in kinds}
    for name in kinds:
        around = [_means(tables, step, np.hstack(own[step.target(tables)])) for step in steps_from(tables, name)]
        blocks = [_unit(places[name]), *own[name], _unit(np.hstack([own[name][0][:, :0], *around]))]
        found[name] = _cut(np.hstack(blocks), *((_MOST_KEPT_CLASSES, 1) if name in kept else (most, pool)))
    return found


def _unit(block: np.ndarray) -> np.ndarray:
    """Centre some columns, and scale them alike to a variance of 1 in all."""
    return (block - block.mean(axis=0)) / max(np.sqrt(block.var(axis=0).sum()), 1e-9) if len(block) else block


def _means(tables: Tables, step: Step, theirs: np.ndarray) -> np.ndarray:
    """Return the mean over the rows that a step leads to, drawn towards 0 where they are few."""
    matrix = step.matrix(tables)
    return np.asarray(matrix @ theirs / (matrix.sum(axis=1)[:, None] + (1 if step.start else 1e-9)))


def _places(tables: Tables, kinds: list[str], relations: Collection[str], rng: Generator) -> dict[str, np.ndarray]:
    """Return each row's direction among the leading eigenvectors of all the links together."""
    sizes = [tables[name].count for name in kinds]
    blocks = [[csr_array((m, n), dtype=np.float32) for n in sizes] for m in sizes]
    for name, rows in tables.items():
        for step in [Step(name, *rows.parents)] if name in relations else [Step(name, "", k) for k in rows.parents]:
            blocks[kinds.index(step.source(tables))][kinds.index(step.target(tables))] += step.matrix(tables).sign()
    joined = block_array(blocks, format="csr")
    joined = joined + joined.T
    degree = joined.sum(axis=1)
    # Adding the mean degree keeps the eigenvectors off small dangling trees (Qin and Rohe, 2013).
    scale = diags_array((degree + degree.mean() + 1e-9) ** -0.5)
    joined = (scale @ joined @ scale).astype(np.float32)
    vectors = rng.standard_normal((len(degree), min(_DIMENSIONS, len(degree))), np.float32)
    for power in range(_POWERS):
        vectors = joined @ vectors + vectors / 2  # The shift passes over the negative eigenvalues.
        vectors = np.linalg.qr(vectors)[0] if power % 4 == 3 else vectors
    vectors = joined @ vectors
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True).clip(min=1e-20)
    return dict(zip(kinds, np.split(vectors, np.cumsum(sizes)[:-1]), strict=True))


def _shape(tables: Tables, name: str) -> np.ndarray:
    """Return each row's degrees, which of its foreign keys are empty, and its depth in any tree."""
    rows, found = tables[name], []
    for degree in degrees(tables, name).values():
        found += [np.log1p(degree), degree == 0]
    for link, parents in rows.parents.items():
        found.append(parents < 0)
        found += [np.log1p(depths(parents))] if rows.refers_to[link] == name else []
    return _standardised(found, rows.count)


def _columns(rows: TableRows) -> np.ndarray:
    found = [_standardised([rank_scores(column), np.isnan(column)], rows.count) for column in rows.numbers.values()]
    for label in rows.labels.values():
        commonest = np.argsort(-np.bincount(label.codes), kind="stable")[:_COMMONEST_VALUES]
        marks = (label.codes[:, None] == commonest).astype(np.float32)
        found.append(marks / max(np.sqrt(marks.var(axis=0).sum()), 0.3) if rows.count else marks)
    return np.hstack([np.zeros((rows.count, 0), np.float32), *found])


def _standardised(columns: list[np.ndarray], count: int) -> np.ndarray:
    """A mark that few rows have is not blown up."""
    found = [column / max(column.std(), 0.3) for column in columns if count]
    return np.array(found, np.float32).reshape(len(found), count).T


def _cut(points: np.ndarray, most: int, pool: int) -> np.ndarray:
    """Split the class with the most spread in two, again and again. Neighbouring numbers are alike classes."""
    done: list[tuple[float, str, np.ndarray]] = []
    waiting = [(0.0, "", np.arange(len(points)))]
    while waiting and len(done) + len(waiting) < most:
        _, path, rows = heapq.heappop(waiting)
        if len(rows) < 2 * pool or not np.ptp(points[rows], axis=0).any():
            done.append((0.0, path, rows))
            continue
        for side, half in enumerate(_halves(points[rows], pool)):
            spread = float(points[rows[half]].var(axis=0).sum()) * len(half)
            heapq.heappush(waiting, (-spread, f"{path}{side}", rows[half]))
    classes = np.zeros(len(points), np.int32)
    for number, (_, _, rows) in enumerate(sorted(done + waiting, key=lambda item: item[1])):
        classes[rows] = number
    return classes


def _halves(points: np.ndarray, pool: int) -> list[np.ndarray]:
    """Two-means, started from the principal axis, with at least `pool` points on each side."""
    points = (points - points.mean(axis=0)).astype(np.float64)
    axis = np.linalg.eigh(points.T @ points)[1][:, -1]
    axis, middle = axis * np.sign(axis[np.abs(axis).argmax()]), 0.0
    for _ in range(_ROUNDS_OF_MEANS):
        scores = points @ axis
        count = int(np.clip(np.count_nonzero(scores <= middle), pool, len(points) - pool))
        halves = np.split(np.argpartition(scores, count - 1), [count])
        low, high = (points[half].mean(axis=0) for half in halves)
        axis, middle = high - low, float((high - low) @ (high + low) / 2)
    return [np.sort(half) for half in halves]
