"""From a recipe, as text or as objects, to one part for each slot."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import attrs

from graphforge.errors import InputError
from graphforge.recipes.settings import changed_settings, configure
from graphforge.recipes.syntax import Term, parse, spell
from graphforge.registry import RECIPE_KINDS, SLOTS, Entry, registry
from graphforge.runtime.notes import note

if TYPE_CHECKING:
    from graphforge.graph import Graph


@attrs.frozen
class Part:
    """A configured part. `entry` is None if its class is not registered."""

    kind: str
    settings: Any
    entry: Entry | None

    @property
    def name(self) -> str:
        return self.entry.name if self.entry else getattr(self.settings, "name", type(self.settings).__name__)

    def __str__(self) -> str:
        name = self.name
        if self.entry and sum(other.name == name for other in registry().of_kind(*RECIPE_KINDS)) > 1:
            name = self.entry.qualified
        return spell(Term(name, changed_settings(self.settings)))


def _configured(entry: Entry, settings: dict[str, Any]) -> Part:
    return Part(entry.kind, configure(entry.load(), entry.name, settings), entry)


def named_parts(text: str, kinds: Sequence[str] = RECIPE_KINDS) -> list[Part]:
    """Return the parts that `text` names, among the registered ones of `kinds`."""
    return [_configured(registry().find(term.name, kinds), term.settings) for term in parse(text)]


def part(text: str, kind: str | None = None) -> Any:
    """Return the settings object for one registered name, such as ``"cl(exact_degrees=true)"``.

    `kind` is needed for what a recipe cannot name: ``"evaluator"``, ``"format"`` or an extension point.
    """
    found = named_parts(text, RECIPE_KINDS if kind is None else [kind])
    if len(found) > 1:
        raise InputError(f"{text!r} names {len(found)} parts; expected one")
    return found[0].settings


def plugins(kind: str) -> list[str]:
    """Return the names of the usable plugins of one kind."""
    return sorted({entry.name for entry in registry().of_kind(kind)})


def _parts(recipe: Any) -> Iterator[Part]:
    for item in recipe if isinstance(recipe, list | tuple) else [recipe]:
        if isinstance(item, str):
            yield from named_parts(item)
            continue
        settings = item() if isinstance(item, type) else item
        if callable(settings) and not hasattr(settings, "fit"):
            from graphforge.recipes.adapters import as_part

            settings = as_part(settings)
        entry = registry().entry_for(settings)
        kind = entry.kind if entry else getattr(settings, "kind", "proposer")
        if kind not in RECIPE_KINDS or not hasattr(settings, "recipe" if kind == "preset" else "fit"):
            raise InputError(f"{item!r} cannot be part of a recipe: it needs a fit(graph, rng) method")
        yield Part(kind, settings, entry)


def by_kind(recipe: Any) -> dict[str, Part]:
    """Return what a recipe itself names. An unregistered object is a proposer unless its ``kind`` says otherwise."""
    chosen: dict[str, Part] = {}
    for found in _parts([] if recipe is None else recipe):
        if other := chosen.get(found.kind):
            advice = "" if found.entry and other.entry else "; give an unregistered class a `kind` attribute"
            raise InputError(f"a recipe takes one {found.kind} part, not both {other.name} and {found.name}{advice}")
        chosen[found.kind] = found
    return chosen


def resolve(recipe: Any, graphs: Sequence[Graph]) -> dict[str, Part]:
    """Return the part for each slot that `graphs` need, expanding a preset and filling empty slots."""
    chosen = by_kind(recipe)
    if "proposer" not in chosen and "preset" not in chosen:
        chosen["preset"] = _configured(registry().default("preset"), {})
    if preset := chosen.pop("preset", None):
        chosen = by_kind(preset.settings.recipe(graphs)) | chosen
        if "proposer" not in chosen:
            raise InputError(f"the preset {preset.name} names no proposer; add one to the recipe")
    for slot, columns, what in (("correlator", graphs[0].labels, "labels"), ("weights", graphs[0].weights, "weights")):
        covered = slot == "correlator" and getattr(chosen["proposer"].settings, "models_labels", False)
        if not columns and slot in chosen:
            note(f"the input has no {what}, so {chosen.pop(slot).name} has nothing to do")
        elif columns and slot not in chosen and not covered:
            chosen[slot] = _configured(registry().default(slot), {})
    parts = {slot: chosen[slot] for slot in SLOTS if slot in chosen}
    if preset:
        note(f"recipe: {'+'.join(map(str, parts.values()))} (from {preset.name})")
    return parts
