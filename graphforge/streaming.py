"""One sample as independent shards, any of which can be drawn alone."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np

from graphforge.contracts import EdgePlan, Request, Shardable, ShardableCorrelator, declares
from graphforge.errors import InputError
from graphforge.graph import Graph
from graphforge.limits import require_memory
from graphforge.model import EDGES, WEIGHTS, Member, Model
from graphforge.parallel import chunk_seed, generator, map_threads, using_threads
from graphforge.registry import registry
from graphforge.sizing import Sizing, report_edge_count
from graphforge.structure import checked_graph, checking, running

_BYTES_PER_VERTEX = 24


@attrs.frozen(eq=False)
class Shards:
    """A sample laid out: its labelled vertices, and the plan whose pieces are grouped into shards."""

    model: Model
    member: Member
    request: Request
    vertices: Graph
    plan: EdgePlan
    pieces: list[range]
    seed: int
    piece_seed: int

    @classmethod
    def lay_out(cls, model: Model, seed: int, sizing: Sizing, shard_edges: int) -> Shards:
        """Label the vertices and plan the edges, or say why this recipe cannot."""
        if shard_edges < 1:
            raise InputError(f"shard_edges must be 1 or more; got {shard_edges}")
        parts, diagnostics = model._parts, dict[str, Any](seed=seed)
        if "weights" in parts and not declares(parts["weights"].settings, "edgewise"):
            raise _refusal(model, parts["weights"].name)
        member, structure = model._begin(seed, sizing, diagnostics)
        request, rng = structure.request, generator(seed, EDGES)
        require_memory(request.n_nodes * _BYTES_PER_VERTEX, f"laying out {request.n_nodes:,} vertices")
        if not isinstance(structure.proposer, Shardable):
            raise _refusal(model, parts["proposer"].name)
        part, correlator = parts.get("correlator", parts["proposer"]), member.states.get("correlator")
        laid_out = None
        with running(part.name, diagnostics):
            if isinstance(correlator, ShardableCorrelator):
                laid_out = correlator.plan(structure, rng)
            elif correlator is None and (plan := structure.proposer.plan(request, rng)) is not None:
                laid_out = getattr(plan, "labels", {}), plan
        if laid_out is None:
            raise _refusal(model, "+".join(str(parts[slot]) for slot in ("proposer", "correlator") if slot in parts))
        labels, plan = laid_out
        with checking(part.name):
            vertices = Graph(request.n_nodes, np.empty((0, 2), np.int32), request.directed, diagnostics=diagnostics)
            vertices = vertices.with_labels(model._schema.conform_labels(vertices.with_labels(labels).label_columns))
        step = max(1, round(shard_edges * plan.n_pieces / max(request.n_edges, 1)))
        pieces = [range(plan.n_pieces)[start : start + step] for start in range(0, max(plan.n_pieces, 1), step)]
        return cls(model, member, request, vertices, plan, pieces, seed, chunk_seed(rng))

    def __len__(self) -> int:
        return len(self.pieces)

    def shard(self, index: int) -> Graph:
        """Draw one shard's edges and weights."""
        proposer = self.model._parts["proposer"]
        with running(proposer.name, {}):
            drawn = map_threads(lambda i: self.plan.piece(i, generator(self.piece_seed, i)), self.pieces[index])
            edges = np.concatenate([self.vertices.edges, *(np.reshape(piece, (-1, 2)) for piece in drawn)])
        with checking(proposer.name):
            edges = checked_graph(edges, self.request, declares(proposer.settings, "distinct_edges")).edges
        graph = attrs.evolve(self.vertices, edges=edges, diagnostics={**self.vertices.diagnostics, "shard": index})
        return self.model._weighted(self.member, graph, generator(self.seed, WEIGHTS, index), {})

    def batches(self, threads: int | None) -> Iterator[Graph]:
        """Yield every shard in order."""
        total = 0
        for index in range(len(self)):
            with using_threads(threads):
                graph = self.shard(index)
            total += graph.n_edges
            yield graph
        report_edge_count(total, self.request, self.model.recipe)


def _refusal(model: Model, culprit: str) -> InputError:
    example = "+".join(["cl", *(registry().default(slot).name for slot in model._parts if slot != "proposer")])
    return InputError(f"{model.recipe} cannot sample in shards, as {culprit} needs the whole graph; {example} can")
