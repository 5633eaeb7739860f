"""What a joiner must do: the one kind of part that sees several tables at once."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Protocol

import attrs
import numpy as np
from numpy.random import Generator

from graphforge.graph import Graph
from graphforge.relational.rows import TableRows
from graphforge.relational.value import Database


@attrs.frozen(eq=False)
class JoinRequest:
    """What a joiner is given to make one sample from.

    Attributes
    ----------
    sizes
        How many rows each table is to have.
    kept
        The `TableRows` of each table that is copied.
    relations
        For each many-to-many relation, the `Graph` that its recipe drew. An edge's first vertex stands for a row of
        the table that the first foreign key leads to, and its second for the other. The label ``class`` is there if
        the recipe models labels, and so are any columns that it was asked to draw.
    named
        The relations whose recipe the user chose, and so would like left as they were drawn.
    """

    sizes: dict[str, int]
    kept: dict[str, TableRows]
    relations: dict[str, Graph]
    named: frozenset[str] = frozenset()


class FittedJoiner(Protocol):
    """Decides the rows of all the tables."""

    def sample(self, request: JoinRequest, rng: Generator) -> Mapping[str, TableRows]:
        """Return every table that is not kept, with the input's foreign keys and columns, keeping its `KeyRules`.

        graphforge checks them, makes the keys, and moves any values that a key of the table forbids to repeat.
        """


class Joiner(Protocol):
    """The settings of a joiner. One that keeps rules among columns also has ``stated`` and ``find``, as a `Reviser`."""

    def classes(self, database: Database, rng: Generator) -> Mapping[str, np.ndarray]:
        """Return a class from 0 for each row of some tables. The relations' recipes are fitted with these as labels."""

    def fit(self, database: Database, classes: Mapping[str, np.ndarray], rng: Generator) -> FittedJoiner:
        """Learn from ``database.rows``, ``database.key_rules``, ``database.relations`` and ``database.kept``."""
