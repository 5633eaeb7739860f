"""Comparing several tables with samples of them. Each relation is compared as the ordinary graph that it is."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

import attrs
import numpy as np

from graphforge.errors import InputError
from graphforge.evaluation.breaches import more_broken, table_rules
from graphforge.evaluation.comparison import Comparison
from graphforge.evaluation.rows import Row, Rows, SetRow
from graphforge.evaluation.statistics import Difference, Overlap
from graphforge.evaluation.table_statistics import statistics_of
from graphforge.files.databases.dispatch import is_database, read_database, read_like
from graphforge.graph import Graph
from graphforge.relational.graphs import relation_graph
from graphforge.relational.value import Database
from graphforge.runtime.notes import holding_warnings, note, without_notes
from graphforge.runtime.tabulating import table_lines
from graphforge.toolkit.columns.chance import beyond_chance

_SCALED_BEYOND = 1.5
# Stands where a comparison of graphs has its graphs, for the charts that draw those.
_NO_GRAPH = [Graph.from_edges([], 1)]


@attrs.frozen(eq=False, repr=False)
class DatabaseComparison(Comparison):
    """A `Comparison` of several tables. Its overlap is that of the relation that gives back most beyond chance.

    Attributes
    ----------
    relations
        For each pair of foreign keys that joins many rows to many: the `Comparison` of its graphs.
    """

    relations: dict[str, Comparison] = attrs.Factory(dict)
    _sides: tuple[Database, ...] = ()

    def to_dict(self, details: bool = True) -> dict[str, Any]:
        """As for a `Comparison`; and ``relations`` has each one's score and overlap."""
        shown = ("score", "overlap", "overlap_by_chance", "overlap_remark", "is_near_twin")
        facts = {name: comparison.to_dict(details=False) for name, comparison in self.relations.items()}
        return super().to_dict(details) | {"relations": {k: {key: v[key] for key in shown} for k, v in facts.items()}}

    def plot(self, statistic: str = "tables") -> Any:
        """As for a `Comparison`. ``"tables"`` is the picture of the kinds and relations."""
        from graphforge.evaluation.report.charts import chart
        from graphforge.evaluation.report.kinds import kinds_figure

        if statistic == "tables":
            return kinds_figure(*self._sides)
        return chart(statistic, self.real, self.synthetic, {k: v for k, v in self._rows.items() if isinstance(v, Row)})

    def _page(self, model: Any = None, title: str = "") -> str:
        from graphforge.evaluation.report import page
        from graphforge.evaluation.report.kinds import kinds_picture

        facts = self.to_dict(details=False) | {"kinds": kinds_picture(*self._sides), "recipe": model and model.recipe}
        return page(facts, self.real, self.synthetic, self._rows, None, title)

    def __str__(self) -> str:
        rows: list[tuple[str, ...]] = [("relation", "overlap", "by chance", "")]
        for name, facts in self.to_dict(details=False)["relations"].items():
            shares = [
                f"{facts[key]:.0%}" if facts["overlap"] is not None else "" for key in ("overlap", "overlap_by_chance")
            ]
            rows.append((name, *shares, "a near twin" if facts["is_near_twin"] else facts["overlap_remark"]))
        table, _, summary = super().__str__().rpartition("\n\n")
        return "\n\n".join(
            [table, *["\n".join(table_lines(rows, right=(1, 2)))] * any(any(row[1:]) for row in rows[1:]), summary]
        )


