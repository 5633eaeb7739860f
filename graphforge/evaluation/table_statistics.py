"""The statistics of several tables: sizes, children, columns, and how those go together within and across tables."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations, product
from typing import Any

import numpy as np

from graphforge.evaluation.statistics import Distribution, Scalar, Series, Shares
from graphforge.graph.columns import Label, value_text
from graphforge.relational.graphs import Ends
from graphforge.relational.value import Database
from graphforge.toolkit.columns.ranks import rank_scores

_ROWS_JUDGED = 50_000
# A category goes with others through so many of its commonest real values.
_COMMONEST = 3
# So large a correlation is what an error is measured against, where the real one is smaller.
_SLIGHT = 0.1


class Ties(Series):
    """Rank correlations, whose distance is their summed difference, relative to their size."""

    @property
    def value(self) -> float:
        """Their mean size."""
        return float(np.abs(self.values).mean())

    def distance(self, other: Series) -> float:
        sizes = np.maximum(np.abs(self.values), np.abs(other.values)).clip(min=_SLIGHT)
        return min(1.0, float(np.abs(self.values - other.values).sum() / sizes.sum()))


def statistics_of(database: Database, real: Database, skipped: set[str]) -> Iterator[tuple[str, Any]]:
    """Yield each statistic by name. The `real` tables decide which there are; the `skipped` ones are copies."""
    scores = {name: _scores(database, real, name) for name in real.rows}
    for name, rows in database.rows.items():
        if name in skipped or not real.rows[name].count:
            continue
        yield f"{name}: rows", Scalar(rows.count, size_bound=True)
        for link, parent in rows.refers_to.items():
            counts = _children(database, name, link)
            yield f"{name}: rows for each {link}", Distribution(counts, size_bound=parent in skipped)
        for column, label in rows.labels.items():
            yield f"{name}.{column}", _shares(label)
        for column, values in rows.numbers.items():
            form, known = rows.times.get(column), values[~np.isnan(values)]
            if form and form.is_date:
                first = np.nanmin(real.rows[name].numbers[column], initial=np.inf)
                column, known = f"{column} ({'days' if form.day else 'months'} in)", (known - first) / (form.day or 1)
            yield f"{name}.{column}", Distribution(known, cumulative=bool(form))
        own = np.arange(rows.count)[:: rows.count // _ROWS_JUDGED + 1]
        if ties := [_correlations(x[own], y[own]) for x, y in combinations(scores[name], 2)]:
            yield f"{name}: correlations within a row", Ties(np.concatenate(ties))
        if ties := list(_across(database, name, scores)):
            yield f"{name}: correlations across keys", Ties(np.concatenate(ties))


def _children(database: Database, table: str, link: str) -> np.ndarray:
    rows = database.rows[table]
    parents = np.concatenate(list(rows.parents.values())) if rows.undirected else rows.parents[link]
    return np.bincount(parents + 1, minlength=database.rows[rows.refers_to[link]].count + 1)[1:]


def _shares(label: Label) -> Shares:
    counts = np.bincount(label.codes, minlength=len(label.values))
    return Shares(counts / max(counts.sum(), 1), [value_text(value) for value in label.values.tolist()])


def _scores(database: Database, real: Database, name: str) -> list[np.ndarray]:
    """Return each column and degree of a table as a matrix: a number's ranks, or marks of a category's values."""
    rows, found = database.rows[name], []
    for child, theirs in database.rows.items():
        links = [link for link, parent in theirs.refers_to.items() if parent == name][
            : 1 if theirs.undirected else None
        ]
        found += [rank_scores(_children(database, child, link).astype(float))[:, None] for link in links]
    found += [rank_scores(rows.numbers[column])[:, None] for column in real.rows[name].numbers]
    for column, label in real.rows[name].labels.items():
        common, own = _shares(label), rows.labels[column]
        names = [common.names[index] for index in np.argsort(-common.shares, kind="stable")[:_COMMONEST]]
        found.append((np.array(_shares(own).names, str)[:, None] == np.array(names, str))[own.codes])
    return found


def _across(database: Database, name: str, scores: dict[str, list[np.ndarray]]) -> Iterator[np.ndarray]:
    """Yield the correlations between a row and each parent, and between its parents."""
    for first, second in combinations(["", *database.rows[name].parents], 2):
        ends = Ends(name, first, second)
        pairs = ends.pairs(database.rows)
        pairs = pairs[(pairs >= 0).all(axis=1)][:: len(pairs) // _ROWS_JUDGED + 1]
        for x, y in product(*(scores[kind] for kind in ends.kinds(database.rows))):
            yield _correlations(x[pairs[:, 0]], y[pairs[:, 1]])


def _correlations(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    if not len(first):
        return np.zeros(first.shape[1] * second.shape[1])
    x, y = ((side - side.mean(axis=0)) / side.std(axis=0).clip(min=1e-9) for side in (first, second))
    return np.ravel(x.T @ y / len(x))
