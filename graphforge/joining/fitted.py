"""A fitted model of several tables, and how its parts make a sample."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from graphforge.errors import InputError
from graphforge.graph import Graph
from graphforge.joining.constraints import with_constraints_kept
from graphforge.joining.relations import Relation, for_each
from graphforge.models.sizing import Sizing
from graphforge.models.structure import checking, running
from graphforge.recipes.recipe import Part
from graphforge.relational.contracts import JoinRequest
from graphforge.relational.form import DatabaseForm
from graphforge.relational.integrity import KeyRules
from graphforge.relational.rows import TableRows
from graphforge.relational.value import Database
from graphforge.runtime.limits import MAX_NODES, require_memory
from graphforge.runtime.notes import progress, warn
from graphforge.runtime.parallel import chunk_seed, generator

# The size of a relation is its recipe's to draw, and may be off by this share with no warning.
_LEEWAY = 0.05
_BYTES_A_ROW, _BYTES_A_CELL = 100, 30


@attrs.frozen(eq=False)
class Joined:
    """What a `DatabaseModel` holds.

    Attributes
    ----------
    joiner, state
        The joiner, and its fitted state.
    relations, named
        Each fitted `Relation`, and those whose recipe the user chose.
    sizes, rules, outlines
        Each real table's number of rows, its `KeyRules`, and its `TableRows` with no row; but a kept table's are whole.
    kept
        The columns of each kept table, as they were read.
    """

    joiner: Part
    state: Any
    relations: dict[str, Relation]
    named: tuple[str, ...]
    form: DatabaseForm
    sizes: dict[str, int]
    rules: dict[str, KeyRules]
    outlines: dict[str, TableRows]
    kept: dict[str, dict[str, Any]]
    seed: int
    diagnostics: dict[str, Any]

    @classmethod
    def of(
        cls,
        database: Database,
        joiner: Part,
        state: Any,
        relations: dict[str, Relation],
        named: tuple[str, ...],
        seed: int,
        diagnostics: dict[str, Any],
    ) -> Joined:
        """Keep of the real tables only what a sample needs."""
        tables, form, render = database.rows, database._form, database._renderer.column
        return cls(
            joiner=joiner,
            state=state,
            relations=relations,
            named=named,
            form=form,
            sizes={name: rows.count for name, rows in tables.items()},
            rules=database.key_rules,
            outlines={k: rows if k in database.kept else rows.take(np.zeros(0, int)) for k, rows in tables.items()},
            kept={k: {c.name: render(k, c.name) for c in form.shapes[k].form.columns} for k in database.kept},
            seed=seed,
            diagnostics=diagnostics,
        )

    def sample(self, seed: int, scale: float | None) -> Database:
        """Draw the relations, have the joiner make tables of them, and check those."""
        scale = Sizing(scale).scale or 1.0
        sizes, diagnostics = self._sizes(scale), dict[str, Any](seed=seed)
        names = sorted(self.relations, key=lambda name: -self.sizes[name])

        def relation(index: int) -> Graph:
            name = names[index]
            return self.relations[name].sample(name, scale, chunk_seed(generator(seed, 2, index)), name in self.named)

        graphs = dict(zip(names, for_each(relation, len(names)), strict=True))
        kept = {name: self.outlines[name] for name in self.kept}
        with running(self.joiner.name, diagnostics), progress("joining the tables"):
            made = self.state.sample(JoinRequest(sizes, kept, graphs, frozenset(self.named)), generator(seed, 1))
        del graphs
        with checking(self.joiner.name):
            tables = self._checked({**made, **kept})
        for name, rows in tables.items():
            if abs(rows.count - sizes[name]) > (max(_LEEWAY * sizes[name], 5) if name in self.relations else 0):
                reason = ", as no more fit among their parents" if rows.count < sizes[name] and scale != 1 else ""
                warn(f"{name} has {rows.count:,} rows where {sizes[name]:,} were asked for{reason}")
        database = Database(tables, self.form, self.kept, tuple(self.kept), diagnostics)
        return with_constraints_kept(database, generator(seed, 3))

    def _sizes(self, scale: float) -> dict[str, int]:
        sizes = {k: n if k in self.kept else max(round(n * scale), min(n, 1)) for k, n in self.sizes.items()}
        if max(sizes.values()) > MAX_NODES:
            raise InputError(f"a table may have {MAX_NODES:,} rows, and a scale of {scale:g} asks for more")
        cells = sum(count * len(self.form.shapes[name].form.columns) for name, count in sizes.items())
        total = sum(sizes.values())
        require_memory(_BYTES_A_ROW * total + _BYTES_A_CELL * cells, f"a sample of {total:,} rows")
        return sizes

    def _checked(self, made: Mapping[str, TableRows]) -> dict[str, TableRows]:
        if lacking := [name for name in self.outlines if not isinstance(made.get(name), TableRows)]:
            raise InputError(f"it has no TableRows for {lacking[0]}")
        tables = {name: _like(outline, made[name], name) for name, outline in self.outlines.items()}
        for name, rows in tables.items():
            for link, parents in rows.parents.items():
                if len(parents) and not -1 <= parents.min() <= parents.max() < tables[rows.refers_to[link]].count:
                    raise InputError(f"{name}.{link} names a row that {rows.refers_to[link]} does not have")
            for words, broken in self.rules[name].breaches(rows):
                if broken.any():
                    raise InputError(f"{broken.sum():,} rows of {name} break the rule that {words}")
        return tables


def _like(outline: TableRows, rows: TableRows, name: str) -> TableRows:
    """Return the rows with just the outline's columns, in its order."""
    columns: dict[str, Any] = {}
    for kind in ("parents", "labels", "numbers", "vectors"):
        own = columns[kind] = {column: getattr(rows, kind).get(column) for column in getattr(outline, kind)}
        for column, values in own.items():
            if values is None or len(getattr(values, "codes", values)) != rows.count:
                raise InputError(f"{name} needs a value for each of its {rows.count:,} rows in {kind}[{column!r}]")
    return attrs.evolve(outline, count=rows.count, **columns)
