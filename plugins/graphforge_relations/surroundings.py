"""What a row's columns may depend on: its class and degrees, its earlier columns, and those of the rows around it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import attrs
import numpy as np

from graphforge import Label, TableRows
from graphforge_relations.draws import Scale
from graphforge_relations.steps import Step, Tables, degrees, steps_from

CLASS, COLUMN = "class", "column "


@attrs.frozen
class Fact:
    """Something known of a row: the `quantity` of the rows at the end of some `steps`, or with none, its own."""

    steps: tuple[Step, ...]
    quantity: str

    @property
    def name(self) -> str:
        return " > ".join([*(f"{step.table}({step.start}:{step.end})" for step in self.steps), self.quantity])

    @property
    def words(self) -> str:
        """A parent's column, as ``customer.joined``."""
        return ".".join([*(step.end for step in self.steps), self.quantity.removeprefix(COLUMN)])

    @property
    def is_single(self) -> bool:
        """Whether the steps lead to one row, as they do to a parent."""
        return not any(step.start for step in self.steps)


@attrs.define(eq=False)
class Surroundings:
    """Tables whose foreign keys are settled, and whose columns are being drawn.

    `scales` has, by table and quantity, how each is binned. While a model is fitted, it gains those that it lacks.
    """

    tables: dict[str, TableRows]
    classes: Mapping[str, np.ndarray]
    scales: dict[str, dict[str, Scale]]
    _degrees: dict[str, dict[str, np.ndarray]] = attrs.Factory(dict)
    _binned: dict[tuple[str, str], np.ndarray] = attrs.Factory(dict)

    @classmethod
    def bare(
        cls, tables: Tables, classes: Mapping[str, np.ndarray], scales: dict[str, dict[str, Scale]]
    ) -> Surroundings:
        """Return the surroundings of tables that have no columns yet."""
        return cls({k: attrs.evolve(v, labels={}, numbers={}, vectors={}) for k, v in tables.items()}, classes, scales)

    def add(self, table: str, name: str, values: np.ndarray | Label) -> None:
        """Give a table a column, or new values in one."""
        rows = self.tables[table]
        if isinstance(values, Label):
            self.tables[table] = attrs.evolve(rows, labels=rows.labels | {name: values})
        else:
            self.tables[table] = attrs.evolve(rows, numbers=rows.numbers | {name: values})
        self._binned.pop((table, COLUMN + name), None)

    def quantities(self, table: str) -> dict[str, np.ndarray | Label]:
        """Return all that is known of a table's own rows."""
        if table not in self._degrees:
            self._degrees[table] = degrees(self.tables, table)
        rows, found = self.tables[table], dict[str, np.ndarray | Label](self._degrees[table])
        if table in self.classes:
            found[CLASS] = Label(self.classes[table], np.arange(self.classes[table].max(initial=0) + 1))
        return found | {COLUMN + name: values for name, values in (rows.numbers | rows.labels).items()}

    def facts(self, table: str) -> Iterator[Fact]:
        """Yield what is known by now: of the row, of the rows one step away, and of its grandparents' columns."""
        near = [(), *((step,) for step in steps_from(self.tables, table))]
        for path in near:
            yield from (Fact(path, quantity) for quantity in self.quantities(self.holder(table, path)))
        for (first,) in (path for path in near[1:] if not path[0].start):
            for link in self.tables[parent := first.target(self.tables)].parents:
                path = first, Step(parent, "", link)
                columns = (name for name in self.quantities(self.holder(table, path)) if name.startswith(COLUMN))
                yield from (Fact(path, quantity) for quantity in columns)

    def holder(self, table: str, steps: tuple[Step, ...]) -> str:
        """Return the table that some steps lead to."""
        return steps[-1].target(self.tables) if steps else table

    def scale(self, table: str, fact: Fact) -> Scale:
        """Return how a fact is binned."""
        scales = self.scales.setdefault(holder := self.holder(table, fact.steps), {})
        if fact.quantity not in scales:
            scales[fact.quantity] = Scale.of(self.quantities(holder)[fact.quantity])
        return scales[fact.quantity]

    def holders(self, table: str, fact: Fact) -> np.ndarray:
        """Return the row that each row's single fact is about, or -1."""
        rows = np.arange(self.tables[table].count, dtype=np.int32)
        for step in fact.steps:
            rows = np.append(self.tables[step.table].parents[step.end], np.int32(-1))[rows]
        return rows

    def values(self, table: str, fact: Fact) -> np.ndarray:
        """Return a single fact's numbers, or its label's codes, with NaN where there is none."""
        values = self.quantities(self.holder(table, fact.steps))[fact.quantity]
        return np.append(values.codes if isinstance(values, Label) else values, np.nan)[self.holders(table, fact)]

    def binned(self, table: str, fact: Fact) -> np.ndarray:
        """Return each row's bin. Of several rows it is their mean, or for a category their commonest."""
        scale, key = self.scale(table, fact), (self.holder(table, fact.steps), fact.quantity)
        if key not in self._binned:
            self._binned[key] = scale.binned(self.quantities(key[0])[fact.quantity])
        if fact.is_single:
            return np.append(self._binned[key], np.int16(0))[self.holders(table, fact)]
        rows, others = fact.steps[0].pairs(self.tables)
        bins, count = self._binned[key][others], self.tables[table].count
        if scale.bins:
            return np.rint(np.bincount(rows, bins, count) / np.bincount(rows, bins > 0, count).clip(min=1)).astype(
                np.int16
            )
        cells, counts = np.unique(rows.astype(np.int64) * scale.width + bins, return_counts=True)
        best = np.zeros(count, np.int64)
        np.maximum.at(best, cells // scale.width, counts * scale.width + cells % scale.width)
        return (best % scale.width).astype(np.int16)
