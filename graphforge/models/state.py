"""Fitted state as JSON plus arrays, and back. Only data is ever saved, never code."""

import dataclasses
import math
import sys
from collections.abc import Callable, Mapping
from typing import Any

import attrs
import numpy as np

from graphforge.errors import PluginError


def _field_names(cls: type) -> dict[str, str] | None:
    """Map constructor arguments to attributes, for an attrs class or a dataclass."""
    if attrs.has(cls):
        return {field.alias: field.name for field in attrs.fields(cls) if field.init}
    if dataclasses.is_dataclass(cls):
        return {field.name: field.name for field in dataclasses.fields(cls) if field.init}
    return None


def state_classes(owner: type) -> dict[str, type]:
    """Return, by name, the classes that the state of the part `owner` may be built from.

    They are the attrs classes and dataclasses that the part's own package and the toolkit have already imported, and
    any listed in the part's ``state_types``. A file chooses among these, and can cause no import.
    """
    from graphforge import toolkit
    from graphforge.graph.columns import Label

    package = owner.__module__.split(".")[0]
    modules = [module for name, module in list(sys.modules.items()) if name.split(".")[0] == package]
    own = [
        value
        for module in modules
        for value in list(vars(module).values())
        if isinstance(value, type) and value.__module__.split(".")[0] == package
    ]
    found = [Label, *vars(toolkit).values(), *own, owner, *getattr(owner, "state_types", ())]
    return {cls.__name__: cls for cls in found if isinstance(cls, type) and _field_names(cls) is not None}


def encode(value: Any, classes: Mapping[str, type], keep: Callable[[np.ndarray], str]) -> Any:
    """Return `value` ready for JSON. `keep` stores an array and returns its name."""

    def each(items: Any) -> list[Any]:
        return [encode(item, classes, keep) for item in items]

    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return {"float": repr(value)}
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        return {"array": keep(value)}
    if isinstance(value, list):
        return each(value)
    if type(value) is tuple:
        return {"tuple": each(value)}
    if isinstance(value, Mapping):
        return {"dict": [each(pair) for pair in value.items()]}
    cls = type(value)
    if (names := _field_names(cls)) is None:
        raise PluginError(
            f"cannot save a {cls.__name__}: fitted state must be made of attrs classes, numbers, text, lists, tuples, "
            "dicts and numpy arrays of numbers or text"
        )
    if classes.get(cls.__name__) is not cls:
        raise PluginError(
            f"cannot save a {cls.__name__}: define it at the top level of the plugin's package under a name of its "
            "own, or list it in the part's state_types"
        )
    return {"class": cls.__name__, "fields": {k: encode(getattr(value, a), classes, keep) for k, a in names.items()}}


def decode(
    node: Any,
    classes: Mapping[str, type],
    fetch: Callable[[str], np.ndarray],
    migrate: Callable[[dict[str, Any]], dict[str, Any]] = dict,
) -> Any:
    """Undo `encode`. `migrate` may rewrite the fields of the outermost object."""
    match node:
        case list():
            return [decode(item, classes, fetch) for item in node]
        case {"float": text}:
            return float(text)
        case {"array": name}:
            return fetch(name)
        case {"tuple": items}:
            return tuple(decode(items, classes, fetch))
        case {"dict": pairs}:
            return dict(decode(pairs, classes, fetch))
        case {"class": name, "fields": fields}:
            return classes[name](**migrate({key: decode(item, classes, fetch) for key, item in fields.items()}))
        case dict():
            raise ValueError(f"unknown kind of value {list(node)}")
    return node
