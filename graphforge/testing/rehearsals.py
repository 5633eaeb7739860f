"""Small jobs whose only purpose is to reach compiled code, so that it is in the cache when a real job wants it.

No list of kernels is kept: whatever a part calls is compiled, for the types with which it calls it.
"""

import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from graphforge.contracts import CompilesAhead
from graphforge.errors import InputError
from graphforge.evaluation.measuring import chosen_evaluators, compare
from graphforge.files.assembly.hashing import number_by_hash
from graphforge.graph import Graph
from graphforge.graph.edges import simple_edges
from graphforge.model import fit
from graphforge.models.slots import resolve
from graphforge.runtime.notes import without_notes
from graphforge.runtime.parallel import using_threads
from graphforge.testing.examples import COLUMNS_FOR, with_edge_labels, with_features, with_times
from graphforge.testing.joiners import example_tables
from graphforge.testing.subject import baseline, example_graph

Rehearsal = Callable[[], object]

# Enough for the methods that a small graph does without.
_LARGER = 25_000


def _with_edges(edges: np.ndarray, directed: bool = False) -> Graph:
    n_nodes = int(edges.max()) + 1
    return Graph.from_edges(simple_edges(edges, directed), n_nodes, directed, {"side": np.arange(n_nodes) % 2})


def _grid(width: int = 12) -> Graph:
    places = np.arange(width**2).reshape(width, width)
    lines = [np.column_stack([rows[:, :-1].ravel(), rows[:, 1:].ravel()]) for rows in (places, places.T)]
    return _with_edges(np.concatenate([*lines, [[0, width + 1], [0, 2]]]))


def _tree(n_nodes: int = 60) -> Graph:
    return _with_edges(np.column_stack([np.arange(1, n_nodes), np.arange(n_nodes - 1) // 3]))


def _mutual_and_mostly_isolated() -> Graph:
    graph = example_graph()
    edges, calls = np.concatenate([graph.edges, graph.edges[:, ::-1]]), np.tile(graph.weights["calls"], 2)
    return Graph.from_edges(edges, 4 * len(edges), directed=True, weights={"calls": calls})


# A graph of each shape, and with each kind of column, that a part may treat in a way of its own.
_EXAMPLES: list[Callable[[], Graph]] = [
    example_graph,
    lambda: with_times(example_graph(directed=True)),
    lambda: example_graph(True, _LARGER),
    lambda: with_features(with_edge_labels(example_graph())),
    _mutual_and_mostly_isolated,
    _grid,
    _tree,
    lambda: _with_edges(np.sort(example_graph().edges), directed=True),
    lambda: _with_edges(2 * example_graph(directed=True).edges + [0, 1]),
    lambda: with_times(with_edge_labels(example_graph())),
    lambda: with_features(with_edge_labels(example_graph(directed=True))),
]


def of_whole_jobs(recipes: Sequence[str | None]) -> list[Rehearsal]:
    """Return rehearsals of each recipe on each example. A recipe of None is the default."""
    jobs = [partial(_synthesise, example, recipe) for recipe in recipes for example in _EXAMPLES]
    jobs.append(partial(_synthesise, example_tables, None))
    return [*of_later_steps(list(COLUMNS_FOR)), *jobs, lambda: number_by_hash([pa.array(np.arange(2**18).astype(str))])]


def of_later_steps(kinds: Sequence[str], recipe: str | None = None) -> list[Rehearsal]:
    """Return rehearsals that need no fit of the recipe's proposer: its own, these kinds of column, and compare."""
    columns = [partial(_synthesise, partial(COLUMNS_FOR[kind], example_graph(True)), baseline()) for kind in kinds]
    return [partial(_compile_ahead, recipe), *columns, _compare_backward]


def _compile_ahead(recipe: str | None) -> None:
    proposer = resolve(recipe, [example_graph()])["proposer"].settings
    if isinstance(proposer, CompilesAhead):
        proposer.compile_ahead()


def _compare_backward() -> None:
    """A job that reaches its own comparison meanwhile then compiles from the other end."""
    compare(example_graph(), example_graph(seed=1), chosen_evaluators(None)[::-1])


def rehearse(rehearsal: Rehearsal) -> None:
    """Run one on a single thread, and without a word: what it would say is about an example."""
    with without_notes(), using_threads(1), warnings.catch_warnings(action="ignore"):
        rehearsal()


def _synthesise(example: Callable[[], Any], recipe: str | None) -> None:
    real = example()
    with suppress(InputError):  # The recipe is not for such a graph.
        model = fit(real, recipe, seed=0)
        compare(real, [model.sample(0), real])
        model.sample(0, scale=2.5)
