"""Making a model: from real graphs, or from parameters given by hand."""

from collections.abc import Sequence
from typing import Any

from graphforge.contracts import FitsPopulation, Specifiable
from graphforge.errors import InputError, PluginError
from graphforge.graph import Graph, disjoint_union
from graphforge.models.nesting import frozen, report_contents, report_hidden
from graphforge.models.pipeline import Member, Pipeline
from graphforge.models.schema import Schema
from graphforge.models.sides import find_sides
from graphforge.models.sizing import Sizing
from graphforge.models.slots import by_kind, in_slots, resolve, seed_branch, title
from graphforge.models.stages import STAGES
from graphforge.models.structure import running
from graphforge.recipes.recipe import Part
from graphforge.runtime.notes import note, progress
from graphforge.runtime.parallel import generator, settle_seed, using_threads


def fit_pipeline(graphs: Sequence[Graph], recipe: Any, seed: int | None, threads: int | None) -> Pipeline:
    """Do the work of `graphforge.fit`."""
    _check_population(graphs)
    union = disjoint_union(graphs)
    schema = Schema.of(union)
    graphs = [member.with_labels(schema.conform_labels(member.label_columns)) for member in graphs]
    parts = resolve(recipe, graphs)
    seed = settle_seed(seed)
    diagnostics: dict[str, Any] = {}
    with using_threads(threads):
        if len(graphs) == 1 or isinstance(parts["proposer"].settings, FitsPopulation):
            members = [_fit_member(parts, graphs, union, seed, 0, diagnostics)]
        else:
            note(f"{parts['proposer'].name} fits one graph at a time; each sample follows one of the {len(graphs)}")
            members = [
                _fit_member(parts, [one], one, seed, index, diagnostics.setdefault(f"graph {index + 1}", {}))
                for index, one in enumerate(graphs)
            ]
    for slot, part in parts.items():
        report_contents(part, members[0].states[slot])
    report_hidden(parts, members[0].states)
    return Pipeline("+".join(map(str, parts.values())), diagnostics, seed, schema, parts, members, find_sides(union))


def specify_pipeline(recipe: Any, size: int | None, directed: bool) -> Pipeline:
    """Do the work of `graphforge.specify`."""
    chosen = by_kind(recipe)
    if chosen.keys() != {"proposer"}:
        raise InputError("with no input graph the other parts have nothing to learn from; name one proposer alone")
    parts = in_slots(chosen)
    part = parts["proposer"]
    if not isinstance(part.settings, Specifiable):
        raise InputError(f"{part.name} learns its parameters from a graph; give it an input")
    diagnostics: dict[str, Any] = {}
    with running(part.name, diagnostics):
        state = frozen(part.settings.specify(Sizing(size=size).size, directed), part)
    return Pipeline(str(part), diagnostics, None, Schema(directed), parts, [Member({"proposer": state}, [])])


def _check_population(graphs: Sequence[Graph]) -> None:
    def outline(graph: Graph) -> str:
        direction = "directed" if graph.directed else "undirected"
        return f"{direction} with labels {sorted(graph.labels)} and weights {sorted(graph.weights)}"

    for number, graph in enumerate(graphs, 1):
        if graph.n_edges == 0:
            which = "the graph" if len(graphs) == 1 else f"graph {number}"
            raise InputError(f"{which} has {graph.n_nodes:,} vertices and no edges, so there is nothing to learn")
        if outline(graph) != outline(graphs[0]):
            raise InputError(f"graph {number} is {outline(graph)}, but graph 1 is {outline(graphs[0])}")


def _fit_member(
    parts: dict[str, Part], graphs: Sequence[Graph], union: Graph, seed: int, index: int, diagnostics: dict[str, Any]
) -> Member:
    states = {}
    for slot, part in parts.items():
        rng = generator(seed, STAGES[part.kind].fit_branch, *seed_branch(slot), index)
        with progress(f"fitting {part.name}"), running(title(parts, slot), diagnostics):
            if len(graphs) > 1 and isinstance(part.settings, FitsPopulation):
                states[slot] = part.settings.fit_population(graphs, rng)
            else:
                states[slot] = part.settings.fit(union, rng)
        if not hasattr(states[slot], "sample"):
            raise PluginError(
                f"{part.name}.fit returned {type(states[slot]).__name__}, which has no sample method; "
                f"see graphforge.{STAGES[part.kind].contract.__name__}"
            )
        frozen(states[slot], part)
    return Member(states, [(graph.n_nodes, graph.n_edges) for graph in graphs])
