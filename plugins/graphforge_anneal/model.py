"""The proposer: learn local targets, lay out vertices, anneal, and give the edges directions."""

from __future__ import annotations

from contextvars import Context
from typing import ClassVar

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import Graph, Label, Request, measure, setting
from graphforge.toolkit import (
    anneal_directions,
    as_arcs,
    join_fragments,
    map_chunks,
    note,
    possible_edges,
    record,
    require_memory,
    short_repr,
    triangles,
    warn,
)
from graphforge_anneal.cooling import cool
from graphforge_anneal.layout import lay_out, random_start
from graphforge_anneal.targets import Targets, learn

# Proposed swaps for each edge at effort 1. Small graphs can afford more, up to a total.
_FEWEST_SWEEPS, _MOST_SWEEPS, _AFFORDABLE = 200, 1000, 15_000_000
# Graphs up to this size are sampled while fitting, with each slack in turn, until the samples are not copies. A slack
# is a factor by which the structural targets are loosened.
_PROBED_EDGES, _PROBES = 10_000, 10
_SLACKS = (1.0, 2.0, 4.0, 8.0, 16.0, 32.0, 64.0)
_SLOW_EDGES = 2_000_000
_BYTES_PER_EDGE, _BYTES_PER_VERTEX = 400, 400


@attrs.frozen
class Anneal:
    """Make a near twin of the input: rewire a random graph until each vertex has the statistics of a real one.

    It is the closest of the proposers, partly because it rebuilds the input. Often a fifth to over half of the real
    edges can be read back out of a sample, whatever `copied` is set to; `compare` shows that share as the overlap.
    Share its samples and models only with those who may see the input.

    It learns each vertex's degree, triangles, community, core number, distance from the largest hub, labels and edges
    in each direction, and the edge counts between groups of vertices. A sample swaps edges, by simulated annealing,
    until those targets are nearly met. A larger sample has larger communities. At effort 1 it tries 200 to 1,000 swaps
    for each edge, on one thread, and it cannot be sampled in shards.
    """

    effort: float = setting(1.0, "scales the swaps proposed: more is slower and closer", low=0.01, high=1000)
    copied: float = setting(
        0.15, "the share of a small input's neighbourhoods that samples may repeat exactly; 1 for any", low=0, high=1
    )
    discloses: ClassVar[str] = "a row for each real vertex, from which its samples rebuild many of the real edges"
    models_labels: ClassVar[bool] = True
    distinct_edges: ClassVar[bool] = True
    read_only: ClassVar[bool] = True

    def fit(self, graph: Graph, rng: Generator) -> FittedAnneal:
        targets = learn(_shuffled(graph, rng), rng)
        record(
            communities=len(np.unique(targets.community)),
            subcommunities=len(np.unique(targets.subcommunity)),
            components=targets.component.max() + 1,
            triangles=targets.triangles.sum() // 3,
            bipartite=targets.side.any(),
        )
        fitted = FittedAnneal(targets, graph.n_edges, self.effort)
        return self._loosened(fitted, graph, rng) if graph.n_edges <= _PROBED_EDGES and self.copied < 1 else fitted

    def _loosened(self, fitted: FittedAnneal, graph: Graph, rng: Generator) -> FittedAnneal:
        """Return the tightest model whose trial samples repeat few enough of the input's neighbourhoods."""
        request = Request(graph.n_nodes, graph.n_edges, graph.directed)
        probes, shares = int(np.clip(2000 // graph.n_edges, 1, _PROBES)), []

        def trials(slack: float, count: int) -> list[Graph]:
            # In a context of its own, a trial's diagnostics and progress stay out of the fit's.
            trial = attrs.evolve(fitted, slack=slack)
            return map_chunks(lambda _, rng: Context().run(trial.sample, request, rng), count, rng)

        for slack in _SLACKS:
            samples = trials(slack, min(probes, 2))
            if _copied(graph, samples) <= 3 * self.copied:  # A blatant copy needs no further opinion.
                samples += trials(slack, probes - len(samples))
            shares.append(_copied(graph, samples))
            if shares[-1] <= self.copied:
                break
        # If no slack is enough, give up no more fidelity than it takes to come near the fewest copies.
        enough = self.copied if shares[-1] <= self.copied else min(shares) + 0.05
        slack, share = next(pair for pair in zip(_SLACKS, shares, strict=False) if pair[1] <= enough)
        record(slack=slack, copied=share)
        if share > self.copied:
            note(f"few graphs have these degrees, so samples repeat about {share:.0%} of the input's neighbourhoods")
        return attrs.evolve(fitted, slack=slack)


def _shuffled(graph: Graph, rng: Generator) -> Graph:
    """Renumber the vertices at random. They are sorted first, so that the seed alone does not undo it."""
    order = rng.permutation(np.lexsort([rng.random(graph.n_nodes), triangles(graph), graph.degrees()]))
    labels = {name: Label(label.codes[order], label.values) for name, label in graph.label_columns.items()}
    return Graph(graph.n_nodes, np.argsort(order).astype(np.int32)[graph.edges], graph.directed, labels)


def _copied(real: Graph, samples: list[Graph]) -> float:
    """Return the samples' mean `Comparison.copied`, which passes over neighbourhoods that chance would repeat."""
    original, *made = (measure(graph, "copying")["copying"] for graph in (real, *samples))
    return float(np.mean([original.distance(fingerprints) for fingerprints in made]))


@short_repr
@attrs.frozen(eq=False)
class FittedAnneal:
    """What `anneal` learns from a graph.

    Attributes
    ----------
    targets
        A row of statistics and labels for each real vertex, in random order, and edge counts between groups of them.
    n_edges
        The input's edges; in a directed graph, a mutual pair counts as two.
    effort
        Scales the swaps proposed for a sample.
    slack
        How far the structural targets are loosened so that samples do not copy the input. At 1 they are not.
    """

    targets: Targets
    n_edges: int
    effort: float
    slack: float = 1.0

    def sample(self, request: Request, rng: Generator) -> Graph:
        targets, n, bipartite = self.targets, request.n_nodes, bool(self.targets.side.any())
        require_memory(_BYTES_PER_EDGE * request.n_edges + _BYTES_PER_VERTEX * n, "anneal", "cl needs far less")
        if request.n_edges * self.effort > _SLOW_EDGES:
            note(f"annealing {request.n_edges:,.0f} edges is slow; a lower effort, or the recipe cl, is faster")
        pairs = min(request.n_edges * targets.degree.sum() / (2 * self.n_edges), possible_edges(n, directed=False))
        layout = lay_out(targets, n, pairs, rng)
        edges = random_start(layout, targets.side[layout.rows], bipartite, rng)
        if len(edges):
            sweeps = self.effort * float(np.clip(_AFFORDABLE / len(edges), _FEWEST_SWEEPS, _MOST_SWEEPS))
            slack = self.slack if n < 2 * len(targets.degree) else 1.0  # A much larger sample cannot be a copy.
            edges = cool(edges, targets, layout, sweeps * len(edges), slack, rng)
            edges = _joined(Graph(n, edges), layout.component, targets.side[layout.rows], rng)
            if request.directed:
                edges = _directed(edges, targets, layout.rows, request.n_edges, int(sweeps / 2) + 10, rng)
        if len(edges) < 0.95 * request.n_edges - 1:
            kind = "bipartite graph" if bipartite else "graph"
            warn(
                f"anneal placed {len(edges):,} of {request.n_edges:,.0f} edges: no more fit in a {kind} like the input"
            )
        order = rng.permutation(n)
        rows = layout.rows[np.argsort(order)]
        labels = {name: Label(label.codes[rows], label.values) for name, label in targets.labels.items()}
        return Graph(n, order[edges].astype(np.int32), request.directed, labels)


def _joined(graph: Graph, component: np.ndarray, side: np.ndarray, rng: Generator) -> np.ndarray:
    """Reattach the fragments that annealing leaves: a closed triangle or a short path meets most local targets."""
    edges = graph.edges[np.argsort(graph.edges[:, 0], kind="stable")].astype(np.int32)  # Communities lie together.
    costs = triangles(graph) / graph.degrees().clip(min=1)
    record(fragments_joined=join_fragments(edges, side[edges], component, costs, rng))
    return edges


def _directed(
    edges: np.ndarray, targets: Targets, rows: np.ndarray, n_arcs: float, sweeps: int, rng: Generator
) -> np.ndarray:
    """Return about `n_arcs` arcs, annealed towards each vertex's ties of each kind and the arcs between labels."""
    shares = targets.dyads[rows] / targets.degree[rows, None].clip(min=1)
    mixings = targets.label_arcs.values()
    groups = np.column_stack([np.zeros(len(rows)), *(mixing.groups[rows] for mixing in mixings)])
    tables = [np.full((1, 1), n_arcs), *(mixing.counts * (n_arcs / mixing.counts.sum()) for mixing in mixings)]
    return as_arcs(edges, anneal_directions(edges, shares, groups, tables, sweeps, rng))
