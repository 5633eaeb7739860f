"""Giving each part of a recipe its slot in the pipeline, and filling the slots that are left empty.

A slot has the name of its kind. The later parts of a kind that repeats are numbered: ``refiner``, ``refiner_2``, ...
"""

import inspect
import re
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

import attrs

from graphforge.contracts import declares
from graphforge.errors import InputError
from graphforge.graph import Graph
from graphforge.hookspecs import Plugin
from graphforge.models.stages import STAGES
from graphforge.recipes.recipe import Part, configured, parts_of
from graphforge.registry import SCRIPT, registry
from graphforge.runtime.notes import note

T = TypeVar("T")


def in_slots(chosen: Mapping[str, Sequence[T]]) -> dict[str, T]:
    """Turn a list for each kind into an item for each slot, in the order of running."""
    return {
        kind if number == 1 else f"{kind}_{number}": item
        for kind in STAGES
        for number, item in enumerate(chosen.get(kind, ()), 1)
    }


def kind_of(slot: str) -> str:
    """Return the kind of part that a slot holds."""
    return re.sub(r"_\d+$", "", slot)


def seed_branch(slot: str) -> tuple[int, ...]:
    """Return what tells a slot's random numbers from those of the other slots of its kind."""
    kind = kind_of(slot)
    return (int(slot[len(kind) + 1 :] or 1),) if STAGES[kind].repeats else ()


def title(parts: Mapping[str, Part], slot: str) -> str:
    """Return the name under which a slot's diagnostics are kept: its part's, numbered if that part ran before."""
    name = parts[slot].name
    number = [other for other, part in parts.items() if part.name == name].index(slot) + 1
    return name if number == 1 else f"{name} {number}"


def by_kind(recipe: Any) -> dict[str, list[Part]]:
    """Return what a recipe itself names."""
    return _grouped(list(parts_of([] if recipe is None else recipe)))


def resolve(
    recipe: Any, graphs: Sequence[Graph], rules: Sequence[str] = (), find: bool = True, around: Sequence[Part] = ()
) -> dict[str, Part]:
    """Return the part for each slot that `graphs` need, expanding a preset and filling empty slots.

    The reviser is given the stated `rules`. Without `find` it keeps no others, and so may be left out. A preset is
    told of the parts `around` the recipe, which get no slot.
    """
    written = [*parts_of([] if recipe is None else recipe), *around]
    if not _grouped(written).keys() & {"proposer", "preset"}:
        written.append(configured(registry().default("preset"), {}))
    preset = next((part for part in written if part.kind == "preset"), None)
    chosen = _grouped(_expanded(written, preset, graphs) if preset else written)
    if preset and "proposer" not in chosen:
        raise InputError(f"the preset {preset.name} names no proposer; add one to the recipe")
    for kind, stage in STAGES.items():
        if not stage.fills:
            continue
        if not getattr(graphs[0], stage.fills):
            for idle in chosen.pop(kind, []):
                note(f"the input has no {stage.fills.replace('_', ' ')}, so {idle.name} has nothing to do")
        elif kind not in chosen and not (
            stage.drives and declares(chosen[stage.drives][0].settings, f"models_{stage.fills}")
        ):
            chosen[kind] = [configured(registry().default(kind), {})]
    if rules:
        chosen["reviser"] = [_with_rules(chosen.get("reviser", []) if find else [], rules)]
    elif not find:
        chosen.pop("reviser", None)
    parts = in_slots(chosen)
    if preset:
        note(f"recipe: {'+'.join(map(str, parts.values()))} (from {preset.name})")
    return parts


def _with_rules(revisers: list[Part], rules: Sequence[str]) -> Part:
    [part] = revisers or [configured(registry().default("reviser"), {"find": False})]
    if not hasattr(part.settings, "stated"):
        raise InputError(f"{part.name} takes no stated rules")
    return attrs.evolve(part, settings=attrs.evolve(part.settings, stated=(*part.settings.stated, *rules)))


def _repeats(part: Part) -> bool:
    return part.kind in STAGES and STAGES[part.kind].repeats


def _grouped(parts: Sequence[Part]) -> dict[str, list[Part]]:
    chosen: dict[str, list[Part]] = {}
    for found in parts:
        if found.kind in chosen and not _repeats(found):
            [other] = chosen[found.kind]
            advice = _advice_on_kind(found) or _advice_on_kind(other)
            raise InputError(f"a recipe takes one {found.kind} part, not both {other.name} and {found.name}{advice}")
        chosen.setdefault(found.kind, []).append(found)
    return chosen


def _advice_on_kind(part: Part) -> str:
    """A script's part is a proposer unless it says otherwise, which is easily forgotten."""
    if part.entry is None:
        return "; give an unregistered class a `kind` attribute"
    if part.entry.distribution == SCRIPT and part.kind == "proposer":
        return f"; if {part.name} is of another kind, give register that `kind`"
    return ""


def _expanded(written: list[Part], preset: Part, graphs: Sequence[Graph]) -> list[Part]:
    """Put a preset's parts in its place, but for those that a part written beside it replaces."""

    def role(part: Part) -> tuple[str, str]:
        return part.kind, part.name if _repeats(part) else ""

    taken = set(map(role, written))
    told = {}
    if "beside" in inspect.signature(preset.settings.recipe).parameters:
        others = [part for part in written if part is not preset]
        told["beside"] = [(part.kind, part.entry.plugin if part.entry else Plugin(part.name, None)) for part in others]
    added = [part for part in parts_of(preset.settings.recipe(graphs, **told)) if role(part) not in taken]
    early = [part for part in added if not declares(part.settings, "runs_last")]
    last = [part for part in added if declares(part.settings, "runs_last")]
    place = written.index(preset)
    return [*written[:place], *early, *written[place + 1 :], *last]
