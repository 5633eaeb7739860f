"""Fitted state as JSON plus arrays, and back. Only data is ever saved, never code."""

import dataclasses
import math
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from typing import Any

import attrs
import numpy as np

from graphforge.errors import InputError, PluginError
from graphforge.graph import Graph, Rows
from graphforge.graph.columns import Label
from graphforge.graph.times import TimeForm
from graphforge.hookspecs import HOOKS, RECIPE_KINDS
from graphforge.models.layers import Layers
from graphforge.models.nesting import owner_of
from graphforge.registry import SCRIPT, Entry, registry
from graphforge.relational.integrity import KeyRules
from graphforge.relational.rows import TableRows
from graphforge.runtime.notes import warn

Fields = dict[str, Any]
_COMPRESSED = ("csr", "csc")
_SPARSE_FORMATS = (*_COMPRESSED, "coo", "bsr", "dia", "dok", "lil")


class MissingPlugin(PluginError):
    """A saved state needs a plugin that is absent, or of another version. The message follows the file's name."""


class Unsaveable(PluginError):
    """A value in a state cannot be saved. `field` is the path to it."""

    def __init__(self, what: str, advice: str, field: str = "") -> None:
        super().__init__(what, advice, field)

    def __str__(self) -> str:
        what, advice, field = self.args
        return f"cannot save {what}{f' in the field {field}' if field else ''}: {advice}"

    def within(self, name: str) -> "Unsaveable":
        what, advice, field = self.args
        return Unsaveable(what, advice, f"{name}.{field}" if field else name)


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

    package = owner.__module__.split(".")[0]
    modules = [module for name, module in list(sys.modules.items()) if name.split(".")[0] == package]
    own = [
        value
        for module in modules
        for value in list(vars(module).values())
        if isinstance(value, type) and value.__module__.split(".")[0] == package
    ]
    found = [
        *(Graph, Label, Rows, TimeForm, KeyRules, TableRows),
        *vars(toolkit).values(),
        *own,
        owner,
        *getattr(owner, "state_types", ()),
    ]
    return {cls.__name__: cls for cls in found if isinstance(cls, type) and _field_names(cls) is not None}


def find_plugin(kind: str, saved: Fields) -> tuple[Entry, Callable[[Fields], Fields]]:
    """Return the registered plugin that a file names, and what brings the fields of its state up to date."""
    name, distribution, version = saved["name"], saved["distribution"], saved["state_version"]
    try:
        # A part that a script registered may since have been packaged.
        packaged = distribution == SCRIPT and all(e.qualified != f"{SCRIPT}:{name}" for e in registry().entries)
        entry = registry().find(name if packaged else f"{distribution}:{name}", [kind])
    except InputError:
        advice = (
            "register it as the script did, or install it"
            if distribution == SCRIPT
            else f"install the distribution {distribution}"
        )
        raise MissingPlugin(f"needs the {kind} plugin {name!r}: {advice}") from None
    cls = entry.load()
    current = getattr(cls, "state_version", 1)
    if version > current or (version < current and not hasattr(cls, "migrate")):
        advice = "upgrade it" if version > current else "the part needs a migrate(fields, version)"
        raise MissingPlugin(
            f"holds state version {version} of {name}, but {distribution} reads version {current}; {advice}"
        )
    return entry, lambda fields: cls.migrate(fields, version) if version < current else fields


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
    if "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(value):
        return _encode_sparse(value, keep)
    if isinstance(value, list):
        return each(value)
    if type(value) is tuple:
        return {"tuple": each(value)}
    if isinstance(value, Counter):
        return {"dict": [each(pair) for pair in value.items()], "counter": True}
    if isinstance(value, defaultdict) and value.default_factory:
        warn("a defaultdict in a fitted state is saved as a plain dict, which has no default once it is loaded")
    if isinstance(value, Mapping):
        return {"dict": [each(pair) for pair in value.items()]}
    if isinstance(value, Layers):
        return {"types": value.types, "layers": each(value.states)}
    cls = type(value)
    if (names := _field_names(cls)) is None:
        raise Unsaveable(
            _described(value),
            "fitted state must be made of numbers, text, lists, tuples, dicts, numpy arrays of numbers or text, sparse "
            "matrices, graphforge's Graph, attrs classes, dataclasses and other parts' fitted states",
        )
    if classes.get(cls.__name__) is not cls:
        return _encode_foreign(value, keep)
    if isinstance(value, Graph):  # These are about the file that it was read from, and no part of a state.
        names = {name: name for name in names if name not in ("form", "places", "encodings", "carried")}
    fields = {}
    for argument, attribute in names.items():
        try:
            fields[argument] = encode(getattr(value, attribute), classes, keep)
        except Unsaveable as error:
            raise error.within(attribute) from None
    return {"class": cls.__name__, "fields": fields}


