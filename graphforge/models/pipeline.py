"""A fitted recipe, and how its parts compose into a sample."""

from typing import Any

import attrs
import numpy as np

from graphforge.contracts import DrawsSize, declares
from graphforge.errors import InputError
from graphforge.graph import Graph
from graphforge.models.schema import Schema
from graphforge.models.sizing import Sizing, report_edge_count
from graphforge.models.structure import Structure, checked_graph, checking, running
from graphforge.recipes.recipe import Part
from graphforge.runtime.limits import require_memory
from graphforge.runtime.notes import progress
from graphforge.runtime.parallel import generator

# The branches of a sampling seed. Fitting uses others, so one seed can serve both.
SIZE, EDGES, WEIGHTS = 10, 11, 12


@attrs.frozen(eq=False)
class Member:
    """The fitted state of each slot, and the (vertices, edges) of the graphs that it was learnt from."""

    states: dict[str, Any]
    sizes: list[tuple[int, int]]


@attrs.frozen(eq=False)
class Pipeline:
    """What a `Model` holds: the part in each slot, in the order of running, and their fitted states."""

    recipe: str
    diagnostics: dict[str, Any]
    seed: int | None
    schema: Schema
    parts: dict[str, Part]
    members: list[Member]

    def summary(self) -> dict[str, Any]:
        """Return the outline of the model and of its input."""
        sizes = [size for member in self.members for size in member.sizes]
        nodes, edges = np.mean(sizes, axis=0).round().astype(int).tolist() if sizes else (None, None)
        return {
            "recipe": self.recipe,
            "graphs": len(sizes),
            "nodes": nodes,
            "edges": edges,
            "directed": self.schema.directed,
            "labels": list(self.schema.labels),
            "weights": list(self.schema.weights),
            "seed": self.seed,
            "diagnostics": self.diagnostics,
        }

    def sample(self, seed: int, sizing: Sizing) -> Graph:
        """Draw one graph."""
        diagnostics: dict[str, Any] = {"seed": seed}
        member, structure = self.begin(seed, sizing, diagnostics)
        request = structure.request
        require_memory(
            request.n_edges * (20 + 12 * len(self.schema.weights)) + request.n_nodes * 16,
            f"a sample of {request.n_nodes:,} vertices and {request.n_edges:,.0f} edges",
            "write it in shards instead (sample --shards, or sample_batches)",
        )
        with progress(f"sampling {self.recipe}"):
            graph = self._labelled(member, structure, generator(seed, EDGES), diagnostics)
            graph = self.weighted(member, graph, generator(seed, WEIGHTS), diagnostics)
        report_edge_count(graph.n_edges, request, self.recipe)
        return attrs.evolve(graph, diagnostics=diagnostics)

    def begin(self, seed: int, sizing: Sizing, diagnostics: dict[str, Any]) -> tuple[Member, Structure]:
        """Choose the member of the population to follow, and the size."""
        rng = generator(seed, SIZE)
        member = self.members[rng.integers(len(self.members))]
        part, proposer = self.parts["proposer"], member.states["proposer"]
        if isinstance(proposer, DrawsSize):
            with running(part.name, diagnostics):
                n_nodes, n_edges = proposer.draw_size(rng)
        else:
            n_nodes = member.sizes[rng.integers(len(member.sizes))][0]
            all_nodes, all_edges = map(sum, zip(*member.sizes, strict=True))
            n_edges = all_edges * n_nodes / all_nodes
        request = sizing.request(int(n_nodes), n_edges, self.schema.directed)
        return member, Structure(proposer, request, part.name, declares(part.settings, "distinct_edges"), diagnostics)

    def _labelled(
        self, member: Member, structure: Structure, rng: np.random.Generator, diagnostics: dict[str, Any]
    ) -> Graph:
        part = self.parts.get("correlator", self.parts["proposer"])
        if part.kind == "proposer":
            graph = structure.draw(rng)
        else:
            with running(part.name, diagnostics):
                graph = member.states["correlator"].sample(structure, rng)
        with checking(part.name):
            if not isinstance(graph, Graph):
                raise InputError(f"expected a Graph; got {type(graph).__name__}")
            if not structure._left_as_drawn(graph):
                distinct = all(declares(p.settings, "distinct_edges") for p in (part, self.parts["proposer"]))
                graph = checked_graph(graph, structure.request, distinct)
            return graph.with_labels(self.schema.conform_labels(graph.label_columns))

    def weighted(self, member: Member, graph: Graph, rng: np.random.Generator, diagnostics: dict[str, Any]) -> Graph:
        if (part := self.parts.get("weights")) is None:
            return graph
        weights: Any = dict.fromkeys(self.schema.weights, ())
        if graph.n_edges:
            with running(part.name, diagnostics):
                weights = member.states["weights"].sample(graph, rng)
        with checking(part.name):
            return graph.with_weights(self.schema.conform_weights(weights))
