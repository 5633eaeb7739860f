"""The plugin under test, and the graphs that it is tested on."""

from functools import cached_property
from typing import Any

import attrs
import numpy as np

from graphforge.graph import Graph
from graphforge.graph.edges import simple_edges
from graphforge.graph.features import is_sparse
from graphforge.model import Model, fit
from graphforge.registry import Entry, registry
from graphforge.testing.examples import COLUMNS_FOR


def example_graph(directed: bool = False, n_nodes: int = 40, seed: int = 0) -> Graph:
    """Return a small graph with uneven degrees, two labels (one mixing strongly) and two weights (one whole)."""
    rng = np.random.default_rng(seed)
    team = rng.choice(["red", "green", "blue"], n_nodes, p=[0.5, 0.3, 0.2])
    pull = rng.pareto(2.5, n_nodes) + 1
    pairs = rng.choice(n_nodes, (12 * n_nodes, 2), p=pull / pull.sum())
    edges = simple_edges(pairs[(team[pairs[:, 0]] == team[pairs[:, 1]]) | (rng.random(len(pairs)) < 0.1)], directed)
    calls = rng.geometric(0.2, len(edges))
    weights = {"calls": calls, "minutes": calls * rng.lognormal(0, 0.5, len(edges))}
    return Graph.from_edges(edges, n_nodes, directed, {"team": team, "senior": rng.integers(0, 2, n_nodes)}, weights)


def degenerate_graphs() -> dict[str, Graph]:
    """Return the graphs that most often break a model, each with a one-valued label and a constant weight."""
    shapes = {
        "a single edge": [(0, 1)],
        "a star": [(0, leaf) for leaf in range(1, 8)],
        "a complete graph": [(u, v) for v in range(5) for u in range(v)],
    }
    return {
        name: Graph.from_edges(
            edges, labels={"team": ["red"] * (edges[-1][1] + 1)}, weights={"calls": [2] * len(edges)}
        )
        for name, edges in shapes.items()
    }


def content(graph: Graph) -> list[Any]:
    """Return everything in a graph, for comparing."""
    columns = [("", graph.edges), *graph.labels.items(), *graph.weights.items()]
    for name, column in graph.features.items():
        columns.append((name, np.nan_to_num(column.toarray() if is_sparse(column) else column, nan=np.inf)))
    if graph.rows is not None:
        columns += [("", graph.rows.edge), *graph.edge_labels.items(), *graph.rows.weights.items()]
        columns += graph.times.items()
    return [graph.n_nodes, graph.directed, *((name, column.tolist()) for name, column in columns)]


class NotOffered(Exception):
    """A check is for a capability that the plugin does not have."""


class Unmet(AssertionError):
    """A check ran to its end, and the plugin fell short."""


def baseline() -> str:
    """Return the plain proposer over which parts of the other kinds are tried."""
    if not (entries := registry().good_for("baseline", "proposer")):
        raise NotOffered("no proposer is installed that is good for a baseline")
    return entries[0].qualified


def require(condition: Any, complaint: str) -> None:
    """Fail a check. Unlike ``assert``, this survives ``python -O``."""
    if not condition:
        raise Unmet(complaint)


@attrs.frozen(slots=False)
class Subject:
    """A plugin with its default settings. `faults` has the first check that met each fault."""

    entry: Entry
    cls: Any
    faults: dict[str, str] = attrs.field(factory=dict, eq=False)

    def fit(self, graph: Any, *others: Any) -> Model:
        """Fit the plugin with `others`, over a plain proposer if it is none itself."""
        base = [] if self.entry.kind in ("proposer", "preset") or others else [baseline()]
        graphs = [self.with_columns(one) for one in (graph if isinstance(graph, list) else [graph])]
        return fit(graphs, [self.entry.qualified, *base, *others], seed=0)

    def with_columns(self, graph: Graph) -> Graph:
        """Give an example the features, edge labels or times that the plugin models, unless it has them."""
        add = COLUMNS_FOR.get(self.entry.kind)
        return graph if add is None or graph.features or graph.rows else add(graph)

    @cached_property
    def models(self) -> list[Model]:
        """The plugin fitted to the undirected and the directed example."""
        return [self.fit(example_graph(directed)) for directed in (False, True)]