def _described(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return "an array of Python objects"
    package, name = type(value).__module__.split(".")[0], type(value).__name__
    return f"a {name} of {package}" if name == Graph.__name__ else f"a {name}"


def _encode_foreign(value: Any, keep: Callable[[np.ndarray], str]) -> Fields:
    """Encode an object of another plugin's, under that plugin's name."""
    cls = type(value)
    owner = owner_of(
        cls, (*RECIPE_KINDS, "rule", "joiner", *{entry.kind for entry in registry().entries} - {*HOOKS.values()})
    )
    if owner is None or (classes := state_classes(owner.load())).get(cls.__name__) is not cls:
        advice = (
            "define it at the top level of the plugin's package under a name of its own, or list it in the part's "
            "state_types"
        )
        if cls.__module__ == "graphforge.model":
            advice = "hold one of its states instead, such as model.fitted('proposer')"
        raise Unsaveable(f"a {cls.__name__}", advice)
    version = getattr(owner.load(), "state_version", 1)
    part = {"name": owner.name, "distribution": owner.distribution, "state_version": version}
    return {"kind": owner.kind, "part": part, "state": encode(value, classes, keep)}


def _encode_sparse(matrix: Any, keep: Callable[[np.ndarray], str]) -> Fields:
    if matrix.format in _COMPRESSED:
        arrays = [matrix.data, matrix.indices, matrix.indptr]
    else:
        entries = matrix.tocoo()
        arrays = [entries.data, *entries.coords]
    flavour = "matrix" if type(matrix).__name__.endswith("matrix") else "array"
    shape = [int(length) for length in matrix.shape]
    return {"sparse": matrix.format, "flavour": flavour, "shape": shape, "arrays": [keep(array) for array in arrays]}


def _decode_sparse(layout: str, flavour: str, shape: list[int], arrays: list[np.ndarray]) -> Any:
    from scipy import sparse

    if layout not in _SPARSE_FORMATS or flavour not in ("array", "matrix"):
        raise ValueError(f"unknown kind of sparse matrix {layout}_{flavour}")
    if layout not in _COMPRESSED:
        return getattr(sparse, f"coo_{flavour}")((arrays[0], tuple(arrays[1:])), tuple(shape)).asformat(layout)
    matrix = getattr(sparse, f"{layout}_{flavour}")(tuple(arrays), tuple(shape))
    matrix.check_format(full_check=True)
    return matrix


def decode(
    node: Any,
    classes: Mapping[str, type],
    fetch: Callable[[str], np.ndarray],
    migrate: Callable[[Fields], Fields] = dict,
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
        case {"dict": pairs, "counter": True}:
            return Counter(dict(decode(pairs, classes, fetch)))
        case {"dict": pairs}:
            return dict(decode(pairs, classes, fetch))
        case {"class": name, "fields": fields}:
            return classes[name](**migrate({key: decode(item, classes, fetch) for key, item in fields.items()}))
        case {"types": types, "layers": states}:
            return Layers(types, [decode(state, classes, fetch, migrate) for state in states])
        case {"kind": kind, "part": saved, "state": state}:
            entry, update = find_plugin(kind, saved)
            theirs = state_classes(entry.load())
            # `migrate` is written for a whole fitted state, not for settings or for a piece of a state.
            is_state = hasattr(theirs[state["class"]], "broken" if kind == "rule" else "sample")
            return decode(state, theirs, fetch, update if is_state else dict)
        case {"sparse": layout, "flavour": flavour, "shape": shape, "arrays": names}:
            return _decode_sparse(layout, flavour, shape, [fetch(name) for name in names])
        case dict():
            raise ValueError(f"unknown kind of value {list(node)}")
    return node
