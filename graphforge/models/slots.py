"""Giving each part of a recipe its slot in the pipeline, and filling the slots that are left empty."""

from collections.abc import Sequence
from typing import Any

from graphforge.contracts import declares
from graphforge.errors import InputError
from graphforge.graph import Graph
from graphforge.models.stages import STAGES
from graphforge.recipes.recipe import Part, configured, parts_of
from graphforge.registry import registry
from graphforge.runtime.notes import note


def by_kind(recipe: Any) -> dict[str, Part]:
    """Return what a recipe itself names."""
    chosen: dict[str, Part] = {}
    for found in parts_of([] if recipe is None else recipe):
        if other := chosen.get(found.kind):
            advice = "" if found.entry and other.entry else "; give an unregistered class a `kind` attribute"
            raise InputError(f"a recipe takes one {found.kind} part, not both {other.name} and {found.name}{advice}")
        chosen[found.kind] = found
    return chosen


def resolve(recipe: Any, graphs: Sequence[Graph]) -> dict[str, Part]:
    """Return the part for each slot that `graphs` need, expanding a preset and filling empty slots."""
    chosen = by_kind(recipe)
    if "proposer" not in chosen and "preset" not in chosen:
        chosen["preset"] = configured(registry().default("preset"), {})
    if preset := chosen.pop("preset", None):
        chosen = by_kind(preset.settings.recipe(graphs)) | chosen
        if "proposer" not in chosen:
            raise InputError(f"the preset {preset.name} names no proposer; add one to the recipe")
    parts: dict[str, Part] = {}
    for kind, stage in STAGES.items():
        needed = not stage.fills or bool(getattr(graphs[0], stage.fills))
        covered = stage.drives and declares(parts[stage.drives].settings, f"models_{stage.fills}")
        if kind in chosen and needed:
            parts[kind] = chosen[kind]
        elif kind in chosen:
            note(f"the input has no {stage.fills}, so {chosen[kind].name} has nothing to do")
        elif stage.fills and needed and not covered:
            parts[kind] = configured(registry().default(kind), {})
    if preset:
        note(f"recipe: {'+'.join(map(str, parts.values()))} (from {preset.name})")
    return parts
