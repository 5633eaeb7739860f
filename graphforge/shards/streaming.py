"""One sample as independent shards, any of which can be drawn alone."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import attrs
import numpy as np

from graphforge.contracts import EdgePlan, EdgeStream, Request, Streaming, declares
from graphforge.errors import InputError
from graphforge.graph import Graph
from graphforge.models.draft import Draft
from graphforge.models.pipeline import Member, Pipeline
from graphforge.models.sides import first_side_first, report_sides
from graphforge.models.sizing import Sizing, report_edge_count
from graphforge.models.slots import kind_of
from graphforge.models.stages import STAGES
from graphforge.models.structure import checked_graph, checking, running
from graphforge.runtime.limits import require_memory
from graphforge.runtime.notes import note
from graphforge.runtime.parallel import chunk_seed, generator, map_threads, using_threads
from graphforge.shards.refusing import refusal

SHARD_EDGES = 4_000_000
_BYTES_PER_VERTEX = 24
# A shard smaller than a piece draws the whole piece and keeps a slice, so tiny ones would be slow.
_SMALLEST_SHARD = 10_000


@attrs.frozen(eq=False, slots=False)
class Shards:
    """A sample laid out: its labelled vertices, and the plan. Each group of `pieces` makes `slices` shards."""

    model: Pipeline
    member: Member
    draft: Draft
    plan: EdgePlan
    pieces: list[range]
    slices: int
    seed: int
    piece_seed: int

    @classmethod
    def lay_out(cls, model: Pipeline, seed: int, sizing: Sizing, shard_edges: int) -> Shards:
        """Label the vertices and plan the edges, or say why this recipe cannot."""
        if shard_edges < 1:
            raise InputError(f"shard_edges must be 1 or more; got {shard_edges}")
        if shard_edges < _SMALLEST_SHARD:
            note(f"shards have at least about {_SMALLEST_SHARD:,} edges, so {shard_edges:,} is raised to that")
        parts, diagnostics = model.parts, dict[str, Any](seed=seed)
        member, draft = model.begin(seed, sizing, diagnostics)
        request = draft.structure.request
        unable = [
            slot for slot, part in parts.items() if not STAGES[part.kind].can_shard(part.settings, member.states[slot])
        ]
        culprits = [str(parts[slot]) for slot in unable]
        planners = [slot for slot, part in parts.items() if STAGES[part.kind].lay_out]
        if set(unable) & set(planners):
            raise refusal(model, unable, culprits)
        per_vertex = _BYTES_PER_VERTEX + model.schema.feature_bytes()
        require_memory(request.n_nodes * per_vertex, f"laying out {request.n_nodes:,} vertices")
        slot = model.slots_to_run()[0]
        part, rng = parts[slot], model.generator(seed, slot)
        lay_out = STAGES[part.kind].lay_out
        with running(part.name, diagnostics):
            layout = lay_out(member.states[slot], draft.structure, rng) if lay_out else None
        if layout is None:
            with running(parts["proposer"].name, {}):
                plans_alone = slot != "proposer" and member.states["proposer"].plan(request, rng) is not None
            culprits.insert(0, "+".join(str(parts[planner]) for planner in planners))
            raise refusal(model, [slot if plans_alone else "proposer", *unable], culprits)
        if unable:
            raise refusal(model, unable, culprits)
        labels, plan = layout
        with checking(part.name):
            if model.schema.labels and not labels:
                raise InputError("its plan has no labels; wrap it in a toolkit.LabelledPlan")
            vertices = attrs.evolve(draft.graph, diagnostics=diagnostics).with_labels(labels)
            draft = attrs.evolve(draft, graph=vertices.with_labels(model.schema.conform_labels(vertices.label_columns)))
        pieces_in_shard = max(shard_edges, _SMALLEST_SHARD) * max(plan.n_pieces, 1) / max(request.n_edges, 1)
        step, slices = max(1, round(pieces_in_shard)), max(1, round(1 / pieces_in_shard))
        pieces = [range(plan.n_pieces)[start : start + step] for start in range(0, max(plan.n_pieces, 1), step)]
        shards = cls(model, member, draft, plan, pieces, slices, seed, chunk_seed(rng))
        shards = attrs.evolve(shards, draft=shards._on_vertices("labels"))
        return attrs.evolve(shards, member=shards._prepared(shards._slots("shard")))

    def _slots(self, run_on: str) -> list[str]:
        return [slot for slot in self.model.slots_to_run()[1:] if run_on in STAGES[kind_of(slot)].runs_on]

    def _on_vertices(self, run_on: str) -> Draft:
        draft, slots = self.draft, self._slots(run_on)
        member = self._prepared(slots)
        for slot in slots:
            draft = self.model.advance(draft, member, slot, self.model.generator(self.seed, slot, 0), {})
        return draft

    def _prepared(self, slots: list[str]) -> Member:
        """Show the whole sample, as a stream, to the parts that ask for it."""
        states = dict(self.member.states)
        stream = EdgeStream(self.vertices, self.request, lambda: map(self.edges, range(len(self))))
        for slot in slots:
            if isinstance(states[slot], Streaming) and kind_of(slot) != "weights":
                rng, own = self.model.generator(self.seed, slot), self.model.own_labels.get(slot)
                shown = attrs.evolve(stream, vertices=own.shown(self.vertices, rng)) if own and own.recode else stream
                with running(self.model.parts[slot].name, {}):
                    states[slot] = states[slot].prepare(shown, rng)
        return attrs.evolve(self.member, states=states)

    @cached_property
    def features(self) -> Mapping[str, Any]:
        """The vertices' features. They are drawn on first use, since a worker that only writes edges needs none."""
        return self._on_vertices("features").graph.features

    @property
    def request(self) -> Request:
        """The size of the whole sample."""
        return self.draft.structure.request

    @property
    def vertices(self) -> Graph:
        """The labelled vertices, with no edges."""
        return self.draft.graph

    def __len__(self) -> int:
        return len(self.pieces) * self.slices

    def edges(self, index: int) -> np.ndarray:
        """Draw one shard's edges."""
        proposer, (group, share) = self.model.parts["proposer"], divmod(index, self.slices)
        with running(proposer.name, {}):
            drawn = map_threads(lambda i: self.plan.piece(i, generator(self.piece_seed, i)), self.pieces[group])
            edges = np.concatenate([self.vertices.edges, *(np.reshape(piece, (-1, 2)) for piece in drawn)])
            edges = np.array_split(edges, self.slices)[share]
        with checking(proposer.name):
            return checked_graph(edges, self.request, declares(proposer.settings, "distinct_edges")).edges

    def shard(self, index: int) -> Graph:
        """Draw one shard's edges with their columns. It has no features."""
        diagnostics = {**self.vertices.diagnostics, "shard": index}
        graph = attrs.evolve(self.vertices, edges=self.edges(index), diagnostics=diagnostics)
        draft = attrs.evolve(self.draft, graph=graph, shard=index)
        for slot in self._slots("shard"):
            draft = self.model.advance(draft, self.member, slot, self.model.generator(self.seed, slot, index), {})
        if index == 0:
            report_sides(draft.graph, self.model.sides, self.model.recipe)
        return attrs.evolve(first_side_first(draft.graph, self.model.sides), form=self.model.form)

    def batches(self, threads: int | None) -> Iterator[Graph]:
        """Yield every shard in order."""
        total = 0
        for index in range(len(self)):
            with using_threads(threads):
                graph = attrs.evolve(self.shard(index), features=self.features)
            total += graph.n_edges
            yield graph
        report_edge_count(total, self.request, self.model.recipe)
