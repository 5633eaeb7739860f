"""Several tables that refer to each other."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from importlib.util import find_spec
from itertools import combinations
from typing import Any

import attrs
import numpy as np

from graphforge.errors import InputError, unknown
from graphforge.graph import Graph
from graphforge.relational.form import DatabaseForm
from graphforge.relational.graphs import Ends, relation_graph
from graphforge.relational.integrity import KeyRules
from graphforge.relational.rendering import Renderer
from graphforge.relational.rows import TableRows
from graphforge.relational.schema import as_json


@attrs.frozen(eq=False, repr=False, slots=False)
class Database:
    """A graph with [several kinds of vertex](../tables.md): tables that refer to each other by keys.

    Get one from `read` or from `DatabaseModel.sample`. It never changes.

    Attributes
    ----------
    rows
        Each table as `TableRows`, by name. `table` gives it as its owner has it.
    kept
        The tables that samples copy. Only `fit` sets it.
    diagnostics
        For a sample: its seed, and what each part recorded while making it.

    Examples
    --------
    >>> import pandas as pd
    >>> people = pd.DataFrame({"id": ["ann", "bo", "cy"]})
    >>> clubs = pd.DataFrame({"id": ["chess", "choir"]})
    >>> members = pd.DataFrame({"person": ["ann", "ann", "bo"], "club": ["chess", "choir", "chess"]})
    >>> town = gf.read({"people": people, "clubs": clubs, "members": members})
    >>> town, town.relations
    (Database(people: 3, clubs: 2, members: 3), ['members'])
    >>> town.relation("members")
    Graph(5 vertices, 3 undirected edges, labels=['side'], weights=[])
    """

    rows: Mapping[str, TableRows]
    _form: DatabaseForm
    # The real tables' columns, as Arrow arrays.
    _real: Mapping[str, Mapping[str, Any]] = attrs.Factory(dict)
    kept: tuple[str, ...] = ()
    diagnostics: Mapping[str, Any] = attrs.Factory(dict)

    @property
    def schema(self) -> dict[str, Any]:
        """The keys and the roles of the columns, as a ``schema.json`` has them."""
        return as_json(self._form.schemas)

    @cached_property
    def key_rules(self) -> dict[str, KeyRules]:
        """For each table, the `KeyRules` that all its rows keep."""
        found = {}
        for name, schema in self._form.schemas.items():
            groups = ([schema.link_of(column) for column in group] for group in schema.distinct)
            declared = [tuple(dict.fromkeys(link.name for link in links if link)) for links in groups if all(links)]
            found[name] = KeyRules.of(name, self.rows[name], declared)
        return found

    @property
    def relations(self) -> list[str]:
        """The many-to-many relations, which recipes draw.

        Each is a table that nothing refers to, with just two foreign keys, which are never empty and both repeat.
        """
        referred_to = {parent for rows in self.rows.values() for parent in rows.refers_to.values()}
        return [
            name
            for name, rules in self.key_rules.items()
            if name not in (*referred_to, *self.kept)
            and len(self.rows[name].parents) == len(rules.required) == 2
            and all(len(group) == 2 for group in rules.unique)
            and np.not_equal(*self.rows[name].parents.values()).any()
        ]

    def relation(self, name: str) -> Graph:
        """Return a relation as an ordinary `Graph`, which is two-mode if it joins two tables.

        Parameters
        ----------
        name
            A table with two foreign keys, such as ``"friends"``; two of a table's, as ``"routes.origin-destination"``;
            or one, as ``"orders.customer"``, which joins each row to its parent.

        Returns
        -------
        Graph
            Its vertices are the rows of the first end's table, in order, and then of the second's; the label ``side``
            names the table. Loops are left out. The relation's categories, its numbers with no gaps and its first
            date with none are the edge labels, weights and time.
        """
        if name not in self._ends:
            raise unknown("relation", name, self._ends)
        return relation_graph(self.rows, self._ends[name])

    @cached_property
    def _ends(self) -> dict[str, Ends]:
        found = {}
        for name, rows in self.rows.items():
            for first, second in combinations(rows.parents, 2):
                found[name if len(rows.parents) == 2 else f"{name}.{first}-{second}"] = Ends(name, first, second)
            found |= {f"{name}.{link}": Ends(name, "", link) for link in rows.parents}
        return found

    @property
    def _renderer(self) -> Renderer:
        return Renderer(self._form, self.rows, self._real)

    def table(self, name: str) -> Any:
        """Return one table as Arrow, with the input's columns and types. ``polars.from_arrow`` takes it."""
        if name not in self.rows:
            raise unknown("table", name, self.rows)
        return self._renderer.table(name)

    def to_pandas(self) -> dict[str, Any]:
        """Return each table as a data frame, by name."""
        if find_spec("pandas") is None:
            raise InputError("to_pandas needs pandas: pip install pandas")
        return {name: self.table(name).to_pandas() for name in self.rows}

    def to_pyg(self) -> Any:
        """Return a ``torch_geometric.data.HeteroData``. It needs the extra ``pyg``.

        If the input was one, this has its types and attributes. Otherwise each many-to-many relation and each other
        foreign key is a type of edge, and each column an attribute: numbers, or a category's codes.
        """
        from graphforge.relational.hetero import to_hetero_data

        return to_hetero_data(self.rows, self._form, self.relations)

    def __repr__(self) -> str:
        return f"Database({', '.join(f'{name}: {rows.count:,}' for name, rows in self.rows.items())})"
