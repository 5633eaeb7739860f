"""Looking inside a fitted state: its arrays, and the states of other parts that it holds."""

import dataclasses
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

import attrs
import numpy as np

from graphforge.contracts import Accepting, AcceptingByFamily, Hierarchical, declares
from graphforge.errors import PluginError
from graphforge.hookspecs import RECIPE_KINDS
from graphforge.recipes.recipe import Part
from graphforge.registry import Entry, registry
from graphforge.runtime.notes import note, warn

# By which a correlator steers a proposer, with the method that each asks for.
_STEERING = {Accepting: "propose", Hierarchical: "candidates", AcceptingByFamily: "propose_families"}


def contents(value: Any, seen: set[int] | None = None) -> Iterator[Any]:
    """Yield `value` and everything in it but plain numbers and text, outermost first."""
    seen = set() if seen is None else seen
    if value is None or isinstance(value, int | float | str | type) or id(value) in seen:
        return
    seen.add(id(value))
    yield value
    items: Any = ()
    if attrs.has(type(value)):
        items = [getattr(value, field.name, None) for field in attrs.fields(type(value))]
    elif dataclasses.is_dataclass(value):
        items = [getattr(value, field.name, None) for field in dataclasses.fields(value)]
    elif isinstance(value, Mapping):
        items = value.values()
    elif isinstance(value, list | tuple):
        items = value
    elif hasattr(value, "sample"):
        items = getattr(value, "__dict__", {}).values()
    for item in items:
        yield from contents(item, seen)


def adopted(state: Any, part: Part) -> Any:
    """Note whose state this is, and return it. Its arrays become read-only if the part declares that they may."""
    if part.entry is not None:
        registry().makers.setdefault(type(state), part.entry)
    for item in contents(state) if declares(part.settings, "read_only") else ():
        if isinstance(item, np.ndarray):
            item.flags.writeable = False
    return state


def owner_of(cls: type, kinds: tuple[str, ...] = RECIPE_KINDS) -> Entry | None:
    """Return the registered part that a class of state belongs to: the one of its package with the best claim."""
    candidates = []
    for entry in registry().of_kind(*kinds):
        target = entry.plugin.target
        module = target.partition(":")[0] if isinstance(target, str) else target.__module__
        if module.split(".")[0] == cls.__module__.split(".")[0] != "graphforge":
            with suppress(PluginError):
                candidates.append((_claim(entry, cls), entry))
    return max(candidates, key=lambda candidate: candidate[0])[1] if candidates else None


def _claim(entry: Entry, cls: type) -> tuple[bool, ...]:
    """List the signs that a class is a part's state, the surest first."""
    settings = entry.load()
    promised = getattr(getattr(settings, "fit", None), "__annotations__", {}).get("return")
    return (
        settings is cls,
        getattr(promised, "__name__", promised) in [base.__name__ for base in cls.__mro__],
        cls in getattr(settings, "state_types", ()),
        registry().makers.get(cls) == entry,
        cls.__name__.endswith(settings.__name__),  # As FittedRing does for Ring.
        settings.__module__ == cls.__module__,
    )


def _inner_states(state: Any) -> list[Any]:
    """Return the fitted states that a wrapper holds."""
    return [item for item in contents(state) if item is not state and hasattr(item, "sample")]


def report_contents(part: Part, state: Any) -> None:
    """Say so if a part, or one inside it, holds more of the input than pooled figures."""
    owners = [owner_of(type(inner)) for inner in _inner_states(state)]
    holders = [part.settings, *(owner.load() for owner in owners if owner and owner != part.entry)]
    for held in dict.fromkeys(getattr(holder, "discloses", "") for holder in holders):
        if held and isinstance(held, str):
            note(f"{part.name}'s model holds {held}")


def report_hidden(parts: Mapping[str, Part], states: Mapping[str, Any]) -> None:
    """Warn if the proposer wraps a part, and hides from the correlator what that part can do."""
    wrapper, state, correlator = parts["proposer"], states["proposer"], parts.get("correlator")
    if correlator is None:
        return
    for inner in _inner_states(state):
        owner = owner_of(type(inner), ("proposer",))
        name = owner.name if owner and owner != wrapper.entry else type(inner).__name__
        if is_default(correlator):
            if owner and owner.load().__dict__.get("models_labels") is True:
                report_lost_labels(wrapper, correlator, f"wraps {name}, which models labels")
            continue
        methods = [method for capability, method in _STEERING.items() if isinstance(inner, capability)]
        if methods and not any(isinstance(state, capability) for capability in _STEERING):
            warn(
                f"{wrapper.name} wraps {name}, which can favour pairs by their labels, but hides that from "
                f"{correlator.name}: pass {' and '.join(methods)} on, or define {methods[0]} to return None"
            )


def is_default(part: Part) -> bool:
    """Say whether a part is the one that fills an empty slot of its kind."""
    return part.entry is not None and bool(part.entry.plugin.default) and part.entry == registry().default(part.kind)


def report_lost_labels(proposer: Part, correlator: Part, sign: str) -> None:
    """Warn that a proposer's labels are replaced, unless it has said what it wants."""
    if not hasattr(proposer.settings, "models_labels"):
        warn(
            f"{proposer.name} {sign}, but {correlator.name} draws new ones at random: to keep them, declare "
            "models_labels = True and return the labelled graph (or declare False, to drop them)"
        )
