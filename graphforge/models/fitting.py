"""Making a model: from real graphs, or from parameters given by hand."""

from collections.abc import Sequence
from typing import Any

import attrs

from graphforge.contracts import FitsPopulation, Specifiable
from graphforge.errors import InputError, PluginError
from graphforge.graph import FURTHER_COLUMNS, Graph, disjoint_union
from graphforge.graph.times import TimeForm
from graphforge.models.disclosure import report_revealing_values
from graphforge.models.nesting import adopted, report_contents, report_hidden
from graphforge.models.pipeline import Member, Pipeline
from graphforge.models.schema import Schema, conform_codes
from graphforge.models.sides import find_sides
from graphforge.models.sizing import Sizing
from graphforge.models.slots import by_kind, in_slots, resolve, seed_branch, title
from graphforge.models.stages import STAGES
from graphforge.models.structure import running
from graphforge.recipes.recipe import Part
from graphforge.runtime.notes import note, progress
from graphforge.runtime.parallel import generator, settle_seed, using_threads


def fit_pipeline(
    graphs: Sequence[Graph],
    recipe: Any,
    seed: int | None,
    threads: int | None,
    rules: Sequence[str],
    find_rules: bool,
    around: Sequence[Part] = (),
) -> Pipeline:
    """Do the work of `graphforge.fit`."""
    from graphforge.files.likeness.samples import form_for_samples

    _check_population(graphs)
    form = form_for_samples(graphs)
    graphs = [attrs.evolve(graph, form=None) for graph in graphs]  # A part may keep the graph that it is shown.
    union = disjoint_union(graphs)
    schema = Schema.of(union)
    graphs = [_coded_alike(member, schema) for member in graphs]
    parts = resolve(recipe, graphs, rules, find_rules, around)
    report_revealing_values(graphs, union)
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
    recipe = "+".join(map(str, parts.values()))
    return Pipeline(recipe, diagnostics, seed, schema, parts, members, find_sides(union), form=form)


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
        state = adopted(part.settings.specify(Sizing(size=size).size, directed), part)
    return Pipeline(str(part), diagnostics, None, Schema(directed), parts, [Member({"proposer": state}, [])])


def _check_population(graphs: Sequence[Graph]) -> None:
    def outline(graph: Graph) -> str:
        direction = "directed" if graph.directed else "undirected"
        further = "".join(
            f", {kind.replace('_', ' ')} {sorted(getattr(graph, kind))}"
            for kind in FURTHER_COLUMNS
            if getattr(graph, kind)
        )
        return f"{direction} with labels {sorted(graph.labels)}{further} and weights {sorted(graph.weights)}"

    for number, graph in enumerate(graphs, 1):
        if graph.n_edges == 0:
            which = "the graph" if len(graphs) == 1 else f"graph {number}"
            raise InputError(f"{which} has {graph.n_nodes:,} vertices and no edges, so there is nothing to learn")
        if outline(graph) != outline(graphs[0]):
            raise InputError(f"graph {number} is {outline(graph)}, but graph 1 is {outline(graphs[0])}")


def _coded_alike(graph: Graph, schema: Schema) -> Graph:
    """Give one graph of a population the label codes, and the form of time, of the whole."""
    if graph.rows is not None:
        labels = conform_codes("edge label", graph.rows.label_columns, schema.edge_labels)
        rows = attrs.evolve(graph.rows, label_columns=labels)
        if rows.time_form and rows.times is not None:
            [form] = schema.times.values()
            _, (_, times) = TimeForm.common([form, rows.time_form], [rows.times[:0], rows.times])
            rows = attrs.evolve(rows, times=times, time_form=form)
        graph = attrs.evolve(graph, rows=rows)
    return graph.with_labels(schema.conform_labels(graph.label_columns))


def _fit_member(
    parts: dict[str, Part], graphs: Sequence[Graph], union: Graph, seed: int, index: int, diagnostics: dict[str, Any]
) -> Member:
    states = {}
    for slot, part in parts.items():
        stage = STAGES[part.kind]
        rng = generator(seed, stage.fit_branch, *seed_branch(slot), index)
        with progress(f"fitting {part.name}"), running(title(parts, slot), diagnostics):
            if len(graphs) > 1 and isinstance(part.settings, FitsPopulation):
                states[slot] = part.settings.fit_population(list(map(stage.learns_from, graphs)), rng)
            else:
                states[slot] = stage.fit(part.settings, stage.learns_from(union), rng)
        if not hasattr(states[slot], "sample"):
            raise PluginError(
                f"{part.name}.fit returned {type(states[slot]).__name__}, which has no sample method; "
                f"see graphforge.{stage.contract.__name__}"
            )
        adopted(states[slot], part)
    return Member(states, [(graph.n_nodes, graph.n_edges) for graph in graphs])
