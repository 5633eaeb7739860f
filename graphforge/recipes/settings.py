"""A part's settings: listing them, and filling them from a recipe."""

import inspect
import types
import typing
from collections import abc
from collections.abc import Mapping
from typing import Any, Literal

import attrs

from graphforge.errors import InputError, unknown
from graphforge.recipes.syntax import spell_value

REQUIRED = inspect.Parameter.empty
_WORDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text", type(None): "none"}


@attrs.frozen
class Setting:
    """One argument of a settings class."""

    name: str
    annotation: Any
    default: Any
    help: str


def setting(
    default: Any, help: str, *, low: float | None = None, high: float | None = None, name: str | None = None
) -> Any:
    """Declare a field of a settings class, with the line that ``describe`` shows and inclusive bounds for numbers.

    `name` is what users write, where the field cannot have that name itself (``fit``). The field's annotation says what
    a recipe may give it.

    Examples
    --------
    >>> import attrs
    >>> @attrs.frozen
    ... class Ring:
    ...     reach: int = gf.setting(2, "how far edges reach", low=1)
    >>> Ring().reach
    2
    """

    def check(_: Any, field: Any, value: Any) -> None:
        if not isinstance(value, int | float):
            return
        if low is not None and not value >= low:
            raise InputError(f"{field.name} must be at least {low}; got {value}")
        if high is not None and not value <= high:
            raise InputError(f"{field.name} must be at most {high}; got {value}")

    if bounds := [f"{words} {bound:g}" for words, bound in (("at least", low), ("at most", high)) if bound is not None]:
        help += f" ({', '.join(bounds)})"
    return attrs.field(default=default, validator=check, alias=name, metadata={"help": help})


def settings_of(cls: type) -> dict[str, Setting]:
    """Return the settings that a class's constructor takes, by name."""
    try:
        hints = typing.get_type_hints(cls)
    except NameError:
        hints = {}
    if attrs.has(cls):
        return {
            field.alias: Setting(
                field.alias, hints.get(field.name, Any), _default(field), field.metadata.get("help", "")
            )
            for field in attrs.fields(cls)
            if field.init
        }
    return {
        name: Setting(name, hints.get(name, Any), parameter.default, "")
        for name, parameter in inspect.signature(cls).parameters.items()
    }


def _default(field: Any) -> Any:
    if hasattr(field.default, "factory"):
        return None if field.default.takes_self else field.default.factory()
    return REQUIRED if field.default is attrs.NOTHING else field.default


def changed_settings(part: Any) -> dict[str, Any]:
    """Return the settings of `part` that differ from their defaults."""
    stored_as = {field.alias: field.name for field in attrs.fields(type(part))} if attrs.has(type(part)) else {}
    values = {
        name: (getattr(part, stored_as.get(name, name), s.default), s.default)
        for name, s in settings_of(type(part)).items()
    }
    return {name: value for name, (value, default) in values.items() if spell_value(value) != spell_value(default)}


def configure(cls: type, name: str, given: Mapping[str, Any]) -> Any:
    """Make a settings object from the values in a recipe, checking each against its annotation."""
    known = settings_of(cls)
    values = {}
    for key, value in given.items():
        if key not in known:
            raise unknown(f"{name} setting", key, known)
        try:
            values[key] = _convert(value, known[key].annotation)
        except TypeError:
            expected = describe_type(known[key].annotation)
            raise InputError(f"{name}: {key} must be {expected}; got {spell_value(value)}") from None
    if missing := [key for key, s in known.items() if s.default is REQUIRED and key not in values]:
        raise InputError(f"{name} needs a value for {missing[0]}: write {name}({missing[0]}=...)")
    try:
        return cls(**values)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name}: {error.args[0] if error.args else error}") from error


def _convert(value: Any, annotation: Any) -> Any:
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if origin in (typing.Union, types.UnionType):
        for option in arguments:
            try:
                return _convert(value, option)
            except TypeError:
                continue
    elif origin is Literal:
        if value in arguments:
            return value
    elif origin in (tuple, list, abc.Sequence):
        items = [_convert(item, arguments[0]) for item in (value if isinstance(value, list) else [value])]
        return items if origin is list else tuple(items)
    elif origin in (dict, abc.Mapping):
        if isinstance(value, dict):
            return {key: _convert(item, arguments[1]) for key, item in value.items()}
    elif annotation not in _WORDS or type(value) is annotation:
        return value
    elif (annotation, type(value)) == (float, int) or (annotation is int and type(value) is float and value % 1 == 0):
        return annotation(value)
    raise TypeError


def describe_type(annotation: Any) -> str:
    """Say in words what a setting accepts."""
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if origin in (typing.Union, types.UnionType):
        return " or ".join(dict.fromkeys(map(describe_type, arguments)))
    if origin is Literal:
        return " or ".join(map(spell_value, arguments))
    if origin in (tuple, list, abc.Sequence):
        return f"a list (each {describe_type(arguments[0])})"
    if origin in (dict, abc.Mapping):
        return f"{{name=value}} pairs (each {describe_type(arguments[1])})"
    return _WORDS.get(annotation, "any value")
