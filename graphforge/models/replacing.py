"""A model made of the parts of several, or with a state that the user has edited."""

import copy
from collections.abc import Callable, Mapping
from typing import Any

import attrs
import numpy as np

from graphforge.contracts import DrawsSize, declares
from graphforge.errors import InputError, unknown
from graphforge.graph.columns import Label
from graphforge.graph.encodings import Encodings
from graphforge.models.nesting import adopted, owner_of
from graphforge.models.pipeline import Member, Pipeline
from graphforge.models.schema import OwnLabels, Schema
from graphforge.models.sizing import Sizing
from graphforge.models.slots import in_slots, kind_of, title
from graphforge.models.stages import STAGES
from graphforge.recipes.recipe import Part, configured
from graphforge.runtime.notes import holding_warnings, note, warn
from graphforge.runtime.parallel import generator

# The edges kept to stand in for labels that a model no longer has.
_STAND_IN_EDGES = 20_000


@attrs.frozen(eq=False)
class _Placed:
    """A part, with its state and diagnostics for each member of the model that it comes from."""

    part: Part
    states: list[Any]
    diagnostics: list[dict[str, Any] | None]
    origin: Pipeline
    labels: OwnLabels


def replace_parts(model: Pipeline, given: Mapping[str, Any]) -> Pipeline:
    """Do the work of `Model.replace`. A value is a `Pipeline`, a fitted state, a function of one, or None."""
    slots = _placed(model)
    for slot, value in given.items():
        slots = _with(slots, model, slot, value)
    redrawn = [slot for slot, value in given.items() if value is not None and STAGES[kind_of(slot)].fills]
    if redrawn and "reviser" in slots and "reviser" not in given:
        name = slots.pop("reviser").part.name
        note(f"{name} would bend the new {redrawn[0]} back, so it is left out; to keep it, also give reviser=model")
    order = sorted(slots, key=lambda slot: (len(slot), slot))
    slots = in_slots({kind: [slots[slot] for slot in order if kind_of(slot) == kind] for kind in STAGES})
    proposer, parts = slots["proposer"], {slot: placed.part for slot, placed in slots.items()}
    labeller = slots.get("correlator", proposer if declares(proposer.part.settings, "models_labels") else None)
    schema = _schema(model, slots, labeller)
    if model.schema.labels and not schema.labels and "correlator" not in given:
        raise InputError(
            f"the labels {list(model.schema.labels)} came from {model.parts['proposer'].name}, and would be lost with "
            "it; also give a correlator, from a model fitted with one, or correlator=None"
        )
    members, diagnostics = _members(slots, parts)
    own_labels = {
        slot: _adapted(slot, placed, schema)
        for slot, placed in slots.items()
        if not _same_labels(placed.labels.values, schema.labels)
    }
    sides = labeller.origin.sides if labeller and labeller.origin.sides in schema.labels else None
    if sides is None and proposer.origin.sides is not None:
        sides = ""
    recipe = "+".join(map(str, parts.values()))
    privacy = model.privacy if all(value is None or value is model for value in given.values()) else None
    if model.privacy and not privacy:
        warn("the new part may have seen real rows, so this model claims no differential privacy")
    return Pipeline(recipe, diagnostics, model.seed, schema, parts, members, sides, own_labels, model.form, privacy)


def _placed(model: Pipeline) -> dict[str, _Placed]:
    count = len(model.members)
    records = [model.diagnostics] if count == 1 else [model.diagnostics.get(f"graph {i + 1}", {}) for i in range(count)]
    return {
        slot: _Placed(
            part,
            [member.states[slot] for member in model.members],
            [record.get(title(model.parts, slot)) for record in records],
            model,
            model.own_labels.get(slot, OwnLabels(model.schema.labels)),
        )
        for slot, part in model.parts.items()
    }


def _with(slots: dict[str, _Placed], model: Pipeline, slot: str, value: Any) -> dict[str, _Placed]:
    """Return `slots` after one replacement. A model or None, given for a kind, stands for all of its slots."""
    kind = kind_of(slot)
    if kind not in STAGES or (slot != kind and not STAGES[kind].repeats):
        raise unknown("kind of part", slot, STAGES)
    others = {name: placed for name, placed in slots.items() if slot not in (name, kind_of(name))}
    if value is None:
        if kind == "proposer":
            raise InputError("a model needs a proposer")
        return others
    if callable(value) and not hasattr(value, "sample"):
        return slots | {slot: _each_edited(slots.get(slot), model, slot, value)}
    if not isinstance(value, Pipeline):
        placed = _edited(old := slots.get(slot), model, kind, value)
        if old and any(state is not old.states[0] for state in old.states):
            warn(
                f"{old.part.name} was fitted to {len(old.states)} graphs in turn, and this one state now stands for "
                f"them all; to edit each, give a function: replace({slot}=lambda state: ...)"
            )
        return slots | {slot: placed}
    if value.schema.directed != model.schema.directed:
        theirs, ours = ("directed", "undirected") if value.schema.directed else ("undirected", "directed")
        raise InputError(f"the {kind} of {value.recipe} is for {theirs} graphs, and this model is for {ours} ones")
    taken = {name: placed for name, placed in _placed(value).items() if slot in (name, kind_of(name))}
    if not taken:
        fills = STAGES[kind].fills
        advice = f": its {fills} come from its proposer; fit it with a {kind} in the recipe"
        raise InputError(f"{value.recipe} has no {slot} part{advice if getattr(value.schema, fills, None) else ''}")
    return others | taken