def compare_databases(real: Any, synthetic: Any, compare: Callable[[Graph, list[Graph]], Comparison]) -> Comparison:
    """Do the work of `graphforge.compare`, which is given to compare the relations."""
    given = list(synthetic) if isinstance(synthetic, list | tuple | Iterator) else [synthetic]
    if not given or not all(map(is_database, given)):
        raise InputError("several tables can be compared only with one or more samples of the same tables")
    real = read_database(real)
    samples = [read_like(sample, real) for sample in given]
    copies = {
        name
        for name, rows in real.rows.items()
        if rows.count and all(_is_copy(real, sample, name) for sample in samples)
    }
    if copies == {name for name, rows in real.rows.items() if rows.count}:
        copies = set()
    elif copies:
        note(f"these tables are copies, and are not scored: {', '.join(sorted(copies))}")
    rows, relations = _rows(real, samples, copies), {}
    for name, ends in real._ends.items():
        if ends.first and ends.table not in copies and _is_many_to_many(real, ends.table, ends.first, ends.second):
            graphs = [relation_graph(side.rows, ends, columns=False) for side in (real, *samples)]
            if all(graph.n_edges for graph in graphs):
                with without_notes(), holding_warnings():
                    relations[name] = compare(graphs[0], graphs[1:])
                rows[f"{name}: as a graph"] = SetRow(Difference(relations[name].score), (1, len(samples)), True)
    found = [
        Overlap(c.overlap, c.overlap_by_chance or 0, f"in {name}")
        for name, c in relations.items()
        if c.overlap is not None
    ]
    worst = max(found, key=lambda overlap: (overlap.share or 0) - overlap.chance, default=None)
    return DatabaseComparison(
        _NO_GRAPH,
        _NO_GRAPH * len(samples),
        rows,
        {},
        worst,
        _broken_rules(real, samples),
        relations,
        (real, samples[0]),
    )


def _is_scaled(real: Database, sample: Database) -> bool:
    sizes = [sum(rows.count for rows in side.rows.values()) for side in (real, sample)]
    return max(sizes) > _SCALED_BEYOND * min(sizes)


def _is_copy(real: Database, sample: Database, name: str) -> bool:
    """A table of nothing but a count is the same in any sample of its size, so it is a copy only in a scaled one."""
    if name in sample.kept or name not in sample._real or sample.rows[name].count != real.rows[name].count:
        return name in sample.kept
    return (_is_scaled(real, sample) or len(real._real[name]) > 1) and real.table(name).equals(sample.table(name))


def _is_many_to_many(real: Database, table: str, *links: str) -> bool:
    return not any((link,) in real.key_rules[table].unique for link in links)


def _rows(real: Database, samples: list[Database], copies: set[str]) -> Rows:
    own, *theirs = (dict(statistics_of(side, real, copies)) for side in (real, *samples))
    if is_scaled := _is_scaled(real, samples[0]):
        note("the sample is scaled, so numbers of rows are shown but not scored")
    rows = {name: Row.of([statistic], [each[name] for each in theirs]) for name, statistic in own.items()}
    return {k: attrs.evolve(row, scored=not (is_scaled and row.marked("size_bound"))) for k, row in rows.items()}


def _broken_rules(real: Database, samples: list[Database]) -> dict[str, dict[str, float]]:
    broken: dict[str, dict[str, float]] = {}
    for name, rows in real.rows.items():
        found, orders, shares = table_rules(name, rows), _date_orders(real, name), []
        for side in ([real], samples):
            counts, total = Counter[str](), sum(database.rows[name].count for database in side)
            for database in side:
                own = database.rows[name]
                counts.update({words: int(marks.sum()) for words, marks in real.key_rules[name].breaches(own)})
                counts.update(
                    {words: count for words, (count, _) in found.broken(own.rule_table()).items()} if found else {}
                )
                counts.update(
                    {words: int(np.sum(np.less(*_dates(database, name, *order)))) for words, order in orders.items()}
                )
            shares.append({f"{name}: {words}": (count / total, total) for words, count in counts.items() if total})
        broken |= more_broken(*shares)
    return broken


def _dates(database: Database, name: str, column: str, link: str, theirs: str) -> tuple[np.ndarray, np.ndarray]:
    """Return a date of each row, and one of its parent's."""
    rows = database.rows[name]
    return rows.numbers[column], np.append(database.rows[rows.refers_to[link]].numbers[theirs], np.nan)[
        rows.parents[link]
    ]


def _date_orders(real: Database, name: str) -> dict[str, tuple[str, str, str]]:
    """Return, by its words, each date that is hardly ever before one of a parent's."""
    rows, found = real.rows[name], {}
    for link, parent in rows.refers_to.items():
        for column, theirs in ((a, b) for a in rows.times for b in real.rows[parent].times):
            mine, floor = _dates(real, name, column, link, theirs)
            by_chance = int(np.sum(np.random.default_rng(0).permutation(mine) < floor))
            if beyond_chance(int(np.sum(mine < floor)), by_chance, int(np.isfinite(mine + floor).sum())):
                found[f"{column} >= {link}.{theirs}"] = column, link, theirs
    return found
