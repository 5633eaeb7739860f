"""Fitting and sampling one many-to-many relation, as an ordinary graph."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from typing import Any, TypeVar

import attrs
import numpy as np

from graphforge.errors import InputError
from graphforge.graph import Graph
from graphforge.graph.columns import Label
from graphforge.models.fitting import fit_pipeline
from graphforge.models.nesting import is_default
from graphforge.models.pipeline import Pipeline
from graphforge.models.sizing import Sizing
from graphforge.models.slots import by_kind
from graphforge.recipes.recipe import Part
from graphforge.relational.graphs import SIDE, Ends, relation_graph
from graphforge.relational.value import Database
from graphforge.runtime.notes import holding_warnings, warn, without_notes
from graphforge.runtime.parallel import map_threads

T = TypeVar("T")
CLASS = "class"
_DRAW_COLUMNS = {"weights", "edge_labels", "timing"}
# A smaller sample is denser, but not denser than this unless the input is.
_MOST_DENSITY = 0.5


@attrs.frozen(eq=False)
class Relation:
    """A fitted recipe, and the share of the possible pairs that the real relation has."""

    pipeline: Pipeline
    density: float

    @classmethod
    def of(
        cls, database: Database, name: str, recipe: Any, joiner: Part, classes: Mapping[str, np.ndarray], seed: int
    ) -> Relation:
        """Fit the rows that have a pair, labelled by class. It has columns only if the recipe names a part for them."""
        ends, named = Ends(name, *database.rows[name].parents), by_kind(recipe)
        first, second = ends.kinds(database.rows)
        with _speaking_of(name):
            graph = relation_graph(database.rows, ends, columns=bool(named.keys() & _DRAW_COLUMNS))
            if not graph.timed and graph.n_edges < database.rows[name].count and database.key_rules[name].unique == ():
                if graph.weights or graph.rows:
                    warn("its pairs repeat and have no date, so its columns are not the recipe's to draw")
                graph = attrs.evolve(graph, weights={}, rows=None)
            labels, sizes = {}, [database.rows[kind].count for kind in (first, second)]
            if first in classes and second in classes:
                # The second table's classes count down from -1, so that the two tables' differ.
                labels[CLASS] = classes[first] if first == second else np.append(classes[first], -1 - classes[second])
            keeps_sides = first != second and all(_keeps_sides(part) for part in named.get("proposer", ()))
            if keeps_sides:
                labels[SIDE] = np.repeat([0, 1], sizes)
            # To any other proposer, two tables are the sources and the targets of a directed graph.
            directed = graph.directed if first == second else not keeps_sides
            active = np.flatnonzero(graph.degrees())
            graph = attrs.evolve(graph, n_nodes=len(active), edges=active.searchsorted(graph.edges).astype(np.int32))
            graph = attrs.evolve(graph, directed=directed, features={}, encodings=type(graph.encodings)())
            graph = graph.with_labels({key: column[active] for key, column in sorted(labels.items(), reverse=True)})
            has_rules = bool(graph.weights or graph.rows) or "reviser" in named
            pipeline = fit_pipeline([graph], recipe, seed, None, (), has_rules, [joiner])
        left = np.count_nonzero(active < sizes[0])
        possible = left * (len(active) - left) if first != second else left * (left - 1) / (2 - directed)
        return cls(pipeline if keeps_sides else attrs.evolve(pipeline, sides=None), graph.n_edges / possible)

    def sample(self, name: str, scale: float, seed: int, is_named: bool) -> Graph:
        """Return a graph as a `JoinRequest` has it. Unless its recipe `is_named`, the joiner mends a shortfall."""
        [(n_nodes, _)] = self.pipeline.members[0].sizes
        size = max(2, round(n_nodes * scale))
        crowding = self.density * n_nodes / (size - 1) / max(self.density, _MOST_DENSITY)
        densification = 1 + math.log(crowding) / math.log(n_nodes / size) if crowding > 1 and size < n_nodes else 1
        with _speaking_of(name), nullcontext() if is_named else holding_warnings():
            graph = self.pipeline.sample(seed, Sizing(size=size, densification=min(densification, 3)))
        label, correlator = graph.label_columns.get(CLASS), self.pipeline.parts.get("correlator")
        if label is None or (correlator and is_default(correlator)):
            return graph.with_labels({})
        return graph.with_labels({CLASS: Label(label.codes, np.maximum(label.values, -1 - label.values))})


def for_each(work: Callable[[int], T], count: int) -> list[T]:
    """Do the work of each relation, on the job's threads. A recipe's notes are about a graph that nobody sees."""
    with without_notes():
        return map_threads(work, range(count))


def _keeps_sides(proposer: Any) -> bool:
    return bool(proposer.entry and "two modes" in proposer.entry.plugin.good_for)


@contextmanager
def _speaking_of(name: str) -> Iterator[None]:
    """Put a relation's name before the block's warnings and errors."""
    try:
        with holding_warnings() as held:
            yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    for text in held:
        warn(f"{name}: {text}")