def _each_edited(old: _Placed | None, model: Pipeline, slot: str, edit: Callable[[Any], Any]) -> _Placed:
    """Pass the slot's state through `edit`; in a model that was fitted to several graphs in turn, each one's."""
    if old is None:
        raise InputError(f"{model.recipe} has no {slot} part to edit")
    edited = [_edited(old, model, kind_of(slot), edit(state)) for state in old.states]
    states = [placed.states[0] for placed in edited]
    return attrs.evolve(edited[0], states=states, diagnostics=[placed.diagnostics[0] for placed in edited])


def _edited(old: _Placed | None, model: Pipeline, kind: str, state: Any) -> _Placed:
    """Place a bare state. It keeps the slot's part if it is of that part's class, and is taken to have its columns."""
    if not hasattr(state, "sample"):
        raise InputError(
            f"{kind} must be a Model, or a fitted state such as model.fitted({kind!r}); got {type(state).__name__}"
        )
    if (fills := STAGES[kind].fills) and not getattr(model.schema, fills):
        raise InputError(
            f"this model has no {fills}; give the Model that the state comes from, which knows its columns"
        )
    if kind == "proposer" and not model.members[0].sizes and not isinstance(state, DrawsSize):
        raise InputError("this model has no input to take a size from; give the Model that the state comes from")
    if old and isinstance(state, type(old.states[0])):
        part = old.part
    elif owner := owner_of(type(state), (kind,)):
        part = configured(owner, {})
    elif owner := owner_of(type(state)):
        raise InputError(f"a {type(state).__name__} is the state of a {owner.kind} part, not of a {kind} part")
    else:
        part = Part(kind, state, None)
    states, labels = [adopted(copy.deepcopy(state), part)], old.labels if old else OwnLabels(model.schema.labels)
    origin = old.origin if old else model
    if isinstance(state, DrawsSize) and [len(member.sizes) for member in origin.members] == [1]:
        # The state chooses the size, which may no longer be the input's.
        n_nodes, n_edges = state.draw_size(generator(0))
        origin = attrs.evolve(origin, members=[Member({}, [(int(n_nodes), round(n_edges))])])
    return _Placed(part, states, [{"edited": True}], origin, labels)


def _schema(model: Pipeline, slots: Mapping[str, _Placed], labeller: _Placed | None) -> Schema:
    """Take each kind of column from the model of the part that makes it."""
    columns = {
        stage.fills: getattr(slots[kind].origin.schema, stage.fills)
        for kind, stage in STAGES.items()
        if stage.fills and kind in slots
    }
    columns["labels"] = labeller.labels.values if labeller else {}
    if labeller is slots["proposer"] and columns["labels"].keys() != model.schema.labels.keys():
        note(f"the labels come with the proposer, so they are now {list(columns['labels'])}")
    of = {kind: slots[kind].origin.schema.encodings if kind in slots else Encodings() for kind in STAGES}
    encodings = Encodings(of["features"].dates, of["weights"].lags, of["weights"].gaps, of["timing"].clock)
    return Schema(model.schema.directed, **columns, encodings=encodings)


def _members(slots: Mapping[str, _Placed], parts: Mapping[str, Part]) -> tuple[list[Member], dict[str, Any]]:
    """Return a member for each of the proposer's graphs, and their diagnostics. Other parts go round their own."""
    sizes = [member.sizes for member in slots["proposer"].origin.members]
    members, records = [], {}
    for index, size in enumerate(sizes):
        members.append(Member({slot: p.states[index % len(p.states)] for slot, p in slots.items()}, size))
        found = {title(parts, slot): p.diagnostics[index % len(p.states)] for slot, p in slots.items()}
        records[f"graph {index + 1}"] = {name: record for name, record in found.items() if record}
    for placed in slots.values():
        if len(placed.states) > len(sizes):
            note(f"{placed.part.name} was fitted to {len(placed.states)} graphs in turn; using the first {len(sizes)}")
    return members, records if len(sizes) > 1 else records["graph 1"]


def _same_labels(first: Mapping[str, np.ndarray], second: Mapping[str, np.ndarray]) -> bool:
    return first.keys() == second.keys() and all(np.array_equal(first[name], second[name]) for name in first)


def _adapted(slot: str, placed: _Placed, schema: Schema) -> OwnLabels:
    """Decide what a part is shown, now that the model's labels are not the ones that it was fitted to."""
    part, own = placed.part, OwnLabels(placed.labels.values)
    if slot == "proposer" or not own.values or declares(part.settings, "any_labels"):
        return own
    if _can_recode(schema.labels, own.values):
        return attrs.evolve(own, recode=True)
    change = f"{part.name} was fitted to the labels {list(own.values)}, and the model now has others"
    if not declares(part.settings, "edgewise"):
        warn(f"{change}, which it may not understand")
        return own
    warn(f"{change}; its {STAGES[part.kind].fills} keep their distribution, but do not follow the labels")
    return attrs.evolve(own, ends=placed.labels.ends or _sampled_ends(placed.origin, own.values))


def _can_recode(labels: Mapping[str, np.ndarray], own: Mapping[str, np.ndarray]) -> bool:
    try:
        for name, values in own.items():
            Label(np.arange(len(labels[name])), labels[name]).recoded(values)
    except (KeyError, InputError):
        return False
    return True


def _sampled_ends(origin: Pipeline, own: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Return the label codes at the two ends of some edges of a sample of `origin`."""
    makers = {slot: part for slot, part in origin.parts.items() if STAGES[part.kind].lay_out}
    with holding_warnings():
        graph = attrs.evolve(origin, parts=makers).sample(0, Sizing())
    edges = generator(0).permutation(graph.edges)[:_STAND_IN_EDGES]
    return {name: graph.label_columns[name].recoded(values).codes[edges] for name, values in own.items()}
