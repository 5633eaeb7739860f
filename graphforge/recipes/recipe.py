"""From a recipe, as text or as objects, to configured parts."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import attrs

from graphforge.errors import InputError
from graphforge.hookspecs import RECIPE_KINDS
from graphforge.recipes.settings import changed_settings, configure
from graphforge.recipes.syntax import Term, parse, spell
from graphforge.registry import Entry, registry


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


def configured(entry: Entry, settings: dict[str, Any]) -> Part:
    """Return a registered part with these settings."""
    return Part(entry.kind, configure(entry.load(), entry.name, settings), entry)


def named_parts(text: str, kinds: Sequence[str] = RECIPE_KINDS) -> list[Part]:
    """Return the parts that `text` names, among the registered ones of `kinds`."""
    return [configured(registry().find(term.name, kinds), term.settings) for term in parse(text)]


def part(text: str, kind: str | None = None) -> Any:
    """Return the settings object for one registered name, such as ``"cl(exact_degrees=true)"``.

    `kind` is needed for what a recipe cannot name: ``"evaluator"``, ``"format"`` or an extension point.
    """
    found = named_parts(text, RECIPE_KINDS if kind is None else [kind])
    if len(found) > 1:
        raise InputError(f"{text!r} names {len(found)} parts; expected one")
    return found[0].settings


def plugins(kind: str) -> list[str]:
    """Return the names of the usable plugins of one kind, such as ``"proposer"`` or ``"format"``."""
    return sorted({entry.name for entry in registry().of_kind(kind)})


def parts_of(recipe: Any) -> Iterator[Part]:
    """Yield the parts of a recipe as written. An unregistered object is a proposer unless it has a ``kind``."""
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
