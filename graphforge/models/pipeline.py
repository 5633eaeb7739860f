"""A fitted recipe, and how its parts compose into a sample."""

from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from graphforge.contracts import DrawsSize, declares
from graphforge.graph import Graph
from graphforge.graph.likeness.form import InputForm
from graphforge.models.draft import Draft
from graphforge.models.nesting import is_default, report_lost_labels
from graphforge.models.schema import OwnLabels, Schema
from graphforge.models.sides import first_side_first, report_sides
from graphforge.models.sizing import Sizing, report_edge_count
from graphforge.models.slots import seed_branch, title
from graphforge.models.stages import STAGES
from graphforge.models.structure import Structure, checking, running
from graphforge.recipes.recipe import Part
from graphforge.runtime.limits import require_memory
from graphforge.runtime.notes import progress, warn
from graphforge.runtime.parallel import generator

# The branch of a sampling seed that chooses the size. Each stage has a branch of its own.
_SIZE_BRANCH = 10
Seat = Callable[[str, Draft], Draft]


@attrs.frozen(eq=False)
class Member:
    """The fitted state of each slot, and the (vertices, edges) of the graphs that it was learnt from."""

    states: dict[str, Any]
    sizes: list[tuple[int, int]]


@attrs.frozen(eq=False)
class Pipeline:
    """What a `Model` holds: the part in each slot, in the order of running, and their fitted states.

    `sides` is what `find_sides` said of the input. `own_labels` has the slots that were fitted to other labels than
    the schema's. `form` is what the input's tables and ids look like, which samples are given. `privacy` has the
    fields of `Privacy`.
    """

    recipe: str
    diagnostics: dict[str, Any]
    seed: int | None
    schema: Schema
    parts: dict[str, Part]
    members: list[Member]
    sides: str | None = None
    own_labels: dict[str, OwnLabels] = attrs.Factory(dict)
    form: InputForm | None = None
    privacy: dict[str, Any] | None = None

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
            "weights": self.schema.encodings.named(self.schema.weights),
            **self.schema.further_columns(),
            "rules": list(getattr(self.members[0].states.get("reviser"), "words", ())),
            "seed": self.seed,
            "diagnostics": self.diagnostics,
            **({"privacy": {k: v for k, v in self.privacy.items() if k != "releases"}} if self.privacy else {}),
        }

    def sample(self, seed: int, sizing: Sizing, vertices: Graph | None = None, seat: Seat | None = None) -> Graph:
        """Draw one graph. With given `vertices`, `seat` has the draft after each slot, to put it on them."""
        diagnostics: dict[str, Any] = {"seed": seed}
        member, draft = self.begin(seed, sizing, diagnostics, vertices)
        request = draft.structure.request
        on_edges = len(self.schema.weights) + len(self.schema.edge_labels) + len(self.schema.times)
        require_memory(
            request.n_edges * (20 + 12 * on_edges) + request.n_nodes * (16 + self.schema.feature_bytes()),
            f"a sample of {request.n_nodes:,} vertices and {request.n_edges:,.0f} edges",
            "write it in shards instead (sample --shards, or sample_batches)",
        )
        with progress(f"sampling {self.recipe}"):
            for slot in self.slots_to_run():
                draft = self.advance(draft, member, slot, self.generator(seed, slot), diagnostics)
                draft = seat(slot, draft) if seat else draft
        report_edge_count(draft.graph.n_edges, request, self.recipe)
        report_sides(draft.graph, self.sides, self.recipe)
        if draft.structure._drew_labels() and (correlator := self.parts.get("correlator")) and is_default(correlator):
            report_lost_labels(self.parts["proposer"], correlator, "returned labels")
        return attrs.evolve(first_side_first(draft.graph, self.sides), diagnostics=diagnostics, form=self.form)

    def begin(
        self, seed: int, sizing: Sizing, diagnostics: dict[str, Any], vertices: Graph | None = None
    ) -> tuple[Member, Draft]:
        """Choose the member of the population to follow, and the size."""
        if sizing.duration != 1 and not self.schema.times:
            warn(f"the duration has no effect, as {self.recipe} was not fitted to an event log")
        rng = generator(seed, _SIZE_BRANCH)
        member = self.members[rng.integers(len(self.members))]
        part, proposer = self.parts["proposer"], member.states["proposer"]
        if isinstance(proposer, DrawsSize):
            with running(part.name, diagnostics):
                n_nodes, n_edges = proposer.draw_size(rng)
        else:
            n_nodes = member.sizes[rng.integers(len(member.sizes))][0]
            all_nodes, all_edges = map(sum, zip(*member.sizes, strict=True))
            n_edges = all_edges * n_nodes / all_nodes
        request = attrs.evolve(sizing.request(int(n_nodes), n_edges, self.schema.directed), vertices=vertices)
        distinct = declares(part.settings, "distinct_edges")
        structure = Structure(proposer, request, part.name, distinct, diagnostics, tuple(self.schema.labels))
        empty = Graph(request.n_nodes, np.empty((0, 2), np.int32), request.directed, encodings=self.schema.encodings)
        return member, Draft(self.schema, structure, empty)

    def slots_to_run(self) -> list[str]:
        """Return the slots in order, but for those whose part is sampled by a later one."""
        driven = {STAGES[part.kind].drives for part in self.parts.values()}
        return [slot for slot, part in self.parts.items() if part.kind not in driven]

    def generator(self, seed: int, slot: str, *shard: int) -> np.random.Generator:
        """Return the random generator of one slot, for a whole sample or for one shard."""
        return generator(seed, STAGES[self.parts[slot].kind].sample_branch, *seed_branch(slot), *shard)

    def advance(
        self, draft: Draft, member: Member, slot: str, rng: np.random.Generator, diagnostics: dict[str, Any]
    ) -> Draft:
        """Run one slot's part, and check what it made."""
        part = self.parts[slot]
        stage, own = STAGES[part.kind], self.own_labels.get(slot)
        shown = attrs.evolve(draft, graph=own.shown(draft.graph, rng)) if own else draft
        with running(title(self.parts, slot), diagnostics):
            output = stage.run(member.states[slot], shown, rng)
        with checking(part.name):
            graph = stage.accept(output, part.settings, draft)
        return attrs.evolve(draft, graph=attrs.evolve(graph, encodings=self.schema.encodings))
